"""Sums of products, against plain products of matrices."""

import numpy as np
import pytest

from exactmarket.solvers.exact.floats import array, long_precision
from exactmarket.solvers.path.ragged import Grid, Placed, Runs, sum_of_products


def grid_of(lengths, width, rng):
    columns = np.concatenate([rng.permutation(width)[:length] for length in lengths])
    return Grid.of(Runs.of(lengths), columns, width)


@pytest.mark.parametrize("long_rows", [[], [200], [200, 90, 200]])
def test_short_rows_beside_long_ones(long_rows):
    rng = np.random.default_rng(0)
    grid = grid_of([*rng.integers(1, 9, 400), *long_rows], 200, rng)
    assert grid.has_short_rows
    terms = [[Placed(grid, x) for x in rng.normal(size=(2, len(grid.columns)))] for _ in range(2)]
    plain = sum(left.dense().T @ right.dense() for left, right in terms)
    assert np.abs(sum_of_products(terms) - plain).max() < 1e-12


@pytest.mark.parametrize("largest", [20, 400])
def test_doubles_take_only_the_small_products_of_long_floats(largest):
    rng = np.random.default_rng(0)
    grid, small = grid_of([6] * 30, 6, rng), 1e-15
    with long_precision():
        ten = array([10], long=True)[0]
        sizes = ten ** (largest * rng.choice([-3, -3, 0, 1], 180).astype(object))
        left, right = (Placed(grid, sizes * array(rng.random(180), long=True) / 3) for _ in "lr")
        plain = left.dense().T @ right.dense()
        error = np.abs(sum_of_products([(left, right)], small) - plain).max()
        assert error < small * 1e-13 + np.abs(plain).max() * 1e-90
