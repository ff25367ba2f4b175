"""Lemma A.3 over a cell: find weights on the items which show that the market cannot clear there.

Every allocation in the cell mixes, for each buyer, the two ends of her live bundles. Least squares
looks for amounts of those ends that sell every item. If there are none, its residual gives weights
under which the buyers take too little (Farkas's lemma). Floating point only proposes the weights:
the checker's own rule decides what they prove.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
from scipy.optimize import nnls

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.algebra.rationals import ZERO, Rational, simplest
from exactmarket.algebra.span import Span
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.errors import Rejected
from exactmarket.solvers.complete.fixed_goods.array_cell import ArrayCell
from exactmarket.solvers.complete.fixed_goods.estimates import Ends, Floats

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

    Masses and capacities are given as parts of all the seats. `ends` may estimate those of the live
    bundles, to save finding them exactly.
    """

    def __init__(self, cell: Cell | ArrayCell, ends: Sequence[Ends] | None = None) -> None:
        self.cell, self.items, live = cell, len(cell.capacities), cell.live
        if ends is None:
            ends = [(float(low), float(high)) for low, high in map(cell.ends, live)]
        places: list[list[int]] = [[] for _ in cell.buyers]
        for k, bundle in enumerate(live):
            places[bundle.buyer].append(k)
        # A column is one end of a live bundle, for a group of buyers whose live bundles are alike.
        columns: list[tuple[int, int, int, int, int, float]] = []
        self._stand_in = list(range(len(live)))  # for each bundle, the one that has its columns
        groups: dict[object, tuple[int, list[int]]] = {}
        masses: list[Rational] = []
        for buyer, hers in zip(cell.buyers, places, strict=True):
            likeness = buyer.budget, *[live[k].items for k in hers]
            group, firsts = groups.setdefault(likeness, (len(groups), hers))
            if group < len(masses):
                masses[group] += buyer.mass
                for k, first in zip(hers, firsts, strict=True):
                    self._stand_in[k] = first
                continue
            masses.append(buyer.mass)
            for k in hers:
                items, (low, high) = live[k].items, ends[k]
                columns.append((group, k, rules.LOW, items[0], items[-1], low))
                if high != low:
                    columns.append((group, k, rules.HIGH, items[0], items[-1], high))
        of_groups, self._places, self._sides, cheap, dear, ratios = zip(*columns, strict=True)
        self.groups, shares = np.array(of_groups), np.array(ratios)
        seats = sum(masses, ZERO)
        self.goal = np.array([float(amount / seats) for amount in (*cell.capacities, *masses)])
        self._rows = self.items + self.groups  # of each column's group
        each = np.arange(len(columns))
        self.matrix = np.zeros((len(self.goal), len(each)))
        self.matrix[dear, each] = 1 - shares
        self.matrix[cheap, each] = shares
        self.matrix[self._rows, each] = 1

    def weights(self) -> Iterator[Vector]:
        """Guesses, the likeliest to close the cell first.

        Least squares is asked to use every end a little. Where that alone fails, weights exist that
        the buyers can only just reach, and only without some of their bundles.
        """
        least = _LEAST_AMOUNT * self.goal[self._rows]
        if (y := self._residual(self.goal - self.matrix @ least)) is None:
            return
        yield from self._rounded(y, least_shortfall=_NO_RESIDUAL)
        if (plain := self._residual(self.goal)) is not None:
            y = plain
        yield from self._rounded(y, least_shortfall=-_NO_RESIDUAL)
        yield self._with_exact_ties(y)

    def _rounded(self, y: Floats, least_shortfall: float) -> Iterator[Vector]:
        """Those at which the items' weight, less the most that the buyers can take, is so large."""
        rounded = np.rint(y * _SCALES)
        _, best = self._scores(rounded)
        shortfalls = rounded @ self.goal[: self.items] - best @ self.goal[self.items :]
        for guess in rounded[shortfalls > least_shortfall * _SCALES[:, 0]].tolist():
            yield tuple(map(int, guess))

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
        starts = self.groups.searchsorted(np.arange(len(self.goal) - self.items))
        return scores, np.maximum.reduceat(scores, starts, axis=-1)

    def _with_exact_ties(self, y: Floats) -> Vector:
        """Rational weights near y, at which the ends that seem to tie for best do so exactly."""
        scores, best = self._scores(y)
        tied = np.flatnonzero(scores > best[self.groups] - _TIE).tolist()
        pairs = ((a, b) for a, b in pairwise(tied) if self.groups[a] == self.groups[b])
        solved = Span(self._weight(a) - self._weight(b) for a, b in pairs).solved()
        free = [simplest(weight - _TIE, weight + _TIE) for weight in y.tolist()]
        return primitive([solved[j](free) if j in solved else free[j] for j in range(self.items)])

    def _weight(self, column: int) -> Poly:
        """As a linear polynomial in the items' weights."""
        bundle = self.cell.live[self._places[column]]
        ratio = self.cell.ends(bundle)[self._sides[column]]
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
        return np.minimum(parts[self._stand_in], 1)


def confirmed_weights(cell: Cell) -> tuple[Vector, Cell] | None:
    """Weights that the rule accepts, and the cell that they leave: perhaps the very same."""
    for y in Clearing(cell).weights():
        with suppress(Rejected):
            (left,) = rules.weights(cell, y)
            return y, left
    return None
