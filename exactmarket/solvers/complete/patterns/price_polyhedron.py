"""The prices at which the types have given optimum items: a polyhedron."""

from collections.abc import Iterator, Sequence
from itertools import product

from exactmarket.algebra.cells.signs import NONNEGATIVE, POSITIVE, ZERO, Condition, Signs
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, Vector, coefficients, is_subset, primitive
from exactmarket.algebra.rationals import Rational
from exactmarket.market.demand import Pattern, extremes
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
        best, worst = extremes(w, optimum)
        conditions_of = _on_one_level if w[best] == w[worst] else _on_a_line
        yield from conditions_of(w, budget, optimum, prices)


def _points(
    w: Sequence[Rational], prices: Sequence[Poly], optimum: Sequence[int]
) -> tuple[list[tuple[Rational, Poly]], list[tuple[Rational, Poly]]]:
    """The distinct points (regret, price) of her optimum items, and those of the other items."""
    chosen = set(optimum)
    inside = dict.fromkeys((w[j], prices[j]) for j in optimum)
    outside = dict.fromkeys((w[j], p) for j, p in enumerate(prices) if j not in chosen)
    return list(inside), list(outside)


def _on_a_line(
    w: Sequence[Rational], budget: Rational, optimum: Sequence[int], prices: Sequence[Poly]
) -> Iterator[Condition]:
    """Her optimum items lie on a line p + λw = t that crosses her budget; the rest are dearer."""
    best, worst = extremes(w, optimum)
    inside, outside = _points(w, prices, optimum)
    lam = (prices[best] - prices[worst]) / (w[worst] - w[best])
    t = prices[best] + lam * w[best]
    yield prices[best] - budget, POSITIVE
    yield budget - prices[worst], POSITIVE
    for regret, price in inside:
        yield price + lam * regret - t, ZERO
    for regret, price in outside:
        yield price + lam * regret - t, POSITIVE


def _on_one_level(
    w: Sequence[Rational], budget: Rational, optimum: Sequence[int], prices: Sequence[Poly]
) -> Iterator[Condition]:
    """They are her cheapest favourites, or else cost her budget and beat every mix of others."""
    level, paid = w[optimum[0]], prices[optimum[0]]
    inside, outside = _points(w, prices, optimum)
    yield budget - paid, ZERO if level else NONNEGATIVE
    for _, price in inside:
        yield price - paid, ZERO
    for regret, price in outside:
        if regret <= level:
            yield price - paid, POSITIVE
    # What it costs to move one unit of regret down by a better item, or up by a worse one.
    down = [(price - paid) / (level - regret) for regret, price in outside if regret < level]
    up = [(price - paid) / (regret - level) for regret, price in outside if regret > level]
    for cost_down, cost_up in product(down, up):
        yield cost_down + cost_up, POSITIVE
