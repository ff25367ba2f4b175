"""How far the candidate, as written, is from each condition. All zero means an equilibrium."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ZERO, Rational, fraction
from exactmarket.checking.box import Box, dot, sold

_Measure: TypeAlias = tuple[str, Rational, str | None, str | None]


@dataclass(frozen=True)
class Violation:
    """The worst failure of one condition, and where it is. If `amount` is 0 there is none."""

    condition: str
    amount: Fraction
    agent: str | None = None
    item: str | None = None


def violations(box: Box) -> tuple[Violation, ...]:
    """One for each condition that the candidate's halves let us measure."""
    worst: dict[str, Violation] = {}
    for condition, amount, agent, item in _measures(box):
        if condition not in worst:
            worst[condition] = Violation(condition, Fraction(0))
        if amount > 0 and amount > worst[condition].amount:
            worst[condition] = Violation(condition, fraction(amount), agent, item)
    return tuple(worst.values())


def _measures(box: Box) -> Iterator[_Measure]:
    market, prices, rows = box.market, box.candidate.prices or (), box.candidate.rows
    for item, price in zip(market.items, prices, strict=False):
        yield "price", -price, None, item
    if not rows:
        least = min(box.prices)
        for agent, demand, budget in zip(
            market.agents, market.demands, market.budgets, strict=True
        ):
            yield "budget", least * demand - budget, agent, None
        return
    yield "share", ZERO, None, None
    for agent, demand, row in zip(market.agents, market.demands, rows, strict=True):
        yield from (("share", -x, agent, market.items[j]) for j, x in row.items())
        yield "demand", abs(mpq(total(row.values()) - demand)), agent, None
    for j, units in enumerate(sold(market, rows, len(market.items))):
        yield "capacity", units - market.capacities[j], None, market.items[j]
        if prices:
            unsold = max(0, market.capacities[j] - units)
            yield "clearing", unsold * prices[j], None, market.items[j]
    if prices:
        yield from _choices(box, list(map(mpq, prices)))


def _choices(box: Box, prices: list[Rational]) -> Iterator[_Measure]:
    market = box.market
    for i, frontier in enumerate(box.frontiers(box.prices)):
        agent, row = market.agents[i], box.candidate.rows[i]
        yield "budget", dot(row, prices) - market.budgets[i], agent, None
        gap = ZERO
        if best := frontier.best(box.reduced.budgets[i]):
            within_reach = sum(x * box.value(i, j) for j, x in best.items())
            gap = within_reach - dot(row, market.values[i]) / market.demands[i]
        yield "best", gap / box.reduced.ranges[i], agent, None
        if box.cheapest:
            least = box.prices[frontier.corners[-1]]
            favourites = ((j, x) for j, x in box.shares[i].items() if not frontier.regrets[j])
            yield "cheapest", total(x * (box.prices[j] - least) for j, x in favourites), agent, None
