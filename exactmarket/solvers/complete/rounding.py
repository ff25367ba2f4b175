"""From floating-point weights to whole numbers that meet some linear equations exactly."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.algebra.span import Span


def solution_near(equations: Iterable[Poly], guess: Sequence[Rational]) -> Vector:
    """A solution of homogeneous equations, in the direction of the guess wherever they allow."""
    return _completed(Span(equations).solved(), guess)


def kernel(equations: Iterable[Poly], size: int) -> list[Vector]:
    """A basis of the solutions of homogeneous equations in `size` variables."""
    solved = Span(equations).solved()
    units = ([ONE if v == free else ZERO for v in range(size)] for free in range(size))
    return [_completed(solved, unit) for free, unit in enumerate(units) if free not in solved]


def power_of_two_near(size: Rational) -> Rational:
    """A unit for a positive number, within a factor of 2, that adds no long denominator."""
    return mpq(2) ** (size.numerator.bit_length() - size.denominator.bit_length())


def _completed(solved: dict[int, Poly], free: Sequence[Rational]) -> Vector:
    return primitive([solved[v](free) if v in solved else x for v, x in enumerate(free)])
