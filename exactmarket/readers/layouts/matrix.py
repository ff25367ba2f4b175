"""Agents down and items across, as in a spreadsheet or a form's export."""

from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.market.rows import SparseRow
from exactmarket.readers import words
from exactmarket.readers.evidence.lines import filled
from exactmarket.readers.layouts import (
    agent_rows,
    agents,
    cell_values,
    codes,
    direction,
    item_columns,
    remedies,
    shape,
)
from exactmarket.readers.layouts.labels import like_labels
from exactmarket.readers.layouts.sheet import ITEM, Sheet
from exactmarket.readers.markets.draft import Draft, DraftRow, numbered
from exactmarket.readers.notes import Refusal
from exactmarket.wording import quote


def read(sheet: Sheet) -> Draft:
    named = sheet.named("value_columns")
    if clash := sorted(set(named) - set(sheet.free)):
        raise InputError(f"{sheet.place(None, clash[0])} is named by two options")
    ids = agents.id_columns(
        sheet, [c for c in sheet.free if c not in named and _may_name(sheet, c)]
    )
    shape.require_agents_down_by_labels(sheet, ids)
    columns = named or item_columns.candidates(sheet, ids)
    nines = codes.codes_in(sheet, columns)
    judged = codes.without(sheet, nines)
    labels = agent_rows.labels(sheet, ids, columns)
    rows, capacity_row = agent_rows.candidates(sheet, labels, columns)

    # A row of totals would blur the scale of each column, and an extra column that of each row.
    # So the rows are judged first for the time being, and again once the items are known.
    odd_rows = agent_rows.odd_rows(judged, labels, columns, rows)
    items, doubtful = columns, list[int]()
    if not named:
        plain_rows = [r for r in rows if r not in odd_rows]
        items, doubtful = item_columns.choose(judged, ids, columns, plain_rows)
        agents.require_no_hidden_ids(sheet, ids, items)
    sure = [c for c in items if c not in doubtful] or items
    if sure != columns:
        odd_rows = agent_rows.odd_rows(judged, labels, sure, rows)
    rows = agent_rows.choose(sheet, labels, rows, odd_rows)

    sheet.take(items, ITEM, sheet.why_named("value_columns") if named else "it holds values")
    sheet.ignore_the_rest()
    direction.require_by_headings(sheet, items)
    plain_rows = [r for r in rows if r not in odd_rows]
    lines = [[line[r] for r in plain_rows] for line in map(judged.line, sure)]
    answers = [filled(answer) for answer in zip(*lines, strict=True)]
    shape.require_agents_down_by_numbers(sheet, ids, lines, answers)
    shape.require_values(sheet, sure, answers)
    direction.require_by_numbers(sheet, answers, len(sure))
    codes.doubt_codes(sheet, nines, items)
    cell_values.doubt_thousands(sheet, items)
    cell_values.doubt_hidden(sheet, rows, items)

    rows, names = agents.roster(sheet, ids, rows)
    parts = agents.parts(sheet, rows)
    if capacity_row is not None:
        parts["capacities"] = agent_rows.capacities_in(sheet, capacity_row, items)
    elif not sheet.clues.is_frame:
        agent_rows.note_possible_capacities(sheet, labels, rows)

    def place(i: int, j: int) -> str:
        return f"{sheet.place(rows[i], items[j])}, agent {quote(names[i])}"

    item_names = _item_names(sheet, items)
    shape.doubt_second_table(sheet, rows, names, item_names)
    entries = [_entries(sheet, r, items) for r in rows]
    return Draft(entries, names, item_names, place, parts, ranked=bool(sheet.options.ranks))


def _may_name(sheet: Sheet, c: int) -> bool:
    """A frame's numbers are values, unless they are plainly ids or its index holds no names."""
    column, index = sheet.columns[c], sheet.columns[0]
    if not sheet.clues.is_frame or column.is_text or not column.heading:
        return True
    if column.repeats and sheet.options.duplicates is None:
        return False
    if not index.is_text or index.is_time or index.repeats or not all(index.cells):
        return True
    others = [other.cells for other in sheet.columns if other is not column]
    return words.mentions(column.heading, words.SERIAL) or like_labels(column.cells, others)


def _entries(sheet: Sheet, r: int, items: Sequence[int]) -> DraftRow:
    found = (cell_values.value(sheet, r, c) for c in items)
    listed = {j: entry for j, entry in enumerate(found) if entry is not None}
    return SparseRow(len(items), listed, None)


def _item_names(sheet: Sheet, columns: Sequence[int]) -> list[str]:
    if sheet.header is None:
        return numbered("I", len(columns))
    names = [sheet.header[c] for c in columns]
    grids = [parts for name in names if (parts := words.grid(name))]
    if len(grids) == len(names) == len({item for _, item in grids}):
        names = [item for _, item in grids]
    seen: dict[str, int] = {}
    for c, name in zip(columns, names, strict=True):
        if not name:
            rows = [r for r, text in enumerate(sheet.columns[c].cells) if text]
            # In a few rows only, it is a stray separator, which has shifted their other cells too.
            cures = [remedies.ignoring(sheet, [c])] * (len(rows) == len(sheet.table.rows) > 1)
            cause = "a number under no heading; look for a stray separator"
            raise Refusal(f"{sheet.table.place(rows[0] if rows else 0, c)}: {cause}", *cures)
        if seen.setdefault(name, c) != c:
            is_copy = sheet.columns[c].cells == sheet.columns[seen[name]].cells
            cures = [remedies.ignoring(sheet, [c], "if it is only a copy")] * is_copy
            cause = "repeats an item, and each needs a name of its own"
            raise Refusal(f"{sheet.place(None, c)} {cause}", *cures)
    return names
