"""Lines that are off the scale which the others share, such as ages beside ratings from 1 to 5.

A popular item is higher than the rest too. What sets a *stranger* apart is a gap that is wide for
how little the others differ, or numbers past an end of the scale that all the others reach.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb, exp, lgamma, log, pi, sqrt
from operator import attrgetter
from statistics import fmean, median_low

from exactmarket.readers.evidence.lines import UNLIKELY, Line, decimal_places, filled

_MOST_STRANGERS = 4  # of one kind; they would hide each other if judged one at a time
# Gaps between a line and the end of the common scale, in lengths of that scale from 0:
_SMALL_GAP = 0.25  # the least that counts
_BEYOND_A_FULL_SCALE = 0.75  # enough for a whole line, if many cells share the scale
_CLEAR_GAP = 1  # enough beside very many lines
_WIDE_GAP = 2  # enough if the other lines share their scale
_VERY_WIDE_GAP = 3  # enough if they vary at all
_VAST_GAP = 20  # enough even if all agents are alike
_LIKE_YEARS = 1 / 200  # a spread, for the size of the numbers
_MANY_LINES, _MANY_CELLS = 3, 20
_NARROW = 1 / 8  # of the spread of a typical line
_MINUTE = 1 / 10  # of the lowest level among the others
_ENOUGH_CELLS = 6  # to show a spread
_LEAST_DEVIATION = 0.05  # of the logarithms of the lines' tops, however well they agree
_MOST_FREEDOM = 8  # degrees, so that the tails stay heavy however many lines there are


@dataclass(frozen=True)
class _Profile:
    index: int
    numbers: Sequence[float]  # in rising order
    places: int

    @property
    def top(self) -> float:
        return self.numbers[-1]

    @property
    def spread(self) -> float:
        return self.top - self.numbers[0]

    @cached_property
    def level(self) -> float:
        """The mean of its numbers."""
        return fmean(self.numbers)

    @cached_property
    def body(self) -> float:
        """Its level without the highest cell, which may be one strong wish."""
        return fmean(self.numbers[:-1])

    @cached_property
    def noise(self) -> float:
        """The variance that its level owes to the scatter of its own cells."""
        return _variance(self.numbers) / len(self.numbers)

    def mirrored(self) -> "_Profile":
        return _Profile(self.index, [-number for number in reversed(self.numbers)], self.places)


class _Scale:
    """What some lines have in common, beside a few suspects.

    They *share* the scale if a typical line covers half of it. It has a *ceiling* if half of them
    reach its very top, and it is *closed* if most of them reach both ends.
    """

    def __init__(self, lines: Sequence[_Profile], suspects: int) -> None:
        self.lines, self.suspects = lines, suspects
        self.ways_to_pick = comb(len(lines) + suspects, suspects)
        self.low = min(line.numbers[0] for line in lines)
        self.cells = sum(len(line.numbers) for line in lines)
        *_, second, self.high = sorted(number for line in lines for number in line.numbers[-2:])
        if self.cells >= _MANY_CELLS and self.high > 2 * second > 0:
            self.high = second  # one strong wish makes no scale
        self.length = self.high - self.low
        self.places = max(line.places for line in lines)
        self.is_in_fractions = median_low(line.places for line in lines) > 1
        self.typical_spread = median_low(line.spread for line in lines)
        self.varies = any(line.spread for line in lines)
        self.is_shared = 2 * self.typical_spread >= self.length > 0
        reaching = sum(line.top == self.high for line in lines)
        self.has_ceiling = self.is_shared and reaching >= max(2, len(lines) / 2)
        spanning = sum(line.spread == self.length for line in lines)
        self.is_closed = self.length > 0 and spanning >= max(_MANY_LINES, 2 * len(lines) / 3)

    @cached_property
    def is_in_halves(self) -> bool:
        numbers = {number for line in self.lines for number in line.numbers}
        return all((2 * number).is_integer() for number in numbers)

    def sure_gap(self, line: _Profile) -> float:
        """The more lines keep to the scale, the less likely is a real one far beyond it."""
        if not self.varies and not line.spread:
            return _VAST_GAP
        widest = _WIDE_GAP if self.is_shared else _VERY_WIDE_GAP
        return max(_CLEAR_GAP, widest * min(1, _MANY_LINES / len(self.lines)))

    def gap_to(self, number: float) -> float:
        """How far the number lies above the scale, in lengths of that scale from 0."""
        return (number - self.high) / (max(self.high, 0) - min(self.low, 0))

    def is_far_below(self, number: float) -> bool:
        """Whether the scale ends well below it. A few lines may agree by chance, and need more."""
        return self.gap_to(number) >= max(_SMALL_GAP, 2 / len(self.lines))

    def is_surprised(self, line: _Profile, odd_cells: int) -> bool:
        """Whether so many odd cells would hardly all fall into one line by chance."""
        share = len(line.numbers) / (len(line.numbers) + self.cells)
        return bool(share**odd_cells * (len(self.lines) + 1) <= UNLIKELY)


def find_strangers(lines: Sequence[Line], *, by_spread: bool) -> dict[int, str]:
    """The lines that are off the common scale, each with the reason."""
    profiles = []
    for index, line in enumerate(lines):
        if len(numbers := sorted(filled(line))) > 1:
            profiles.append(_Profile(index, numbers, decimal_places(set(numbers))))
    # Zeros throughout are below no scale: it is an item that nobody wants, or no answer.
    wanted = [profile for profile in profiles if any(profile.numbers)]
    mirrored = [profile.mirrored() for profile in wanted]
    found: dict[int, str] = {}

    def look(
        among: list[_Profile],
        oddness: Callable[[_Profile], float],
        is_off: Callable[[_Profile, _Scale], bool],
        reason: str,
    ) -> None:
        ordered = sorted((line for line in among if line.index not in found), key=oddness)
        for count in range(min(_MOST_STRANGERS, len(ordered) // 2, len(ordered) - 2), 0, -1):
            suspects, scale = ordered[-count:], _Scale(ordered[:-count], count)
            if all(is_off(line, scale) for line in suspects):
                found.update({line.index: reason for line in suspects})
                return

    # Twice, since a stranger of one kind can hide one of another, and so can one strong wish.
    for height in (attrgetter("top"), attrgetter("body")):
        look(profiles, height, _is_above, "lies above the scale of the others")
        look(mirrored, height, _is_above, "lies below the scale of the others")
        look(wanted, lambda line: -line.top, _is_minute, "is minute beside the others")
        look(profiles, lambda line: line.places, _is_finer, "has decimals that the others lack")
        if by_spread:
            look(profiles, lambda line: -line.spread, _is_narrow, "varies far less than the others")
    return found


def _is_above(line: _Profile, scale: _Scale) -> bool:
    if not scale.length:
        return False
    return _is_plainly_above(line, scale) or _is_too_high_for_chance(line, scale)


def _is_plainly_above(line: _Profile, scale: _Scale) -> bool:
    """By a wide gap; or by a smaller one, if it also holds another kind of number."""
    if scale.gap_to(line.body) >= scale.sure_gap(line):
        return True
    is_whole_beside_fractions = not line.places and scale.is_in_fractions
    if is_whole_beside_fractions and line.body > scale.high and line.top > scale.high + 1:
        return True
    is_all_beyond = scale.gap_to(line.numbers[0]) >= _BEYOND_A_FULL_SCALE
    if is_all_beyond and scale.is_shared and scale.cells >= _MANY_CELLS and scale.suspects == 1:
        return True
    is_like_years = 0 < line.spread <= _LIKE_YEARS * line.level
    return is_like_years and line.numbers[0] > scale.high


def _is_too_high_for_chance(line: _Profile, scale: _Scale) -> bool:
    """By its top, by its level, or by how many of its cells pass the end of the scale."""
    if scale.suspects > 1 and len(scale.lines) < 3 * scale.suspects:
        return False  # the lower part of any table looks even beside the upper part
    chance = _chance_of_its_top(line, scale)
    if len(line.numbers) > 2:  # two cells show too little of their noise
        chance = min(chance, _chance_of_its_level(line, scale))
    if chance * scale.ways_to_pick <= UNLIKELY:
        return True
    if scale.is_far_below(line.top):
        passes_an_end = scale.has_ceiling or scale.is_closed
    else:
        passes_an_end = scale.is_closed and scale.suspects == 1
    beyond = sum(number > scale.high for number in line.numbers)
    return passes_an_end and scale.is_surprised(line, beyond)


def _chance_of_its_level(line: _Profile, scale: _Scale) -> float:
    """That a line is so high on average, where the others' levels differ only by their noise."""
    levels = [other.level for other in scale.lines]
    noise = fmean(other.noise for other in scale.lines)
    are_even = noise > 0 and _variance(levels) <= 3 * noise
    return _tail(line.level, levels, noise) if are_even and scale.is_far_below(line.body) else 1


def _chance_of_its_top(line: _Profile, scale: _Scale) -> float:
    """That a line reaches so many times as high as the others. One stray cell does not count."""
    tops, top = [other.top for other in scale.lines if other.top > 0], line.numbers[-2]
    if len(tops) < 2 or not scale.is_far_below(top):
        return 1
    return _tail(log(top), list(map(log, tops)), _LEAST_DEVIATION**2)


def _tail(number: float, others: Sequence[float], least_variance: float) -> float:
    """The chance that one more draw like the others is at least this number, by Student's t.

    With f degrees of freedom, the tail beyond t is at most the density at t times (f + t²) / (f t).

    >>> round(_tail(5.8, [-1, 1, -1, 1], least_variance=0), 3)
    0.006
    """
    k, f = len(others), min(len(others), _MOST_FREEDOM)
    t = (number - fmean(others)) / sqrt(max(_variance(others), least_variance) * (1 + 1 / k))
    at_zero = exp(lgamma((f + 1) / 2) - lgamma(f / 2)) / sqrt(f * pi)
    return float(at_zero * (1 + t * t / f) ** ((1 - f) / 2) / t) if t > 1 else 1


def _variance(numbers: Sequence[float]) -> float:
    mean = fmean(numbers)
    return sum((number - mean) * (number - mean) for number in numbers) / (len(numbers) - 1)


def _is_minute(line: _Profile, scale: _Scale) -> bool:
    """Such as a year of study beside sums of money. An item that few want would have zeros."""
    least_level = min(other.level for other in scale.lines)
    is_positive = line.numbers[0] > 0 and len(line.numbers) >= _ENOUGH_CELLS
    return is_positive and line.top <= _MINUTE * least_level


def _is_finer(line: _Profile, scale: _Scale) -> bool:
    if line.places <= scale.places:
        return False
    if scale.is_in_halves and line.places > 1:
        # Some people give half or quarter points, but hardly anyone gives 3.47.
        finer = [number for number in line.numbers if not (4 * number).is_integer()]
        if line.spread and 2 * len(finer) >= len(line.numbers):
            return True
    finer = [number for number in line.numbers if round(number, scale.places) != number]
    is_usual = len(set(finer)) > 1 and 2 * len(finer) >= len(line.numbers)
    return is_usual and scale.is_surprised(line, len(finer))


def _is_narrow(line: _Profile, scale: _Scale) -> bool:
    """An item that all love, or all shun, is narrow too, but it lies at an end of the scale."""
    if len(line.numbers) < _ENOUGH_CELLS or not scale.is_shared:
        return False
    margin = _NARROW * scale.length
    is_middling = scale.low + margin < line.level < scale.high - margin
    return is_middling and line.spread <= _NARROW * scale.typical_spread


def strays(line: Line, others: Sequence[Line]) -> bool:
    """Whether any number lies outside the range of the others, which is weak evidence alone."""
    own, rest = filled(line), [number for other in others for number in filled(other)]
    return bool(own and rest) and (min(own) < min(rest) or max(own) > max(rest))
