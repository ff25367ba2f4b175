"""How far the candidate, as written, is from each condition. All zero means an equilibrium."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpq

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, fraction
from exactmarket.checking.box import Box
from exactmarket.market.demand import best_bundle, cheapest_satiating
from exactmarket.market.entries import Barred
from exactmarket.market.prices import has_allowances, worth
from exactmarket.market.sales import Sales, sales
from exactmarket.market.scaled import Holding, ScaledProblem


@dataclass(frozen=True)
class Violation:
    """The worst failure of one condition, and where it is. If `amount` is 0 there is none."""

    condition: str
    amount: Fraction
    agent: str | None = None
    item: str | None = None
    limit: str | None = None


class _Measure(NamedTuple):
    """One place's failure of a condition. An amount below 0 is room to spare."""

    condition: str
    amount: Rational
    agent: str | None = None
    item: str | None = None
    limit: str | None = None


def violations(box: Box) -> tuple[Violation, ...]:
    """One for each condition that the parts of the box's centre let us measure."""
    worst: dict[str, _Measure] = {}
    for measure in _measures(box):
        known = worst.setdefault(measure.condition, _Measure(measure.condition, ZERO))
        if measure.amount > known.amount:
            worst[measure.condition] = measure
    return tuple(Violation(m.condition, fraction(m.amount), *m[2:]) for m in worst.values())


def _measures(box: Box) -> Iterator[_Measure]:
    market = box.market
    for item, price in zip(market.items, box.prices, strict=False):
        yield _Measure("price", -price, item=item)
    if not box.shares:
        if not has_allowances(market):  # an allowance always buys her cheapest bundle
            least = min(box.prices[j] for j in market.available)
            for problem in box.problems:
                yield _Measure("budget", least * problem.demand - problem.budget, problem.name)
        yield from _limit_prices(box, None)
        return
    for problem, holding in zip(box.each_problem(), box.shares, strict=True):
        yield from _own_rules(box, problem, holding)
    sold = sales(market, box.shares)
    yield from _shared_rules(box, sold)
    yield from _limit_prices(box, sold)
    if box.has_charges:
        for problem, holding in zip(box.each_problem(), box.shares, strict=True):
            yield from _choice(box, problem, holding)


def _own_rules(box: Box, problem: ScaledProblem, holding: Holding) -> Iterator[_Measure]:
    market, name = box.market, problem.name
    yield _Measure("share", ZERO)
    for j, share in holding.items():
        yield _Measure("share", -share, name, market.items[j])
        if market.has_bars:
            is_barred = isinstance(market.values[problem.index][j], Barred)
            yield _Measure("barred", share if is_barred else ZERO, name, market.items[j])
        if j in problem.menu.capped:
            yield _Measure("once", share - ONE, name, market.items[j])
    yield _Measure("demand", abs(mpq(total(holding.values()) - problem.demand)), name)
    for bound in problem.menu.own:
        units = total(share for j, share in holding.items() if j in bound.items)
        yield _Measure("limit", units - (bound.most or ZERO), name, limit=bound.label)


def _shared_rules(box: Box, sold: Sales[Rational]) -> Iterator[_Measure]:
    market = box.market
    for j, (item, units) in enumerate(zip(market.items, sold.of_items, strict=True)):
        seats_left = market.capacities[j] - units
        yield _Measure("capacity", -seats_left, item=item)
        if box.prices:
            yield _Measure("clearing", max(ZERO, seats_left) * box.prices[j], item=item)
    for bound, units in sold.of_limits.items():
        if bound.most is not None:
            yield _Measure("limit", units - bound.most, limit=bound.label)
        if bound.least is not None:
            yield _Measure("limit", bound.least - units, limit=bound.label)


def _limit_prices(box: Box, sold: Sales[Rational] | None) -> Iterator[_Measure]:
    """A price of the wrong sign counts in full; another, times the way to the end that it needs."""
    for bound, price in zip(box.market.bounds, box.limit_prices, strict=False):
        end = bound.most if price > 0 else bound.least
        if bound.each or end is None:
            amount: Rational = abs(mpq(price))
        else:
            amount = ZERO if sold is None else price * (end - sold.of_limits[bound])
        yield _Measure("limit-price", amount, limit=bound.label)


def _choice(box: Box, problem: ScaledProblem, holding: Holding) -> Iterator[_Measure]:
    charges = box.centre.charges(problem.menu)
    money = box.centre.money(problem.menu, problem.income)
    spent, w = worth(holding, charges), problem.regrets
    yield _Measure("budget", spent - money, problem.name)
    forgone = ZERO
    if best := best_bundle(problem, charges, money):
        values = box.market.values[problem.index]
        own = total(
            x * value for j, x in holding.items() if not isinstance(value := values[j], Barred)
        )
        forgone = (problem.value(worth(best, w)) - own) / problem.demand
    yield _Measure("best", forgone / problem.spread, problem.name)
    if not box.cheapest:
        return
    if problem.is_unhindered:
        least = min(charges[j] for j in problem.items if not w[j])
        overpaid = total(x * (charges[j] - least) for j, x in holding.items() if not w[j])
    else:
        overpaid = spent - worth(cheapest_satiating(problem, charges), charges)
    yield _Measure("cheapest", overpaid, problem.name)
