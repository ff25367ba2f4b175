"""A row for each pair of an agent and an item."""

from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.rows import SparseRow
from exactmarket.readers import words
from exactmarket.readers.evidence.lines import Line, filled
from exactmarket.readers.files.bounds import require_pairs
from exactmarket.readers.layouts import (
    agents,
    cell_values,
    codes,
    direction,
    oddities,
    pair_columns,
    remedies,
)
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.names import Register
from exactmarket.readers.notes import Refusal, doubt, note
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural, quote

_NO_CONFLICT = {"no", "n", "false", "0"}


def read(sheet: Sheet) -> Draft:
    sheet.options.refuse(list(AGENT_COLUMNS.values()), "a row per agent and item")
    if sheet.options.duplicates == "keep":
        keep = option("duplicates", "keep")
        raise InputError(f"{keep} does not apply to a row per agent and item")
    ids, item, value = pair_columns.roles(sheet)
    roles = listing(sheet.table.units[1], map(sheet.label, (ids[0], item, value)))
    note(f"a row per pair, with its agent, item and value in {roles}")
    for keyword, c, taken_for in (
        ("item_column", item, "items"),
        ("value_columns", value, "values"),
    ):
        why = sheet.why_named(keyword) if sheet.named(keyword) else "by its heading or its place"
        sheet.take([c], f"the {taken_for}", why)
    conflicts = _conflicts(sheet, [*ids, item, value])
    sheet.ignore_the_rest()
    pair_columns.doubt_lost_words(sheet, ids, item, value)
    agent_names, item_names, rows_of = _pairs(sheet, ids, item)
    direction.require_by_headings(sheet, [value])
    nines = codes.codes_in(sheet, [value])
    line = codes.without(sheet, nines).line(value)
    answers = [filled([line[r] for r in rows.values()]) for rows in rows_of]
    direction.require_by_numbers(sheet, answers, len(item_names))
    _doubt_summaries(sheet, line, rows_of, agent_names, item_names)
    codes.doubt_codes(sheet, nines, [value])
    cell_values.doubt_thousands(sheet, [value])
    cell_values.doubt_hidden(sheet, range(len(line)), [])
    sheet.take_rows(range(len(line)), "pairs", "each has an agent, an item and a value")

    def entries(rows: dict[int, int]) -> DraftRow:
        listed: dict[int, Entry | None] = {}
        for j, r in rows.items():
            entry = BARRED if r in conflicts else cell_values.value(sheet, r, value)
            if entry is not None:
                listed[j] = entry
        return SparseRow(len(item_names), listed, None)

    def place(i: int, j: int) -> str:
        if j in rows_of[i]:
            return sheet.place(rows_of[i][j], value)
        return f"agent {quote(agent_names[i])} has no row for item {quote(item_names[j])}"

    rows, ranked = list(map(entries, rows_of)), bool(sheet.options.ranks)
    # Where people list only what they want, the capacities may name items that nobody does.
    lists_wishes = sheet.options.has("missing") or sheet.clues.blank_is_zero
    return Draft(
        rows, agent_names, item_names, place, ranked=ranked, open_ended=ranked or lists_wishes
    )


def _pairs(
    sheet: Sheet, ids: Sequence[int], item: int
) -> tuple[list[str], list[str], list[dict[int, int]]]:
    """The agents, the items, and for each agent the row of the table that has each item."""
    all_rows, rule = range(len(sheet.table.rows)), sheet.options.duplicates
    agent_of, item_of = (
        agents.names_in(sheet, ids, all_rows),
        agents.names_in(sheet, [item], all_rows),
    )
    who, what = Register(), Register()
    rows_of: list[dict[int, int]] = []
    repeated = []
    for r, (agent, item_name) in enumerate(zip(agent_of, item_of, strict=True)):
        i, j = who.add(agent), what.add(item_name)
        if i == len(rows_of):
            agents.require_agent(sheet, r, agent)
            if words.hints_at_capacities(agent) and len(words.tokens(agent)) == 1:
                note(
                    f"{quote(agent)} is read as an agent (capacities go in {option('capacities')})"
                )
            rows_of.append({})
        if (earlier := rows_of[i].setdefault(j, r)) == r:
            continue
        if rule is None:
            raise Refusal(
                f"{sheet.table.place(earlier)} and {sheet.table.place(r)} both give the value of "
                f"{quote(who.names[i])} for {quote(what.names[j])}",
                *agents.EITHER_ANSWER,
            )
        rows_of[i][j] = earlier if rule == "first" else r
        repeated.append(r if rule == "first" else earlier)
    agents.note_repeats(sheet, sorted(repeated))
    require_pairs(len(who.names), len(what.names))
    return who.names, what.names, rows_of


def _doubt_summaries(
    sheet: Sheet,
    values: Line,
    rows_of: Sequence[dict[int, int]],
    agent_names: Sequence[str],
    item_names: Sequence[str],
) -> None:
    """A matrix that was melted into pairs brings its totals along, as an agent or an item."""
    if any(len(rows) < len(item_names) for rows in rows_of):
        return
    by_agent = [[rows[j] for j in range(len(item_names))] for rows in rows_of]
    by_item = list(map(list, zip(*by_agent, strict=True)))
    for kind, names, groups in (("agent", agent_names, by_agent), ("item", item_names, by_item)):
        lines = [[values[r] for r in rows] for rows in groups]
        for k, oddity in oddities.summaries(lines, names, may_settle=False).items():
            if not all(map(sheet.is_kept, groups[k])):
                doubt(
                    f"the {kind} {quote(names[k])} {oddity.reason}",
                    remedies.skipping(sheet, groups[k], "to leave it out"),
                    remedies.keeping(sheet, groups[k], "to confirm it"),
                )


def _conflicts(sheet: Sheet, used: Sequence[int]) -> set[int]:
    """The rows that a column headed "conflict" marks."""
    rows: set[int] = set()
    for c in sheet.free if not sheet.options.ignore_constraints else ():
        column = sheet.columns[c]
        if c not in used and words.says(column.heading, words.CONFLICT):
            marks = {text for text in column.answers if text.lower() not in _NO_CONFLICT}
            rows |= {r for r, text in enumerate(column.cells) if text in marks}
            sheet.take([c], "bars", "its heading says so")
            note(f"{plural(len(rows), 'pair')} barred by {sheet.place(None, c)}")
    return rows
