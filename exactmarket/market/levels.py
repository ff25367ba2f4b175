"""The dual of "find a bundle of least cost within nested limits".

A bundle fills her demand, and perhaps some of her limits. The *level* of each set that it fills is
the cost of the dearest item that she holds there: the marginal cost of a unit. An item's level is
that of the innermost filled set around it. The bundle has the least cost exactly when no item of
which she could take more costs less than its level.

The level of her whole demand is the t of a witness. The *multiplier* μ of a filled limit is the
step from its level up to that of the set around it. The checker trusts none of this.
"""

from collections.abc import Callable, Collection, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from exactmarket.algebra.numbers import is_zero, total
from exactmarket.algebra.rationals import ZERO
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu
from exactmarket.market.prices import N

K = TypeVar("K", bound=Hashable)


@dataclass(frozen=True)
class Levels(Generic[K, N]):
    """Outer sets come first. A set in which she holds nothing is left out."""

    items: Mapping[K, Collection[int]]
    of_set: Mapping[K, N]
    multipliers: Mapping[K, N]  # of the sets that lie within another

    def of_items(self) -> dict[int, N]:
        of_items: dict[int, N] = {}
        for name, items in self.items.items():
            of_items.update(dict.fromkeys(items, self.of_set[name]))
        return of_items


def levels(
    costs: Mapping[int, N],
    filled: Mapping[K, Collection[int]],
    greatest: Callable[[list[Any]], Any] = max,
) -> Levels[K, N]:
    """`costs` are those of the items that she holds. `filled` names each set, outer ones first."""
    of_set: dict[K, N] = {}
    multipliers: dict[K, N] = {}
    around: dict[int, N] = {}  # for each held item, the level of the innermost set so far
    for name, items in filled.items():
        if inside := [j for j in costs if j in items]:
            of_set[name] = greatest([costs[j] for j in inside])
            if inside[0] in around:
                multipliers[name] = around[inside[0]] - of_set[name]
            around.update(dict.fromkeys(inside, of_set[name]))
    return Levels({name: filled[name] for name in of_set}, of_set, multipliers)


def filled_by(menu: Menu, bundle: Mapping[int, N]) -> dict[Bound | None, Collection[int]]:
    """Her whole demand, which is named None, and the own limits that the bundle fills."""
    filled: dict[Bound | None, Collection[int]] = {None: range(len(menu.shared))}
    for bound in reversed(menu.own):
        if is_zero(total(x for j, x in bundle.items() if j in bound.items) - (bound.most or ZERO)):
            filled[bound] = bound.items
    return filled


class Narrowing(NamedTuple):
    """What forcing does to a menu. The bundles on offer are the allowed ones that obey it."""

    out: frozenset[int] = frozenset()  # the items of which she gets none
    fixed: frozenset[int] = frozenset()  # those of which she gets one unit
    filled: tuple[Bound, ...] = ()  # the own limits that she fills


def narrowing(menu: Menu) -> Narrowing:
    if (forced := menu.forced) is None:
        return Narrowing()
    bundle = menu.cheapest(lambda j: j)
    found = levels({j: forced[j] for j in bundle}, filled_by(menu, bundle))
    level = found.of_items()
    closed = {j for bound in menu.own if not bound.most for j in bound.items}
    return Narrowing(
        out=frozenset(j for j in menu.items if j in closed or forced[j] > level[j]),
        fixed=frozenset(j for j in menu.items if j not in closed and forced[j] < level[j]),
        filled=tuple(bound for bound in menu.own if found.multipliers.get(bound)),
    )
