"""Tâtonnement for large markets: one Newton step for each time step (see `descent.py`).

After τ is halved, a dozen steps of the whole market bring most types near their budgets. What is
left is mostly a fold among a few columns, which may take hundreds more. Those steps are taken in a
neighbourhood (`neighbourhood.py`), where they cost a small part as much.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path import descent
from exactmarket.solvers.path.descent import BACKTRACK, FAST_GROWTH, GROWTH, PathPoint
from exactmarket.solvers.path.neighbourhood import Neighbourhood
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.smoothing import Iterate, Smoothed, at_tau, incomes, unspent
from exactmarket.solvers.path.working_set import WorkingSet

DENSE_BUDGET_BARRIER = 0.01  # the greatest ε, unless lists are short
GREATEST_EASY_FALL = 8  # τ falls by up to this factor while one whole step is enough
MOST_STEPS = 600  # of the whole market at one τ; by then another start is the better bet
MOST_LOCAL_STEPS = 100  # in one neighbourhood; by then the prices around it should answer
FEW_ENTRIES = 2500  # up to here, a step of the whole market costs little more than a local one
FIRST_STEPS = 3  # at one τ; so many serve the whole market in any case
REPRICING_STEPS = 10  # at one τ; after these, marginal classes are chosen again
CLIPPED_ROWS, LOCALLY_CLIPPED_ROWS = 0.7, 0.2  # cheap steps can afford to be short
LONG_STEP, SHORT_STEP = 0.5, 0.15  # step lengths above and below which the time step changes
SHORT_TIME_STEP = 0.3  # at this one, whatever still cuts a step short is not λ
SATIATED_FACTOR = 2  # times √τ: who leaves a larger part of her budget unspent is clearly satiated


@dataclass(frozen=True)
class _Progress:
    """What one step achieved."""

    point: Iterate
    price_changes: Array  # that the whole step asked for
    length: float  # the part of it that was taken
    is_settled: bool  # whether it was a long one, after which the budgets nearly hold
    time_step: float  # for the next one


def linearised_tatonnement(market: Smoothed, all_pairs: bool = False) -> Iterator[PathPoint]:
    """The descent, on a working set unless it is to follow `all_pairs`.

    Where everyone has m good choices, prices differ by about 1/m. With ε = 1, the unspent money
    would hide that until τ is so small that each change of a bundle costs a step. With priorities,
    ε stays 1, so that no λ grows faster than the charges of closed columns.
    """
    layout = market.layout
    if not layout.has_short_lists and layout.classes is None:
        market = replace(
            market, budget_barrier=min(DENSE_BUDGET_BARRIER, 1 / len(layout.capacities))
        )
    (market, point), time_step, steps = descent.first_solution(market), 1.0, 0
    working_set, tau, fall = WorkingSet(market), point.tau, 2
    while tau > descent.LAST_TAU and steps < MOST_STEPS:
        market, steps = working_set.market, steps + 1
        progress = _step(market, point, tau, time_step, CLIPPED_ROWS)
        if progress is None:
            return
        if working_set.misses(progress.point):
            point = working_set.widened(point, progress.point)
            continue
        point, time_step = progress.point, progress.time_step
        if progress.is_settled:
            yield PathPoint(market, point)
            point = point if all_pairs else working_set.renewed(point)
            # The classes' factors change with τ, and cannot take more than a halving at a time.
            was_easy = steps == 1 and progress.length == 1 and market.tariff is None
            fall = min(2 * fall, GREATEST_EASY_FALL) if was_easy else 2
            tau, steps = tau / fall, 0
            time_step = max(time_step, descent.FIRST_TIME_STEP / tau)
        elif steps >= FIRST_STEPS and (after := _settled_locally(market, progress)):
            point = working_set.widened(point, after) if working_set.misses(after) else after
        if steps % REPRICING_STEPS == 0:
            working_set.market, point = at_tau(working_set.market, point, tau)


def _settled_locally(market: Smoothed, last: _Progress) -> Iterate | None:
    """The point after steps around what is unsettled; None if that would save nothing."""
    if len(last.point.slacks) <= FEW_ENTRIES:
        return None
    tau, time_step = last.point.tau, last.time_step
    tolerance = descent.tolerance(market, tau)
    near = Neighbourhood.of(market, last.point, last.price_changes, tolerance)
    if near is None:
        return None
    point = near.start
    for _ in range(MOST_LOCAL_STEPS):
        progress = _step(near.market, point, tau, time_step, LOCALLY_CLIPPED_ROWS)
        if progress is None:
            break
        point, time_step = progress.point, progress.time_step
        if progress.is_settled or near.is_left_at(point):
            break
    return near.in_whole_market(point)


def _step(
    market: Smoothed, point: Iterate, tau: float, time_step: float, clipped_rows: float
) -> _Progress | None:
    """One step towards the solution at τ, or None if there is none to take."""
    while True:
        tick(f"search: τ = {tau:.1e}")
        jacobian = Jacobian(market, point, tau, _damping(market, point, time_step))
        if jacobian.runs_forward():
            break
        time_step /= BACKTRACK
        if time_step < descent.LEAST_TIME_STEP:
            return None
    step = jacobian.step()
    if not np.isfinite(step.shares).all():
        return None
    after, length = point.advanced_with_clipping(step, market.layout, clipped_rows)
    after = replace(after, tau=tau)
    if length > LONG_STEP:
        time_step *= FAST_GROWTH if length == 1 else GROWTH
    elif length < SHORT_STEP:
        time_step /= GROWTH
    time_step = min(max(time_step, SHORT_TIME_STEP), max(descent.MOST_TIME_STEP, 1 / tau))
    is_settled = length > LONG_STEP and (
        descent.budget_error(market, after) < descent.tolerance(market, tau)
    )
    return _Progress(after, step.prices, length, is_settled, time_step)


def _damping(market: Smoothed, point: Iterate, time_step: float) -> Array:
    """Next to none for a type who is clearly satiated: her λ must double whenever τ is halved."""
    satiation = unspent(market, point) / (SATIATED_FACTOR * point.tau**0.5)
    return np.asarray(incomes(market, point) / (time_step * point.lam * (1 + satiation**4)))
