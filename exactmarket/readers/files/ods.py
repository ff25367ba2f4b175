"""The sheets of an OpenDocument spreadsheet.

The format stores "this cell a million times" in a few bytes, and every saved sheet ends that way.
So the XML is streamed, and only repeats that hold something are expanded, within the bounds.
"""

import zipfile
from collections.abc import Iterable
from xml.etree.ElementTree import Element, iterparse

from exactmarket.errors import InputError
from exactmarket.readers.files.bounds import MAX_CELLS, require_cells
from exactmarket.readers.files.delimited import Row
from exactmarket.readers.files.spelling import Stored
from exactmarket.readers.names import tidy

_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{space}:1.0}}"
    for space in ("office", "table", "text")
)


def sheets(archive: zipfile.ZipFile) -> list[tuple[str, bool, Iterable[Row]]]:
    found: list[tuple[str, bool, Iterable[Row]]] = []
    rows: list[Row] = []
    line, total = 1, 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                times = _repeats(element, "rows")
                if cells := _cells(element):
                    require_cells(times, len(cells))
                    if (total := total + times * len(cells)) > MAX_CELLS:
                        raise InputError(f"more than {MAX_CELLS:,} cells, which is the limit")
                    rows += [(line + k, cells) for k in range(times)]
                    require_cells(len(rows), 1)
                line += times
                element.clear()
            elif element.tag == f"{_TABLE}table":
                found.append((element.get(f"{_TABLE}name", ""), True, rows))
                rows, line = [], 1
    return found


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
    if kind in ("float", "percentage", "currency"):
        return Stored(cell.get(f"{_OFFICE}value", "").removesuffix(".0"))
    # A date may be shown as 1/2, which must not pass for a fraction.
    return cell.get(f"{_OFFICE}{kind}-value") or shown if kind != "string" else shown


def _paragraph(element: Element) -> str:
    if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
        return " "
    return (element.text or "") + "".join(_paragraph(part) + (part.tail or "") for part in element)
