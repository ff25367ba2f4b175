"""The market that solvers see: distinct agent types, available items, and no spare seats."""

from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.model import Market
from exactmarket.market.type_menu import TypeMenu, open_menu


@dataclass(frozen=True)
class Reduced:
    """Type i wants `masses[i]` units in all, and may spend `budgets[i]` on each.

    `regrets[i][j]` is what she loses on item j against a favourite, scaled to [0, 1]. The masses
    and the capacities have the same sum: an indifferent type takes any spare seats, and since
    she buys what is cheapest, those cost 0 once the least price is 0.
    """

    market: Market
    regrets: tuple[tuple[Rational, ...], ...]
    masses: tuple[Rational, ...]
    budgets: tuple[Rational, ...]
    capacities: tuple[Rational, ...]
    items: tuple[int, ...]  # the market's index of each item here
    type_of: tuple[int, ...]  # the type of each agent of the market
    ranges: tuple[Rational, ...]  # what each agent's regrets were divided by
    menus: tuple[TypeMenu, ...] = ()  # of each type; none in a plain market

    def menu(self, i: int) -> TypeMenu:
        """What type i may buy."""
        return self.menus[i] if self.menus else self._open_menu

    @cached_property
    def _open_menu(self) -> TypeMenu:
        return open_menu(len(self.capacities))


def reduce(market: Market, *, merge: bool = True) -> Reduced:
    """Drop items of capacity 0, and merge agents who agree up to a positive affine map.

    Without `merge`, type i is agent i, and any type for spare seats comes last.
    """
    market.require_seats()
    items = market.available
    per_unit = [mpq(b / d) for b, d in zip(market.budgets, market.demands, strict=True)]
    types: dict[tuple[tuple[Rational, ...], Rational, int], int] = {}
    masses: list[Rational] = []

    def enrol(regrets: tuple[Rational, ...], budget: Rational, mass: Rational) -> int:
        # An indifferent agent pays the least price, so her budget never matters.
        budget = budget if any(regrets) or not merge else per_unit[0]
        index = types.setdefault((regrets, budget, 0 if merge else len(types)), len(types))
        if index == len(masses):
            masses.append(ZERO)
        masses[index] += mass
        return index

    type_of, ranges = [], []
    for i, row in enumerate(market.values):
        values = [mpq(row[j]) for j in items]
        best = max(values)
        ranges.append(best - min(values) or ONE)
        regrets = tuple((best - value) / ranges[-1] for value in values)
        type_of.append(enrol(regrets, per_unit[i], market.counts[i] * mpq(market.demands[i])))
    if spare := sum(market.capacities) - market.total_demand:
        enrol((ZERO,) * len(items), per_unit[0], mpq(spare))
    return Reduced(
        market=market,
        regrets=tuple(regrets for regrets, _, _ in types),
        masses=tuple(masses),
        budgets=tuple(budget for _, budget, _ in types),
        capacities=tuple(mpq(market.capacities[j]) for j in items),
        items=items,
        type_of=tuple(type_of),
        ranges=tuple(ranges),
    )
