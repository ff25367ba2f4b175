"""Problem: find the half that a candidate lacks. Given the other half, that is linear.

Rounding breaks ties, so a guess treats whatever is below `noise` as 0. At 0 it is all exact.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from exactmarket.algebra.lp.guided import guess, solution
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking import halves
from exactmarket.checking.box import Box, Holding, dot, sold
from exactmarket.market.demand import Frontier


def exact_shares(box: Box) -> Box | None:
    """With shares that make an equilibrium at exactly its prices; None if there are none.

    If it has shares already, the new ones are within the radius of them.
    """
    allowed, rows = _on_shares(box, ZERO)
    point = solution([*rows, *halves.shares_near(box, allowed)])
    return None if point is None else with_shares(box, point)


def exact_prices(box: Box) -> Box | None:
    """With prices that support exactly its feasible shares; None if there are none."""
    point = solution(_on_prices(box, ZERO))
    return None if point is None else _with_prices(box, point)


def guessed(box: Box, noise: Rational) -> Box | None:
    """With both halves, the missing one in floating point; None if none comes close."""
    if box.prices and box.shares:
        return box
    found = guess(_on_shares(box, noise)[1] if box.prices else _on_prices(box, noise))
    if not found.violation < float(min(mpq(1, 10), 1000 * noise)):
        return None
    return (with_shares if box.prices else _with_prices)(box, found.point)


def _on_shares(box: Box, noise: Rational) -> tuple[list[list[int]], list[halves.Linear]]:
    allowed, rows = [], []
    for i, frontier in enumerate(box.frontiers(box.prices)):
        budget = box.reduced.budgets[i]
        edge = frontier.edge(budget)
        least = box.prices[frontier.corners[-1]]
        if edge and least > budget + noise:
            items = _on_line(frontier, *edge, noise)
            rows.append(halves.at_most(i, items, box.prices, box.market.budgets[i], equal=True))
        else:
            favourites = (j for j, w in enumerate(frontier.regrets) if not w)
            items = [j for j in favourites if not box.cheapest or box.prices[j] <= least + noise]
            if not box.cheapest or least > budget + noise:
                rows.append(halves.at_most(i, items, box.prices, box.market.budgets[i]))
        allowed.append(items)
    full = {j for j, price in enumerate(box.prices) if price > noise}
    return allowed, [*rows, *halves.feasibility(box, allowed, full)]


def _on_line(frontier: Frontier[Rational], low: int, high: int, noise: Rational) -> list[int]:
    p, w = frontier.prices, frontier.regrets
    lam = (p[high] - p[low]) / (w[low] - w[high])
    level = p[low] + lam * w[low] + noise
    return [j for j in range(len(p)) if p[j] + lam * w[j] <= level]


def _on_prices(box: Box, noise: Rational) -> list[halves.Linear]:
    holdings = []
    for w, row in zip(box.reduced.regrets, box.shares, strict=False):
        held = {j: x for j, x in row.items() if x > noise}
        holdings.append(Holding(held, dot(held, w), dot(held, w)))
    return halves.supporting(box, holdings, unsold(box, noise))


def unsold(box: Box, noise: Rational) -> list[int]:
    """The items with seats left, if shares are right to within the noise and small ones are 0."""
    seats = box.reduced.capacities
    if not box.has_spare_seats:
        return []
    most = [{j: x + noise for j, x in row.items() if x > noise} for row in box.shares]
    return [j for j, units in enumerate(sold(box.market, most, len(seats))) if units < seats[j]]


def with_shares(box: Box, point: Mapping[Any, Rational | float]) -> Box:
    shares: list[dict[int, Rational]] = [{} for _ in box.agents]
    for (kind, *place), x in point.items():
        if kind == "s" and x > 0:
            shares[place[0]][place[1]] = mpq(x)
    return replace(box, shares=shares)


def _with_prices(box: Box, point: Mapping[Any, Rational | float]) -> Box:
    money = mpq(point[halves.MONEY])
    prices = [mpq(point.get(("p", j), 0)) / money for j in range(len(box.reduced.items))]
    return replace(box, prices=_stretched(prices, box.reduced.budgets))


def _stretched(prices: Sequence[Rational], budgets: Sequence[Rational]) -> Sequence[Rational]:
    """With least price 0, as solvers report them, where equal budgets allow that."""
    least, budget = min(prices), budgets[0]
    if len(set(budgets)) > 1 or not 0 < least < budget * mpq(999_999, 1_000_000):
        return prices
    return [(price - least) * budget / (budget - least) for price in prices]
