"""Rule 3: nothing is left out in silence.

An *extra* is a line of numbers, a row or a column, that is no agent or item. It goes without a
warning only if its label and exact arithmetic agree. If only the arithmetic shows it, it goes with
a warning. If it is merely unlike the others, it stays, with a warning.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from functools import cache
from itertools import chain, pairwise, product
from operator import sub

from exactmarket.readers import words
from exactmarket.readers.markets.families import MARK
from exactmarket.readers.proposing.direction import is_strict_ranking
from exactmarket.readers.proposing.proposal import Line, Number, filled, runs, sample

MARGIN = 3  # without a label, only so many lines at each end may sum up the others
_ENOUGH = 3  # lines that are summed up, and different places at which the sum is right
_MOST_PLACES = 12  # decimal places of a rounded mean
_MOST_LABELLED = 20  # lines with a label such as "Total"; more are subtotals, or items


class Fate(Enum):
    CONFIRMED = "left out"
    LEFT_OUT = "left out, with a warning"
    KEPT = "kept, with a warning"


@dataclass(frozen=True)
class Extra:
    reason: str  # such as "is the sum of the others"
    fate: Fate = Fate.KEPT

    def as_it_stands(self, label: str) -> "Extra":
        """In a data frame, or without labels, only a line that says just "Total" is left out."""
        is_total = self.fate is Fate.CONFIRMED and words.says(label, words.TOTAL)
        return self if is_total else replace(self, fate=Fate.KEPT)


def summaries(
    lines: Sequence[Line], across: Sequence[Line], labels: Sequence[str]
) -> dict[int, Extra]:
    """The lines that are the sum, mean or count of the others. `across` is their transpose."""
    claims = {k: said for k, label in enumerate(labels) if (said := words.statistics_in(label))}
    totals = cache(lambda place: _tally(across[place]))

    def tallies(k: int, outside: set[int]) -> Iterator[tuple[Number, ...]]:
        """Of the lines that are not outside, wherever line k has a number."""
        for place, number in enumerate(lines[k]):
            if number is not None:
                yield tuple(map(sub, totals(place), _tally([across[place][j] for j in outside])))

    matches = [
        (k, statistic, outside)
        for outside in _margins(len(lines), claims)
        for k, statistic in product(outside, ("sum", "mean", "count"))
        if _agrees(statistic, lines[k], tallies(k, outside))
    ]
    subtotals = _subtotals(lines, across, [k for k in claims if "sum" in claims[k]])
    found = dict.fromkeys(subtotals, Extra("is the sum of those before it", Fate.CONFIRMED))
    matched = {k for k, _, _ in matches}
    for k, statistic, outside in matches:
        if k in found and found[k].fate is not Fate.KEPT:
            continue
        fate: Fate | None = Fate.CONFIRMED
        if statistic not in claims.get(k, ()):
            others = [line for j, line in enumerate(lines) if j not in outside]
            fate = _unlabelled(statistic, lines[k], others, passed_over=len(outside - matched))
        if fate is Fate.LEFT_OUT and _is_in_series(labels, k):
            fate = Fate.KEPT
        if fate is not None:
            found[k] = Extra(f"is the {statistic} of the others", fate)
    return found


def _margins(count: int, claims: Collection[int]) -> list[set[int]]:
    """The sets of lines that may stand outside what is summed up, the smallest first."""
    ends = product(range(MARGIN + 1), repeat=2)
    margins = [{*range(a), *range(count - b, count)} for a, b in ends if 0 < a + b <= count - 2]
    if 0 < len(claims) < min(count, _MOST_LABELLED):
        margins += [set(claims), *({k} for k in claims)]
    return sorted(margins, key=len)


def _tally(line: Line) -> tuple[Number, ...]:
    """The sum of its numbers, how many there are, and how many are not 0."""
    numbers = filled(line)
    return sum(numbers), len(numbers), len(numbers) - numbers.count(0)


def _agrees(statistic: str, line: Line, tallies: Iterator[Sequence[Number]]) -> bool:
    """Whether each number is that statistic. A mean may be rounded, and a count may omit zeros."""
    numbers = (number for number in line if number is not None)
    for number, (total, answers, wishes) in zip(numbers, tallies, strict=True):
        if statistic == "mean":
            error = abs(number - Fraction(total) / (answers or 1))
            if 2 * error * 10 ** _places([*filled(line[:_MOST_PLACES]), number]) > 1:
                return False
        elif number not in ((total,) if statistic == "sum" else (answers, wishes)):
            return False
    return any(number is not None for number in line)


def _places(numbers: Collection[Number]) -> int:
    """The fewest decimal places in which the numbers can be written."""
    denominators = {number.denominator for number in numbers}
    enough = (k for k in range(_MOST_PLACES) if all(10**k % d == 0 for d in denominators))
    return next(enough, _MOST_PLACES)


def _unlabelled(
    statistic: str, line: Line, others: Sequence[Line], passed_over: int
) -> Fate | None:
    """Small numbers agree by chance, the more easily the more lines are passed over."""
    columns = zip(line, zip(*others, strict=True), strict=True)
    agreeing = {cells for number, cells in columns if number}  # equal ones are one coincidence
    own, rest = set(filled(line)), {number for cells in agreeing for number in filled(cells)}
    spare = len(agreeing) - _ENOUGH - 2 * passed_over
    if spare < 0 or not rest or line in others or len(others) < 2 * passed_over:
        return None
    if statistic == "count" and (None in line or (len(own) == 1 and len(others) + spare < 5)):
        return None  # the ranks of an item that few list are counts too, and so is one top rating
    is_foreign = _places(own) > _places(rest) if statistic == "mean" else max(own) > max(rest)
    if is_foreign and len(others) >= _ENOUGH:
        return Fate.LEFT_OUT
    is_telling = statistic == "sum" or (statistic == "mean" and _places(own) > 0)
    return Fate.KEPT if is_telling and spare > 1 else None


def _is_in_series(labels: Sequence[str], k: int) -> bool:
    """A label such as "Item 4", beside "Item 3", says that the line belongs with the others."""
    stem = words.without_digits(labels[k])
    return stem != labels[k] and list(map(words.without_digits, labels)).count(stem) > 1


def family(labels: Sequence[str]) -> range:
    """The longest stretch of labels that begin or end alike, have a number, or name weekdays.

    It counts if it has three labels and half of all. Days need no half, and wishes only two labels.

    >>> family(["Credits", "T1", "T2", "T3"]), family(["Kiln", "Loom", "Room 7", "Room 8"])
    (range(1, 4), range(0, 0))
    """
    having: dict[str, list[int]] = {}
    for k, label in enumerate(labels):
        tokens = words.tokens(label)
        traits = {*tokens[:1], *tokens[-1:], *("0" for word in tokens if word.isdecimal())}
        for trait in traits | ({" day"} if words.weekday(label) else set()):
            having.setdefault(trait, []).append(k)
    found = [range(0)]
    for trait, own in having.items():
        are_days = trait == " day" and len({words.weekday(labels[k]) for k in own}) > 2
        least = 2 if words.liking(trait) > 0 else _ENOUGH
        if len(runs(own)) == 1 and len(own) >= least and (are_days or 2 * len(own) >= len(labels)):
            found += runs(own)
    return max(found, key=len)


def is_one_family(labels: Sequence[str]) -> bool:
    return len(family(labels)) == len(labels)


def _subtotals(lines: Sequence[Line], across: Sequence[Line], totals: list[int]) -> Iterator[int]:
    """Of several lines that say "total", those that sum up the lines since the last, or all."""
    for last, k in pairwise([-1, *totals] if totals[1:] else []):
        own = [number or 0 for number in lines[k]]
        since = [sum(filled(cells[last + 1 : k])) for cells in across]
        earlier = [sum(filled([cells[j] for j in totals if j < k])) for cells in across]
        if any(own) and own in (since, earlier):
            yield k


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
    sampled = (sorted(filled(sample(line))) for line in lines)
    numbers = {k: own for k, own in enumerate(sampled) if len(own) > 1}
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
    # What stands in for a family's expression has no decimals of its own.
    finer = {k: sum(n.denominator not in (1, 2, MARK) for n in own) for k, own in numbers.items()}
    fine = [k for k in numbers if finer[k]]
    if len(fine) == 1 and len(numbers) > 2 and 2 * finer[fine[0]] > len(numbers[fine[0]]) > 2:
        found[fine[0]] = Extra("has decimals that the others lack")
    return found


def rankings(columns: Sequence[Line]) -> Iterator[range]:
    """The stretches of three or more columns that nine rows in ten number 1, 2, …, k in full."""
    rows = {row for row in zip(*map(sample, columns), strict=True) if any(row)}
    start = 0
    while start < len(columns) and len(rows) >= _ENOUGH:
        lengths = Counter(_ranked_length(row[start:]) for row in rows)
        length, times = lengths.most_common(1)[0]
        if length >= _ENOUGH and 10 * times >= 9 * len(rows):
            yield range(start, start + length)
            start += length
        else:
            start += 1


def _ranked_length(row: Line) -> int:
    """The greatest k such that the row starts with the numbers 1 to k, in any order."""
    seen, top, length = set[Number](), 0, 0
    for number in row:
        if not isinstance(number, int) or not 1 <= number <= len(row) or number in seen:
            break
        seen.add(number)
        top = max(top, number)
        length = top if top == len(seen) else length
    return length


def outside_the_answers(columns: Sequence[Line]) -> dict[int, Extra]:
    """The columns without which, and not with which, all rows rank or have one sum."""

    def are_alike(kept: Sequence[Line]) -> bool:
        rows = {row for row in zip(*map(sample, kept), strict=True) if any(row)}
        answers = list(map(filled, rows))
        are_rankings = all(len(own) > 1 and is_strict_ranking(own) for own in answers)
        has_one_sum = len(set(map(sum, answers))) == 1 and len(rows) > _ENOUGH + 1
        return has_one_sum or (are_rankings and len(rows) >= _ENOUGH)

    every = range(len(columns))
    if len(columns) > _ENOUGH and not are_alike(columns):
        for kept in chain((every[1:], every[:-1]), rankings(columns)):
            apart = [c for c in every if c not in kept and any(columns[c])]
            if apart and are_alike(columns[kept.start : kept.stop]):
                reason = "stands apart from the others, which rank or share out one sum"
                return dict.fromkeys(apart, Extra(reason))
    return {}
