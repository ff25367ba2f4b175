"""Problem: take real roots of exact numbers, and write many numbers in one field.

The work grows quickly with the degrees, so each function raises `TooLarge` past a size cap.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from flint import fmpq_poly
from gmpy2 import mpq

from exactmarket.algebra import recognise
from exactmarket.algebra.field import FieldNumber, NumberField, roots_of, univariate
from exactmarket.algebra.numbers import Domain, Number, public
from exactmarket.algebra.rationals import fraction
from exactmarket.runtime.deadline import tick

MAX_DEGREE = 64  # of a polynomial whose roots are found
MAX_BITS = 50_000  # of a number's coefficient; or of that polynomial's, times its degree
_SPARE_BITS = 256  # so that a guess is not taken for chance
_MOST_GUESSED = 24  # the greatest degree of a field in which lattice reduction seeks a number


class TooLarge(ValueError):
    """The numbers are past a size cap."""


def require_small(degree: int, bits: int) -> None:
    if degree > MAX_DEGREE:
        raise TooLarge(f"it needs a polynomial of degree {degree}; the size cap is {MAX_DEGREE}")
    if bits > MAX_BITS:
        raise TooLarge(f"it needs {bits:,} bits of coefficients; the size cap is {MAX_BITS:,}")


def height(poly: fmpq_poly) -> int:
    """The bits of its longest coefficient, over a common denominator."""
    return int(max(poly.numer().height_bits(), poly.denom().bit_length()))


def real_roots(poly: fmpq_poly) -> list[Number]:
    """In rising order, each as often as it is a root.

    >>> print(*real_roots(fmpq_poly([0, 0, -2, 0, 1])))
    -√2 0 0 √2
    """
    require_small(poly.degree(), poly.degree() * height(poly))
    return list(_real_roots(tuple(map(fraction, poly.coeffs()))))


@lru_cache(maxsize=256)  # so that a root which is written often has one field
def _real_roots(coefficients: tuple[Fraction, ...]) -> tuple[Number, ...]:
    found: list[Number] = []
    for factor, times in univariate(coefficients).factor()[1]:
        tick()
        found += roots_of(factor) * times
    return tuple(sorted(found))


def nth_root(x: Number, n: int) -> Number:
    """The real root of that sign; ValueError if x is negative and n is even.

    If x > 0 is the k-th greatest root of f(t), then this is the k-th greatest of f(tⁿ).

    >>> print(nth_root(3 + 2 * nth_root(Fraction(2), 2), 2))
    1 + √2
    """
    if x < 0:
        if n % 2 == 0:
            raise ValueError("an even root of a negative number is not real")
        return public(-nth_root(public(-x), n))
    f = univariate([-x, 1] if isinstance(x, Fraction) else x.minimal_polynomial or ())
    require_small(f.degree() * n, height(f))
    greater = sum(root > x for root in real_roots(f))
    return real_roots(f(fmpq_poly([0] * n + [1])))[-1 - greater]


def common_field(fields: Iterable[NumberField]) -> dict[Domain, FieldNumber]:
    """Each field's generator, as a number of one field that holds them all.

    That is the first field of the greatest degree, if the others are seen to lie in it.
    """
    first, *others = sorted(dict.fromkeys(fields), key=lambda field: -field.degree)
    common, images = first, dict[Domain, FieldNumber]({first: first.generator})
    for field in others:
        tick("joining the fields of irrational numbers")
        if (image := _within(common, field.generator)) is not None:
            images[field] = image
            continue
        degree = common.degree * field.degree  # of the polynomial of a sum of their generators
        bits = common.degree * height(field.modulus) + field.degree * height(common.modulus)
        require_small(degree, degree * bits)
        both = common.with_numbers_of(field)
        assert isinstance(both, NumberField)
        old = both.express(common.generator)
        images = {f: FieldNumber(both, x.poly(old) % both.modulus) for f, x in images.items()}
        common, images[field] = both, FieldNumber(both, both.express(field.generator))
    return images


def rewritten(x: Number, images: dict[Domain, FieldNumber]) -> Number:
    """The same number in the field that `common_field` found."""
    if not isinstance(x, FieldNumber) or (image := images[x.domain]).domain is x.domain:
        return x
    return image.domain.number(x.poly(image.poly))


def _within(field: NumberField, beta: FieldNumber) -> FieldNumber | None:
    """Another field's generator as a number of this one, if a guess from its digits is proved."""
    if field.degree % beta.domain.degree or field.degree > _MOST_GUESSED:
        return None
    likely = field.degree * (height(field.modulus) + height(beta.domain.modulus)) + _SPARE_BITS
    for bits in (likely, 4 * likely) if likely <= MAX_BITS else ():
        x, theta = (mpq(each.interval(bits // 3)[0]) for each in (beta, field.generator))
        guess = recognise.in_field(x, field, theta, bits)
        if isinstance(guess, FieldNumber) and guess == beta:
            return guess
    return None
