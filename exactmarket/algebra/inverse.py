"""Problem: guess the inverse of a large matrix of integers.

This is the only floating-point library call beneath the checker, and nothing trusts its result.
Krawczyk's test is sound with any matrix in place of the inverse; a bad guess only makes it fail.
"""

from collections.abc import Mapping, Sequence
from math import frexp

from flint import fmpz_mat

_ENTRY_BITS = 60  # FLINT multiplies matrices fastest while each entry fits a machine word
_BAND_ROWS = 256  # a product with this many rows is short enough to look at the clock after it


def guess_inverse(rows: Sequence[Mapping[int, int]]) -> tuple[list[fmpz_mat], int]:
    """Integers Y and an exponent e such that Y / 2**e is near the inverse of a sparse matrix.

    Y comes in bands of rows, from the top. Raises ValueError if the matrix looks singular.

    >>> (band,), exponent = guess_inverse([{0: 4}, {1: 8}])
    >>> [int(entry) / 2**exponent for entry in band.entries()]
    [0.25, 0.0, 0.0, 0.125]
    """
    import numpy as np

    size = len(rows)
    matrix = np.zeros((size, size))
    for k, row in enumerate(rows):
        matrix[k, list(row)] = list(row.values())
    inverse = np.linalg.inv(matrix)  # its LinAlgError is a ValueError
    if not np.isfinite(inverse).all():
        raise ValueError("the matrix looks singular")
    _, largest_exponent = frexp(np.abs(inverse).max())
    exponent = _ENTRY_BITS - largest_exponent
    whole = np.ldexp(inverse, exponent).astype(np.int64)
    bands = [fmpz_mat(whole[k : k + _BAND_ROWS].tolist()) for k in range(0, size, _BAND_ROWS)]
    return bands, exponent
