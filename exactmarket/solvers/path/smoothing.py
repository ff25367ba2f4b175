"""The smoothed market that the search follows, in floating point.

For τ > 0, type i takes x_ij = τ·c_j / (p_j + λ_i·w_ij − t_i), with t_i making her row sum to 1.
The unknowns are p and log λ. Every item clears, p·x_i + τ·λ_i = b_i, and a smoothed least price
is 0. As τ falls to 0, solutions tend to equilibria.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.rationals import Rational
from exactmarket.market.reduction import Reduced

Array: TypeAlias = NDArray[np.float64]


@dataclass(frozen=True)
class Smoothed:
    """A market scaled so that masses and capacities sum to 1, and the mean budget is 1."""

    regrets: Array
    masses: Array
    budgets: Array
    capacities: Array
    barrier: Array  # the c_j of each type; any positive allocation that clears will do
    money: Rational  # the unit of prices

    @staticmethod
    def of(reduced: Reduced, rng: np.random.Generator | None = None) -> Smoothed:
        """A generator bends the barrier, which leads down another path."""
        seats = sum(reduced.capacities)
        money = sum(m * b for m, b in zip(reduced.masses, reduced.budgets, strict=True)) / seats
        regrets = np.array(reduced.regrets, dtype=float)
        capacities = np.array([c / seats for c in reduced.capacities], dtype=float)
        masses = np.array([m / seats for m in reduced.masses], dtype=float)
        barrier = np.tile(capacities, (len(masses), 1))
        if rng is not None:
            barrier *= np.exp(rng.normal(size=barrier.shape))
            for _ in range(100):  # balance it, so that every item clears at a large τ
                barrier *= capacities / (masses @ barrier)
                barrier /= barrier.sum(axis=1, keepdims=True)
        return Smoothed(
            regrets=regrets,
            masses=masses,
            budgets=np.array([b / money for b in reduced.budgets], dtype=float),
            capacities=capacities,
            barrier=barrier,
            money=money,
        )


def _slacks(costs: Array, weights: Array) -> tuple[Array, Array]:
    """For each row, the t with Σ weights / (costs − t) = 1, and costs − t."""
    least = costs.min(axis=1, keepdims=True)
    above = costs - least
    depth = (weights - above).max(axis=1, keepdims=True)
    for _ in range(60):
        # The sum's reciprocal is concave in the depth, so Newton's method rises to the root.
        inverse = 1 / (above + depth)
        shares = weights * inverse
        whole = shares.sum(axis=1, keepdims=True)
        if not np.abs(whole - 1).max() > 1e-14:
            break
        depth += whole * (whole - 1) / np.einsum("ij,ij->i", shares, inverse)[:, None]
    return (least - depth)[:, 0], above + depth


class Point:
    """Prices and weights at some τ, with their shares and residuals."""

    def __init__(self, market: Smoothed, prices: Array, log_lam: Array, tau: float) -> None:
        self.market, self.log_lam, self.tau = market, log_lam, tau
        # Shares ignore a common shift of the prices, so the smoothed minimum is simply removed.
        floor, slack = _slacks(prices[None, :], tau * market.capacities[None, :])
        self.prices = prices - floor[0] - tau
        self._floor_pull = tau * market.capacities / slack[0] ** 2
        self.lam = np.exp(log_lam)
        costs = self.prices + self.lam[:, None] * market.regrets
        self.t, self.slacks = _slacks(costs, tau * market.barrier)
        self.shares = tau * market.barrier / self.slacks
        self.excess = market.masses @ self.shares - market.capacities
        self.overspend = self.shares @ self.prices + tau * self.lam - market.budgets

    def moved(self, step: Step, length: float = 1.0) -> Point:
        """Straight in λ and τ rather than their logarithms, which keeps small slacks small."""
        return Point(
            self.market,
            self.prices + length * step.prices,
            self.log_lam + np.log1p(np.maximum(length * step.log_lam, -0.9)),
            self.tau * (1 + max(length * step.log_tau, -0.9)),
        )

    def error(self, overspend: Array | None = None) -> float:
        """The largest relative residual; infinite where something overflowed."""
        overspend = self.overspend if overspend is None else overspend
        relative = self.excess / self.market.capacities, overspend / self.market.budgets
        worst = float(np.abs(np.concatenate(relative)).max())
        return worst if np.isfinite(worst) else np.inf

    @cached_property
    def jacobian(self) -> Jacobian:
        market, lam = self.market, self.lam
        pull = self.shares / self.slacks  # −∂x/∂slack
        whole = pull.sum(axis=1)
        focus = pull / whole[:, None]
        mean = np.einsum("ij,ij->i", focus, market.regrets)
        centred = market.regrets - mean[:, None]
        swing = lam[:, None] * pull * centred
        drift = lam * (mean - np.einsum("ij,ij->i", self.shares, market.regrets) + self.tau)
        floor_whole = self._floor_pull.sum()
        # The diagonal is the sum of the rest; computing it directly would cancel badly.
        laplacian = (market.masses[:, None] * pull).T @ focus
        np.fill_diagonal(laplacian, 0)
        np.fill_diagonal(laplacian, -laplacian.sum(axis=1))
        return Jacobian(
            excess_by_price=laplacian,
            excess_by_lam=-(market.masses[:, None] * swing).T,
            excess_by_tau=market.masses @ (self.shares - focus),
            spend_by_price=focus - self._floor_pull / floor_whole + swing,
            spend_by_lam=drift + lam * np.einsum("ij,ij->i", swing, centred),
            spend_by_tau=1 / floor_whole - 1 / whole + drift,
        )


@dataclass(frozen=True)
class Step:
    prices: Array
    log_lam: Array
    log_tau: float = 0.0

    def plus(self, other: Step, times: float) -> Step:
        return Step(
            self.prices + times * other.prices,
            self.log_lam + times * other.log_lam,
            self.log_tau + times * other.log_tau,
        )


@dataclass(frozen=True)
class Jacobian:
    """Derivatives by p, log λ and log τ. The types' block is diagonal, so a step costs O(nm²)."""

    excess_by_price: Array
    excess_by_lam: Array
    excess_by_tau: Array
    spend_by_price: Array
    spend_by_lam: Array
    spend_by_tau: Array

    def cancel(self, excess: Array, overspend: Array, drag: Array | float = 0.0) -> Step:
        """The step that removes these residuals to first order, with `drag` on each weight."""
        diagonal = self.spend_by_lam + drag
        through = self.excess_by_lam / diagonal
        matrix = self.excess_by_price - through @ self.spend_by_price
        # A shift of all prices does nothing and one item clears by itself: fix one, drop one.
        prices = np.zeros(len(excess))
        try:
            prices[1:] = np.linalg.solve(matrix[1:, 1:], (through @ overspend - excess)[1:])
        except np.linalg.LinAlgError:
            prices[:] = np.nan
        return Step(prices, -(overspend + self.spend_by_price @ prices) / diagonal)

    def tangent(self, drag: Array | float = 0.0) -> Step:
        """How a solution moves as log τ rises by 1."""
        step = self.cancel(self.excess_by_tau, self.spend_by_tau, drag)
        return Step(step.prices, step.log_lam, 1.0)
