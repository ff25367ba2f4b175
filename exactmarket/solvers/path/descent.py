"""Two ways down from a large τ to a small one. Both yield solved points as τ falls.

The weight flow jumps over folds of the path. Continuation follows them, so it does not need the
equilibrium to be stable.
"""

from collections.abc import Iterator

import numpy as np

from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import is_long
from exactmarket.solvers.path import newton
from exactmarket.solvers.path.smoothing import Point, Smoothed

FIRST_TAU = 20.0
LAST_TAU, LAST_LONG_TAU = 1e-12, 1e-70
_PATIENCE = 4000  # Newton steps without a fall of τ


def _start(market: Smoothed) -> Point:
    return polish(market, Point.first(market, FIRST_TAU * max(1.0, float(market.budgets.max()))))


def _size(point: Point, step: Point) -> float:
    """The largest relative change of a share or a weight."""
    changes = np.abs(step.shares / point.shares).max(), np.abs(step.lam / point.lam).max()
    return float(np.max(changes))


def polish(market: Smoothed, point: Point) -> Point:
    """The solution at the point's τ if Newton's method finds it, and else the point."""
    closer = point
    for _ in range(12):
        tick()
        step = newton.step(market, closer, point.tau)
        size, (closer, _) = _size(closer, step), closer.advanced(step)
        if size < 1e-2:
            return closer
    return point


def weight_flow(market: Smoothed) -> Iterator[Point]:
    """Integrate d(log λ)/ds = 1 − spending/b with all items clearing; halve τ once it settles."""
    point, pace, waited = _start(market), 1.0, 0
    tau, last = point.tau, LAST_LONG_TAU if is_long(market.regrets) else LAST_TAU
    while tau > last and waited < _PATIENCE and pace > 1e-12:
        after, used, reached = point, 0, False
        while not reached and used < 12:
            tick(f"search: τ = {tau:.1e}")
            after, reached = after.advanced(newton.step(market, after, tau, point.lam, 1 / pace))
            used += 1
        waited += used
        if not reached:
            pace /= 4
            continue
        point, pace = (
            after,
            min(max(1e8, 1 / tau), pace * (2.25 if used == 1 else 1.5 ** np.sign(4 - used))),
        )
        if np.abs(point.overspend(market) / market.budgets).max() < max(10 * tau, tau**0.7):
            yield point
            tau, waited = tau / 2, 0


def continuation(market: Smoothed) -> Iterator[Point]:
    """Follow the path by its arclength, through folds where τ rises for a while."""
    point = _start(market)
    heading = _unit(point, newton.tangent(market, point), -1)
    length, highest, lowest, waited = 0.5, 1e3 * point.tau, point.tau, 0
    while LAST_TAU < point.tau < highest and waited < _PATIENCE and length > 1e-10:
        tick(f"search: τ = {point.tau:.1e}")
        waited += 1
        after = _corrected(market, point, heading, length)
        tangent = heading if after is None else _unit(after, newton.tangent(market, after), 1)
        turn = _dot(point, tangent, heading)
        # A sharp turn may be a jump to another stretch of the path.
        if after is None or not turn**2 > 0.8 * _dot(point, tangent, tangent):
            length /= 2
            continue
        point, heading = after, _unit(after, tangent, np.sign(turn))
        length = min(1.5 * length, 0.6)
        if point.tau < 0.9 * lowest:
            lowest, waited = point.tau, 0
            yield point


def _corrected(market: Smoothed, start: Point, heading: Point, length: float) -> Point | None:
    """Go along the heading, and then back to the path on the hyperplane across it."""
    point, whole = start.advanced(heading.plus(heading, length - 1))
    for _ in range(6):
        if not (whole and point.tau > 0):
            break
        step, along = newton.step(market, point, point.tau), newton.tangent(market, point)
        step = step.plus(along, -_dot(start, step, heading) / _dot(start, along, heading))
        size, (point, whole) = _size(point, step), point.advanced(step)
        if size < 1e-3:
            return point
    return None


def _dot(at: Point, a: Point, b: Point) -> float:
    """Lengths are those of log λ, on average, and of log τ."""
    return np.float64(np.mean(a.lam * b.lam / at.lam**2) + a.tau * b.tau / at.tau**2)


def _unit(at: Point, step: Point, direction: float) -> Point:
    return step.plus(step, direction / np.sqrt(_dot(at, step, step)) - 1)
