"""A market as the serial mechanisms see it: rankings, demands and stocks, but no budgets.

A *stock* is an item's capacity or a shared maximum. To take a unit of an item is to take one from
each stock that holds the pair, and from the room under each of her own limits on it. The serial
mechanisms cannot look ahead, so they know nothing of minimums, and may leave somebody short.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import lcm
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.rationals import Rational, RationalLike, fraction
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

RationalAllocation: TypeAlias = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True, eq=False)
class Routes:
    """What a unit of each item uses up, for the agents who have the same limits."""

    stocks: tuple[tuple[int, ...], ...]  # by item, the innermost first
    own: tuple[tuple[int, ...], ...]  # by item: her own limits, the outermost first
    room: tuple[int, ...]  # under each of her own limits, at the start

    def most(
        self, j: int, stocks: Sequence[RationalLike], room: Sequence[RationalLike]
    ) -> RationalLike:
        """How much of item j she can take, with this much left."""
        return min([stocks[s] for s in self.stocks[j]] + [room[limit] for limit in self.own[j]])


@dataclass(frozen=True)
class Kind:
    """Agents whom rankings cannot tell apart. Amounts are whole multiples of a common unit."""

    tiers: tuple[tuple[int, ...], ...]  # tied items, the best first; barred ones are in none
    demand: int
    routes: Routes

    def best(self, stocks: Sequence[RationalLike], room: Sequence[RationalLike]) -> list[int]:
        """Her best items among those of which she can still take some."""
        for tier in self.tiers:
            if found := [j for j in tier if stocks[j] and self.routes.most(j, stocks, room)]:
                return found
        return []


class Ranked:
    """There are `counts[k]` agents of `kinds[k]`. Stock j is the capacity of item j."""

    def __init__(self, market: Market, other_amounts: Iterable[RationalLike] = ()) -> None:
        market.require_seats()
        maximums = {bound: bound.most for bound in market.bounds if bound.most is not None}
        amounts = (*market.capacities, *market.demands, *maximums.values(), *other_amounts)
        self.scale = lcm(*(int(amount.denominator) for amount in amounts))
        self.items = len(market.items)
        self._most = {bound: int(most * self.scale) for bound, most in maximums.items()}
        shared = [bound for bound in maximums if not bound.each]
        self._stock_of = {bound: s for s, bound in enumerate(shared, self.items)}
        seats = [int(seats * self.scale) for seats in market.capacities]
        self.stocks = (*seats, *(self._most[bound] for bound in shared))

        routes: dict[tuple[tuple[Bound, ...], bool], Routes] = {}
        index: dict[Kind, int] = {}
        self.kind_of = []
        for values, menu in zip(market.valuations, menus(market), strict=True):
            tick()
            # `once` cannot bind on one unit.
            rules = menu.named_in, menu.units > 1 and market.once
            if rules not in routes:
                routes[rules] = self._routes(menu, once=rules[1])
            tiers = _tiers({j: values.value(j) for j in menu.items})
            kind = Kind(tiers, int(menu.units * self.scale), routes[rules])
            self.kind_of.append(index.setdefault(kind, len(index)))
        self.kinds, self.counts = list(index), [0] * len(index)
        for k, count in zip(self.kind_of, market.counts, strict=True):
            self.counts[k] += count

    def _routes(self, menu: Menu, once: bool) -> Routes:
        def stocks_of(bounds: Sequence[Bound], on_all: bool) -> list[int]:
            chosen = (bound for bound in bounds if (bound.agents is None) == on_all)
            return [self._stock_of[bound] for bound in chosen if bound in self._stock_of]

        room = [self._most[bound] for bound in menu.own]
        stocks, own = [], []
        for j, bounds in enumerate(menu.shared):
            # A limit on some agents lies within the capacity, and one on all agents around it.
            stocks.append((*stocks_of(bounds, on_all=False), j, *stocks_of(bounds, on_all=True)))
            limits = [menu.own.index(bound) for bound in reversed(menu.own_of.get(j, ()))]
            if once and j in menu.capped:
                limits.append(len(room))
                room.append(self.scale)
            own.append(tuple(limits))
        return Routes(tuple(stocks), tuple(own), tuple(room))

    def shares(
        self, totals: Mapping[tuple[int, int], RationalLike], rounds: int = 1
    ) -> RationalAllocation:
        """Each row's shares, from what each kind took of each item in all."""
        of_kind = self.shares_of_rows(totals, self.counts, rounds)
        return tuple(of_kind[k] for k in self.kind_of)

    def shares_of_rows(
        self, totals: Mapping[tuple[int, int], RationalLike], counts: Sequence[int], rounds: int
    ) -> RationalAllocation:
        """The average of one agent in one round, where `counts[k]` took the totals of row k."""
        rows = [[Fraction(0)] * self.items for _ in counts]
        for (k, j), amount in totals.items():
            rows[k][j] = fraction(mpq(amount) / (rounds * self.scale * counts[k]))
        return tuple(map(tuple, rows))


def _tiers(values: Mapping[int, Rational]) -> tuple[tuple[int, ...], ...]:
    value = values.__getitem__
    order = sorted(values, key=value, reverse=True)
    return tuple(tuple(tier) for _, tier in groupby(order, key=value))
