"""Arrays of doubles, or of long floats for ties that doubles cannot see.

Long floats are gmpy2's, in arrays of objects, so that the same NumPy code serves both.
"""

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from flint import arb, arb_mat, ctx
from numpy.typing import NDArray

from exactmarket.algebra.rationals import ball, ends
from exactmarket.algebra.system import approximate_solve

Array: TypeAlias = NDArray[Any]

LONG_BITS = 320


def long_precision() -> AbstractContextManager[Any]:
    context: AbstractContextManager[Any] = gmpy2.context(precision=LONG_BITS)
    return context


def is_long(numbers: Array) -> bool:
    return bool(numbers.dtype == object)


def array(numbers: Any, long: bool) -> Array:
    """From rationals, in lists of any depth."""
    if not long:
        return np.array(numbers, dtype=float)
    return np.asarray(np.frompyfunc(gmpy2.mpfr, 1, 1)(np.array(numbers, dtype=object)))


def to_balls(numbers: Array) -> list[arb]:
    return [ball(gmpy2.mpq(x)).mid() for x in numbers.ravel().tolist()]


def from_balls(balls: Iterable[arb], long: bool) -> Array:
    """Their centres; ValueError if one is not finite."""
    return array([ends(x.mid())[0] for x in balls], long)


def solve(matrix: Array, right: Array) -> Array:
    """The solution of a linear system; not finite if it is singular."""
    try:
        if not is_long(matrix):
            return np.linalg.solve(matrix, right)
        with ctx.workprec(LONG_BITS):
            square, column = arb_mat(len(right), len(right), to_balls(matrix)), to_balls(right)
            solved = approximate_solve(square, arb_mat(len(column), 1, column))
        return from_balls(solved.entries(), long=True)
    except (ValueError, ArithmeticError):
        return np.asarray(right * np.nan)


class Factors:
    """The LU factors of a matrix of doubles, for several right sides and the determinant."""

    def __init__(self, matrix: Array) -> None:
        from scipy.linalg.lapack import dgetrf

        self.lu, self.swaps, _ = dgetrf(matrix.T)  # LAPACK's order, so it is not copied twice

    def sign(self) -> float:
        """Of the determinant; 0 or NaN if the matrix is singular or not finite."""
        swapped = np.count_nonzero(self.swaps != np.arange(len(self.swaps)))
        return float((-1) ** swapped * np.sign(self.lu.diagonal()).prod())

    def solve(self, right: Array) -> Array:
        from scipy.linalg.lapack import dgetrs

        return np.asarray(dgetrs(self.lu, self.swaps, right, trans=1)[0])
