"""Follow paths in floating point, and hand their ends to the exact stage until one certifies."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib import import_module
from itertools import islice

import numpy as np
from threadpoolctl import ThreadpoolController

from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Undecided
from exactmarket.market.noise import agent_with_near_tie
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import Array, is_long, long_precision
from exactmarket.solvers.exact.stage import exact_stage
from exactmarket.solvers.exact.support import Approximation, SupportFailed
from exactmarket.solvers.path import descent, linearised, near_ties
from exactmarket.solvers.path.approximation import approximation
from exactmarket.solvers.path.at_cutoffs import at_cutoffs
from exactmarket.solvers.path.buyers import relaxation
from exactmarket.solvers.path.descent import Descent, PathPoint
from exactmarket.solvers.path.layout import Layout, lay_out
from exactmarket.solvers.path.pool_shares import RelaxedTooFar
from exactmarket.solvers.path.price_system import FEW_COLUMNS
from exactmarket.solvers.path.smoothing import Smoothed
from exactmarket.solvers.path.support_guesses import guesses, is_clear, rates

STARTS = 4  # choices of barrier weights with which each descent is tried
RELAXED_ATTEMPTS = 3  # supports tried with a relaxed pool; then its rules seem to matter
SMALL_CELLS = 400  # a person may read every number of a market this small
LINEARISED_CELLS = 400  # beyond this, the linearised tâtonnement goes first
LARGE_CELLS = 2500  # up to here long floats are cheap, and only many columns need SciPy
MOST_LONG_PRODUCTS = 2 * 10**7  # in a step; more long floats than this take many seconds

# How far the exact stage may move a price that the support leaves free, to make it a round number.
WIDE_RADII, NARROW_RADII = (3e-2, 1e-3), (1e-5, 1e-8)
LONG_RADIUS_POWER = 0.6  # in long floats the radius is this power of τ

EARLY_TAU = 1e-5  # from here on, a point's support is tried if it is clear
LATE_TAU = 3e-8  # from here on, it is tried in any case
LARGE_COLUMNS = 200  # with so many, prices differ by little, and a try is dear
LARGE_LATE_TAU = 1e-10  # so late points begin here,
LARGE_EARLY_GUESSES = 2  # and only so many guesses are tried at an earlier one
GUESS_GAP = 6  # τ falls by more than this factor between two looks
USABLE_TAU = 1e-3  # a descent that ends below this has its last point tried
LONG_TAUS = (1e-19, 1e-24, 1e-32, 1e-42, 1e-54, 1e-68)  # where a descent in long floats is tried

Start = tuple[Descent, Layout, int]


@dataclass(frozen=True)
class Attempt:
    """What the exact stage is asked to certify."""

    reduced: Reduced  # with priorities, the market at some cut-offs
    approximation: Approximation
    radii: Sequence[float]


def solve(
    reduced: Reduced, seed: int = 0, *, simplest: bool = False, most_descents: int | None = None
) -> Certificate:
    """A certified equilibrium, or Undecided once every start has failed.

    With `simplest`, the exact stage seeks the simplest form of the numbers at any size.
    """
    # One thread rounds the same way on every run.
    columns = len(reduced.capacities)
    most_without_scipy = LARGE_CELLS if columns < FEW_COLUMNS else LINEARISED_CELLS
    libraries = _libraries(len(reduced.masses) * columns > most_without_scipy)
    with libraries.limit(limits=1, user_api="blas"), np.errstate(all="ignore"), long_precision():
        for attempt in attempts(reduced, seed, most_descents):
            with suppress(SupportFailed, OverflowError):
                near, radii = attempt.approximation, attempt.radii
                return exact_stage(attempt.reduced, near, radii, simplest=simplest)
    raise Undecided(f"the path method certified no equilibrium from {STARTS} starts")


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """Those of linear algebra. Finding them takes longer than a small solve."""
    if with_scipy:
        import_module("scipy.linalg")  # it brings its own, which must be loaded to be found
    return ThreadpoolController()


def attempts(reduced: Reduced, seed: int, most_descents: int | None = None) -> Iterator[Attempt]:
    """Everything that is tried, in order. The search goes on only when more is asked for."""
    cells = len(reduced.masses) * len(reduced.capacities)
    radii = (*WIDE_RADII, *NARROW_RADII) if cells <= SMALL_CELLS else NARROW_RADII
    _, relaxed_types = relaxation(reduced)
    if relaxed_types:
        with suppress(RelaxedTooFar, OverflowError):
            path = linearised.linearised_tatonnement(_smoothed(lay_out(reduced, relax=True), seed))
            yield from islice(_attempts(reduced, path, radii), RELAXED_ATTEMPTS)
    can_pass_near_ties = cells <= LARGE_CELLS and not reduced.classes
    for number, (descend, layout, start) in enumerate(islice(_schedule(reduced), most_descents)):
        path = descend(_smoothed(layout, seed, start))
        if is_long(layout.regrets):
            yield from _long_attempts(reduced, path)
        elif number == 0 and can_pass_near_ties and near_ties.has_near_tie(layout):
            # The descent through near-ties comes next, and costs less than more wrong guesses.
            yield from islice(_attempts(reduced, path, radii, only_clear=True), 1)
        else:
            yield from _attempts(reduced, path, radii)


def _smoothed(layout: Layout, seed: int, start: int = 0) -> Smoothed:
    """The first path of seed 0 is the symmetric one, which treats equal items equally."""
    return Smoothed.of(layout, np.random.default_rng([abs(seed), start]) if seed or start else None)


def _schedule(reduced: Reduced) -> Iterator[Start]:
    """Each descent, with its layout and the number of its start."""
    types, columns = len(reduced.masses), len(reduced.capacities)
    cells = types * columns

    def starts(descend: Descent, layout: Layout | None) -> list[Start]:
        return [(descend, layout, start) for start in range(STARTS)] if layout else []

    short = None
    with suppress(OverflowError):
        short = lay_out(reduced)
    in_doubles = starts(descent.tatonnement, short)
    if cells > LINEARISED_CELLS:
        in_doubles = starts(linearised.linearised_tatonnement, short) + in_doubles
    yield from in_doubles[:1]

    may_be_long = cells * min(types, columns) <= MOST_LONG_PRODUCTS
    long = lay_out(reduced, long=True) if may_be_long else None
    in_both: list[Start] = []  # these begin in doubles and end in long floats
    early = 0  # so many of them go first, where another start in doubles is likely to fail too
    if short and long and not reduced.classes:
        noises = near_ties.noise_in(long)
        # Magnified noise makes many folds, which the linearised tâtonnement passes sooner.
        quick = partial(linearised.linearised_tatonnement, all_pairs=True)
        for start in range(STARTS):
            descend: Descent = descent.tatonnement if start else quick
            through = partial(near_ties.through_near_ties, descend, short, noises)
            in_both.append((through, long, start))
        if noises.any():
            early = STARTS
        elif agent_with_near_tie(reduced.market, range(len(reduced.type_of))) is not None:
            early = 1
    yield from in_both[:early]
    yield from in_doubles[1:]
    yield from in_both[early : early + 1]
    yield from starts(descent.tatonnement, long)
    if not reduced.classes:  # their factors change in steps, which continuation cannot follow
        yield from starts(descent.continuation, short)


def _attempts(
    reduced: Reduced, path: Iterator[PathPoint], radii: Sequence[float], only_clear: bool = False
) -> Iterator[Attempt]:
    tried: set[tuple[tuple[int, ...], Approximation]] = set()
    is_large = len(reduced.capacities) >= LARGE_COLUMNS
    late = LARGE_LATE_TAU if is_large else LATE_TAU
    for at, rate, is_late in _worth_guessing(path, late):
        if only_clear and not is_clear(rate):
            continue
        if reduced.market.has_entitlements:
            tried.clear()  # their points lie further from the limit, so a nearer one may succeed
        most = LARGE_EARLY_GUESSES if is_large and not is_late else None
        for attempt in islice(_guessed(reduced, at, rate, radii), most):
            if (key := (attempt.reduced.cutoffs, attempt.approximation)) not in tried:
                tried.add(key)
                yield attempt


def _worth_guessing(
    path: Iterator[PathPoint], late: float
) -> Iterator[tuple[PathPoint, Array, bool]]:
    """Early points whose support is clear, late ones about a decade apart, and the last one.

    Each comes with its rates, and with whether it is late or the last.
    """
    next_look, unused = EARLY_TAU, None
    for at in path:
        unused, tau = at, at.point.tau
        if tau < next_look:
            next_look = tau / GUESS_GAP
            polished, rate = _with_rates(at)
            if is_clear(rate) or tau < late:
                unused = None
                yield polished, rate, tau < late
    if unused is not None and unused.point.tau < USABLE_TAU:
        yield *_with_rates(unused), True


def _long_attempts(reduced: Reduced, path: Iterator[PathPoint]) -> Iterator[Attempt]:
    """The guesses at the first point below each of `LONG_TAUS`.

    A descent through noise begins with a point in doubles (`near_ties.py`), which gets one guess.
    """
    taus = list(LONG_TAUS)
    for at in path:
        if not is_long(at.point.lam):  # its noise is magnified, which seldom changes the support
            yield from islice(_guessed(reduced, *_with_rates(at), NARROW_RADII[:1]), 1)
        elif at.point.tau < taus[0]:
            yield from _guessed(reduced, *_with_rates(at), (taus.pop(0) ** LONG_RADIUS_POWER,))
            if not taus:
                return


def _with_rates(at: PathPoint) -> tuple[PathPoint, Array]:
    point, jacobian = descent.polish_with_jacobian(at.market, at.point)
    return PathPoint(at.market, point), rates(jacobian)


def _guessed(
    reduced: Reduced, at: PathPoint, rate: Array, radii: Sequence[float]
) -> Iterator[Attempt]:
    for guess in guesses(at.market, at.point, rate):
        tick("search: reading the support")
        if reduced.classes:
            yield Attempt(*at_cutoffs(reduced, at.market, at.point, guess), radii)
        else:
            yield Attempt(reduced, approximation(reduced, at.market.layout, at.point, guess), radii)
