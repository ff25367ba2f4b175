"""Problem: add, subtract and compare the numbers of one certificate, millions of times.

Rounding a flow needs no other arithmetic. Rationals do that quickly as they are. The numbers of a
field do not: each sum is brought to lowest terms, and each comparison evaluates a polynomial. So
they are put over one common denominator, and carry bounds that settle nearly every comparison. That
makes a large draw or lottery several times faster. It is here so that no checker has to trust it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from math import ceil, floor, lcm
from typing import Protocol, Self

from flint import fmpq_poly, fmpz_poly
from gmpy2 import mpq

from exactmarket.algebra.field import FieldNumber, NumberField
from exactmarket.algebra.numbers import Algebraic, Exact, Number
from exactmarket.algebra.rationals import fraction

_PLACES = 150  # of the bounds; each sum may double their width, so they last for hundreds of sums
_SCALE = 10**_PLACES


class Amount(Protocol):
    """An exact number with just the arithmetic that rounding needs. It is false if it is 0."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, times: int, /) -> Self: ...
    def __lt__(self, other: Self, /) -> bool: ...


@dataclass(slots=True, eq=False)
class FieldAmount:
    """numerator(θ) / denominator, which lies between low / _SCALE and high / _SCALE."""

    field: NumberField
    denominator: int
    numerator: fmpz_poly
    low: int
    high: int

    def __add__(self, other: FieldAmount) -> FieldAmount:
        low, high = self.low + other.low, self.high + other.high
        numerator = self.numerator + other.numerator
        return FieldAmount(self.field, self.denominator, numerator, low, high)

    def __sub__(self, other: FieldAmount) -> FieldAmount:
        low, high = self.low - other.high, self.high - other.low
        numerator = self.numerator - other.numerator
        return FieldAmount(self.field, self.denominator, numerator, low, high)

    def __mul__(self, times: int) -> FieldAmount:
        low, high = sorted((self.low * times, self.high * times))
        return FieldAmount(self.field, self.denominator, self.numerator * times, low, high)

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __lt__(self, other: FieldAmount) -> bool:
        if self.high < other.low:
            return True
        if self.low >= other.high or self.numerator == other.numerator:
            return False
        # The bounds have most likely worn out, so they are renewed for later comparisons.
        mine, theirs = self.number(), other.number()
        self.low, self.high = _scaled_bounds(mine)
        other.low, other.high = _scaled_bounds(theirs)
        return self.high < other.low or (self.low < other.high and mine < theirs)

    def __le__(self, other: FieldAmount) -> bool:
        return not other < self

    def number(self) -> Number:
        return self.field.number(fmpq_poly(self.numerator, self.denominator))


def _scaled_bounds(x: Exact) -> tuple[int, int]:
    low, high = x.interval(_PLACES) if isinstance(x, Algebraic) else (x, x)
    return floor(fraction(low) * _SCALE), ceil(fraction(high) * _SCALE)


def converter(numbers: Iterable[Exact]) -> Callable[[Exact], Amount]:
    """A function that makes an amount of any of these numbers, give or take a whole number.

    They are rationals, or numbers of one field.
    """
    numbers = list(numbers)
    field = next((x.domain for x in numbers if isinstance(x, FieldNumber)), None)
    if field is None:
        return _rational_amount
    denominators = {int(_polynomial(field, x).denom()) for x in numbers}
    return partial(_field_amount, field, lcm(*denominators))


def _rational_amount(x: Exact) -> Amount:
    assert not isinstance(x, Algebraic)
    return mpq(x)


def _field_amount(field: NumberField, denominator: int, x: Exact) -> Amount:
    poly = _polynomial(field, x)
    numerator = poly.numer() * (denominator // int(poly.denom()))
    return FieldAmount(field, denominator, numerator, *_scaled_bounds(x))


def _polynomial(field: NumberField, x: Exact) -> fmpq_poly:
    poly: fmpq_poly = x.poly if isinstance(x, Algebraic) else field.constant(x)
    return poly


def number_of(amount: Amount) -> Number:
    """The number that an amount stands for."""
    if isinstance(amount, FieldAmount):
        return amount.number()
    assert isinstance(amount, mpq)
    return fraction(amount)
