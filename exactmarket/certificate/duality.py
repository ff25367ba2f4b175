"""Problem: given a cheapest allowed bundle, find the dual numbers that prove it cheapest.

Nothing here is trusted. It writes witnesses, and the rules check them.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import pairwise

from exactmarket.algebra.numbers import Exact, bounds, is_zero
from exactmarket.certificate.terms import at_least
from exactmarket.market.levels import filled_by, levels
from exactmarket.market.menu import Menu


def dual_on_offer(
    menu: Menu, cost: Callable[[int], Exact], bundle: Mapping[int, Exact]
) -> tuple[Fraction, Exact, dict[int, Exact]]:
    """The κ, t and μ of a bundle that has the least cost among those on offer."""
    kappa, forced = _penalty(menu, cost), menu.forced
    penalised = cost if forced is None else lambda j: cost(j) + kappa * forced[j]
    return kappa, *dual_of(menu, penalised, bundle)


def dual_of(
    menu: Menu, cost: Callable[[int], Exact], bundle: Mapping[int, Exact]
) -> tuple[Exact, dict[int, Exact]]:
    """The level t, and a multiplier μ by number for each own limit that needs one.

    If the bundle minimises the cost, then cost + Σ μ − t is at most 0 on what she holds, and at
    least 0 wherever she could take more.
    """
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
    return found.of_set[None], {k: mu for k, mu in multipliers.items() if not is_zero(mu)}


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
