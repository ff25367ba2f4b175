"""What every exact real number can do: arithmetic, signs, bounds and decimals.

A number is rational, or an `Algebraic`: a polynomial in the root that its `Domain` pins down.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator
from fractions import Fraction
from math import floor
from numbers import Complex
from numbers import Rational as AnyRational
from operator import add, eq, ge, gt, index, le, lt, mul, sub, truediv
from typing import Any, TypeAlias, TypeVar, cast, overload

from flint import arb, ctx
from gmpy2 import mpq

from exactmarket.algebra.rationals import (
    ZERO,
    Interval,
    Rational,
    RationalLike,
    ends,
    formatted,
    fraction,
    parse,
    rounded,
    simplest,
    to_mpq,
)
from exactmarket.algebra.reuse import known_results
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick

_FIRST_BITS = 64  # of the first enclosure of a number
_NEUTRAL: dict[object, int] = {add: 0, sub: 0, mul: 1}  # the operand that changes nothing
_LONG_SUM = 8  # from here on, it pays to count the terms that are alike

T = TypeVar("T")


class Unproved(Undecided):
    """Neither refinement nor exact algebra settled a question about an isolated root."""


class Domain(ABC):
    """The numbers that are polynomials in one real root: a number field, or an isolated root."""

    # Past this many bits a sign counts as undecided; None where refining must end.
    max_bits: int | None = None

    @property
    def root(self) -> Domain:
        """The domain that pins down the root."""
        return self

    @abstractmethod
    def number(self, poly: Any) -> Number:
        """The value of a polynomial at the root; a Fraction if it is a constant."""

    @abstractmethod
    def constant(self, value: Rational) -> Any:
        """A rational as a polynomial."""

    @abstractmethod
    def vanishes(self, poly: Any) -> bool:
        """Whether exact algebra shows that the polynomial is 0 at the root."""

    @abstractmethod
    def enclose(self, poly: Any, bits: int) -> arb:
        """A ball around the polynomial's value, from the root to `bits` places."""

    @abstractmethod
    def terms(self, poly: Any) -> Hashable:
        """The polynomial as a key of a dict. Equal keys mean equal polynomials."""

    @abstractmethod
    def reciprocal(self, x: Algebraic) -> Number:
        """1/x."""

    def with_numbers_of(self, other: Domain) -> Domain | None:
        """A domain that holds the numbers of both, if this one knows of any."""
        return None

    def express(self, x: Algebraic) -> Any:
        """A number of this domain, or of one that it holds, as a polynomial of this one."""
        return x.poly


class Algebraic:
    """An exact real algebraic number.

    It computes exactly with rationals and with numbers of the same certificate, and numbers of
    any two number fields combine. With a float the result is a float, as for a `Fraction`. It
    compares with any number; a comparison is proved, or raises `Undecided`.

    Examples
    --------
    >>> from exactmarket import solve
    >>> price = solve("sqrt17").price("I3")
    >>> print(price, f"{price:.3f}", int(price), (8 * price - 9) ** 2)
    (9 + √17)/8 1.640 1 17
    """

    __slots__ = ("_bounds", "_is_zero", "_key", "domain", "poly")

    def __init__(self, domain: Domain, poly: Any) -> None:
        self.domain, self.poly = domain, poly
        self._bounds: Interval | None = None  # what `bounds`, `is_zero` and `as_written` have found
        self._is_zero: bool | None = None
        self._key: Hashable = None

    def decimal(self, digits: int = 12) -> str:
        """The nearest decimal with this many places."""
        return decimal(self, digits)

    def interval(self, digits: int = 12) -> tuple[Fraction, Fraction]:
        """Rational bounds on the number that are at most `10**-digits` apart."""
        low, high = _narrow(self, _unit(digits))
        return fraction(low), fraction(high)

    @property
    def minimal_polynomial(self) -> tuple[int, ...] | None:
        """Its integer coefficients, constant first; None where it is not known."""
        return None

    def to_sympy(self) -> Any:
        """The same number in SymPy, if its minimal polynomial is known."""
        raise ValueError("an isolated root has no known minimal polynomial; use sympy.sympify()")

    def __float__(self) -> float:
        if self.domain.vanishes(self.poly):
            return 0.0
        for low, high in _enclosures(self):
            if high - low <= abs(mpq(low)) / (1 << 64):
                break
        return float((low + high) / 2)

    def __round__(self, digits: int | None = None) -> Fraction | int:
        places = digits or 0
        nearest = parse(decimal(self * Fraction(10) ** places, 0)) / Fraction(10) ** places
        return int(nearest) if digits is None else nearest

    def __floor__(self) -> int:
        above = int(_narrow(self, mpq(1, 2))[1] // 1)
        return above if self >= above else above - 1

    def __ceil__(self) -> int:
        return -(-self).__floor__()

    def __int__(self) -> int:
        return self.__floor__() if self >= 0 else self.__ceil__()

    __trunc__ = __int__

    def __format__(self, spec: str) -> str:
        return formatted(self, spec)

    def __hash__(self) -> int:
        """That of the short rational which it is proved to be, or else of its decimals."""
        near = simplest(*_narrow(self, mpq(1, 1 << 256)))
        return hash(near if is_zero(self - near) else self.decimal())

    def _sympy_(self) -> Any:
        """What `sympy.sympify` calls."""
        from exactmarket.algebra.symbolic import opaque  # it needs SymPy, which is optional

        return opaque(self)

    def __repr__(self) -> str:
        return f"<algebraic {float(self):.12g}>"

    def _combine(self, other: object, operation: Callable[[Any, Any], Any]) -> Exact:
        """A sum, difference or product. With a float the result is a float, as for a Fraction."""
        known: dict[Hashable, Exact] | None = known_results.get()
        if known is None:
            return self._computed(other, operation)
        if isinstance(other, Algebraic):
            operand = other._key or as_written(other)
        elif isinstance(other, (mpq, int, Fraction)):
            operand = other if type(other) is mpq else (other.numerator, other.denominator)
        else:
            return self._computed(other, operation)
        key = operation, self._key or as_written(self), operand
        if (result := known.get(key)) is None:
            result = known[key] = self._computed(other, operation)
        return result

    def _computed(self, other: object, operation: Callable[[Any, Any], Any]) -> Exact:
        result: Exact = NotImplemented
        if isinstance(other, Algebraic):
            domain = self.domain if other.domain == self.domain else _common(self, other)
            result = domain.number(operation(domain.express(self), domain.express(other)))
        elif isinstance(other, (mpq, AnyRational)):
            rational = to_mpq(other)
            if rational == _NEUTRAL.get(operation):
                return self
            result = self.domain.number(operation(self.poly, self.domain.constant(rational)))
        elif isinstance(other, Complex):
            result = operation(float(self), other)
        return result

    def __add__(self, other: ExactLike) -> Exact:
        return self._combine(other, add)

    def __sub__(self, other: ExactLike) -> Exact:
        return self._combine(other, sub)

    def __mul__(self, other: ExactLike) -> Exact:
        return self._combine(other, mul)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: ExactLike) -> Exact:
        return self._combine(other, _subtract_from)

    def __neg__(self) -> Algebraic:
        return type(self)(self.domain, -self.poly)

    def __pos__(self) -> Algebraic:
        return self

    def __abs__(self) -> Exact:
        return self * sign(self)

    def __truediv__(self, other: ExactLike) -> Exact:
        if isinstance(other, Algebraic):
            return self * other.domain.reciprocal(other)
        if isinstance(other, (mpq, AnyRational)):
            return self * (1 / to_mpq(other))
        return self._combine(other, truediv)

    def __rtruediv__(self, other: ExactLike) -> Exact:
        return self.domain.reciprocal(self) * other

    def __floordiv__(self, other: ExactLike) -> int:
        quotient = self / other
        return floor(quotient) if isinstance(quotient, Algebraic) else int(quotient // 1)

    def __mod__(self, other: ExactLike) -> Exact:
        return self - other * (self // other)

    def __pow__(self, exponent: int) -> Exact:
        if not isinstance(exponent, AnyRational) or exponent.denominator != 1:
            return self._combine(float(exponent), pow)
        power: Exact = Fraction(1)
        for _ in range(abs(int(exponent))):
            power = self * power
        return power if exponent >= 0 else Fraction(1) / power

    def __rpow__(self, base: float) -> float:
        return float(float(base) ** float(self))

    def _equals_foreign(self, other: Algebraic) -> bool:
        """Whether it is known to equal a number of another domain."""
        return False

    def _relates(self, other: object, relation: Callable[[Any, int], bool]) -> bool:
        """A comparison. A type that is not known here is left to answer it, as its mirror image."""
        if isinstance(other, Algebraic):
            return relation(self._compare(other), 0)
        if isinstance(other, (mpq, AnyRational)):
            return relation(self._compare(to_mpq(other)), 0)
        if relation is eq and isinstance(other, complex) and not other.imag:
            other = other.real
        if not hasattr(other, "as_integer_ratio"):  # a float of any width has it, and a Decimal
            return NotImplemented  # type: ignore[no-any-return]
        try:
            ratio = mpq(*other.as_integer_ratio())
        except (OverflowError, ValueError):  # it is infinite, or not a number
            return relation(-float(cast(float, other)), 0)
        return relation(self._compare(ratio), 0)

    def _compare(self, other: Exact) -> int:
        if not isinstance(other, Algebraic) or other.domain.root == self.domain.root:
            return sign(self - other)
        pairs = zip(_enclosures(self), _enclosures(other), strict=False)
        for attempt, (mine, theirs) in enumerate(pairs):
            if mine[0] > theirs[1] or mine[1] < theirs[0]:
                return 1 if mine[0] > theirs[1] else -1
            if attempt == 1 and self._equals_foreign(other):
                return 0
        raise Unproved("two numbers could be neither told apart nor proved equal")

    def __eq__(self, other: object) -> bool:
        return self._relates(other, eq)

    def __bool__(self) -> bool:
        return sign(self) != 0

    def __lt__(self, other: ExactLike) -> bool:
        return self._relates(other, lt)

    def __le__(self, other: ExactLike) -> bool:
        return self._relates(other, le)

    def __gt__(self, other: ExactLike) -> bool:
        return self._relates(other, gt)

    def __ge__(self, other: ExactLike) -> bool:
        return self._relates(other, ge)


Number: TypeAlias = Fraction | Algebraic  # what users are handed
Exact: TypeAlias = Rational | Algebraic  # what the package computes with
ExactLike: TypeAlias = RationalLike | Algebraic  # what a function may take


def as_written(x: ExactLike) -> Hashable:
    """A key that needs no proof to compare: numbers with equal keys are equal."""
    if not isinstance(x, Algebraic):
        return to_mpq(x)
    if x._key is None:
        x._key = frozenset([(x.domain, x.domain.terms(x.poly))])  # unlike a tuple, hashed only once
    return x._key


def remembering(write: Callable[[Exact], T]) -> Callable[[Exact], T]:
    """The same function, which writes each number once. A large market repeats them often."""
    known: dict[Hashable, T] = {}

    def written(x: Exact) -> T:
        if (key := as_written(x)) not in known:
            tick()
            known[key] = write(x)
        return known[key]

    return written


def _subtract_from(x: Any, minuend: Any) -> Any:
    return minuend - x


def _common(x: Algebraic, y: Algebraic) -> Domain:
    domain = x.domain.with_numbers_of(y.domain) or y.domain.with_numbers_of(x.domain)
    if domain is None:
        raise TypeError(
            "an isolated root combines exactly only with rationals and with numbers of its own "
            "certificate; compare them, or use float() or interval()"
        )
    return domain


def _unit(digits: int) -> Rational:
    if digits < 0:
        raise ValueError("the number of digits must not be negative")
    return mpq(1, 10 ** index(digits))


def _enclosures(x: Algebraic, bits: int = _FIRST_BITS) -> Iterator[Interval]:
    """Ever tighter rational bounds, up to the domain's cap above the first."""
    cap = x.domain.max_bits and bits + x.domain.max_bits
    while cap is None or bits <= cap:
        tick()
        with ctx.workprec(bits + 32):
            around = x.domain.enclose(x.poly, bits)
        yield ends(around)
        bits *= 2


def _narrow(x: Algebraic, width: Rational) -> Interval:
    if x._bounds is not None and x._bounds[1] - x._bounds[0] <= width:
        return x._bounds
    for low, high in _enclosures(x, max(_FIRST_BITS, width.denominator.bit_length() + 8)):
        if high - low <= width:
            return low, high
    raise Unproved("a number could not be refined")


def sign(x: ExactLike, digits: int = 0) -> int:
    """The proved sign: -1, 0 or 1. `digits` says how close to 0 the number is expected to be."""
    if not isinstance(x, Algebraic):
        return int(x.numerator > 0) - int(x.numerator < 0)
    low, high = bounds(x)
    if low > 0 or high < 0:
        return sign(low)
    if is_zero(x):
        return 0
    for low, high in _enclosures(x, max(_FIRST_BITS, 4 * index(digits))):
        if low > 0 or high < 0:
            return sign(low)
    raise Unproved("a sign was neither strict nor zero by exact algebra")


def is_zero(x: ExactLike) -> bool:
    """Whether exact algebra shows that x is 0. For an isolated root, False proves nothing."""
    if not isinstance(x, Algebraic):
        return not x
    if x._is_zero is None:
        x._is_zero = x.domain.vanishes(x.poly)
    return x._is_zero


def bounds(x: ExactLike) -> Interval:
    """Cheap rational bounds on x."""
    if not isinstance(x, Algebraic):
        return mpq(x), mpq(x)
    if x._bounds is None:
        x._bounds = next(_enclosures(x))
    return x._bounds


def enclosure(x: Exact, digits: int) -> tuple[mpq, mpq]:
    """Rational bounds on x that are at most `10**-digits` apart."""
    low, high = _narrow(x, _unit(digits)) if isinstance(x, Algebraic) else (x, x)
    return mpq(low), mpq(high)


def between(low: Exact | None, high: Exact | None) -> Rational:
    """A short rational strictly between two numbers, where None is an infinite end."""
    if low is None or high is None:
        start = min(bounds(high)[0] // 1 - 1, 0) if high is not None else 0
        return mpq(max(bounds(low)[1] // 1 + 1, 0) if low is not None else start)
    width = mpq(1, 1 << 32)
    while True:
        left = _narrow(low, width)[1] if isinstance(low, Algebraic) else mpq(low)
        right = _narrow(high, width)[0] if isinstance(high, Algebraic) else mpq(high)
        if left < right:
            return simplest((7 * left + right) / 8, (left + 7 * right) / 8)
        width *= width


def decimal(x: ExactLike, digits: int) -> str:
    """The nearest decimal with `digits` places."""
    if not isinstance(x, Algebraic):
        return rounded(x, digits)
    unit = _unit(digits)
    low, high = _narrow(x, unit / 1024)
    units = (low + unit / 2) // unit
    if high >= (halfway := units * unit + unit / 2):
        units += sign(x - halfway, digits) >= 0
    return rounded(units * unit + unit / 4, index(digits))  # the quarter keeps the trailing zeros


@overload
def total(numbers: Iterable[Rational]) -> Rational: ...
@overload
def total(numbers: Iterable[Exact]) -> Exact: ...
def total(numbers: Iterable[Exact]) -> Exact:
    """The sum, by halves, so that long sums of long polynomials do not take quadratic time."""
    row = list(numbers) or [ZERO]
    if len(row) == 2:
        return row[0] + row[1]
    if len(row) >= _LONG_SUM and any(isinstance(x, Algebraic) for x in row):
        keys = list(map(as_written, row))
        times, distinct = Counter(keys), dict(zip(keys, row, strict=True))
        row = [x if times[key] == 1 else x * times[key] for key, x in distinct.items()]
    while len(row) > 1:
        odd_one = row[-1:] if len(row) % 2 else []
        row = [a + b for a, b in zip(row[::2], row[1::2], strict=False)] + odd_one
    return row[0]


def public(x: ExactLike) -> Number:
    """The number as users get it."""
    return x if isinstance(x, Algebraic) else fraction(x)


def fast(x: ExactLike) -> Exact:
    """The number as inner loops want it."""
    return x if isinstance(x, Algebraic) else mpq(x)
