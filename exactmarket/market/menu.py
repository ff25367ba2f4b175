"""What an agent may buy: her *allowed bundles* (`allowed` in coq/theory/Limits.v).

An allowed bundle has exactly her demand, in available items that are not barred, and keeps `once`
and her own limits. Those limits are nested, so the allowed bundles are the bases of a polymatroid.
A cheapest one is therefore found greedily (Edmonds, 1970): go through the items from the cheapest,
and take of each as much as the limits leave.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.entries import BARRED, Value
from exactmarket.market.limits import Bound, particular
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.rows import SparseRow
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True, eq=False)
class Menu:
    """The bundles on offer to every agent with these rules. Such agents share one `Menu`.

    Without forcing, all allowed bundles are *on offer*. With it, only the cheapest at the forcing
    prices are. Cut-offs narrow the offer too: they close the items at which her class is worse.
    """

    units: Rational  # her demand
    allowed: tuple[int, ...]  # the items that are available and not barred
    capped: frozenset[int]  # the items of which `once` allows one unit
    named_in: tuple[Bound, ...]  # her limits that are not on all agents; they fix the next two
    own: tuple[Bound, ...]  # her own limits, inner ones first
    shared: Sequence[tuple[Bound, ...]]  # by item: the shared limits on her pair, inner ones first
    forced: Sequence[Rational] | None = None  # by item: her charge Y_ij at the forcing prices
    classes: Sequence[int] | None = None  # by item: her class, where there are cut-offs
    cutoffs: Sequence[int] = ()  # by item

    @cached_property
    def items(self) -> tuple[int, ...]:
        """The allowed items that are not closed to her."""
        if self.classes is None:
            return self.allowed
        return tuple(j for j in self.allowed if not self.is_closed(j))

    def is_closed(self, j: int) -> bool:
        """Whether her class at item j is worse than its cut-off."""
        return self.classes is not None and self.classes[j] > self.cutoffs[j]

    def is_waived(self, j: int) -> bool:
        """Whether her class at item j is better than its cut-off, so that she pays nothing."""
        return self.classes is not None and self.classes[j] < self.cutoffs[j]

    @cached_property
    def own_of(self) -> Mapping[int, tuple[Bound, ...]]:
        """Her own limits on each item that has any, inner ones first."""
        found: dict[int, tuple[Bound, ...]] = {}
        for bound in self.own:
            for j in bound.items:
                found[j] = (*found.get(j, ()), bound)
        return found

    def fill(self, order: Iterable[int]) -> dict[int, Rational]:
        """The greedy bundle: as much as she may take of each item in turn, up to her demand."""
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


def menus(market: Market) -> tuple[Menu, ...]:
    """Each agent's menu, without forcing or cut-offs."""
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
                by_limits[named[i]] = _under(market, general, named[i])
            like, allowed = by_limits[named[i]], market.available if items is None else items
            by_rules[rules] = Menu(
                mpq(demand), allowed, like.capped, named[i], like.own, like.shared
            )
        found.append(by_rules[rules])
    return tuple(found)


def _unbarred(market: Market, row: SparseRow[Value]) -> tuple[int, ...] | None:
    """Her available items that are not barred; None if that is all the available ones."""
    if row.default is BARRED:
        hers = tuple(j for j in row.listed if market.capacities[j])
        return None if hers == market.available else hers
    barred = {j for j, value in row.listed.items() if value is BARRED and market.capacities[j]}
    return tuple(j for j in market.available if j not in barred) if barred else None


def _under(market: Market, general: Sequence[Bound], named_in: tuple[Bound, ...]) -> Menu:
    """The menu of an agent with no bars and no demand, to whom these limits apply."""

    def size(bound: Bound) -> tuple[int, int, int]:
        """A limit is no larger than any that contains it."""
        agents = len(market.agents if bound.each or bound.agents is None else bound.agents)
        return len(bound.items), agents, bound.index

    inner_first = sorted([*general, *named_in], key=size)
    around: dict[int, tuple[Bound, ...]] = defaultdict(tuple)
    for bound in inner_first:
        if not bound.each:
            for j in bound.items:
                around[j] += (bound,)
    shared = [around[j] for j in range(len(market.items))]
    own = tuple(bound for bound in inner_first if bound.each)
    real = (j for j, item in enumerate(market.items) if item != OUTSIDE_OPTION)
    capped = frozenset(real if market.once else ())
    return Menu(ZERO, market.available, capped, named_in, own, shared)
