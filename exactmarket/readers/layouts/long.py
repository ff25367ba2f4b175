"""A row for each pair of an agent and an item."""

from collections.abc import Sequence
from itertools import groupby

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.rows import SparseRow
from exactmarket.readers import words
from exactmarket.readers.evidence.lines import Line, filled
from exactmarket.readers.files.bounds import require_pairs
from exactmarket.readers.layouts import agents, cell_values, codes, direction, oddities, remedies
from exactmarket.readers.layouts.sheet import Column, Sheet
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.names import Register
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural, quote

_NO_CONFLICT = {"no", "n", "false", "0"}


def fits(sheet: Sheet) -> bool:
    if sheet.named("item_column"):
        return True
    free = [sheet.columns[c] for c in sheet.free]
    items = [column for column in free if words.heads_items(column.heading)]
    if items and sheet.table.width > 2 and _fits_around(sheet, items[0]):
        return True
    if not (triple := _triple(sheet)) or not set(triple) <= set(sheet.free):
        return False
    agent, item, value = (sheet.columns[c] for c in triple)
    if value.is_worded and _are_bids_in_words(agent, item, value):
        return True
    if value.is_text or (sheet.table.width > len(triple) and not agent.repeats):
        return False
    if agent.is_text and item.is_text:
        return agent.repeats or item.repeats
    if not _are_pairs(agent, item):
        return False
    if agent.is_text:  # a name on every few rows is no agent's whole answer
        return True
    raise Refusal(
        "the rows could be agents, or triples of agent, item and value",
        Remedy({"layout": "matrix"}, "for agents"),
        Remedy({"layout": "long"}, "for triples"),
    )


def _triple(sheet: Sheet) -> list[int]:
    """The columns of a table that has just three, apart from any times."""
    columns = list(range(sheet.table.width))
    if len(columns) > 3:
        columns = [c for c in columns if not sheet.columns[c].is_time]
    return columns if len(columns) == 3 else []


def _fits_around(sheet: Sheet, item: Column) -> bool:
    """A heading such as "Course" may also be an item's name, or say what an agent studies."""
    others = [sheet.columns[c] for c in (*sheet.free, *sheet.named("id_column"))]
    index, texts = sheet.columns[0], [column for column in others if column.is_text]
    if sheet.clues.is_frame and texts == [index] and not index.repeats:
        return False  # numbers alone, beside an index of names
    others = [column for column in others if column is not item and column.heading]
    valued = [c for c in others if _holds_values(c) and not words.is_corner(c.heading)]
    named = any(words.says(column.heading, words.VALUE) for column in valued)
    repeats = any(column.repeats for column in others if column not in valued)
    if len(valued) != 1:
        return named and repeats
    return len(others) > 1 and (named or repeats or item.is_text)


def _holds_values(column: Column) -> bool:
    in_words = column.texts > 0 and words.are_answers(column.answers)
    return column.numbers > column.texts or (in_words and words.says(column.heading, words.VALUE))


def _are_bids_in_words(agent: Column, item: Column, bid: Column) -> bool:
    """Whether three columns hold agents, items and bids such as "yes", rather than two choices."""
    is_apart = bid.answers.keys().isdisjoint(item.answers) and not words.asks_for_choice(
        bid.heading
    )
    return is_apart and agent.repeats and item.repeats and _are_distinct(agent, item)


def _are_distinct(first: Column, second: Column) -> bool:
    return len(set(zip(first.cells, second.cells, strict=True))) == len(first.cells)


def _are_pairs(first: Column, second: Column) -> bool:
    """Whether two columns list each pair once: all of a grid, or many, agent by agent."""
    rows, agent_count, item_count = len(first.cells), len(first.answers), len(second.answers)
    if rows < 4 or min(agent_count, item_count) < 2 or not _are_distinct(first, second):
        return False
    is_grouped = sum(1 for _ in groupby(first.cells)) == agent_count
    return agent_count * item_count == rows or (is_grouped and rows >= max(6, 2 * agent_count))


def read(sheet: Sheet) -> Draft:
    sheet.options.refuse(list(AGENT_COLUMNS.values()), "a row per agent and item")
    if sheet.options.duplicates == "keep":
        keep = option("duplicates", "keep")
        raise InputError(f"{keep} does not apply to a row per agent and item")
    ids, item, value = _roles(sheet)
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


def _roles(sheet: Sheet) -> tuple[Sequence[int], int, int]:
    """The columns of the agent, the item and the value: by option, by heading, or in that order."""
    columns, triple = sheet.columns, _triple(sheet)
    item, value = sheet.one("item_column"), sheet.one("value_columns")
    free = [c for c in sheet.free if c != value and (c in triple or not triple)]
    if item is None:
        headed = [c for c in free if words.heads_items(columns[c].heading)]
        item = min(headed, key=lambda c: not columns[c].is_text, default=None)
    if value is None:
        value = _value_column(sheet, [c for c in free if c != item])
    rest = [c for c in free if c not in (item, value)]
    is_headed = any(words.heads_agents(columns[c].heading) for c in rest)
    if triple and not is_headed and sheet.options.id_column is None:
        ids = rest[:1]
        sheet.take(ids, "the agents' names", "it comes first")
    else:
        ids = agents.id_columns(sheet, rest)
    if item is None and len(rest := [c for c in rest if c not in ids]) == 1:
        item = rest[0]
    if not ids or item is None or value is None or len({*ids, item, value}) < len(ids) + 2:
        keywords = ", ".join(map(option, ("id_column", "item_column", "value_columns")))
        raise InputError(f"a row per agent and item needs its three columns named: {keywords}")
    return ids, item, value


def _value_column(sheet: Sheet, free: Sequence[int]) -> int | None:
    columns = {c: sheet.columns[c] for c in free if not words.is_corner(sheet.columns[c].heading)}
    valued = [c for c, column in columns.items() if column.numbers or _holds_values(column)]
    valued = [c for c in valued if not words.says(columns[c].heading, words.CONFLICT)]
    if named := [c for c in valued if words.says(columns[c].heading, words.VALUE)]:
        found = named
    elif triple := _triple(sheet):
        in_words = triple[2] in columns and _are_bids_in_words(*(sheet.columns[c] for c in triple))
        found = triple[2:] if in_words and columns[triple[2]].is_text else valued[-1:]
    else:
        found = [c for c in valued if columns[c].heading]
    if len(found) > 1:
        choices = [remedies.naming(sheet, "value_columns", [c]) for c in found[:4]]
        labels = listing(sheet.table.units[1], map(sheet.label, found))
        raise Refusal(f"{labels} could each hold the values", *choices)
    return found[0] if found else None
