"""A line of numbers, and the simplest things that it can show."""

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd
from typing import TypeAlias, TypeVar

Line: TypeAlias = Sequence[float | None]
_Thing = TypeVar("_Thing")

UNLIKELY = 1e-3  # a coincidence with less chance than this is worth a warning
_MOST_PLACES = 10
_SAMPLE = 100
_ENOUGH_RANKINGS = 3
_RANKING_SHARE = 0.8  # people skip or repeat a rank, so not every answer need be a ranking


def filled(line: Line) -> list[float]:
    return [number for number in line if number is not None]


def sample(things: Sequence[_Thing]) -> Sequence[_Thing]:
    """Enough of them, evenly spread, to show what they are like."""
    return things[:: 1 + len(things) // _SAMPLE]


def decimal_places(numbers: Collection[float]) -> int:
    """The fewest places in which all the numbers can be written.

    >>> decimal_places([3.0, 2.5, 0.25])
    2
    """
    for places in range(_MOST_PLACES):
        if all(round(number, places) == number for number in numbers):
            return places
    return _MOST_PLACES


def in_steps(numbers: Collection[float]) -> dict[float, int]:
    """Each number as a multiple of their *step*, the largest unit that goes into them all.

    >>> in_steps([0.5, 2.0, 3.5])
    {0.5: 1, 2.0: 4, 3.5: 7}
    """
    unit = 10 ** decimal_places(numbers)
    wholes = {number: round(Fraction(number) * unit) for number in numbers}
    step = gcd(*wholes.values()) or 1
    return {number: whole // step for number, whole in wholes.items()}


def is_running_number(line: Line) -> bool:
    """Whether each cell holds one more than the cell before it."""
    numbers = filled(line)
    if len(numbers) < len(line) or not numbers or not numbers[0].is_integer():
        return False
    return all(after == before + 1 for before, after in pairwise(numbers))


def ranking_lengths(answers: Sequence[Collection[float]]) -> list[int]:
    """How many items each ranking has, if nearly every answer is 1, 2, …, k in some order.

    >>> ranking_lengths([[2, 1], [], [1, 3, 2]]), ranking_lengths([[2, 1], [5, 3, 2]])
    ([2, 3], [])
    """
    given = [answer for answer in answers if answer]
    lengths = [len(answer) for answer in given if sorted(answer) == [*range(1, len(answer) + 1)]]
    return lengths if len(lengths) >= _RANKING_SHARE * len(given) else []


def outside_the_rankings(columns: Sequence[Line]) -> int | None:
    """The first or last column, if the rows are rankings without it, and are not with it."""

    def are_rankings(kept: Sequence[Line]) -> bool:
        lengths = ranking_lengths([filled(row) for row in zip(*kept, strict=True)])
        return sum(length > 1 for length in lengths) >= _ENOUGH_RANKINGS

    if len(columns) < 4 or are_rankings(columns):
        return None
    # Zeros throughout are an item that all put last.
    if any(columns[0]) and are_rankings(columns[1:]):
        return 0
    return len(columns) - 1 if any(columns[-1]) and are_rankings(columns[:-1]) else None
