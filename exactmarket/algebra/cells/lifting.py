"""Problem: find the real roots of a polynomial over a number field, each in a field of its own.

Trager's norm method (SYMSAC 1976) gives one generator for the old coordinates and the new root.
Polynomials here are lists of exact coefficients, constant first, whose last is not 0.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly
from gmpy2 import mpq

from exactmarket.algebra.cells.signs import Coordinates, in_powers
from exactmarket.algebra.field import FieldNumber, NumberField, roots_of, univariate
from exactmarket.algebra.numbers import Algebraic, Exact, fast, is_zero
from exactmarket.algebra.rationals import to_mpq
from exactmarket.runtime.deadline import tick

Coefficients = list[Exact]


def _divide(above: Sequence[Exact], below: Sequence[Exact]) -> tuple[Coefficients, Coefficients]:
    rest, quotient, inverse = list(above), [], 1 / fast(below[-1])
    while len(rest) >= len(below):
        tick()
        factor = rest.pop() * inverse
        quotient.append(factor)
        for k, c in enumerate(below[:-1], len(rest) - len(below) + 1):
            rest[k] -= factor * c
    while rest and is_zero(rest[-1]):
        rest.pop()
    return quotient[::-1], rest


def gcd(first: Coefficients, second: Coefficients) -> Coefficients:
    """A greatest common divisor: by FLINT over the rationals, and by Euclid over a field."""
    if _field_of((*first, *second)) is None:
        return [to_mpq(c) for c in _rational(first).gcd(_rational(second)).coeffs()]
    while second:
        first, second = second, _divide(first, second)[1]
    return first


def extensions(point: Coordinates, variable: int, poly: Coefficients) -> Iterator[Coordinates]:
    """The point with each distinct real root of the polynomial as one more coordinate."""
    field = _field_of(point.values())
    if len(poly) > 2:
        derivative = [k * c for k, c in enumerate(poly)][1:]
        poly, _ = _divide(poly, gcd(poly, derivative))  # now no root is repeated
    if len(poly) == 2:
        yield point | {variable: -poly[0] / fast(poly[1])}
    elif len(poly) > 2 and field is not None:
        yield from _over(field, point, variable, poly)
    elif len(poly) > 2:
        yield from (point | {variable: root} for root in conjugate_roots(poly))


def conjugate_roots(poly: Coefficients) -> Iterator[Exact]:
    """The real roots of the polynomial and of its conjugates, each in the field it generates."""
    if len(poly) == 2:
        yield -poly[0] / fast(poly[1])
        return
    field = _field_of(poly)
    norm = _rational(poly) if field is None else _norm(field, poly, 0)[1]
    for factor, _ in norm.factor()[1]:
        yield from map(fast, roots_of(factor))


def _rational(poly: Coefficients) -> fmpq_poly:
    """A polynomial whose coefficients are all rational, as FLINT's."""
    return fmpq_poly([_in_generator(c)[0] for c in poly])


def _in_generator(x: Exact) -> fmpq_poly:
    """A number as a polynomial in its field's generator."""
    return x.poly if isinstance(x, Algebraic) else univariate([x])


def _field_of(numbers: Iterable[Exact]) -> NumberField | None:
    return next((x.domain for x in numbers if isinstance(x, FieldNumber)), None)


def _norm(field: NumberField, poly: Coefficients, shift: int) -> tuple[fmpq_mpoly, fmpq_poly]:
    """The polynomial at z − shift·t, with t for θ, and the product of its conjugates."""
    tick()
    t, z = fmpq_mpoly_ctx.get(("t", "z"), "lex").gens()

    def in_t(x: Exact) -> fmpq_mpoly:
        return sum((c * t**k for k, c in enumerate(_in_generator(x).coeffs())), 0 * t)

    modulus = sum((c * t**k for k, c in enumerate(field.polynomial)), 0 * t)
    shifted = sum(((z - shift * t) ** k * in_t(c) for k, c in enumerate(poly)), 0 * t) % modulus
    return shifted, _in_z(modulus.resultant(shifted, 0))


def _over(
    field: NumberField, point: Coordinates, variable: int, poly: Coefficients
) -> Iterator[Coordinates]:
    """For a root x of a squarefree polynomial over Q(θ), x + shift·θ generates Q(θ, x)."""
    for shift in count():
        shifted, norm = _norm(field, poly, shift)
        if norm.gcd(norm.derivative()).degree() == 0:
            break
    for factor, _ in norm.factor()[1]:
        if not (wider := NumberField.all(factor)):
            continue
        # θ is the one common root of its modulus and the shifted polynomial.
        second: Coefficients = [wider[0].number(_in_z(part)) for part in in_powers(shifted, 0)]
        while second and is_zero(second[-1]):
            second.pop()
        constant, lead = gcd([mpq(c) for c in field.polynomial], second)
        image = _in_generator(-constant / lead)
        for new in wider:
            theta = new.number(image)
            if field.interval[0] < theta < field.interval[1]:
                moved = {v: fast(new.number(_in_generator(x)(image))) for v, x in point.items()}
                yield moved | {variable: new.generator - shift * theta}


def _in_z(poly: fmpq_mpoly) -> fmpq_poly:
    terms = {powers[1]: c for powers, c in poly.terms()}
    return fmpq_poly([terms.get(k, 0) for k in range(max(terms, default=-1) + 1)])
