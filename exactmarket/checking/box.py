"""A rational point, and the box of all points within some distance of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Number, total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.chooser import Chooser, Holding, choosers_of, dot
from exactmarket.market.demand import N
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Forcing, Menu
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

_DIGITS = 40  # to which an irrational number of a candidate is read


class PriceList:
    """Prices of the items and of the limits, and what they come to for each agent."""

    def __init__(
        self, market: Market, of_items: Sequence[Rational], of_limits: Sequence[Rational]
    ) -> None:
        self.of_items, self.of_limits = of_items, of_limits
        self._has_allowances = not market.is_plain
        self._charges: dict[int, list[Rational]] = {}
        self._cheapest: dict[Menu, Holding] = {}

    def charges(self, menu: Menu) -> Sequence[Rational]:
        """What an agent with this menu pays for a unit of each item."""
        key = id(menu.shared)  # agents under the same shared limits have the same list of them
        if key not in self._charges:
            self._charges[key] = menu.charges(self.of_items, self.of_limits)
        return self._charges[key]

    def cheapest(self, menu: Menu) -> Holding:
        """The bundle whose cost is the allowance. A plain market has none, so there it is empty."""
        if self._has_allowances and menu not in self._cheapest:
            self._cheapest[menu] = menu.cheapest(self.charges(menu).__getitem__)
        return self._cheapest.get(menu, {})

    def allowance(self, menu: Menu) -> Rational:
        return dot(self.cheapest(menu), self.charges(menu))

    def money(self, chooser: Chooser) -> Rational:
        """What she may spend."""
        return chooser.budget + self.allowance(chooser.menu)


@dataclass(frozen=True)
class Box:
    """The points within `radius` of a centre. A part that the centre lacks is empty, and is free.

    With `cheapest`, an equilibrium is one in which everyone holds a cheapest best bundle.
    """

    market: Market
    choosers: tuple[Chooser, ...]
    prices: Sequence[Rational]
    limit_prices: Sequence[Rational]
    shares: Sequence[Holding]
    radius: Rational
    cheapest: bool = True

    @staticmethod
    def around(
        market: Market,
        candidate: Candidate,
        radius: Rational,
        cheapest: bool = True,
        forcing: Forcing | None = None,
    ) -> Box:
        """A box that holds every point within `radius` of the candidate."""
        prices = list(map(_rational, candidate.prices or ()))
        limit_prices = list(map(_rational, candidate.limit_prices or ()))
        if prices and not limit_prices and all(bound.each for bound in market.bounds):
            limit_prices = [ZERO] * len(market.bounds)  # an own limit has no price
        shares = [{j: _rational(x) for j, x in row.items()} for row in candidate.holdings or ()]
        radius = mpq(radius) + (ZERO if candidate.is_rational else mpq(1, 10**_DIGITS))
        choosers = choosers_of(market, forcing)
        return Box(market, choosers, prices, limit_prices, shares, radius, cheapest)

    def within(self, radius: Rational) -> Box:
        return replace(self, radius=radius)

    def each_chooser(self) -> Iterator[Chooser]:
        """With an eye on the time limit."""
        for chooser in self.choosers:
            tick()
            yield chooser

    @property
    def has_charges(self) -> bool:
        """Whether the centre has all its prices, those of the limits too."""
        return bool(self.prices) and len(self.limit_prices) == len(self.market.bounds)

    @property
    def has_spare_seats(self) -> bool:
        return sum(self.market.capacities) > self.market.total_demand

    @cached_property
    def centre(self) -> PriceList:
        return PriceList(self.market, self.prices, self.limit_prices)

    @cached_property
    def floors(self) -> PriceList:
        """The least prices that an equilibrium in the box can have."""
        return self._shifted(-self.radius)

    @cached_property
    def ceilings(self) -> PriceList:
        """The greatest."""
        return self._shifted(self.radius)

    def _shifted(self, shift: Rational) -> PriceList:
        of_items = [max(ZERO, price + shift) for price in self.prices]
        priced = zip(self.market.bounds, self.limit_prices, strict=False)
        of_limits = [with_legal_sign(bound, price + shift) for bound, price in priced]
        return PriceList(self.market, of_items, of_limits)

    # A certificate may narrow her allowed bundles by less than we do, or not at all. Her allowance
    # then lies between those of the two menus.

    def least_money(self, chooser: Chooser) -> Rational:
        return chooser.budget + self.floors.allowance(chooser.unforced)

    def most_money(self, chooser: Chooser) -> Rational:
        return chooser.budget + self.ceilings.allowance(chooser.menu)

    @cached_property
    def sure(self) -> list[Holding]:
        """Each agent's positive lower bounds. She *surely holds* these items."""
        radius = self.radius
        return [{j: x - radius for j, x in row.items() if x > radius} for row in self.shares]

    def least(self, chooser: Chooser, costs: Sequence[Rational]) -> Rational:
        """A lower bound on the cost of her bundle: her sure shares, filled up with cheap items."""
        shares, sure = self.shares[chooser.index], self.sure[chooser.index]
        cost, lacking = dot(sure, costs), chooser.demand - total(sure.values())
        for j in sorted(chooser.items, key=costs.__getitem__):
            if lacking <= 0:
                break
            room = shares.get(j, ZERO) + self.radius - sure.get(j, ZERO)
            added = min(lacking, room)
            cost, lacking = cost + added * costs[j], lacking - added
        return cost

    def least_regret(self, chooser: Chooser) -> Rational:
        return self.least(chooser, chooser.regrets)

    def most_regret(self, chooser: Chooser) -> Rational:
        return -self.least(chooser, [-regret for regret in chooser.regrets])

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


@dataclass(frozen=True)
class Sales(Generic[N]):
    """The units that all agents together take, of each item and under each shared limit."""

    of_items: Sequence[N]
    of_limits: Mapping[Bound, N]


def sales(market: Market, holdings: Sequence[Mapping[int, N]]) -> Sales[N]:
    taken: list[list[N]] = [[] for _ in market.items]
    for count, holding in zip(market.counts, holdings, strict=True):
        for j, share in holding.items():
            taken[j].append(share * count)
    of_items: list[N] = [total(shares) for shares in taken]
    of_limits: dict[Bound, N] = {}
    for bound in shared_limits(market):
        if bound.agents is None:
            of_limits[bound] = total(of_items[j] for j in bound.items)
        else:
            pairs = ((i, j) for i in bound.agents for j in bound.items)
            of_limits[bound] = total(holdings[i].get(j, ZERO) * market.counts[i] for i, j in pairs)
    return Sales(of_items, of_limits)


def shared_limits(market: Market) -> list[Bound]:
    return [bound for bound in market.bounds if not bound.each]


def with_legal_sign(bound: Bound, price: Rational) -> Rational:
    """The price, or 0 if this limit cannot have a price of that sign."""
    lacks_that_end = (bound.most if price > 0 else bound.least) is None
    return ZERO if bound.each or lacks_that_end else price


def _rational(number: Number) -> Rational:
    return mpq(number.interval(_DIGITS)[0] if isinstance(number, Algebraic) else number)
