"""Problem: compute with quotients of polynomials, and turn their signs into those of polynomials.

The cell engine takes polynomials, while ratios and prices are quotients. Where a denominator has
one sign throughout a region, the numerator tells the sign of the quotient there.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod

from flint import fmpq_mpoly

from exactmarket.algebra.cells.signs import from_flint, ring_of, value
from exactmarket.algebra.numbers import Exact, Number, public, sign
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import RationalLike, to_fmpq


@dataclass(frozen=True)
class RationalFunction:
    """A quotient of polynomials in lowest terms. It has `+ - * /`, with rationals too.

    >>> x, y = unknowns(2)
    >>> (1 / x - 1 / y).cleared(near=[-1, 2])
    -1*z1 + 1*z0
    """

    above: fmpq_mpoly
    below: fmpq_mpoly

    def cleared(self, near: Sequence[Exact]) -> Poly:
        """A polynomial with the same sign, wherever the denominator has its sign at this point."""
        side = sign(value(self.below, dict(enumerate(near))))
        if not side:
            raise ZeroDivisionError("the denominator is 0 at the point")
        return from_flint(self.above * side)

    def at(self, point: Sequence[Exact]) -> Number:
        coordinates = dict(enumerate(point))
        return public(value(self.above, coordinates) / value(self.below, coordinates))

    def parts(self) -> tuple[Poly, Poly]:
        """The numerator and the denominator."""
        return from_flint(self.above), from_flint(self.below)

    def _beside(self, other: RationalFunction | RationalLike) -> tuple[fmpq_mpoly, ...]:
        """The a, b, c and d of this function a/b and another c/d, all in the same variables."""
        ring = self.above.context()
        if not isinstance(other, RationalFunction):
            return self.above, self.below, ring.constant(to_fmpq(other)), ring.constant(1)
        parts = self.above, self.below, other.above, other.below
        if ring is other.above.context():
            return parts
        wider = ring_of(max(ring.nvars(), other.above.context().nvars()))
        return tuple(part.project_to_context(wider) for part in parts)

    def __add__(self, other: RationalFunction | RationalLike) -> RationalFunction:
        a, b, c, d = self._beside(other)
        return _in_lowest_terms(a * d + c * b, b * d)

    def __sub__(self, other: RationalFunction | RationalLike) -> RationalFunction:
        a, b, c, d = self._beside(other)
        return _in_lowest_terms(a * d - c * b, b * d)

    def __rsub__(self, other: RationalLike) -> RationalFunction:
        a, b, c, d = self._beside(other)
        return _in_lowest_terms(c * b - a * d, b * d)

    def __mul__(self, other: RationalFunction | RationalLike) -> RationalFunction:
        a, b, c, d = self._beside(other)
        return _in_lowest_terms(a * c, b * d)

    def __truediv__(self, other: RationalFunction | RationalLike) -> RationalFunction:
        a, b, c, d = self._beside(other)
        return _in_lowest_terms(a * d, b * c)

    def __rtruediv__(self, other: RationalLike) -> RationalFunction:
        a, b, c, d = self._beside(other)
        return _in_lowest_terms(c * b, d * a)

    __radd__ = __add__
    __rmul__ = __mul__


def unknowns(count: int) -> list[RationalFunction]:
    """The first variables, as rational functions."""
    ring = ring_of(count)
    return [RationalFunction(ring.gen(v), ring.constant(1)) for v in range(count)]


def constant(number: RationalLike) -> RationalFunction:
    ring = ring_of(1)
    return RationalFunction(ring.constant(to_fmpq(number)), ring.constant(1))


def _in_lowest_terms(above: fmpq_mpoly, below: fmpq_mpoly) -> RationalFunction:
    """The denominator's leading coefficient is made 1, so that equal functions look alike."""
    if below.is_zero():
        raise ZeroDivisionError("division by the zero function")
    if below.is_one():
        return RationalFunction(above, below)
    common = above.gcd(below)
    common *= (below / common).leading_coefficient()
    return RationalFunction(above / common, below / common)


def substituted(poly: Poly, values: Sequence[RationalFunction]) -> RationalFunction:
    """A polynomial with a rational function in place of each variable."""
    result = values[0] * 0
    for monomial, coefficient in poly.terms.items():
        result += prod((values[v] for v in monomial), start=constant(coefficient))
    return result
