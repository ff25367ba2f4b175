"""Guesses at the support of the equilibrium that a path is heading for.

A share times its slack is τc, so one of them falls with τ. How fast each falls tells them apart
at any scale: a held share not at all, an unheld one as τ, and a doubtful one as √τ.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.exact.support import Reading
from exactmarket.solvers.path import newton
from exactmarket.solvers.path.smoothing import Point, Smoothed


def _slacks(point: Point) -> Array:
    """Each type's slacks, and in a last row the prices, which are the slacks of p ≥ 0."""
    return np.vstack([point.slacks, point.prices])


def rates(market: Smoothed, point: Point) -> Array:
    """d log slack / d log τ along the path: near 1 where a condition binds, else near 0 or less."""
    return _slacks(newton.tangent(market, point)) / _slacks(point)


def is_clear(rate: Array) -> bool:
    """Whether no condition is in doubt."""
    return bool((np.abs(rate - 0.5) > 0.4).all())


def readings(market: Smoothed, point: Point, rate: Array) -> Iterator[Reading]:
    """Ways to read the point, the most likely first."""
    ratio = np.vstack([point.shares, point.floor]) / _slacks(point)
    for held, tight in (
        (rate > 0.8, rate > 0.2),
        (ratio > 1, ratio > 1),
        (ratio > 1e3, ratio > 1e-3),
        (rate > 0.2, rate > 0.2),
        (rate > 0.8, rate > 0.8),
    ):
        held = held | (ratio == ratio.max(axis=1, keepdims=True))
        for leeway in (point.tau**0.4, 0):
            unspent = point.tau * point.lam / market.budgets
            yield Reading(
                held=_rows(held)[:-1],
                tight=_rows(held | tight)[:-1],
                free=_rows(held | tight)[-1],
                spenders=frozenset(np.flatnonzero(unspent < leeway).tolist())
                - _needy(market, held),
                prices=point.prices - point.prices.min(),
                shares=point.shares,
                money=market.money,
            )


def _needy(market: Smoothed, held: NDArray[np.bool_]) -> set[int]:
    """The types who hold more than favourites, and spend all in any case."""
    return set(np.flatnonzero((held[:-1] & (market.regrets > 0)).any(axis=1)).tolist())


def _rows(chosen: NDArray[np.bool_]) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(np.flatnonzero(row).tolist()) for row in chosen)
