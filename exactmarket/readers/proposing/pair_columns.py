"""Which columns would hold agent, item and value, if each row of a table were a pair.

An agent is on several rows, and her items tell those rows apart. That needs no headings.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, groupby

from exactmarket.readers import words
from exactmarket.readers.names import key
from exactmarket.readers.notes import Hint
from exactmarket.readers.proposing import direction
from exactmarket.readers.proposing.proposal import MOST_WORDS, Column, Fit, Number, Proposal

_MOST_COLUMNS = 16  # of a table whose columns are all tried
_MOST_WAYS = 2  # for the agent, and for the value
_ENOUGH_AGENTS = 4


def different(columns: Sequence[Column]) -> int:
    """How many different rows these columns have."""
    return len(set(zip(*(column.cells for column in columns), strict=True)))


def tell_rows_apart(columns: Sequence[Column]) -> bool:
    """Nine in ten of them, since a few pairs may be answered twice."""
    return 10 * different(columns) >= 9 * len(columns[0].cells)


def follows(column: Column, others: Sequence[Column]) -> bool:
    """Whether the other columns' entries settle this one's."""
    return different([column, *others]) == different(others)


def is_grouped(column: Column, strays: float = 0) -> bool:
    """Whether equal entries stand together, but for this share of them."""
    return sum(1 for _ in groupby(column.cells)) <= (1 + strays) * len(column.answers)


def hints(p: Proposal) -> Iterator[tuple[Fit, Hint]]:
    columns = [c for c in p.free if len(p.columns[c].answers) > 1]
    columns = [c for c in columns if 2 * p.columns[c].filled > len(p.table.rows)]
    if len(columns) > _MOST_COLUMNS or any(_names_each_row(p.columns[c]) for c in columns):
        return
    # Any column of a small table may seem to be grouped, and one id for each row may be an agent's.
    is_plain = len(columns) <= 3 or not any(p.columns[c].is_distinct for c in columns)
    fewest_signs = 1 if len(columns) <= 3 else 2 if is_plain else 3
    agents = [own for own in _agents(p, columns) if own[0] >= fewest_signs]
    for passed, (signs, agent, rank) in enumerate(agents[:_MOST_WAYS]):
        who = p.columns[agent]
        rest = [c for c in columns if not follows(p.columns[c], [who])]
        said = [c for c in rest if words.mentions(p.heading(c), words.VALUE | words.PRIORITY)]
        said = [c for c in said if _may_hold_values(p.columns[c])]
        valued = said if rank is None else [rank]
        labels = [c for c in rest if c not in valued]
        if rank is not None:  # or else a copy of the ranks would pass for the items
            labels = [c for c in labels if not follows(p.columns[c], [p.columns[rank]])]
        readings: list[Hint] = []
        for item in _items(p, who, labels):
            readings += _readings(p, agent, item, valued or rest, is_ranked=rank is not None)
            if valued and different([who, *(p.columns[c] for c in item)]) == len(who.cells):
                break
        for k, hint in enumerate(readings):
            steps_down = passed + (k > 0) + (signs < 3 < len(columns))
            yield (Fit.LIKELY, Fit.POSSIBLE, Fit.UNLIKELY)[min(steps_down, 2)], hint


def are_ranked(p: Proposal) -> bool:
    """Whether some column counts 1, 2, … for each entry of another, and a third names items."""
    return any(rank is not None for _, _, rank in _agents(p, p.free)) and any(hints(p))


def _names_each_row(column: Column) -> bool:
    is_text = column.is_text and not column.is_time and tell_rows_apart([column])
    return is_text and not words.mentions(column.heading, words.SERIAL | words.ITEM | words.ASIDE)


def _agents(p: Proposal, columns: Sequence[int]) -> list[tuple[int, int, int | None]]:
    """How many signs speak for each column, the column, and any that holds her ranks."""
    found: list[tuple[int, int, int | None]] = []
    named_first = sorted(columns, key=lambda c: not p.columns[c].is_text)
    for c in named_first:
        who = p.columns[c]
        if who.is_time or 4 * len(who.answers) > 3 * who.filled:
            continue
        alike = (p.columns[k] for _, k, _ in found if len(p.columns[k].answers) == len(who.answers))
        if any(follows(who, [other]) for other in alike):
            continue  # her id beside her name
        rank = next((k for k in columns if k != c and _counts_for_each(p, c, k)), None)
        signs = 3 * (rank is not None) + 2 * words.mentions(who.heading, words.PERSON - words.NAME)
        signs += words.heads_agents(who.heading) + is_grouped(who, strays=1 / 4) + (c == columns[0])
        signs -= 2 * words.mentions(who.heading, words.ITEM | words.VALUE)
        found.append((signs, c, rank))
    most = max((signs for signs, _, _ in found), default=0)
    return sorted((own for own in found if own[0] >= most - 1), key=lambda own: -own[0])


def _counts_for_each(p: Proposal, agent: int, rank: int) -> bool:
    if not p.columns[rank].is_numeric or "1" not in map(key, p.columns[rank].answers):
        return False
    answers: dict[str, list[Number]] = {}
    for name, number in zip(p.columns[agent].cells, p.numbers(rank), strict=True):
        answers.setdefault(name, []).append(number or 0)
    ranked = [own for own in answers.values() if own[1:] and direction.is_strict_ranking(own)]
    return len(ranked) >= max(_ENOUGH_AGENTS, len(answers) / 2)


def _items(p: Proposal, who: Column, columns: Sequence[int]) -> list[tuple[int, ...]]:
    """The likeliest column for the item, and the likeliest two, such as a day and a shift."""
    columns = [c for c in columns if p.columns[c].is_text or not tell_rows_apart([p.columns[c]])]
    merits = {}
    for way in (*combinations(columns, 1), *combinations(columns, 2)):
        own = [p.columns[c] for c in way]
        if 4 * (pairs := different([who, *own])) >= 3 * len(who.cells):  # some may answer twice
            headed = sum(words.mentions(column.heading, words.ITEM) for column in own)
            texts = sum(column.is_text for column in own)
            merits[way] = 10 * pairs >= 9 * len(who.cells), -len(way), headed, texts, pairs
    best_first = sorted(merits, key=merits.__getitem__, reverse=True)
    return [way for k, way in enumerate(best_first) if len(way) not in map(len, best_first[:k])]


def _may_hold_values(column: Column) -> bool:
    is_label = words.mentions(column.heading, words.SERIAL | words.ITEM)
    is_label = column.is_time or (is_label and not words.mentions(column.heading, words.VALUE))
    return not is_label and (column.is_numeric or len(column.answers) <= MOST_WORDS)


def _readings(
    p: Proposal, agent: int, item: Sequence[int], among: Sequence[int], *, is_ranked: bool
) -> Iterator[Hint]:
    roles = {"id_column": p.typed([agent]), "item_column": p.typed(item)}
    about_it = [p.columns[c] for c in item]
    others = (c for c in among if c not in item and _may_hold_values(p.columns[c]))
    values = among if is_ranked else [c for c in others if not follows(p.columns[c], about_it)]
    for c in ([c for c in values if p.columns[c].is_numeric] or values)[:_MOST_WAYS]:
        fields, when = {**roles, "value_columns": p.typed([c])}, "if each row is such a pair"
        ranks = Hint({**fields, "ranks": True}, f"{when}, with 1 best")
        scores = Hint({**fields, "ranks": False}, f"{when}, the higher the better")
        if not p.columns[c].is_numeric:
            yield Hint(fields, when)
        elif is_ranked or words.mentions(p.heading(c), words.RANK | words.PRIORITY | words.ORDER):
            yield from (ranks, scores)
        else:
            yield from (scores, ranks) if "1" in p.columns[c].answers else (scores,)
    if is_ranked or any(words.mentions(p.heading(c), words.VALUE) for c in values):
        return
    if len(p.columns[agent].answers) * different(about_it) > len(p.table.rows):  # or all list all
        yield Hint({**roles, "ticks": True}, "if each row is one of her wishes, all equal")
    if is_grouped(p.columns[agent]) and not values:
        yield Hint({**roles, "value_columns": "none"}, "if her rows are her choices, best first")
