"""Answers that number the items 1, 2, 3, …, as ranks do and ratings seldom would."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from math import comb, prod

from exactmarket.readers.evidence.lines import UNLIKELY, Line, filled, sample

Answer = Collection[float]  # the numbers that one agent gave

_ENOUGH_RANKINGS = 3
_RANKING_SHARE = 0.8  # people skip or repeat a rank, so not every answer need be a ranking
_TIED_BY_CHANCE = 1 / 4  # about the most often that ratings have a lone 1 and a lone 2 as lowest
_EXPECTED_REPEATS = 4  # so many that their absence is no coincidence
_MOST_CHOICES = 20


def is_ranking(answer: Answer) -> bool:
    return sorted(answer) == [*range(1, len(answer) + 1)]


def ranking_lengths(answers: Iterable[Answer]) -> list[int]:
    """How many items each ranking has, if nearly every answer is 1, 2, …, k in some order.

    >>> ranking_lengths([[2, 1], [], [1, 3, 2]]), ranking_lengths([[2, 1], [5, 3, 2]])
    ([2, 3], [])
    """
    given = [answer for answer in answers if answer]
    lengths = [len(answer) for answer in given if is_ranking(answer)]
    return lengths if len(lengths) >= _RANKING_SHARE * len(given) else []


def beyond_ticks(lengths: Iterable[int]) -> int:
    """How many of these rankings have several items. A lone 1 may just be a tick."""
    return sum(length > 1 for length in lengths)


def are_often_rankings(answers: Sequence[Answer]) -> bool:
    """Whether most answers are rankings, perhaps with ties, and more than ratings would give.

    However people rate k items, at most k! of k^k answers are rankings.

    >>> are_often_rankings([[1, 2, 3, 4, 5], [2, 1, 5, 3, 4], [5, 4, 2, 3, 1], [1, 1, 4, 4, 5]])
    True
    """
    given = list(dict.fromkeys(tuple(answer) for answer in sample(answers) if len(answer) > 2))
    if not given:
        return False
    k = min(map(len, given))
    strict_by_chance = prod(place / k for place in range(1, k + 1))
    for test, chance in ((is_ranking, strict_by_chance), (_is_tied_ranking, _TIED_BY_CHANCE)):
        hits = sum(map(test, given))
        if 2 * hits > len(given) and comb(len(given), hits) * chance**hits <= UNLIKELY:
            return True
    return False


def _is_tied_ranking(answer: Answer) -> bool:
    """Whether it counts 1, 2, … and then gives all the other items one last place."""
    ahead = [number for number in answer if number < max(answer)]
    return is_ranking(answer) or (len(ahead) > 1 and is_ranking(ahead))


def outside_the_rankings(columns: Sequence[Line]) -> int | None:
    """The first or last column, if the rows are rankings without it, and are not with it."""

    def are_rankings(kept: Sequence[Line]) -> bool:
        lengths = ranking_lengths([filled(row) for row in zip(*kept, strict=True)])
        return beyond_ticks(lengths) >= _ENOUGH_RANKINGS

    if len(columns) < 4 or are_rankings(columns):
        return None
    # Zeros throughout are an item that all put last.
    if any(columns[0]) and are_rankings(columns[1:]):
        return 0
    return len(columns) - 1 if any(columns[-1]) and are_rankings(columns[:-1]) else None


def are_picks(answers: Sequence[Answer]) -> bool:
    """Whether the numbers are picked from a pool, as those of items are, and so never repeat.

    Values would: two columns agree in a row as often as any two of their cells do.
    """
    longest = max(map(len, answers), default=0)
    pool = {number for answer in answers for number in answer}
    if not 1 < longest < len(pool) or longest > _MOST_CHOICES:
        return False
    if any(len(set(answer)) < len(answer) for answer in answers):
        return False
    full = [answer for answer in answers if len(answer) == longest]
    columns = map(Counter, zip(*full, strict=True))
    agreeing = sum(a[number] * b[number] for a, b in combinations(columns, 2) for number in a)
    return agreeing / len(full) >= _EXPECTED_REPEATS and all(n.is_integer() for n in pool)
