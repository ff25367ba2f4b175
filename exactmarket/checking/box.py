"""A rational point, and the box of all points within some distance of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from gmpy2 import mpq

from exactmarket.algebra.numbers import enclosure, total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.candidate import Candidate
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, PriceList, worth
from exactmarket.market.problem import problems
from exactmarket.market.sales import Sales, sales
from exactmarket.market.scaled import Holding, ScaledProblem, scaled_problems
from exactmarket.runtime.deadline import tick

_DIGITS = 40  # to which an irrational number of a candidate is read


@dataclass(frozen=True)
class Box:
    """The points within `radius` of a centre. A part that the centre lacks is empty, and is free.

    With `cheapest`, an equilibrium is one in which everyone holds a cheapest best bundle.
    """

    market: Market
    problems: tuple[ScaledProblem, ...]
    prices: Sequence[Rational]
    limit_prices: Sequence[Rational]
    shares: Sequence[Holding]
    radius: Rational
    cheapest: bool = True
    cutoffs: tuple[int, ...] = ()  # with priorities; without any, nothing is closed or waived

    @staticmethod
    def around(
        market: Market,
        candidate: Candidate,
        radius: Rational,
        cheapest: bool = True,
        forcing: Forcing | None = None,
    ) -> Box:
        """A box that holds every point within `radius` of the candidate."""
        prices = [enclosure(x, _DIGITS)[0] for x in candidate.prices or ()]
        limit_prices: list[Rational] = [
            enclosure(x, _DIGITS)[0] for x in candidate.limit_prices or ()
        ]
        if prices and not limit_prices and all(bound.each for bound in market.bounds):
            limit_prices = [ZERO] * len(market.bounds)  # an own limit has no price
        shares: list[Holding] = [
            {j: enclosure(x, _DIGITS)[0] for j, x in row.items()}
            for row in candidate.holdings or ()
        ]
        radius = mpq(radius) + (ZERO if candidate.is_rational else mpq(1, 10**_DIGITS))
        return Box(
            market, scaled_problems(market, forcing), prices, limit_prices, shares, radius, cheapest
        )

    def within(self, radius: Rational) -> Box:
        return replace(self, radius=radius)

    def at(self, cutoffs: Sequence[int]) -> Box | None:
        """At these cut-offs; None if they leave somebody no bundle."""
        if without_bundle(self.market, cutoffs) is not None:
            return None
        narrowed = scaled_problems(self.market, None, cutoffs)
        return replace(self, problems=narrowed, cutoffs=tuple(cutoffs))

    @property
    def knows_charges(self) -> bool:
        """Whether the prices, once known, say what each agent pays. Priorities need cut-offs."""
        return self.market.priorities is None or bool(self.cutoffs)

    @cached_property
    def closed(self) -> set[int]:
        """The items that are closed to somebody who may have them, and so must sell out."""
        menus = (problem.menu for problem in self.problems if self.cutoffs)
        return {j for menu in menus for j in menu.allowed if menu.is_closed(j)}

    def each_problem(self) -> Iterator[ScaledProblem]:
        """With an eye on the time limit."""
        for problem in self.problems:
            tick()
            yield problem

    @property
    def has_charges(self) -> bool:
        """Whether the centre has all its prices, those of the limits too."""
        return bool(self.prices) and len(self.limit_prices) == len(self.market.bounds)

    @property
    def has_spare_seats(self) -> bool:
        return sum(self.market.capacities) > self.market.total_demand

    @cached_property
    def centre(self) -> PriceList[Rational]:
        return PriceList(self.market, self.prices, self.limit_prices)

    @cached_property
    def floors(self) -> PriceList[Rational]:
        """The least prices that an equilibrium in the box can have."""
        return self._shifted(-self.radius)

    @cached_property
    def ceilings(self) -> PriceList[Rational]:
        """The greatest."""
        return self._shifted(self.radius)

    def _shifted(self, shift: Rational) -> PriceList[Rational]:
        of_items = [max(ZERO, price + shift) for price in self.prices]
        priced = zip(self.market.bounds, self.limit_prices, strict=False)
        of_limits = [with_legal_sign(bound, price + shift) for bound, price in priced]
        return PriceList(self.market, of_items, of_limits)

    # A certificate may narrow her allowed bundles by less than we do, or not at all. Her allowance
    # then lies between those of the two menus.

    def least_money(self, problem: ScaledProblem) -> Rational:
        return self.floors.money(problem.unforced, problem.income)

    def most_money(self, problem: ScaledProblem) -> Rational:
        return self.ceilings.money(problem.menu, problem.income)

    @cached_property
    def sure(self) -> list[Holding]:
        """Each agent's positive lower bounds. She *surely holds* these items."""
        radius = self.radius
        return [{j: x - radius for j, x in row.items() if x > radius} for row in self.shares]

    def least(self, problem: ScaledProblem, costs: Sequence[Rational]) -> Rational:
        """A lower bound on the cost of her bundle: her sure shares, filled up with cheap items."""
        shares, sure = self.shares[problem.index], self.sure[problem.index]
        cost, lacking = worth(sure, costs), problem.demand - total(sure.values())
        for j in sorted(problem.items, key=costs.__getitem__):
            if lacking <= 0:
                break
            room = shares.get(j, ZERO) + self.radius - sure.get(j, ZERO)
            added = min(lacking, room)
            cost, lacking = cost + added * costs[j], lacking - added
        return cost

    def least_regret(self, problem: ScaledProblem) -> Rational:
        return self.least(problem, problem.regrets)

    def most_regret(self, problem: ScaledProblem) -> Rational:
        return -self.least(problem, [-regret for regret in problem.regrets])

    @cached_property
    def least_sold(self) -> Sales[Rational]:
        return sales(self.market, self.sure)

    @cached_property
    def most_sold(self) -> Sales[Rational]:
        """Every share may be larger by the radius, also one that the centre has as 0."""
        market, at_centre = self.market, sales(self.market, self.shares)
        of_items = [units + self.radius * sum(market.counts) for units in at_centre.of_items]
        of_limits = {}
        for bound, units in at_centre.of_limits.items():
            people = sum(n for i, n in enumerate(market.counts) if bound.applies_to(i))
            of_limits[bound] = units + self.radius * people * len(bound.items)
        return Sales(of_items, of_limits)


def without_bundle(market: Market, cutoffs: Sequence[int]) -> str | None:
    """An agent whose open items cannot fill her demand, if there is one."""
    for problem in problems(market, None, cutoffs):
        if total(problem.menu.fill(problem.menu.items).values()) < problem.demand:
            return problem.name
    return None


def with_legal_sign(bound: Bound, price: Rational) -> Rational:
    """The price, or 0 if this limit cannot have a price of that sign."""
    lacks_that_end = (bound.most if price > 0 else bound.least) is None
    return ZERO if bound.each or lacks_that_end else price
