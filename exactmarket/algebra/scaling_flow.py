"""Large flow problems as arrays, for min_cost_flow.py: the primal-dual method with cost scaling.

The costs are rounded to whole numbers, and taken in one digit at a time. After each digit, shortest
paths set the potentials, and a maximum flow moves what it can over edges of reduced cost 0, until
no surplus is left. SciPy finds those paths and flows. Amounts are whole numbers throughout.
"""

from collections.abc import Iterable, Sequence
from math import lcm
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, maximum_flow

from exactmarket.algebra.flows import ResidualNetwork, edmonds_karp
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick

Array: TypeAlias = NDArray[Any]

_MOST_FOR_SCIPY = 2**30  # its flows are 32-bit integers
_GREATEST_COST = 2**44  # so that sums along paths fit in 64 bits
_DIGIT_BITS = 4
_HORIZON = 4 << _DIGIT_BITS  # a potential rises by at most this at once, so dearer steps can wait


class ArrayNetwork:
    """The fields of a `FlowProblem`."""

    def __init__(
        self,
        supplies: Sequence[int],
        tails: Sequence[int],
        heads: Sequence[int],
        capacities: Sequence[int],
    ) -> None:
        self.fits_scipy = max(sum(map(abs, supplies)), max(capacities)) < _MOST_FOR_SCIPY
        whole = np.int64 if self.fits_scipy else object
        self.supplies, self.capacities = np.array(supplies, whole), np.array(capacities, whole)
        self.tails, self.heads = np.array(tails, np.int32), np.array(heads, np.int32)

    def is_feasible(self, usable: Iterable[bool]) -> bool:
        return self._any_flow(np.fromiter(usable, bool, len(self.tails))) is not None

    def nearly_cheapest(self, costs: Sequence[Rational]) -> tuple[list[int], list[Rational]] | None:
        """A flow and its potentials, which are optimal unless the costs had to be rounded."""
        if (amounts := self._any_flow(np.ones(len(self.tails), bool))) is None:
            return None
        scale = _scale(costs)
        whole_costs = np.fromiter((int(cost * scale) for cost in costs), np.int64, len(costs))
        potentials = np.zeros(len(self.supplies), np.int64)
        for shift in reversed(range(0, int(whole_costs.max()).bit_length(), _DIGIT_BITS)):
            potentials <<= _DIGIT_BITS
            reduced = (whole_costs >> shift) + potentials[self.tails] - potentials[self.heads]
            amounts[reduced > 0] = 0
            while (surplus := self._surplus(amounts)).any():
                rise = self._distances(amounts, reduced, surplus)
                potentials += rise
                reduced += rise[self.tails] - rise[self.heads]
                self._move(amounts, np.flatnonzero(reduced == 0), surplus)
        return amounts.tolist(), [potential / scale for potential in potentials.tolist()]

    def _any_flow(self, usable: Array) -> Array | None:
        """A flow that has been checked, or None once a cut has shown that there is none."""
        amounts = np.zeros_like(self.capacities)
        self._move(amounts, np.flatnonzero(usable), self.supplies)
        surplus, capacities = self._surplus(amounts), np.where(usable, self.capacities, 0)
        if not surplus.any() and ((amounts >= 0) & (amounts <= capacities)).all():
            return amounts
        prohibitive = np.where(usable, 0, _HORIZON)
        reached = self._distances(amounts, prohibitive, surplus) == 0
        leaving = reached[self.tails] & ~reached[self.heads]
        if self.supplies[reached].sum() > capacities[leaving].sum():
            return None
        raise Undecided("a maximum flow failed its check")

    def _surplus(self, amounts: Array) -> Array:
        surplus, used = self.supplies.copy(), np.flatnonzero(amounts)
        np.subtract.at(surplus, self.tails[used], amounts[used])
        np.add.at(surplus, self.heads[used], amounts[used])
        return surplus

    def _distances(self, amounts: Array, reduced: Array, surplus: Array) -> Array:
        """From the nodes with a surplus, over open steps, up to the horizon."""
        tick()
        near = np.flatnonzero(abs(reduced) < _HORIZON)
        ahead, back = near[amounts[near] < self.capacities[near]], near[amounts[near] > 0]
        steps = _matrix(
            len(surplus),
            (self.tails[ahead], self.heads[ahead], reduced[ahead].astype(float)),
            (self.heads[back], self.tails[back], -reduced[back].astype(float)),
        )
        found = dijkstra(steps, indices=np.flatnonzero(surplus > 0), min_only=True)
        distances: Array = np.minimum(found, _HORIZON).astype(np.int64)
        return distances

    def _move(self, amounts: Array, edges: Array, surplus: Array) -> None:
        """Send as much surplus as these edges allow to the nodes in deficit."""
        tick()
        if not len(edges):
            return
        tails, heads = self.tails[edges], self.heads[edges]
        if not self.fits_scipy:
            bounds = [(ZERO, mpq(capacity)) for capacity in self.capacities[edges]]
            ends = list(zip(tails.tolist(), heads.tolist(), strict=True))
            network = ResidualNetwork(ends, bounds)
            network.amounts = list(map(mpq, amounts[edges]))
            on_these = network.surpluses({})
            edmonds_karp(network, {v: mpq(x) - on_these[v] for v, x in enumerate(surplus)})
            amounts[edges] = list(map(int, network.amounts))
            return
        source, sink = len(surplus), len(surplus) + 1
        over, under = np.flatnonzero(surplus > 0), np.flatnonzero(surplus < 0)
        rooms = _matrix(
            sink + 1,
            (tails, heads, self.capacities[edges] - amounts[edges]),
            (heads, tails, amounts[edges]),
            (np.full_like(over, source), over, surplus[over]),
            (under, np.full_like(under, sink), -surplus[under]),
        )
        amounts[edges] += maximum_flow(rooms.astype(np.int32), source, sink).flow[tails, heads]


def _matrix(nodes: int, *parts: tuple[Array, Array, Array]) -> Any:
    """Each part has some steps: the nodes that they leave, those that they enter, and entries."""
    leaving, entering, entries = map(np.concatenate, zip(*parts, strict=True))
    places = leaving.astype(np.int32), entering.astype(np.int32)
    return csr_array((entries, places), shape=(nodes, nodes))


def _scale(costs: Sequence[Rational]) -> Rational:
    """The factor that makes all costs whole, or else the greatest that keeps them small enough."""
    most = _GREATEST_COST / (max(costs) or mpq(1))
    common = 1
    for denominator in {cost.denominator for cost in costs}:
        if (common := lcm(common, denominator)) > most:
            return most
    return mpq(common)
