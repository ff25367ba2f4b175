"""Problem: fill every type's demand and every item's capacity along the edges of a graph."""

from collections.abc import Sequence
from typing import TypeAlias

from exactmarket.algebra.components import strong_components
from exactmarket.algebra.flows import ResidualNetwork, edmonds_karp
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.demand import Pattern

Transport: TypeAlias = list[dict[int, Rational]]  # the positive amounts of each type, by item


def feasible_flow(
    graph: Pattern, masses: Sequence[Rational], capacities: Sequence[Rational]
) -> Transport | None:
    """None if Hall's condition fails. The totals must agree.

    In the network, item j is node j and type i is node ~i.
    """
    edges = [(j, ~i) for i, items in enumerate(graph) for j in items]
    network = ResidualNetwork(edges, [(ZERO, capacities[j]) for j, _ in edges])
    supplies = dict(enumerate(capacities)) | {~i: -mass for i, mass in enumerate(masses)}
    if edmonds_karp(network, supplies):
        return None
    flow: Transport = [{} for _ in graph]
    for (j, node), amount in zip(edges, network.amounts, strict=True):
        if amount:
            flow[~node][j] = amount
    return flow


def usable_edges(graph: Pattern, flow: Transport) -> Pattern:
    """The edges that some feasible flow uses, given one: those on a cycle of exchanges.

    A type may take more of any item of hers, and an item may be given up by any of its holders.
    """
    successors: dict[int, list[int]] = {j: [] for items in graph for j in items}
    for i, items in enumerate(graph):
        successors[~i] = list(items)
        for j in flow[i]:
            successors[j].append(~i)
    part = strong_components(successors, successors.__getitem__)
    return tuple(tuple(j for j in items if part[j] == part[~i]) for i, items in enumerate(graph))
