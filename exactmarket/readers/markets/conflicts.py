"""Pairs of an agent and an item that she may not have, from a file or a list of their own."""

from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.market.entries import as_list
from exactmarket.readers.files.tables import Table, from_rows
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Remarks
from exactmarket.wording import plural, quote


def apply(draft: Draft, source: object, remarks: Remarks) -> Draft:
    """A table's columns of agents and of items show by the names in them."""
    if not isinstance(source, Table):
        pairs = [as_list(pair, "conflicts") for pair in as_list(source, "conflicts")]
        if not pairs:
            return draft
        source = from_rows([(k, list(map(str, pair))) for k, pair in enumerate(pairs, 1)], "")
    who = column_of(source, draft.agents)
    what = column_of(source, draft.items, but=who)
    if who is None or what is None:
        raise InputError("it needs a column of the market's agents, and one of its items")
    agent, item = finder(draft.agents), finder(draft.items)
    found = [(agent(cells[who]), item(cells[what])) for cells in source.rows]
    if top := next(r for r, pair in enumerate(found) if pair != (None, None)):
        remarks.note(f"skipped {source.lines(range(top))}")
    # OpenReview follows each pair with -1 for a conflict, 0 for none, and 1 to assign it.
    is_coded = {who, what} == {0, 1} and source.width == 3 and "-1" in source.column(2)
    bars: list[set[int]] = [set() for _ in draft.agents]
    for r, (i, j) in list(enumerate(found))[top:]:
        if i is None or j is None:
            kind, c = ("agent", who) if i is None else ("item", what)
            name = quote(source.rows[r][c])
            raise InputError(f"{source.place(r, c)}: the market has no {kind} {name}")
        if not is_coded or (code := source.rows[r][2]) == "-1":
            bars[i].add(j)
        elif code != "0":
            raise InputError(f"{source.place(r, 2)}: {quote(code)} is no conflict")
    remarks.note(f"{plural(sum(map(len, bars)), 'pair')} barred")
    return draft.with_bars(bars)


def column_of(table: Table, names: Sequence[str], but: int | None = None) -> int | None:
    """The first of the columns that hold most of these names, if any holds one."""
    find, columns = finder(names), [c for c in range(table.width) if c != but]
    counts = {c: sum(find(text) is not None for text in table.column(c)) for c in columns}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None
