"""Refutations by one rule of the market: a sign, a demand, a capacity or a limit."""

from collections.abc import Iterator
from itertools import chain

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ZERO
from exactmarket.checking.box import Box, with_legal_sign
from exactmarket.checking.refutations.better_bundles import budgets, choices
from exactmarket.checking.refutations.evidence import Refutation, about
from exactmarket.market.entries import Barred


def local_refutation(box: Box) -> Refutation | None:
    """The first refutation that concerns one agent, one item or one limit.

    Each test may rely on those before it, and so may the joint refutations.
    """
    tests = [_signs]
    if box.shares:
        tests += [_bars, _cutoffs, _demands, _capacities, _own_limits, _shared_limits, _forced]
    if box.shares and box.prices:
        tests += [_clearing, _limit_prices]
    if box.shares and box.has_charges and box.knows_charges:
        tests += [budgets, choices]
    return next(chain.from_iterable(test(box) for test in tests), None)


def _signs(box: Box) -> Iterator[Refutation]:
    market = box.market
    for item, price in zip(market.items, box.prices, strict=False):
        if price < -box.radius:
            yield Refutation("price", f"{item!r} has the negative price {about(price)}", item=item)
    for bound, price in zip(market.bounds, box.limit_prices, strict=False):
        if not with_legal_sign(bound, price) and not -box.radius <= price <= box.radius:
            lack = f"has no {'maximum' if price > 0 else 'minimum'}"
            lack = "is for each agent alone" if bound.each else lack
            reason = f"{bound.label} has the price {about(price)}, yet it {lack}"
            yield Refutation("limit-price", reason, limit=bound.label)
    for agent, row in zip(market.agents, box.shares, strict=False):
        for j, share in row.items():
            if share < -box.radius:
                reason = f"{agent!r} has the negative share {about(share)} of {market.items[j]!r}"
                yield Refutation("share", reason, agent, market.items[j])


def _bars(box: Box) -> Iterator[Refutation]:
    market = box.market
    for agent, values, sure in zip(market.agents, market.values, box.sure, strict=True):
        for j, share in sure.items():
            if isinstance(values[j], Barred):
                item = market.items[j]
                reason = f"{agent!r} holds at least {about(share)} of {item!r}, which is barred"
                yield Refutation("barred", reason, agent, item)


def _cutoffs(box: Box) -> Iterator[Refutation]:
    market = box.market
    for problem, sure in zip(box.each_problem(), box.sure, strict=True):
        for j in filter(problem.menu.is_closed, sure):
            item = market.items[j]
            reason = f"{problem.name!r} holds some of {item!r}, which is closed to her class"
            yield Refutation("closed", reason, problem.name, item)
    for j in sorted(box.closed):
        if box.most_sold.of_items[j] < market.capacities[j]:
            reason = f"{market.items[j]!r} has seats left, yet is closed to some class"
            yield Refutation("cutoff", reason, item=market.items[j])


def _demands(box: Box) -> Iterator[Refutation]:
    for problem in box.each_problem():
        shares, usable = box.shares[problem.index], problem.unforced.items
        least = total(box.sure[problem.index].get(j, ZERO) for j in usable)
        most = total(shares.get(j, ZERO) for j in usable) + box.radius * len(usable)
        if not least <= problem.demand <= most:
            gets = (
                f"at least {about(least)}" if least > problem.demand else f"at most {about(most)}"
            )
            must = about(problem.demand)
            reason = f"{problem.name!r} gets {gets} available units, and must get {must}"
            yield Refutation("demand", reason, problem.name)


def _capacities(box: Box) -> Iterator[Refutation]:
    market = box.market
    for item, seats, least in zip(
        market.items, market.capacities, box.least_sold.of_items, strict=True
    ):
        if least > seats:
            reason = f"at least {about(least)} of {item!r} is sold, of {about(seats)}"
            yield Refutation("capacity", reason, item=item)


def _own_limits(box: Box) -> Iterator[Refutation]:
    for problem, sure in zip(box.each_problem(), box.sure, strict=True):
        gets = f"{problem.name!r} gets at least"
        for j, share in sure.items():
            if share > 1 and j in problem.menu.capped:
                item = box.market.items[j]
                reason = f"{gets} {about(share)} of {item!r}, and may have only one unit"
                yield Refutation("once", reason, problem.name, item)
        for bound in problem.menu.own:
            least = total(share for j, share in sure.items() if j in bound.items)
            if bound.most is not None and least > bound.most:
                reason = f"{gets} {about(least)} under {bound.label}, of {about(bound.most)}"
                yield Refutation("limit", reason, problem.name, limit=bound.label)


def _shared_limits(box: Box) -> Iterator[Refutation]:
    for bound, least in box.least_sold.of_limits.items():
        most = box.most_sold.of_limits[bound]
        if bound.most is not None and least > bound.most:
            reason = f"{bound.label} allows {about(bound.most)}, and has at least {about(least)}"
            yield Refutation("limit", reason, limit=bound.label)
        if bound.least is not None and most < bound.least:
            reason = f"{bound.label} needs {about(bound.least)}, and has at most {about(most)}"
            yield Refutation("limit", reason, limit=bound.label)


def _forced(box: Box) -> Iterator[Refutation]:
    for problem, sure in zip(box.each_problem(), box.sure, strict=True):
        for j in sorted(sure.keys() - problem.items):
            item = box.market.items[j]
            reason = (
                f"{problem.name!r} holds some of {item!r}, which no feasible allocation gives her"
            )
            yield Refutation("forced", reason, problem.name, item)


def _clearing(box: Box) -> Iterator[Refutation]:
    market = box.market
    for j in market.available:
        item, seats = market.items[j], market.capacities[j]
        price, most = box.floors.of_items[j], box.most_sold.of_items[j]
        if price and most < seats:
            reason = (
                f"{item!r} costs at least {about(price)}, "
                f"yet at most {about(most)} of {about(seats)} is sold"
            )
            yield Refutation("clearing", reason, item=item)


def _limit_prices(box: Box) -> Iterator[Refutation]:
    for bound, most in box.most_sold.of_limits.items() if box.limit_prices else ():
        least, k = box.least_sold.of_limits[bound], bound.index
        if bound.most is not None and most < bound.most and box.floors.of_limits[k] > 0:
            reason = f"{bound.label} has a positive price, yet is not at its maximum"
            yield Refutation("limit-price", reason, limit=bound.label)
        if bound.least is not None and least > bound.least and box.ceilings.of_limits[k] < 0:
            reason = f"{bound.label} has a negative price, yet is not at its minimum"
            yield Refutation("limit-price", reason, limit=bound.label)
