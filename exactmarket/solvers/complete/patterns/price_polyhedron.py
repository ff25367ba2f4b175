"""The prices at which the types have given optimum items: a polyhedron."""

from collections.abc import Iterator, Sequence

from exactmarket.algebra.cells.signs import NONNEGATIVE, POSITIVE, ZERO, Condition, Signs
from exactmarket.algebra.facts import SIGNS
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, Vector, coefficients, is_subset, primitive
from exactmarket.certificate.completeness.patterns import has_optimum_items
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick


def price_polyhedron(
    reduced: Reduced, pattern: Pattern, first_free: int | None, prices: Sequence[Poly], size: int
) -> tuple[Cone, list[Condition]] | None:
    """The closure of the pattern's prices, and the conditions that they need; None if empty.

    `prices` are linear in `size` unknowns. Items before `first_free` have positive prices.
    """
    cone = Cone.orthant(size + 1)
    walls: dict[tuple[Vector, Signs], Poly] = {}
    for form, signs in _all_conditions(reduced, pattern, first_free, prices):
        vector = primitive(coefficients(form, size))
        if (vector, signs) not in walls:
            walls[vector, signs] = form
            cone = cone.section(vector) if signs == ZERO else cone.cut(vector)
            if not cone.rays or (signs == POSITIVE and cone.sign(vector) == 0):
                return None
    all_rays = (1 << len(cone.rays)) - 1
    equations: list[Condition] = []
    inequalities: dict[tuple[int, Signs], Poly] = {}  # by the rays on which each is 0
    for (vector, signs), form in walls.items():
        touched = cone.zeros(vector)
        if touched != all_rays:
            inequalities[touched, signs] = form
        elif signs == POSITIVE:
            return None
        elif form:
            equations.append((form, ZERO))
    return cone, [*equations, *_needed(inequalities)]


def _needed(inequalities: dict[tuple[int, Signs], Poly]) -> Iterator[Condition]:
    """An inequality is needless if another that is as strict touches all the rays that it does."""
    for (touched, signs), form in inequalities.items():
        others = (other for other in inequalities if other != (touched, signs))
        covered = any(is_subset(touched, rays) and its <= signs for rays, its in others)
        if touched and not covered:
            yield form, signs


def _all_conditions(
    reduced: Reduced, pattern: Pattern, first_free: int | None, prices: Sequence[Poly]
) -> Iterator[Condition]:
    for j, price in enumerate(prices):
        yield price, POSITIVE if first_free is None or j < first_free else NONNEGATIVE
    # No more can be paid than all the budgets, which also bounds the polyhedron.
    paid = Poly.sum(p * seats for p, seats in zip(prices, reduced.capacities, strict=True))
    money = total(m * b for m, b in zip(reduced.masses, reduced.budgets, strict=True))
    yield money - paid, NONNEGATIVE
    for w, budget, optimum in zip(reduced.regrets, reduced.budgets, pattern, strict=True):
        tick()
        facts = has_optimum_items(w, budget, optimum, prices)
        yield from ((poly, SIGNS[relation]) for poly, relation in facts)
