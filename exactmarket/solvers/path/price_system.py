"""The last block of Newton's step: the matrix Σ mass·(Π − v·gᵀ/h) of `newton.py`.

Eliminating a group subtracts from D the outer product of its pairs' D, over its pivot. So the whole
matrix is a diagonal, less a few *terms* leftᵀ·right, in which each line of `left` and `right`
belongs to one group or type. A term costs the sum of the squares of its lines' lengths.
"""

import numpy as np

from exactmarket.solvers.exact.floats import Array, Factors, solve
from exactmarket.solvers.path.group_system import GroupSystem
from exactmarket.solvers.path.ragged import Indices, Placed, sum_of_products

FEW_COLUMNS = 50  # up to here, factorising a matrix twice costs less than loading SciPy
MANY_COLUMNS = 100  # from here on, a matrix whose terms have few lines is never formed
BOUNDING_ROUNDS, TOO_FAR = 10, 1.01  # each round stops some prices that are this far past a bound
# A pair with a large slack adds about τ·mass to the matrix, which must not be lost. A double
# keeps 16 digits, so it may make any product of up to this many times τ·mass.
SMALL_PRODUCT = 1e8

Term = tuple[Placed, Placed]


class PriceSystem:
    """The arrays have a number for each entry, and the names that they have in `newton.py`."""

    def __init__(
        self,
        groups: GroupSystem,
        mass_v_over_h: Array,
        g_own: Array,
        f: Array,
        tau: float,
        factors: Array | None = None,
    ) -> None:
        layout = groups.layout
        terms = _group_terms(groups, factors)
        small = SMALL_PRODUCT * tau * float(layout.masses[: layout.types].min())
        by_type, by_dummy = layout.type_pairs.of(mass_v_over_h), mass_v_over_h
        terms.append((by_type, layout.type_pairs.of(_times(g_own, factors))))
        if layout.endowments is not None:
            terms.append((layout.type_pairs.of(-mass_v_over_h), layout.endowments.owned))
            by_dummy = by_dummy * layout.from_types(1 - layout.endowments.units)
        terms.append((layout.pairs_by_dummy.of(-by_dummy), layout.dummy_pairs.of(f)))
        self.anchors, self.is_bordered = layout.anchors, factors is not None
        self.lu: Factors | None = None
        columns, lines = len(layout.capacities), sum(left.grid.shape[0] for left, _ in terms)
        self.by_lines = columns >= MANY_COLUMNS and 2 * lines < columns and factors is None
        if factors is not None:
            # Every buyer takes a fixed amount, so it is the matrix's columns that sum to 0.
            # A last row sets the level of the prices. A last column takes up the spare equation.
            level = layout.dummy_pairs.of(f * factors).dense()
            if layout.has_composite:
                level = np.eye(columns)[self.anchors]
            above = [_whole_matrix(terms, small, axis=0), layout.capacities[:, None]]
            self.matrix = np.block([above, [level, 0 * level[:, :1]]])
        elif self.by_lines:
            # Woodbury's identity: the unknowns become right·dp, one for each line.
            self.inverse = 1 / _diagonal(groups)
            self.inverse[self.anchors] = 0
            self.left = np.vstack([left.dense() for left, _ in terms]) * self.inverse
            self.right = np.vstack([right.dense() for _, right in terms])
            self.matrix = np.eye(lines) - self.right @ self.left.T
        else:
            self.matrix = _whole_matrix(terms, small, axis=1)
            self.matrix[self.anchors, :] = self.matrix[:, self.anchors] = 0
            self.matrix[self.anchors, self.anchors] = 1

    def sign(self) -> float:
        """Of the determinant, in doubles, and counted so that it is 1 if every λ stays fixed.

        The factors of a large matrix are kept for the step.
        """
        if len(self.matrix) > FEW_COLUMNS:
            self.lu = Factors(self.matrix)
        sign = self.lu.sign() if self.lu else float(np.linalg.slogdet(self.matrix).sign)
        return -sign if self.is_bordered else sign

    def _solved(self, right: Array) -> Array:
        return solve(self.matrix, right) if self.lu is None else self.lu.solve(right)

    def solve_at_level(
        self, excess: Array, level: float, bounds: tuple[Array, Array] | None
    ) -> Array:
        """With factors: the dp that removes this excess demand, and has f_dummy·dp = `level`.

        Prices that would go furthest beyond their `bounds` stop there, and their columns are left
        to a later step. Otherwise one price on its way to 0 would shorten every step.
        """
        right = np.append(excess, level)
        dp = self._solved(right)[:-1]
        if bounds is None:
            return dp
        matrix = self.matrix.copy()
        for _ in range(BOUNDING_ROUNDS):
            nearest = np.where(dp < 0, *bounds)
            beyond = (dp / nearest).astype(float)
            if not beyond.max() > TOO_FAR:
                break
            stopped = np.flatnonzero(beyond > max(TOO_FAR, beyond.max() / 3))
            matrix[stopped] = 0
            matrix[stopped, stopped], right[stopped] = 1 / nearest[stopped], 1
            dp = solve(matrix, right)[:-1]
        return dp

    def solve(self, excess: Array) -> Array:
        """The dp that removes this excess demand, and is 0 at the anchors."""
        excess = excess.copy()
        excess[self.anchors] = 0
        if not self.by_lines:
            return self._solved(excess)
        direct = self.inverse * excess
        return np.asarray(direct + self._solved(self.right @ direct) @ self.left)


def _times(numbers: Array, factors: Array | None, entries: Indices | slice = slice(None)) -> Array:
    """From how something answers the charges of these entries, how it answers their prices."""
    return numbers if factors is None else numbers * factors[entries]


def _group_terms(groups: GroupSystem, factors: Array | None) -> list[Term]:
    """A term for each level, but for limits on one column, which change only the diagonal."""
    terms = []
    for step in groups.steps:
        level = step.level
        if not level.holds_caps:
            weights = level.groups.spread(groups.layout.masses[level.rows] / step.pivots)
            right = Placed(level.grid, _times(step.d, factors, level.pairs))
            terms.append((Placed(level.grid, weights * step.d), right))
    return terms


def _diagonal(groups: GroupSystem) -> Array:
    layout, first, d = groups.layout, groups.steps[0], groups.d
    if first.level.holds_caps:
        d = d.copy()
        d[first.level.pairs] *= first.room_ratio
    return layout.column_sums(layout.entry_masses * d)


def _whole_matrix(terms: list[Term], small: float, axis: int) -> Array:
    """Its sums along the axis are 0, which gives the diagonal without cancellation."""
    matrix = sum_of_products(terms, small)
    matrix *= -1
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, -matrix.sum(axis=axis))
    return matrix
