"""In a large dense market, follow only the pairs that might be held.

Once τ is small, nearly every pair has a large slack and next to no share. Leaving such pairs out
changes the smoothed market by about as much as halving τ does. Their slacks still follow from p, λ
and t. If a step would take one of those to 0, the pair goes back on the list, and the step is
taken again.
"""

from dataclasses import replace

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.ragged import Mask
from exactmarket.solvers.path.restriction import restricted
from exactmarket.solvers.path.smoothing import Iterate, Smoothed

LISTING_TAU = 1.0  # times the least budget: above this, every pair has a share that matters
NEAREST = 8  # each row and each column keeps this many pairs of least slack, and all below τ
LEAST_SAVING = 2  # a new list is used only if it is this many times shorter than the last
LEAST_PAIRS = 20_000  # and only in a market of this many pairs


class WorkingSet:
    """The part of a market that is being followed. Its tables have a line for each row."""

    def __init__(self, whole: Smoothed) -> None:
        self.whole = self.market = whole
        self.listed: Mask | None = None  # None while every pair is followed

    def renewed(self, point: Iterate) -> Iterate:
        """List the pairs that are near at this point, and carry it over to the new `market`."""
        layout = self.whole.layout
        is_large = layout.is_rectangle and len(layout.columns) >= LEAST_PAIRS
        if not is_large or point.tau > LISTING_TAU * layout.budgets.min():
            return point
        near = self._near(point)
        # A price that only tiny shares pin down jumps when the list changes, so change it rarely.
        if LEAST_SAVING * near.sum() > len(point.slacks):
            return point
        return self._carried(point, near)

    def misses(self, point: Iterate) -> bool:
        """Whether some pair that is not listed has no slack at this point."""
        return self.listed is not None and bool(((self._slacks(point) <= 0) & ~self.listed).any())

    def widened(self, point: Iterate, ahead: Iterate) -> Iterate:
        """Also list the pairs that are near at the point ahead, and carry `point` over."""
        assert self.listed is not None, "only a list can miss a pair"
        return self._carried(point, self._near(ahead) | self.listed)

    def _slacks(self, point: Iterate) -> Array:
        """p + λ·w − t, for every pair."""
        layout = self.whole.layout
        lam = np.append(point.lam, np.zeros(len(point.t) - layout.types))
        slacks = lam[:, None] * layout.regrets.reshape(len(lam), -1)
        slacks += point.prices
        slacks -= point.t[:, None]
        return np.asarray(slacks)

    def _near(self, point: Iterate) -> Mask:
        slacks = self._slacks(point)
        near = slacks < point.tau
        for axis, length in enumerate(slacks.shape):
            k = min(NEAREST, length) - 1
            near |= slacks <= np.partition(slacks, k, axis=axis).take([k], axis=axis)
        near[self.whole.layout.types :] = True  # the dummy
        return np.asarray(near)

    def _carried(self, point: Iterate, listed: Mask) -> Iterate:
        """The point on a new list. A pair that comes in gets the share that its slack implies."""
        before = np.ones_like(listed) if self.listed is None else self.listed
        self.listed, self.market = listed, _restricted(self.whole, listed)
        slacks = self._slacks(point)[listed]
        shares = point.tau * self.market.barrier / slacks
        clipped = np.zeros(len(slacks))
        old_places, new_places = listed[before], before[listed]  # of the pairs on both lists
        slacks[new_places], shares[new_places] = point.slacks[old_places], point.shares[old_places]
        clipped[new_places] = np.broadcast_to(point.clipped, old_places.shape)[old_places]
        return replace(point, slacks=slacks, clipped=clipped, shares=shares)


def _restricted(market: Smoothed, listed: Mask) -> Smoothed:
    kept = listed.ravel()
    return replace(market, layout=restricted(market.layout, kept), barrier=market.barrier[kept])
