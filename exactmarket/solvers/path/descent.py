"""Two ways to descend from a large τ to a small one. Each yields nearly solved points.

The path of solutions can *fold*: it turns back towards a larger τ for a while. *Tâtonnement* jumps
over a fold. It holds τ still, keeps every column clearing, and adjusts each λ by

    d log λ / d time = 1 − spending / b,

so that a type who underspends cares more for value and less for price. When every budget nearly
holds, τ is halved; in long floats it may fall much further (`power_laws.py`).
An implicit Euler step in time is a Newton step with a damping term on λ, which
fades as the time step grows; this is known as pseudo-transient continuation.

Arclength *continuation* follows a fold instead, so it needs no stable equilibrium.
`linearised.py` has the tâtonnement for large markets.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import is_long
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.power_laws import PowerLaws
from exactmarket.solvers.path.smoothing import (
    Iterate,
    Smoothed,
    at_tau,
    budget_errors,
    excess_demand,
    incomes,
)

FIRST_TAU = 20.0  # times the largest budget; values then hardly matter, and the solution is unique
LAST_TAU, LAST_LONG_TAU = 1e-12, 1e-70  # below these, rounding drowns a step
MOST_STALLED_STEPS = 4000  # Newton steps without a fall of τ, after which a descent gives up
NEWTON_STEPS = 12  # allowed for solving one system of equations
CENTRING_STEPS = 100  # allowed for reaching the first solution from a start that does not clear
POLISHED = 1e-2  # after a step this small, relative to each unknown, the error is negligible

# Tâtonnement
LEAST_TIME_STEP = 1e-12  # below it, the descent is stuck
MOST_TIME_STEP = 1e8  # or 1/τ if that is more; the step is then Newton's own
GROWTH, FAST_GROWTH, BACKTRACK = 1.5, 2.25, 4  # factors by which the time step changes
EASY_STEPS = 4  # the time step grows if it took fewer Newton steps than this
FIRST_TIME_STEP = 0.1  # over τ: one with which a step is about Newton's own
TOLERANCE_FACTOR, TOLERANCE_POWER = 10, 0.7  # budgets may be missed by 10·τ or by τ^0.7

# Continuation. Lengths along the path are in log τ and the mean log λ.
FIRST_ARC, LONGEST_ARC, SHORTEST_ARC = 0.5, 0.6, 1e-10
CORRECTIONS, CORRECTED = 6, 1e-3  # Newton steps back to the path, and the size of the last
LEAST_SQUARED_COSINE = 0.8  # of a turn; a sharper one may be a jump to another stretch
HIGHEST_RISE = 1e3  # a path whose τ rises this many times above the first is lost
PROGRESS = 0.9  # τ has fallen once it is this part of the lowest so far


@dataclass(frozen=True)
class PathPoint:
    """A point on the way down, and the market that it nearly solves."""

    market: Smoothed
    point: Iterate


Descent = Callable[[Smoothed], Iterator[PathPoint]]


def polish(market: Smoothed, point: Iterate) -> Iterate:
    """The solution at the point's τ if Newton's method finds it, and else the point."""
    closer, jacobian = _newton(market, point, NEWTON_STEPS, damping=0)
    return point if jacobian is None else closer


def polish_with_jacobian(market: Smoothed, point: Iterate) -> tuple[Iterate, Jacobian]:
    """As `polish`, with the Jacobian there, or at a point that is very near."""
    closer, jacobian = _newton(market, point, NEWTON_STEPS, damping=0)
    return (closer, jacobian) if jacobian else (point, Jacobian(market, point, point.tau))


def _newton(
    market: Smoothed, point: Iterate, steps: int, damping: float
) -> tuple[Iterate, Jacobian | None]:
    """The last point; and the last step's Jacobian, if they converged."""
    for _ in range(steps):
        tick()
        jacobian = Jacobian(market, point, point.tau, damping)
        step = jacobian.step()
        size, (point, _) = _size(point, step), point.advanced(step)
        if size < POLISHED:
            return point, jacobian
    return point, None


def _size(point: Iterate, step: Iterate) -> float:
    """The largest relative change of a share or a λ."""
    changes = np.abs(step.shares / point.shares).max(), np.abs(step.lam / point.lam).max()
    return float(np.max(changes))


def first_solution(market: Smoothed) -> tuple[Smoothed, Iterate]:
    """The solution at the first τ. With bars or limits, clear the market first, at fixed λ."""
    richest = max(1.0, float(market.layout.budgets.max()))
    point = Iterate.first(market, FIRST_TAU * richest / market.budget_barrier)
    market, point = at_tau(market, point, point.tau)
    if not market.layout.is_rectangle:
        point, _ = _newton(market, point, CENTRING_STEPS, point.tau / LEAST_TIME_STEP)
    return market, polish(market, point)


def budget_error(market: Smoothed, point: Iterate) -> float:
    """By what part of her income the type who is furthest from spending it misses.

    With priorities, a step may also leave a column short of clearing, and that counts too.
    """
    errors = budget_errors(market, point)
    if market.tariff is not None:
        errors = np.append(errors, excess_demand(market, point) / market.layout.capacities)
    return float(np.abs(errors).max())


def tolerance(market: Smoothed, tau: float) -> float:
    """The budget error that is accepted. In the end it falls more slowly than τ."""
    scaled_tau = tau * market.budget_barrier**0.5
    return float(max(TOLERANCE_FACTOR * scaled_tau, scaled_tau**TOLERANCE_POWER))


def tatonnement(market: Smoothed) -> Iterator[PathPoint]:
    """Integrate the adjustment of λ by implicit Euler steps, each solved by Newton's method."""
    yield from tatonnement_from(
        *first_solution(market), time_step=1.0, first_steps=MOST_STALLED_STEPS
    )


def tatonnement_from(
    market: Smoothed, point: Iterate, time_step: float, first_steps: int
) -> Iterator[PathPoint]:
    """It gives up unless the first point takes at most `first_steps` Newton steps."""
    stalled = MOST_STALLED_STEPS - first_steps
    tau, last_tau = point.tau, LAST_LONG_TAU if is_long(point.lam) else LAST_TAU
    before = None  # the last point, where steps are dear enough to extrapolate from it
    while tau > last_tau and stalled < MOST_STALLED_STEPS and time_step > LEAST_TIME_STEP:
        damping = incomes(market, point) / (time_step * point.lam)
        after, used, solved = point, 0, False
        while not solved and used < NEWTON_STEPS:
            tick(f"search: τ = {tau:.1e}")
            step = Jacobian(market, after, tau, damping).step(damping * (after.lam - point.lam))
            after, solved = after.advanced(step)
            used += 1
        stalled += used
        if not solved:
            time_step /= BACKTRACK
            continue
        point = after
        if used < EASY_STEPS:
            time_step *= FAST_GROWTH if used == 1 else GROWTH
        elif used > EASY_STEPS:
            time_step /= GROWTH
        time_step = min(time_step, max(MOST_TIME_STEP, 1 / tau))
        if budget_error(market, point) < tolerance(market, tau):
            yield PathPoint(market, point)
            laws = PowerLaws.between(before, point) if before else None
            stalled = 0
            if is_long(point.lam) and market.tariff is None:
                before = point
            if laws and (fall := laws.safe_fall) and tau / fall > last_tau:
                point = laws.extrapolated(market, point, fall)
                tau, time_step = point.tau, time_step * fall
            else:
                tau /= 2
                market, point = at_tau(market, point, tau)


def continuation(market: Smoothed) -> Iterator[PathPoint]:
    """Follow the path by its arclength, through folds where τ rises for a while."""
    market, point = first_solution(market)
    direction = _unit(point, Jacobian(market, point, point.tau).tangent(), -1)
    arc, highest, lowest, stalled = FIRST_ARC, HIGHEST_RISE * point.tau, point.tau, 0
    while LAST_TAU < point.tau < highest and stalled < MOST_STALLED_STEPS and arc > SHORTEST_ARC:
        tick(f"search: τ = {point.tau:.1e}")
        stalled += 1
        after = _corrected(market, point, direction, arc)
        if after is None:
            arc /= 2
            continue
        tangent = _unit(after, Jacobian(market, after, after.tau).tangent(), 1)
        turn = _dot(point, tangent, direction)
        if not turn**2 > LEAST_SQUARED_COSINE * _dot(point, tangent, tangent):
            arc /= 2
            continue
        point, direction = after, _unit(after, tangent, np.sign(turn))
        arc = min(GROWTH * arc, LONGEST_ARC)
        if point.tau < PROGRESS * lowest:
            lowest, stalled = point.tau, 0
            yield PathPoint(market, point)


def _corrected(market: Smoothed, start: Iterate, direction: Iterate, arc: float) -> Iterate | None:
    """Predict along the direction, and correct back to the path on the hyperplane across it."""
    point, whole = start.advanced(direction.times(arc))
    for _ in range(CORRECTIONS):
        if not (whole and point.tau > 0):
            break
        jacobian = Jacobian(market, point, point.tau)
        step, along = jacobian.step(), jacobian.tangent()
        step = step.plus(along, -_dot(start, step, direction) / _dot(start, along, direction))
        size, (point, whole) = _size(point, step), point.advanced(step)
        if size < CORRECTED:
            return point
    return None


def _dot(at: Iterate, a: Iterate, b: Iterate) -> float:
    """The inner product of two changes. A NumPy float, so that dividing by 0 does not raise."""
    return np.float64(np.mean(a.lam * b.lam / at.lam**2) + a.tau * b.tau / at.tau**2)


def _unit(at: Iterate, step: Iterate, sign: float) -> Iterate:
    return step.times(sign / np.sqrt(_dot(at, step, step)))
