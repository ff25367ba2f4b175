"""The smoothed market that the search follows, in floating point.

Read `layout.py` first: it says what rows, dummies, columns, entries, rooms and groups are.

    Given                                            Unknown
    w_e         the regret of entry e                x_e   its share
    b_i         the budget of type i                 p_j   the price of column j
    mass_i      the units that row i buys in all     λ_i   the money that type i would give to be
    capacity_j  the units of column j                      rid of a unit of regret; 0 in other rows
    units_k     the sum that group k must have       μ_k   the multiplier of that sum

An entry e of row i has the slack

    s_e = p_j + λ_i·w_e + Σ μ_k,

where j is its column (a room has none), and the sum is over the groups k that hold it. In a plain
market her only group is the whole row, and −μ is her t. In general t_i = −Σ units_k·μ_k.

In an equilibrium x_e·s_e = 0. For τ > 0 the smoothed market asks instead for

    x_e·s_e = τ·c_e                                 for each entry
    Σ_{e in k} x_e = units_k                        in each group
    Σ_{e in column j} mass_i·x_e = capacity_j       in each column
    t_i − λ_i·r_i − t_dummy + ε·τ·λ_i = b_i + σ·τ   for each type, where r_i = Σ w_e·x_e

As in an interior-point method, τ is the *barrier parameter*, and c and ε are fixed positive
*barrier weights*. In the last line t_i − λ_i·r_i is about what she spends, and t_dummy, the t of
her dummy buyer, is about her allowance. The term ε·τ·λ_i is her unspent money, which is
complementary to 1/λ_i as a share is to its slack. It stays positive only if λ_i grows like 1/τ,
that is, if she is satiated. `Smoothed` explains σ. As τ falls to 0, solutions tend to equilibria.

With endowments, b_i gains the worth of hers, at what the prices are above her dummy's t. With
priorities, p_j in a slack is multiplied by the factor of her class (`classes.py`).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.classes import Tariff
from exactmarket.solvers.path.layout import Layout
from exactmarket.solvers.path.ragged import totals

BALANCING_ROUNDS = 100  # of scaling random barrier weights, by columns and by parts in turn
FRACTION_TO_BOUNDARY = 0.9  # no step takes more than this part of a positive unknown
OVERSHOOT = 10  # a row that is clipped was asked for at most this many times that part


@dataclass(frozen=True)
class Smoothed:
    """A market with a barrier.

    Where rows differ in their entries, a type's smoothed spending can exceed her dummy's by a few
    τ even at λ = 0. Budgets are then b + σ·τ, so that a solution exists at every τ.
    """

    layout: Layout
    barrier: Array  # c
    budget_shift: float  # σ
    budget_barrier: float = 1.0  # ε
    tariff: Tariff | None = None  # with priorities
    rebased: Array | None = None  # the regrets, if they are not the layout's (`at_tau`)

    @property
    def regrets(self) -> Array:
        return self.layout.regrets if self.rebased is None else self.rebased

    @staticmethod
    def of(layout: Layout, rng: np.random.Generator | None = None) -> Smoothed:
        """Weights follow the capacities. A generator perturbs them, which gives another path."""
        barrier = _fitted_to_parts(layout, layout.from_columns(layout.capacities))
        if rng is not None:
            barrier = _perturbed(layout, barrier, rng)
        for level in layout.levels[:-1]:
            barrier[level.rooms] = level.groups.sums(barrier[level.pairs])
        return Smoothed(layout, barrier, 0 if layout.is_rectangle else len(layout.levels) + 1)


def _fitted_to_parts(layout: Layout, weights: Array) -> Array:
    """The weights, scaled so that those of each part sum to its units."""
    parts, fitted = layout.levels[-1], weights.copy()
    fitted[parts.pairs] *= parts.groups.spread(
        parts.units / parts.groups.sums(weights[parts.pairs])
    )
    return fitted


def _perturbed(layout: Layout, barrier: Array, rng: np.random.Generator) -> Array:
    """Random weights for the types, balanced so that, as shares, they would about clear."""
    weights = barrier * np.exp(rng.normal(size=len(barrier)))
    for _ in range(BALANCING_ROUNDS):
        tick()
        sold = layout.column_sums(layout.entry_masses * weights)
        weights = _fitted_to_parts(layout, weights * layout.from_columns(layout.capacities / sold))
    return np.where(layout.entry_masses > 0, weights, barrier)


@dataclass(frozen=True)
class Iterate:
    """The unknowns, or a change in them.

    Shares are unknowns too, rather than functions of the slacks. Newton's method then converges
    from much further away, as in primal-dual interior-point methods. The μ are not kept, since only
    their sums s and t are ever needed.
    """

    prices: Array  # of each column
    lam: Array  # of each type
    t: Array  # of each row
    slacks: Array  # of each entry
    clipped: Array | float  # what was added to each slack to keep it positive; 0 at a solution
    shares: Array  # of each entry
    tau: float

    @staticmethod
    def first(market: Smoothed, tau: float) -> Iterate:
        """Prices of 0, and every μ equal to τ. In a plain market a large τ nearly solves it."""
        layout = market.layout
        lam = (layout.budgets / tau + market.budget_shift) / market.budget_barrier
        slacks = layout.from_types(lam) * layout.regrets
        t = 0 * layout.masses
        for level in layout.levels:
            slacks[level.pairs] += tau
            if level.rooms is not None:
                slacks[level.rooms] += tau
            t -= tau * totals(level.rows, level.units, len(t))
        return Iterate(0 * layout.capacities, lam, t, slacks, 0, market.barrier, tau)

    def plus(self, step: Iterate, dual: float, primal: float | None = None) -> Iterate:
        """Add `primal` times the step's shares, and `dual` times the rest of it."""
        primal = dual if primal is None else primal
        return Iterate(
            self.prices + dual * step.prices,
            self.lam + dual * step.lam,
            self.t + dual * step.t,
            self.slacks + dual * step.slacks,
            self.clipped + dual * step.clipped,
            self.shares + primal * step.shares,
            self.tau + dual * step.tau,
        )

    def times(self, factor: float) -> Iterate:
        return self.plus(self, factor - 1)

    def advanced(self, step: Iterate) -> tuple[Iterate, bool]:
        """As much of the step as keeps everything positive, and whether that is all of it."""
        dual = np.minimum(_step_length(self.slacks, step.slacks), _step_length(self.lam, step.lam))
        primal = _step_length(self.shares, step.shares)
        return self.plus(step, dual, primal), bool(dual == primal == 1)

    def advanced_with_clipping(
        self, step: Iterate, layout: Layout, clipped_rows: float
    ) -> tuple[Iterate, float]:
        """A longer part of the step than `advanced` takes, and which part that is.

        Among thousands of rows, some row is always about to change what she holds. So of the rows
        for whom the whole step goes too far, a part, `clipped_rows`, may still overshoot. Their
        unknowns are clipped, and later steps undo that.
        """
        most = _step_length(self.lam, step.lam)
        dual = min(most, _length_for_most_rows(layout, step.slacks / self.slacks, clipped_rows))
        primal = min(most, _length_for_most_rows(layout, step.shares / self.shares, clipped_rows))
        free = self.plus(step, dual, primal)
        slacks = np.maximum(free.slacks, (1 - FRACTION_TO_BOUNDARY) * self.slacks)
        shares = np.maximum(free.shares, (1 - FRACTION_TO_BOUNDARY) * self.shares)
        # Clipping adds to her shares. If it did so step after step, they would grow without bound.
        shares = _fitted_to_parts(layout, shares)
        clipped = free.clipped + (slacks - free.slacks)
        return replace(free, slacks=slacks, clipped=clipped, shares=shares), min(dual, primal)


def _length_for_most_rows(layout: Layout, relative_changes: Array, ignored: float) -> float:
    """Like `_step_length`, but ignoring that part of the rows who would cut it shortest.

    Even those may overshoot only so far. Where a column has few holders, one who is clipped by much
    leaves it far from clearing, and that spreads to hundreds of columns in the next steps. With
    many rows to a column, each matters less and the furthest goes further, so both widen the bound.
    """
    falls = -np.minimum.reduceat(relative_changes, layout.rows.starts)
    too_far = np.sort(falls[falls > FRACTION_TO_BOUNDARY])[::-1]
    if not len(too_far):
        return 1.0
    overshoot = OVERSHOOT * max(1, len(layout.rows) / len(layout.capacities)) ** 2
    fall = max(too_far[int(ignored * len(too_far))], too_far[0] / overshoot)
    return FRACTION_TO_BOUNDARY / float(fall)


def _step_length(values: Array, changes: Array) -> float:
    """The part of the changes, at most 1, that positive values can take. NaN stays NaN."""
    fall = -float((changes / values).min())
    return 1.0 if fall <= FRACTION_TO_BOUNDARY else FRACTION_TO_BOUNDARY / fall


def charges(market: Smoothed, prices: Array) -> Array:
    """What each entry costs at these prices of the columns."""
    posted = market.layout.from_columns(prices)
    return posted if market.tariff is None else posted * market.tariff.factors


def at_tau(market: Smoothed, point: Iterate, tau: float) -> tuple[Smoothed, Iterate]:
    """The market with the charges that the classes pay at this τ, and the point carried over.

    A slack that is mostly a rising charge rises with it at once. Any other change is left to the
    next step, as if that slack had been clipped.
    """
    if market.layout.classes is None:
        return market, point
    classes = market.layout.classes
    tariff, prices = (market.tariff or Tariff(classes, classes.worst, tau)).at(tau, point.prices)
    after, point = _rebased(replace(market, tariff=tariff), point)
    before = charges(market, point.prices)
    rise = charges(after, prices) - before
    at_once = np.maximum(rise, 0) * point.slacks / np.maximum(before, point.slacks)
    slacks, clipped = point.slacks + at_once, point.clipped + at_once - rise
    shares = point.shares * point.slacks / slacks
    return after, replace(point, prices=prices, slacks=slacks, clipped=clipped, shares=shares)


def _rebased(market: Smoothed, point: Iterate) -> tuple[Smoothed, Iterate]:
    """With each type's regrets measured from that of her largest share. No slack changes.

    If her favourites are closed, her λ grows like 1/τ while she holds something else. It would
    magnify every error in her shares, unless their regret is 0.
    """
    layout, parts = market.layout, market.layout.levels[-1]
    w, shares = market.regrets.copy(), point.shares[parts.pairs]
    is_largest = shares == parts.groups.spread(np.maximum.reduceat(shares, parts.groups.starts))
    base = np.minimum.reduceat(np.where(is_largest, w[parts.pairs], np.inf), parts.groups.starts)
    w[parts.pairs] -= parts.groups.spread(base)
    t = point.t.copy()
    t[: layout.types] -= point.lam * base[: layout.types]  # each row is one part, of one unit
    return replace(market, rebased=w), replace(point, t=t)


def incomes(market: Smoothed, point: Iterate) -> Array:
    """Each type's budget, with the worth of her endowment."""
    layout = market.layout
    if layout.endowments is None:
        return layout.budgets
    return layout.budgets + layout.endowments.worth(point.prices, point.t[layout.dummies])


def unspent(market: Smoothed, point: Iterate) -> Array:
    """ε·τ·λ, as a part of each type's income."""
    return np.asarray(market.budget_barrier * point.tau * point.lam / incomes(market, point))


def overspending(market: Smoothed, point: Iterate, shares: Array, tau: float) -> Array:
    """The left side of each type's budget equation, less the right."""
    layout, lam, t = market.layout, point.lam, point.t
    regret = layout.type_sums(market.regrets * shares)
    spent = t[: layout.types] - lam * regret - t[layout.dummies]
    smoothing = tau * (market.budget_barrier * lam - market.budget_shift)
    return np.asarray(spent + smoothing - incomes(market, point))


def budget_errors(market: Smoothed, point: Iterate) -> Array:
    """By what part of her income each type overspends."""
    return np.asarray(overspending(market, point, point.shares, point.tau) / incomes(market, point))


def excess_demand(market: Smoothed, point: Iterate) -> Array:
    """What is sold of each column, less its capacity."""
    layout = market.layout
    return np.asarray(layout.column_sums(layout.entry_masses * point.shares) - layout.capacities)
