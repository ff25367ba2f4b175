"""Lemma A.3 over a cell: find weights on the items which show that the market cannot clear there.

Every allocation in the cell mixes, for each buyer, the two ends of her live bundles. Least squares
looks for amounts of those ends that sell every item. If there are none, its residual gives weights
under which the buyers take too little (Farkas's lemma). Floating point only proposes the weights:
the checker's own rule decides what they prove.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import nnls

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.algebra.rationals import ZERO, Rational, simplest
from exactmarket.algebra.span import Span
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import Contender
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.errors import Rejected

Floats: TypeAlias = NDArray[np.float64]

_NO_RESIDUAL = 1e-11  # a smaller one is rounding error
_LEAST_AMOUNT = 1e-5  # of her mass, which a buyer must put on every end in the second test
_TIE = 1e-7  # scores this close are taken to be equal
_SCALES = (1, 12, 2**10, 2**30)  # weights in [0, 1] are rounded at these, to keep proofs short
_SWEEPS = 30  # the steps of least squares that are allowed, for each column


class EndColumn(NamedTuple):
    """One end of a live bundle, for a group of buyers whose live bundles are the same."""

    group: int
    bundle: Contender
    ratio: Rational


class Clearing:
    """The equations `matrix`·amounts = `goal`: a row for each item, and then one for each group.

    Masses and capacities are given as parts of all the seats.
    """

    def __init__(self, cell: Cell) -> None:
        self.cell, self.items = cell, len(cell.capacities)
        self.columns: list[EndColumn] = []
        self.group_of: list[int] = []
        groups: dict[object, int] = {}
        masses: list[Rational] = []
        for buyer, bundles in zip(cell.buyers, cell.live_by_buyer(), strict=True):
            likeness = buyer.budget, tuple(bundle.items for bundle in bundles)
            group = groups.setdefault(likeness, len(groups))
            if group == len(masses):
                masses.append(ZERO)
                for bundle in bundles:
                    low, high = cell.ends(bundle)
                    self.columns.append(EndColumn(group, bundle, low))
                    if high != low:
                        self.columns.append(EndColumn(group, bundle, high))
            masses[group] += buyer.mass
            self.group_of.append(group)
        seats = total(masses)
        self.goal = np.array([float(amount / seats) for amount in (*cell.capacities, *masses)])
        self.groups = np.array([column.group for column in self.columns])
        ratios = np.array([float(column.ratio) for column in self.columns])
        each = np.arange(len(self.columns))
        self.matrix = np.zeros((len(self.goal), len(each)))
        self.matrix[[column.bundle.items[0] for column in self.columns], each] += ratios
        self.matrix[[column.bundle.items[-1] for column in self.columns], each] += 1 - ratios
        self.matrix[self.items + self.groups, each] = 1
        self.amounts = np.zeros(len(each))  # as near to clearing as the last test came

    def weights(self) -> Iterator[Vector]:
        """Guesses, the likeliest to close the cell first.

        The second test asks that every end be used a little. Where that alone fails, weights exist
        that the buyers can only just reach, and only without some of their bundles.
        """
        if (y := self._residual(self.goal)) is None:
            least = _LEAST_AMOUNT * self.goal[self.items + self.groups]
            y = self._residual(self.goal - self.matrix @ least)
        if y is not None:
            for scale in _SCALES:
                rounded = np.rint(y * scale)
                if self._shortfall(rounded / scale) > -_NO_RESIDUAL:
                    yield tuple(map(int, rounded))
            yield self._with_exact_ties(y)

    def _residual(self, goal: Floats) -> Floats | None:
        """What the nearest amounts leave unsold, moved and scaled to [0, 1]; None if nothing."""
        try:
            self.amounts, distance = nnls(self.matrix, goal, maxiter=_SWEEPS * len(self.columns))
        except RuntimeError:  # it did not converge, and then the cell is simply cut further
            return None
        unsold: Floats = (goal - self.matrix @ self.amounts)[: self.items]
        least, most = unsold.min(), unsold.max()
        if distance < _NO_RESIDUAL or least == most:
            return None
        scaled: Floats = (unsold - least) / (most - least)
        return scaled

    def _scores(self, y: Floats) -> tuple[Floats, Floats]:
        """The weight of each column, and the greatest in each group."""
        scores = y @ self.matrix[: self.items]
        best = np.full(len(self.goal) - self.items, -np.inf)
        np.maximum.at(best, self.groups, scores)
        return scores, best

    def _shortfall(self, y: Floats) -> float:
        """The weight of the items, less the most that the buyers can take."""
        _, best = self._scores(y)
        return float(y @ self.goal[: self.items] - best @ self.goal[self.items :])

    def _with_exact_ties(self, y: Floats) -> Vector:
        """Rational weights near y, at which the ends that seem to tie for best do so exactly."""
        scores, best = self._scores(y)
        tied = [self.columns[k] for k in np.flatnonzero(scores > best[self.groups] - _TIE)]
        ties = Span(_weight(a) - _weight(b) for a, b in pairwise(tied) if a.group == b.group)
        solved = ties.solved()
        free = [simplest(weight - _TIE, weight + _TIE) for weight in y.tolist()]
        return primitive([solved[j](free) if j in solved else free[j] for j in range(self.items)])

    def use(self) -> Sequence[float]:
        """For each live bundle, the part of its buyer's mass that the last test put on it."""
        parts: dict[tuple[int, tuple[int, ...]], float] = {}
        masses = np.maximum(self.goal[self.items + self.groups], _NO_RESIDUAL)
        for column, part in zip(self.columns, (self.amounts / masses).tolist(), strict=True):
            key = column.group, column.bundle.items
            parts[key] = parts.get(key, 0) + part
        return [parts[self.group_of[bundle.buyer], bundle.items] for bundle in self.cell.live]


def _weight(column: EndColumn) -> Poly:
    """As a linear polynomial in the items' weights."""
    first, last = column.bundle.items[0], column.bundle.items[-1]
    return Poly.collect([((first,), column.ratio), ((last,), 1 - column.ratio)])


def confirmed_weights(clearing: Clearing) -> tuple[Vector, Cell] | None:
    """Weights that the rule accepts, and the cell that they leave: perhaps the very same."""
    for y in clearing.weights():
        with suppress(Rejected):
            (left,) = rules.weights(clearing.cell, y)
            return y, left
    return None
