"""What an agent may buy: her *allowed bundles*, and what she is charged for each item.

An allowed bundle has exactly her demand, in available items that are not barred, and keeps `once`
and her own limits. Those limits are nested, so the allowed bundles are the bases of a polymatroid.
A cheapest one is therefore found greedily (Edmonds, 1970): go through the items from the cheapest,
and take of each as much as the limits leave.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.entries import BARRED, Value
from exactmarket.market.limits import Bound, particular
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.rows import SparseRow
from exactmarket.runtime.deadline import tick

N = TypeVar("N", Rational, Exact)


@dataclass(frozen=True)
class Forcing:
    """A second set of prices y, which shows that some allowed bundles can never be handed out.

    If one feasible allocation gives everyone a y-cheapest bundle and meets the sign rules of
    prices, then every feasible allocation does. So only those bundles need be on offer.
    """

    prices: tuple[Fraction, ...]
    limit_prices: tuple[Fraction, ...]


@dataclass(frozen=True, eq=False)
class Menu:
    """The bundles on offer to every agent with these rules. Such agents share one `Menu`."""

    units: Rational  # her demand
    items: tuple[int, ...]  # those that she may have
    capped: frozenset[int]  # the items of which `once` allows one unit
    own: tuple[Bound, ...]  # her own limits, inner ones first
    shared: Sequence[tuple[Bound, ...]]  # by item: the shared limits on her pair, inner ones first
    forced: Sequence[Rational] | None  # by item: her charge Y_ij at the forcing prices

    def charge(self, j: int, prices: Sequence[N], limit_prices: Sequence[N]) -> N:
        """P_ij: the price of item j, plus those of the shared limits that hold her pair."""
        charged = prices[j]
        for bound in self.shared[j]:
            charged = charged + limit_prices[bound.index]
        return charged

    def charges(self, prices: Sequence[N], limit_prices: Sequence[N]) -> list[N]:
        """P_ij for every item j of the market."""
        return [self.charge(j, prices, limit_prices) for j in range(len(prices))]

    @cached_property
    def own_of(self) -> Mapping[int, tuple[Bound, ...]]:
        """Her own limits on each item that has any, inner ones first."""
        found: dict[int, tuple[Bound, ...]] = {}
        for bound in self.own:
            for j in bound.items:
                found[j] = (*found.get(j, ()), bound)
        return found

    def fill(self, order: Iterable[int]) -> dict[int, Rational]:
        """Take as much as she may of each item in turn, until she has her demand."""
        wanted = self.units
        room = {bound: mpq(bound.most or 0) for bound in self.own}
        taken: dict[int, Rational] = {}
        for j in order:
            around = self.own_of.get(j, ())
            amount = min([wanted, *(room[bound] for bound in around)])
            if j in self.capped:
                amount = min(amount, ONE)
            if amount:
                taken[j], wanted = amount, wanted - amount
                for bound in around:
                    room[bound] -= amount
            if not wanted:
                break
        return taken

    def cheapest(
        self, key: Callable[[int], Any], among: Iterable[int] | None = None
    ) -> dict[int, Rational]:
        """A bundle on offer with the least sum of `key`, using only the items `among`."""
        items, forced = self.items if among is None else among, self.forced
        if forced is None:
            return self.fill(sorted(items, key=key))
        return self.fill(sorted(items, key=lambda j: (forced[j], key(j))))

    @cached_property
    def narrowing(self) -> tuple[frozenset[int], frozenset[int], tuple[Bound, ...]]:
        """What forcing does: the items that it takes out, those that it fixes at one unit, and
        the own limits that it fills. The bundles on offer are the allowed ones that obey these."""
        if (forced := self.forced) is None:
            return frozenset(), frozenset(), ()
        bundle = self.cheapest(lambda j: j)
        # The marginal cost, in all and inside each full limit, is that of the dearest item held.
        top = max(forced[j] for j in bundle)
        level: dict[Bound, Rational] = {}
        filled = []
        out: set[int] = set()
        fixed: set[int] = set()
        for j in self.items:
            marginal = top
            for bound in reversed(self.own_of.get(j, ())):
                if not bound.most:
                    out.add(j)
                    break
                if bound not in level:
                    inside = [k for k in bundle if k in bound.items]
                    is_full = sum(bundle[k] for k in inside) == bound.most
                    level[bound] = max(forced[k] for k in inside) if is_full else marginal
                    if level[bound] < marginal:
                        filled.append(bound)
                marginal = level[bound]
            else:
                if forced[j] != marginal:
                    (out if forced[j] > marginal else fixed).add(j)
        return frozenset(out), frozenset(fixed), tuple(b for b in self.own if b in filled)


def menus(market: Market, forcing: Forcing | None = None) -> tuple[Menu, ...]:
    """Each agent's menu. With `forcing`, only her cheapest bundles at those prices are on offer."""
    capped = frozenset(j for j, item in enumerate(market.items) if item != OUTSIDE_OPTION)
    capped = capped if market.once else frozenset()
    general = [bound for bound in market.bounds if bound.agents is None]
    named = particular(market.bounds, len(market.agents))
    by_limits: dict[tuple[Bound, ...], Menu] = {}  # with her limits, but no bars or demand yet
    by_rules: dict[tuple[object, ...], Menu] = {}
    found = []
    for i, demand in enumerate(market.demands):
        tick()
        items = _unbarred(market, market.rows[i]) if market.has_bars else None
        rules = named[i], items, demand.numerator, demand.denominator
        if rules not in by_rules:
            if named[i] not in by_limits:
                by_limits[named[i]] = _under(market, [*general, *named[i]], forcing)
            like = by_limits[named[i]]
            allowed = market.available if items is None else items
            by_rules[rules] = Menu(mpq(demand), allowed, capped, like.own, like.shared, like.forced)
        found.append(by_rules[rules])
    return tuple(found)


def _unbarred(market: Market, row: SparseRow[Value]) -> tuple[int, ...] | None:
    """Her available items that are not barred; None if that is all the available ones."""
    if row.default is BARRED:
        hers = tuple(j for j in row.listed if market.capacities[j])
        return None if hers == market.available else hers
    barred = {j for j, value in row.listed.items() if value is BARRED and market.capacities[j]}
    return tuple(j for j in market.available if j not in barred) if barred else None


def _under(market: Market, bounds: Sequence[Bound], forcing: Forcing | None) -> Menu:
    """The menu of an agent with no bars and no demand, to whom these limits apply."""

    def size(bound: Bound) -> tuple[int, int, int]:
        """A limit is no larger than any that contains it."""
        agents = len(market.agents if bound.each or bound.agents is None else bound.agents)
        return len(bound.items), agents, bound.index

    inner_first = sorted(bounds, key=size)
    around: dict[int, tuple[Bound, ...]] = defaultdict(tuple)
    for bound in inner_first:
        if not bound.each:
            for j in bound.items:
                around[j] += (bound,)
    shared = [around[j] for j in range(len(market.items))]
    forced = None
    if forcing is not None:
        forced = [
            mpq(price) + sum((forcing.limit_prices[bound.index] for bound in limits), ZERO)
            for price, limits in zip(forcing.prices, shared, strict=True)
        ]
    own = tuple(bound for bound in inner_first if bound.each)
    return Menu(ZERO, market.available, frozenset(), own, shared, forced)
