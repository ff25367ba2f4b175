"""Whether a table has a row for each pair, and which columns hold its agent, item and value."""

from collections.abc import Sequence
from itertools import groupby

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.layouts import agents, remedies
from exactmarket.readers.layouts.sheet import IGNORED, Column, Sheet
from exactmarket.readers.notes import Refusal, Remedy, doubt
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing

_DISTINCT = 0.9  # of the pairs, since a few may be answered twice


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
    return is_apart and agent.repeats and item.repeats and _tell_rows_apart([agent, item])


def _combinations(columns: Sequence[Column]) -> int:
    """How many different rows these columns have."""
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def _tell_rows_apart(columns: Sequence[Column]) -> bool:
    return _combinations(columns) >= _DISTINCT * len(columns[0].cells)


def _are_pairs(first: Column, second: Column) -> bool:
    """Whether two columns list each pair once: all of a grid, or many, agent by agent."""
    rows, agent_count, item_count = len(first.cells), len(first.answers), len(second.answers)
    if rows < 4 or min(agent_count, item_count) < 2 or _combinations([first, second]) < rows:
        return False
    is_grouped = sum(1 for _ in groupby(first.cells)) == agent_count
    return agent_count * item_count == rows or (is_grouped and rows >= max(6, 2 * agent_count))


def roles(sheet: Sheet) -> tuple[Sequence[int], int, int]:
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
    rest = [c for c in rest if c not in ids]
    if ids and item is None:
        item = _item_column(sheet, ids, rest)
    if ids and item is not None and value is None:
        value = _only_one(sheet, _answers_in_words(sheet, ids, item, rest))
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
    return _only_one(sheet, found)


def _only_one(sheet: Sheet, found: Sequence[int]) -> int | None:
    if len(found) > 1:
        choices = [remedies.as_values(sheet, c) for c in found[:4]]
        labels = listing(sheet.table.units[1], map(sheet.label, found))
        raise Refusal(f"{labels} could each hold the values", *choices)
    return found[0] if found else None


def _item_column(sheet: Sheet, ids: Sequence[int], rest: Sequence[int]) -> int | None:
    """The only column left, or else the only one whose texts recur, but seldom for one agent."""
    if len(rest) > 1:
        names = [sheet.columns[c] for c in ids]
        texts = {c: column for c in rest if (column := sheet.columns[c]).is_text and column.repeats}
        rest = [c for c, text in texts.items() if _tell_rows_apart([*names, text])]
    return rest[0] if len(rest) == 1 else None


def _answers_in_words(
    sheet: Sheet, ids: Sequence[int], item: int, among: Sequence[int]
) -> list[int]:
    """Columns of a few words that belong to the pair, and not to its agent or its item alone."""
    sides = [sheet.columns[c] for c in ids], [sheet.columns[item]]

    def holds_answers(column: Column) -> bool:
        is_usual = 2 * column.texts > len(column.cells) and column.repeats
        if not is_usual or len(column.answers) > remedies.MOST_WORDS or column.is_time:
            return False
        return all(_combinations([*side, column]) > _combinations(side) for side in sides)

    return [c for c in among if holds_answers(sheet.columns[c])]


def doubt_lost_words(sheet: Sheet, ids: Sequence[int], item: int, value: int) -> None:
    """Beside bids in words, the only numbers may be something else, such as an age."""
    if sheet.named("value_columns") or words.says(sheet.columns[value].heading, words.VALUE):
        return
    ignored = [c for c in sheet.free if sheet.role(c) == IGNORED]
    if worded := _answers_in_words(sheet, ids, item, ignored):
        doubt(
            f"{sheet.place(None, worded[0])} may hold answers in words, but is ignored",
            remedies.as_values(sheet, worded[0]),
            remedies.as_values(sheet, value),
        )
