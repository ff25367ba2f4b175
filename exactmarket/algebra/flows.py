"""Problem: send exact amounts through a network whose edges have lower and upper bounds.

A *step* crosses an edge: forwards to raise its amount, or backwards to lower it. The steps that
have room form the *residual network*, on which every algorithm here works.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import filterfalse
from math import inf
from typing import TypeAlias

from exactmarket.algebra.rationals import ZERO, Interval, Rational
from exactmarket.runtime.deadline import tick

Edge: TypeAlias = tuple[int, int]  # its tail and its head
Step: TypeAlias = tuple[int, bool]  # an edge's number, and whether it is crossed from tail to head


class ResidualNetwork:
    """Edge e carries `amounts[e]`, which stays within `bounds[e]` and starts at its lower end."""

    def __init__(self, edges: Sequence[Edge], bounds: Sequence[Interval]) -> None:
        self.edges, self.bounds = edges, bounds
        self.amounts = [low for low, _ in bounds]
        # From each node: a step, and where it leads.
        self.exits: dict[int, list[tuple[Step, int]]] = defaultdict(list)
        for e, (tail, head) in enumerate(edges):
            self.exits[tail].append(((e, True), head))
            self.exits[head].append(((e, False), tail))

    def room(self, step: Step) -> Rational:
        e, forward = step
        low, high = self.bounds[e]
        return high - self.amounts[e] if forward else self.amounts[e] - low

    def is_open(self, step: Step) -> bool:
        e, forward = step
        return self.amounts[e] != self.bounds[e][forward]

    def push(self, steps: Iterable[Step], amount: Rational) -> None:
        for e, forward in steps:
            self.amounts[e] += amount if forward else -amount

    def surpluses(self, supplies: Mapping[int, Rational]) -> dict[int, Rational]:
        """What each node is supplied with and receives, less what it sends on."""
        surplus: dict[int, Rational] = defaultdict(lambda: ZERO, supplies)
        for (tail, head), amount in zip(self.edges, self.amounts, strict=True):
            if amount:
                surplus[tail] -= amount
                surplus[head] += amount
        return surplus

    def successors(self, node: int) -> list[int]:
        return [there for step, there in self.exits[node] if self.is_open(step)]


def edmonds_karp(network: ResidualNetwork, supplies: Mapping[int, Rational]) -> list[int]:
    """Change the amounts until every node sends on what it receives, plus its supply.

    Surplus moves along shortest augmenting paths, from the nodes in rising order. The result has
    the nodes whose surplus can reach no deficit. So if the supplies sum to 0, it is empty just when
    such a flow exists. The draw's specification fixes the order of these paths.

    >>> from gmpy2 import mpq
    >>> network = ResidualNetwork([(0, 1), (1, 2), (0, 2)], [(mpq(0), mpq(2))] * 3)
    >>> edmonds_karp(network, {0: mpq(3), 2: mpq(-3)}), list(map(int, network.amounts))
    ([], [1, 1, 2])
    """
    surplus = network.surpluses(supplies)
    in_deficit = {node for node, extra in surplus.items() if extra < 0}
    labels = _DistanceLabels(network, in_deficit)
    for start in sorted(surplus):
        while surplus[start] > 0:
            tick()
            steps = labels.first_shortest_path(start)
            if steps is None:
                break
            last_edge, forward = steps[-1]
            goal = network.edges[last_edge][forward]
            moved = min(surplus[start], -surplus[goal], *map(network.room, steps))
            network.push(steps, moved)
            surplus[start] -= moved
            surplus[goal] += moved
            if not surplus[goal]:
                in_deficit.remove(goal)
    return [node for node, extra in surplus.items() if extra > 0]


class _DistanceLabels:
    """The paths that breadth-first search would find, without a new search for each.

    Breadth-first search finds, among the shortest paths to a goal, the first in the order of the
    edges. Augmenting along it, or dropping a goal, brings no node closer to the goals. So each node
    keeps a lower bound on its distance, which is raised when no step leads one closer, and a path
    follows the first steps that do (Ahuja and Orlin, Naval Research Logistics 38, 1991).

    Where no goal is in reach, bounds would creep up for ever. So once the nodes that one search has
    raised lead only to each other, their bounds become infinite. Along a path of n steps they would
    be raised about n² times. So once raising has cost as much as measuring, all are measured.
    """

    def __init__(self, network: ResidualNetwork, goals: set[int]) -> None:
        self.network, self.goals = network, goals
        self.distance: dict[int, float] = defaultdict(lambda: 1, dict.fromkeys(goals, 0))
        self.passed: dict[int, int] = defaultdict(int)  # how many first exits lead no closer
        self.work = 0  # the exits looked at in raising bounds, since they were last measured

    def first_shortest_path(self, start: int) -> list[Step] | None:
        nodes, border = [start], {start}  # the border has the other nodes that raised ones lead to
        steps: list[Step] = []
        raised: set[int] = set()
        while (node := nodes[-1]) not in self.goals:
            if not border or self.distance[start] == inf:
                self.distance.update(dict.fromkeys(raised, inf))
                return None
            if onwards := self._step_closer(node):
                steps.append(onwards[0])
                nodes.append(onwards[1])
            elif self.work > 2 * len(self.network.edges):
                self._measure()
                nodes, steps = [start], []
            else:
                raised.add(node)
                border.discard(node)
                border.update(filterfalse(raised.__contains__, self._raise_bound(node)))
                if steps:
                    del nodes[-1], steps[-1]
        return steps

    def _step_closer(self, node: int) -> tuple[Step, int] | None:
        exits, closer = self.network.exits[node], self.distance[node] - 1
        for k in range(self.passed[node], len(exits)):
            step, there = exits[k]
            if self.distance[there] == closer and self.network.is_open(step):
                self.passed[node] = k
                return step, there
        return None

    def _raise_bound(self, node: int) -> list[int]:
        """The result has the node's successors from which a goal may still be in reach."""
        distance, exits, is_open = self.distance, self.network.exits[node], self.network.is_open
        successors = [there for step, there in exits if distance[there] < inf and is_open(step)]
        distance[node] = 1 + min(map(distance.__getitem__, successors)) if successors else inf
        self.passed[node] = 0
        self.work += len(exits)
        return successors

    def _measure(self) -> None:
        """Make every bound exact, by one search backwards from the goals."""
        tick()
        found, queue = dict.fromkeys(self.goals, 0), list(self.goals)
        for node in queue:  # it grows on the way
            for (e, forward), there in self.network.exits[node]:
                if there not in found and self.network.is_open((e, not forward)):
                    found[there] = found[node] + 1
                    queue.append(there)
        self.distance = defaultdict(lambda: inf, found)
        self.passed.clear()
        self.work = 0
