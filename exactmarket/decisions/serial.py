"""Probabilistic serial: for one unit of time, all eat their best items at the speed of demand.

An agent with tied items is only promised some of them, and moves over when others need the room,
as in Katta and Sethuraman's extension. So items run out only when a set of agents has eaten all
that its members like best. Without ties this is the usual rule.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exactmarket.algebra.flows import ResidualNetwork, Step, shortest_path, strong_components
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.decisions.rankings import Ranked, RationalAllocation
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


def probabilistic_serial(market: Market) -> RationalAllocation:
    """Exactly.

    >>> [str(x) for x in probabilistic_serial(Market([[2, 1, 0], [2, 1, 0], [1, 2, 0]]))[0]]
    ['1/2', '1/6', '1/3']
    """
    ranked = Ranked(market)
    seats = list(ranked.seats)
    speed = [count * kind.demand for count, kind in zip(ranked.counts, ranked.kinds, strict=True)]
    since = [ZERO] * len(speed)  # when each kind began on its present tier
    wanted = [tuple(kind.best(seats)) for kind in ranked.kinds]
    eaten: dict[tuple[int, int], Rational] = {}
    while True:
        # Kinds that want the same items now sit at one table, and are served as one.
        seated: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for k, items in enumerate(wanted):
            seated[items].append(k)
        tables = list(seated.values())
        kitchen = _Kitchen(list(seated), seats)
        speeds = [sum(speed[k] for k in table) for table in tables]
        delays = [sum((speed[k] * since[k] for k in table), ZERO) for table in tables]
        time, tight = _next_shortage(kitchen, speeds, delays)

        for t in tight or range(len(tables)):
            need = speeds[t] * time - delays[t]
            for j, amount in kitchen.served(t):
                for k in tables[t]:
                    eaten[k, j] = amount * speed[k] * (time - since[k]) / need
        if not tight:
            return ranked.shares(eaten)

        gone = kitchen.wanted_by(tight)
        for j in gone:
            seats[j] = 0
        for k in (k for t in tight for k in tables[t]):
            since[k] = time
        for k, items in enumerate(wanted):
            if not gone.isdisjoint(items):
                wanted[k] = tuple(ranked.kinds[k].best(seats))


class _Kitchen:
    """A flow from tables to the items that they want. Item j is node j, and table t is node ~t."""

    def __init__(self, wanted: Sequence[Sequence[int]], seats: Sequence[int]) -> None:
        self.wanted, self.seats = wanted, seats
        edges = [(~t, j) for t, items in enumerate(wanted) for j in items]
        unlimited = ZERO, mpq(sum(seats) + 1)
        self.network = ResidualNetwork(edges, [unlimited] * len(edges))

    def wanted_by(self, tables: Sequence[int]) -> set[int]:
        return {j for t in tables for j in self.wanted[t]}

    def served(self, t: int) -> Iterator[tuple[int, Rational]]:
        for (e, _), j in self.network.exits[~t]:
            if amount := self.network.amounts[e]:
                yield j, amount

    def serve(self, needs: Sequence[Rational]) -> list[int]:
        """Make a maximum flow. The result is some tables that need more than their items hold."""
        network = self.network
        network.amounts = [ZERO] * len(network.edges)
        spare: dict[int, Rational] = {j: mpq(seats) for j, seats in enumerate(self.seats) if seats}
        cut_off: set[int] = set()  # the nodes from which no path leads to a spare seat

        def is_open(step: Step) -> bool:
            e, forward = step
            return bool(forward or network.amounts[e]) and network.edges[e][forward] not in cut_off

        def onwards(node: int) -> list[int]:
            return [there for step, there in network.exits[node] if is_open(step)]

        # Serving the least flexible first leaves few who must move over.
        for t in sorted(range(len(needs)), key=lambda t: len(self.wanted[t])):
            tick("probabilistic serial")
            need = needs[t]
            while need and ~t not in cut_off:
                steps = shortest_path(network.exits, ~t, spare, is_open)
                if steps is None:
                    cut_off.update(strong_components([~t], onwards))
                    break
                _, j = network.edges[steps[0][0]]
                amount = min(need, spare[j], *map(network.room, steps))
                network.push(steps, amount)
                need -= amount
                spare[j] -= amount
                if not spare[j]:
                    del spare[j]
        return sorted(~node for node in cut_off if node < 0)


def _next_shortage(
    kitchen: _Kitchen, speeds: Sequence[int], delays: Sequence[Rational]
) -> tuple[Rational, list[int]]:
    """When some tables have next eaten all that they want, and which; none if all get to time 1.

    By a given time, table t needs speeds[t]·time − delays[t]. Any tables that are left short name
    an earlier time to try (Dinkelbach's method). The kitchen keeps the flow for the time found.
    """
    time, tight = ONE, list[int]()
    while True:
        needs = [speed * time - delay for speed, delay in zip(speeds, delays, strict=True)]
        short = kitchen.serve(needs)
        if not short:
            return time, tight
        tight = short
        stock = sum(kitchen.seats[j] for j in kitchen.wanted_by(tight))
        time = sum((delays[t] for t in tight), mpq(stock)) / sum(speeds[t] for t in tight)
