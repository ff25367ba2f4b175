"""Ways down from a large τ to a small one. Each yields nearly solved points as τ falls.

The path of solutions can *fold*: it turns back towards a larger τ for a while. The weight flow
jumps over a fold. It holds τ still, keeps every column clearing, and lets each λ drift by

    d log λ / d time = 1 − spending / b,

so that a type who underspends cares more for value and less for price. When everyone's spending
has settled, τ is halved. Continuation follows a fold instead, so it needs no stable equilibrium.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import Array, is_long
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.shortlist import Shortlist
from exactmarket.solvers.path.smoothing import Iterate, Smoothed, overspending

FIRST_TAU = 20.0  # times the largest budget; values then hardly matter, and the solution is unique
LAST_TAU, LAST_LONG_TAU = 1e-12, 1e-70  # below these, rounding drowns a step
PATIENCE = 4000  # Newton steps without a fall of τ, after which a descent gives up
NEWTON_STEPS = 12  # allowed for solving one system of equations
CENTRING_STEPS = 100  # allowed for reaching the first solution from a start that does not clear
POLISHED = 1e-2  # after a step this small, relative to each unknown, the error is negligible

# The *pace* is the time that one step of the weight flow covers.
LEAST_PACE = 1e-12  # below it, the flow is stuck
MOST_PACE = 1e8  # or 1/τ if that is more; the step is then Newton's own
QUICKER, MUCH_QUICKER, MUCH_SLOWER = 1.5, 2.25, 4  # factors by which the pace changes
EASY_STEPS = 4  # an implicit step that takes fewer Newton steps than this was too timid
SETTLED_FACTOR, SETTLED_POWER = 10, 0.7  # budgets may be missed by 10·τ or by τ^0.7

DENSE_THRIFT = 0.01  # the ε of the brisk flow, unless lists are short
GOOD_REACH, POOR_REACH = 0.5, 0.15  # parts of a step taken, above and below which the pace changes
BRISK_PATIENCE = 600  # steps at one τ; by then another start is the better bet
LEAST_BRISK_PACE = 0.3  # at this pace, whatever still cuts a step short is not λ
FRESH_PACE = 0.1  # over τ: the least pace with which a new τ begins
SATIATED_FACTOR = 2  # times √τ: who leaves over a larger part of her budget is clearly satiated
RESTLESS_STEPS = 20  # at one τ; after these, the relative change of each λ is bounded,
LONGEST_JUMP, SHORTEST_JUMP = 2, 0.5  # at first by the one, and in the end by the other

# Lengths along the path are in log τ and the mean log λ.
FIRST_ARC, LONGEST_ARC, SHORTEST_ARC = 0.5, 0.6, 1e-10
CORRECTIONS, CORRECTED = 6, 1e-3  # Newton steps back to the path, and the size of the last
STRAIGHT = 0.8  # the least squared cosine of a turn; a sharper one may be a jump to another stretch
HIGHEST_RISE = 1e3  # a path whose τ rises this many times above the first is lost
PROGRESS = 0.9  # τ has fallen once it is this part of the lowest so far


@dataclass(frozen=True)
class Station:
    """A point on the way down, and the market that it nearly solves."""

    market: Smoothed
    point: Iterate


def polish(market: Smoothed, point: Iterate) -> Iterate:
    """The solution at the point's τ if Newton's method finds it, and else the point."""
    closer = point
    for _ in range(NEWTON_STEPS):
        tick()
        step = Jacobian(market, closer, point.tau).step()
        size, (closer, _) = _size(closer, step), closer.advanced(step)
        if size < POLISHED:
            return closer
    return point


def _size(point: Iterate, step: Iterate) -> float:
    """The largest relative change of a share or a weight."""
    changes = np.abs(step.shares / point.shares).max(), np.abs(step.lam / point.lam).max()
    return float(np.max(changes))


def _start(market: Smoothed) -> Iterate:
    """The solution at the first τ. With bars or limits, clear the market first, at fixed λ."""
    richest = max(1.0, float(market.layout.budgets.max()))
    point = Iterate.first(market, FIRST_TAU * richest / market.thrift)
    for _ in range(0 if market.layout.is_rectangle else CENTRING_STEPS):
        tick()
        step = Jacobian(market, point, point.tau, drag=point.tau / LEAST_PACE).step()
        size, (point, _) = _size(point, step), point.advanced(step)
        if size < POLISHED:
            break
    return polish(market, point)


def _worst_miss(market: Smoothed, point: Iterate) -> float:
    """By what part of her budget the type who is furthest from spending it misses."""
    missed = overspending(market, point.lam, point.t, point.shares, point.tau)
    return float(np.abs(missed / market.layout.budgets).max())


def _tolerance(market: Smoothed, tau: float) -> float:
    """The miss at which spending has settled. In the end it falls more slowly than τ."""
    blur = tau * market.thrift**0.5
    return float(max(SETTLED_FACTOR * blur, blur**SETTLED_POWER))


def weight_flow(market: Smoothed) -> Iterator[Station]:
    """Integrate the flow by implicit Euler steps, each solved by Newton's method."""
    budgets = market.layout.budgets
    point, pace, waited = _start(market), 1.0, 0
    tau, last_tau = point.tau, LAST_LONG_TAU if is_long(budgets) else LAST_TAU
    while tau > last_tau and waited < PATIENCE and pace > LEAST_PACE:
        drag = budgets / (pace * point.lam)
        after, used, solved = point, 0, False
        while not solved and used < NEWTON_STEPS:
            tick(f"search: τ = {tau:.1e}")
            step = Jacobian(market, after, tau, drag).step(pull=drag * (after.lam - point.lam))
            after, solved = after.advanced(step)
            used += 1
        waited += used
        if not solved:
            pace /= MUCH_SLOWER
            continue
        point = after
        if used < EASY_STEPS:
            pace *= MUCH_QUICKER if used == 1 else QUICKER
        elif used > EASY_STEPS:
            pace /= QUICKER
        pace = min(pace, max(MOST_PACE, 1 / tau))
        if _worst_miss(market, point) < _tolerance(market, tau):
            yield Station(market, point)
            tau, waited = tau / 2, 0


def brisk_flow(market: Smoothed) -> Iterator[Station]:
    """The weight flow for large markets: one Newton step for each step in time, on a shortlist.

    Where everyone has many good choices, prices differ by very little. With a thrift of 1, the
    money left over would hide that until τ is so small that each change of a bundle costs a step.
    """
    if not market.layout.has_short_lists:
        market = replace(market, thrift=DENSE_THRIFT)
    shortlist = Shortlist(market)
    point, pace, waited = _start(market), 1.0, 0
    tau = point.tau
    while tau > LAST_TAU and waited < BRISK_PATIENCE:
        tick(f"search: τ = {tau:.1e}")
        market, waited = shortlist.market, waited + 1
        step = Jacobian(market, point, tau, _brisk_drag(market, point, pace)).step()
        if not np.isfinite(step.shares).all():
            return
        after, reach = point.leapt(step, market.layout)
        if shortlist.misses(after):
            point = shortlist.widened(point, after)
            continue
        point = replace(after, tau=tau)
        miss = _worst_miss(market, point)
        if reach > GOOD_REACH:
            pace *= MUCH_QUICKER if reach == 1 else QUICKER
        elif reach < POOR_REACH:
            pace /= QUICKER
        if waited > RESTLESS_STEPS and miss:
            # Some λ may be jumping to and fro. It moves by about pace × miss, so bound that.
            pace = min(pace, max(LONGEST_JUMP * RESTLESS_STEPS / waited, SHORTEST_JUMP) / miss)
        pace = min(max(pace, LEAST_BRISK_PACE), max(MOST_PACE, 1 / tau))
        if reach > GOOD_REACH and miss < _tolerance(market, tau):
            yield Station(market, point)
            point = shortlist.renewed(point)
            tau, waited, pace = tau / 2, 0, max(pace, FRESH_PACE / tau)


def _brisk_drag(market: Smoothed, point: Iterate, pace: float) -> Array:
    """Next to none for a type who is clearly satiated: her λ must double whenever τ is halved."""
    budgets = market.layout.budgets
    left_over = market.thrift * point.tau * point.lam / budgets
    satiation = left_over / (SATIATED_FACTOR * point.tau**0.5)
    return np.asarray(budgets / (pace * point.lam * (1 + satiation**4)))


def continuation(market: Smoothed) -> Iterator[Station]:
    """Follow the path by its arclength, through folds where τ rises for a while."""
    point = _start(market)
    heading = _unit(point, Jacobian(market, point, point.tau).tangent(), -1)
    arc, highest, lowest, waited = FIRST_ARC, HIGHEST_RISE * point.tau, point.tau, 0
    while LAST_TAU < point.tau < highest and waited < PATIENCE and arc > SHORTEST_ARC:
        tick(f"search: τ = {point.tau:.1e}")
        waited += 1
        after = _corrected(market, point, heading, arc)
        if after is None:
            arc /= 2
            continue
        tangent = _unit(after, Jacobian(market, after, after.tau).tangent(), 1)
        turn = _dot(point, tangent, heading)
        if not turn**2 > STRAIGHT * _dot(point, tangent, tangent):
            arc /= 2
            continue
        point, heading = after, _unit(after, tangent, np.sign(turn))
        arc = min(QUICKER * arc, LONGEST_ARC)
        if point.tau < PROGRESS * lowest:
            lowest, waited = point.tau, 0
            yield Station(market, point)


def _corrected(market: Smoothed, start: Iterate, heading: Iterate, arc: float) -> Iterate | None:
    """Go along the heading, and then back to the path on the hyperplane across it."""
    point, whole = start.advanced(heading.times(arc))
    for _ in range(CORRECTIONS):
        if not (whole and point.tau > 0):
            break
        jacobian = Jacobian(market, point, point.tau)
        step, along = jacobian.step(), jacobian.tangent()
        step = step.plus(along, -_dot(start, step, heading) / _dot(start, along, heading))
        size, (point, whole) = _size(point, step), point.advanced(step)
        if size < CORRECTED:
            return point
    return None


def _dot(at: Iterate, a: Iterate, b: Iterate) -> float:
    """The inner product of two changes. A NumPy float, so that dividing by 0 does not raise."""
    return np.float64(np.mean(a.lam * b.lam / at.lam**2) + a.tau * b.tau / at.tau**2)


def _unit(at: Iterate, step: Iterate, direction: float) -> Iterate:
    return step.times(direction / np.sqrt(_dot(at, step, step)))
