"""One way each to read a candidate's table. InputError says why the table does not fit it."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.readers import words
from exactmarket.readers.files import spelling
from exactmarket.readers.files.tables import Table
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import Remarks
from exactmarket.runtime.deadline import tick
from exactmarket.wording import plural, quote

Halves: TypeAlias = dict[str, Any]  # "prices", "allocation" or both
_PRICE = frozenset({"price", "prices", "p", "cost", "costs"})
_BESIDE_PRICE = words.ITEM | {"equilibrium", "market", "unit"}
_SHARE = frozenset({"share", "shares", "probability", "amount", "allocation", "x"})
_NOTHING = Fraction(0)


def says_price(label: str) -> bool:
    return key(label) in _PRICE or words.says(label, _PRICE - {"p"}, _BESIDE_PRICE)


def says_share(label: str) -> bool:
    return key(label) in _SHARE


def from_long(table: Table, market: Market, remarks: Remarks) -> Halves:
    """Three columns: agent, item and share."""
    _, second, third = table.rows[0]
    headed = words.heads_items(second) and not (spelling.is_number(third) or says_price(third))
    kinds = (("agent", finder(market.agents)), ("item", finder(market.items)))
    shares: dict[tuple[int | None, ...], Fraction] = {}
    for r in range(headed, len(table.rows)):
        tick()
        cells = table.rows[r]
        pair = tuple(find(cell) for (_, find), cell in zip(kinds, cells, strict=False))
        if None in pair:
            c = pair.index(None)
            raise InputError(
                f"{table.place(r, c)}: the market has no {kinds[c][0]} {quote(cells[c])}"
            )
        if pair in shares:
            raise InputError(f"{table.place(r)}: a second share of the same item for this agent")
        shares[pair] = table.number(r, 2)
    if spelling.is_number(second) and len({i for i, _ in shares}) < len(market.agents):
        raise InputError(f"{table.place(0)}: head the columns agent, item and share")
    rows = [[_NOTHING] * len(market.items) for _ in market.agents]
    for (i, j), share in shares.items():
        if i is not None and j is not None:
            rows[i][j] = share
    return {"allocation": tuple(map(tuple, rows))}


def from_grid(table: Table, market: Market, headed: bool, lone: str, remarks: Remarks) -> Halves:
    """A column for each item, and a row for each agent, for the prices, or both.

    A single row is the half `lone`, unless its label says what it is.
    """
    n, m = len(market.agents), len(market.items)
    if (labelled := table.width - m) not in (0, 1):
        raise InputError(f"{plural(table.width, table.units[1])} for {plural(m, 'item')}")
    corner, *rest = table.rows[0]
    if not (headed or labelled or corner) and rest and are_positions(rest, len(rest)):
        raise InputError(f"{table.place(0)}: these labels do not fit the market; use its names")
    order = _headings(table, market, remarks) if headed else list(range(m))
    columns = [labelled + c for c in sorted(range(m), key=order.__getitem__)]
    rows, agent = list(range(headed, len(table.rows))), finder(market.agents)
    labels = {r: table.rows[r][0] for r in rows} if labelled else {}
    priced = [r for r, text in labels.items() if says_price(text) and agent(text) is None]
    if len(rows) == 1 and not priced:
        label = labels.get(rows[0], "")
        if _may_be_prices(table, market, label) and lone == "prices":
            priced = rows
        elif agent(label) is None:
            labels = {}
    if len(priced) > 1:
        raise InputError(f"{table.place(priced[1])}: a second row of prices")
    found: Halves = {"prices": tuple(table.number(priced[0], c) for c in columns)} if priced else {}
    if rows := [r for r in rows if r not in priced]:
        if n == len(rows) == 1 and says_share(labels.get(rows[0], "")):
            labels = {}
        if labels:
            order = order_of(
                [labels[r] for r in rows], market.agents, "agent", lambda k: table.place(rows[k])
            )
            rows = placed(dict(zip(order, rows, strict=True)), market.agents, "", "agent")
        elif len(rows) != n:
            raise InputError(
                f"{plural(len(rows), table.units[0])} of shares for {plural(n, 'agent')}"
            )
        if not all(table.rows[r][c] for r in rows for c in columns):
            remarks.note("empty cells are shares of 0")
        found["allocation"] = tuple(_shares(table, r, columns) for r in rows)
    return found


def _may_be_prices(table: Table, market: Market, label: str) -> bool:
    """For the only row of numbers, if its label is not "price". An unknown label is refused."""
    headed, known = len(table.rows) > 1, finder(market.agents)(label) is not None
    if label == "0" and headed and words.heads_agents(table.rows[0][0]):
        return False
    # pandas labels any single row 0.
    if not label or (label == "0" and (len(market.agents) == 1 if known else headed)):
        return True
    if known or says_share(label):
        return False
    raise InputError(
        f"{table.place(headed, 0)}: the market has no agent {quote(label)}; "
        "label these numbers 'price', or with an agent's name"
    )


def _headings(table: Table, market: Market, remarks: Remarks) -> list[int]:
    """The items that the first row names, unless it may as well be a row of numbers."""
    start = table.width - len(market.items)
    corner, cells = table.rows[0][0] if start else "", table.rows[0][start:]
    order = order_of(cells, market.items, "item", lambda c: table.place(0, c + start))
    if all(map(spelling.is_number, cells)):
        label = finder(market.agents)(corner) is not None or says_price(corner)
        respelt = not (start or all(cell.isdigit() or cell in market.items for cell in cells))
        if label or respelt or spelling.is_number(corner):
            raise InputError(f"{table.place(0)}: these are numbers, not headings")
        if not start:
            remarks.note(f"{table.place(0)} is read as the items' labels")
    return order


def _shares(table: Table, row: int, columns: Sequence[int]) -> tuple[Fraction, ...]:
    """A table of shares may leave out the zeros, or repeat the market's bars."""
    tick()
    cells = table.rows[row]
    return tuple(_NOTHING if cells[c] in ("", BARRED) else table.number(row, c) for c in columns)


def placed(
    found: Mapping[int, Any], names: Sequence[str], place: str, kind: str, sparse: bool = False
) -> list[Any]:
    """The entries by index as a list. Only a `sparse` one may have gaps, which are 0."""
    if not sparse and len(found) < len(names):
        missing = next(name for k, name in enumerate(names) if k not in found)
        raise InputError(f"{place}{kind} {quote(missing)} is missing")
    return [found.get(k, _NOTHING) for k in range(len(names))]


def order_of(
    labels: Sequence[str], names: Sequence[str], kind: str, place: Callable[[int], str]
) -> list[int]:
    """The index of each label. Labels 0, 1, … that are not the names stand for positions."""
    order = list(map(finder(names), labels))
    if None in order and are_positions(labels, len(names)):
        return list(range(len(names)))
    seen: dict[int, None] = {}
    for k, index in enumerate(order):
        if index is None:
            raise InputError(f"{place(k)}: the market has no {kind} {quote(labels[k])}")
        if index in seen:
            raise InputError(f"{place(k)}: {kind} {quote(names[index])} is named twice")
        seen[index] = None
    return list(seen)


def are_positions(labels: Sequence[str], count: int) -> bool:
    """Whether these are the labels 0, 1, … of a data frame. Numbers like 0.0 are not."""
    return list(labels) == list(map(str, range(count)))
