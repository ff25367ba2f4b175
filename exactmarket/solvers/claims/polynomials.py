"""What the elimination asks of a polynomial. Answers are kept, since facts recur in many cases."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from math import prod

from exactmarket.algebra.cells.signs import from_flint, to_flint
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.runtime.deadline import tick


def pseudo_divide(poly: Poly, divisor: Poly, variable: int) -> tuple[int, Poly, Poly]:
    """(k, quotient, rest) with lead^k·poly = quotient·divisor + rest, where the rest is lower.

    The lead is the divisor's coefficient of its highest power. If it is a number, it must be 1.
    """
    *_, lead = powers = in_powers(divisor, variable)
    times, quotient, rest = 0, Poly({}), poly
    while len(parts := in_powers(rest, variable)) >= len(powers):
        tick()
        step = parts[-1] * Poly({(variable,) * (len(parts) - len(powers)): ONE})
        if total_degree(lead):
            times, quotient, rest = times + 1, quotient * lead, rest * lead
        quotient, rest = quotient + step, rest - divisor * step
    return times, quotient, rest


@lru_cache(maxsize=1 << 12)
def degrees_of(poly: Poly) -> dict[int, int]:
    """Its degree in each variable that it has."""
    degrees: dict[int, int] = {}
    for monomial in poly.terms:
        for variable in monomial:
            degrees[variable] = max(degrees.get(variable, 0), monomial.count(variable))
    return degrees


@lru_cache(maxsize=1 << 12)
def total_degree(poly: Poly) -> int:
    return poly.degree()


def in_powers(poly: Poly, variable: int) -> list[Poly]:
    """Its coefficients as a polynomial in one variable, constant first."""
    parts: dict[int, dict[Monomial, Rational]] = defaultdict(dict)
    for monomial, c in poly.terms.items():
        power = monomial.count(variable)
        parts[power][tuple(v for v in monomial if v != variable) if power else monomial] = c
    return [Poly(parts[power]) for power in range(max(parts, default=0) + 1)]


@lru_cache(maxsize=1 << 12)
def factorised(poly: Poly) -> tuple[Rational, tuple[Poly, ...]]:
    """A number, and the irreducible factors with repeats, each in its lowest terms."""
    if not total_degree(poly):
        return poly[()], ()
    if total_degree(poly) == 1:
        factors = [_lowest_terms(poly)]
    else:
        variables = sorted(degrees_of(poly))
        packed = to_flint(_renamed(poly, {v: k for k, v in enumerate(variables)}), len(variables))
        factors = []
        for factor, power in packed.factor()[1]:
            factors += [_lowest_terms(_renamed(from_flint(factor), variables))] * int(power)
    leads = prod(factor[factor.leading()] for factor in factors)
    return poly[poly.leading()] / leads, tuple(factors)


def _renamed(poly: Poly, names: Sequence[int] | dict[int, int]) -> Poly:
    """For names that keep the order of the variables."""
    return Poly({tuple(names[v] for v in m): c for m, c in poly.terms.items()})


def _lowest_terms(poly: Poly) -> Poly:
    """Its multiple with coprime whole coefficients, of which the leading one is positive."""
    sign = 1 if poly[poly.leading()] > 0 else -1
    whole = primitive(list(poly.terms.values()))
    return Poly({m: ONE * (sign * c) for m, c in zip(poly.terms, whole, strict=True)})
