"""Answers that all have one sum, as they do when people share out points or rank the items.

That sum is their *budget*. A line that spoils it is likely to be no part of the answers.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import exp, isclose, lgamma, log, pi, sqrt
from statistics import pstdev

from exactmarket.readers.evidence.lines import UNLIKELY, Line, filled, in_steps, sample


def chance_of_one_sum(answers: Iterable[Line]) -> float:
    """How likely such answers are to share their sum by coincidence; 1 if they do not share it.

    >>> chance_of_one_sum([[70, 20, 10], [5, 50, 45], [1, 0, 99]]) < 1e-4
    True
    """
    given = [filled(answer) for answer in answers if any(answer)]
    if len(set(map(tuple, given))) < 2 or not all(isclose(sum(a), sum(given[0])) for a in given):
        return 1
    steps = in_steps({number for answer in given for number in answer})
    first, *later = counted = [sorted(steps[number] for number in answer) for answer in given]
    # A sum of m cells is near normal, with sqrt(m) times their deviation.
    deviation = sqrt(len(first)) * pstdev(number for answer in counted for number in answer)
    each = 1 / max(1, sqrt(2 * pi) * deviation)
    if all(answer == first for answer in later):
        each = min(each, _chance_of_the_same_numbers(first))
    return each ** len(later)


def _chance_of_the_same_numbers(numbers: Sequence[int]) -> float:
    """That cells which are drawn from these numbers hold them all again, in any order."""
    m, times = len(numbers), Counter(numbers).values()
    return exp(lgamma(m + 1) + sum(c * log(c / m) - lgamma(c + 1) for c in times))


def outside_the_budget(columns: Sequence[Line]) -> int | None:
    """The column without which every row has the same sum, if the rows have not with it."""
    rows = [row for row in zip(*columns, strict=True) if any(row)]
    sums = [sum(filled(row)) for row in rows]
    if len(columns) < 3 or all(isclose(total, sums[0]) for total in sums):
        return None
    for c in range(len(columns)):
        budget = sums[0] - (rows[0][c] or 0)
        spent = (total - (row[c] or 0) for total, row in zip(sums, rows, strict=True))
        if all(isclose(amount, budget) for amount in spent) and columns.count(columns[c]) == 1:
            without = [row[:c] + row[c + 1 :] for row in sample(rows)]
            if len(columns) * chance_of_one_sum(without) <= UNLIKELY:
                return c
    return None
