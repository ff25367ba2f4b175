"""Problem: guess the exact form of a real point from many of its digits.

Rationals come from continued fractions, and algebraic numbers from integer relations by lattice
reduction (Kannan, Lenstra and Lovász, Math. Comp. 50, 1988). These are guesses: callers verify
them exactly.
"""

from collections.abc import Sequence

from flint import fmpq_poly, fmpz_mat
from gmpy2 import mpq

from exactmarket.algebra import roots
from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import Rational, height, simplest
from exactmarket.runtime.deadline import tick


def rational(x: Rational, bits: int) -> Rational | None:
    """The rational within 2**-bits of x, if it is far shorter than chance would allow."""
    error = mpq(1, 1 << bits)
    guess = simplest(x - error, x + error)
    return guess if 2 * guess.denominator.bit_length() < bits - 32 else None


def algebraic(point: Sequence[Rational], bits: int, max_degree: int) -> list[Exact] | None:
    """The point, given to `bits` places, in one number field of at most this degree."""
    theta = mpq(0)
    field: NumberField | None = None
    for k, x in enumerate(point):
        if _in_field(x, field, theta, bits) is not None:
            continue
        # All but finitely many multipliers give a generator of both numbers.
        for multiplier in (1, 2, 5):
            wider = _field_of(mixed := theta + multiplier * x, bits, max_degree)
            if wider is None:
                return None
            if all(_in_field(y, wider, mixed, bits) is not None for y in point[: k + 1]):
                field, theta = wider, mixed
                break
        else:
            return None
    numbers = [_in_field(x, field, theta, bits) for x in point]
    return None if any(number is None for number in numbers) else numbers


def _relation(numbers: Sequence[Rational], bits: int) -> list[int] | None:
    """Small integers c with Σ c·number ≈ 0, if they are smaller than chance would allow."""
    tick()
    size = len(numbers)
    bits -= max(abs(x) // 1 for x in numbers).bit_length() + 16
    if bits < 64:
        return None
    rows = [[int(j == k) for j in range(size)] + [int(x * (1 << bits) // 1)]
            for k, x in enumerate(numbers)]  # fmt: skip
    shortest = [int(c) for c in fmpz_mat(rows).lll().tolist()[0]]
    return shortest[:-1] if size * max(c.bit_length() for c in shortest) < bits - 48 else None


def _powers(x: Rational, count: int, bits: int) -> list[Rational]:
    powers = [mpq(1)]
    while len(powers) < count:
        powers.append(mpq(powers[-1] * x * (1 << bits) // 1, 1 << bits))
    return powers


def _field_of(x: Rational, bits: int, max_degree: int) -> NumberField | None:
    relation = _relation(_powers(x, max_degree + 1, bits), bits)
    if relation is None:
        return None
    error = mpq(1, 1 << bits // 2)
    for factor, _ in fmpq_poly(relation).factor()[1]:
        changes = roots.sign_at(factor, x - error) != roots.sign_at(factor, x + error)
        if changes and factor.degree() > 1:
            return next(
                (f for f in NumberField.all(factor) if f.interval[0] < x < f.interval[1]), None
            )
    return None


def _in_field(x: Rational, field: NumberField | None, theta: Rational, bits: int) -> Exact | None:
    if (guess := rational(x, bits)) is not None or field is None:
        return guess
    # As g(θ)/f'(θ), a number has coefficients about as short as f's; as g(θ), far longer ones.
    slope: Exact = field.number(field.modulus.derivative())
    powers = _powers(theta, field.degree, bits)
    scale = sum(k * c * powers[k - 1] for k, c in enumerate(field.polynomial) if k)
    scale /= field.polynomial[-1]
    relation = _relation([x * scale, *powers], bits - height(scale // 1))
    if relation is None or not relation[0]:
        return None
    return field.number(univariate(relation[1:])) / slope * mpq(-field.polynomial[-1], relation[0])
