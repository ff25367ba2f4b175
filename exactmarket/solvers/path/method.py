"""Follow paths in floating point, and hand their ends to the exact stage until one certifies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
from threadpoolctl import ThreadpoolController

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Undecided
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.floats import long_precision
from exactmarket.solvers.exact.stage import exact_stage
from exactmarket.solvers.exact.support import Misread, Reading
from exactmarket.solvers.path import descent
from exactmarket.solvers.path.smoothing import Point, Smoothed
from exactmarket.solvers.path.support_guesses import is_clear, rates, readings

STARTS = 4
_RADII = (3e-2, 1e-3, 1e-5, 1e-8)
_EARLY_TAU, _LATE_TAU = 1e-5, 3e-8
_LONG_TAUS = (1e-24, 1e-32, 1e-42, 1e-54, 1e-68)

Attempt = tuple[Reading, Sequence[float]]  # with the radii for its exact stage


def solve(reduced: Reduced, seed: int = 0) -> Certificate:
    """A certified equilibrium, or Undecided once every start has failed."""
    # One thread rounds the same way on every run, and is no slower at these sizes.
    with _libraries().limit(limits=1, user_api="blas"), np.errstate(all="ignore"), long_precision():
        for reading, radii in _ladder(reduced, seed):
            with suppress(Misread, OverflowError):
                return exact_stage(reduced, reading, radii)
    raise Undecided(f"the path method certified no equilibrium from {STARTS} starts")


_libraries = cache(ThreadpoolController)  # finding them takes longer than a small solve


def _ladder(reduced: Reduced, seed: int) -> Iterator[Attempt]:
    rungs = (descent.weight_flow, False), (descent.weight_flow, True), (descent.continuation, False)
    for (way, long), start in product(rungs, range(STARTS)):
        # The first path of seed 0 is the symmetric one, which treats equal items equally.
        rng = np.random.default_rng([abs(seed), start]) if seed or start else None
        try:
            market = Smoothed.of(reduced, rng, long)
        except OverflowError:
            continue
        yield from (_long_attempts if long else _attempts)(market, way(market))


def _attempts(market: Smoothed, path: Iterator[Point]) -> Iterator[Attempt]:
    # Round numbers far from the search's are worth a try where a person reads them all.
    radii = _RADII if market.regrets.size <= 400 else _RADII[2:]
    tried = set()
    for reading in _readings_along(market, path):
        if reading not in tried:
            tried.add(reading)
            yield reading, radii


def _long_attempts(market: Smoothed, path: Iterator[Point]) -> Iterator[Attempt]:
    """Values such as 0.1/0.3 and 1/3 differ too little for doubles to tell which one binds."""
    for tau in _LONG_TAUS:
        if (point := next((point for point in path if point.tau < tau), None)) is None:
            return
        point = descent.polish(market, point)
        for reading in dict.fromkeys(readings(market, point, rates(market, point))):
            yield reading, (tau**0.6,)


def _readings_along(market: Smoothed, path: Iterator[Point]) -> Iterator[Reading]:
    """Of early points whose support is clear, of late ones a decade apart, and of the last one."""
    below, unread = _EARLY_TAU, None
    for point in path:
        unread = point
        if point.tau < below:
            below, point = point.tau / 6, descent.polish(market, point)
            if is_clear(rate := rates(market, point)) or point.tau < _LATE_TAU:
                unread = None
                yield from readings(market, point, rate)
    if unread is not None and unread.tau < 1e-3:
        point = descent.polish(market, unread)
        yield from readings(market, point, rates(market, point))
