"""Newton's step for the smoothed market.

With the change of shares dx = aim − x − pull·(dp + w·dλ − dt), the unknowns are dp, dλ and dt.
Whichever side of the market is larger has a diagonal block, and is eliminated.
"""

from dataclasses import dataclass, replace

import numpy as np

from exactmarket.solvers.exact.floats import Array, solve
from exactmarket.solvers.path.smoothing import Point, Smoothed


@dataclass(frozen=True)
class _Linear:
    """Rows, columns and floor sum as they should, and dt − λ·w·dx + slope·dλ + overspend = 0."""

    aim: Array
    pull: Array
    lam: Array
    slope: Array
    overspend: Array  # as it would be with the shares `aim`
    floor_pull: Array
    floor_excess: float


def step(
    market: Smoothed, point: Point, tau: float, anchor: Array | None = None, drag: float = 0.0
) -> Point:
    """Towards the solution at `tau`; not finite if the Jacobian is singular.

    With `drag`, each budget also pays for moving λ from the anchor: an implicit Euler step.
    """
    w = market.regrets
    anchor = point.lam if anchor is None else anchor
    resistance = drag * market.budgets / anchor
    aim, floor_aim = tau * market.barrier / point.slacks, tau * market.capacities / point.prices
    linear = _Linear(
        aim=aim,
        pull=point.shares / point.slacks,
        lam=point.lam,
        slope=tau + resistance - _dots(point.shares, w),
        overspend=replace(point, shares=aim, tau=tau).overspend(market)
        + resistance * (point.lam - anchor),
        floor_pull=point.floor / point.prices,
        floor_excess=floor_aim.sum() - 1,
    )
    types, items = w.shape
    prices, lam, t = (_by_types if 3 * types < items else _by_prices)(market, linear)
    slacks = prices + lam[:, None] * w - t[:, None]
    shares = aim - point.shares - linear.pull * slacks
    floor = floor_aim - point.floor - linear.floor_pull * prices
    return Point(prices, lam, t, slacks, shares, floor, tau - point.tau)


def tangent(market: Smoothed, point: Point) -> Point:
    """How a solution moves as log τ rises by 1."""
    nudge = 1e-3
    change = step(market, point, (1 + nudge) * point.tau).plus(step(market, point, point.tau), -1)
    return change.plus(change, 1 / nudge - 1)


def _dots(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", left, right))


def _by_prices(market: Smoothed, linear: _Linear) -> tuple[Array, Array, Array]:
    """Eliminate the types: O(n·m² + m³)."""
    w, pull, lam = market.regrets, linear.pull, linear.lam
    whole, floor_whole = pull.sum(axis=1), linear.floor_pull.sum()
    focus, surplus = pull / whole[:, None], linear.aim.sum(axis=1) - 1
    mean = _dots(focus, w)
    centred = w - mean[:, None]
    swing = pull * centred
    # Rows fix dt, and the floor fixes a common shift of the prices; shares ignore that shift.
    overspend = linear.overspend + surplus * (lam * mean - 1 / whole)
    overspend += linear.floor_excess / floor_whole
    by_price = focus - linear.floor_pull / floor_whole + lam[:, None] * swing
    by_lam = mean + linear.slope + lam * _dots(swing, centred)
    excess = market.masses @ linear.aim - (market.masses * surplus) @ focus - market.capacities
    # The diagonal is the sum of the rest; computing it directly would cancel badly.
    matrix = (market.masses[:, None] * pull).T @ focus
    np.fill_diagonal(matrix, 0)
    np.fill_diagonal(matrix, -matrix.sum(axis=1))
    through = (swing * (market.masses / by_lam)[:, None]).T
    matrix += through @ by_price
    prices = np.zeros_like(excess)
    prices[1:] = solve(matrix[1:, 1:], -(through @ overspend + excess)[1:])
    prices += (linear.floor_excess - linear.floor_pull @ prices) / floor_whole
    lam_step = -(overspend + by_price @ prices) / by_lam
    return prices, lam_step, focus @ prices + mean * lam_step - surplus / whole


def _by_types(market: Smoothed, linear: _Linear) -> tuple[Array, Array, Array]:
    """Eliminate the items: O(m·n² + n³)."""
    w, pull, n = market.regrets, linear.pull, len(linear.lam)
    whole = market.masses @ pull
    part = market.masses[:, None] * pull / whole
    # Clearing makes each dp a mean of the types' changes of proposal, dt − w·dλ, plus a base.
    base = (market.masses @ linear.aim - market.capacities) / whole
    by_unknown = np.vstack([part, -part * w])
    others = 1 - np.eye(n)
    rest = others @ part  # 1 − part, without the cancellation

    def fall(weights: Array) -> Array:
        """How Σ_j weights·pull·(change of slack) depends on (dt, dλ), for each type."""
        own = [np.diag(_dots(weights, rest * factor)) for factor in (-1, w)]
        return np.asarray(weights @ by_unknown.T * np.tile(others, 2) + np.hstack(own))

    rows, surplus = fall(pull), linear.aim.sum(axis=1) - 1 - pull @ base
    # One row sums to 1 by itself, so the floor takes its place.
    rows[0], surplus[0] = (
        by_unknown @ linear.floor_pull,
        linear.floor_excess - linear.floor_pull @ base,
    )
    budgets = linear.lam[:, None] * fall(pull * w) + np.hstack([np.eye(n), np.diag(linear.slope)])
    overspend = linear.overspend + linear.lam * ((pull * w) @ base)
    solved = solve(np.vstack([rows, budgets]), np.concatenate([surplus, -overspend]))
    return base + solved @ by_unknown, solved[n:], solved[:n]
