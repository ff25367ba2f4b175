"""Serial dictatorship in many random orders at once: each row of an array follows one order.

All amounts are whole multiples of a common unit, so the sums are exact.
"""

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exactmarket.decisions.rankings import Ranked
from exactmarket.runtime.deadline import tick

_MOST_CELLS = 4 * 10**6  # of the arrays for one batch of orders
_TIE_BREAKS = 1 << 32  # an item's key is its tier times this, plus a random number below this
_SOLD_OUT = 1 << 62  # beyond every key


def taken_in_random_orders(ranked: Ranked, samples: int, seed: int) -> dict[tuple[int, int], int]:
    """What each kind takes of each item, summed over the orders."""
    chance = np.random.default_rng(random.Random(seed).getrandbits(128))  # any seed, even negative
    items = ranked.items
    routes = list(dict.fromkeys(kind.routes for kind in ranked.kinds))
    number = {route: r for r, route in enumerate(routes)}
    route_of = np.array([number[kind.routes] for kind in ranked.kinds])
    # Each order has a row of supplies: the stocks, then the room of the agent whose turn it is,
    # and last an endless one, which pads the lists of the items that use fewer.
    own_from, own_limits = len(ranked.stocks), max(len(route.room) for route in routes)
    endless = 2 * sum(ranked.stocks) + max(max(route.room, default=0) for route in routes)
    whole = np.int64 if samples * endless < 2**63 else object
    uses = [
        [*route.stocks[j], *(own_from + limit for limit in route.own[j])]
        for route in routes
        for j in range(items)
    ]
    used_by = _padded(uses, own_from + own_limits, np.int64).reshape(len(routes), items, -1)
    rooms = _padded([route.room for route in routes], 0, whole)
    at_start = np.array([*ranked.stocks, *[0] * own_limits, endless], dtype=whole)

    tier_keys = np.full((len(ranked.kinds), items), _SOLD_OUT, dtype=np.int64)  # stays so if barred
    for k, kind in enumerate(ranked.kinds):
        tick()
        for rank, tier in enumerate(kind.tiers):
            tier_keys[k, tier] = rank * _TIE_BREAKS
    demands = np.array([kind.demand for kind in ranked.kinds], dtype=whole)
    everyone = np.repeat(np.arange(len(ranked.kinds)), ranked.counts)
    taken = np.zeros(tier_keys.shape, dtype=whole)

    batch = max(1, _MOST_CELLS // max(len(everyone), len(at_start)))
    for done in range(0, samples, batch):
        size = min(batch, samples - done)
        orders = chance.permuted(np.tile(everyone, (size, 1)), axis=1)
        supplies = np.tile(at_start, (size, 1))
        for kinds in orders.T:  # for each order, the kind whose turn it is
            tick(f"random orders {done + 1} to {done + size} of {samples}")
            supplies[:, own_from:-1], supplies[:, -1] = rooms[route_of[kinds]], endless
            keys = tier_keys[kinds] + chance.integers(_TIE_BREAKS, size=(size, items))
            keys[supplies[:, :items] == 0] = _SOLD_OUT
            needs = demands[kinds]
            while len(hungry := np.flatnonzero(needs)):
                picks = keys[hungry].argmin(axis=1)
                needs[hungry[keys[hungry, picks] >= _SOLD_OUT]] = 0  # she goes short
                used = hungry[:, None], used_by[route_of[kinds[hungry]], picks]
                amounts = np.minimum(needs[hungry], supplies[used].min(axis=1))
                np.add.at(taken, (kinds[hungry], picks), amounts)
                supplies[used] -= amounts[:, None]
                needs[hungry] -= amounts
                keys[hungry, picks] = _SOLD_OUT  # she can have no more of it, or needs no more
    return {(int(k), int(j)): int(taken[k, j]) for k, j in np.argwhere(taken)}


def _padded(rows: Sequence[Sequence[int]], filler: int, dtype: type) -> NDArray[np.int64]:
    width = max(map(len, rows))
    return np.array([[*row, *[filler] * (width - len(row))] for row in rows], dtype=dtype)
