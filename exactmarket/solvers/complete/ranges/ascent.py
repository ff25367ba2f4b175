"""Problem: find the greatest value of a quantity over the solutions of some systems, exactly.

The caller knows that a greatest value exists. The cell engine answers two questions about a number:
does some solution reach it, and does some solution exceed it? Bisection asks the first, and guesses
the exact value from the digits so far. The guesses prove nothing. The search ends only when a
solution is in hand that no solution of any system exceeds.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import isqrt
from typing import NamedTuple

from gmpy2 import mpq

from exactmarket.algebra import recognise
from exactmarket.algebra.cells.signs import NONNEGATIVE, POSITIVE, Condition, Signs
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, between, bounds, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, simplest
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.ranges.quantities import Objective

_FIRST_BITS = 96  # of the bisection, before an irrational value is first guessed


class Attained(NamedTuple):
    """A solution of an objective's system, with the objective's value there."""

    value: Exact
    objective: Objective
    solution: list[Exact]


def ascent(objectives: Sequence[Objective], start: Exact) -> Iterator[Attained]:
    """Solutions with ever greater values, all above `start`. Nothing exceeds the last one."""
    best, contenders = start, list(objectives)
    ceiling = max((objective.ceiling() for objective in objectives), default=mpq(0))
    bits = _FIRST_BITS
    while True:
        tick("closing in on the extreme")
        attempts = (_first(each, _compared(each.form, best, POSITIVE)) for each in contenders)
        better = [found for found in attempts if found is not None]
        if not better:
            return
        contenders = [found.objective for found in better]
        yield (reached := max(better, key=lambda found: found.value))
        best = reached.value

        # No solution exceeds the ceiling. Try a short number below it, and then one in the middle.
        for probe in _short, _middle:
            if best < ceiling:
                level = probe(best, ceiling)
                if found := _reaching(contenders, level):
                    yield found
                    best = found.value
                else:
                    ceiling = level
        if best < ceiling and ceiling - best < mpq(1, 1 << bits):
            # The bits are shared between degree and coefficients, so that both grow without end.
            guess = recognise.algebraic([ceiling], bits, max_degree=isqrt(bits) // 3)
            if guess and guess[0] > best and (found := _reaching(contenders, guess[0])):
                yield found
                best = found.value
            bits += bits // 2


def _short(low: Exact, high: Rational) -> Rational:
    """The simplest rational strictly between. A rational extreme is this before long."""
    inner_low = between(low, low + (high - low) / 1024)
    return simplest(inner_low, high - (high - inner_low) / 1024)


def _middle(low: Exact, high: Rational) -> Rational:
    return between((2 * low + high) / 3, (low + 2 * high) / 3)


def _first(objective: Objective, ways: Iterable[list[Condition]]) -> Attained | None:
    """A solution that also meets all the conditions of one of the ways."""
    for conditions in ways:
        if (solution := objective.solution(conditions)) is not None:
            return Attained(objective.form(solution), objective, solution)
    return None


def _reaching(objectives: Iterable[Objective], value: Exact) -> Attained | None:
    """A solution whose value is at least this."""
    for objective in objectives:
        if found := _first(objective, _compared(objective.form, value, NONNEGATIVE)):
            return found
    return None


def _compared(form: Poly, value: Exact, signs: Signs) -> list[list[Condition]]:
    """The ways for form − value to be positive, or not negative, in rational polynomials.

    An irrational value is the only root of its minimal polynomial f between `low` and `high`.
    There f(form) has the sign of form − value, once f is made to rise.
    """
    if not isinstance(value, FieldNumber):
        return [[(form - bounds(value)[0], signs)]]
    f = value.minimal_polynomial
    low, high = value.isolating_interval()
    rising = 1 if total(high**k * c for k, c in enumerate(f)) > 0 else -1
    f_of_form = Poly.sum(form**k * (c * rising) for k, c in enumerate(f))
    beyond = [(form - high, NONNEGATIVE)]
    close_by = [(form - low, POSITIVE), (high - form, POSITIVE), (f_of_form, signs)]
    return [beyond, close_by]
