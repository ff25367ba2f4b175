"""The smoothed market that the search follows, in floating point.

For τ > 0, each share times its slack p_j + λ_i·w_ij − t_i is τ·c_j. Rows sum to 1, every item
clears, t_i − λ_i·r_i + τ·λ_i = b_i, and Σ τ·c_j / p_j = 1, which is a smoothed min p = 0.
As τ falls to 0, solutions tend to equilibria.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import Rational
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.floats import Array, array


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
    def of(
        reduced: Reduced, rng: np.random.Generator | None = None, long: bool = False
    ) -> Smoothed:
        """A generator bends the barrier, which leads down another path."""
        seats = total(reduced.capacities)
        money = total(m * b for m, b in zip(reduced.masses, reduced.budgets, strict=True)) / seats
        regrets = array(reduced.regrets, long)
        capacities = array([c / seats for c in reduced.capacities], long)
        masses = array([m / seats for m in reduced.masses], long)
        barrier = np.tile(capacities, (len(masses), 1))
        if rng is not None:
            barrier *= np.exp(rng.normal(size=barrier.shape))
            for _ in range(100):  # balance it, so that every item clears at a large τ
                barrier *= capacities / (masses @ barrier)
                barrier /= barrier.sum(axis=1, keepdims=True)
        return Smoothed(
            regrets=regrets,
            masses=masses,
            budgets=array([b / money for b in reduced.budgets], long),
            capacities=capacities,
            barrier=barrier,
            money=money,
        )


@dataclass(frozen=True)
class Point:
    """The unknowns, or a change in them.

    Shares are unknowns too, rather than functions of the slacks. Newton's method then converges
    from much further away, as in primal-dual interior-point methods.
    """

    prices: Array
    lam: Array
    t: Array
    slacks: Array  # p + λw − t
    shares: Array
    floor: Array  # the weight of each price in the smoothed minimum
    tau: float

    @staticmethod
    def first(market: Smoothed, tau: float) -> Point:
        """Nearly a solution, if τ is large."""
        prices, lam = np.full(len(market.capacities), tau), market.budgets / tau
        slacks = tau + lam[:, None] * market.regrets
        return Point(prices, lam, 0 * lam, slacks, market.barrier, market.capacities, tau)

    def plus(self, step: Point, dual: float, primal: float | None = None) -> Point:
        primal = dual if primal is None else primal
        return Point(
            self.prices + dual * step.prices,
            self.lam + dual * step.lam,
            self.t + dual * step.t,
            self.slacks + dual * step.slacks,
            self.shares + primal * step.shares,
            self.floor + primal * step.floor,
            self.tau + dual * step.tau,
        )

    def advanced(self, step: Point) -> tuple[Point, bool]:
        """As much of the step as keeps everything positive, and whether that is all of it."""

        def length(*pairs: tuple[Array, Array]) -> float:
            fall = np.max([-(change / value).min() for value, change in pairs])
            return float(0.9 / np.maximum(fall, 0.9))

        dual = length((self.slacks, step.slacks), (self.prices, step.prices), (self.lam, step.lam))
        primal = length((self.shares, step.shares), (self.floor, step.floor))
        return self.plus(step, dual, primal), dual == primal == 1

    def overspend(self, market: Smoothed) -> Array:
        regret = np.einsum("ij,ij->i", self.shares, market.regrets)
        return np.asarray(self.t + self.lam * (self.tau - regret) - market.budgets)
