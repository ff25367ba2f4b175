"""In a large dense market, follow only the pairs that might be held.

Once τ is small, nearly every pair has a large slack and next to no share. Leaving such pairs out
changes the smoothed market by about as much as halving τ does. Their slacks still follow from p, λ
and t, so the list is drawn up afresh every so often, and a pair that has come close gets back in.
"""

from dataclasses import replace

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.arrays import Grid, Indices, Mask, Runs
from exactmarket.solvers.path.layout import Layout
from exactmarket.solvers.path.smoothing import Iterate, Smoothed

FIRST_TAU = 0.1  # times the least budget: above this, every pair has a share that matters
NEAREST = 8  # each row and each column keeps this many pairs of least slack
NEAR_SLACK = 3  # and so does every pair whose slack is below this many τ
LEAST_SAVING = 4  # a list is used only if it is this many times shorter than the whole
LEAST_PAIRS = 20_000  # and only in a market of this many pairs


class Shortlist:
    """The part of a market that is being followed."""

    def __init__(self, whole: Smoothed) -> None:
        self.whole = self.market = whole
        self.entries: Indices = np.arange(len(whole.barrier))  # of the whole market

    def revised(self, point: Iterate) -> Iterate:
        """Draw up the list at a point of `market`, and carry the point over to the new one."""
        whole, layout = self.whole, self.whole.layout
        is_large = layout.is_rectangle and len(whole.barrier) >= LEAST_PAIRS
        if not is_large or point.tau > FIRST_TAU * layout.budgets.min():
            return point
        true_slacks = layout.from_columns(point.prices) - layout.rows.spread(point.t)
        true_slacks += layout.from_types(point.lam) * layout.regrets
        chosen = _near(layout, true_slacks, point.tau)
        if LEAST_SAVING * chosen.sum() > len(chosen):
            if self.market is whole:
                return point
            chosen[:] = True

        # A pair that comes in starts with a small share, even if its slack has gone below 0.
        entries = np.flatnonzero(chosen)
        slacks = np.maximum(true_slacks[entries], point.tau)
        clipped = slacks - true_slacks[entries]
        shares = point.tau * whole.barrier[entries] / slacks
        stayed = chosen[self.entries]
        places = np.searchsorted(entries, self.entries[stayed])
        slacks[places], shares[places] = point.slacks[stayed], point.shares[stayed]
        clipped[places] = np.broadcast_to(point.clipped, stayed.shape)[stayed]
        self.entries = entries
        self.market = whole if chosen.all() else _restricted(whole, chosen)
        return replace(point, slacks=slacks, clipped=clipped, shares=shares)


def _near(layout: Layout, slacks: Array, tau: float) -> Mask:
    table = slacks.reshape(len(layout.rows), -1)
    near = table < NEAR_SLACK * tau
    for axis, length in enumerate(table.shape):
        k = min(NEAREST, length) - 1
        near |= table <= np.partition(table, k, axis=axis).take([k], axis=axis)
    near[layout.types :] = True
    return np.asarray(near.ravel())


def _restricted(market: Smoothed, chosen: Mask) -> Smoothed:
    layout = market.layout
    rows = Runs.of(layout.rows.sums(chosen.astype(int)))
    columns = layout.columns[chosen]
    grid = Grid.of(rows, columns, len(layout.capacities))
    parts = replace(layout.levels[0], pairs=slice(None), groups=rows, grid=grid)
    short = replace(
        layout, rows=rows, columns=columns, regrets=layout.regrets[chosen], levels=(parts,)
    )
    return replace(market, layout=short, barrier=market.barrier[chosen])
