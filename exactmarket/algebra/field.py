"""Problem: compute exactly in Q(θ), for a real root θ of an irreducible polynomial.

A number is a polynomial in θ of lower degree than θ's own, so it is 0 only if that polynomial is.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import lcm
from typing import Any

from flint import arb, fmpq_mat, fmpq_poly, fmpz
from gmpy2 import mpq

from exactmarket.algebra import roots
from exactmarket.algebra.numbers import Algebraic, Domain, Number, between
from exactmarket.algebra.rationals import (
    Interval,
    Ratio,
    Rational,
    ball,
    fraction,
    spell,
    to_fmpq,
    to_mpq,
)


def univariate(coefficients: Sequence[Ratio]) -> fmpq_poly:
    """The polynomial with these coefficients, constant first."""
    return fmpq_poly([to_fmpq(c) for c in coefficients])


def _integers(poly: fmpq_poly) -> tuple[int, ...]:
    """The coefficients of the primitive multiple whose leading one is positive."""
    return tuple(int(c) for c in (poly / poly.leading_coefficient()).numer().coeffs())


class NumberField(Domain):
    """Q(θ), for the root of `modulus` that `interval` is already known to isolate.

    >>> theta = NumberField.checked([-17, 0, 1], 4, 5).generator
    >>> print((23 - theta) / 32, theta * theta, theta.decimal(5))
    (23 - √17)/32 17 4.12311
    """

    def __init__(self, modulus: fmpq_poly, interval: Interval) -> None:
        self.polynomial = _integers(modulus)
        self.modulus = univariate(self.polynomial)
        self.degree = modulus.degree()
        self.interval: Interval = (mpq(interval[0]), mpq(interval[1]))
        self._tight: Interval = self.interval
        # The generator of each field that is known to lie in this one, as a polynomial in θ.
        self._subfields: dict[Domain, fmpq_poly] = {}

    @staticmethod
    def checked(coefficients: Sequence[Rational], low: Rational, high: Rational) -> NumberField:
        """The field of an untrusted description; ValueError unless it names one irrational root."""
        modulus = univariate(coefficients)
        if modulus.degree() < 2:
            raise ValueError("the polynomial has a degree below 2")
        if [power for _, power in modulus.factor()[1]] != [1]:
            raise ValueError("the polynomial is reducible")
        inside = roots.count_between(modulus, low, high)
        if inside != 1:
            raise ValueError(f"the interval holds {inside} roots of the polynomial, not one")
        return NumberField(modulus, (low, high))

    @staticmethod
    def all(modulus: fmpq_poly) -> list[NumberField]:
        """The field of each real root of an irreducible polynomial, with short intervals."""
        tight = roots.isolate(modulus)
        gaps = pairwise([None, *(end for interval in tight for end in interval), None])
        cuts = [between(low, high) for low, high in list(gaps)[::2]]
        fields = [NumberField(modulus, interval) for interval in pairwise(cuts)]
        for field, interval in zip(fields, tight, strict=True):
            field._tight = interval
        return fields

    @property
    def generator(self) -> FieldNumber:
        return FieldNumber(self, fmpq_poly([0, 1]))

    def number(self, poly: fmpq_poly) -> Number:
        if poly.degree() >= self.degree:
            poly %= self.modulus
        return FieldNumber(self, poly) if poly.degree() > 0 else fraction(poly[0])

    def constant(self, value: Rational) -> fmpq_poly:
        return univariate([value])

    def vanishes(self, poly: fmpq_poly) -> bool:
        return poly.is_zero()

    def enclose(self, poly: fmpq_poly, bits: int) -> arb:
        self._tight = roots.narrow(self.modulus, self._tight, mpq(1, 1 << bits))
        return roots.evaluate(poly, ball(*self._tight))

    def terms(self, poly: fmpq_poly) -> Hashable:
        return poly.denom(), *poly.numer().coeffs()

    def reciprocal(self, x: Algebraic) -> Number:
        _, inverse, _ = x.poly.xgcd(self.modulus)
        return self.number(inverse)

    def with_numbers_of(self, other: Domain) -> Domain | None:
        if not isinstance(other, NumberField):
            return None
        if other in self._subfields:
            return self
        return other if self in other._subfields else _compositum(self, other)

    def express(self, x: Algebraic) -> fmpq_poly:
        poly: fmpq_poly = x.poly
        return poly if x.domain == self else poly(self._subfields[x.domain]) % self.modulus

    def __eq__(self, other: object) -> bool:
        if other is self:
            return True
        if not isinstance(other, NumberField) or other.polynomial != self.polynomial:
            return False
        low, high = other.interval
        above = [roots.is_above(self.modulus, self._tight, end) for end in (low, high)]
        return above == [True, False]

    def __hash__(self) -> int:
        return hash(self.polynomial)

    def __reduce__(self) -> tuple[Any, ...]:
        return NumberField.checked, (self.polynomial, *self.interval)  # FLINT does not pickle


class FieldNumber(Algebraic):
    """An irrational number of a `NumberField`. Every question about it has an answer."""

    __slots__ = ()
    domain: NumberField

    @property
    def coefficients(self) -> list[Rational]:
        """Its coefficients as a polynomial in the field's generator, constant first."""
        return [to_mpq(c) for c in self.poly.coeffs()]

    @property
    def minimal_polynomial(self) -> tuple[int, ...]:
        field = self.domain
        multiples = [self.poly.left_shift(k) % field.modulus for k in range(field.degree)]
        matrix = fmpq_mat([[row[k] for k in range(field.degree)] for row in multiples])
        return _integers(matrix.minpoly())

    def root_index(self) -> int:
        """Which real root of its minimal polynomial it is, from 0 for the least."""
        intervals = roots.isolate(univariate(self.minimal_polynomial))
        return sum(self > high for _, high in intervals)

    def isolating_interval(self) -> Interval:
        """Short rational bounds that hold no other root of its minimal polynomial."""
        return self.own_field().interval

    def own_field(self) -> NumberField:
        """The field whose generator it is."""
        return NumberField.all(univariate(self.minimal_polynomial))[self.root_index()]

    def to_sympy(self) -> Any:
        import sympy

        coefficients = self.minimal_polynomial
        poly = sympy.Poly(coefficients[::-1], sympy.Symbol("x"))
        return sympy.rootof(poly, self.root_index(), radicals=len(coefficients) == 3)

    _sympy_ = to_sympy

    def radical(self) -> tuple[Fraction, Fraction, int] | None:
        """(a, b, d) such that the number is a + b√d, if it is quadratic."""
        # It is quadratic if its square is b·itself + c, and the leading terms would give b.
        squared, top = self.poly * self.poly % self.domain.modulus, self.poly.degree()
        b = squared[top] / self.poly[top]
        if (rest := squared - self.poly * b).degree() > 0:
            return None
        constant, linear, square = _integers(fmpq_poly([-rest[0], -b, 1]))
        outside, inside = split_square(linear * linear - 4 * square * constant)
        centre = Fraction(-linear, 2 * square)
        return centre, Fraction(outside if self > centre else -outside, 2 * square), inside

    def __str__(self) -> str:
        if (radical := self.radical()) is None:
            return repr(self)
        a, b, d = radical
        below = lcm(a.denominator, b.denominator)
        root = f"{'' if abs(b * below) == 1 else spell(abs(b * below))}√{spell(d)}"
        if a:
            above = f"{spell(a * below)} {'+' if b > 0 else '-'} {root}"
            return above if below == 1 else f"({above})/{spell(below)}"
        return ("" if b > 0 else "-") + root + ("" if below == 1 else f"/{spell(below)}")

    def _equals_foreign(self, other: Algebraic) -> bool:
        if not isinstance(other, FieldNumber):
            return False
        same = self.minimal_polynomial == other.minimal_polynomial
        return same and self.root_index() == other.root_index()

    def __hash__(self) -> int:
        return hash(self.minimal_polynomial)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.domain, self.coefficients)


@lru_cache(maxsize=64)
def _compositum(first: NumberField, second: NumberField) -> NumberField:
    """The least field that contains both. No certificate needs one, so it is loaded late."""
    from exactmarket.algebra.compositum import primitive_element

    gamma = primitive_element(first.modulus, second.modulus)
    factors = [factor for factor, _ in gamma.polynomial.factor()[1]]
    candidates = [field for factor in factors for field in NumberField.all(factor)]
    digits = 8
    while len(candidates) > 1:  # one of them is generated by α + k·β
        (a, b), (c, d) = first.generator.interval(digits), second.generator.interval(digits)
        low, high = a + gamma.k * c, b + gamma.k * d
        candidates = [field for field in candidates if low <= field.generator <= high]
        digits *= 2
    [field] = candidates
    alpha = gamma.first % field.modulus
    beta = (field.generator.poly - alpha) / gamma.k
    for part, generator in ((first, alpha), (second, beta)):
        field._subfields[part] = generator
        for inner, poly in part._subfields.items():
            field._subfields[inner] = poly(generator) % field.modulus
    return field


def _restore(field: NumberField, coefficients: list[Rational]) -> Number:
    return field.number(univariate(coefficients))


def roots_of(irreducible: fmpq_poly) -> list[Number]:
    """Its real roots, rising, each in the field that it generates."""
    if irreducible.degree() == 1:
        return [fraction(-irreducible[0] / irreducible[1])]
    return [field.generator for field in NumberField.all(irreducible)]


def split_square(n: int) -> tuple[int, int]:
    """(s, d) with n = s²d. Only small primes of a short n are sought, so d may keep a square."""
    outside, inside = 1, 1
    # FLINT also tests what is left for primality, which takes minutes for thousands of digits.
    factors = fmpz(n).factor_smooth(20) if n.bit_length() <= 1000 else [(fmpz(n), 1)]
    for factor, power in factors:
        if factor.is_square():
            factor, power = factor.isqrt(), 2 * power
        outside *= int(factor) ** (power // 2)
        inside *= int(factor) ** (power % 2)
    return outside, inside
