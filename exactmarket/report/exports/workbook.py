"""A draw as an XLSX workbook. Every name is stored as text, so no spreadsheet runs one."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from textwrap import wrap
from typing import Any

from exactmarket.decisions.draw import Draw
from exactmarket.errors import InputError
from exactmarket.report.assignments import draw_notes
from exactmarket.report.blocks import Records, as_lines, legible
from exactmarket.report.rosters import Rosters
from exactmarket.runtime.deadline import tick
from exactmarket.wording import quote

MOST_OWN_SHEETS = 100  # beyond so many items, the rosters are only on the sheet "By item"
# What the format holds.
_MOST_ROWS, _MOST_COLUMNS, _LONGEST_TEXT, _LONGEST_TITLE = 2**20, 2**14, 2**15 - 1, 31
_NOT_IN_TITLES = re.compile(r"[][\\/:*?]")
_NARROWEST, _WIDEST, _NOTES_WIDTH = 8, 50, 80  # in characters
_LINE_HEIGHT = 16  # in points


def workbook(draw: Draw, waiting_lists: bool) -> bytes:
    from openpyxl import Workbook

    rosters = Rosters(draw)
    of_items = rosters.of_items()
    every_roster = (
        row for item, roster in of_items.items() for row in list(roster.rows) or [[item]]
    )
    columns = next((roster.columns for roster in of_items.values()), ["item"])
    tables = [("By person", rosters.by_person()), ("By item", Records(columns, every_roster))]
    if waiting_lists:
        tables.append(("Waiting lists", rosters.waiting()))
    notes = as_lines(draw_notes(draw, advise=False))
    tables.append(("Notes", Records(["About this draw"], [[line] for line in notes])))
    if len(of_items) <= MOST_OWN_SHEETS:
        tables += of_items.items()

    titles = _titles(title for title, _ in tables)
    sheets = [
        (title, _cells(title, table)) for title, (_, table) in zip(titles, tables, strict=True)
    ]
    book = Workbook(write_only=True)
    for title, rows in sheets:
        _fill(book.create_sheet(title), rows, is_prose=title == "Notes")
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def _titles(names: Iterable[str]) -> Iterator[str]:
    """As near to the names as a sheet's title may be, and distinct in any case of letters.

    >>> list(_titles(["Notes", "notes", "'A/B'", "?"]))
    ['Notes', 'notes (2)', 'A B', 'Item']
    """
    taken = {"history"}  # Excel keeps this one for itself
    for name in names:
        base = _NOT_IN_TITLES.sub(" ", legible(name)).strip("' ") or "Item"
        endings = chain([""], (f" ({k})" for k in count(2)))
        titles = (_cut(base, _LONGEST_TITLE - len(ending)) + ending for ending in endings)
        title = next(title for title in titles if title.casefold() not in taken)
        taken.add(title.casefold())
        yield title


def _cut(text: str, most: int) -> str:
    """To so many units of UTF-16, which is what a spreadsheet counts."""
    return text.encode("utf-16-le")[: 2 * most].decode("utf-16-le", "ignore").rstrip("' ")


def _cells(title: str, table: Records) -> list[list[object]]:
    """The headings and the rows. What a sheet cannot hold is refused, and never cut."""
    rows = []
    for row in chain([table.columns], table.rows):
        tick()
        rows.append([legible(cell) if isinstance(cell, str) else cell for cell in row])
        is_long = any(isinstance(cell, str) and len(cell) > _LONGEST_TEXT for cell in rows[-1])
        if is_long or len(rows) > _MOST_ROWS or len(row) > _MOST_COLUMNS:
            raise InputError(
                f"the sheet {quote(title)} would pass the {_MOST_ROWS:,} rows, {_MOST_COLUMNS:,} "
                f"columns or {_LONGEST_TEXT:,} characters a cell that XLSX allows; write CSV"
            )
    return rows


def _fill(sheet: Any, rows: Sequence[Sequence[object]], is_prose: bool) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    width = len(rows[0])
    for k in range(width):
        longest = max(len(str(row[k] or "")) for row in rows if k < len(row))
        fitted = min(max(longest + 4, _NARROWEST), _WIDEST)  # with room for a filter's button
        sheet.column_dimensions[get_column_letter(k + 1)].width = (
            _NOTES_WIDTH if is_prose else fitted
        )
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = True, 0
    sheet.oddHeader.center.text = "&A"  # the code for its title, which a printed roster needs
    if not is_prose:
        sheet.auto_filter.ref = f"A1:{get_column_letter(width)}{len(rows)}"

    bold, wrapped, centred = (
        Font("Calibri", 11, bold=True),
        Alignment(vertical="top", wrap_text=True),
        Alignment("center"),
    )
    for number, row in enumerate(rows):
        tick()
        if is_prose:  # not every program fits a row to its wrapped text
            sheet.row_dimensions[number + 1].height = _LINE_HEIGHT * len(
                wrap(str(row[0]), _NOTES_WIDTH)
            )
        cells = [WriteOnlyCell(sheet, value) for value in row]
        for cell, value in zip(cells, row, strict=True):
            if isinstance(value, str):
                cell.data_type = "s"  # or else "=1+1" would be a formula, and "#N/A" an error
                if value.startswith(("=", "+", "-", "@")):
                    cell.quotePrefix = True  # so it stays text when the cell is edited
            elif value is not None:
                cell.alignment = centred
            if number == 0:
                cell.font = bold
            elif is_prose:
                cell.alignment = wrapped
        sheet.append(cells)
