"""Lines that are off the scale which the others share, such as ages beside ratings from 1 to 5.

A popular item is higher than the rest too. What sets a stranger apart is a wide gap, or numbers
past an end of the scale that all the other lines reach and none exceeds.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isclose
from statistics import median_low

from exactmarket.readers.evidence.lines import UNLIKELY, Line, decimal_places, filled

_MOST_STRANGERS = 4  # of one kind; they would hide each other if judged one at a time
# Gaps between a line's median and the end of the common scale, in lengths of that scale from 0:
_SMALL_GAP = 0.5  # enough if many cells and lines bear it out
_WIDE_GAP = 2  # enough if the other lines share their scale
_VERY_WIDE_GAP = 3  # enough if they vary at all
_VAST_GAP = 20  # enough even if all agents are alike
_MANY_LINES = 3
_NARROW = 1 / 8  # of the spread of a typical line
_ENOUGH_CELLS = 6  # to show a spread, or that only whole numbers are in use


@dataclass(frozen=True)
class _Profile:
    index: int
    numbers: Sequence[float]  # in rising order
    places: int

    @property
    def spread(self) -> float:
        return self.numbers[-1] - self.numbers[0]

    def mirrored(self) -> "_Profile":
        return _Profile(self.index, [-number for number in reversed(self.numbers)], self.places)


class _Scale:
    """What some lines have in common.

    They *share* the scale if a typical line covers half of it. It has a *ceiling* if half of them
    reach its very top, and it is *closed* if most of them reach both ends.
    """

    def __init__(self, lines: Sequence[_Profile]) -> None:
        self.low = min(line.numbers[0] for line in lines)
        self.high = max(line.numbers[-1] for line in lines)
        self.length = self.high - self.low
        self.places = max(line.places for line in lines)
        self.lines = len(lines)
        self.cells = sum(len(line.numbers) for line in lines)
        self.typical_spread = median_low(line.spread for line in lines)
        self.is_shared = 2 * self.typical_spread >= self.length > 0
        reaching = sum(line.numbers[-1] == self.high for line in lines)
        self.has_ceiling = self.is_shared and reaching >= max(2, len(lines) / 2)
        spanning = sum(line.spread == self.length for line in lines)
        self.is_closed = self.length > 0 and spanning >= max(_MANY_LINES, 2 * len(lines) / 3)

    def is_surprised(self, line: _Profile, odd_cells: int) -> bool:
        """Whether so many odd cells would hardly all fall into one line by chance."""
        share = len(line.numbers) / (len(line.numbers) + self.cells)
        return bool(share**odd_cells * (self.lines + 1) <= UNLIKELY)


def find_strangers(lines: Sequence[Line], *, by_spread: bool) -> dict[int, str]:
    """The lines that are off the common scale, each with the reason."""
    profiles = []
    for index, line in enumerate(lines):
        if len(numbers := sorted(filled(line))) > 1:
            profiles.append(_Profile(index, numbers, decimal_places(set(numbers))))
    mirrored = [profile.mirrored() for profile in profiles]
    found: dict[int, str] = {}

    def look(
        among: list[_Profile],
        oddness: Callable[[_Profile], float],
        is_off: Callable[[_Profile, _Scale], bool],
        reason: str,
    ) -> None:
        ordered = sorted((line for line in among if line.index not in found), key=oddness)
        for count in range(min(_MOST_STRANGERS, len(ordered) // 2, len(ordered) - 2), 0, -1):
            suspects, scale = ordered[-count:], _Scale(ordered[:-count])
            if all(is_off(line, scale) for line in suspects):
                found.update({line.index: reason for line in suspects})
                return

    # Twice, since a stranger of one kind can hide one of another.
    for _ in range(2):
        known = len(found)
        look(profiles, _highest, _is_above, "lies above the scale of the others")
        look(mirrored, _highest, _is_above, "lies below the scale of the others")
        look(profiles, lambda line: line.places, _is_finer, "has decimals that the others lack")
        if by_spread:
            look(profiles, lambda line: -line.spread, _is_narrow, "varies far less than the others")
        if len(found) == known:
            break
    return found


def _highest(line: _Profile) -> float:
    return line.numbers[-1]


def _is_above(line: _Profile, scale: _Scale) -> bool:
    length_from_zero = max(scale.high, 0) - min(scale.low, 0)
    if not scale.length:
        return False
    gap = (median_low(line.numbers) - scale.high) / length_from_zero
    if gap >= _VAST_GAP or (scale.typical_spread and gap >= _VERY_WIDE_GAP):
        return True
    if scale.is_shared and gap >= _WIDE_GAP:
        return True
    beyond = sum(number > scale.high for number in line.numbers)
    is_apart = scale.is_shared and scale.lines >= _MANY_LINES and gap >= _SMALL_GAP
    least_step = 10.0**-scale.places
    overshoots = line.numbers[-1] - scale.high >= max(2 * least_step, scale.length / 3)
    is_telling = scale.is_closed or is_apart or (scale.has_ceiling and overshoots)
    return is_telling and scale.is_surprised(line, beyond)


def _is_finer(line: _Profile, scale: _Scale) -> bool:
    finer = sum(round(number, scale.places) != number for number in line.numbers)
    if 2 * finer < len(line.numbers):
        return False
    # Some people give half points, but hardly anyone gives 3.47 where all others give whole ones.
    is_computed = scale.places == 0 and line.places > 1 and finer > 1
    return (is_computed and scale.cells >= _ENOUGH_CELLS) or scale.is_surprised(line, finer)


def _is_narrow(line: _Profile, scale: _Scale) -> bool:
    if len(line.numbers) < _ENOUGH_CELLS or not scale.is_shared:
        return False
    commonest, times = Counter(line.numbers).most_common(1)[0]
    loved_or_shunned = not scale.low < commonest < scale.high and 4 * times >= 3 * len(line.numbers)
    return line.spread <= _NARROW * scale.typical_spread and not loved_or_shunned


def strays(line: Line, others: Sequence[Line]) -> bool:
    """Whether any number lies outside the range of the others, which is weak evidence alone."""
    own, rest = filled(line), [number for other in others for number in filled(other)]
    return bool(own and rest) and (min(own) < min(rest) or max(own) > max(rest))


def outside_the_budget(columns: Sequence[Line]) -> int | None:
    """The column without which every row has the same sum, as points or a ranking do."""
    rows = list({row for row in zip(*columns, strict=True) if any(row)})
    different = {number for row in rows for number in filled(row)}
    if len(columns) < 3 or len(rows) < 3:
        return None
    # A sum hits a given number no more often than a cell does.
    if len(columns) * (1 / len(different)) ** (len(rows) - 1) > UNLIKELY:
        return None
    sums = [sum(filled(row)) for row in rows]
    for c in range(len(columns)):
        budget = sums[0] - (rows[0][c] or 0)
        spent = (total - (row[c] or 0) for total, row in zip(sums, rows, strict=True))
        if all(isclose(amount, budget) for amount in spent):
            ways_to_spend = {row[:c] + row[c + 1 :] for row in rows}
            if len(ways_to_spend) >= 3 and len({row[c] for row in rows}) > 1:
                return c
    return None
