"""The sheets of a workbook of Excel 97 to 2003, through xlrd."""

import io
from functools import partial
from typing import TYPE_CHECKING

from exactmarket.readers.files.workbooks.worksheet import Tab, Worksheet, cell_text

if TYPE_CHECKING:
    from xlrd.book import Book
    from xlrd.sheet import Cell, Sheet


def tabs(data: bytes) -> list[Tab]:
    import xlrd

    # Ragged rows keep a far-off cell from costing a whole rectangle of memory.
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [(sheet.name, not sheet.visibility, partial(_read, sheet)) for sheet in book.sheets()]


def _read(sheet: "Sheet") -> Worksheet:
    found = Worksheet()
    for r in range(sheet.nrows):
        hidden = r in sheet.rowinfo_map and bool(sheet.rowinfo_map[r].hidden)
        found.add(r + 1, [_text(cell, sheet.book) for cell in sheet.row(r)], hidden)
    for c, column in sheet.colinfo_map.items():
        if column.hidden:
            found.hidden_columns.append(range(c + 1, c + 2))
    return found


def _text(cell: "Cell", book: "Book") -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_DATE:
        return cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return cell_text(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return cell_text(xlrd.error_text_from_code[cell.value])
    return cell_text(cell.value)
