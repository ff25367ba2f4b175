"""How much room an exactly feasible allocation leaves under each rule. Shares may be irrational."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

from exactmarket.algebra.numbers import Exact, Number, fast, is_zero, total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.conditions.on_shares import Reached
from exactmarket.checking.violations import capacities, own_rules, shared_limits
from exactmarket.errors import InputError
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.market.rows import nonzero
from exactmarket.market.sales import sales
from exactmarket.market.scaled import Holding, ScaledProblem
from exactmarket.market.type_menu import Group
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Room:
    """How far each sum is from its bound. None of these numbers is negative."""

    market: Market
    shares: Sequence[Mapping[int, Exact]]  # above 0, by agent
    own: Sequence[Mapping[Group, Exact]]  # below each of her limits, by agent
    seats: Sequence[Exact]  # below each item's capacity
    below_maximum: Mapping[Bound, Exact]
    above_minimum: Mapping[Bound, Exact]

    def reached(self) -> Reached:
        return Reached(
            {j for j, left in enumerate(self.seats) if is_zero(left)},
            {bound for bound, left in self.below_maximum.items() if is_zero(left)},
            {bound for bound, left in self.above_minimum.items() if is_zero(left)},
            {
                i: [g for g, left in hers.items() if is_zero(left)]
                for i, hers in enumerate(self.own)
            },
        )

    def used_by(self, trade: Sequence[Holding]) -> Iterator[tuple[Exact, Rational]]:
        """Each room, and how much of it these changes to the agents' shares use up."""
        for shares, own, changes in zip(self.shares, self.own, trade, strict=True):
            for j, change in changes.items():
                yield shares.get(j, ZERO), -change
            for limit, left in own.items() if changes else ():
                yield left, total(changes.get(j, ZERO) for j in limit.columns)
        more = sales(self.market, trade)
        yield from zip(self.seats, more.of_items, strict=True)
        yield from ((left, more.of_limits[bound]) for bound, left in self.below_maximum.items())
        yield from ((left, -more.of_limits[bound]) for bound, left in self.above_minimum.items())


def held_in(row: Sequence[Number]) -> dict[int, Exact]:
    """The shares of a row that are not proved to be 0."""
    return {j: fast(share) for j, share in nonzero(row).items()}


def room_left(
    market: Market, problems: Sequence[ScaledProblem], holdings: Sequence[Mapping[int, Exact]]
) -> Room:
    """Raises InputError if the allocation is not feasible."""
    sold = sales(market, holdings)
    of_agents = chain.from_iterable(map(partial(own_rules, market), problems, holdings))
    for measure in chain(of_agents, capacities(market, sold), shared_limits(sold)):
        tick()
        if measure.amount > 0:
            raise InputError(f"allocation: it breaks the condition {measure.condition!r}")
    own = [
        {
            g: g.units * p.demand - total(held.get(j, ZERO) for j in g.columns)
            for g in p.groups.limits
        }
        for p, held in zip(problems, holdings, strict=True)
    ]
    seats = [most - units for most, units in zip(market.capacities, sold.of_items, strict=True)]
    below = {b: b.most - units for b, units in sold.of_limits.items() if b.most is not None}
    above = {b: units - b.least for b, units in sold.of_limits.items() if b.least is not None}
    return Room(market, holdings, own, seats, below, above)
