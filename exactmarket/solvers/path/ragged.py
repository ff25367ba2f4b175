"""Sums and products over ragged rows that lie end to end in one flat array.

Everything here works on doubles and on long floats alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exactmarket.solvers.exact.floats import Array, array, is_long

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = "Array | csr_array"

# A sparse product pays only for a matrix that has this many cells, and at most this part filled.
SPARSE_CELLS, SPARSE_FILL = 50_000, 0.15
DENSE_SPEED = 100  # multiplications of a dense product, in the time of one that is scattered
BLOCK = 100_000  # so many scattered products are made at a time, which keeps them in the cache


def indices(numbers: ArrayLike) -> Indices:
    return np.asarray(numbers, dtype=np.intp)


def totals(labels: Indices, numbers: Array, size: int) -> Array:
    """For each label from 0 to size − 1, the sum of the numbers that bear it."""
    if not is_long(numbers):
        return np.bincount(labels, numbers, size)
    sums = np.zeros(size, dtype=object)
    np.add.at(sums, labels, numbers)
    return sums


@dataclass(frozen=True)
class Runs:
    """A flat array cut into consecutive runs, none of them empty.

    >>> runs = Runs.of([2, 1])
    >>> runs.sums(np.array([1, 2, 5])), runs.spread(np.array([7, 9]))
    (array([3, 5]), array([7, 7, 9]))
    """

    starts: Indices
    lengths: Indices

    @staticmethod
    def of(lengths: ArrayLike) -> Runs:
        lengths = indices(lengths)
        return Runs(np.cumsum(lengths) - lengths, lengths)

    def __len__(self) -> int:
        return len(self.starts)

    def sums(self, numbers: Array) -> Array:
        return numbers.copy() if self._are_single else np.add.reduceat(numbers, self.starts)

    def counts(self, chosen: Mask) -> Indices:
        return np.add.reduceat(chosen, self.starts, dtype=np.intp)

    def spread(self, numbers: Array) -> Array:
        """Each run's number, at all of its places."""
        return numbers.copy() if self._are_single else numbers.repeat(self.lengths)

    @cached_property
    def _are_single(self) -> bool:
        """As the limits of `once` are. Copying is many times quicker than cutting into runs."""
        return bool((self.lengths == 1).all())

    def labels(self) -> Indices:
        """The run of each place."""
        return self.spread(np.arange(len(self)))


@dataclass(frozen=True, eq=False)
class Grid:
    """The cells of a matrix at which some numbers stand. Numbers in one cell add up."""

    shape: tuple[int, int]
    columns: Indices
    row_starts: Indices
    cells: Indices | None  # counted row by row; None if the numbers fill every cell in order

    @staticmethod
    def of(rows: Runs, columns: Indices, width: int) -> Grid:
        cells = rows.labels() * width + columns
        full = len(cells) == len(rows) * width and bool((np.diff(cells) == 1).all())
        row_starts = np.append(rows.starts, len(columns))
        return Grid((len(rows), width), columns, row_starts, None if full else cells)

    def matrix(self, numbers: Array) -> Matrix:
        if self.cells is None:
            return numbers.reshape(self.shape)
        size = self.shape[0] * self.shape[1]
        if size < SPARSE_CELLS or len(numbers) > SPARSE_FILL * size or is_long(numbers):
            return totals(self.cells, numbers, size).reshape(self.shape)
        from scipy.sparse import csr_array

        return csr_array((numbers, self.columns, self.row_starts), shape=self.shape)

    @cached_property
    def long_rows(self) -> Indices:
        """Those whose outer products a dense product adds sooner than one number at a time."""
        return np.flatnonzero(DENSE_SPEED * np.diff(self.row_starts) ** 2 >= self.shape[1] ** 2)

    @cached_property
    def has_short_rows(self) -> bool:
        """Whether it is large, and its outer products are mostly best added a number at a time."""
        rows, width = self.shape
        return rows * width >= SPARSE_CELLS and len(self.long_rows) < SPARSE_FILL * rows

    @cached_property
    def blocks(self) -> list[tuple[Indices, Indices]]:
        """Its rows but the long ones, some of one length at a time.

        A block has the places of their numbers, a row to each column, and the cells of a flattened
        square matrix at which the products of two of those numbers belong.
        """
        row_starts = np.delete(self.row_starts[:-1], self.long_rows)
        lengths, blocks = np.delete(np.diff(self.row_starts), self.long_rows), []
        for length in np.unique(lengths).tolist():
            starts = row_starts[lengths == length]
            rows = max(BLOCK // length**2, 1)
            for first in range(0, len(starts), rows):
                places = np.arange(length)[:, None] + starts[first : first + rows]
                columns = self.columns[places]
                blocks.append((places, (columns[:, None] * self.shape[1] + columns).ravel()))
        return blocks


@dataclass(frozen=True)
class Placed:
    """A matrix, as numbers at the cells of a grid."""

    grid: Grid
    numbers: Array

    @cached_property
    def matrix(self) -> Matrix:
        return self.grid.matrix(self.numbers)

    def dense(self) -> Array:
        return _dense(self.matrix)


def sum_of_products(terms: Sequence[tuple[Placed, Placed]], small: float = 0) -> Array:
    """Σ leftᵀ·right, for matrices that all have the same width.

    Among long floats, a product of two numbers that is `small` may be made in doubles.
    """
    dense: list[tuple[Array, Array]] = []  # stacked, these make one product
    sparse: list[tuple[Matrix, Matrix]] = []
    scattered: dict[Grid, list[tuple[Array, Array]]] = {}  # the terms on one grid go in together
    for left, right in terms:
        if left.grid is right.grid and left.grid.has_short_rows:
            scattered.setdefault(left.grid, []).append((left.numbers, right.numbers))
            rows = left.grid.long_rows
            dense.append((_dense(left.matrix[rows]), _dense(right.matrix[rows])))
        elif isinstance(left.matrix, np.ndarray) and isinstance(right.matrix, np.ndarray):
            dense.append((left.matrix, right.matrix))
        else:
            sparse.append((left.matrix, right.matrix))
    if dense:
        lefts, rights = map(np.concatenate, zip(*dense, strict=True))
        total = _long_product(lefts, rights, small) if is_long(lefts) else lefts.T @ rights
    else:
        total = np.zeros((terms[0][0].grid.shape[1],) * 2)
    for a, b in sparse:
        total += _dense(a.T @ b)
    for grid, pairs in scattered.items():
        for places, cells in grid.blocks:
            products = reduce(np.add, (a[places][:, None] * b[places] for a, b in pairs))
            np.add.at(total.reshape(-1), cells, products.ravel())
    return total


def _long_product(left: Array, right: Array, small: float) -> Array:
    """leftᵀ·right, which is the sum over the rows of their outer products.

    A place in a row is *minor* if every product that it takes part in is below `small`. Doubles
    make all the products with a minor place. Long floats make the few between two major places.
    """
    a, b = left.astype(float), right.astype(float)
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        return np.asarray(left.T @ right)
    largest_a, largest_b = (np.abs(each).max(axis=1, keepdims=True) for each in (a, b))
    is_minor = np.maximum(np.abs(a) * largest_b, np.abs(b) * largest_a) < small
    minor_a, major_a, minor_b = a * is_minor, a * ~is_minor, b * is_minor
    total = array(minor_a.T @ b + major_a.T @ minor_b, long=True)
    # Rows with equally many major places go in together.
    counts = (~is_minor).sum(axis=1)
    for count in np.unique(counts[counts > 0]).tolist():
        chosen = ~is_minor & (counts == count)[:, None]
        columns = np.nonzero(chosen)[1].reshape(-1, count)
        products = left[chosen].reshape(-1, count, 1) * right[chosen].reshape(-1, 1, count)
        np.add.at(total, (columns[:, :, None], columns[:, None, :]), products)
    return total


def _dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.toarray())
