"""Problem: find the rounding of a flow that can bear the most probability.

Each edge still owes some probability to being rounded up, and the rest to being rounded down. A
rounding can *bear* a weight w if every edge owes at least w to the side that it is on.

Start from a weight that is surely not too small, allow only the sides that can bear it, and try to
balance the nodes. If that fails, some set of nodes holds a surplus that cannot get out. Lower the
weight just until the edges at its border could carry that surplus away, and go on. No larger
weight was possible, so the first one that succeeds is the best.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gmpy2 import mpq

from exactmarket.algebra.flows import (
    Edge,
    ResidualNetwork,
    edmonds_karp,
    strong_components,
)
from exactmarket.algebra.rationals import ZERO, Interval, Rational
from exactmarket.decisions.amounts import Amount


class Debt(NamedTuple):
    """The probability that an edge still owes to carrying `floor + 1`, and to carrying `floor`."""

    floor: int
    up: Amount
    down: Amount

    def bounds(self, copies: Rational, weight: Amount) -> Interval:
        """What some copies of the edge may carry in all, in a rounding that bears this weight."""
        least = self.floor + (self.down < weight)
        most = self.floor + (not self.up < weight)
        return copies * least, copies * most

    def after(self, carried: int, weight: Amount) -> "Debt":
        """What is left once the edge has carried this much in an outcome of this weight."""
        if carried == self.floor:
            return Debt(self.floor, self.up, self.down - weight)
        return Debt(self.floor, self.up - weight, self.down)


def bottleneck_rounding(
    edges: Sequence[Edge], debts: Sequence[Debt], copies: Sequence[int], at_most: Amount
) -> tuple[Amount, list[int]]:
    """The best weight, which cannot exceed `at_most`, and what each edge then carries.

    Edge e stands for `copies[e]` edges side by side, and carries their sum.
    """
    owing = list(zip(debts, map(mpq, copies), strict=True))
    weight = min(at_most, min(max(debt.up, debt.down) for debt in debts))
    network = ResidualNetwork(edges, [debt.bounds(n, weight) for debt, n in owing])
    # Starting each edge on the side to which it owes more leaves little to be balanced.
    network.amounts = [n * (debt.floor + (debt.down < debt.up)) for debt, n in owing]
    while (stuck := edmonds_karp(network, {})) is not None:
        weight = _weight_that_frees(stuck, network, owing)
        network.bounds = [debt.bounds(n, weight) for debt, n in owing]
    return weight, list(map(int, network.amounts))


def _weight_that_frees(
    stuck: int, network: ResidualNetwork, owing: Sequence[tuple[Debt, Rational]]
) -> Amount:
    """The largest weight at which the surplus around a node has room to leave."""
    inside = strong_components([stuck], network.successors).keys()
    surplus = ZERO
    ways_out: list[
        tuple[Amount, Rational]
    ] = []  # what a side can bear, and what it would carry out
    for (tail, head), amount, (debt, n) in zip(network.edges, network.amounts, owing, strict=True):
        if tail in inside and head not in inside:
            surplus -= amount
            ways_out.append((debt.up, n * (debt.floor + 1) - amount))
        elif head in inside and tail not in inside:
            surplus += amount
            ways_out.append((debt.down, amount - n * debt.floor))
    ways_out.sort(key=lambda way: way[0])
    while True:
        weight, room = ways_out.pop()
        surplus -= room
        if surplus <= 0:
            return weight
