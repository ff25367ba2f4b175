"""Problem: move an approximate root of a system closer, and find its regular part there.

A system may have more equations than it needs, and leave some unknowns free. Its *regular part*
is as many equations and unknowns as the Jacobian has rank, with an invertible Jacobian.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import ctx

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, ball, ends, height
from exactmarket.algebra.rootbox import FEW_UNKNOWNS
from exactmarket.algebra.system import Gradient, System, approximate_solve
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact import thresholds
from exactmarket.solvers.exact.floats import (
    LONG_BITS,
    Array,
    Factors,
    from_balls,
    is_long,
    to_balls,
)
from exactmarket.solvers.exact.support import SupportFailed


class Regular(NamedTuple):
    """A root in floating point, and the regular part of its system there."""

    root: Array
    equations: list[int]
    unknowns: list[int]

    def square(self, system: System, pins: Sequence[Poly] = ()) -> System:
        """The system with only its regular equations, and `pins` that fix the other unknowns."""
        return replace(system, equations=(*(system.equations[k] for k in self.equations), *pins))


def nearest_root(
    system: System, guess: Array, smallest_pivot: float = thresholds.SMALLEST_PIVOT
) -> Regular:
    """The nearest root, by the Gauss–Newton method, in doubles or long floats."""
    if not system.equations:
        return Regular(guess, [], [])
    long = is_long(guess)  # then the search itself is close enough, and small pivots are real
    lengths = []
    for _ in range(thresholds.NEWTON_STEPS):
        residuals, jacobian = _linearised(system, guess)
        if long:
            break
        step = np.linalg.lstsq(jacobian, -residuals, rcond=thresholds.SMALLEST_SINGULAR_VALUE)[0]
        guess = guess + step
        lengths.append(np.abs(step).max())
        # Even at a singular root each step halves the error, so two steps should do that much.
        is_stalled = len(lengths) > thresholds.QUICK_NEWTON_STEPS and lengths[-1] > lengths[-3] / 2
        if is_stalled or lengths[-1] < thresholds.LAST_STEP:
            break
    if np.abs(residuals).max() > thresholds.LARGEST_RESIDUAL:
        raise SupportFailed("Newton's method found no root of the core")
    rows, columns = [], []
    while np.abs(jacobian).max() > smallest_pivot:
        tick()  # this is Gaussian elimination with complete pivoting
        row, column = divmod(int(np.abs(jacobian).argmax()), system.unknowns)
        jacobian = jacobian - np.outer(jacobian[:, column], jacobian[row] / jacobian[row, column])
        rows.append(row)
        columns.append(column)
    return Regular(guess, sorted(rows), sorted(columns))


def nearest_root_by_lu(system: System, guess: Array, scales: Array) -> Regular:
    """As `nearest_root`, in doubles, with one LU factorisation for each step.

    Where there is a choice, the unknowns move as little as they can, in units of their `scales`.
    """
    if not system.equations:
        return Regular(guess, [], [])
    tick("exact stage: locating the root")
    start = guess
    residuals, jacobian = _linearised(system, guess)
    # Slow steps mean that the rank is lower at the root than beside it; then choose again there.
    for _ in range(2):
        rows, columns = _regular_part(jacobian)
        steps = 0
        while rows and steps < thresholds.NEWTON_STEPS:
            step = _shortest_step(jacobian[rows], -residuals[rows], columns, scales)
            if np.abs(step).max() < thresholds.LAST_STEP:
                break
            guess = guess + step
            if not np.abs((guess - start) / scales).max() < thresholds.FARTHEST_ROOT:
                raise SupportFailed("Newton's method strayed from its start")
            residuals, jacobian = _linearised(system, guess)
            steps += 1
        if steps <= thresholds.QUICK_NEWTON_STEPS:
            break
    if np.abs(residuals).max() > thresholds.LARGEST_RESIDUAL:
        raise SupportFailed("the equations of the support have no common root")
    return Regular(guess, rows, columns)


def _shortest_step(matrix: Array, right: Array, regular: Sequence[int], scales: Array) -> Array:
    """The solution of matrix·step = right that has the least sum of (step / scales)²."""
    free = np.setdiff1d(np.flatnonzero(matrix.any(axis=0)), regular)
    try:
        solved = np.linalg.solve(matrix[:, regular], np.column_stack([right, matrix[:, free]]))
    except np.linalg.LinAlgError:
        raise SupportFailed("the root is not regular") from None
    step = np.zeros(len(scales))
    step[regular] = solved[:, 0]
    if not len(free):
        return step
    # Each free unknown gives a direction in which the equations go on holding.
    directions = np.zeros((len(scales), len(free)))
    directions[regular], directions[free] = -solved[:, 1:], np.eye(len(free))
    along = np.linalg.lstsq(directions / scales[:, None], step / scales)[0]
    return np.asarray(step - directions @ along)


def _regular_part(jacobian: Array) -> tuple[list[int], list[int]]:
    """Independent rows by LU with partial pivoting; first, if need be, columns by pivoted QR."""
    from scipy.linalg import lu, qr

    columns = np.flatnonzero(np.abs(jacobian).max(axis=0) > thresholds.SMALLEST_PIVOT)
    if not len(columns):
        return [], []
    place_of_row, _, upper = lu(jacobian[:, columns], p_indices=True)
    if len(upper) < len(columns) or np.abs(upper.diagonal()).min() < thresholds.FLAT_SLOPE:
        tick()
        triangle, order = qr(jacobian[:, columns], mode="r", pivoting=True)
        rank = int((np.abs(triangle.diagonal()) > thresholds.SMALLEST_PIVOT).sum())
        columns = np.sort(columns[order[:rank]])
        place_of_row, _, _ = lu(jacobian[:, columns], p_indices=True)
    return np.flatnonzero(place_of_row < len(columns)).tolist(), columns.tolist()


def _linearised(system: System, at: Array) -> tuple[Array, Array]:
    """The residuals and the Jacobian, with each row scaled so that its steepest slope is near 1."""
    long = is_long(at)
    try:
        with ctx.workprec(LONG_BITS if long else thresholds.GUARD_BITS):
            point = system.extend(to_balls(at))
            residuals = from_balls(system.residuals(point).entries(), long)
            if long:
                jacobian = from_balls(system.jacobian(point).entries(), long).reshape(-1, len(at))
            else:
                jacobian = _in_doubles(system.gradients(point), len(at))
    except (ValueError, OverflowError):
        raise SupportFailed("a quotient has no value") from None
    sizes = [max(abs(float(c)) for c in f.terms.values()) for f in system.equations]
    scale = np.abs(jacobian).max(axis=1) + thresholds.FLAT_SLOPE * np.array(sizes)
    return residuals / scale, jacobian / scale[:, None]


def _in_doubles(gradients: Sequence[Gradient], unknowns: int) -> Array:
    matrix = np.zeros((len(gradients), unknowns))
    for row, gradient in enumerate(gradients):
        matrix[row, list(gradient)] = list(map(float, gradient.values()))
    if not np.isfinite(matrix).all():
        raise SupportFailed("a slope is too steep for doubles")
    return matrix


def refined(system: System, root: Sequence[Rational], bits: int) -> list[Rational]:
    """The regular root of a square system that is near `root`, to `bits` places."""
    if not system.unknowns:
        return []
    in_doubles = system.unknowns > FEW_UNKNOWNS and bits < thresholds.MOST_BITS_BY_DOUBLES
    if in_doubles and (closer := _refined_in_doubles(system, root, bits)):
        return closer
    if in_doubles and system.unknowns > thresholds.MOST_UNKNOWNS_AT_FULL_PRECISION:
        raise SupportFailed("the root is too ill-conditioned for doubles")
    precision = thresholds.GUARD_BITS
    for _ in range(thresholds.NEWTON_STEPS):
        tick("exact stage: refining the root")
        with ctx.workprec(precision + thresholds.GUARD_BITS):
            point = system.extend([ball(x).mid() for x in root])
            try:
                step = approximate_solve(system.jacobian(point), system.residuals(point)).entries()
            except ZeroDivisionError:
                break
            if not all(x.is_finite() for x in step):
                break
        moves = [ends(x)[0] for x in step]
        root = [ends(x)[0] - move for x, move in zip(point, moves, strict=False)]
        longest = max(max(moves), -min(moves))
        if longest > thresholds.DIVERGING_STEP:
            break
        correct = height(1 // longest) if longest else precision
        # Each step about doubles the correct bits.
        if precision >= bits and 2 * correct > bits + thresholds.GUARD_BITS // 2:
            return root
        precision = min(max(precision, 4 * correct), bits + thresholds.GUARD_BITS // 2)
    raise SupportFailed("the root is not regular")


def _refined_in_doubles(
    system: System, root: Sequence[Rational], bits: int
) -> list[Rational] | None:
    """Iterative refinement: residuals at full precision, and steps from one LU factorisation.

    Each step adds some 40 bits. The result is None if doubles cannot invert the Jacobian.
    """
    length = np.inf  # of the last step
    with ctx.workprec(bits + thresholds.GUARD_BITS):
        unknowns = [ball(x).mid() for x in root]
        for _ in range(thresholds.NEWTON_STEPS):
            tick("exact stage: refining the root")
            point = system.extend(unknowns)
            if length > thresholds.LARGEST_RESIDUAL:
                jacobian = _in_doubles(system.gradients(point), system.unknowns)
                factors = Factors(jacobian)
            residuals = np.array([float(x) for x in system.residuals(point).entries()])
            step = factors.solve(residuals)
            if not np.abs(step).max() < length / 2:
                return None
            length = np.abs(step).max()
            unknowns = [(x - move).mid() for x, move in zip(unknowns, step.tolist(), strict=True)]
            if length < 2.0**-bits:
                return [ends(x)[0] for x in unknowns]
    return None
