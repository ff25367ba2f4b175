"""One agent's problem: of the bundles on offer that she can pay for, to hold a best and cheapest.

The checker, `checking/` and the solvers all start from it. `menu.py` has her bundles,
`valuation.py` her values, and `prices.py` her charges and income. A plain market is the case in
which the menu has no bars and no limits.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from gmpy2 import mpq

from exactmarket.algebra.rationals import Rational
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, PriceForm, PriceList, income
from exactmarket.market.valuation import Valuation


@dataclass(frozen=True, eq=False)
class Problem:
    """That of each of the `count` agents in row `index` of a market."""

    index: int
    name: str
    count: int
    menu: Menu
    values: Valuation
    income: PriceForm

    @property
    def demand(self) -> Rational:
        return self.menu.units

    @property
    def budget(self) -> Rational:
        """The part of her income that does not depend on the prices."""
        return self.income.constant


def problems(
    market: Market, forcing: Forcing | None = None, cutoffs: Sequence[int] | None = None
) -> list[Problem]:
    """One for each row. A market with priorities needs `cutoffs`; if empty, none apply yet."""
    if cutoffs is None and market.priorities is not None:
        market.require_no_entitlements("this method")
    offered = offers(market, forcing)
    if cutoffs and market.priorities is not None:
        by_agent = zip(offered, market.priorities, strict=True)
        offered = tuple(replace(menu, classes=row, cutoffs=cutoffs) for menu, row in by_agent)
    rows = zip(market.agents, market.counts, offered, market.valuations, strict=True)
    return [Problem(i, *row, income(market, i, offered[i])) for i, row in enumerate(rows)]


def offers(market: Market, forcing: Forcing | None) -> tuple[Menu, ...]:
    """Each agent's menu, with her charges at the forcing prices (`on_offer` in Limits.v)."""
    allowed = menus(market)
    if forcing is None:
        return allowed
    y: PriceList[Rational] = PriceList(
        market, [*map(mpq, forcing.prices)], [*map(mpq, forcing.limit_prices)]
    )
    narrowed = {menu: replace(menu, forced=y.charges(menu)) for menu in dict.fromkeys(allowed)}
    return tuple(narrowed[menu] for menu in allowed)
