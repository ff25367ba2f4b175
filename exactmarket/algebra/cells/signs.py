"""Sign conditions, and the FLINT polynomials that the engine works on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import ClassVar, TypeAlias
from weakref import WeakValueDictionary

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from exactmarket.algebra.numbers import Algebraic, Exact, sign, total
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import to_fmpq, to_mpq
from exactmarket.runtime.deadline import tick

Signs: TypeAlias = frozenset[int]
Condition: TypeAlias = tuple[Poly, Signs]  # a polynomial, and the signs that it may have
Coordinates: TypeAlias = dict[int, Exact]  # the values of some variables, in one number field

NEGATIVE, ZERO, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONPOSITIVE, NONZERO, NONNEGATIVE = NEGATIVE | ZERO, NEGATIVE | POSITIVE, ZERO | POSITIVE
ANY_SIGN = NONZERO | ZERO
RELATIONS: dict[str, Signs] = {
    "<": NEGATIVE,
    "<=": NONPOSITIVE,
    "==": ZERO,
    "!=": NONZERO,
    ">=": NONNEGATIVE,
    ">": POSITIVE,
}
CACHED = 1 << 14  # how many results each cache of the engine keeps


def times(signs: Signs, factor: int) -> Signs:
    """The signs of a polynomial's multiple, for a factor of 1 or -1."""
    return signs if factor == 1 else frozenset(-its for its in signs)


def as_relation(poly: Poly, signs: Signs) -> tuple[Poly, str]:
    """The same condition with "==", ">=" or ">", and with coprime whole coefficients."""
    if signs in (NEGATIVE, NONPOSITIVE):
        poly, signs = -poly, times(signs, -1)
    whole = primitive(list(poly.terms.values()))
    relation = {ZERO: "==", NONNEGATIVE: ">=", POSITIVE: ">"}[signs]
    return Poly.collect(zip(poly.terms, whole, strict=True)), relation


class Form:
    """A FLINT polynomial that can be a key, and that remembers what has been found out about it.

    Make one with `Form.of`. Equal polynomials then give the very same object.
    """

    _alive: ClassVar[WeakValueDictionary[str, Form]] = WeakValueDictionary()

    def __init__(self, poly: fmpq_mpoly) -> None:
        self.poly = poly
        self.degree = int(poly.total_degree())
        # Its degree in each variable that it has.
        self.degrees = {v: int(degree) for v, degree in enumerate(poly.degrees()) if degree > 0}

    @staticmethod
    def of(poly: fmpq_mpoly) -> Form:
        key = f"{poly.context().nvars()}: {poly}"
        if (form := Form._alive.get(key)) is None:
            form = Form._alive[key] = Form(poly)
        return form

    @cached_property
    def as_poly(self) -> Poly:
        return from_flint(self.poly)


FormCondition: TypeAlias = tuple[Form, Signs]


@lru_cache(maxsize=CACHED)
def as_form(poly: Poly, size: int) -> Form:
    return Form.of(to_flint(poly, size))


def as_forms(conditions: Iterable[Condition], size: int) -> list[FormCondition]:
    return [(as_form(poly, size), signs) for poly, signs in conditions]


@lru_cache(maxsize=CACHED)
def factors(form: Form) -> tuple[int, tuple[tuple[Form, int], ...]]:
    """The sign of the constant, and the irreducible factors with their powers.

    FLINT scales each factor in one way, so equal factors are the same form.
    """
    tick()
    unit, parts = form.poly.factor()
    return int(unit > 0) - int(unit < 0), tuple((Form.of(f), int(power)) for f, power in parts)


def is_product(form: Form) -> bool:
    """Whether it has two factors, which may be equal."""
    return sum(power for _, power in factors(form)[1]) > 1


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
    return Poly({monomial_of(exponents): to_mpq(c) for exponents, c in poly.terms()})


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
        term: Exact = to_mpq(coefficient)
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
    arguments = []
    for v, degree in enumerate(poly.degrees()):
        x = point[v] if degree > 0 else 0
        if isinstance(x, Algebraic):
            return total(at(poly, point).values())
        arguments.append(to_fmpq(x))
    return to_mpq(poly(*arguments))


def sign_at(form: Form, point: Mapping[int, Exact]) -> int:
    return sign(value(form.poly, point))
