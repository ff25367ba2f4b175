"""Problem: find each type's λ, the price of a point of regret, at an exact equilibrium.

Her bundle must be a cheapest one when column j costs p_j + λ·w_j. If she holds two regrets in one
compartment, that fixes λ. Otherwise each swap bounds it, and a short rational usually fits.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache

from exactmarket.algebra.numbers import Exact, bounds, is_zero, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, simplest
from exactmarket.market.reduction import Reduced
from exactmarket.market.type_menu import Group, TypeMenu
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.faces import compartments, marginal_pair_of
from exactmarket.solvers.exact.swaps import Swaps


def weights(
    reduced: Reduced, prices: Sequence[Exact], bundles: Iterable[Mapping[int, Exact]]
) -> list[Exact]:
    """The λ of each type, from her shares that are not 0: a valid one, if there is any."""
    enclosures = [bounds(price) for price in prices]
    swaps = Swaps(sorted(range(len(prices)), key=enclosures.__getitem__))

    @cache
    def slope(j: int, k: int, worse_by: Rational) -> Exact:
        """The λ at which she does not care whether she swaps j for k."""
        return (prices[j] - prices[k]) / worse_by

    lams: list[Exact] = []
    for i, bundle in enumerate(bundles):
        tick()
        w, menu, held = reduced.regrets[i], reduced.menu(i), list(bundle)
        reached = _reached(menu, bundle)
        if pair := marginal_pair_of(w, compartments(menu, held, reached)):
            best, worst = pair
            lams.append(slope(best, worst, w[worst] - w[best]))
        else:
            by_held = swaps.of(w, menu, held, reached)
            steps = [(j, k, regret - w[j]) for j, rivals in by_held for k, regret in rivals]
            lams.append(_within_bounds(steps, enclosures, slope))
    return lams


def _reached(menu: TypeMenu, bundle: Mapping[int, Exact]) -> set[Group]:
    reached = set()
    for limit in menu.limits:
        shares = [bundle[j] for j in limit.columns if j in bundle]
        if (shares or not limit.units) and is_zero(total(shares) - limit.units):
            reached.add(limit)
    return reached


def _within_bounds(
    steps: Sequence[tuple[int, int, Rational]],
    enclosures: Sequence[tuple[Rational, Rational]],
    slope: Callable[[int, int, Rational], Exact],
) -> Exact:
    """A λ at which none of these swaps, of j for a column k that is so much worse, gains.

    A swap to a worse column bounds λ from below, and one to a better column from above.
    """
    least, most = ZERO, None
    for j, k, worse_by in steps:
        if worse_by:
            bound = (enclosures[j][1] - enclosures[k][0]) / worse_by  # errs on the safe side
            if worse_by > 0:
                least = max(least, bound)
            elif most is None or bound < most:
                most = bound
    if most is None:
        most = least + 1
    if least < most:
        return simplest(least or min(most, ONE) / 2, most)
    return min(slope(j, k, worse_by) for j, k, worse_by in steps if worse_by < 0)
