"""How far the candidate, as written, is from each condition. All zero means an equilibrium."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple, cast

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, fraction
from exactmarket.checking.box import Box
from exactmarket.market.demand import best_bundle, cheapest_satiating
from exactmarket.market.entries import Barred
from exactmarket.market.model import Market
from exactmarket.market.prices import N, has_allowances, worth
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


class Measure(NamedTuple):
    """One place's failure of a condition. An amount below 0 is room to spare.

    `unit` is what the amount is a part of, such as her demand or the item's capacity.
    """

    condition: str
    amount: Exact
    agent: str | None = None
    item: str | None = None
    limit: str | None = None
    unit: Rational = ONE


def violations(box: Box) -> tuple[Violation, ...]:
    """One for each condition that the parts of the box's centre let us measure."""
    return tuple(
        Violation(m.condition, fraction(cast(Rational, m.amount)), m.agent, m.item, m.limit)
        for m in worst_of_each(_measures(box))
    )


def worst_of_each(measures: Iterable[Measure]) -> list[Measure]:
    """For each condition, its first greatest failure; or 0, with no place, if it has none."""
    worst: dict[str, Measure] = {}
    for measure in measures:
        known = worst.setdefault(measure.condition, Measure(measure.condition, ZERO))
        if measure.amount > known.amount:
            worst[measure.condition] = measure
    return list(worst.values())


def _measures(box: Box) -> Iterator[Measure]:
    market = box.market
    for item, price in zip(market.items, box.prices, strict=False):
        yield Measure("price", -price, item=item)
    if not box.shares:
        if not has_allowances(market):  # an allowance always buys her cheapest bundle
            yield from _least_spending(box)
        yield from _limit_prices(box, None)
        return
    for problem, holding in zip(box.each_problem(), box.shares, strict=True):
        yield from own_rules(market, problem, holding)
    sold = sales(market, box.shares)
    yield from capacities(market, sold)
    yield from _clearing(box, sold)
    yield from cutoffs_kept(market, box.problems if box.cutoffs else (), box.shares, sold)
    yield from shared_limits(sold)
    yield from _limit_prices(box, sold)
    if box.has_charges and box.knows_charges:
        for problem, holding in zip(box.each_problem(), box.shares, strict=True):
            yield from _choice(box, problem, holding)


def _least_spending(box: Box) -> Iterator[Measure]:
    for problem in box.each_problem() if box.has_charges and box.knows_charges else ():
        charges, money = box.centre.charges(problem.menu), box.centre.value(problem.income)
        least = min(charges[j] for j in problem.items)
        yield Measure("budget", least * problem.demand - money, problem.name)


def cutoffs_kept(
    market: Market,
    problems: Sequence[ScaledProblem],
    holdings: Sequence[Mapping[int, Exact]],
    sold: Sales[N],
) -> Iterator[Measure]:
    """An item that is closed to her is not held by her, and has no seats left."""
    closed: set[int] = set()
    for problem, holding in zip(problems, holdings, strict=False):
        closed.update(hers := [j for j in problem.menu.allowed if problem.menu.is_closed(j)])
        for j in hers:
            share = holding.get(j, ZERO)
            yield Measure("closed", share, problem.name, market.items[j], unit=problem.demand)
    for j in sorted(closed):
        seats = market.capacities[j]
        yield Measure("cutoff", seats - sold.of_items[j], item=market.items[j], unit=seats)


def own_rules(
    market: Market, problem: ScaledProblem, holding: Mapping[int, Exact]
) -> Iterator[Measure]:
    """How far her bundle is from an allowed one."""
    hers = partial(Measure, agent=problem.name, unit=problem.demand)
    yield Measure("share", ZERO)
    for j, share in holding.items():
        yield hers("share", -share, item=market.items[j])
        if market.has_bars:
            is_barred = isinstance(market.values[problem.index][j], Barred)
            yield hers("barred", share if is_barred else ZERO, item=market.items[j])
        if j in problem.menu.capped:
            yield hers("once", share - ONE, item=market.items[j])
    yield hers("demand", abs(total(holding.values()) - problem.demand))
    for bound in problem.menu.own:
        units = total(share for j, share in holding.items() if j in bound.items)
        yield hers("limit", units - (bound.most or ZERO), limit=bound.label)


def capacities(market: Market, sold: Sales[N]) -> Iterator[Measure]:
    for item, units, seats in zip(market.items, sold.of_items, market.capacities, strict=True):
        yield Measure("capacity", units - seats, item=item, unit=seats or ONE)


def shared_limits(sold: Sales[N]) -> Iterator[Measure]:
    for bound, units in sold.of_limits.items():
        if (most := bound.most) is not None:
            yield Measure("limit", units - most, limit=bound.label, unit=most or ONE)
        if (least := bound.least) is not None:
            yield Measure("limit", least - units, limit=bound.label, unit=least or ONE)


def _clearing(box: Box, sold: Sales[Rational]) -> Iterator[Measure]:
    market = box.market
    for j, price in enumerate(box.prices):
        seats_left = market.capacities[j] - sold.of_items[j]
        yield Measure("clearing", max(ZERO, seats_left) * price, item=market.items[j])


def _limit_prices(box: Box, sold: Sales[Rational] | None) -> Iterator[Measure]:
    """A price of the wrong sign counts in full; another, times the way to the end that it needs."""
    for bound, price in zip(box.market.bounds, box.limit_prices, strict=False):
        end = bound.most if price > 0 else bound.least
        if bound.each or end is None:
            amount: Rational = abs(mpq(price))
        else:
            amount = ZERO if sold is None else price * (end - sold.of_limits[bound])
        yield Measure("limit-price", amount, limit=bound.label)


def _choice(box: Box, problem: ScaledProblem, holding: Holding) -> Iterator[Measure]:
    charges = box.centre.charges(problem.menu)
    money = box.centre.money(problem.menu, problem.income)
    spent, w = worth(holding, charges), problem.regrets
    yield Measure("budget", spent - money, problem.name)
    forgone = ZERO
    if best := best_bundle(problem, charges, money):
        values = box.market.values[problem.index]
        own = total(
            x * value for j, x in holding.items() if not isinstance(value := values[j], Barred)
        )
        forgone = (problem.value(worth(best, w)) - own) / problem.demand
    yield Measure("best", forgone / problem.spread, problem.name)
    if not box.cheapest:
        return
    if problem.is_unhindered:
        least = min(charges[j] for j in problem.items if not w[j])
        overpaid = total(x * (charges[j] - least) for j, x in holding.items() if not w[j])
    else:
        overpaid = spent - worth(cheapest_satiating(problem, charges), charges)
    yield Measure("cheapest", overpaid, problem.name)
