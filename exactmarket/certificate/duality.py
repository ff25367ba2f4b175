"""Problem: given a cheapest allowed bundle, find the dual numbers that prove it cheapest.

Nothing here is trusted. It writes witnesses, and the rules check them.
"""

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import pairwise

from exactmarket.algebra.numbers import Exact, bounds, is_zero, total
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate.terms import at_least
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu


def dual_of(
    menu: Menu, cost: Callable[[int], Exact], bundle: Mapping[int, Exact]
) -> tuple[Exact, dict[int, Exact]]:
    """The level t, and a multiplier μ by number for each own limit that needs one.

    If the bundle minimises the cost, then cost + Σ μ − t is at most 0 on what she holds, and at
    least 0 wherever she could take more. The marginal cost is t in all, and inside a full limit
    it is that of the dearest item held there; μ is the step from one level to the next.
    """
    held = {j: cost(j) for j in bundle}
    t = _greatest(list(held.values()))
    level: dict[Bound, Exact] = {}
    multipliers = {}
    for bound in reversed(menu.own):
        around = menu.own_of[min(bound.items)]
        outer = around[around.index(bound) + 1 :]
        level[bound] = outside = level[outer[0]] if outer else t
        inside = [j for j in bundle if j in bound.items]
        if inside and is_zero(total(bundle[j] for j in inside) - (bound.most or ZERO)):
            level[bound] = _greatest([held[j] for j in inside])
        elif not bound.most:  # nothing may be taken, so any level below all its items will do
            floors = [bounds(cost(j))[0] for j in menu.items if j in bound.items]
            level[bound] = Fraction(int(min([bounds(outside)[0], *floors]) // 1))
        if not is_zero(mu := outside - level[bound]):
            multipliers[bound.index] = mu
    return t, multipliers


def _greatest(numbers: list[Exact]) -> Exact:
    greatest = numbers[0]
    for number in numbers[1:]:
        if not at_least(greatest, number):
            greatest = number
    return greatest


def penalty(menu: Menu, cost: Callable[[int], Exact]) -> Fraction:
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
