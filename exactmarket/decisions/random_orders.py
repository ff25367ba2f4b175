"""Serial dictatorship in many random orders at once: each row of an array follows one order.

All amounts are whole multiples of a common unit, so the sums are exact.
"""

import random

import numpy as np

from exactmarket.decisions.rankings import Ranked
from exactmarket.runtime.deadline import tick

_MOST_CELLS = 4 * 10**6  # of the arrays for one batch of orders
_TIE_BREAKS = 1 << 32  # an item's key is its tier times this, plus a random number below this
_SOLD_OUT = 1 << 62  # beyond every key


def taken_in_random_orders(ranked: Ranked, samples: int, seed: int) -> dict[tuple[int, int], int]:
    """What each kind takes of each item, summed over the orders."""
    chance = np.random.default_rng(random.Random(seed).getrandbits(128))  # any seed, even negative
    items = len(ranked.seats)
    whole = np.int64 if samples * sum(ranked.seats) < 2**63 else object
    tier_keys = np.zeros((len(ranked.kinds), items), dtype=np.int64)
    for k, kind in enumerate(ranked.kinds):
        for rank, tier in enumerate(kind.tiers):
            tier_keys[k, tier] = rank * _TIE_BREAKS
    demands = np.array([kind.demand for kind in ranked.kinds], dtype=whole)
    everyone = np.repeat(np.arange(len(ranked.kinds)), ranked.counts)
    taken = np.zeros(tier_keys.shape, dtype=whole)

    batch = max(1, _MOST_CELLS // max(len(everyone), items))
    for done in range(0, samples, batch):
        size = min(batch, samples - done)
        orders = chance.permuted(np.tile(everyone, (size, 1)), axis=1)
        seats = np.tile(np.array(ranked.seats, dtype=whole), (size, 1))
        for kinds in orders.T:  # for each order, the kind whose turn it is
            tick(f"random orders {done + 1} to {done + size} of {samples}")
            keys = tier_keys[kinds] + chance.integers(_TIE_BREAKS, size=seats.shape)
            keys[seats == 0] = _SOLD_OUT
            needs = demands[kinds]
            while len(hungry := np.flatnonzero(needs)):
                picks = keys[hungry].argmin(axis=1)
                amounts = np.minimum(needs[hungry], seats[hungry, picks])
                np.add.at(taken, (kinds[hungry], picks), amounts)
                seats[hungry, picks] -= amounts
                needs[hungry] -= amounts
                keys[hungry, picks] = _SOLD_OUT  # or else she needs no more
    return {(int(k), int(j)): int(taken[k, j]) for k, j in np.argwhere(taken)}
