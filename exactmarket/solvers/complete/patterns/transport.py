"""Problem: fill every type's demand and every item's capacity along the edges of a graph."""

from collections.abc import Sequence
from typing import TypeAlias

from exactmarket.algebra.rationals import Rational
from exactmarket.market.demand import Pattern
from exactmarket.runtime.deadline import tick

Flow: TypeAlias = list[dict[int, Rational]]  # the positive amounts of each type, by item


def move(flow: Flow, item: int, giver: int | None, taker: int, amount: Rational) -> None:
    flow[taker][item] = flow[taker].get(item, 0) + amount
    if giver is not None:
        flow[giver][item] -= amount
        if not flow[giver][item]:
            del flow[giver][item]


def feasible_flow(
    graph: Pattern, masses: Sequence[Rational], capacities: Sequence[Rational]
) -> Flow | None:
    """By shortest augmenting paths; None if Hall's condition fails. The totals must agree."""
    takers: list[list[int]] = [[] for _ in capacities]
    for i, items in enumerate(graph):
        for j in items:
            takers[j].append(i)
    flow: Flow = [{} for _ in graph]
    room = list(masses)
    for item in sorted(range(len(capacities)), key=lambda j: len(takers[j])):
        left = capacities[item]
        while left:
            tick()
            # Each type that can be reached, with the moves that would bring her one more unit.
            paths: dict[int, list[tuple[int, int | None, int]]]
            paths = {i: [(item, None, i)] for i in takers[item]}
            queue = list(paths)
            for i in queue:
                if room[i]:
                    break
                for j in flow[i]:
                    for k in takers[j]:
                        if k not in paths:
                            paths[k] = [*paths[i], (j, i, k)]
                            queue.append(k)
            else:
                return None
            amount = min(left, room[i], *(flow[g][j] for j, g, _ in paths[i] if g is not None))
            for step in paths[i]:
                move(flow, *step, amount)
            left, room[i] = left - amount, room[i] - amount
    return flow


def usable(graph: Pattern, flow: Flow) -> Pattern:
    """The edges that some feasible flow uses, given one: those on a cycle of exchanges."""
    holders: dict[int, int] = {}
    for k, row in enumerate(flow):
        for j in row:
            holders[j] = holders.get(j, 0) | 1 << k
    reach = [0] * len(graph)  # the types from whom each can take, through others if need be
    for i, items in enumerate(graph):
        for j in items:
            reach[i] |= holders[j]
    for k in range(len(graph)):
        reach = [r | reach[k] if r >> k & 1 else r for r in reach]
    rows = []
    for i, items in enumerate(graph):
        givers = sum(1 << k for k, r in enumerate(reach) if r >> i & 1)
        rows.append(tuple(j for j in items if holders[j] & givers))
    return tuple(rows)
