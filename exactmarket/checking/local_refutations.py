"""Refutations that concern one agent, one item or two agents. docs/check.md proves each."""

from collections.abc import Iterator
from itertools import chain

from gmpy2 import mpq

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.checking.box import Box, Shares, dot, sold
from exactmarket.checking.evidence import Refutation, about, listed, named
from exactmarket.market.demand import Frontier, extremes, mix
from exactmarket.runtime.deadline import tick


def local_refutation(box: Box) -> Refutation | None:
    tests = [_signs, _demands, _capacities] if box.shares else [_signs]
    if box.shares and box.prices:
        tests += [_clearing, _budgets, _choices]
    return next(chain.from_iterable(test(box) for test in tests), None)


def most_sold(box: Box) -> list[Rational]:
    """The most that a point of the box sells of each item."""
    spare = box.radius * sum(box.market.counts)
    return [units + spare for units in sold(box.market, box.shares, len(box.reduced.items))]


def _signs(box: Box) -> Iterator[Refutation]:
    market = box.market
    for item, price in zip(market.items, box.candidate.prices or (), strict=False):
        if price < -box.radius:
            yield Refutation("price", f"{item!r} has the negative price {about(price)}", item=item)
    for agent, row in zip(market.agents, box.candidate.rows, strict=False):
        for j, x in row.items():
            if x < -box.radius:
                reason = f"{agent!r} has the negative share {about(x)} of {market.items[j]!r}"
                yield Refutation("share", reason, agent, market.items[j])


def _demands(box: Box) -> Iterator[Refutation]:
    for i, (agent, demand) in enumerate(zip(box.market.agents, box.market.demands, strict=True)):
        least = total(box.sure(i).values())
        most = sum(box.shares[i].values()) + box.radius * len(box.reduced.items)
        if not least <= demand <= most:
            gets = f"at least {about(least)}" if least > demand else f"at most {about(most)}"
            reason = f"{agent!r} gets {gets} available units, and must get {about(demand)}"
            yield Refutation("demand", reason, agent)


def _capacities(box: Box) -> Iterator[Refutation]:
    market, radius = box.market, box.radius
    sure = [{j: x - radius for j, x in row.items() if x > radius} for row in box.candidate.rows]
    for j, least in enumerate(sold(market, sure, len(market.items))):
        if least > (seats := market.capacities[j]):
            reason = f"at least {about(least)} of {market.items[j]!r} is sold, of {about(seats)}"
            yield Refutation("capacity", reason, item=market.items[j])


def _clearing(box: Box) -> Iterator[Refutation]:
    for j, (most, seats) in enumerate(zip(most_sold(box), box.reduced.capacities, strict=True)):
        if most < seats and box.floors[j]:
            reason = (
                f"{box.item(j)!r} costs at least {about(box.floors[j])}, "
                f"yet at most {about(most)} of {about(seats)} is sold"
            )
            yield Refutation("clearing", reason, item=box.item(j))


def _budgets(box: Box) -> Iterator[Refutation]:
    for i, (agent, budget) in enumerate(zip(box.market.agents, box.market.budgets, strict=True)):
        tick()
        if (spent := box.least(i, box.floors)) > budget:
            reason = f"{agent!r} spends at least {about(spent)}, of a budget of {about(budget)}"
            yield Refutation("budget", reason, agent)


def _choices(box: Box) -> Iterator[Refutation]:
    """Better bundles come before cheaper ones, since they refute under either definition."""
    trades = []
    for i, frontier in enumerate(box.frontiers(box.ceilings)):
        regret = box.least(i, frontier.regrets)
        demand, unit = mpq(box.market.demands[i]), frontier.best(box.reduced.budgets[i])
        if unit and (gain := regret - demand * dot(unit, frontier.regrets)) > 0:
            yield _better(box, i, {j: demand * x for j, x in unit.items()}, gain)
        if box.cheapest or regret > 0:
            trades.append(_trades(box, i, frontier))
    yield from chain.from_iterable(trades)


def _better(box: Box, i: int, bundle: Shares, gain: Rational) -> Refutation:
    agent, worth = box.market.agents[i], total(x * box.value(i, j) for j, x in bundle.items())
    reason = (
        f"{agent!r} can afford {listed(box, bundle)}, which is worth {about(worth)} to her; "
        f"her own bundle is worth at most {about(worth - gain * box.reduced.ranges[i])}"
    )
    return Refutation("best", reason, agent, bundle=named(box, bundle))


def _trades(box: Box, i: int, frontier: Frontier[Rational]) -> Iterator[Refutation]:
    """Sell one held item for a mix, or a mix of the best and worst held items for one between."""
    w, held = frontier.regrets, box.sure(i)
    offers = [({j: ONE}, frontier.cheapest(w[j])) for j in held]
    if held:
        best, worst = extremes(w, held)
        between = (k for k in frontier.corners if w[best] < w[k] < w[worst])
        offers += [(mix(best, worst, w, w[k]), {k: ONE}) for k in between]
    for old, new in offers:
        if (saving := dot(old, box.floors) - dot(new, box.ceilings)) > 0:
            size, agent = min(held[j] / x for j, x in old.items()), box.market.agents[i]
            trade = {j: size * (new.get(j, 0) - old.get(j, 0)) for j in old | new}
            reason = (
                f"{agent!r} holds {listed(box, old)} in some amount, yet {listed(box, new)} "
                f"is as good for her or better, and costs at least {about(saving)} less"
            )
            yield Refutation("cheapest", reason, agent, trade=named(box, trade))


def envy_refutation(box: Box) -> Refutation | None:
    """An agent can afford the bundle of anyone whose budget per unit is at most hers."""
    market, budgets = box.market, box.reduced.budgets
    units = [{j: x / market.demands[k] for j, x in box.sure(k).items()} for k in box.agents]
    unsure = [1 - sum(unit.values()) for unit in units]
    for i, agent in enumerate(market.agents):
        tick()
        w = box.reduced.regrets[i]
        own = box.least(i, w) / market.demands[i]
        for k in box.agents if own > 0 else ():
            if budgets[k] <= budgets[i] and (gain := own - dot(units[k], w) - unsure[k]) > 0:
                reason = (
                    f"{agent!r} can afford what {market.agents[k]!r} holds, at any prices, and "
                    f"prefers it to her own bundle by at least "
                    f"{about(gain * box.reduced.ranges[i])} a unit"
                )
                return Refutation("envy", reason, agent)
    return None
