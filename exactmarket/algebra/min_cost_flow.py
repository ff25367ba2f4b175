"""Problem: find a flow of least cost, or decide whether there is any flow.

A flow has the least cost exactly when there are *potentials* π for the nodes such that the *reduced
cost* c + π(tail) − π(head) is at least 0 on every edge that has room, and at most 0 on every edge
that is used (Ahuja, Magnanti and Orlin, Network Flows, chapter 9). Each result is checked against
that in exact arithmetic, and improved until it holds. A large problem starts from the guess of
scaling_flow.py.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactmarket.algebra.flows import ResidualNetwork, Step, edmonds_karp
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.runtime.deadline import tick

if TYPE_CHECKING:
    from exactmarket.algebra.scaling_flow import ArrayNetwork

MOST_WITHOUT_ARRAYS = 500  # edges; so few take less time than loading SciPy does


@dataclass(frozen=True)
class FlowProblem:
    """Node v sends out `supplies[v]` more than it receives. Edge e carries 0 to `capacities[e]`.

    The edges form no directed cycle, and no two of them join the same nodes.

    >>> problem = FlowProblem([3, 0, -3], tails=[0, 1, 0], heads=[1, 2, 2], capacities=[2, 2, 2])
    >>> problem.cheapest([mpq(1), mpq(1), mpq(5)]), problem.is_feasible([True, True, False])
    ([2, 2, 1], False)
    """

    supplies: Sequence[int]
    tails: Sequence[int]
    heads: Sequence[int]
    capacities: Sequence[int]

    def is_feasible(self, usable: Iterable[bool]) -> bool:
        """Whether there is a flow on the usable edges alone."""
        if self._arrays is not None:
            return self._arrays.is_feasible(usable)
        network = self._residual(list(compress(range(len(self.tails)), usable)))
        return not edmonds_karp(network, self._exact_supplies)

    def cheapest(self, costs: Sequence[Rational]) -> list[int] | None:
        """The amounts of a flow of least cost; None if there is no flow. No cost is negative."""
        amounts, potentials = [0] * len(self.tails), [ZERO] * len(self.supplies)
        if self._arrays is not None:
            if (guess := self._arrays.nearly_cheapest(costs)) is None:
                return None
            amounts, potentials = guess
            if self._is_optimal(amounts, costs, potentials):
                return amounts
        network = self._residual(range(len(self.tails)))
        network.amounts = list(map(mpq, amounts))
        if edmonds_karp(network, self._exact_supplies):
            return None
        _cancel_negative_cycles(network, costs, potentials)
        return list(map(int, network.amounts))

    @cached_property
    def _arrays(self) -> ArrayNetwork | None:
        if len(self.tails) <= MOST_WITHOUT_ARRAYS:
            return None
        from exactmarket.algebra.scaling_flow import ArrayNetwork

        return ArrayNetwork(self.supplies, self.tails, self.heads, self.capacities)

    @property
    def _exact_supplies(self) -> dict[int, Rational]:
        return dict(enumerate(map(mpq, self.supplies)))

    def _residual(self, chosen: Sequence[int]) -> ResidualNetwork:
        edges = [(self.tails[e], self.heads[e]) for e in chosen]
        return ResidualNetwork(edges, [(ZERO, mpq(self.capacities[e])) for e in chosen])

    def _is_optimal(
        self, amounts: Sequence[int], costs: Sequence[Rational], potentials: Sequence[Rational]
    ) -> bool:
        unsent = list(self.supplies)
        edges = zip(self.tails, self.heads, self.capacities, amounts, costs, strict=True)
        for tail, head, capacity, amount, cost in edges:
            arrival = potentials[tail] + cost
            if amount < capacity and arrival < potentials[head]:
                return False
            if amount:
                if not 0 < amount <= capacity or arrival > potentials[head]:
                    return False
                unsent[tail] -= amount
                unsent[head] += amount
        return not any(unsent)


def _cancel_negative_cycles(
    network: ResidualNetwork, costs: Sequence[Rational], potentials: list[Rational]
) -> None:
    """Lower potentials as Bellman and Ford do, until no open step has a negative reduced cost.

    A cycle among the steps that last lowered each node has a negative cost, and is pushed around.
    """
    queue, queued = deque(range(len(potentials))), set(range(len(potentials)))
    lowered_by: dict[int, tuple[Step, int]] = {}  # the step, and the node that it leaves
    changes = 0

    def look_again(node: int) -> None:
        if node not in queued:
            queued.add(node)
            queue.append(node)

    while queue:
        queued.remove(node := queue.popleft())
        for step, there in network.exits[node]:
            e, forward = step
            arrival = potentials[node] + costs[e] if forward else potentials[node] - costs[e]
            if arrival < potentials[there] and network.is_open(step):
                potentials[there], lowered_by[there] = arrival, (step, node)
                changes += 1
                look_again(there)
        if changes > len(potentials):  # seldom enough that the search costs no more than they did
            tick()
            changes = 0
            for cycle in list(_cycles(lowered_by)):
                steps = [lowered_by.pop(member)[0] for member in cycle]
                network.push(steps, min(map(network.room, steps)))
                for member in cycle:
                    look_again(member)


def _cycles(lowered_by: dict[int, tuple[Step, int]]) -> Iterator[list[int]]:
    seen: set[int] = set()
    for node in lowered_by:
        walk = []
        while node in lowered_by and node not in seen:
            seen.add(node)
            walk.append(node)
            node = lowered_by[node][1]
        if node in walk:
            yield walk[walk.index(node) :]
