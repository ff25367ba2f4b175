"""Quotients of the numbers of an isolated root, which are not polynomials in it.

Only a user's own arithmetic makes these. No solver divides so, and no certificate holds one.
"""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx

from exactmarket.algebra.numbers import (
    Algebraic,
    Domain,
    Exact,
    Number,
    Unproved,
    as_written,
    is_zero,
    public,
)
from exactmarket.algebra.rationals import ONE, Rational, ball


@dataclass(frozen=True)
class _Ratio:
    above: Exact
    below: Exact  # proved not to be 0

    def __add__(self, other: _Ratio) -> _Ratio:
        if is_zero(self.below - other.below):
            return _Ratio(self.above + other.above, self.below)
        return _Ratio(self.above * other.below + other.above * self.below, self.below * other.below)

    def __neg__(self) -> _Ratio:
        return _Ratio(-self.above, self.below)

    def __sub__(self, other: _Ratio) -> _Ratio:
        return self + -other

    def __mul__(self, other: _Ratio) -> _Ratio:
        if is_zero(self.below - other.above):
            return _Ratio(self.above, other.below)
        if is_zero(self.above - other.below):
            return _Ratio(other.above, self.below)
        return _Ratio(self.above * other.above, self.below * other.below)


@dataclass(frozen=True)
class Ratios(Domain):
    """The quotients of two numbers of `base`."""

    base: Domain
    max_bits = 4096

    @property
    def root(self) -> Domain:
        return self.base

    def number(self, poly: _Ratio) -> Number:
        if not isinstance(poly.below, Algebraic):
            return public(poly.above / poly.below)
        return public(0) if is_zero(poly.above) else Algebraic(self, poly)

    def constant(self, value: Rational) -> _Ratio:
        return _Ratio(value, ONE)

    def vanishes(self, poly: _Ratio) -> bool:
        return is_zero(poly.above)

    def enclose(self, poly: _Ratio, bits: int) -> arb:
        for extra in (0, 256, self.max_bits):  # a tiny divisor needs more
            with ctx.workprec(ctx.prec + extra):
                around = self._ball(poly.above, bits + extra) / self._ball(poly.below, bits + extra)
            if around.is_finite():
                return around
        raise Unproved("a divisor could not be told from 0")

    def _ball(self, x: Exact, bits: int) -> arb:
        return self.base.enclose(x.poly, bits) if isinstance(x, Algebraic) else ball(x)

    def terms(self, poly: _Ratio) -> Hashable:
        return as_written(poly.above), as_written(poly.below)

    def reciprocal(self, x: Algebraic) -> Number:
        if not x:
            raise ZeroDivisionError("division by zero")
        ratio = self.express(x)
        return self.number(_Ratio(ratio.below, ratio.above))

    def with_numbers_of(self, other: Domain) -> Domain | None:
        return self if other == self.base else None

    def express(self, x: Algebraic) -> _Ratio:
        return x.poly if isinstance(x.poly, _Ratio) else _Ratio(x, Fraction(1))
