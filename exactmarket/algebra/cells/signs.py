"""Sign conditions, and the FLINT polynomials that the engine works on."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactmarket.algebra.numbers import Algebraic, Exact, total
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.rationals import from_fmpq, to_fmpq
from exactmarket.runtime.deadline import tick

Signs: TypeAlias = frozenset[int]
Condition: TypeAlias = tuple[Poly, Signs]  # a polynomial, and the signs that it may have
Coordinates: TypeAlias = dict[int, Exact]  # the values of some variables, in one number field

NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONPOSITIVE, NONZERO, NONNEGATIVE = NEGATIVE | ZERO, NEGATIVE | POSITIVE, ZERO | POSITIVE
RELATIONS: dict[str, Signs] = {
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    "==": ZERO,
    "!=": NONZERO,
    ">=": NONNEGATIVE,
    ">": POSITIVE,
}
CACHED = 4096  # how many results each cache of the engine keeps


def times(signs: Signs, factor: int) -> Signs:
    """The signs of a polynomial's multiple, for a factor of 1 or -1."""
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


@lru_cache(maxsize=CACHED)
def factors(form: Form) -> tuple[int, tuple[tuple[Form, int], ...]]:
    """The sign of the constant, and the irreducible factors with their powers.

    FLINT scales each factor in one way, so equal factors have equal keys.
    """
    tick()
    unit, parts = form.poly.factor()
    return int(unit > 0) - int(unit < 0), tuple((Form.of(f), int(power)) for f, power in parts)


def irreducibles(polys: Iterable[fmpq_mpoly]) -> list[Form]:
    """The distinct irreducible factors of all these polynomials."""
    found: dict[Form, None] = {}
    for poly in polys:
        _, parts = factors(Form.of(poly))
        found |= dict.fromkeys(factor for factor, _ in parts)
    return list(found)


def ring_of(size: int) -> fmpq_mpoly_ctx:
    """FLINT's polynomials in this many variables."""
    return fmpq_mpoly_ctx.get(("z", max(size, 1)), "lex")


def to_flint(poly: Poly, size: int) -> fmpq_mpoly:
    ring, terms = ring_of(size), {}
    for monomial, coefficient in poly.terms.items():
        exponents = tuple(map(monomial.count, range(ring.nvars())))
        terms[exponents] = to_fmpq(coefficient)
    return ring.from_dict(terms)


def from_flint(poly: fmpq_mpoly) -> Poly:
    return Poly({monomial_of(exponents): from_fmpq(c) for exponents, c in poly.terms()})


def monomial_of(exponents: Iterable[int]) -> Monomial:
    monomial: list[int] = []
    for variable, exponent in enumerate(exponents):
        if exponent:
            monomial += [variable] * int(exponent)
    return tuple(monomial)


def in_powers(poly: fmpq_mpoly, variable: int) -> list[fmpq_mpoly]:
    """Its coefficients as a polynomial in one variable, constant first."""
    generator, parts = poly.context().gen(variable), []
    while not poly.is_zero():
        poly, rest = divmod(poly, generator)
        parts.append(rest)
    return parts


def at(poly: fmpq_mpoly, point: Mapping[int, Exact]) -> dict[tuple[int, ...], Exact]:
    """Substitute some coordinates: the coefficient of each monomial in the other variables."""
    rational: dict[str | int, fmpq] = {
        v: to_fmpq(x) for v, x in point.items() if not isinstance(x, Algebraic)
    }
    # FLINT takes the rational coordinates. For each other one, keep the list x, x², x³, ….
    powers: dict[int, list[Exact]] = {v: [x] for v, x in point.items() if v not in rational}
    grouped: dict[tuple[int, ...], list[Exact]] = {}
    for exponents, coefficient in poly.subs(rational).terms():
        term: Exact = from_fmpq(coefficient)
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
