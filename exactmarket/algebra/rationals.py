"""Rational numbers: the one place that converts between Fraction, gmpy2, FLINT and text.

The libraries do not mix safely (`fmpq(1, 2) == Fraction(1, 2)` is False). Users get `Fraction`,
scalar loops use `mpq`, and polynomials, matrices and balls use FLINT.
"""

import re
from collections.abc import Callable, Collection
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from typing import Any, Protocol, SupportsInt, TypeAlias

from flint import arb, fmpq
from gmpy2 import mpq, mpz

Rational: TypeAlias = mpq | Fraction
# What a function may take. Two ints divide to a float, so they are kept out of `Rational`.
RationalLike: TypeAlias = Rational | int | mpz
Interval: TypeAlias = tuple[Rational, Rational]

ZERO: Rational = mpq(0)
ONE: Rational = mpq(1)
MAX_EXPONENT = 1000  # beyond this, a few characters would stand for a vast number
MAX_LENGTH = 1_000_000  # characters of one number

_FIXED_PLACES = re.compile(
    r"(?P<layout>(.?[<>=^])?[-+ ]?z?)(?P<point>#?)(?P<width>[0-9]*)(?P<groups>[,_]?)"
    r"(\.(?P<places>[0-9]+))?(?P<kind>[fF%])"
)
_WIDTH_ALONE = re.compile(r"(.?[<>^])?[0-9]*s?")
_RATIO = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")
_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")


class Ratio(Protocol):
    """A rational of any library. A float has no numerator, so it is not one."""

    @property
    def numerator(self) -> SupportsInt: ...
    @property
    def denominator(self) -> SupportsInt: ...


def formatted(x: Any, spec: str) -> str:
    """An exact number under a format spec. Fixed places are all correct; the rest is as a float.

    >>> formatted(Fraction(1, 3), ".20f"), formatted(Fraction(1, 8), "6.1%")
    ('0.33333333333333333333', ' 12.5%')
    """
    if _WIDTH_ALONE.fullmatch(spec):
        return format(str(x), spec)
    fixed = _FIXED_PLACES.fullmatch(spec)
    if not fixed:
        return format(float(x), spec)
    shown = int(fixed["places"] or 6)
    places = shown + (2 if fixed["kind"] == "%" else 0)
    nearest = Decimal(rounded(round(x, places), places))
    if fixed["point"] and not shown:
        return format(float(nearest), spec)
    # A Decimal takes neither "#", which now changes nothing, nor "_".
    groups = "," if fixed["groups"] else ""
    text = format(nearest, f"{fixed['layout']}{fixed['width']}{groups}.{shown}{fixed['kind']}")
    return re.sub(r"(?<=[0-9]),(?=[0-9])", fixed["groups"], text)


def _closed(operation: Callable[..., Any]) -> Callable[..., Any]:
    """The same arithmetic, whose result takes the format specs that its operand took."""

    def method(*operands: Any, **named: Any) -> Any:
        result = operation(*operands, **named)
        if type(result) is Fraction:  # it is new, so nobody else holds it
            result.__class__ = PublicFraction
        return result

    return method


class PublicFraction(Fraction):
    """A Fraction that takes every format spec of a float, as an irrational number does.

    Python's own takes none before 3.12, and then only some: not ".3", for one.
    """

    __slots__ = ()

    def __format__(self, spec: str) -> str:
        try:
            return super().__format__(spec)
        except (TypeError, ValueError):
            return formatted(self, spec)

    def __reduce__(self) -> tuple[Any, ...]:
        return fraction, (Fraction(self.numerator, self.denominator),)


PublicFraction.__name__ = "Fraction"  # its repr says so, and gmpy2 knows a Fraction by that name
_OPERATIONS = "add radd sub rsub mul rmul truediv rtruediv mod rmod pow pos neg abs round"
for _name in map("__{}__".format, _OPERATIONS.split()):
    setattr(PublicFraction, _name, _closed(getattr(Fraction, _name)))


def fraction(q: Ratio) -> Fraction:
    """A Fraction of plain ints; `Fraction(q)` would keep gmpy2 integers inside."""
    return PublicFraction(int(q.numerator), int(q.denominator))


def to_fmpq(q: Ratio) -> fmpq:
    return fmpq(int(q.numerator), int(q.denominator))


def to_mpq(q: Ratio) -> mpq:
    """From any rational type, FLINT's too. NumPy's integers would wrap around in arithmetic."""
    return q if isinstance(q, mpq) else mpq(int(q.numerator), int(q.denominator))


def ball(low: RationalLike, high: RationalLike | None = None) -> arb:
    """A ball that contains a rational, or an interval, at the working precision."""
    around = arb(int(low.numerator)) / int(low.denominator)
    return around if high is None else around.union(ball(high))


def ends(around: arb) -> Interval:
    """The exact ends of a finite ball."""
    mid, radius = to_mpq(around.mid().fmpq()), to_mpq(around.rad().fmpq())
    return mid - radius, mid + radius


def parse(text: str) -> Fraction:
    """Read an integer, a ratio or a decimal exactly.

    >>> parse("0.1"), parse("-2/6"), parse("1e3")
    (Fraction(1, 10), Fraction(-1, 3), Fraction(1000, 1))
    """
    if len(text := text.strip()) > MAX_LENGTH:
        raise ValueError(f"{_quote(text)} is beyond the limit of {MAX_LENGTH:,} digits")
    if match := _RATIO.fullmatch(text):
        if not mpz(match[2]):
            raise ValueError(f"{_quote(text)} divides by zero")
        return fraction(mpq(mpz(match[1]), mpz(match[2])))
    if match := _DECIMAL.fullmatch(text):
        sign, whole, places, exponent = match.groups(default="")
        power = mpz(exponent or 0)
        if abs(power) > MAX_EXPONENT:
            raise ValueError(f"{_quote(text)} has an exponent beyond ±{MAX_EXPONENT}")
        return fraction(mpz(sign + whole + places) * mpq(10) ** (power - len(places)))
    raise ValueError(f"{_quote(text)} is not a number")


def _quote(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def spell(q: RationalLike) -> str:
    """A rational as "n" or "n/d", free of Python's limit on the digits of an int."""
    return str(mpq(q))


def rounded(q: RationalLike, digits: int) -> str:
    """The nearest decimal with `digits` places; trailing zeros go when it is exact.

    >>> rounded(Fraction(7, 20), 6), rounded(Fraction(-2, 3), 3)
    ('0.35', '-0.667')
    """
    scaled = mpq(q) * mpz(10) ** digits
    units = (2 * scaled + 1) // 2
    text = str(abs(units)).rjust(digits + 1, "0")
    whole, places = text[: len(text) - digits], text[len(text) - digits :]
    if scaled == units:
        places = places.rstrip("0")
    return ("-" if units < 0 else "") + whole + ("." + places if places else "")


def significant(q: Rational, digits: int, rounding: str = ROUND_HALF_EVEN) -> Decimal:
    """To so many significant digits, however large or small it is."""
    context = Context(prec=digits, rounding=rounding, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.normalize(context.divide(int(q.numerator), int(q.denominator)))


def simplest(low: RationalLike | float, high: RationalLike | float) -> Rational:
    """The rational of least denominator in [low, high], by continued fractions.

    The ends may be floats, as when a search says where a free choice should lie.

    >>> spell(simplest(0.33, 0.34))
    '1/3'
    """
    low, high = mpq(low), mpq(high)
    if low <= 0 <= high:
        return ZERO
    if high < 0:
        return -simplest(-high, -low)
    a, b, c, d = low.numerator, low.denominator, high.numerator, high.denominator
    p, q, p_before, q_before = mpz(1), mpz(0), mpz(0), mpz(1)
    while (ceiling := -(-a // b)) * d > c:  # no integer lies in [a/b, c/d]
        floor = ceiling - 1
        p, q, p_before, q_before = floor * p + p_before, floor * q + q_before, p, q
        a, b, c, d = d, c - floor * d, b, a - floor * b
    return mpq(ceiling * p + p_before, ceiling * q + q_before)


def height(q: RationalLike) -> int:
    """The bits needed to write a rational."""
    return int(q.numerator.bit_length() + q.denominator.bit_length())


def largest_size(numbers: Collection[Rational]) -> Rational:
    """The greatest absolute value, by which to scale them; 1 if they are all 0."""
    return ONE * max(max(numbers, default=ZERO), -min(numbers, default=ZERO)) or ONE
