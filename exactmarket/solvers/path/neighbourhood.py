"""A small market around the few columns whose prices are still moving.

Those are its *free* columns. Its types are the ones who hold a free column or might soon, and
everyone else keeps her shares. All the other prices stay as they are, so their columns act as one
*composite* column (Hicks). What is left is a smoothed market like any other.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.ragged import Mask
from exactmarket.solvers.path.restriction import restricted
from exactmarket.solvers.path.smoothing import (
    Iterate,
    Smoothed,
    budget_errors,
    charges,
    excess_demand,
)

MOVING = 0.1  # a price is moving if it changes by this part of the largest change
HELD_SHARE = 0.02  # a type who misses her budget frees each column of which she holds this much
REACH = 0.1  # in budgets: a type with less slack than this might soon hold the column
LARGEST_PART = 0.15  # of the columns and of the entries; with more, too little is saved


@dataclass(frozen=True)
class Neighbourhood:
    market: Smoothed
    start: Iterate
    whole: Smoothed
    whole_start: Iterate
    free: Mask  # of the whole market's columns
    rows: Mask  # of its rows

    @staticmethod
    def of(
        whole: Smoothed, point: Iterate, price_changes: Array, tolerance: float
    ) -> Neighbourhood | None:
        """Around the last step's changes, and the errors beyond the tolerance. None if it is large.

        With endowments there is none, since a price also changes the incomes of types outside.
        """
        layout = whole.layout
        if layout.endowments is not None:
            return None
        excess = excess_demand(whole, point)
        rows = np.ones(len(layout.rows), dtype=bool)  # keepers of pools and dummies always come
        rows[: layout.types] = misses = np.abs(budget_errors(whole, point)) > tolerance
        free = _moving(whole, point, price_changes) | (abs(excess) > tolerance * layout.capacities)
        free |= layout.column_sums(layout.from_types(misses) & (point.shares > HELD_SHARE)) > 0
        free[[pool.column for pool in layout.pools]] = False  # nearly every type has an entry there
        if len(layout.anchors) > 1:
            free[layout.anchors] = False  # a small component might be left with no price that stays
        if not 0 < free.mean() <= LARGEST_PART:
            return None
        reach = REACH if whole.tariff is None else REACH * np.maximum(whole.tariff.factors, 1)
        rows |= layout.rows.counts(layout.from_columns(free) & (point.slacks < reach)) > 0
        kept = layout.rows.spread(rows)
        if kept.mean() > LARGEST_PART or not rows[: layout.types].any():
            return None
        start = Iterate(
            prices=np.append(point.prices[free], 0),
            lam=point.lam[rows[: layout.types]],
            t=point.t[rows],
            slacks=point.slacks[kept],
            clipped=np.broadcast_to(point.clipped, kept.shape)[kept],
            shares=point.shares[kept],
            tau=point.tau,
        )
        market = _with_composite(whole, free, kept, start.shares, excess[free])
        return Neighbourhood(market, start, whole, point, free, rows)

    def is_left_at(self, point: Iterate) -> bool:
        """Whether a price has fallen so far that some type outside may want the column."""
        return bool((self.start.prices - point.prices).max() > REACH)

    def in_whole_market(self, point: Iterate) -> Iterate:
        """The whole market's point, moved as this one of the neighbourhood has.

        The slacks outside follow the prices, but are clipped at a half.
        """
        before, layout = self.whole_start, self.whole.layout
        prices, lam, t = before.prices.copy(), before.lam.copy(), before.t.copy()
        prices[self.free], lam[self.rows[: layout.types]] = point.prices[:-1], point.lam
        t[self.rows] = point.t
        implied = before.slacks + charges(self.whole, prices - before.prices)
        slacks = np.maximum(implied, before.slacks / 2)
        clipped = before.clipped + (slacks - implied)
        shares = before.shares * before.slacks / slacks
        kept = layout.rows.spread(self.rows)
        slacks[kept], clipped[kept], shares[kept] = point.slacks, point.clipped, point.shares
        return Iterate(prices, lam, t, slacks, clipped, shares, point.tau)


def _moving(market: Smoothed, point: Iterate, price_changes: Array) -> Mask:
    """Without priorities a common change means nothing. With them, prices may be far above 1."""
    if market.tariff is None:
        sizes = np.abs(price_changes - np.median(price_changes))
    else:
        sizes = np.abs(price_changes) / np.maximum(point.prices, 1)
    return np.asarray(sizes > MOVING * sizes.max())


def _with_composite(
    whole: Smoothed, free: Mask, kept: Mask, shares: Array, excess: Array
) -> Smoothed:
    """The market of the kept entries, whose rows must remove the free columns' excess demand."""
    composite = int(free.sum())
    layout = restricted(whole.layout, kept, np.where(free, np.cumsum(free) - 1, composite))
    capacities = layout.column_sums(layout.entry_masses * shares)
    capacities -= np.append(excess, -excess.sum())
    tariff = whole.tariff and whole.tariff.with_composite(free, kept, layout.columns)
    layout = replace(
        layout,
        capacities=capacities,
        anchors=np.array([composite]),
        pools=(),
        classes=None if tariff is None else tariff.classes,
        has_composite=True,
    )
    rebased = None if whole.rebased is None else whole.rebased[kept]
    return replace(
        whole, layout=layout, barrier=whole.barrier[kept], tariff=tariff, rebased=rebased
    )
