"""A row for each agent, whose cells name her first, second and later choices.

The choices have a column each, or stand in one cell, as in "Kiln;Loom;Press;".
"""

import re
from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.market.rows import SparseRow
from exactmarket.readers import words
from exactmarket.readers.files.bounds import require_pairs
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts import agents, answers, cell_values, remedies
from exactmarket.readers.layouts.sheet import Column, Sheet
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.names import Register, key
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, quote

_LIST_MARKS = (";", ">", "|", ",")
_ENOUGH_MENTIONS = 6  # to expect that some item is named twice


def fits(sheet: Sheet) -> bool:
    numbered = [sheet.columns[c] for c in _numbered(sheet)]
    if sum(column.texts for column in numbered) > sum(column.numbers for column in numbered):
        beside = sum(column.numbers > column.texts for column in sheet.columns)
        return len(numbered) > 1 or not beside
    if len(asked := [c for c in numbered if words.asks_for_choice(c.heading)]) > 1:
        raise Refusal(
            f"the numbers under {quote(asked[0].heading)} could name items or be values",
            Remedy({"layout": "choices"}, "for items"),
            Remedy({"layout": "matrix"}, "for values"),
        )
    return False


def list_mark(column: Column) -> str | None:
    """What separates the entries, if most cells of the column are lists that share entries."""
    if not column.is_text or words.asks_for_choice(column.heading):
        return None
    for mark in _LIST_MARKS:
        lists = [entries for text in column.answers if len(entries := _split(text, mark)) > 1]
        listed = sum(times for text, times in column.answers.items() if mark in text)
        different = {entry for entries in lists for entry in entries}
        share_entries = len(lists) == 1 or 3 * len(different) <= 2 * sum(map(len, lists))
        # Commas abound in free text, so they need more to show that they separate items.
        is_telling = mark != "," or is_ranking(column, mark)
        if lists and 2 * listed > column.texts and share_entries and is_telling:
            return mark
    return None


def is_ranking(column: Column, mark: str) -> bool:
    """Whether the heading says so, or each cell lists the same entries, in orders that differ."""
    if words.mentions(column.heading, words.RANK):
        return True
    orders = {tuple(_split(text, mark)) for text in column.answers}
    return len(set(map(frozenset, orders))) == 1 and len(orders) > 1


def _split(text: str, mark: str) -> list[str]:
    return [entry.strip() for entry in text.split(mark) if entry.strip()]


def _numbered(sheet: Sheet) -> dict[int, int]:
    """The place that each column's heading gives it."""
    columns = sheet.named("value_columns") or sheet.free
    places = {c: words.choice_number(sheet.columns[c].heading) for c in columns}
    return {c: place for c, place in places.items() if place is not None}


def read(sheet: Sheet) -> Draft:
    columns = _columns(sheet)
    ids = agents.id_columns(sheet, [c for c in sheet.free if c not in columns])
    mark = list_mark(sheet.columns[columns[0]]) if len(columns) == 1 else None
    why = sheet.why_named("value_columns") if sheet.named("value_columns") else "it names items"
    for k, c in enumerate(columns):
        sheet.take([c], "a ranking in one cell" if mark else f"choice {k + 1}", why)
    sheet.ignore_the_rest()
    _require_names_of_items(sheet, columns)
    rows, names = agents.roster(sheet, ids, range(len(sheet.table.rows)))
    for r, name in zip(rows, names, strict=True):
        agents.require_agent(sheet, r, name)
    cell_values.doubt_hidden(sheet, rows, columns)

    def place_of_choice(r: int, rank: int) -> str:
        return sheet.place(r, columns[0 if mark else rank - 1])

    items = Register()
    keeps_first = sheet.options.first_mention or sheet.options.duplicates == "first"
    rankings: list[dict[int, Entry | None]] = []
    for r in rows:
        texts = [sheet.table.rows[r][c] for c in columns]
        ranks: dict[int, Entry | None] = {}
        for rank, text in enumerate(_split(texts[0], mark) if mark else texts, 1):
            if is_blank(text) or ranks.setdefault(items.add(text), rank) == rank:
                continue
            if not keeps_first:
                remedy = Remedy({"first_mention": True}, "to keep the better place")
                raise Refusal(f"{place_of_choice(r, rank)}: {quote(text)} is chosen twice", remedy)
            note("an item that is chosen twice keeps its better place")
        rankings.append(ranks)
    require_pairs(len(rows), len(items.names))
    note("the cells name choices, best first")
    _doubt_misspelt(sheet, items.names)

    def place(i: int, j: int) -> str:
        return place_of_choice(rows[i], int(rankings[i][j] or 1))

    entries: list[DraftRow] = [SparseRow(len(items.names), ranks, None) for ranks in rankings]
    parts = agents.parts(sheet, rows)
    return Draft(entries, names, items.names, place, parts, ranked=True, open_ended=True)


def _require_names_of_items(sheet: Sheet, columns: Sequence[int]) -> None:
    """Answers such as "1st choice", and times, are no items; nor is what never comes twice."""
    for c in columns:
        column = sheet.columns[c]
        if words.asks_for_choice(column.heading) or not column.answers:
            continue
        if column.is_time or words.are_answers(column.answers):
            example = quote(next(iter(column.answers)))
            raise InputError(f"{sheet.place(None, c)} holds {example}, which is no item's name")
    named = [text for c in columns for text in sheet.columns[c].answers]
    mentions = sum(sum(sheet.columns[c].answers.values()) for c in columns)
    is_asked = all(words.asks_for_choice(sheet.columns[c].heading) for c in columns)
    if is_asked or len(columns) == 1:
        return
    if 2 * answers.rows_with_a_repeat(sheet, columns) > len(sheet.table.rows):
        raise InputError("most rows repeat a word, so the cells hold answers and not items")
    if len(set(named)) == mentions >= _ENOUGH_MENTIONS:
        cause = "no two agents name the same item, so these cells may not be choices"
        doubt(cause, Remedy({"layout": "matrix"}))


def _doubt_misspelt(sheet: Sheet, names: list[str]) -> None:
    """A slip of the keyboard makes a new item. This finds a letter left out of a long word."""
    known = {name.casefold(): name for name in names if len(name) < 100}
    for text, name in known.items():
        for word in re.finditer(r"[^\W\d]{5,}", text):
            for k in range(*word.span()):
                other = known.get(text[:k] + text[k + 1 :])
                if other and not {key(name), key(other)} <= sheet.clues.capacity_names:
                    cure = f"correct one, or list both in {option('capacities')}"
                    doubt(f"{quote(name)} and {quote(other)} are read as two items; {cure}")
                    return


def _columns(sheet: Sheet) -> list[int]:
    """The columns of choices, best first."""
    places, named = _numbered(sheet), sheet.named("value_columns")
    if named and len(places) < len(named):
        return named
    if not places:
        return _unnumbered(sheet)
    ordered = sorted(places, key=places.__getitem__)
    first = min(places[ordered[0]], 1)
    if [places[c] for c in ordered] != list(range(first, first + len(ordered))) and not named:
        headings = listing("column", map(sheet.label, ordered))
        remedy = remedies.naming(sheet, "value_columns", ordered, "if these are the choices")
        raise Refusal(f"{headings} do not count 1, 2, 3", remedy)
    return ordered


def _unnumbered(sheet: Sheet) -> list[int]:
    """Every column that does not describe the agent."""
    if sheet.options.id_column is None and not any(map(words.heads_agents, sheet.header or ())):
        raise Refusal(
            "the first column could name agents or their first choices",
            remedies.naming(sheet, "id_column", [0], "for agents"),
            Remedy({"id_column": "none"}, "for choices"),
        )
    ids = agents.id_columns(sheet, sheet.free)
    columns = [
        c
        for c in sheet.free
        if c not in ids
        and not words.is_personal(sheet.columns[c].heading)
        and not sheet.columns[c].is_time
    ]
    if not columns:
        raise InputError("no column holds choices")
    return columns
