"""An agent as `check` sees her: what she may buy, and what she thinks of it.

Items keep the market's numbers. A *charge* is what she pays for a unit of an item: its price, plus
those of the shared limits on her pair. In a plain market it is just the price.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.demand import Frontier, allowed_values, best_bundle, frontier
from exactmarket.market.menu import Forcing, Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.type_menu import TypeMenu, type_menu
from exactmarket.runtime.deadline import tick

Holding: TypeAlias = dict[int, Rational]  # her shares of her whole demand; those left out are 0


@dataclass(frozen=True, eq=False)
class Chooser:
    """One row of the market. The bundles *on offer* to her are those that forcing leaves."""

    index: int
    name: str
    demand: Rational
    budget: Rational
    menu: Menu  # the bundles on offer
    unforced: Menu  # all her allowed bundles
    groups: TypeMenu  # the bundles on offer, as equations and limits for one unit of her demand
    regrets: Sequence[Rational]  # by item: 0 for a favourite on offer, and 1 for the worst
    top_value: Rational  # that of a favourite
    spread: Rational  # by which her losses were divided, to give regrets

    @cached_property
    def items(self) -> tuple[int, ...]:
        """Those that are in some bundle on offer."""
        return tuple(sorted(self.groups.columns))

    @property
    def is_unhindered(self) -> bool:
        """Whether every mix of her items is on offer, as in a plain market."""
        return len(self.groups.parts) == 1 and not self.groups.limits

    @cached_property
    def least_regret(self) -> Rational:
        """That of a best bundle on offer. With it she is *satiated*."""
        if self.is_unhindered:
            return ZERO
        return dot(self.menu.cheapest(self.regrets.__getitem__), self.regrets)

    def value(self, regret: Rational) -> Rational:
        """What a bundle of her whole demand is worth, if it has this regret."""
        return self.demand * self.top_value - regret * self.spread

    def frontier(self, charges: Sequence[Rational]) -> Frontier[Rational]:
        """For an unhindered agent only. Its bundles are of one unit."""
        return frontier(self.regrets, charges, self.items)

    def best(self, charges: Sequence[Rational], money: Rational) -> Holding | None:
        """A best bundle on offer for this money, and a cheapest such; None if there is none."""
        if self.is_unhindered:
            unit = self.frontier(charges).best(money / self.demand)
            return None if unit is None else {j: x * self.demand for j, x in unit.items()}
        found = best_bundle(self.menu, [-regret for regret in self.regrets], charges, money)
        if found is None:
            return None
        return {j: x for j, x in found.items() if not isinstance(x, Algebraic)}  # none of them is

    def cheapest_ideal(self, charges: Sequence[Rational]) -> Holding:
        """The cheapest of the bundles that satiate her, whatever it costs."""
        return self.menu.cheapest(lambda j: (self.regrets[j], charges[j]))


def choosers_of(market: Market, forcing: Forcing | None) -> tuple[Chooser, ...]:
    """One for each row. Without `forcing`, all allowed bundles are on offer."""
    allowed = menus(market)
    on_offer = allowed if forcing is None else menus(market, forcing)
    groups = {menu: groups_of(menu) for menu in dict.fromkeys(on_offer)}
    found = []
    for i, (name, menu) in enumerate(zip(market.agents, on_offer, strict=True)):
        tick()
        given = allowed_values(menu, market.values[i])
        values = {j: mpq(given[j]) for j in groups[menu].columns}
        top_value = max(values.values())
        spread = top_value - min(values.values()) or ONE
        regrets = [ONE] * len(market.items)
        for j, value in values.items():
            regrets[j] = (top_value - value) / spread
        rules = menu, allowed[i], groups[menu]
        budget = mpq(market.budgets[i])
        found.append(Chooser(i, name, menu.units, budget, *rules, regrets, top_value, spread))
    return tuple(found)


def groups_of(menu: Menu) -> TypeMenu:
    """A menu as equations and limits, with each item as its own column."""
    return type_menu(menu, {j: j for j in menu.items})


def dot(shares: Mapping[int, Rational], numbers: Sequence[Rational]) -> Rational:
    """The cost or the regret of some shares, given those of the items."""
    return sum((x * numbers[j] for j, x in shares.items()), ZERO)
