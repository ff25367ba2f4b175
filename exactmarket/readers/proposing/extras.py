"""Rule 3: nothing is left out in silence.

An *extra* is a line of numbers, a row or a column, that is no agent or item. It goes without a
warning only if its label and exact arithmetic agree. If only the arithmetic shows it, it goes with
a warning. If it is merely unlike the others, it stays, with a warning.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import cache
from itertools import pairwise, product

from exactmarket.readers import words
from exactmarket.readers.proposing.direction import is_strict_ranking
from exactmarket.readers.proposing.proposal import Line, Number, filled, sample

MARGIN = 3  # without a label, only so many lines at each end may sum up the others
_ENOUGH = 3  # lines that are summed up, and different places at which the sum is right
_MOST_PLACES = 12  # decimal places of a rounded mean


class Fate(Enum):
    CONFIRMED = "left out"
    LEFT_OUT = "left out, with a warning"
    KEPT = "kept, with a warning"


@dataclass(frozen=True)
class Extra:
    reason: str  # such as "is the sum of the others"
    fate: Fate = Fate.KEPT


def summaries(
    lines: Sequence[Line], across: Sequence[Line], labels: Sequence[str]
) -> dict[int, Extra]:
    """The lines that are the sum, mean or count of the others. `across` is their transpose."""
    claims = {k: said for k, label in enumerate(labels) if (said := words.statistics_in(label))}
    totals = cache(lambda place: _tally(across[place]))
    matches = []
    for outside in _margins(len(lines), claims):
        for k, statistic in product(outside, ("sum", "mean", "count")):
            places = [place for place, number in enumerate(lines[k]) if number is not None]
            tallies = (
                _less(totals(place), _tally([across[place][j] for j in outside]))
                for place in places
            )
            if places and _agrees(statistic, filled(lines[k]), tallies):
                matches.append((k, statistic, outside))
    found = dict(_subtotals(lines, across, [k for k in claims if "sum" in claims[k]]))
    matched = {k for k, _, _ in matches}
    for k, statistic, outside in matches:
        if k in found and found[k].fate is not Fate.KEPT:
            continue
        others = [line for j, line in enumerate(lines) if j not in outside]
        is_said = statistic in claims.get(k, ())
        if (
            fate := Fate.CONFIRMED
            if is_said
            else _unlabelled(statistic, lines[k], others, len(outside - matched))
        ):
            is_in_series = fate is Fate.LEFT_OUT and _is_in_series(labels, k)
            found[k] = Extra(
                f"is the {statistic} of the others", Fate.KEPT if is_in_series else fate
            )
    return found


def _margins(count: int, claims: Collection[int]) -> list[set[int]]:
    """The sets of lines that may stand outside what is summed up, the smallest first."""
    ends = product(range(MARGIN + 1), repeat=2)
    margins = [{*range(a), *range(count - b, count)} for a, b in ends if 0 < a + b <= count - 2]
    by_label = [set(claims), *({k} for k in list(claims)[:MARGIN])] if len(claims) < count else []
    return sorted(margins + by_label, key=len)


def _tally(line: Line) -> tuple[Number, ...]:
    """The sum of its numbers, how many there are, and how many are not 0."""
    numbers = filled(line)
    return sum(numbers), len(numbers), len(numbers) - numbers.count(0)


def _less(whole: Sequence[Number], part: Sequence[Number]) -> tuple[Number, ...]:
    return tuple(a - b for a, b in zip(whole, part, strict=True))


def _agrees(statistic: str, own: Sequence[Number], tallies: Iterator[Sequence[Number]]) -> bool:
    """Whether each number is that statistic. A mean may be rounded, and a count may omit zeros."""
    for number, (total, answers, wishes) in zip(own, tallies, strict=True):
        if statistic == "mean":
            error = abs(number - Fraction(total) / (answers or 1))
            if 2 * error > 1 or 2 * error * 10 ** _places(sample(own)[:20]) > 1:
                return False
        elif number not in ((total,) if statistic == "sum" else (answers, wishes)):
            return False
    return True


def _places(numbers: Collection[Number]) -> int:
    """The fewest decimal places in which the numbers can be written."""
    denominators = {number.denominator for number in numbers}
    enough = (k for k in range(_MOST_PLACES) if all(10**k % d == 0 for d in denominators))
    return next(enough, _MOST_PLACES)


def _unlabelled(
    statistic: str, line: Line, others: Sequence[Line], passed_over: int
) -> Fate | None:
    """Small numbers agree by chance, the more easily the more lines are passed over."""
    places = {
        cells for number, cells in zip(line, zip(*others, strict=True), strict=True) if number
    }
    own, rest = set(filled(line)), {number for cells in places for number in filled(cells)}
    spare = len(places) - _ENOUGH - 2 * passed_over
    if spare < 0 or not rest or line in others or len(others) < 2 * passed_over:
        return None
    is_foreign = _places(own) > _places(rest) if statistic == "mean" else max(own) > max(rest)
    if statistic == "count" and (None in line or (len(own) == 1 and spare < 2 and len(others) < 5)):
        return None  # the ranks of an item that few list are counts too, and so is one top rating
    if is_foreign and len(others) >= _ENOUGH:
        return Fate.LEFT_OUT
    is_telling = statistic == "sum" or (statistic == "mean" and _places(own) > 0)
    return Fate.KEPT if spare > (1 if is_telling else 5) else None


def _is_in_series(labels: Sequence[str], k: int) -> bool:
    """A label such as "Item 4", beside "Item 3", says that the line belongs with the others."""
    stem = words.without_digits(labels[k])
    return stem != labels[k] and list(map(words.without_digits, labels)).count(stem) > 1


def _subtotals(
    lines: Sequence[Line], across: Sequence[Line], labelled: Sequence[int]
) -> Iterator[tuple[int, Extra]]:
    """Lines that say "total", and sum up those since the last such line, or all before them."""
    for start, k in pairwise([-1, *labelled]) if len(labelled) > 1 else ():
        parts = (_tally(cells[start + 1 : k]) for cells in across)
        halves = (_tally([Fraction(_tally(cells[:k])[0], 2)]) for cells in across)
        own = [number or 0 for number in lines[k]]
        if any(own) and (
            _agrees("sum", own, parts) or (start >= 0 and _agrees("sum", own, halves))
        ):
            yield k, Extra("is the sum of those before it", Fate.CONFIRMED)


def is_running_number(line: Line) -> bool:
    """Whether each cell holds one more than the cell before it."""
    first = line[0]
    return isinstance(first, int) and all(number == first + k for k, number in enumerate(line))


def strays(line: Line, others: Sequence[Line]) -> bool:
    """Whether any of its numbers lies outside the range of the others."""
    own, rest = filled(line), filled(list(set().union(*others)))
    return bool(own and rest) and (min(own) < min(rest) or max(own) > max(rest))


def off_the_scale(lines: Sequence[Line]) -> dict[int, Extra]:
    """The few lines whose numbers are of another kind, such as ages beside ratings from 1 to 5.

    Most of such a line lies above a top that half the others reach, or above three times theirs.
    Or most of it has decimals, where the others keep to halves.
    """
    numbers = {
        k: sorted(own) for k, line in enumerate(lines) if len(own := filled(sample(line))) > 1
    }
    middle = {k: own[(len(own) - 1) // 2] for k, own in numbers.items()}
    ordered = sorted(numbers, key=middle.__getitem__)
    found: dict[int, Extra] = {}
    for count in range(1, min(MARGIN, len(ordered) // 2, len(ordered) - 2) + 1):
        others, lowest = [numbers[k] for k in ordered[:-count]], ordered[-count]
        tops = Counter(own[-1] for own in others)
        top = max(tops)
        is_shared = tops[top] >= max(_ENOUGH, len(others) / 2) and len(numbers[lowest]) > _ENOUGH
        do_vary = 2 * sum(own[0] < own[-1] for own in others) > len(others)
        if do_vary and 0 < top * (1 if is_shared else 3) < middle[lowest]:
            found = dict.fromkeys(ordered[-count:], Extra("lies above the scale of the others"))
    finer = {k: sum(n.denominator > 2 for n in own) for k, own in numbers.items()}
    fine = [k for k in numbers if finer[k]]
    if len(fine) == 1 and len(numbers) > 2 and 2 * finer[fine[0]] > len(numbers[fine[0]]) > 2:
        found[fine[0]] = Extra("has decimals that the others lack")
    return found


def outside_the_answers(columns: Sequence[Line]) -> dict[int, Extra]:
    """The first or last column, if without it, and not with it, all rows rank or have one sum."""

    def are_alike(kept: Sequence[Line]) -> bool:
        rows = {row for row in zip(*map(sample, kept), strict=True) if any(row)}
        answers = list(map(filled, rows))
        are_rankings = all(len(own) > 1 and is_strict_ranking(own) for own in answers)
        has_one_sum = len(set(map(sum, answers))) == 1 and len(rows) > _ENOUGH + 1
        return has_one_sum or (are_rankings and len(rows) >= _ENOUGH)

    if len(columns) > _ENOUGH and not are_alike(columns):
        for c, rest in ((0, columns[1:]), (len(columns) - 1, columns[:-1])):
            if any(columns[c]) and are_alike(rest):
                return {c: Extra("stands apart from the others, which rank or share out one sum")}
    return {}
