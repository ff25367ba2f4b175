"""The sheets of an OpenDocument spreadsheet.

The format stores "this cell a million times" in a few bytes, and every saved sheet ends that way.
So the XML is streamed, and only repeats that hold something are expanded, within the bounds.
"""

import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, iterparse

from exactmarket.readers.files.bounds import require_cells, require_table_size
from exactmarket.readers.files.spelling import UNSAVED, Stored
from exactmarket.readers.files.workbooks.worksheet import Tab, Worksheet
from exactmarket.readers.names import tidy

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("office", "style", "table", "text")
)


def tabs(archive: zipfile.ZipFile) -> list[Tab]:
    def tab(name: str, visible: bool, sheet: Worksheet) -> Tab:
        return name, visible, lambda: sheet

    return [tab(*found) for found in _sheets(archive)]


def _sheets(archive: zipfile.ZipFile) -> Iterator[tuple[str, bool, Worksheet]]:
    hidden_styles = set()
    sheet, row, column, all_cells = Worksheet(), 1, 1, 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            hidden = element.get(f"{_TABLE}visibility", "visible") != "visible"
            if element.tag == f"{_STYLE}style":
                if any(part.get(f"{_TABLE}display") == "false" for part in element):
                    hidden_styles.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-column":
                times = _repeats(element, "columns")
                if hidden:
                    sheet.hidden_columns.append(range(column, column + times))
                column += times
            elif element.tag == f"{_TABLE}table-row":
                times, cells = _repeats(element, "rows"), _cells(element)
                if cells:
                    require_cells(times, len(cells))
                    require_table_size(all_cells := all_cells + times * len(cells))
                    for number in range(row, row + times):
                        sheet.add(number, cells, hidden)
                row += times
                element.clear()
            elif element.tag == f"{_TABLE}table":
                visible = element.get(f"{_TABLE}style-name") not in hidden_styles
                yield element.get(f"{_TABLE}name", ""), visible, sheet
                sheet, row, column = Worksheet(), 1, 1


def _repeats(element: Element, direction: str) -> int:
    if (times := int(element.get(f"{_TABLE}number-{direction}-repeated", 1))) < 1:
        raise ValueError(f"{times} repeats")
    return times


def _cells(row: Element) -> list[str]:
    cells: list[str] = []
    width = 0
    for cell in row:
        times = _repeats(cell, "columns")
        if text := _text(cell):
            require_cells(1, width + times)
            cells += [""] * (width - len(cells)) + [text] * times
        width += times
    return cells


def _text(cell: Element) -> str:
    shown = tidy(" ".join(map(_paragraph, cell.findall(f"{_TEXT}p"))))
    if cell.tag != f"{_TABLE}table-cell":  # hidden under a merged neighbour
        return ""
    if shown.startswith(("#", "Err:")) and shown.strip("#"):  # a failed formula is saved as 0
        return shown
    kind = cell.get(f"{_OFFICE}value-type")
    if kind is None and not shown and cell.get(f"{_TABLE}formula"):
        return "" if cell.find(f"{_TEXT}p") is not None else UNSAVED
    if kind == "string":
        return shown or tidy(cell.get(f"{_OFFICE}string-value", ""))
    if kind in ("float", "percentage", "currency"):
        return Stored(cell.get(f"{_OFFICE}value", "").removesuffix(".0"))
    # A date may be shown as 1/2, which must not pass for a fraction.
    return cell.get(f"{_OFFICE}{kind}-value") or shown


def _paragraph(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_paragraph(part) + (part.tail or "") for part in element)
