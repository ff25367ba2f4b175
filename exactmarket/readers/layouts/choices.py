"""A row for each agent, whose cells name her first, second and later choices."""

import re
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.bounds import require_cells
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts import agents
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.markets.scores import whole
from exactmarket.readers.names import Register
from exactmarket.readers.notes import note
from exactmarket.wording import listing, quote


def fits(sheet: Sheet) -> bool:
    numbered = [sheet.columns[c] for c in _numbered(sheet)]
    if sum(column.texts for column in numbered) > sum(column.numbers for column in numbered):
        beside = sum(column.numbers > column.texts for column in sheet.columns)
        return len(numbered) > 1 or not beside
    if len(asked := [c for c in numbered if words.asks_for_choice(c.heading)]) > 1:
        raise InputError(
            f"the numbers under {quote(asked[0].heading)} could name items or be values; "
            "give --layout choices or --layout matrix"
        )
    return False


def _numbered(sheet: Sheet) -> dict[int, int]:
    """The place that each column's heading gives it."""
    columns = sheet.named("value_columns") or sheet.free
    places = {c: words.choice_number(sheet.columns[c].heading) for c in columns}
    return {c: place for c, place in places.items() if place is not None}


def read(sheet: Sheet) -> Draft:
    columns = _columns(sheet)
    ids = agents.id_columns(sheet, [c for c in sheet.free if c not in columns])
    sheet.note_ignored([*ids, *columns])
    rows, names = agents.roster(sheet, ids, range(len(sheet.table.rows)))
    items = Register()
    chosen: list[dict[int, int]] = [{} for _ in rows]  # an item's index in `columns`
    for r, places in zip(rows, chosen, strict=True):
        for k, c in enumerate(columns):
            text = sheet.table.rows[r][c]
            if not is_blank(text) and places.setdefault(items.add(text), k) != k:
                raise InputError(f"{sheet.place(r, c)}: {quote(text)} is chosen twice; remove one")
    require_cells(len(rows), len(items.names))
    note(f"the choices name {listing('item', items.names)}")
    _note_misspelt(items.names)
    grid: list[list[Fraction | None]] = [
        [whole(places[j] + 1) if j in places else None for j in range(len(items.names))]
        for places in chosen
    ]

    def place(i: int, j: int) -> str:
        return sheet.place(rows[i], columns[chosen[i][j]])

    parts = agents.parts(sheet, rows)
    return Draft(grid, names, items.names, place, parts, ranked=True, open_ended=True)


def _note_misspelt(names: list[str]) -> None:
    """A slip of the keyboard makes a new item. This finds a letter left out of a long word."""
    known = {name.casefold(): name for name in names if len(name) < 100}
    for text, name in known.items():
        for word in re.finditer(r"[^\W\d]{5,}", text):
            for k in range(*word.span()):
                if other := known.get(text[:k] + text[k + 1 :]):
                    note(f"{quote(name)} and {quote(other)} are read as two items")
                    return


def _columns(sheet: Sheet) -> list[int]:
    """The columns of choices, best first."""
    places, named = _numbered(sheet), sheet.named("value_columns")
    if named and len(places) < len(named):
        return named
    if not places:
        if sheet.options.id_column is None and not any(map(words.heads_agents, sheet.header or ())):
            raise InputError("name the column of agents with --id-column, or give --id-column none")
        ids = agents.id_columns(sheet, sheet.free)
        aside = {c for c in sheet.free if words.says(sheet.columns[c].heading, words.ASIDE)}
        return [c for c in sheet.free if c not in ids and c not in aside]
    ordered = sorted(places, key=places.__getitem__)
    first = min(places[ordered[0]], 1)
    if [places[c] for c in ordered] != list(range(first, first + len(ordered))) and not named:
        headings = listing("column", map(sheet.label, ordered))
        raise InputError(f"{headings} do not count 1, 2, 3; list the choices with --value-columns")
    return ordered
