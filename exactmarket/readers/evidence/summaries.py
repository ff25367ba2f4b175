"""Lines that sum up others: totals, means, counts, and the largest, smallest or middle values.

Such lines stand at the ends of a table, perhaps beside a few unrelated ones. So every *block* that
is left once a few lines are taken off each end is compared with the lines that were taken off.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from math import fsum, isclose
from statistics import fmean, median

from exactmarket.readers.evidence.lines import UNLIKELY, Line, decimal_places, filled

MARGIN = 4  # the most lines that are taken off one end
_MOST_MISSES = 2  # a total may be out of date, or pass over a cell that is no value
_CHANCE_OF_A_NEW_NUMBER = 0.02  # that a cell hits a given number which no other cell holds
_BEYOND_DOUBT = 1e-4


def _count_of_nonzero(numbers: Sequence[float]) -> int:
    return len(numbers) - numbers.count(0)


# Each with the number of different values that a line needs to be taken for it. Without that,
# everybody's favourite item would pass for the maximum of the others.
_STATISTICS: list[tuple[str, Callable[[Sequence[float]], float], int]] = [
    ("sum", fsum, 1),
    ("mean", fmean, 2),
    ("count", len, 1),
    ("count", _count_of_nonzero, 1),
    ("maximum", max, 3),
    ("minimum", min, 3),
    ("median", median, 3),
]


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
    matches = [
        match
        for block, outside in _blocks(len(lines), claims)
        for match in _matches(lines, block, outside, claims)
    ]
    found: dict[int, Summary] = {}
    matched = {match.line for match in matches}
    for match in sorted(matches, key=lambda match: -len(match.block)):
        if match.line in found and found[match.line].settled:
            continue
        if match.exact and match.statistic in claims[match.line]:
            found[match.line] = Summary(match.statistic, settled=True)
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


def _matches(
    lines: Sequence[Line],
    block: Sequence[int],
    outside: Sequence[int],
    claims: Sequence[Collection[str]],
) -> Iterator[_Match]:
    across: dict[int, list[float]] = {}  # the block's numbers at each position, as far as needed
    for k in outside:
        cells = [(p, number) for p, number in enumerate(lines[k]) if number is not None]
        different = {number for _, number in cells}
        for name, statistic, variety in _STATISTICS:
            if len(different) < (1 if name in claims[k] else variety):
                continue
            rounding = 0.5 * 10.0 ** -decimal_places(different) if name == "mean" else 0
            may_miss = name == "sum" or (name == "mean" and rounding < 0.5)
            allowed_misses = min(_MOST_MISSES, len(cells) // 4) if may_miss else 0
            hits, misses = [], 0
            for p, number in cells:
                if p not in across:
                    across[p] = filled([lines[b][p] for b in block])
                expected = statistic(across[p]) if across[p] else 0
                if isclose(number, expected, abs_tol=rounding + 1e-9):
                    hits.append(p)
                elif (misses := misses + 1) > allowed_misses:
                    break
            else:
                yield _Match(k, name, block, hits, exact=not misses)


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
    seen = set()
    for p in match.hits:
        number, beside = lines[match.line][p], sorted(filled([lines[b][p] for b in match.block]))
        if number is None or not beside or (situation := (number, *beside)) in seen:
            continue  # agents who are alike repeat one coincidence
        seen.add(situation)
        chances = [
            _CHANCE_OF_A_NEW_NUMBER,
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
