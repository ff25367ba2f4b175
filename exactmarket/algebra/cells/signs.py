"""Sign conditions, and the FLINT polynomials that the engine works on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import fmpq_mpoly, fmpq_mpoly_ctx

from exactmarket.algebra.numbers import Algebraic, Exact, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import from_fmpq, to_fmpq
from exactmarket.runtime.deadline import tick

Signs: TypeAlias = frozenset[int]
Condition: TypeAlias = tuple[Poly, Signs]  # a polynomial, and the signs that it may have
Point: TypeAlias = dict[int, Exact]  # some coordinates, all in one number field

RELATIONS: dict[str, Signs] = {
    "<": frozenset({-1}),
    "<=": frozenset({-1, 0}),
    "==": frozenset({0}),
    "!=": frozenset({-1, 1}),
    ">=": frozenset({0, 1}),
    ">": frozenset({1}),
}
NEGATIVE, _, ZERO, NONZERO, NONNEGATIVE, POSITIVE = RELATIONS.values()


def times(signs: Signs, factor: int) -> Signs:
    return frozenset(sign * factor for sign in signs)


@dataclass(frozen=True)
class Form:
    """A FLINT polynomial that can be a key, so that its factors are found only once."""

    poly: fmpq_mpoly = field(compare=False)
    key: tuple[int, str]

    @staticmethod
    def of(poly: fmpq_mpoly) -> "Form":
        return Form(poly, (poly.context().nvars(), str(poly)))

    @cached_property
    def degrees(self) -> dict[int, int]:
        """Its degree in each variable that it has."""
        return {v: int(d) for v, d in enumerate(self.poly.degrees()) if d > 0}

    @property
    def degree(self) -> int:
        return int(self.poly.total_degree())


@lru_cache(maxsize=4096)
def factors(form: Form) -> tuple[int, tuple[tuple[Form, int], ...]]:
    """The sign of the constant, and the irreducible factors with their powers.

    FLINT scales each factor in one way, so equal factors have equal keys.
    """
    tick()
    unit, parts = form.poly.factor()
    return int(unit > 0) - int(unit < 0), tuple((Form.of(f), int(power)) for f, power in parts)


def irreducibles(polys: Iterable[fmpq_mpoly]) -> list[Form]:
    return list(dict.fromkeys(f for poly in polys for f, _ in factors(Form.of(poly))[1]))


def to_flint(poly: Poly, size: int) -> fmpq_mpoly:
    ring = fmpq_mpoly_ctx.get(("z", max(size, 1)), "lex")
    places = range(ring.nvars())
    return ring.from_dict({tuple(map(m.count, places)): to_fmpq(c) for m, c in poly.terms.items()})


def from_flint(poly: fmpq_mpoly) -> Poly:
    return Poly(
        {
            tuple(v for v, power in enumerate(powers) for _ in range(power)): from_fmpq(c)
            for powers, c in poly.terms()
        }
    )


def in_powers(poly: fmpq_mpoly, variable: int) -> list[fmpq_mpoly]:
    """Its coefficients as a polynomial in one variable, constant first."""
    generator, parts = poly.context().gen(variable), []
    while not poly.is_zero():
        poly, rest = divmod(poly, generator)
        parts.append(rest)
    return parts


def at(poly: fmpq_mpoly, point: Mapping[int, Exact]) -> dict[tuple[int, ...], Exact]:
    """Substitute some coordinates: the coefficient of each monomial in the other variables."""
    irrational = {v: x for v, x in point.items() if isinstance(x, Algebraic)}
    poly = poly.subs({v: to_fmpq(x) for v, x in point.items() if v not in irrational})
    powers = {v: [x] for v, x in irrational.items()}
    grouped: dict[tuple[int, ...], list[Exact]] = {}
    for exponents, coefficient in poly.terms():
        term = from_fmpq(coefficient)
        for v, row in powers.items():
            while len(row) < exponents[v]:
                row.append(row[-1] * row[0])
            if exponents[v]:
                term = row[exponents[v] - 1] * term
        rest = tuple(0 if v in powers else int(e) for v, e in enumerate(exponents))
        grouped.setdefault(rest, []).append(term)
    sums = {monomial: total(terms) for monomial, terms in grouped.items()}
    return {monomial: x for monomial, x in sums.items() if isinstance(x, Algebraic) or x}


def value(poly: fmpq_mpoly, point: Mapping[int, Exact]) -> Exact:
    """Its value at a point that has all its variables."""
    return total(at(poly, point).values())
