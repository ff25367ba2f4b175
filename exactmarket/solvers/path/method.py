"""Follow paths in floating point, and hand their ends to the exact stage until one certifies."""

from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Undecided
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.reading import Misread, Reading
from exactmarket.solvers.exact.stage import exact_stage
from exactmarket.solvers.path import search
from exactmarket.solvers.path.readings import is_clear, readings
from exactmarket.solvers.path.smoothing import Point, Smoothed

STARTS = 6
_RADII = (3e-2, 1e-3, 1e-5, 1e-8)
_EARLY_TAU, _LATE_TAU = 1e-5, 3e-8


def solve(reduced: Reduced, seed: int = 0) -> Certificate:
    """A certified equilibrium, or Undecided once every start has failed."""
    # One thread rounds the same way on every run, and is no slower at these sizes.
    with threadpool_limits(1, "blas"), np.errstate(all="ignore"):
        for path in _paths(reduced, seed):
            tried: set[Reading] = set()
            for point in _worth_reading(path):
                for reading in readings(point):
                    if reading not in tried:
                        tried.add(reading)
                        try:
                            return exact_stage(reduced, reading, _RADII)
                        except Misread:
                            continue
    raise Undecided(f"the path method certified no equilibrium from {STARTS} starts")


def _paths(reduced: Reduced, seed: int) -> Iterator[Iterator[Point]]:
    for start in range(STARTS):
        # The first path of seed 0 is the symmetric one, which treats equal items equally.
        rng = np.random.default_rng([abs(seed), start]) if seed or start else None
        market = Smoothed.of(reduced, rng)
        yield search.weight_flow(market)
        yield search.continuation(market)


def _worth_reading(path: Iterator[Point]) -> Iterator[Point]:
    """Early points whose support is clear, late ones a decade apart, and the last one."""
    below, unread = _EARLY_TAU, None
    for point in path:
        unread = point
        if point.tau < below:
            below, point = point.tau / 8, search.polish(point)
            if point.tau < _LATE_TAU or is_clear(point):
                unread = None
                yield point
    if unread is not None and unread.tau < 1e-3:
        yield search.polish(unread)
