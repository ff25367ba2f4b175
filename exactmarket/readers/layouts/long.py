"""A row for each pair of an agent and an item."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import groupby

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.bounds import require_cells
from exactmarket.readers.layouts import agents
from exactmarket.readers.layouts.matrix import require_direction
from exactmarket.readers.layouts.sheet import Column, Sheet
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import Register
from exactmarket.readers.notes import note
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.wording import listing, quote


def fits(sheet: Sheet) -> bool:
    if sheet.options.item_column is not None:
        return True
    free = [sheet.columns[c] for c in sheet.free]
    items = [column for column in free if words.heads_items(column.heading)]
    if items and sheet.table.width > 2 and _fits_around(sheet, items[0]):
        return True
    if sheet.table.width != 3 or len(free) != 3 or free[2].is_text:
        return False
    if free[0].is_text and free[1].is_text:
        return _repeats(free[0]) or _repeats(free[1])
    if _are_pairs(free[0].cells, free[1].cells):
        raise InputError(
            "the rows could be agents, or triples of agent, item and value; "
            "give --layout matrix or --layout long"
        )
    return False


def _fits_around(sheet: Sheet, item: Column) -> bool:
    """A heading such as "Course" may also be an item's name, or say what an agent studies."""
    others = [sheet.columns[c] for c in (*sheet.free, *sheet.named("id_column"))]
    others = [column for column in others if column is not item and column.heading]
    valued = [c for c in others if c.numbers > c.texts and not words.is_corner(c.heading)]
    named = any(words.says(column.heading, words.VALUE) for column in valued)
    repeats = any(_repeats(column) for column in others if column not in valued)
    if len(valued) != 1:
        return named and repeats
    return len(others) > 1 and (named or repeats or item.is_text)


def _repeats(column: Column) -> bool:
    return len(set(column.cells)) < len(column.cells)


def _are_pairs(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether two columns list each pair once: all of a grid, or many, agent by agent."""
    rows, sizes = len(first), (len(set(first)), len(set(second)))
    if rows < 4 or min(sizes) < 2 or len(set(zip(first, second, strict=True))) < rows:
        return False
    runs = sum(1 for _ in groupby(first))
    return sizes[0] * sizes[1] == rows or (rows >= 6 and runs == sizes[0] <= rows // 2)


def read(sheet: Sheet) -> Draft:
    sheet.options.refuse(list(AGENT_COLUMNS.values()), "a row per agent and item")
    if sheet.options.duplicates == "keep":
        raise InputError("--duplicates keep does not apply to a row per agent and item")
    ids, item, value = _roles(sheet)
    require_direction(sheet, [value])
    roles = listing(sheet.table.units[1], map(sheet.label, (ids[0], item, value)))
    note(f"a row per pair, with its agent, item and value in {roles}")
    sheet.note_ignored([*ids, item, value])
    who, what = Register(), Register()
    found: dict[tuple[int, int], int] = {}
    for r in range(len(sheet.table.rows)):
        agents.require_agent(sheet, r, name := agents.name_of(sheet, r, ids))
        pair = who.add(name), what.add(agents.name_of(sheet, r, [item]))
        if (earlier := found.setdefault(pair, r)) != r and sheet.options.duplicates is None:
            raise InputError(
                f"{sheet.table.place(earlier)} and {sheet.table.place(r)} both give the value of "
                f"{quote(who.names[pair[0]])} for {quote(what.names[pair[1]])}; "
                "give --duplicates first or --duplicates last"
            )
        if sheet.options.duplicates == "last":
            found[pair] = r
    agents.note_dropped(sheet, sorted(set(range(len(sheet.table.rows))) - set(found.values())))
    for name in who.names:
        if words.hints_at_capacities(name) and len(words.tokens(name)) == 1:
            note(f"{quote(name)} is read as an agent (capacities go in --capacities)")
    require_cells(len(who.names), len(what.names))
    grid: list[list[Fraction | None]] = [[None] * len(what.names) for _ in who.names]
    for (i, j), r in found.items():
        grid[i][j] = sheet.value(r, value)

    def place(i: int, j: int) -> str:
        if (i, j) in found:
            return sheet.place(found[i, j], value)
        return f"agent {quote(who.names[i])} has no row for item {quote(what.names[j])}"

    return Draft(grid, who.names, what.names, place, open_ended=bool(sheet.options.ranks))


def _roles(sheet: Sheet) -> tuple[Sequence[int], int, int]:
    """The columns of the agent, the item and the value: by option, by heading, or in that order."""
    columns = sheet.columns
    item, value = sheet.one("item_column"), sheet.one("value_columns")
    free = [c for c in sheet.free if c != value]
    if item is None:
        headed = [c for c in free if words.heads_items(columns[c].heading)]
        item = min(headed, key=lambda c: not columns[c].is_text, default=None)
    if value is None:
        numeric = [c for c in free if c != item and columns[c].numbers]
        numeric = [c for c in numeric if not words.is_corner(columns[c].heading)]
        named = [c for c in numeric if words.says(columns[c].heading, words.VALUE)]
        last = numeric[-1:] if sheet.table.width == 3 else []
        found = named or last or [c for c in numeric if columns[c].heading]
        value = found[0] if len(found) == 1 else None
    rest = [c for c in free if c not in (item, value)]
    by_order = sheet.options.id_column is None and not any(
        words.heads_agents(columns[c].heading) for c in rest
    )
    ids = rest[:1] if by_order and sheet.table.width == 3 else agents.id_columns(sheet, rest)
    if item is None and len(rest := [c for c in rest if c not in ids]) == 1:
        item = rest[0]
    if not ids or item is None or value is None or len({*ids, item, value}) < len(ids) + 2:
        raise InputError(
            "name the columns of a row per agent and item with --id-column, --item-column and "
            "--value-columns, or give --layout matrix"
        )
    return ids, item, value
