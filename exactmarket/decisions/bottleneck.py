"""Problem: find the rounding of a flow that can bear the most probability.

Each edge still owes some probability to being rounded up, and the rest to being rounded down. A
rounding can *bear* a weight w if every edge owes at least w to the side that it is on.

Put each edge on the side to which it owes more, and start from a weight that is surely not too
small. A maximum flow tries to balance the nodes, by moving edges whose other side can bear that
weight too. If it fails, some set of nodes holds a surplus that cannot get out. Lower the weight
just until the edges at its border could carry that surplus away, and try again. No larger weight
was possible, so the first one that succeeds is the best.

The flow is of whole numbers, and the weights are only compared, so all of this is exact.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from exactmarket.runtime.deadline import tick

Whole: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Amounts: TypeAlias = NDArray[Any]  # exact: whole numbers over one denominator, or each an `Amount`


@dataclass(frozen=True)
class Edges:
    """Edge e stands for `copies[e]` edges side by side. The nodes are numbered from 0."""

    nodes: int
    tails: Whole
    heads: Whole
    copies: Whole

    def only(self, chosen: Flags | Whole) -> Edges:
        return Edges(self.nodes, self.tails[chosen], self.heads[chosen], self.copies[chosen])

    def turned(self, chosen: Flags) -> Edges:
        tails = np.where(chosen, self.heads, self.tails)
        return Edges(self.nodes, tails, self.tails + self.heads - tails, self.copies)

    def surpluses(self, carried: Whole) -> Whole:
        """What each node receives, less what it sends on."""
        surplus = np.zeros(self.nodes, np.int64)
        np.add.at(surplus, self.heads, carried)
        np.subtract.at(surplus, self.tails, carried)
        return surplus


def bottleneck_rounding(
    edges: Edges, floors: Whole, up: Amounts, down: Amounts, at_most: Any
) -> tuple[Any, Whole]:
    """The best weight, which cannot exceed `at_most`, and how many copies of each edge go up.

    Each copy of edge e owes `down[e]` to carrying `floors[e]`, and `up[e]` to carrying one more.
    No two edges join the same two nodes.
    """
    is_up = down < up
    greater, lesser = np.where(is_up, up, down), np.where(is_up, down, up)
    raised = edges.copies * is_up
    surplus = edges.surpluses(edges.copies * floors + raised)
    weight = min(at_most, greater.min())
    if not surplus.any():
        return weight, raised

    # To move a copy to its other side is to send a unit along its edge, backwards if it is up.
    movable = np.flatnonzero(lesser)
    movable = movable[np.argsort(lesser[movable], kind="stable")[::-1]]
    moves, bearable = edges.turned(is_up).only(movable), lesser[movable]
    parts = np.arange(edges.nodes)  # most often, a single node sets the weight
    while True:
        tick()
        weight = min(weight, bearable[_last_move_needed(moves, surplus, parts)])
        allowed = ~(bearable < weight)
        moved, is_stuck = _balanced(moves.only(allowed), surplus)
        if not is_stuck.any():
            chosen = movable[allowed]
            raised[chosen] += np.where(is_up[chosen], -moved, moved)
            return weight, raised
        parts = is_stuck.astype(np.int64)


def _last_move_needed(moves: Edges, surplus: Whole, parts: Whole) -> int:
    """How far down the list of moves one must go, until each part can be balanced by itself.

    `parts[node]` is the part that a node is in. A part needs moves that leave it if it has a
    surplus, and moves that enter it if it has a deficit. The unrounded flow shows that they exist.
    """
    net = np.zeros_like(surplus)
    np.add.at(net, parts, surplus)
    origins, goals = parts[moves.tails], parts[moves.heads]
    last = 0
    for served, need in ((origins, net), (goals, -net)):
        useful = np.flatnonzero((origins != goals) & (need[served] > 0))
        useful = useful[np.argsort(served[useful], kind="stable")]  # part by part, each in order
        carried = np.concatenate([[0], moves.copies[useful].cumsum()])  # by all before each one
        needy = np.flatnonzero(need > 0)
        firsts = np.searchsorted(served[useful], needy)
        lasts = np.searchsorted(carried, carried[firsts] + need[needy]) - 1
        last = max(last, useful[lasts].max())
    return last


def _balanced(moves: Edges, surplus: Whole) -> tuple[Whole, Flags]:
    """What a maximum flow sends by each move, and the nodes that any surplus left can reach.

    SciPy takes 32 bits. No number here exceeds the people and units, which have a size cap.
    """
    source, sink = moves.nodes, moves.nodes + 1
    over, short = np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0)
    tails = np.concatenate([moves.tails, np.full(len(over), source), short], dtype=np.int32)
    heads = np.concatenate([moves.heads, over, np.full(len(short), sink)], dtype=np.int32)
    room = np.concatenate([moves.copies, surplus[over], -surplus[short]], dtype=np.int32)
    graph = csr_array((room, (tails, heads)), shape=(sink + 1, sink + 1))
    found = maximum_flow(graph, source, sink)
    is_stuck = np.zeros(sink + 1, bool)
    if found.flow_value < surplus[over].sum():
        is_stuck[breadth_first_order(graph - found.flow, source, return_predecessors=False)] = True
    return found.flow[tails, heads][: len(moves.copies)], is_stuck[:source]
