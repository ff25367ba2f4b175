"""Newton's step for the smoothed market of `smoothing.py`, whose symbols these are.

Write A for the groups' incidence matrix, u for their units, and dp also for a column's change of
price at each of its entries. Let D = x/s and z = τ·c/s. If a type held y, she would overspend by

    β(y) = t − λ·(w·y) − t_dummy + ε·τ·λ − σ·τ − b.

Here and below, "_dummy" marks the same quantity in her dummy's row. The linearised equations are

    (1)  x + dx = z − D·ds          where  ds = dp + w·dλ + Aᵀdμ             each entry
    (2)  A·(x + dx) = u                                                      each group
    (3)  Σ mass·(x + dx) = capacity                                          each column
    (4)  β(x + dx) + dt − dt_dummy + (ε·τ − r)·dλ = 0   where  dt = −u·dμ   each type

The unknowns are eliminated in three steps.

**dμ.** Let N = A·D·Aᵀ (`group_system.py`). Putting (1) into (2) gives
dμ = N⁻¹(A·z − u) − N⁻¹A·D·(dp + w·dλ). So, row by row,

    x + dx = z₀ − Π·dp − v·dλ      and      dt = dt₀ + f·dp + (f·w)·dλ,      where

    z₀  = z − D·Aᵀ·N⁻¹(A·z − u)    her shares if p and λ stay
    dt₀ = −u·N⁻¹(A·z − u)          her dt if p and λ stay
    Π   = D − D·Aᵀ·N⁻¹·A·D         how her shares answer the prices
    v   = Π·w = D·w̃                how they answer λ;  w̃ = w − Aᵀ·N⁻¹·A·D·w is w centred
    f   = D·Aᵀ·N⁻¹·u               how t answers the prices: shares, weighted by D

**dλ.** Putting these into (4) gives dλ = −(β₀ + g·dp)/h, where

    β₀ = β(z₀) + dt₀ − dt₀_dummy,      g = f − f_dummy + λ·v,      h = ε·τ − r + f·w + λ·v·w̃.

The last term comes out as λ·v·w, and v·w = v·w̃ since A·v = 0. The second form loses no digits.

**dp.** What is left of (3) has one unknown for each column:

    Σ mass·(Π − v·gᵀ/h)·dp = Σ mass·(z₀ + v·β₀/h) − capacity.

A *component* is a set of columns that the parts join together, and its *anchor* is one of them. A
common shift of its prices changes nothing, so dp is set to 0 at the anchor. The anchor's equation
is dropped: by (2) the rows buy a fixed amount of the component, equal to its capacities, so if its
other columns clear then so does the anchor. `price_system.py` forms this matrix and solves it.

If slacks were clipped by some amounts κ, (1) has z + D·κ for z, and they change by ds − κ.

With endowments, let e be the units whose price she may spend. Then β falls by e·(p − t_dummy), so g
gains (Σ e)·f_dummy − e.

With priorities, dp at an entry is multiplied by the factor of her class. A common shift of the
prices then matters, so there is no anchor. Instead t_dummy stays at −τ: the least that the worst
class pays for any column is about 0. In a neighbourhood, the composite column is the anchor.
"""

from dataclasses import replace

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.group_system import GroupSystem
from exactmarket.solvers.path.price_system import PriceSystem
from exactmarket.solvers.path.smoothing import Iterate, Smoothed, charges, overspending


class Jacobian:
    """The left sides of (1) to (4) at a point, for a step towards the solution at `tau`.

    With `damping`, (4) gains a term damping·dλ, which holds each λ back.
    """

    def __init__(
        self, market: Smoothed, point: Iterate, tau: float, damping: Array | float = 0
    ) -> None:
        layout, w, lam = market.layout, market.regrets, point.lam
        self.market, self.point, self.tau = market, point, tau
        self.d = d = point.shares / point.slacks
        self.groups = GroupSystem(layout, d)
        # Centring twice removes the first rounding error, which D would magnify by 1/τ.
        self.w_centred = self._centred(self._centred(w))
        v = d * self.w_centred
        self.f = -d * self.groups.solve(0 * d, fill=1).slack_change
        self.f_dot_w = layout.type_sums(self.f * w)
        r = layout.type_sums(point.shares * w)
        v_dot_w = layout.type_sums(v * self.w_centred)
        self.h = market.budget_barrier * tau + damping + (self.f_dot_w - r) + lam * v_dot_w
        self.g_own = self.f + layout.from_types(lam) * v  # g, but for −f_dummy
        self.mass_v_over_h = v * layout.from_types(layout.masses[: layout.types] / self.h)
        factors = None if market.tariff is None else market.tariff.factors
        self.prices = PriceSystem(self.groups, self.mass_v_over_h, self.g_own, self.f, tau, factors)

    def step(self, damping_so_far: Array | float = 0) -> Iterate:
        """Newton's step; not finite if the system is singular.

        `damping_so_far` is added to β: the damping times the change of λ earlier in this time step.
        """
        market, point = self.market, self.point
        z = self.tau * market.barrier / point.slacks + self.d * point.clipped
        beta = overspending(market, point, z, self.tau) + damping_so_far
        solved = self._solve(z, beta, fill=1)
        return replace(
            solved,
            slacks=solved.slacks - point.clipped,
            clipped=-point.clipped,
            shares=solved.shares - point.shares,
            tau=self.tau - point.tau,
        )

    def runs_forward(self) -> bool:
        """Whether the determinant has the sign that it has when the damping is large.

        Past a fold, some error in λ grows at a rate k. An implicit Euler step of length Δ divides
        it by 1 − k·Δ. So if k·Δ > 1, the step runs against the tâtonnement, back to the fold. That
        same factor has then turned the determinant's sign.
        """
        return bool(self.prices.sign() * np.sign(self.h).prod() > 0)

    def tangent(self, noise: Array | None = None) -> Iterate:
        """How a solution moves as log τ rises by 1: the same system, with the terms in τ alone.

        `noise` is a part of each regret that grows in proportion to τ.
        """
        market, layout, lam = self.market, self.market.layout, self.point.lam
        z = self.tau * market.barrier / self.point.slacks
        beta = self.tau * (market.budget_barrier * lam - market.budget_shift)
        drift: Array | float = 0  # of each slack, at fixed p, λ and μ
        if market.tariff is not None:  # ρ changes with τ
            drift = charges(market, self.point.prices) * market.tariff.drift()
        if noise is not None:
            drift = drift + layout.from_types(lam) * noise
            beta = beta - lam * layout.type_sums(noise * self.point.shares)
        z = z - self.d * drift
        beta = beta - lam * layout.type_sums(market.regrets * z)
        solved = self._solve(z, beta, fill=0)
        return replace(solved, slacks=solved.slacks + drift)

    def _solve(self, z: Array, beta: Array, fill: float) -> Iterate:
        """dp, dλ, dt, ds and x + dx, given z and β(z), with u and the capacities times `fill`."""
        layout, d, lam = self.market.layout, self.d, self.point.lam
        types, dummies = layout.types, layout.dummies
        fitted = self.groups.solve(z, fill)
        given_up = d * fitted.slack_change
        z0, dt0 = z - given_up, self.groups.change_of_t(fitted)
        beta0 = beta + lam * layout.type_sums(self.market.regrets * given_up)
        beta0 += dt0[:types] - dt0[dummies]
        if layout.endowments is not None:
            beta0 += layout.endowments.units * dt0[dummies]

        sold = layout.entry_masses * z0 + self.mass_v_over_h * layout.from_types(beta0)
        excess = layout.column_sums(sold) - fill * layout.capacities
        if (tariff := self.market.tariff) is None:
            dp = self.prices.solve(excess)
        else:
            level = -self.tau - fill * self.point.t[dummies[0]] - dt0[dummies[0]]
            if layout.has_composite:
                level = 0
            bounds = tariff.bounds_on_step(self.point.prices) if fill else None
            dp = self.prices.solve_at_level(excess, level, bounds)

        dp_entries = charges(self.market, dp)
        f_dot_dp = layout.rows.sums(self.f * dp_entries)
        g_dot_dp = layout.type_sums(self.g_own * dp_entries) - f_dot_dp[dummies]
        if layout.endowments is not None:
            g_dot_dp -= layout.endowments.worth(dp, f_dot_dp[dummies])
        dlam = -(beta0 + g_dot_dp) / self.h

        dt = dt0 + f_dot_dp
        dt[:types] += self.f_dot_w * dlam
        direct = dp_entries + self.w_centred * layout.from_types(dlam)
        ds = fitted.slack_change + self._centred(direct)
        return Iterate(dp, dlam, dt, ds, 0, z - d * ds, self.tau)

    def _centred(self, numbers: Array) -> Array:
        """D⁻¹·Π times the numbers: what is left of them in the slacks once μ has answered."""
        return numbers - self.groups.solve(self.d * numbers).slack_change
