"""Lines that sum up others: totals, means, counts, and the largest, smallest or middle values.

Such lines stand at the ends of a table, perhaps beside a few unrelated ones. So every *block* that
is left once a few lines are taken off each end is compared with the lines that were taken off.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import isclose
from statistics import median

from exactmarket.readers.evidence.lines import UNLIKELY, Line, decimal_places, filled

MARGIN = 4  # the most lines that are taken off one end
_MOST_MISSES = 2  # a total may be out of date, or pass over a cell that is no value
_CHANCE_OF_A_NEW_NUMBER = 0.02  # that a cell hits a given number which no other cell holds
_CHANCE_OF_A_FINER_ONE = 0.002  # if that has more decimals than any other cell, too
_BEYOND_DOUBT = 1e-4
_FLOAT_ERROR = 1e-9


def _mean(numbers: Sequence[float]) -> float:
    return sum(numbers) / len(numbers)


def _count_of_nonzero(numbers: Sequence[float]) -> int:
    return len(numbers) - numbers.count(0)


# Each with the number of different values that a line needs to be taken for it. Without that,
# everybody's favourite item would pass for the maximum of the others.
_STATISTICS: list[tuple[str, Callable[[Sequence[float]], float], int]] = [
    ("sum", sum, 1),
    ("mean", _mean, 2),
    ("count", len, 1),
    ("count", _count_of_nonzero, 1),
    ("maximum", max, 3),
    ("minimum", min, 3),
    ("median", median, 3),
]
_ARITHMETIC = {"sum", "mean", "count"}  # a real agent, even one called Max, may be the maximum


@dataclass(frozen=True)
class Summary:
    statistic: str
    settled: bool  # or else it may be a coincidence


@dataclass(frozen=True)
class _Match:
    line: int
    statistic: str
    block: Sequence[int]
    hits: list[int]  # the positions along the line at which it equals the statistic
    exact: bool  # whether it does so wherever it has a number


def find_summaries(lines: Sequence[Line], claims: Sequence[Collection[str]]) -> dict[int, Summary]:
    """The lines that are summaries. `claims` has the statistics that each line's label mentions."""
    outsiders = cache(lambda k: _Outsider(k, lines[k], claims[k]))
    matches: list[_Match] = []
    for block, outside in _blocks(len(lines), claims):
        across = cache(partial(_across, [lines[b] for b in block]))
        for k in outside:
            matches += outsiders(k).matches(block, across)
    found: dict[int, Summary] = {}
    matched = {match.line for match in matches}
    for match in sorted(matches, key=lambda match: -len(match.block)):
        if match.line in found and found[match.line].settled:
            continue
        if match.exact and match.statistic in claims[match.line]:
            found[match.line] = Summary(match.statistic, match.statistic in _ARITHMETIC)
        elif (chance := _chance(lines, match)) <= UNLIKELY / len(_STATISTICS):
            unexplained = len(lines) - len(matched.union(match.block))
            settled = chance <= _BEYOND_DOUBT and _is_decisive(lines, match, unexplained)
            if settled or match.line not in found:
                found[match.line] = Summary(match.statistic, settled)
    return found


def _blocks(
    count: int, claims: Sequence[Collection[str]]
) -> Iterator[tuple[Sequence[int], list[int]]]:
    """Each block, and the lines that may sum it up."""
    for start in range(MARGIN + 1):
        for stop in range(count, count - MARGIN - 1, -1):
            if 2 <= stop - start < count:
                yield range(start, stop), [*range(start), *range(stop, count)]
    # A line whose label says so may stand anywhere.
    claimants = [k for k, claimed in enumerate(claims) if claimed]
    if others := [k for k, claimed in enumerate(claims) if not claimed]:
        yield others, claimants


def _across(block: Sequence[Line], position: int) -> list[float]:
    return filled([line[position] for line in block])


class _Outsider:
    """A line that may sum up a block."""

    def __init__(self, index: int, line: Line, claims: Collection[str]) -> None:
        self.index, self.claims = index, claims
        self.cells = [(p, number) for p, number in enumerate(line) if number is not None]
        different = set(filled(line))
        self.variety, self.places = len(different), decimal_places(different)

    def matches(
        self, block: Sequence[int], across: Callable[[int], list[float]]
    ) -> Iterator[_Match]:
        """`across` gives the block's numbers at a position."""
        for name, statistic, variety in _STATISTICS:
            if self.variety < (1 if name in self.claims else variety):
                continue
            rounding = 0.5 * 10.0**-self.places if name == "mean" else 0
            may_miss = name == "sum" or (name == "mean" and self.places > 0)
            allowed_misses = min(_MOST_MISSES, len(self.cells) // 4) if may_miss else 0
            hits, misses = [], 0
            for p, number in self.cells:
                expected = statistic(across(p)) if across(p) else 0
                if isclose(number, expected, abs_tol=rounding + _FLOAT_ERROR):
                    hits.append(p)
                elif (misses := misses + 1) > allowed_misses:
                    break
            else:
                yield _Match(self.index, name, block, hits, exact=not misses)


def _chance(lines: Sequence[Line], match: _Match) -> float:
    """Roughly how likely an ordinary line is to hit these very numbers."""
    everywhere = Counter(number for b in match.block for number in filled(lines[b]))
    own = filled(lines[match.line])
    if match.statistic == "count" and set(own) <= {
        min(everywhere, default=0),
        max(everywhere, default=0),
    }:
        return 1  # it may be an item that all love, or all shun
    chance = 1.0 if match.exact else float(len(match.hits))  # a miss could be anywhere
    places, seen = decimal_places(everywhere), set()
    for p in match.hits:
        number, beside = lines[match.line][p], sorted(filled([lines[b][p] for b in match.block]))
        if number is None or not beside or (situation := (number, *beside)) in seen:
            continue  # agents who are alike repeat one coincidence
        seen.add(situation)
        chances = [
            _CHANCE_OF_A_NEW_NUMBER if round(number, places) == number else _CHANCE_OF_A_FINER_ONE,
            everywhere[number] / everywhere.total(),
            (beside.count(number) - 1) / len(beside),  # a maximum is always among them
        ]
        if number.is_integer() and beside[0] <= number <= beside[-1]:
            chances.append(1 / (1 + beside[-1] - beside[0]))
            if match.statistic in ("mean", "median"):  # a middling item is often near the mean
                chances.append(1 / (1 + max(own) - min(own)))
        chance *= max(chances)
    return chance


def _is_decisive(lines: Sequence[Line], match: _Match, unexplained: int) -> bool:
    """Whether it sums up most of the table exactly, with numbers that the block could not hold."""
    if not match.exact or len(match.block) < max(3, 2 * unexplained):
        return False
    own = set(filled(lines[match.line]))
    others = {number for b in match.block for number in filled(lines[b])}
    if match.statistic == "mean":
        return decimal_places(own) > decimal_places(others)
    return match.statistic in ("sum", "count") and max(own) > max(others)
