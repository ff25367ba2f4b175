"""A continuum of equilibrium prices, as conditions on the prices alone."""

from collections.abc import Sequence
from typing import TypeAlias

from exactmarket.algebra import lp
from exactmarket.algebra.cells.signs import (
    NONNEGATIVE,
    POSITIVE,
    RELATIONS,
    ZERO,
    Condition,
    from_flint,
    to_flint,
)
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import primitive
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.equations import Core

# Polynomials whose variable j is the price of the market's item j, each "==", ">=" or ">" 0.
Region: TypeAlias = tuple[tuple[Poly, str], ...]


def in_prices(reduced: Reduced, left: Core, stated: Sequence[Condition]) -> Region:
    """The core's equations and these conditions, with the quotients cleared."""
    size = left.system.unknowns
    linear = [c for c in stated if all(v < size for v in c[0].variables())]
    inside = _interior(linear)
    assert inside is not None
    equations = [(equation, ZERO) for equation in left.system.equations]
    cleared = [(_cleared(f, left, inside[0]), signs) for f, signs in (*stated, *equations)]
    named = {v: Poly.variable(reduced.items[j]) for v, j in enumerate(left.items)}
    solved = [
        (Poly.variable(item) - price.substitute(named), ZERO)
        for item, price in zip(reduced.items, left.prices, strict=True)
    ]
    rest = [(f.substitute(named), signs) for f, signs in _irredundant(cleared)]
    relation = {signs: name for name, signs in RELATIONS.items()}
    return tuple((_whole(f), relation[signs]) for f, signs in (*solved, *rest) if f.degree())


def _interior(conditions: Sequence[Condition]) -> tuple[dict[int, object], dict[int, Poly]] | None:
    kinds = (ZERO, NONNEGATIVE, POSITIVE)
    zero, weak, strict = ([f for f, s in conditions if s == k and f.degree() < 2] for k in kinds)
    return lp.interior(zero, weak, strict)


def _cleared(poly: Poly, left: Core, inside: dict[int, object]) -> Poly:
    """A polynomial in the unknowns with the same sign; denominators keep theirs over the cell."""
    size = left.system.unknowns
    divisors = []
    for y, (above, below) in enumerate(left.system.quotients, size):
        if y in poly.variables():
            without = poly.substitute({y: Poly({})})
            slope = poly.substitute({y: Poly.constant(1)}) - without
            side = 1 if below(inside) > 0 else -1
            poly = (without * below + slope * above) * side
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
        others = [condition for condition in kept if condition != (form, signs)]
        failures = [(-form, NONNEGATIVE if signs == POSITIVE else POSITIVE)]
        failures += [(form, POSITIVE)] * (signs == ZERO)
        if form.degree() < 2 and not any(_interior([*others, failure]) for failure in failures):
            kept = others
    return kept


def _whole(poly: Poly) -> Poly:
    """The positive multiple with coprime integer coefficients."""
    return Poly.collect(zip(poly.terms, primitive(list(poly.terms.values())), strict=True))
