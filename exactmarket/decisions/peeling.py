"""Problem: write a flow as a lottery over its roundings (Birkhoff and von Neumann).

Each edge of the flow (network.py) must be rounded up with a known probability, and down with the
rest. Find the rounding that can bear the most probability (bottleneck.py), give it that, and
repeat. Each outcome pays off one side of some edge, so there is at most one more outcome than there
are fractional edges. What an edge owes only falls, so the outcomes come in order.

People of one kind who have fared alike so far form a *group*, with one tree for all of them. An
outcome divides only a few groups, so the work follows the groups, and not the people.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import accumulate
from math import lcm
from typing import Any

import numpy as np

from exactmarket.algebra.numbers import Number
from exactmarket.algebra.rationals import PublicFraction
from exactmarket.decisions.amounts import FieldAmount, number_of
from exactmarket.decisions.bottleneck import Amounts, Edges, Flags, Whole, bottleneck_rounding
from exactmarket.decisions.debts import debts_of
from exactmarket.decisions.kinds import Kind, dealt
from exactmarket.decisions.network import HUB, Network, Tree, bundle_of
from exactmarket.decisions.people import Assignment, Units


def weighted_assignments(
    kinds: Sequence[Kind], shared: Tree, counts: Sequence[int]
) -> Iterator[tuple[Number, Assignment]]:
    """Each outcome's probability and assignment, the likeliest first."""
    arcs = _Arcs(kinds, shared)
    place_of_person = _places(kinds, counts)
    # The shared tree is the last group, of size 1.
    groups = _Groups(arcs, np.arange(len(kinds) + 1), np.array([*(k.size for k in kinds), 1]))
    up, down = arcs.up, arcs.down
    left = weight = arcs.one
    while left:
        floors = arcs.floors[groups.arc]
        weight, raised = bottleneck_rounding(groups.edges(), floors, up, down, min(weight, left))
        groups, former_edge, is_up = groups.divided(raised)
        up, down = up[former_edge], down[former_edge]
        up[is_up] -= weight
        down[~is_up] -= weight
        left -= weight
        yield arcs.number(weight), tuple(groups.bundles(is_up)[place_of_person].tolist())


def _places(kinds: Sequence[Kind], counts: Sequence[int]) -> Whole:
    """Where each person stands, when the people are lined up kind by kind."""
    firsts = list(accumulate(counts, initial=0))
    line = [p for kind in kinds for i in kind.rows for p in range(firsts[i], firsts[i + 1])]
    return np.argsort(line)


class _Arcs:
    """The arcs of each kind's tree and then of the shared one, in flat arrays.

    The hub is node 0 here, and the shared nodes follow it. An end that is inside a person's tree is
    given as the place, within that tree, of the arc that leads to it.
    """

    def __init__(self, kinds: Sequence[Kind], shared: Tree) -> None:
        self.trees = [*(kind.tree for kind in kinds), shared]
        self.lengths = np.array([len(tree) for tree in self.trees])
        self.starts = self.lengths.cumsum() - self.lengths
        shared_nodes = {node: k for k, node in enumerate([HUB, *(arc.tail for arc in shared)])}
        self.shared_nodes = len(shared_nodes)
        ends = []
        for tree in self.trees:
            nodes = {arc.head: k for k, arc in enumerate(tree)} | shared_nodes
            ends += [[(nodes[n], n not in shared_nodes) for n in (a.tail, a.head)] for a in tree]
        self.ends, self.is_inside = np.array(ends).transpose(2, 1, 0)

        one, by_tree = debts_of(Network(self.trees[:-1], shared))
        floors, up, down = zip(*(debt for debts in by_tree for debt in debts), strict=True)
        self.floors = np.array(floors)
        self.one, self.up, self.down, self.number = _in_arrays(one, up, down)
        self.bundle = cache(self._bundle)

    def _bundle(self, kind: int, is_up: bytes) -> Units:
        floors = self.floors[self.starts[kind] :][: len(is_up)].tolist()
        return bundle_of(self.trees[kind], map(sum, zip(floors, is_up, strict=True)))


def _in_arrays(
    one: Any, up: Sequence[Any], down: Sequence[Any]
) -> tuple[Any, Amounts, Amounts, Callable[[Any], Number]]:
    """The same amounts in the quickest form, and the way back from it to a number.

    Rationals become whole numbers over one denominator. No debt is ever below 0 or above that
    denominator, so if it fits in 64 bits then nothing overflows.
    """
    if isinstance(one, FieldAmount):
        return one, np.array(up, object), np.array(down, object), number_of
    scale = lcm(*{int(amount.denominator) for amount in up})
    ups = np.array([int(amount * scale) for amount in up], np.int64 if scale < 2**63 else object)
    return scale, ups, scale - ups, lambda weight: PublicFraction(int(weight), scale)


class _Groups:
    """Group g is the next `sizes[g]` people in the line, and they are of the kind `kinds[g]`.

    Its edges are those from `starts[g]` on. Edge e is of the group `group[e]` and the arc `arc[e]`.
    """

    def __init__(self, arcs: _Arcs, kinds: Whole, sizes: Whole) -> None:
        self.arcs, self.kinds, self.sizes = arcs, kinds, sizes
        lengths = arcs.lengths[kinds]
        self.starts = np.concatenate([[0], lengths.cumsum()])
        self.group = np.repeat(np.arange(len(kinds)), lengths)
        self.place = np.arange(len(self.group)) - self.starts[self.group]  # within its tree
        self.arc = arcs.starts[kinds][self.group] + self.place

    def edges(self) -> Edges:
        """A node inside a tree is numbered after the edge that leads to it."""
        arcs, first_inside = self.arcs, self.arcs.shared_nodes + self.starts[self.group]
        tails, heads = arcs.ends[:, self.arc] + arcs.is_inside[:, self.arc] * first_inside
        return Edges(arcs.shared_nodes + len(self.arc), tails, heads, self.sizes[self.group])

    def divided(self, raised: Whole) -> tuple[_Groups, Whole, Flags]:
        """The groups once so many copies of each edge have gone up.

        With them, for each new edge: the edge that it was a copy of, and whether it went up.
        """
        is_mixed = (raised > 0) & (raised < self.sizes[self.group])
        runs = {g: self._runs(g, raised) for g in np.unique(self.group[is_mixed]).tolist()}
        parts = np.ones_like(self.sizes)
        parts[list(runs)] = [len(its) for its in runs.values()]
        former = np.repeat(np.arange(len(parts)), parts)
        new = _Groups(self.arcs, self.kinds[former], self.sizes[former])
        former_edge = self.starts[former][new.group] + new.place
        is_up = raised[former_edge] > 0
        firsts = parts.cumsum() - parts
        for g, its in runs.items():
            for h, (size, units) in enumerate(its, firsts[g]):
                edges = slice(new.starts[h], new.starts[h + 1])
                new.sizes[h], is_up[edges] = size, units > self.arcs.floors[new.arc[edges]]
        return new, former_edge, is_up

    def _runs(self, g: int, raised: Whole) -> list[tuple[int, list[int]]]:
        edges, size = slice(self.starts[g], self.starts[g + 1]), int(self.sizes[g])
        totals = self.arcs.floors[self.arc[edges]] * size + raised[edges]
        return list(dealt(self.arcs.trees[self.kinds[g]], totals.tolist(), size))

    def bundles(self, is_up: Flags) -> Any:
        """An array of what each person in the line holds."""
        flags, starts = is_up.tobytes(), self.starts[:-1].tolist()
        of_groups = map(flags.__getitem__, map(slice, starts, starts[1:]))
        held = map(self.arcs.bundle, self.kinds.tolist(), of_groups)
        return np.fromiter(held, object).repeat(self.sizes[:-1])
