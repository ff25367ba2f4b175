"""Problem: allocate the items at least total cost, for a few types and many items.

Cancelling cycles of least mean cost (Goldberg and Tarjan, J. ACM 36, 1989), on the small graph
whose edge from i to k is the cheapest way for type i to take something from type k.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias

from exactmarket.algebra.rationals import ZERO
from exactmarket.market.demand import Pattern
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.patterns.transport import Transport

Costs: TypeAlias = Sequence[Sequence[int]]  # of one unit, by type and item


class Transfer(NamedTuple):
    """One type takes a unit of `item` from another, which adds `cost` to the total."""

    cost: int
    item: int


def least_cost_flow(costs: Costs, start: Transport) -> Transport:
    """An optimal flow, reached from any feasible one."""
    flow = [dict(row) for row in start]
    while True:
        transfers = _cheapest_transfers(costs, flow)
        cycle = _least_mean_cycle(transfers)
        if cycle is None:
            return flow
        tick()
        moves = [(taker, giver, transfers[taker][giver].item) for taker, giver in pairwise(cycle)]
        amount = min(flow[giver][item] for _, giver, item in moves)
        for taker, giver, item in moves:
            flow[taker][item] = flow[taker].get(item, ZERO) + amount
            flow[giver][item] -= amount
            if not flow[giver][item]:
                del flow[giver][item]


def tight_graph(costs: Costs, optimal: Transport) -> Pattern:
    """Each type's highest proposals t_i − cost, for levels t that make the flow optimal."""
    transfers, types = _cheapest_transfers(costs, optimal), range(len(costs))
    levels = [0] * len(costs)
    for _round in types:  # Bellman and Ford: the levels are lengths of shortest paths
        for i, k in product(types, types):
            levels[i] = min(levels[i], levels[k] + transfers[i][k].cost)
    prices = {j: levels[k] - costs[k][j] for k in types for j in optimal[k]}
    graph = []
    for level, hers in zip(levels, costs, strict=True):
        graph.append(tuple(j for j, cost in enumerate(hers) if level - cost == prices[j]))
    return tuple(graph)


def _cheapest_transfers(costs: Costs, flow: Transport) -> list[list[Transfer]]:
    """By taker, and then by giver."""
    transfers = []
    for takers_costs in costs:
        row = []
        for givers_costs, held in zip(costs, flow, strict=True):
            row.append(Transfer(*min((takers_costs[j] - givers_costs[j], j) for j in held)))
        transfers.append(row)
    return transfers


def _least_mean_cycle(transfers: list[list[Transfer]]) -> list[int] | None:
    """A negative cycle of least mean cost, as a closed walk. The shortest such walk is simple."""
    best_rank, best_walk = None, None
    for start in range(len(transfers)):
        for cost, walk in _cheapest_closed_walks(transfers, start):
            if cost < 0:
                length = len(walk) - 1
                rank = Fraction(cost, length), length
                if best_rank is None or rank < best_rank:
                    best_rank, best_walk = rank, walk
    return best_walk


def _cheapest_closed_walks(
    transfers: list[list[Transfer]], start: int
) -> Iterator[tuple[int, list[int]]]:
    """For each length, the cheapest walk from `start` to itself that meets no earlier type."""
    allowed = range(start, len(transfers))
    cost_to, walk_to = {start: 0}, {start: [start]}
    for _length in allowed:
        longer_cost, longer_walk = {}, {}
        for k in allowed:
            cost, before = min((cost_to[i] + transfers[i][k].cost, i) for i in cost_to)
            longer_cost[k], longer_walk[k] = cost, [*walk_to[before], k]
        cost_to, walk_to = longer_cost, longer_walk
        yield cost_to[start], walk_to[start]
