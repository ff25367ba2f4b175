"""Markets and capacities as CSV tables."""

import csv
import io
from collections.abc import Callable
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.market.model import Market, as_capacity, as_number, plural

Row = tuple[int, list[str]]  # a line number and its cells


def read_matrix(text: str) -> Market:
    """A header of item names after one corner cell; then each agent's name and values."""
    (first, header), *rows = _rows(text)
    if len(header) < 2 or not rows:
        raise InputError(
            f"line {first}: expected a comma-separated header of items, then a row for each agent"
        )
    values = [_numbers(row, header, as_number) for row in rows]
    return Market(values, agents=[cells[0] for _, cells in rows], items=header[1:])


def read_capacities(text: str, items: tuple[str, ...]) -> list[Fraction]:
    """Rows of an item's name and its capacity, in any order, under an optional header."""
    rows = _rows(text)
    if rows[0][1][0] not in items and not rows[0][1][-1][:1].isdigit():
        rows = rows[1:]
    found: dict[str, Fraction] = {}
    for line, cells in rows:
        (capacity,) = _numbers((line, cells), ["item", "capacity"], as_capacity)
        if cells[0] not in items:
            raise InputError(f"line {line}: the market has no item {cells[0]!r}")
        if cells[0] in found:
            raise InputError(f"line {line}: a second capacity for item {cells[0]!r}")
        found[cells[0]] = capacity
    for item in items:
        if item not in found:
            raise InputError(f"no capacity is given for item {item!r}")
    return [found[item] for item in items]


def _rows(text: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: not valid CSV ({error})") from None
    if not (rows := [row for row in rows if any(row[1])]):
        raise InputError("every cell is empty")
    return rows


def _numbers(row: Row, header: list[str], read: Callable[[str], Fraction]) -> list[Fraction]:
    line, cells = row
    if len(cells) != len(header):
        raise InputError(f"line {line}: {plural(len(cells), 'cell')}, but expected {len(header)}")
    numbers = []
    for column, cell in zip(header[1:], cells[1:], strict=True):
        try:
            numbers.append(read(cell))
        except ValueError as error:
            raise InputError(f"line {line} ({cells[0]!r}), column {column!r}: {error}") from None
    return numbers
