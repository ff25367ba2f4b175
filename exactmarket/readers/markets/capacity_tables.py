"""A table of items and their capacities, perhaps with a minimum, a group and the group's cap."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets.capacity_columns import Columns, choose_columns
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder
from exactmarket.readers.notes import note
from exactmarket.readers.options import Options
from exactmarket.wording import listing


@dataclass(frozen=True)
class Seats:
    """What the source of capacities says about one item."""

    place: str
    item: str | None  # None where items go by position
    capacity: object
    minimum: Fraction = Fraction(0)
    group: str = ""
    group_capacity: Fraction | None = None


def is_name(text: str) -> bool:
    """Rather than a number or a heading, either of which might be an item's name by chance."""
    heading = words.MAXIMUM | words.MINIMUM | words.TOTAL
    return bool(text) and not (
        is_number(text) or words.is_corner(text) or words.says(text, heading)
    )


def read(table: Table, draft: Draft, options: Options) -> list[Seats]:
    """Names down a column or along a row, with their capacities beside them; or a bare list."""
    if table.width == 1 or (len(table.rows) == 1 and all(map(is_number, table.rows[0]))):
        return _bare_list(table if table.width == 1 else table.transposed(), len(draft.items))
    find, across = finder(draft.items), table.transposed()

    def known_items(lines: Table) -> list[int]:
        counts = []
        for cells in lines.rows:
            is_header = any(find(c) is None and words.says(c, words.CAPACITY) for c in cells)
            counts.append(0 if is_header else len(set(map(find, cells)) - {None}))
        return counts

    down, along = known_items(across), known_items(table)
    if max(along) > max(down):
        table, down = across, along
    names = down.index(max(down))
    first = _first_item(table, names, find)
    if first > 1:
        note(f"skipped {listing(table.units[0], table.row_numbers[: first - 1])}")
    return _seats(
        table, names, first, choose_columns(table, names, first, options, len(draft.agents))
    )


def _bare_list(table: Table, items: int) -> list[Seats]:
    if items == 1 and [is_number(cell) for cell in table.column(0)] == [True] * 2:
        return [Seats(table.place(1), table.rows[0][0], table.number(1, 0))]
    first = 0 if is_number(table.rows[0][0]) else 1
    if items > 1:
        note("capacities without names are in the order of the items")
    return [Seats(table.place(r), None, table.number(r, 0)) for r in range(first, len(table.rows))]


def _first_item(table: Table, names: int, find: Callable[[str], int | None]) -> int:
    for r, cells in enumerate(table.rows):
        if any(is_number(text) for c, text in enumerate(cells) if c != names):
            while r and find(table.rows[r - 1][names]) is not None:
                r -= 1  # an item whose capacity is no number, rather than a header
            return r
    raise InputError("expected a capacity beside each item's name, and found no number")


def _seats(table: Table, names: int, first: int, columns: Columns) -> list[Seats]:
    def text(r: int, c: int | None) -> str:
        return "" if c is None or is_blank(table.rows[r][c]) else table.rows[r][c]

    def number(r: int, c: int | None) -> Fraction | None:
        return table.number(r, c) if c is not None and text(r, c) else None

    rows = range(first, len(table.rows))
    if words.says(table.rows[-1][names], words.TOTAL):
        *capacities, total = (table.number(r, columns.capacity) for r in rows)
        if total != sum(capacities):
            raise InputError(f"{table.place(rows[-1])}: the total is not the sum of the capacities")
        note(f"skipped the total on {table.place(rows[-1])}")
        rows = rows[:-1]
    return [
        Seats(
            table.place(r),
            table.rows[r][names],
            table.number(r, columns.capacity),
            minimum=number(r, columns.minimum) or Fraction(0),
            group=text(r, columns.group),
            group_capacity=number(r, columns.group_capacity),
        )
        for r in rows
    ]
