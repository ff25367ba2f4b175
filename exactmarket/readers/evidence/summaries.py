"""Lines that sum up others: totals, means, counts, and the largest, smallest or middle values.

Such lines stand at the ends of a table, perhaps beside a few unrelated ones. So every *block* that
is left once a few lines are taken off each end is compared with the lines that were taken off.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from math import comb, isclose
from statistics import median

from exactmarket.readers.evidence.lines import UNLIKELY, Line, decimal_places, filled
from exactmarket.readers.evidence.ordinary import chance_of
from exactmarket.readers.evidence.scales import strays

MARGIN = 4  # the most lines that are taken off one end
_MOST_MISSES = 2  # a total may be out of date, or pass over a cell that is no value
_RARITY_OF_ROUNDING = 20  # of a mean to whole numbers, which a middling line often hits
_TRIES_WITHIN_RANGE = 3  # since a line in the range of the others may hit any statistic of theirs
_BEYOND_DOUBT = 1e-4
_FLOAT_ERROR = 1e-9


def _mean(numbers: Sequence[float]) -> float:
    return sum(numbers) / len(numbers)


def _count_of_nonzero(numbers: Sequence[float]) -> int:
    return len(numbers) - numbers.count(0)


_STATISTICS: list[tuple[str, Callable[[Sequence[float]], float]]] = [
    ("sum", sum),
    ("mean", _mean),
    ("count", len),
    ("count", _count_of_nonzero),
    ("maximum", max),
    ("minimum", min),
    ("median", median),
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
    misses: int  # at how many others it has a number
    is_rounded_to_wholes: bool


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
        if not match.misses and match.statistic in claims[match.line]:
            found[match.line] = Summary(match.statistic, match.statistic in _ARITHMETIC)
            continue
        unexplained = len(lines) - len(matched.union(match.block))
        chance = _chance(lines, match)
        # Each line that the block passes over gives chance several more tries.
        tries = MARGIN**unexplained
        may_hit_any = match.statistic != "count" and chance <= UNLIKELY
        if may_hit_any and not strays(lines[match.line], [lines[b] for b in match.block]):
            tries *= _TRIES_WITHIN_RANGE
        if chance * tries <= UNLIKELY:
            settled = chance <= _BEYOND_DOUBT and _is_decisive(lines, match, unexplained)
            if settled or match.line not in found:
                found[match.line] = Summary(match.statistic, settled)
    return found


def find_subtotals(rows: Sequence[Line]) -> list[int]:
    """The rows that each sum up those since the one before, if there are several.

    >>> find_subtotals([[1, 2], [3, 1], [4, 3], [2, 2], [5, 0], [1, 1], [8, 3]])
    [2, 6]
    """
    found: list[int] = []
    start, sums = 0, [0.0] * len(rows[0]) if rows else []
    for r, row in enumerate(rows):
        is_sum = all(isclose(number or 0, total) for number, total in zip(row, sums, strict=True))
        if is_sum and r - start > 1 and sum(map(bool, row)) > 1:
            found.append(r)
            start, sums = r + 1, [0.0] * len(row)
        else:
            sums = [total + (number or 0) for number, total in zip(row, sums, strict=True)]
    return found if len(found) > 1 else []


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
        self.is_zero, self.places = not any(line), decimal_places(set(filled(line)))

    def matches(
        self, block: Sequence[int], across: Callable[[int], list[float]]
    ) -> Iterator[_Match]:
        """`across` gives the block's numbers at a position."""
        for name, statistic in _STATISTICS:
            # Zeros throughout are an item that nobody wants, unless the label says otherwise.
            if not self.cells or (self.is_zero and name not in self.claims):
                continue
            rounding = 0.5 * 10.0**-self.places if name == "mean" else 0
            may_miss = name == "sum" or (name == "mean" and self.places > 0)
            allowed_misses = min(_MOST_MISSES, len(self.cells) // 4) if may_miss else 0
            hits, misses, is_rounded = [], 0, False
            for p, number in self.cells:
                expected = statistic(across(p)) if across(p) else 0
                if isclose(number, expected, abs_tol=rounding + _FLOAT_ERROR):
                    hits.append(p)
                    is_rounded |= not isclose(number, expected)
                elif (misses := misses + 1) > allowed_misses:
                    break
            else:
                yield _Match(self.index, name, block, hits, misses, is_rounded and not self.places)


def _chance(lines: Sequence[Line], match: _Match) -> float:
    """How likely an ordinary line is to hit these very numbers."""
    hits = set(match.hits)
    line = [number if p in hits else None for p, number in enumerate(lines[match.line])]
    ways_to_miss = comb(len(hits) + match.misses, match.misses)
    block = [lines[b] for b in match.block]
    if match.is_rounded_to_wholes and min(len(block), len(set(filled(line)))) < 3:
        return 1  # almost any line in the middle of the scale would do
    if match.statistic == "count" and len(block) < min(3, len(lines) - 1):
        return 1  # any line of twos would do
    if match.statistic == "count" and _gaps(lines[match.line], block) > _MOST_MISSES:
        return 1  # a count has no gaps, but the ranks of an item that few list do
    rarity = _RARITY_OF_ROUNDING if match.is_rounded_to_wholes else 1
    return rarity * ways_to_miss * chance_of(line, block)


def _gaps(line: Line, block: Sequence[Line]) -> int:
    """At how many positions the line is blank, although the block has numbers."""
    return sum(number is None and bool(_across(block, p)) for p, number in enumerate(line))


def _is_decisive(lines: Sequence[Line], match: _Match, unexplained: int) -> bool:
    """Whether it sums up most of the table exactly, with numbers that the block could not hold."""
    # Zeros fit any sum, and twins only repeat one coincidence.
    telling = {tuple(lines[b][p] for b in match.block) for p in match.hits if lines[match.line][p]}
    enough = 3 + 2 * unexplained  # passing over a line gives chance more tries
    if match.misses or len(telling) < enough or len(match.block) < max(3, 2 * unexplained):
        return False
    own = set(filled(lines[match.line]))
    others = {number for b in match.block for number in filled(lines[b])}
    if match.statistic == "mean":
        return decimal_places(own) > decimal_places(others)
    return match.statistic in ("sum", "count") and max(own) > max(others)
