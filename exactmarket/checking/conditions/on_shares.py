"""Linear conditions on the shares: that they are feasible, and fit what is known of the prices."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gmpy2 import mpq

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.rationals import ONE, ZERO, Rational, spell
from exactmarket.checking.box import Box
from exactmarket.checking.conditions.variables import Linear, Terms, share
from exactmarket.checking.limit_blocks import full_limits
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.market.prices import N
from exactmarket.market.sales import Sales, sales
from exactmarket.market.scaled import ScaledProblem
from exactmarket.market.type_menu import Group
from exactmarket.wording import listing


@dataclass(frozen=True)
class Reached:
    """The capacities and limits that hold with equality."""

    items: Collection[int] = ()
    maximums: Collection[Bound] = ()
    minimums: Collection[Bound] = ()
    own: Mapping[int, Sequence[Group]] = field(default_factory=dict)  # by agent


def priced(box: Box) -> Reached:
    """What has a price other than 0 all over the box, or is closed to some, and so is reached."""
    floors, ceilings, limits = box.floors, box.ceilings, box.market.shared_limits
    return Reached(
        {j for j in box.market.available if floors.of_items[j] > 0} | box.closed,
        {bound for bound in limits if floors.of_limits[bound.index] > 0},
        {bound for bound in limits if ceilings.of_limits[bound.index] < 0},
    )


def possibly_reached(box: Box) -> Reached:
    """What some allocation in the box may reach."""
    own = {}
    for problem, shares in zip(box.each_problem(), box.shares, strict=True):
        if problem.groups.limits:
            largest = {j: shares.get(j, ZERO) + box.radius for j in problem.items}
            own[problem.index] = full_limits(problem.groups, largest, problem.demand)
    return reached_by(box.market, box.least_sold, box.most_sold, own)


def likely_reached(box: Box) -> Reached:
    """What the centre reaches, if its shares are right to the radius, and smaller ones are 0."""
    largest = [{j: x + 2 * box.radius for j, x in row.items()} for row in box.sure]
    own = {
        problem.index: full_limits(problem.groups, hers, problem.demand)
        for problem, hers in zip(box.each_problem(), largest, strict=True)
    }
    return reached_by(box.market, box.least_sold, sales(box.market, largest), own)


def reached_by(
    market: Market, least: Sales[N], most: Sales[N], own: Mapping[int, Sequence[Group]]
) -> Reached:
    """What sales between these bounds may reach. With no seat to spare, that is every item."""
    limits, is_full = market.shared_limits, sum(market.capacities) <= market.total_demand
    return Reached(
        {j for j in market.available if is_full or most.of_items[j] >= market.capacities[j]},
        {b for b in limits if b.most is not None and most.of_limits[b] >= b.most},
        {b for b in limits if b.least is not None and least.of_limits[b] <= b.least},
        own,
    )


def feasibility(
    box: Box, possible: Sequence[Collection[int]], reached: Reached
) -> Iterator[Linear]:
    """Every demand, capacity and limit, where each agent holds only her `possible` items."""
    market = box.market
    taken: list[Terms] = [{} for _ in market.items]  # the units of each item, negated
    for problem, items in zip(box.each_problem(), possible, strict=True):
        yield from _own_rules(box, problem, set(items), reached.own.get(problem.index, ()))
        for j in items:
            taken[j][share(problem.index, j)] = -mpq(market.counts[problem.index])
    for j in market.available:
        why, dear = "is not oversold", "is closed to some" if j in box.closed else "has a price"
        if j in reached.items and taken[j]:
            why = f"{dear}, so those who might hold it buy all"
        elif j in reached.items:
            why = f"{dear}, so must sell, yet nobody would hold it"
        seats = mpq(market.capacities[j])
        yield Condition(taken[j], seats, j in reached.items, f"{market.items[j]!r} {why}")
    for bound in market.shared_limits:
        yield from _shared_limit(bound, taken, reached)


def _shared_limit(bound: Bound, taken: Sequence[Terms], reached: Reached) -> Iterator[Linear]:
    def why(is_reached: bool) -> str:
        return f"{bound.label} {'has a price, so is reached' if is_reached else 'is kept'}"

    negated: Terms = {}  # the units under the limit
    for j in sorted(bound.items):
        for variable, coefficient in taken[j].items():
            if bound.agents is None or variable.agent in bound.agents:
                negated[variable] = coefficient
    if bound.most is not None:
        is_reached = bound in reached.maximums
        yield Condition(negated, mpq(bound.most), is_reached, why(is_reached))
    if bound.least is not None:
        is_reached = bound in reached.minimums
        units = {variable: -coefficient for variable, coefficient in negated.items()}
        yield Condition(units, -mpq(bound.least), is_reached, why(is_reached))


def _own_rules(
    box: Box, problem: ScaledProblem, items: Collection[int], reached: Collection[Group]
) -> Iterator[Linear]:
    def shares_of(group: Group, sign: Rational) -> Terms:
        return {share(problem.index, j): sign for j in group.columns if j in items}

    def described(group: Group) -> str:
        names = listing("item", (box.market.items[j] for j in group.columns), 3)
        return f"{spell(group.units * problem.demand)} of {names}"

    parts = problem.groups.parts
    for part in parts:
        why = f"{problem.name!r} gets her demand, from the only items that she might hold"
        if len(parts) > 1:
            why = f"{problem.name!r} gets {described(part)}, as in every feasible allocation"
        yield Condition(shares_of(part, ONE), -part.units * problem.demand, True, why)
    for limit in problem.groups.limits:
        if (terms := shares_of(limit, -ONE)) or limit in reached:
            why = f"{problem.name!r} may have at most {described(limit)}"
            yield Condition(terms, limit.units * problem.demand, limit in reached, why)


def at_most(
    problem: ScaledProblem,
    items: Iterable[int],
    costs: Sequence[Rational],
    most: Rational,
    *,
    equal: bool = False,
    why: str = "",
) -> Linear:
    """Her bundle of these items costs at most so much."""
    terms = {share(problem.index, j): -costs[j] for j in items if costs[j]}
    return Condition(terms, most, equal, why)


def shares_near(box: Box, possible: Sequence[Collection[int]]) -> Iterator[Linear]:
    """The centre's shares, if it has any, move by at most the radius."""
    for problem, centre, items in zip(box.each_problem(), box.shares, possible, strict=False):
        i, why = problem.index, f"the share of {problem.name!r} is within the tolerance"
        for j, least in box.sure[i].items():
            yield Condition({share(i, j): ONE} if j in items else {}, -least, why=why)
        for j in items:
            yield Condition({share(i, j): -ONE}, centre.get(j, ZERO) + box.radius, why=why)
