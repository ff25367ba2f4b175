"""Lemma A.3 over a cell: find weights on the items which show that the market cannot clear there.

Every allocation in the cell mixes, for each buyer, the two ends of her live bundles. Least squares
looks for amounts of those ends that sell every item. If there are none, its residual gives weights
under which the buyers take too little (Farkas's lemma). Floating point only proposes the weights:
the checker's own rule decides what they prove.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.optimize import nnls

from exactmarket.algebra.array_cone import Whole
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import simplest
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.errors import Rejected
from exactmarket.solvers.complete.fixed_goods.array_cell import bundle_columns
from exactmarket.solvers.complete.fixed_goods.estimates import Floats, parts_of_the_seats
from exactmarket.solvers.complete.rounding import solution_near

_NO_RESIDUAL = 1e-11  # a smaller one is rounding error
_LEAST_AMOUNT = 1e-5  # of her mass, which a buyer must put on every end in the second test
_TIE = 1e-7  # scores this close are taken to be equal
# Weights in [0, 1] are rounded at these, to keep proofs short.
_SCALES = np.array([[1], [12], [2**10], [2**30]])
_SCALINGS = 12
_TINY = 1e-100  # keeps a divisor from 0
_SWEEPS = 30  # the steps of least squares that are allowed, for each column


class Clearing:
    """The equations `matrix`·amounts = `goal`: a row for each item, and then one for each group.

    A group has the buyers whose live bundles are of the same kinds, and a column is one end of one
    of those. `live` has the bundles' columns, and `ends` a row for the low ends and one for the
    high. `amounts` has the capacities and then the masses, as parts of all the seats.
    """

    def __init__(self, amounts: Floats, items: int, live: Whole, ends: Floats) -> None:
        self.items, (buyer, cheap, dear, kind) = items, live
        starts = buyer.searchsorted(np.arange(len(amounts) - items + 1))
        kinds, width = kind.tobytes(), kind.itemsize
        firsts: dict[bytes, int] = {}  # the first buyer of each group, by her kinds
        spans = enumerate(pairwise((starts * width).tolist()))
        first = np.array([firsts.setdefault(kinds[a:b], i) for i, (a, b) in spans])
        group = np.array(list(firsts.values())).searchsorted(first)
        # Each bundle's columns are those of the first buyer's bundle of that kind.
        each = np.arange(len(buyer))
        self._stand_in = each + (starts[first] - starts[:-1])[buyer]
        has_column = np.empty((len(buyer), 2), bool)
        has_column[:, rules.LOW] = self._stand_in == each
        has_column[:, rules.HIGH] = has_column[:, rules.LOW] & (ends[0] != ends[1])
        self._places, self._sides = has_column.nonzero()

        self.groups, shares = group[buyer[self._places]], ends[self._sides, self._places]
        self.goal: Floats = np.concatenate([amounts[:items], np.bincount(group, amounts[items:])])
        self._rows = items + self.groups  # of each column's group
        self._starts = self.groups.searchsorted(np.arange(len(firsts)))
        each = np.arange(len(shares))
        self.matrix = np.zeros((len(self.goal), len(each)))
        self.matrix[dear[self._places], each] = 1 - shares
        self.matrix[cheap[self._places], each] = shares
        self.matrix[self._rows, each] = 1

    @staticmethod
    def of(cell: Cell) -> Clearing:
        amounts = parts_of_the_seats(cell.capacities, cell.buyers)
        ends = np.array([list(map(float, cell.ends(bundle))) for bundle in cell.live]).T
        return Clearing(amounts, len(cell.capacities), bundle_columns(cell.live, cell.buyers), ends)

    def weights(self, exact: Callable[[], Cell]) -> Iterator[Vector]:
        """Guesses, the likeliest to close the cell first. Only the last calls for the exact cell.

        Least squares is asked to use every end a little. Where that alone fails, weights exist that
        the buyers can only just reach, and only without some of their bundles.
        """
        least = _LEAST_AMOUNT * self.goal[self._rows]
        if (y := self._residual(self.goal - self.matrix @ least)) is None:
            return
        yield from self._rounded(y)
        if (plain := self._residual(self.goal)) is not None:
            y = plain
            yield from self._rounded(y)
        yield self._with_exact_ties(y, exact())

    def _rounded(self, y: Floats) -> Iterator[Vector]:
        """Those under which the buyers seem to fall short, and then those that they just reach."""
        rounded = np.rint(y * _SCALES)
        _, best = self._scores(rounded)
        shortfalls = rounded @ self.goal[: self.items] - best @ self.goal[self.items :]
        guesses = list(zip(rounded, (shortfalls / _SCALES[:, 0]).tolist(), strict=True))
        short = [guess for guess, shortfall in guesses if shortfall > _NO_RESIDUAL]
        reached = [guess for guess, shortfall in guesses if abs(shortfall) <= _NO_RESIDUAL]
        for guess in short + reached:
            yield tuple(guess.astype(np.int64).tolist())

    def _residual(self, goal: Floats) -> Floats | None:
        """What the nearest amounts leave unsold, moved and scaled to [0, 1]; None if nothing."""
        try:
            amounts, distance = nnls(self.matrix, goal, maxiter=_SWEEPS * len(self.groups))
        except RuntimeError:  # it did not converge, and then the cell is simply cut further
            return None
        if distance < _NO_RESIDUAL:
            return None
        unsold: Floats = (goal - self.matrix @ amounts)[: self.items]
        least, most = unsold.min(), unsold.max()
        if least == most:
            return None
        scaled: Floats = (unsold - least) / (most - least)
        return scaled

    def _scores(self, ys: Floats) -> tuple[Floats, Floats]:
        """The weight of each column, and the greatest in each group, for one y or a row of each."""
        scores = ys @ self.matrix[: self.items]
        return scores, np.maximum.reduceat(scores, self._starts, axis=-1)

    def _with_exact_ties(self, y: Floats, cell: Cell) -> Vector:
        """Rational weights near y, at which the ends that seem to tie for best do so exactly."""
        scores, best = self._scores(y)
        tied = np.flatnonzero(scores > best[self.groups] - _TIE).tolist()
        pairs = ((a, b) for a, b in pairwise(tied) if self.groups[a] == self.groups[b])
        ties = (self._weight(a, cell) - self._weight(b, cell) for a, b in pairs)
        return solution_near(ties, [simplest(near - _TIE, near + _TIE) for near in y.tolist()])

    def _weight(self, column: int, cell: Cell) -> Poly:
        """As a linear polynomial in the items' weights."""
        bundle = cell.live[self._places[column]]
        ratio = cell.ends(bundle)[self._sides[column]]
        return Poly.collect([(bundle.items[:1], ratio), (bundle.items[-1:], 1 - ratio)])

    def use(self) -> Floats:
        """For each live bundle, the part of its buyer's mass that nearly clearing amounts give it.

        The amounts start equal, and each is scaled repeatedly by the mean shortage of its rows.
        That spreads them, so a bundle has much only if the market needs it.
        """
        amounts, means = np.ones(len(self.groups)), self.matrix.T / 2
        for _ in range(_SCALINGS):
            amounts *= means.dot(self.goal / (self.matrix.dot(amounts) + _TINY))
        parts = np.bincount(self._places, amounts / (self.goal[self._rows] + _TINY))
        used: Floats = np.minimum(parts[self._stand_in], 1)
        return used


def confirmed_weights(cell: Cell) -> tuple[Vector, Cell] | None:
    """Weights that the rule accepts, and the cell that they leave: perhaps the very same."""
    for y in Clearing.of(cell).weights(lambda: cell):
        with suppress(Rejected):
            (left,) = rules.weights(cell, y)
            return y, left
    return None
