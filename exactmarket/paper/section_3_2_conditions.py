"""Section 3.2: the four conditions of Lemma 3.9, tested at given prices and shares."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Number, total
from exactmarket.market import demand
from exactmarket.market.model import Market
from exactmarket.paper.arguments import (
    Axis,
    MarketLike,
    Vector,
    read_plain_market,
    read_table,
)


@dataclass(frozen=True)
class Conditions:
    """The four conditions of Lemma 3.9. It is true when they all hold.

    Attributes
    ----------
    items_sold : bool
        No price is negative, and every item is sold out, or has seats left at price 0.
    units_received : bool
        No share is negative, and each agent's shares sum to her demand.
    budgets_spent : bool
        Each agent spends her budget, or spends less and holds favourites only (erratum 1).
    only_optimum_items : bool
        Each agent holds only items of her optimum bundles.

    Examples
    --------
    >>> bool(Conditions(True, True, False, True))
    False
    """

    items_sold: bool
    units_received: bool
    budgets_spent: bool
    only_optimum_items: bool

    def __bool__(self) -> bool:
        return all(vars(self).values())


def equilibrium_conditions(
    market: MarketLike, prices: Vector, allocation: Iterable[Vector]
) -> Conditions:
    """Lemma 3.9, widened to any budgets, demands and spare seats: it holds just for equilibria.

    The test is exact, so rounded numbers fail it. `check` judges those.

    Parameters
    ----------
    market : Market, or rows of values
        For a file or a catalog name, give ``read_market(name)``.
    prices : vector of numbers
        The price of each item.
    allocation : table of numbers
        For each row of the market, what one of its agents gets of each item.

    Returns
    -------
    Conditions
        Whether each of the four holds.

    Raises
    ------
    InputError
        If an argument is malformed, or the market has limits.

    Examples
    --------
    >>> halves = [[0.5, 0.5], [0.5, 0.5]]
    >>> bool(equilibrium_conditions([[1, 0], [1, 0]], [2, 0], halves))
    True
    >>> equilibrium_conditions([[1, 0], [1, 0]], [3, 0], halves).budgets_spent
    False
    """
    given = read_plain_market(market)
    p = Axis.items(given).read(prices, "prices")
    x = read_table(allocation, "allocation", Axis.agents(given), Axis.items(given))
    held = [{j for j, share in enumerate(row) if share} for row in x]
    optimum = demand.pattern(given, p)
    agents = range(len(given.agents))
    return Conditions(
        items_sold=all(_is_sold(given, j, p[j], x) for j in range(len(p))),
        units_received=all(min(x[i]) >= 0 and total(x[i]) == given.demands[i] for i in agents),
        budgets_spent=all(_spends_enough(given, i, p, x[i]) for i in agents),
        only_optimum_items=all(held[i] <= set(optimum[i]) for i in agents),
    )


def _is_sold(market: Market, j: int, price: Number, x: Sequence[Sequence[Number]]) -> bool:
    taken = total(row[j] * count for row, count in zip(x, market.counts, strict=True))
    if taken == market.capacities[j]:
        return price >= 0
    return taken < market.capacities[j] and price == 0


def _spends_enough(market: Market, i: int, p: Sequence[Number], shares: Sequence[Number]) -> bool:
    spent = total(price * share for price, share in zip(p, shares, strict=True))
    if spent >= market.budgets[i]:
        return spent == market.budgets[i]
    values = market.plain_values[i]
    best = max((values[j] for j in market.available), default=0)
    return all(values[j] == best for j, share in enumerate(shares) if share)
