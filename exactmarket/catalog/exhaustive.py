"""All markets of one size with given values, up to the order of their agents and items."""

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations_with_replacement, permutations, product
from math import comb
from typing import Any

from exactmarket.errors import InputError
from exactmarket.market.entries import Value, as_json, as_list, as_value
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MOST_TABLES = 10**8  # that are looked at
MOST_ITEMS = 7  # whose orders are all tried


def all_markets(
    values: Iterable[Any], agents: int, items: int, *, keep: Collection[str] = ()
) -> Iterator[tuple[str, Market]]:
    """Every market of one size with these values, once for all orders of its agents and items.

    Parameters
    ----------
    values
        The numbers that a cell may hold, and perhaps "barred".
    agents, items
        How many there are. They are called A1, A2, … and I1, I2, ….
    keep
        The names that are not reordered. A claim about A1 is not the same claim about A2.

    Returns
    -------
    iterator of (str, Market)
        Pairs for `sweep`. A name has the market's rows.

    Raises
    ------
    InputError
        If a value is no number, or the family is beyond the size caps.

    Examples
    --------
    >>> [name for name, _ in all_markets([0, 1], 1, 2)]
    ['0 0', '0 1', '1 1']
    >>> len(list(all_markets([0, 1], 2, 2))), len(list(all_markets([0, 1], 2, 2, keep=["A1"])))
    (7, 10)
    """
    try:
        cells = list(dict.fromkeys(map(as_value, as_list(values, "values"))))
    except ValueError as error:
        raise InputError(f"values: {error}") from None
    if not cells or min(agents, items) < 1:
        raise InputError("a family needs at least one value, one agent and one item")
    too_large = f"the size caps of a family are {MOST_ITEMS} items and {MOST_TABLES:,} tables"
    if items > MOST_ITEMS or agents > MOST_TABLES.bit_length() ** 2:
        raise InputError(too_large)
    kept_rows = [i for i in range(agents) if f"A{i + 1}" in keep]
    kinds, free = len(cells) ** items, agents - len(kept_rows)
    if kinds ** len(kept_rows) * comb(kinds + free - 1, free) > MOST_TABLES:
        raise InputError(too_large)
    return _least_tables(cells, agents, items, kept_rows, keep)


def _least_tables(
    cells: list[Value], agents: int, items: int, kept_rows: list[int], keep: Collection[str]
) -> Iterator[tuple[str, Market]]:
    """A table has the kept rows, and then the others sorted. No order of items may lessen it."""
    rows = list(product(range(len(cells)), repeat=items))
    kept_items = [j for j in range(items) if f"I{j + 1}" in keep]
    orders = [o for o in permutations(range(items)) if all(o[j] == j for j in kept_items)]
    place, kept = [*kept_rows, *(i for i in range(agents) if i not in kept_rows)], len(kept_rows)

    def reordered(table: list[tuple[int, ...]], order: tuple[int, ...]) -> list[tuple[int, ...]]:
        moved = [tuple(row[j] for j in order) for row in table]
        return moved[:kept] + sorted(moved[kept:])

    for first in product(rows, repeat=kept):
        for rest in combinations_with_replacement(rows, agents - kept):
            tick()
            table = [*first, *rest]
            if all(table <= reordered(table, order) for order in orders):
                values = [
                    [cells[k] for k in row] for _, row in sorted(zip(place, table, strict=True))
                ]
                yield (
                    ", ".join(" ".join(str(as_json(x)) for x in row) for row in values),
                    Market(values),
                )
