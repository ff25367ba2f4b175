"""Probabilistic serial: for one unit of time, all eat their best items at the speed of demand.

An agent with tied items is only promised some of them, and moves over when others need the room,
as in Katta and Sethuraman's extension. So items run out only when a set of agents has eaten all
that its members like best. Without ties this is the usual rule. Under limits, an item is also gone
for her once a maximum on it is reached, as in Budish, Che, Kojima and Milgrom's extension.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from gmpy2 import mpq

from exactmarket.algebra.components import strong_components
from exactmarket.algebra.flows import Edge, ResidualNetwork, edmonds_karp
from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.decisions.rankings import Kind, Ranked, RationalAllocation
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


@dataclass(eq=False)
class _Diner:
    """All the agents of one kind, taken together."""

    number: int
    kind: Kind
    speed: int
    room: list[Rational]  # under each of their own limits
    wanted: tuple[int, ...] = ()  # their best items that are left
    since: Rational = ZERO  # when they began on those

    def need(self, time: Rational) -> Rational:
        return self.speed * (time - self.since)


def probabilistic_serial(market: Market) -> RationalAllocation:
    """Exactly. Whoever has nothing left that she may eat stops short of her demand.

    >>> [str(x) for x in probabilistic_serial(Market([[2, 1, 0], [2, 1, 0], [1, 2, 0]]))[0]]
    ['1/2', '1/6', '1/3']
    """
    ranked = Ranked(market)
    stocks: list[Rational] = list(map(mpq, ranked.stocks))
    diners = []
    for k, (kind, count) in enumerate(zip(ranked.kinds, ranked.counts, strict=True)):
        diners.append(
            _Diner(k, kind, count * kind.demand, [mpq(count * x) for x in kind.routes.room])
        )
    eaten: dict[tuple[int, int], Rational] = {}
    to_seat = diners
    while True:
        for diner in to_seat:
            diner.wanted = tuple(diner.kind.best(stocks, diner.room))
        tables = _tables(diners)
        kitchen = _Kitchen([table[0] for table in tables], stocks)
        time, tight = _next_shortage(kitchen, tables)

        # The plates of the tight tables are now final, and come off the stocks.
        gone = set()
        for t in tight or range(len(tables)):
            need, routes = total(diner.need(time) for diner in tables[t]), tables[t][0].kind.routes
            for j, amount in kitchen.served(t):
                for diner in tables[t]:
                    eaten[diner.number, j] = amount * diner.need(time) / need
                for limit in routes.own[j]:
                    tables[t][0].room[limit] -= amount
                for stock in routes.stocks[j]:
                    stocks[stock] -= amount
                    if not stocks[stock]:
                        gone.add(stock)
        if not tight:
            return ranked.shares(eaten)

        moving = {diner for t in tight for diner in tables[t]}
        for diner in moving:
            diner.since = time
        to_seat = [diner for diner in diners if diner in moving or _has_lost(diner, gone)]


def _has_lost(diner: _Diner, gone: set[int]) -> bool:
    stocks_of = diner.kind.routes.stocks
    return bool(gone) and any(not gone.isdisjoint(stocks_of[j]) for j in diner.wanted)


def _tables(diners: Sequence[_Diner]) -> list[list[_Diner]]:
    """Diners who want the same items, and have no limits of their own, are served as one."""
    seated: dict[Hashable, list[_Diner]] = defaultdict(list)
    for diner in diners:
        if diner.wanted:
            seated[diner if diner.room else (diner.wanted, diner.kind.routes)].append(diner)
    return list(seated.values())


class _Kitchen:
    """A flow from the tables, through their own limits, to the stocks and out through those.

    Stock s is node s, own limits are numbered after the stocks, and tables before them. A limit is
    the edge into its node, and a stock the edge out of it. The outermost stocks need no edge.
    """

    def __init__(self, heads: Sequence[_Diner], stocks: Sequence[Rational]) -> None:
        unlimited = total(stocks) + 1
        most: dict[Edge, Rational] = {}
        plates: list[dict[int, Edge]] = []  # the edge of each pair
        self._deficits: dict[int, Rational] = {}  # of the outermost stocks, as negative supplies
        # Serving the least flexible first leaves few who must move over.
        in_turn = sorted(range(len(heads)), key=lambda t: len(heads[t].wanted))
        self._node_of = {t: node for node, t in enumerate(in_turn, -len(heads))}
        first_own = len(stocks)
        for t, diner in enumerate(heads):
            tick()
            routes = diner.kind.routes
            plates.append({})
            for j in diner.wanted:
                node = self._node_of[t]
                for limit in routes.own[j]:
                    most[node, first_own + limit] = diner.room[limit]
                    node = first_own + limit
                path = routes.stocks[j]
                plates[t][j] = node, path[0]
                most[node, path[0]] = unlimited
                for inner, outer in pairwise(path):
                    most[inner, outer] = stocks[inner]
                self._deficits[path[-1]] = -stocks[path[-1]]
            first_own += len(diner.room)
        number = {edge: e for e, edge in enumerate(most)}
        self._plates = [{j: number[edge] for j, edge in plate.items()} for plate in plates]
        self._network = ResidualNetwork(list(most), [(ZERO, amount) for amount in most.values()])

    def served(self, t: int) -> Iterator[tuple[int, Rational]]:
        for j, e in self._plates[t].items():
            if amount := self._network.amounts[e]:
                yield j, amount

    def serve(self, needs: Sequence[Rational]) -> list[int]:
        """Make a maximum flow. The result is some tables that need more than they can get."""
        tick("probabilistic serial")
        network = self._network
        network.amounts = [ZERO] * len(network.edges)
        supplies = {node: needs[t] for t, node in self._node_of.items()}
        hungry = edmonds_karp(network, supplies | self._deficits)
        cut_off = strong_components(hungry, network.successors)  # from every spare seat
        return sorted(t for t, node in self._node_of.items() if node in cut_off)


def _next_shortage(
    kitchen: _Kitchen, tables: Sequence[Sequence[_Diner]]
) -> tuple[Rational, list[int]]:
    """When some tables have next eaten all that they want, and which; none if all get to time 1.

    By a given time, table t needs speeds[t]·time − delays[t]. Any tables that are left short name
    an earlier time to try (Dinkelbach's method). The kitchen keeps the flow for the time found.
    """
    speeds = [sum(diner.speed for diner in table) for table in tables]
    delays = [total(diner.speed * diner.since for diner in table) for table in tables]
    time, tight = ONE, list[int]()
    while True:
        needs = [speed * time - delay for speed, delay in zip(speeds, delays, strict=True)]
        short = kitchen.serve(needs)
        if not short:
            return time, tight
        tight = short
        within_reach = total(amount for t in tight for _, amount in kitchen.served(t))
        time = (within_reach + total(delays[t] for t in tight)) / sum(speeds[t] for t in tight)
