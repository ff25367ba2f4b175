"""A candidate in a table: a grid of shares, a list of prices, both, or one line for each share."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from exactmarket.errors import InputError
from exactmarket.formats import spelling, words
from exactmarket.formats.names import finder, key
from exactmarket.formats.notes import listing, note, quote
from exactmarket.formats.tables import Table
from exactmarket.market.model import Market, plural

Halves: TypeAlias = dict[str, Any]  # "prices", "allocation" or both
_PRICE = frozenset({"price", "prices", "p"})
_SHARE = frozenset({"share", "shares", "probability", "amount", "allocation", "x"})
_NOTHING = Fraction(0)


def from_table(table: Table, market: Market) -> Halves:
    n, m = len(market.agents), len(market.items)
    table = _arranged(_without_captions(table), market)
    numeric = all(spelling.is_number(cell) for cell in table.rows[0])
    if numeric and (len(table.rows), table.width) == (n, m):
        return _from_grid(table, market, headed=False)
    if _is_headed(table, market):
        return _from_grid(table, market, headed=True)
    if _is_long(table, market):
        return {"allocation": _from_long(table, market)}
    flipped = table.transposed()
    if _is_headed(flipped, market):
        return _from_grid(flipped, market, headed=True)
    if table.width not in (m, m + 1) and table.width <= 2:  # a list of prices
        table = flipped
    # Words in the first row are names, and the error should say which one is wrong.
    headed = len(table.rows) > 1 and not any(map(spelling.is_number, table.rows[0][-m:]))
    return _from_grid(table, market, headed=headed)


def _without_captions(table: Table) -> Table:
    """Without the lines of one piece of text above and below the numbers."""
    body = [
        r
        for r, cells in enumerate(table.rows)
        if sum(map(bool, cells)) > 1 or any(map(spelling.is_number, cells))
    ]
    if not any(spelling.is_number(cell) for r in body for cell in table.rows[r]):
        raise InputError("it has no numbers")
    if table.width == 1:
        return table
    for r in (*range(body[0]), *range(body[-1] + 1, len(table.rows))):
        note(f"{table.place(r)} is skipped as a caption")
    return table.keeping(range(body[0], body[-1] + 1)).trimmed()


def _arranged(table: Table, market: Market) -> Table:
    """Only the columns that matter, in the usual order, where the headings say which they are."""
    headings, item = table.rows[0], finder(market.items)

    def under(test: Callable[[str], object]) -> list[int]:
        return [c for c, heading in enumerate(headings) if test(heading)]

    items = under(lambda heading: item(heading) is not None)
    agents = under(lambda heading: words.heads_agents(heading) and item(heading) is None)
    prices, shares = under(lambda h: key(h) in _PRICE), under(lambda h: key(h) in _SHARE)
    names = under(words.heads_items)
    if len(items) == len(market.items) and len(agents) == 1:
        kept = agents + items
    elif not items and len(agents) == len(names) == len(shares) == 1 and not prices:
        kept = agents + names + shares
    elif not items and len(names) == len(prices) == 1 and not (agents or shares):
        holders = under(lambda heading: finder(market.agents)(heading) is not None)
        kept = list(dict.fromkeys(names + prices + holders))
    else:
        return table
    if skipped := [quote(heading) for c, heading in enumerate(headings) if c not in kept]:
        if any(key(heading) in _PRICE for c, heading in enumerate(headings) if c not in kept):
            raise InputError(f"{table.place(0)}: prices belong in a row here, not in a column")
        note(f"{listing('column', skipped)} skipped")
    return table.transposed().keeping(kept).transposed()


def _is_headed(table: Table, market: Market) -> bool:
    m, cells = len(market.items), table.rows[0]
    if len(table.rows) < 2 or table.width not in (m, m + 1):
        return False
    if table.width > m and finder(market.agents)(cells[0]) is not None:
        return False
    try:
        order_of(cells[-m:], market.items, "item", str)
    except InputError:
        return False
    return True


def _is_long(table: Table, market: Market) -> bool:
    """Three columns: agent, item and share."""
    if table.width != 3:
        return False
    _, item, _ = table.rows[0]
    named = finder(market.items)(item) is not None and not spelling.is_number(item)
    return (named and spelling.is_number(table.rows[0][2])) or words.heads_items(item)


def _from_long(table: Table, market: Market) -> tuple[tuple[Fraction, ...], ...]:
    kinds = (("agent", finder(market.agents)), ("item", finder(market.items)))
    shares: dict[tuple[int | None, ...], Fraction] = {}
    for r in range(not spelling.is_number(table.rows[0][2]), len(table.rows)):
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
    items = range(len(market.items))
    return tuple(
        tuple(shares.get((i, j), _NOTHING) for j in items) for i in range(len(market.agents))
    )


def _from_grid(table: Table, market: Market, headed: bool) -> Halves:
    """A column for each item, and a row for each agent, for the prices, or both."""
    n, m = len(market.agents), len(market.items)
    if (labelled := table.width - m) not in (0, 1):
        given = plural(table.width, table.units[1])
        raise InputError(f"{given} for {plural(m, 'item')}")
    order = list(range(m))
    if headed:
        order = order_of(
            table.rows[0][-m:], market.items, "item", lambda c: table.place(0, c + labelled)
        )
    columns = [labelled + c for c in sorted(range(m), key=order.__getitem__)]
    rows, agent = list(range(headed, len(table.rows))), finder(market.agents)
    labels = {r: table.rows[r][0] for r in rows} if labelled else {}
    priced = [r for r, text in labels.items() if key(text) in _PRICE and agent(text) is None]
    if len(rows) == 1 and not priced and (n > 1 or labelled):
        priced = [r for r in rows if not labelled or agent(labels[r]) is None]
    elif len(rows) == 1 and not priced:
        raise InputError("one row of numbers may be prices or shares; label it with a first cell")
    if len(priced) > 1:
        raise InputError(f"{table.place(priced[1])}: a second row of prices")
    found: Halves = {"prices": tuple(table.number(priced[0], c) for c in columns)} if priced else {}
    if rows := [r for r in rows if r not in priced]:
        if labelled:
            order = order_of(
                [labels[r] for r in rows], market.agents, "agent", lambda k: table.place(rows[k])
            )
            rows = placed(dict(zip(order, rows, strict=True)), market.agents, "", "agent")
        elif len(rows) != n:
            raise InputError(
                f"{plural(len(rows), table.units[0])} of shares for {plural(n, 'agent')}"
            )
        found["allocation"] = tuple(tuple(_share(table, r, c) for c in columns) for r in rows)
    return found


def _share(table: Table, row: int, column: int) -> Fraction:
    if table.rows[row][column]:
        return table.number(row, column)
    note("empty cells are shares of 0")
    return _NOTHING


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
    if None in order and list(map(key, labels)) == list(map(str, range(len(names)))):
        return list(range(len(names)))
    seen: dict[int, None] = {}
    for k, index in enumerate(order):
        if index is None:
            raise InputError(f"{place(k)}: the market has no {kind} {quote(labels[k])}")
        if index in seen:
            raise InputError(f"{place(k)}: {kind} {quote(names[index])} is named twice")
        seen[index] = None
    return list(seen)
