"""Serial dictatorship in many random orders at once: each row of an array follows one order.

All amounts are whole multiples of a common unit, so the sums are exact.
"""

import random
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactmarket.decisions.rankings import Ranked
from exactmarket.runtime.deadline import tick

Whole: TypeAlias = NDArray[np.int64]  # or of Python integers, where those would overflow

_MOST_CELLS = 4 * 10**6  # of the arrays for one batch of orders
_TIE_BREAKS = 1 << 32  # an item's key is its tier times this, plus a random number below this
_SOLD_OUT = 1 << 62  # beyond every key


class _Supplies:
    """What is left in each order of a batch.

    An order has a row: the stocks, then the room of the agent whose turn it is, and last an endless
    supply, which pads the lists of the items that use fewer than others do.
    """

    def __init__(self, ranked: Ranked, samples: int) -> None:
        routes = list(dict.fromkeys(kind.routes for kind in ranked.kinds))
        number = {route: r for r, route in enumerate(routes)}
        self._route_of = np.array([number[kind.routes] for kind in ranked.kinds])
        self._first_own = len(ranked.stocks)
        own_limits = max(len(route.room) for route in routes)
        self._endless = 2 * sum(ranked.stocks) + max(max(r.room, default=0) for r in routes)
        self.whole: type = np.int64 if samples * self._endless < 2**63 else object
        uses = []
        for route in routes:
            for stocks, own in zip(route.stocks, route.own, strict=True):
                uses.append([*stocks, *(self._first_own + limit for limit in own)])
        padded = _padded(uses, self._first_own + own_limits, np.int64)
        self._uses = padded.reshape(len(routes), ranked.items, -1)
        self._rooms = _padded([route.room for route in routes], 0, self.whole)
        self.at_start = np.array([*ranked.stocks, *[0] * own_limits, 0], dtype=self.whole)

    def begin_batch(self, orders: int) -> None:
        self.left = np.tile(self.at_start, (orders, 1))

    def begin_turn(self, kinds: Whole) -> None:
        self.left[:, self._first_own : -1] = self._rooms[self._route_of[kinds]]
        self.left[:, -1] = self._endless

    def take(self, orders: Whole, kinds: Whole, items: Whole, needs: Whole) -> Whole:
        """In each of these orders, as much of one item as she needs and may have."""
        used = orders[:, None], self._uses[self._route_of[kinds], items]
        amounts: Whole = np.minimum(needs, self.left[used].min(axis=1))
        self.left[used] -= amounts[:, None]
        return amounts


def taken_in_random_orders(ranked: Ranked, samples: int, seed: int) -> dict[tuple[int, int], int]:
    """What each kind takes of each item, summed over the orders."""
    chance = np.random.default_rng(random.Random(seed).getrandbits(128))  # any seed, even negative
    items, supplies = ranked.items, _Supplies(ranked, samples)
    tier_keys = np.full((len(ranked.kinds), items), _SOLD_OUT, dtype=np.int64)  # stays so if barred
    for k, kind in enumerate(ranked.kinds):
        tick()
        for rank, tier in enumerate(kind.tiers):
            tier_keys[k, tier] = rank * _TIE_BREAKS
    demands: Whole = np.array([kind.demand for kind in ranked.kinds], dtype=supplies.whole)
    everyone = np.repeat(np.arange(len(ranked.kinds)), ranked.counts)
    taken: Whole = np.zeros(tier_keys.shape, dtype=supplies.whole)

    batch = max(1, _MOST_CELLS // max(len(everyone), len(supplies.at_start)))
    for done in range(0, samples, batch):
        size = min(batch, samples - done)
        orders = chance.permuted(np.tile(everyone, (size, 1)), axis=1)
        supplies.begin_batch(size)
        for kinds in orders.T:  # for each order, the kind whose turn it is
            tick(f"random orders {done + 1} to {done + size} of {samples}")
            supplies.begin_turn(kinds)
            keys = tier_keys[kinds] + chance.integers(_TIE_BREAKS, size=(size, items))
            keys[supplies.left[:, :items] == 0] = _SOLD_OUT
            needs = demands[kinds]
            while len(hungry := np.flatnonzero(needs)):
                picks = keys[hungry].argmin(axis=1)
                needs[hungry[keys[hungry, picks] >= _SOLD_OUT]] = 0  # she goes short
                amounts = supplies.take(hungry, kinds[hungry], picks, needs[hungry])
                np.add.at(taken, (kinds[hungry], picks), amounts)
                needs[hungry] -= amounts
                keys[hungry, picks] = _SOLD_OUT  # she can have no more of it, or needs no more
    return {(int(k), int(j)): int(taken[k, j]) for k, j in np.argwhere(taken)}


def _padded(rows: Sequence[Sequence[int]], filler: int, dtype: type) -> Whole:
    width = max(map(len, rows))
    return np.array([[*row, *[filler] * (width - len(row))] for row in rows], dtype=dtype)
