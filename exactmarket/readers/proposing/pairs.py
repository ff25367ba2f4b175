"""The recipe for a table with a row for each pair: which columns hold agent, item and value."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, groupby, permutations

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.layouts.roster import EITHER_ANSWER
from exactmarket.readers.names import key
from exactmarket.readers.notes import Hint, Refusal
from exactmarket.readers.proposing import cells, direction, people
from exactmarket.readers.proposing.proposal import (
    IGNORED,
    MOST_WORDS,
    Column,
    Number,
    Proposal,
    filled,
    sample,
)
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_FEW_COLUMNS, _MOST_COLUMNS = 6, 16  # of a table whose columns are all tried as agents and ranks
_MOST_WAYS = 3
_ENOUGH_AGENTS = 4


def fits(p: Proposal) -> bool:
    if "item_column" in p.recipe:
        return True
    if sum(words.asks_for_choice(p.heading(c)) for c in p.free) > 1:
        return False  # beside a first and a second choice, "Course" says something about her
    items = [p.columns[c] for c in p.free if words.heads_items(p.heading(c))]
    if items and p.table.width > 2 and _fits_around(p, items[0]):
        return True
    if _fits_as_a_triple(p):
        return True
    _refuse_ranked_pairs(p)
    return False


def _refuse_ranked_pairs(p: Proposal) -> None:
    """In a wider table, or with an entry of its own on every row, some other rule will ask."""
    columns = [p.columns[c] for c in p.free if p.columns[c].answers and not p.columns[c].is_time]
    columns = [own for own in columns if own.repeats or not words.says(own.heading, words.SERIAL)]
    is_narrow = 2 < len(columns) <= _FEW_COLUMNS and all(column.repeats for column in columns)
    if is_narrow and (hints := as_ranked_pairs(p)):
        cause = "a column counts 1, 2, … for each entry of another, as an agent's ranks do"
        raise Refusal(cause, *hints, Hint({"layout": "matrix"}, "if each row is an agent"))


def as_ranked_pairs(p: Proposal) -> list[Hint]:
    """Whatever the headings, the rows may be pairs if one column counts 1, 2, … for each agent."""
    columns = [c for c in p.free if p.columns[c].repeats and not p.columns[c].is_time]
    if len(columns) > _MOST_COLUMNS:
        return []
    # Of several columns that identify an agent, the likeliest comes first. Text is, for items too.
    columns.sort(key=lambda c: (not words.heads_agents(p.heading(c)), not p.columns[c].is_text))
    for agent, rank in permutations(columns, 2):
        if not _counts_for_each(p, agent, rank):
            continue
        who, place = p.columns[agent], p.columns[rank]
        rest = [c for c in columns if not any(_follows(p.columns[c], own) for own in (who, place))]
        for size in (1, 2):  # the item is in one column, or else in two
            every = combinations(rest, size)
            ways = (way for way in every if _tell_rows_apart([who, *(p.columns[c] for c in way)]))
            when = "if each row is a pair with those columns, and 1 is best"
            roles = (
                {"id_column": [agent], "item_column": [*way], "value_columns": [rank]}
                for way in ways
            )
            if typed := [{name: p.typed(found) for name, found in own.items()} for own in roles]:
                return [Hint({**own, "ranks": True}, when) for own in typed[:_MOST_WAYS]]
    return []


def _counts_for_each(p: Proposal, agent: int, rank: int) -> bool:
    if (
        "1" not in map(key, p.columns[rank].answers)
        or len(p.columns[agent].answers) < _ENOUGH_AGENTS
    ):
        return False
    answers: dict[str, list[Number]] = {}
    for name, number in zip(p.columns[agent].cells, p.numbers(rank), strict=True):
        answers.setdefault(name, []).append(number or 0)
    ranked = [own for own in answers.values() if own[1:] and direction.is_strict_ranking(own)]
    return len(ranked) >= max(_ENOUGH_AGENTS, len(answers) / 2)


def _follows(column: Column, other: Column) -> bool:
    """Whether the other column's entry settles this one's."""
    return _combinations([column, other]) == _combinations([other])


def _fits_as_a_triple(p: Proposal) -> bool:
    if not (triple := _triple(p)) or not set(triple) <= set(p.free):
        return False
    agent, item, value = (p.columns[c] for c in triple)
    if value.is_worded and _are_bids_in_words(agent, item, value):
        return True
    if value.is_text or (p.table.width > len(triple) and not agent.repeats):
        return False
    if agent.is_text and item.is_text:
        return agent.repeats or item.repeats
    if not _are_pairs(agent, item):
        return False
    if agent.is_text:  # a name on every few rows is no agent's whole answer
        return True
    raise Refusal(
        "the rows could be agents, or triples of agent, item and value",
        Hint({"layout": "matrix"}, "for agents"),
        Hint({"layout": "long"}, "for triples"),
    )


def _triple(p: Proposal) -> list[int]:
    """The columns of a table that has just three, apart from any times."""
    columns = [c for c in range(p.table.width) if p.table.width == 3 or not p.columns[c].is_time]
    return columns if len(columns) == 3 else []


def _fits_around(p: Proposal, item: Column) -> bool:
    """A heading such as "Course" may also be an item's name, or say what an agent studies."""
    others = [p.columns[c] for c in (*p.free, *p.named("id_column"))]
    index, texts = p.columns[0], [column for column in others if column.is_text]
    if p.table.is_frame and texts == [index] and not index.repeats:
        return False  # numbers alone, beside an index of names
    others = [column for column in others if column is not item and column.heading]
    valued = [c for c in others if _holds_values(c) and not words.is_corner(c.heading)]
    is_said = any(words.says(column.heading, words.VALUE) for column in valued)
    repeats = any(column.repeats for column in others if column not in valued)
    if len(valued) != 1:
        return is_said and repeats
    return len(others) > 1 and (is_said or repeats or item.is_text)


def _holds_values(column: Column) -> bool:
    in_words = column.texts > 0 and words.are_answers(column.answers)
    return column.is_numeric or (in_words and words.says(column.heading, words.VALUE))


def _are_bids_in_words(agent: Column, item: Column, bid: Column) -> bool:
    """Whether three columns hold agents, items and bids such as "yes", rather than two choices."""
    is_choice = words.asks_for_choice(bid.heading) or bid.answers.keys() & item.answers.keys()
    return not is_choice and agent.repeats and item.repeats and _tell_rows_apart([agent, item])


def _combinations(columns: Sequence[Column]) -> int:
    """How many different rows these columns have."""
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def _tell_rows_apart(columns: Sequence[Column]) -> bool:
    """Nine in ten of them, since a few pairs may be answered twice."""
    return 10 * _combinations(columns) >= 9 * len(columns[0].cells)


def _are_pairs(first: Column, second: Column) -> bool:
    """Whether two columns list each pair once: all of a grid, or many, agent by agent."""
    rows, agents, items = len(first.cells), len(first.answers), len(second.answers)
    if rows < 4 or min(agents, items) < 2 or _combinations([first, second]) < rows:
        return False
    is_grouped = sum(1 for _ in groupby(first.cells)) == agents
    return agents * items == rows or (is_grouped and rows >= max(6, 2 * agents))


def propose(p: Proposal) -> list[str]:
    ids, item, value = _roles(p)
    p.remarks.note(
        f"a row per pair, with its agent, item and value in {p.listed([ids[0], item, value])}"
    )
    item_columns = p.named("item_column") or [item]
    p.decide("item_column", item_columns, "the items", "by its heading or its place")
    p.decide("value_columns", [value], "the values", "by its heading or its place")
    marks = [c for c in p.free if p.role(c) is None and words.says(p.heading(c), words.CONFLICT)]
    marks = p.named("conflict_column") or ([] if p.recipe.get("ignore_constraints") else marks)
    p.decide("conflict_column", marks, "bars", "its heading says so")
    p.ignore_the_rest()
    rows = range(len(p.table.rows))
    names, item_on = (
        people.require_agents(p, ids, rows),
        people.require_names(p, item_columns, rows),
    )
    people.tell_namesakes_apart(p, ids, rows, before=value, has_pairs=True)
    _require_whole_items(p, ids, item_columns)
    p.take_rows(rows, "pairs", "each has an agent, an item and a value")

    rows_of: dict[str, list[int]] = {}
    for r, name in enumerate(names):
        rows_of.setdefault(name, []).append(r)
    items, codes = list(dict.fromkeys(item_on)), cells.codes_in(p, [value])
    line = p.numbers(value, but=codes)
    cells.require_values(p, rows, [value])
    _doubt_lost_words(p, ids, item, value)
    answers = [filled([line[r] for r in own]) for own in sample(list(rows_of.values()))]
    direction.settle(p, [value], answers, len(items), codes)
    cells.doubt_spellings(p, [value], codes)
    cells.doubt_hidden(p, rows, [])
    for name in rows_of:
        if words.hints_at_capacities(name) and len(words.tokens(name)) == 1:
            p.remarks.note(
                f"{quote(name)} is read as an agent (capacities go in {option('capacities')})"
            )
    return items


def _require_whole_items(p: Proposal, ids: Sequence[int], items: Sequence[int]) -> None:
    """If many pairs come twice, a further column, such as the day, may be part of the item."""
    pair = [p.columns[c] for c in (*ids, *items)]
    unused = [c for c in p.free if p.role(c) == IGNORED and not p.columns[c].is_time]
    if "duplicates" in p.recipe or p.decided.get("identity_columns") or not unused:
        return
    parts = [] if _tell_rows_apart(pair) else [c for c in unused if p.columns[c].repeats]
    if parts := [c for c in parts if _combinations([*pair, p.columns[c]]) == len(p.table.rows)]:
        hints = [
            p.naming("item_column", sorted([c, *items]), "if both make the item") for c in parts
        ]
        raise Refusal(
            "many pairs are on several rows",
            *hints,
            *(replace(h, usually="") for h in EITHER_ANSWER),
        )


def _roles(p: Proposal) -> tuple[Sequence[int], int, int]:
    """The columns of the agent, the item and the value: by option, by heading, or in that order."""
    triple = _triple(p)
    item, value = next(iter(p.named("item_column")), None), p.one("value_columns")
    free = [c for c in p.free if c != value and (c in triple or not triple)]
    if item is None:
        item = _headed_item(p, [c for c in free if words.heads_items(p.heading(c))])
    if value is None:
        value = _value_column(p, [c for c in free if c != item])
    rest = [c for c in free if c not in (item, value)]
    is_said = "id_column" in p.recipe or any(words.heads_agents(p.heading(c)) for c in rest)
    if triple and not is_said:
        p.decide("id_column", ids := rest[:1], "the agents' names", "it comes first")
    else:
        ids = people.choose_names(p, rest)
    rest = [c for c in rest if c not in ids]
    if ids and item is None:
        item = _item_column(p, ids, rest)
    if ids and item is not None and value is None:
        value = _only_one(p, _answers_in_words(p, ids, item, rest))
    if not ids or item is None or value is None or len({*ids, item, value}) < len(ids) + 2:
        keywords = ", ".join(map(option, ("id_column", "item_column", "value_columns")))
        raise InputError(f"a row per agent and item needs its three columns named: {keywords}")
    return ids, item, value


def _headed_item(p: Proposal, headed: Sequence[int]) -> int | None:
    """The items' names rather than their ids, unless two items have one name."""
    if (item := min(headed, key=lambda c: not p.columns[c].is_text, default=None)) is None:
        return None
    for c in (c for c in headed if words.mentions(p.heading(c), words.SERIAL | {"code"})):
        names, ids = p.columns[item], p.columns[c]
        if len(names.answers) < len(ids.answers) == _combinations([names, ids]):
            return c
    return item


def _value_column(p: Proposal, free: Sequence[int]) -> int | None:
    columns = {c: p.columns[c] for c in free if not words.is_corner(p.heading(c))}
    valued = [c for c, column in columns.items() if column.numbers or _holds_values(column)]
    valued = [c for c in valued if not words.says(p.heading(c), words.CONFLICT)]
    if said := [c for c in valued if words.says(p.heading(c), words.VALUE)]:
        return _only_one(p, said)
    if not (triple := _triple(p)):
        return _only_one(p, [c for c in valued if p.heading(c)])
    in_words = triple[2] in columns and _are_bids_in_words(*(p.columns[c] for c in triple))
    return triple[2] if in_words and p.columns[triple[2]].is_text else max(valued, default=None)


def _only_one(p: Proposal, found: Sequence[int]) -> int | None:
    if len(found) > 1:
        hints = [p.naming("value_columns", [c], "if it holds the values") for c in found[:4]]
        raise Refusal(f"{p.listed(found)} could each hold the values", *hints)
    return found[0] if found else None


def _item_column(p: Proposal, ids: Sequence[int], rest: Sequence[int]) -> int | None:
    """The only column left, or else the only one whose texts recur, but seldom for one agent."""
    if len(rest) > 1:
        names = [p.columns[c] for c in ids]
        rest = [c for c in rest if p.columns[c].is_text and p.columns[c].repeats]
        rest = [c for c in rest if _tell_rows_apart([*names, p.columns[c]])]
    return rest[0] if len(rest) == 1 else None


def _answers_in_words(
    p: Proposal, ids: Sequence[int], item: int, among: Sequence[int]
) -> list[int]:
    """Columns of a few words that belong to the pair, and not to its agent or its item alone."""
    sides = [p.columns[c] for c in ids], [p.columns[item]]

    def holds_answers(column: Column) -> bool:
        is_usual = 2 * column.texts > len(column.cells) and column.repeats
        if not is_usual or len(column.answers) > MOST_WORDS or column.is_time:
            return False
        return all(_combinations([*side, column]) > _combinations(side) for side in sides)

    return [c for c in among if holds_answers(p.columns[c])]


def _doubt_lost_words(p: Proposal, ids: Sequence[int], item: int, value: int) -> None:
    """Beside bids in words, the only numbers may be something else, such as an age."""
    if p.values or words.says(p.heading(value), words.VALUE):
        return
    if worded := _answers_in_words(p, ids, item, [c for c in p.free if p.role(c) == IGNORED]):
        hints = [
            p.naming("value_columns", [c], "if it holds the values") for c in (worded[0], value)
        ]
        p.remarks.warn(
            f"{p.place(None, worded[0])} may hold answers in words, but is ignored", *hints
        )
