"""The corners of an agent's offer, which is a polytope of bundles."""

from exactmarket.algebra.rationals import Rational
from exactmarket.market.menu import Menu

MOST_CORNERS = 100


def corners(menu: Menu) -> list[dict[int, Rational]]:
    """The greedy bundles for every order of the items, or more than `MOST_CORNERS` of them."""
    found: set[tuple[tuple[int, Rational], ...]] = set()
    seen, waiting = set(), [list[int]()]
    while waiting and len(found) <= MOST_CORNERS:
        order = waiting.pop()
        taken = menu.fill(order)
        if (bundle := tuple(sorted(taken.items()))) in seen:
            continue
        seen.add(bundle)
        more = [j for j in menu.items if j not in taken and j in menu.fill([*order, j])]
        if not more:
            found.add(bundle)
        if (forced := menu.forced) is not None and more:
            least = min(forced[j] for j in more)
            more = [j for j in more if forced[j] == least]
        waiting += [[*order, j] for j in more]
    return [dict(bundle) for bundle in sorted(found)]
