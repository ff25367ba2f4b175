"""Problem: given a cheapest allowed bundle, find the dual numbers that prove it cheapest.

Nothing here is trusted. It writes witnesses, and the rules check them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Generic, cast

from exactmarket.algebra.numbers import Exact, bounds, is_zero
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.terms import at_least
from exactmarket.market.levels import filled_by, levels
from exactmarket.market.menu import Menu
from exactmarket.market.prices import N


@dataclass(frozen=True)
class Dual(Generic[N]):
    """Why a bundle has the least cost among those on offer: its κ, its t, and μ by limit number."""

    kappa: Rational
    level: N
    multipliers: Mapping[int, N]

    def reduced(self, menu: Menu, j: int, cost: N) -> N:
        """cost + κ·Y + Σ μ − t: at most 0 on what she holds, and at least 0 where she has room."""
        if menu.forced is not None:
            cost += self.kappa * menu.forced[j]
        for bound in menu.own_of.get(j, ()):
            cost += self.multipliers.get(bound.index, ZERO)
        return cost - self.level


def least_cost_dual(menu: Menu, cost: Callable[[int], Rational]) -> Dual[Rational]:
    """It serves for every bundle on offer that has the least cost."""
    return cast(Dual[Rational], dual_of(menu, cost, menu.cheapest(cost)))


def dual_of(
    menu: Menu, unpenalised: Callable[[int], Exact], bundle: Mapping[int, Exact]
) -> Dual[Exact]:
    """For a bundle that has the least cost. Only an own limit that needs a multiplier has one."""
    kappa, forced = _penalty(menu, unpenalised), menu.forced
    cost = unpenalised if forced is None else lambda j: unpenalised(j) + kappa * forced[j]
    found = levels({j: cost(j) for j in bundle}, filled_by(menu, bundle), _greatest)
    multipliers = {bound.index: mu for bound, mu in found.multipliers.items() if bound}
    closed: set[int] = set()
    for bound in reversed(menu.own):
        if not bound.most and not bound.items <= closed:
            # Nothing may be taken, so any level below all its items will do.
            closed |= bound.items
            outside = found.of_items()[min(bound.items)]
            floors = [bounds(cost(j))[0] for j in menu.items if j in bound.items]
            multipliers[bound.index] = outside - int(min([bounds(outside)[0], *floors]) // 1)
    needed = {k: mu for k, mu in multipliers.items() if not is_zero(mu)}
    return Dual(kappa, found.of_set[None], needed)


def _greatest(numbers: list[Exact]) -> Exact:
    greatest = numbers[0]
    for number in numbers[1:]:
        if not at_least(greatest, number):
            greatest = number
    return greatest


def _penalty(menu: Menu, cost: Callable[[int], Exact]) -> Fraction:
    """A weight κ so large that cost + κ·Y orders her items by the forcing charge Y first.

    A bundle that minimises the cost among those on offer then minimises cost + κ·Y among all
    allowed bundles.
    """
    if menu.forced is None:
        return Fraction(0)
    charges = sorted({menu.forced[j] for j in menu.items})
    if len(charges) == 1:
        return Fraction(0)
    ends = [end for j in menu.items for end in bounds(cost(j))]
    least_step = min(higher - lower for lower, higher in pairwise(charges))
    return Fraction(int((max(ends) - min(ends)) // least_step) + 1)
