"""Two ways down from a large τ to a small one. Both yield solved points as τ falls.

The weight flow jumps over folds of the path. Continuation follows them, so it does not need the
equilibrium to be stable.
"""

from collections.abc import Iterator

import numpy as np

from exactmarket.limits import tick
from exactmarket.solvers.path.smoothing import Array, Point, Smoothed, Step

FIRST_TAU = 20.0
LAST_TAU = 1e-11
_SETTLED = 2e-3
_PATIENCE = 3000


def _start(market: Smoothed) -> Point | None:
    tau = FIRST_TAU * max(1.0, market.budgets.max())
    point = Point(market, np.zeros(len(market.capacities)), np.log(market.budgets / tau), tau)
    return _newton(point, 1e-8, steps=50)[0]


def _newton(
    point: Point, tolerance: float, steps: int, anchor: Array | None = None, drag: float = 0.0
) -> tuple[Point | None, int]:
    """Damped Newton at fixed τ. With an anchor it solves one implicit Euler step of the flow."""
    resistance = drag * point.market.budgets

    def overspend(at: Point) -> Array:
        moved: Array | float = 0.0 if anchor is None else at.log_lam - anchor
        return np.asarray(at.overspend + resistance * moved)

    error = point.error(overspend(point))
    for used in range(steps + 1):
        tick()
        if error < tolerance:
            return point, used
        if used == steps:
            break
        step = point.jacobian.cancel(point.excess, overspend(point), resistance)
        length = 1 / max(1.0, -step.log_lam.min() / 0.8)
        for _ in range(6):
            trial = point.moved(step, length)
            if (lower := trial.error(overspend(trial))) < error:
                break
            length /= 3
        else:
            break
        point, error = trial, lower
    return None, steps


def polish(point: Point) -> Point:
    """The point solved as closely as rounding allows, or as it was."""
    for tolerance in (1e-4, 1e-6, 1e-8, 1e-10):
        closer, _ = _newton(point, tolerance, steps=8)
        if closer is None:
            break
        point = closer
    return point


def weight_flow(market: Smoothed) -> Iterator[Point]:
    """Integrate d(log λ)/ds = b − p·x − τλ with all items clearing, and lower τ once it settles."""
    point = _start(market)
    pace, drop = 1.0, 1.0
    waited = 0
    while point is not None and point.tau > LAST_TAU and waited < _PATIENCE and pace > 1e-12:
        tick(f"search: τ = {point.tau:.1e}")
        waited += 1
        error = point.error()
        if error < _SETTLED:
            yield point
            guess = point.moved(point.jacobian.tangent(market.budgets / pace), np.expm1(-drop))
            after, used = _newton(guess, _SETTLED / 4, 8, guess.log_lam, 1 / pace)
            if after is None:
                drop, pace = drop / 2, pace / 4
            else:
                point, waited = after, 0
                drop = min(drop * (1.5 if used <= 4 else 1.0), 1.5)
        else:
            after, used = _newton(point, min(error / 8, 1e-2), 8, point.log_lam, 1 / pace)
            if after is None:
                pace /= 4
            else:
                point, pace = after, min(pace * (3 if used <= 3 else 1.3), 1e8)


def continuation(market: Smoothed) -> Iterator[Point]:
    """Follow the path by its arclength, through folds where τ rises for a while."""
    point = _start(market)
    if point is None:
        return
    heading = _unit(point.jacobian.tangent(), -1)
    length, lowest = 0.5, point.tau
    for _ in range(10 * _PATIENCE):
        tick(f"search: τ = {point.tau:.1e}")
        after, used = _correct(point.moved(heading, length), heading)
        tangent = heading if after is None else _unit(after.jacobian.tangent(), 1)
        turn = _dot(tangent, heading)
        # A sharp turn may be a jump to another stretch of the path.
        if after is None or not abs(turn) > 0.9:
            length /= 2
        else:
            point, heading = after, _unit(tangent, np.sign(turn))
            length = min(length * (1.6 if used <= 3 else 1.0), 0.8)
            if point.tau < lowest:
                lowest = point.tau
                yield point
        if length < 1e-10 or not LAST_TAU < point.tau < 1e3 * FIRST_TAU * market.budgets.max():
            return


def _correct(point: Point, heading: Step) -> tuple[Point | None, int]:
    """Newton's method on the hyperplane across the heading."""
    before = np.inf
    for used in range(7):
        error = point.error()
        if error < max(1e-8, 1e-13 / point.tau):
            return point, used
        if not error < before:
            break
        step, along = point.jacobian.cancel(point.excess, point.overspend), point.jacobian.tangent()
        point = point.moved(step.plus(along, -_dot(step, heading) / _dot(along, heading)))
        before = error
    return None, 7


def _dot(a: Step, b: Step) -> float:
    mean_lam = a.log_lam @ b.log_lam / len(a.log_lam)
    return np.float64(mean_lam + a.log_tau * b.log_tau)


def _unit(step: Step, direction: float) -> Step:
    return step.plus(step, direction / np.sqrt(_dot(step, step)) - 1)
