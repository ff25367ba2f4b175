"""Problem: give a pool's buyers the real columns that its keeper bought for them (`buyers.py`)."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import ceil

import numpy as np

from exactmarket.algebra.rationals import ONE
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.buyers import Pool

Holding = dict[int, float]  # a row's share of each column
Piece = tuple[int, int, float]  # a buyer's place in their order, a column, and an amount of it

# Where a pool's first buyer starts, as a part of the way round. Far from any simple ratio, it keeps
# a buyer from ending just where a column ends, which would hide that two prices are tied.
FIRST_SEAT = (5**0.5 - 1) / 2
PIECES_IN_A_LIMIT = 3  # with a relaxed pool, so that her shares stay well within her limits
FITTING_ROUNDS = 1000  # they are cheap, and what error is left may spoil the choice of a vertex


class RelaxedTooFar(Exception):
    """So few columns are cheapest that some type's rules keep her from filling a bundle there."""


def empty_pool(
    reduced: Reduced, pool: Pool, masses: Array, held: list[Holding], tight: list[set[int]]
) -> None:
    """Replace the pool by real columns, in each type's holding and among her tight columns.

    From a relaxed pool, each buyer gets many small pieces. Those that her rules forbid are made up
    by the others. That leaves the exact stage enough pairs among which to find the true shares.
    """
    stock, cheapest = held[pool.keeper], tight[pool.keeper]
    stock.pop(pool.column, None)
    cheapest.discard(pool.column)
    served = [i for i in range(pool.keeper) if pool.column in tight[i]]
    open_to, rounds = dict.fromkeys(served, cheapest), 1
    if pool.is_relaxed:
        open_to = {i: _open_columns(reduced, i, cheapest) for i in served}
        least = min((limit.units for i in served for limit in reduced.menu(i).limits), default=ONE)
        rounds = min(ceil(PIECES_IN_A_LIMIT / float(least)), len(stock))

    # Those who hold the same other columns go next to each other.
    buyers = sorted((i for i in served if pool.column in held[i]), key=lambda i: sorted(held[i]))
    wanted = [held[i].pop(pool.column) * masses[i] / max(rounds, 1) for i in buyers]
    pieces = [
        (buyer, column, amount)
        for turn in (range(1, rounds + 1) if stock and buyers else ())
        for buyer, column, amount in _round_a_circle(stock, wanted, turn * FIRST_SEAT % 1)
        if column in open_to[buyers[buyer]]
    ]
    if pool.is_relaxed and pieces:
        pieces = _fitted(pieces, stock, [rounds * amount for amount in wanted])
    for buyer, column, amount in pieces:
        i = buyers[buyer]
        held[i][column] = held[i].get(column, 0) + amount / masses[i]
    for i in served:
        tight[i].remove(pool.column)
        tight[i] |= held[i].keys()
        # One of the columns stands for all, since they cost the same.
        if open_to[i] and open_to[i].isdisjoint(tight[i]):
            tight[i].add(min(open_to[i]))


def _open_columns(reduced: Reduced, i: int, cheapest: set[int]) -> set[int]:
    """The cheapest columns that type i may buy and has not listed."""
    menu, regrets = reduced.menu(i), reduced.regrets[i]
    allowed = cheapest.intersection(menu.columns)
    most = {limit.columns[0]: limit.units for limit in menu.limits}
    if sum(most.get(column, 1) for column in allowed) < 1:
        raise RelaxedTooFar
    return {column for column in allowed if regrets[column] == 1}


def _round_a_circle(stock: Holding, wanted: Sequence[float], start: float) -> Iterator[Piece]:
    """The stock, shared out. Its columns lie end to end round a circle.

    The buyers take one stretch after another, beginning this part of the way round. So most get a
    single column.
    """
    scale = sum(wanted) / sum(stock.values())
    columns = 3 * list(stock)  # enough times round the circle
    ends = list(accumulate(stock[column] * scale for column in columns))
    position = start * sum(wanted)
    for buyer, amount in enumerate(wanted):
        stop = position + amount
        while position < stop:
            k = bisect(ends, position)
            reached = min(stop, ends[k])
            yield buyer, columns[k], reached - position
            position = reached


def _fitted(pieces: Sequence[Piece], stock: Holding, wanted: Sequence[float]) -> list[Piece]:
    """The pieces, scaled by columns and by buyers in turn until they have these sums."""
    buyers, columns, amounts = map(np.array, zip(*pieces, strict=True))
    of_columns = np.array([stock[column] for column in columns.tolist()])
    of_buyers = np.array(wanted)[buyers]
    for _ in range(FITTING_ROUNDS):
        amounts *= of_columns / np.bincount(columns, amounts)[columns]
        amounts *= of_buyers / np.bincount(buyers, amounts)[buyers]
    return list(zip(buyers.tolist(), columns.tolist(), amounts.tolist(), strict=True))
