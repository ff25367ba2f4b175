"""Problem: guess the exact form of a real point from many of its digits.

Rationals come from continued fractions, and algebraic numbers from integer relations by lattice
reduction (Kannan, Lenstra and Lovász, Math. Comp. 50, 1988). These are guesses: callers verify
them exactly.
"""

from collections.abc import Sequence
from operator import mul

from flint import fmpq_poly, fmpz_mat
from gmpy2 import mpq

from exactmarket.algebra import roots
from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import Rational, height, simplest
from exactmarket.runtime.deadline import tick

# A guess must be shorter than chance would allow by this many bits.
_RATIONAL_MARGIN, _RELATION_MARGIN = 32, 48
_LOST_BITS = 16  # the last bits of a power or a product, which rounding may have spoilt
_STAGE_BITS = 3000
_FEWEST_BITS = 64  # with fewer, no relation could meet its margin


def rational(x: Rational, bits: int) -> Rational | None:
    """The rational within 2**-bits of x, if it is far shorter than chance would allow."""
    error = mpq(1, 1 << bits)
    guess = simplest(x - error, x + error)
    return guess if 2 * guess.denominator.bit_length() < bits - _RATIONAL_MARGIN else None


def algebraic(point: Sequence[Rational], bits: int, max_degree: int) -> list[Exact] | None:
    """The point, given to `bits` places, in one number field of at most this degree."""
    theta = mpq(0)
    field: NumberField | None = None
    for k, x in enumerate(point):
        if in_field(x, field, theta, bits) is not None:
            continue
        # All but finitely many multipliers give a generator of both numbers.
        for multiplier in (1, 2, 5):
            wider = _field_of(mixed := theta + multiplier * x, bits, max_degree)
            if wider is None:
                return None
            if all(in_field(y, wider, mixed, bits) is not None for y in point[: k + 1]):
                field, theta = wider, mixed
                break
        else:
            return None
    numbers = []
    for x in point:
        if (number := in_field(x, field, theta, bits)) is None:
            return None
        numbers.append(number)
    return numbers


def _relation(numbers: Sequence[Rational], bits: int) -> list[int] | None:
    """Small integers c with Σ c·number ≈ 0, if they are smaller than chance would allow."""
    size = len(numbers)
    bits -= max(int(x).bit_length() for x in numbers) + _LOST_BITS
    if bits < _FEWEST_BITS:
        return None
    # The lattice holds (c, 2**bits · Σ c·number) for all integers c, so a relation is short.
    scaled = [int(x * (1 << bits) // 1) for x in numbers]
    basis = [[int(j == k) for j in range(size)] for k in range(size)]
    # The digits are fed in by stages, so that no one reduction outlasts a time limit.
    for hidden in [*range(bits - _STAGE_BITS, 0, -_STAGE_BITS), 0]:
        tick()
        rows = [[*row, sum(map(mul, row, scaled)) >> hidden] for row in basis]
        reduced = [list(map(int, row)) for row in fmpz_mat(rows).lll().tolist()]
        basis = [row[:-1] for row in reduced]
    length = size * max(c.bit_length() for c in reduced[0])
    return basis[0] if length < bits - _RELATION_MARGIN else None


def _powers(x: Rational, count: int, bits: int) -> list[mpq]:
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
            for field in NumberField.all(factor):
                if field.interval[0] < x < field.interval[1]:
                    return field
            break
    return None


def in_field(x: Rational, field: NumberField | None, theta: Rational, bits: int) -> Exact | None:
    """The number near x in the field whose generator is near `theta`; None stands for Q."""
    if (guess := rational(x, bits)) is not None or field is None:
        return guess
    # As g(θ)/f'(θ), a number has coefficients about as short as f's; as g(θ), far longer ones.
    slope: Exact = field.number(field.modulus.derivative())
    powers = _powers(theta, field.degree, bits)
    derivative = [k * c for k, c in enumerate(field.polynomial)][1:]
    leading = field.polynomial[-1]
    scale = total(power * c for c, power in zip(derivative, powers, strict=True)) / leading
    relation = _relation([x * scale, *powers], bits - height(scale // 1))
    if relation is None or not relation[0]:
        return None
    return field.number(univariate(relation[1:])) / slope * mpq(-leading, relation[0])
