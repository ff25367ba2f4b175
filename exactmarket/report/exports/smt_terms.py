"""Numbers and arithmetic as terms of SMT-LIB 2."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Algebraic, ExactLike
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import RationalLike

NOUGHT = "0.0"


def constant(x: ExactLike) -> str:
    """An irrational number is a polynomial in the root z_0, z_1, …."""
    if isinstance(x, FieldNumber):
        return polynomial(univariate(x.coefficients))
    if isinstance(x, Algebraic):
        return polynomial(x.poly)
    q = mpq(x)
    size = f"{abs(q.numerator)}.0"
    size = size if q.denominator == 1 else f"(/ {size} {q.denominator}.0)"
    return f"(- {size})" if q < 0 else size


def univariate(coefficients: Sequence[RationalLike]) -> Poly:
    return Poly.collect(((0,) * power, mpq(c)) for power, c in enumerate(coefficients))


def polynomial(poly: Poly) -> str:
    return plus(times(c, *(f"z_{v}" for v in monomial)) for monomial, c in poly.terms.items())


def times(coefficient: RationalLike, *terms: str) -> str:
    factors = list(terms) if coefficient == 1 else [constant(coefficient), *terms]
    return _applied("*", factors, "1.0")


def plus(terms: Iterable[str]) -> str:
    return _applied("+", list(terms), NOUGHT)


def all_of(conditions: Iterable[str]) -> str:
    return _applied("and", list(conditions), "true")


def any_of(conditions: Iterable[str]) -> str:
    return _applied("or", list(conditions), "false")


def _applied(operator: str, terms: Sequence[str], neutral: str) -> str:
    """The standard's operators need two arguments or more."""
    if len(terms) > 1:
        return f"({operator} {' '.join(terms)})"
    return terms[0] if terms else neutral
