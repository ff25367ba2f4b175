"""A candidate in a table. Every layout is tried, and those that fit must agree."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.readers import words
from exactmarket.readers.candidates.arrangements import (
    Halves,
    are_positions,
    from_grid,
    from_long,
    says_price,
    says_share,
)
from exactmarket.readers.files import spelling
from exactmarket.readers.files.tables import Table
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Remarks
from exactmarket.readers.proposing import top
from exactmarket.wording import listing, quote

_LONG = "a line for each share"
_LONG_CURE = "head the columns agent, item and share"


@dataclass(frozen=True)
class _Fit:
    halves: Halves
    layout: str
    notes: list[str]

    def __str__(self) -> str:
        return f"shares with {self.layout}" if "allocation" in self.halves else "prices"


def from_table(table: Table, market: Market, shares: bool, remarks: Remarks) -> Halves:
    """With `shares`, the caller has said that the table holds an allocation."""
    _refuse_a_draw(table, market)
    table = _arranged(_without_extras(table, market, remarks), market, remarks)
    fits, errors = [], []
    for layout, read in _layouts(table, market):
        try:
            fits.append(_Fit(read(own := Remarks()), layout, own.notes))
        except InputError as error:
            errors.append(error)
    if not fits:
        raise errors[0]
    if shares:
        fits = [fit for fit in fits if "allocation" in fit.halves] or fits
    chosen = _only(fits, table, market, remarks)
    remarks.notes += chosen.notes
    return chosen.halves


def _layouts(table: Table, market: Market) -> Iterator[tuple[str, Callable[[Remarks], Halves]]]:
    """The likeliest comes first, since its error is the one to show if none fits."""
    long = [(_LONG, partial(from_long, table, market))] if table.width == 3 else []
    if looks_long := long and _looks_long(table, market):
        yield from long
    for view in sorted((table, table.transposed()), key=lambda view: _misfit(view, market)):
        worded = not any(map(spelling.is_number, view.rows[0][-len(market.items) :]))
        for headed in (worded, not worded) if len(view.rows) > 1 else (False,):
            lone = len(view.rows) - headed == 1
            if view.flipped and not lone and not _says_it_is_flipped(view, market, headed):
                continue
            for half in ("prices", "allocation")[: 1 + lone]:
                layout = f"a {view.units[0]} for each agent"
                yield layout, partial(from_grid, view, market, headed, half)
    if not looks_long:
        yield from long


def _looks_long(table: Table, market: Market) -> bool:
    _, item, share = table.rows[0]
    named = finder(market.items)(item) is not None and not spelling.is_number(item)
    return (named and spelling.is_number(share)) or words.heads_items(item)


def _misfit(view: Table, market: Market) -> tuple[int, bool]:
    """Least for the view whose first row names items, or failing that has the right length."""
    item = finder(market.items)
    named = sum(item(cell) is not None and not spelling.is_number(cell) for cell in view.rows[0])
    return -named, view.width - len(market.items) not in (0, 1)


def _says_it_is_flipped(view: Table, market: Market, headed: bool) -> bool:
    """Without a name or a word to say otherwise, the file's rows are the agents."""
    start, agent, item = view.width > len(market.items), finder(market.agents), finder(market.items)
    labels = view.column(0)[headed:] if start else []
    return (
        (headed and all(item(cell) is not None for cell in view.rows[0][start:]))
        or (headed and words.heads_items(view.rows[0][0]))
        or any(agent(text) is not None or not spelling.is_number(text) for text in labels)
    )


def _only(fits: list[_Fit], table: Table, market: Market, remarks: Remarks) -> _Fit:
    """The one reading, once the corner cell has had its say."""
    corner, (row, column) = table.rows[0][0], table.units
    unit = column if words.heads_items(corner) else row if words.heads_agents(corner) else None
    ways = {fit.layout for fit in fits if "allocation" in fit.halves}
    if len(ways) > 1 and (said := f"a {unit} for each agent") in ways:
        fits = [fit for fit in fits if fit.layout == said]
    for fit in fits:
        if _is_permutation(fit, table):
            if any("prices" in other.halves for other in fits):
                remarks.note("it is read as an allocation; if it holds prices, label them 'price'")
            return fit
    first = fits[0]
    rival = next((fit for fit in fits if fit.halves != first.halves), None)
    if rival is None and (first.layout == _LONG or not _may_be_numbered(table, market)):
        return first
    if rival is None:
        other, cure = f"shares with {_LONG}", f"use the market's names, and for these {_LONG_CURE}"
    elif first.halves.keys() != rival.halves.keys():
        other, cure = str(rival), "label prices 'price', and shares with their agents' names"
    elif _LONG in (first.layout, rival.layout):
        other, cure = str(rival), f"{_LONG_CURE}, or label the grid's rows and columns"
    else:
        other, cure = str(rival), "write 'agent' or 'item' in the corner, above those names"
    raise InputError(f"{table.place(0)}: the numbers may be {first} or {other}; {cure}")


def _is_permutation(fit: _Fit, table: Table) -> bool:
    """A bare matrix with an item for each agent, which only happens to start with 0, 1."""
    rows, cells = fit.halves.get("allocation", ()), {cell for row in table.rows for cell in row}
    return (
        fit.layout == f"a {table.units[0]} for each agent"
        and len(set(rows)) == len(table.rows) > 1
        and len(cells) == 2  # 0,1 above 1.0,0.0 is spelt as labels above numbers
        and all(sorted(row) == [0] * (table.width - 1) + [1] for row in rows)
    )


def _may_be_numbered(table: Table, market: Market) -> bool:
    """Whether each line may be a share, after an agent and an item counted from 0 or from 1."""
    pairs = {tuple(cells[:2]) for cells in table.rows}
    return (table.width, len(pairs)) == (3, len(table.rows)) and any(
        set(table.column(0)) == {str(i + base) for i in range(len(market.agents))}
        and set(table.column(1)) <= {str(j + base) for j in range(len(market.items))}
        and max(table.column(1)) > "1"  # or else the column may well hold shares
        for base in (0, 1)
    )


def _refuse_a_draw(table: Table, market: Market) -> None:
    first, last = table.rows[0][0], table.rows[0][-1]
    pairs = table.width == 2 and words.heads_agents(first) and words.heads_items(last)
    if pairs and finder(market.items)(last) is None:
        raise InputError(
            f"{table.place(0)}: the column 'share' is missing; add it, with 1 for a whole unit"
        )


def _without_extras(table: Table, market: Market, remarks: Remarks) -> Table:
    """Without titles, captions, a row of units and totals, whichever way the table lies."""
    rows, find = table.rows, finder([*market.agents, *market.items])
    if not (numeric := {r for r, row in enumerate(rows) if any(map(spelling.is_number, row))}):
        raise InputError("it has no numbers")
    if table.width == 1:
        return table
    body = [r for r, cells in enumerate(rows) if r in numeric or sum(map(bool, cells)) > 1]
    header = top.start(table, {})
    first = max(body[0], header if top.is_wordy(rows[header]) else 0)
    extras = [*range(first), *range(body[-1] + 1, len(rows))]
    if first + 1 < max(numeric) and all(map(top.is_wordy, rows[first : first + 2])):
        extras += [first + 1] if set(map(find, rows[first + 1])) == {None} else []

    def without_totals(lines: Table, others: Sequence[int] = ()) -> Table:
        labels = enumerate(lines.column(0))
        totals = [r for r, text in labels if words.says(text, words.TOTAL) and find(text) is None]
        if len(gone := sorted({*others, *totals})) == len(lines.rows):
            raise InputError("it has nothing but totals")
        if gone:
            remarks.note(f"skipped {lines.lines(gone)}")
        return lines.without(gone).trimmed()

    return without_totals(without_totals(table, extras).transposed()).transposed()


def _arranged(table: Table, market: Market, remarks: Remarks) -> Table:
    """Only the columns that matter, in the usual order, where the headings say which they are."""
    headings, item = table.rows[0], finder(market.items)

    def under(test: Callable[[str], object]) -> list[int]:
        return [c for c, heading in enumerate(headings) if test(heading)]

    items = under(lambda heading: item(heading) is not None)
    agents = under(lambda heading: words.heads_agents(heading) and item(heading) is None)
    prices, shares, names = under(says_price), under(says_share), under(words.heads_items)
    numeric = [c for c in range(table.width) if any(map(spelling.is_number, table.column(c)[1:]))]
    if not headings[0] and are_positions(table.column(0)[1:], len(table.rows) - 1):
        numeric = numeric[1:]  # a data frame's row labels
    if len(items) == len(market.items) and len(agents) == 1:
        kept = agents + items
    elif not items and len(agents) == len(names) == len(shares) == 1 and not prices:
        kept = agents + names + shares
    elif not items and len(names) == len(prices) == 1 and not agents:
        holders = under(lambda heading: finder(market.agents)(heading) is not None)
        kept = list(dict.fromkeys(names + prices + sorted({*holders, *numeric})))
    else:
        return table
    if skipped := [c for c in range(table.width) if c not in kept]:
        if not set(prices).isdisjoint(skipped):
            raise InputError(f"{table.place(0)}: prices belong in a row here, not in a column")
        if stray := [c for c in skipped if c in numeric]:
            raise InputError(
                f"{table.place(0, stray[0])}: the numbers under {quote(headings[stray[0]])} "
                "are neither prices nor shares of this market; correct the heading or remove them"
            )
        remarks.note(f"{listing('column', [quote(headings[c]) for c in skipped])} skipped")
    return table.transposed().keeping(kept).transposed()
