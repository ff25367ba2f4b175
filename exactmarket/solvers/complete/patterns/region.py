"""A continuum of equilibrium prices, as conditions on the prices alone."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra import lp
from exactmarket.algebra.cells.signs import (
    NONNEGATIVE,
    POSITIVE,
    RELATIONS,
    ZERO,
    Condition,
    Signs,
    from_flint,
    to_flint,
)
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.equations import Core

# Polynomials whose variable j is the price of the market's item j, each "==", ">=" or ">" 0.
Region: TypeAlias = tuple[tuple[Poly, str], ...]


def in_prices(reduced: Reduced, left: Core, stated: Sequence[Condition]) -> Region:
    """The core's equations and these conditions, with the quotients cleared."""
    size = left.system.unknowns
    without_quotients = [(f, signs) for f, signs in stated if all(v < size for v in f.variables())]
    inside = _point_inside(without_quotients)
    assert inside is not None
    equations = [(equation, ZERO) for equation in left.system.equations]
    cleared = [(_cleared(f, left, inside), signs) for f, signs in (*stated, *equations)]

    as_price = {v: Poly.variable(reduced.items[j]) for v, j in enumerate(left.items)}
    conditions: list[Condition] = []
    for item, price in zip(reduced.items, left.prices, strict=True):
        conditions.append((Poly.variable(item) - price.substitute(as_price), ZERO))
    conditions += [(f.substitute(as_price), signs) for f, signs in _irredundant(cleared)]
    relation = {signs: name for name, signs in RELATIONS.items()}
    return tuple((_whole(f), relation[signs]) for f, signs in conditions if f.degree())


def _point_inside(conditions: Sequence[Condition]) -> Mapping[int, Rational] | None:
    """A point of the relative interior of the set where the linear conditions hold."""

    def forms(wanted: Signs) -> list[Poly]:
        return [f for f, signs in conditions if signs == wanted and f.degree() <= 1]

    found = lp.interior(forms(ZERO), forms(NONNEGATIVE), forms(POSITIVE))
    return None if found is None else found[0]


def _cleared(poly: Poly, left: Core, inside: Mapping[int, Rational]) -> Poly:
    """A polynomial in the unknowns with the same sign; denominators keep theirs over the cell."""
    size = left.system.unknowns
    divisors = []
    for y, (above, below) in enumerate(left.system.quotients, size):
        if y in poly.variables():
            # The polynomial is slope·y + offset, and y is above/below.
            offset = poly.substitute({y: Poly({})})
            slope = poly.substitute({y: Poly.constant(ONE)}) - offset
            side = ONE if below(inside) > 0 else -ONE
            poly = (slope * above + offset * below) * side
            divisors.append(to_flint(below * side, size))
    result = to_flint(poly, size)
    for divisor in divisors:
        quotient, rest = divmod(result, divisor)
        if rest.is_zero():
            result = quotient
    return from_flint(result)


def _irredundant(conditions: Sequence[Condition]) -> list[Condition]:
    """Without the linear conditions that the other linear ones imply."""
    kept = list(dict.fromkeys(conditions))
    for form, signs in reversed(kept.copy()):
        if form.degree() > 1:
            continue
        others = [condition for condition in kept if condition != (form, signs)]
        ways_to_fail = [(-form, NONNEGATIVE if signs == POSITIVE else POSITIVE)]
        if signs == ZERO:
            ways_to_fail.append((form, POSITIVE))
        if all(_point_inside([*others, failure]) is None for failure in ways_to_fail):
            kept = others
    return kept


def _whole(poly: Poly) -> Poly:
    """The positive multiple with coprime integer coefficients."""
    whole = primitive(list(poly.terms.values()))
    return Poly.collect(zip(poly.terms, map(mpq, whole), strict=True))
