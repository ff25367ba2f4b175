"""A row for each agent, whose cells name her first, second and later choices.

The choices have a column each, or stand in one cell, as in "Kiln;Loom;Press;".
"""

from collections.abc import Sequence

from exactmarket.market.rows import SparseRow
from exactmarket.readers import legends, words
from exactmarket.readers.files.bounds import require_pairs
from exactmarket.readers.layouts import (
    agents,
    cell_values,
    choice_columns,
    chosen_items,
    lists,
    remedies,
    shape,
)
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.names import Register
from exactmarket.readers.notes import Refusal, Remedy, note
from exactmarket.readers.options import with_blank
from exactmarket.wording import quote


def fits(sheet: Sheet) -> bool:
    numbered = [sheet.columns[c] for c in choice_columns.numbered(sheet)]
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


def read(sheet: Sheet) -> Draft:
    columns = choice_columns.choose(sheet)
    ids = agents.id_columns(sheet, [c for c in sheet.free if c not in columns])
    mark = lists.mark_of(sheet.columns[columns[0]]) if len(columns) == 1 else None
    why = sheet.why_named("value_columns") if sheet.named("value_columns") else "it names items"
    for k, c in enumerate(columns):
        sheet.take([c], "a ranking in one cell" if mark else f"choice {k + 1}", why)
    sheet.ignore_the_rest()
    if mark:
        _require_best_first(sheet, columns[0])
    chosen_items.require_in_columns(sheet, columns)
    rows, names = agents.roster(sheet, ids, range(len(sheet.table.rows)))
    for r, name in zip(rows, names, strict=True):
        agents.require_agent(sheet, r, name)
    cell_values.doubt_hidden(sheet, rows, columns)

    def place_of_choice(r: int, rank: int) -> str:
        return sheet.place(r, columns[0 if mark else rank - 1])

    items = Register()
    keeps_first = sheet.options.first_mention or sheet.options.duplicates == "first"
    rankings: list[dict[int, Entry | None]] = []
    cells = ([sheet.table.rows[r][c] for c in columns] for r in rows)
    written = [lists.split(texts[0], mark) if mark else texts for texts in cells]
    for r, texts in zip(rows, written, strict=True):
        ranks: dict[int, Entry | None] = {}
        for rank, text in enumerate(texts, 1):
            if sheet.is_blank(text) or ranks.setdefault(items.add(text), rank) == rank:
                continue
            if not keeps_first:
                cause = f"{place_of_choice(r, rank)}: {quote(text)} is chosen twice"
                raise Refusal(cause, *_cures_for_twice(sheet, text, written))
            note("an item that is chosen twice keeps its better place")
        rankings.append(ranks)
    require_pairs(len(rows), len(items.names))
    note("the cells name choices, best first")
    chosen_items.doubt_names(sheet, items.names, is_one_each=max(map(len, rankings)) == 1)
    shape.doubt_second_table(sheet, rows, names, items.names)

    def place(i: int, j: int) -> str:
        return place_of_choice(rows[i], int(rankings[i][j] or 1))

    entries: list[DraftRow] = [SparseRow(len(items.names), ranks, None) for ranks in rankings]
    parts = agents.parts(sheet, rows)
    return Draft(entries, names, items.names, place, parts, ranked=True, open_ended=True)


def _require_best_first(sheet: Sheet, c: int) -> None:
    is_confirmed = sheet.options.has("value_columns")
    if not is_confirmed and legends.lists_worst_first(sheet.columns[c].heading):
        raise Refusal(
            f"{sheet.place(None, c)} seems to list the worst first; if so, reverse its lists",
            remedies.choosing(sheet, [c], "if the best comes first after all"),
        )


def _cures_for_twice(sheet: Sheet, text: str, written: Sequence[Sequence[str]]) -> list[Remedy]:
    """What no other choice ever follows may be a way of saying "no preference"."""
    is_filler = all(set(own[own.index(text) :]) <= {text, ""} for own in written if text in own)
    as_item = Remedy({"first_mention": True}, "if it is an item, which keeps the better place")
    as_blank = Remedy(with_blank(sheet.options, text), "if it is no answer")
    return [as_blank, as_item] if is_filler else [as_item]
