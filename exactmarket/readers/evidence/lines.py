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
