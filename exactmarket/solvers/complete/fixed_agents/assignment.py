"""Problem: allocate the items at least total cost, for a few types and many items.

Cancelling cycles of least mean cost (Goldberg and Tarjan, J. ACM 36, 1989), on the small graph
whose edge from i to k is the cheapest way for i to take something from k.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product

from exactmarket.market.demand import Pattern
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.patterns.transport import Transport, move

Costs = Sequence[Sequence[int]]
Edges = list[list[tuple[int, int]]]  # the cost and the item of each edge


def _edges(costs: Costs, flow: Transport) -> Edges:
    holders = list(zip(costs, flow, strict=True))
    return [[min((mine[j] - its[j], j) for j in held) for its, held in holders] for mine in costs]


def _best_cycle(edges: Edges) -> list[int] | None:
    """A negative cycle of least mean cost, as a closed walk. The shortest such walk is simple."""
    types = range(len(edges))
    best: tuple[Fraction, int, list[int]] | None = None
    for start in types:
        walks = {start: (0, [start])}
        for length in range(1, len(edges) - start + 1):
            steps = {k: min((cost + edges[i][k][0], i) for i, (cost, _) in walks.items())
                     for k in types[start:]}  # fmt: skip
            walks = {k: (cost, [*walks[i][1], k]) for k, (cost, i) in steps.items()}
            cost, walk = walks[start]
            if cost < 0 and (best is None or (Fraction(cost, length), length) < best[:2]):
                best = Fraction(cost, length), length, walk
    return best and best[2]


def cheapest(costs: Costs, start: Transport) -> Transport:
    """An optimal flow, reached from any feasible one."""
    flow = [dict(row) for row in start]
    while cycle := _best_cycle(edges := _edges(costs, flow)):
        tick()
        moves = [(edges[taker][giver][1], giver, taker) for taker, giver in pairwise(cycle)]
        amount = min(flow[giver][item] for item, giver, _ in moves)
        for step in moves:
            move(flow, *step, amount)
    return flow


def tight_graph(costs: Costs, optimal: Transport) -> Pattern:
    """Each type's highest proposals t_i − cost, for levels t that make the flow optimal."""
    edges, types = _edges(costs, optimal), range(len(costs))
    levels = [0] * len(costs)
    for _, i, k in product(types, repeat=3):
        levels[i] = min(levels[i], levels[k] + edges[i][k][0])
    prices = {j: levels[k] - costs[k][j] for k in types for j in optimal[k]}
    return tuple(
        tuple(j for j, cost in enumerate(costs[i]) if levels[i] - cost == prices[j]) for i in types
    )
