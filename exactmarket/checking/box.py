"""A candidate, and the box of all points within a tolerance of it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.demand import Frontier, frontier
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import tick

Shares: TypeAlias = dict[int, Rational]  # by item; those left out are 0


@dataclass(frozen=True)
class Candidate:
    """Somebody's prices, allocation or both, in the market's order. Any numbers will do."""

    prices: tuple[Fraction, ...] | None
    allocation: tuple[tuple[Fraction, ...], ...] | None

    @cached_property
    def rows(self) -> list[Shares]:
        return [{j: mpq(x) for j, x in enumerate(row) if x} for row in self.allocation or ()]


@dataclass(frozen=True)
class Holding:
    """What is known of an agent's bundle: lower bounds on shares, and bounds on its regret."""

    sure: Shares
    least: Rational
    most: Rational


@dataclass(frozen=True)
class Box:
    """The points within `radius` of a candidate. A half that it lacks is an empty list here.

    Items are numbered as in `reduced`, which has only the available ones, and whose regrets are
    scaled to [0, 1]. Shares are of the whole demand, as in the candidate.
    """

    candidate: Candidate
    reduced: Reduced
    prices: Sequence[Rational]
    shares: list[Shares]
    radius: Rational
    cheapest: bool

    @staticmethod
    def around(market: Market, candidate: Candidate, radius: Rational, cheapest: bool) -> "Box":
        reduced = reduce(market, merge=False)
        place = {j: k for k, j in enumerate(reduced.items)}
        prices = [mpq(p) for j, p in enumerate(candidate.prices or ()) if j in place]
        shares = [{place[j]: x for j, x in row.items() if j in place} for row in candidate.rows]
        return Box(candidate, reduced, prices, shares, mpq(radius), cheapest)

    def frontiers(self, prices: Sequence[Rational]) -> Iterator[Frontier[Rational]]:
        """Each agent's frontier at these prices."""
        for i in self.agents:
            tick()
            yield frontier(self.reduced.regrets[i], prices)

    @property
    def market(self) -> Market:
        return self.reduced.market

    @property
    def agents(self) -> range:
        return range(len(self.market.agents))

    @property
    def has_spare_seats(self) -> bool:
        return len(self.reduced.masses) > len(self.market.agents)

    def item(self, j: int) -> str:
        return self.market.items[self.reduced.items[j]]

    def value(self, i: int, j: int) -> Rational:
        return mpq(self.market.values[i][self.reduced.items[j]])

    @cached_property
    def floors(self) -> list[Rational]:
        return [max(ZERO, p - self.radius) for p in self.prices]

    @cached_property
    def ceilings(self) -> list[Rational]:
        return [max(ZERO, p + self.radius) for p in self.prices]

    def sure(self, i: int) -> Shares:
        """Her positive lower bounds: every point of the box has her hold these items."""
        return {j: x - self.radius for j, x in self.shares[i].items() if x > self.radius}

    def least(self, i: int, costs: Sequence[Rational]) -> Rational:
        """The least that a bundle of hers in the box can cost, given that it meets her demand."""
        sure = self.sure(i)
        cost, lacking = dot(sure, costs), mpq(self.market.demands[i]) - sum(sure.values())
        for j in sorted(range(len(costs)), key=costs.__getitem__):
            if lacking <= 0:
                break
            more = min(lacking, self.shares[i].get(j, 0) + self.radius - sure.get(j, 0))
            cost, lacking = cost + more * costs[j], lacking - more
        return cost

    def holding(self, i: int) -> Holding:
        w = self.reduced.regrets[i]
        return Holding(self.sure(i), self.least(i, w), -self.least(i, [-x for x in w]))


def dot(shares: Mapping[int, Rational], numbers: Sequence[Rational]) -> Rational:
    return sum((x * numbers[j] for j, x in shares.items()), ZERO)


def sold(market: Market, rows: Sequence[Shares], items: int) -> list[Rational]:
    """The units of each item that these rows take."""
    units = [ZERO] * items
    for count, row in zip(market.counts, rows, strict=True):
        for j, x in row.items():
            units[j] += count * x
    return units
