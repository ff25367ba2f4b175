"""A further table about a market's pairs, such as its priorities, matched to the market by name.

It is laid out like the values, either way round, or has a row for each pair.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

from exactmarket.errors import InputError
from exactmarket.market.entries import as_list
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets import frames
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Remarks
from exactmarket.readers.options import Recipe
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, quote


class Cell(NamedTuple):
    """What stands in a row and column about an agent and an item. A bare pair has no column."""

    agent: int
    item: int
    row: int
    column: int | None


def as_table(source: object, name: str) -> Table:
    """Also from rows, from records, or from a dict by agent of items or of dicts by item."""
    if isinstance(source, Table):
        return source
    if frames.is_tabular(source):
        return frames.as_table(source)
    if not isinstance(source, Mapping):
        return frames.of_rows([as_list(row, name) for row in as_list(source, name)])
    rows: list[Sequence[object]] = [["agent", "item", name]]
    for agent, hers in source.items():
        entries = hers.items() if isinstance(hers, Mapping) else [(hers, 1)]
        rows += [[agent, *entry] for entry in entries]
    return frames.of_rows(rows)


def cells(
    table: Table, draft: Draft, recipe: Recipe, keyword: str, remarks: Remarks
) -> tuple[Table, list[Cell], str]:
    """The table as it is read, its cells that are not blank, and their column's heading if any.

    `keyword` is the field that may name that column.
    """
    agent, item = finder(draft.agents), finder(draft.items)
    top = next((r for r, row in enumerate(table.rows) if sum(map(bool, row)) > 1), 0)
    untitled = table.below(top if table.width > 2 else 0)
    for turned in () if keyword in recipe else (untitled, untitled.transposed()):
        header, body = turned.rows[0], turned.below(1)
        named = {c: j for c, text in enumerate(header) if (j := item(text)) is not None}
        is_header = 2 * len(set(named.values())) > len(draft.items)
        if is_header and (agents := _agents_down(header[: min(named)], body, draft)):
            return body, list(_matrix(body, agents, named, draft, remarks)), ""
    fits = len(table.rows) == len(draft.agents) and table.width == len(draft.items)
    if fits and all(is_number(text) or is_blank(text) for row in table.rows for text in row):
        remarks.note("with no names, read in the order of the values")
        if table.width in (2, 3) and all(agent(row[0]) is not None for row in table.rows):
            remarks.warn("if each row is a pair of an agent and an item, add a header")
        agents, named = list(range(len(table.rows))), dict(enumerate(range(table.width)))
        return table, list(_matrix(table, agents, named, draft, remarks)), ""
    return _pairs(table, draft, recipe, keyword, remarks)


def _agents_down(corner: Sequence[str], body: Table, draft: Draft) -> list[int]:
    """The agent on each row; none, if what stands before the items is no header's `corner`."""
    agent = finder(draft.agents)
    if not corner:
        return list(range(len(body.rows))) if len(body.rows) == len(draft.agents) else []
    if any(agent(text) is not None or is_number(text) for text in corner):
        return []
    found = [list(map(agent, body.column(c))) for c in range(len(corner))]
    c = min(range(len(corner)), key=lambda c: found[c].count(None))
    if 2 * found[c].count(None) > len(body.rows):
        return []
    row_of: dict[int, int] = {}
    for r, i in enumerate(found[c]):
        if i is None:
            raise _unknown(body, r, c, "agent")
        if row_of.setdefault(i, r) != r:
            raise InputError(f"{quote(draft.agents[i])} is on {body.lines([row_of[i], r])}")
    return list(row_of)


def _matrix(
    body: Table, agents: Sequence[int], named: Mapping[int, int], draft: Draft, remarks: Remarks
) -> Iterator[Cell]:
    if len(set(named.values())) < len(named):
        raise InputError("the header names an item twice")
    sides = ("agent", draft.agents, set(agents)), ("item", draft.items, set(named.values()))
    for kind, names, present in sides:
        if absent := [name for k, name in enumerate(names) if k not in present]:
            remarks.warn(f"it lacks {listing(kind, absent)}, so those cells count as blank")
    for r, i in enumerate(agents):
        yield from (Cell(i, j, r, c) for c, j in named.items() if not is_blank(body.rows[r][c]))


def _pairs(
    table: Table, draft: Draft, recipe: Recipe, keyword: str, remarks: Remarks
) -> tuple[Table, list[Cell], str]:
    """The columns of agents and of items show by their names, and else by their headings."""
    agent, item = finder(draft.agents), finder(draft.items)
    is_named = (any((agent(t), item(t)) != (None, None) for t in row) for row in table.rows)
    top = next((r for r, has_name in enumerate(is_named) if has_name), 0)
    sheet = Sheet(table.below(top), table.rows[top - 1] if top else None, recipe)
    body, chosen = sheet.table, sheet.one(keyword)
    free = [c for c in range(body.width) if c != chosen]
    agents = {c: list(map(agent, body.column(c))) for c in free}
    items = {c: list(map(item, body.column(c))) for c in free}

    def misfit(columns: tuple[int, ...]) -> tuple[int, int]:
        who, what = columns
        headed = map(words.mentions, map(sheet.heading, columns), (words.PERSON, words.ITEM))
        return agents[who].count(None) + items[what].count(None), -sum(headed)

    who, what = min(permutations(free, 2), key=misfit, default=(0, 0))
    if who == what or len(body.rows) in (agents[who].count(None), items[what].count(None)):
        raise InputError("it needs the market's agents down, and its items across or in a column")
    others = [c for c in free if c not in (who, what)] if chosen is None else [chosen]
    if len(others) > 1:
        raise InputError(f"name one of {sheet.listed(others)} with {option(keyword)}")
    entry, found = others[0] if others else None, []
    remarks.note(f"agents in {sheet.place(None, who)}, items in {sheet.place(None, what)}")
    for r, (i, j) in enumerate(zip(agents[who], items[what], strict=True)):
        if i is not None and is_blank(body.rows[r][what]):
            continue
        if i is None or j is None:
            raise _unknown(body, r, *((who, "agent") if i is None else (what, "item")))
        if entry is None or not is_blank(body.rows[r][entry]):
            found.append(Cell(i, j, r, entry))
    return body, found, "" if entry is None else sheet.heading(entry)


def _unknown(table: Table, r: int, c: int, kind: str) -> InputError:
    return InputError(f"{table.place(r, c)}: the market has no {kind} {quote(table.rows[r][c])}")
