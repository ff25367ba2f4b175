"""The sheets of an XLSX workbook.

openpyxl streams the values. It does not tell what is hidden, or which formulas have no saved
result, so a sheet that has either is scanned once more for just that.
"""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, iterparse

from exactmarket.readers.files.spelling import UNSAVED
from exactmarket.readers.files.workbooks.worksheet import Tab, Worksheet, cell_text

if TYPE_CHECKING:
    from openpyxl.worksheet._read_only import ReadOnlyWorksheet

_HIDDEN_OR_FORMULA = re.compile(rb"""hidden=["'][1t]|<(?:\w+:)?f[ >/]""")
_TO_BE_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'][1t]""")
_ESCAPE = re.compile(r"_x(00[01][0-9A-Fa-f])_")  # how Excel stores a control character


@dataclass
class _Markings:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    formulas: dict[tuple[int, int], str | None] = field(default_factory=dict)  # with their results


def tabs(data: bytes, archive: zipfile.ZipFile) -> list[Tab]:
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [
        (sheet.title, sheet.sheet_state == "visible", partial(_read, sheet, archive))
        for sheet in book.worksheets
    ]


def _read(sheet: "ReadOnlyWorksheet", archive: zipfile.ZipFile) -> Worksheet:
    markings = _markings(archive.read(sheet._worksheet_path))
    unsaved = _unsaved(markings, archive)
    found = Worksheet(hidden_columns=markings.hidden_columns)
    sheet.reset_dimensions()  # some programs declare too few, and cells would be lost
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = list(map(_text, values))
        for column in unsaved.get(number, ()):
            cells[column - 1] = UNSAVED
        found.add(number, cells, hidden=number in markings.hidden_rows)
    return found


def _text(value: object) -> str:
    if isinstance(value, str) and "_x00" in value:
        value = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value)
    return cell_text(value)


def _unsaved(markings: _Markings, archive: zipfile.ZipFile) -> dict[int, list[int]]:
    """For each row, the columns whose formula has never been calculated."""
    # Some libraries save 0 for every result, and ask the spreadsheet to calculate on opening.
    are_stand_ins = set(markings.formulas.values()) == {"0"} and any(
        _TO_BE_CALCULATED.search(archive.read(name))
        for name in archive.namelist()
        if name.endswith("/workbook.xml")
    )
    unsaved = defaultdict(list)
    for (row, column), result in markings.formulas.items():
        if result is None or are_stand_ins:
            unsaved[row].append(column)
    return unsaved


def _markings(xml: bytes) -> _Markings:
    found = _Markings()
    if not _HIDDEN_OR_FORMULA.search(xml):
        return found
    row = 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in ("1", "true")
        if tag == "col" and hidden:
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            found.hidden_columns.append(range(first, last + 1))
        elif tag == "row":
            row = int(element.get("r", row + 1))
            if hidden:
                found.hidden_rows.add(row)
            found.formulas |= _formulas(element, row)
            element.clear()
    return found


def _formulas(cells: Element, row: int) -> dict[tuple[int, int], str | None]:
    from openpyxl.utils import coordinate_to_tuple

    results: dict[tuple[int, int], str | None] = {}
    column = 0
    for cell in cells:
        column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        if cell.find("{*}f") is not None:
            result = cell.findtext("{*}v")
            is_text = cell.get("t") in ("str", "inlineStr")  # only text can be saved as empty
            results[row, column] = (result or "") if is_text else (result or None)
    return results
