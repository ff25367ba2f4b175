"""Guesses at the support of the equilibrium that a path is heading for.

A share times its slack is τ·c, so at least one of them falls with τ. The *rate* of a slack,
d log s / d log τ, tells which at any scale. It is near 1 where the share stays, near 0 or less
where the slack stays, and near 1/2 in the doubtful case that both vanish.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.layout import Layout
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.ragged import Mask
from exactmarket.solvers.path.smoothing import Iterate, Smoothed, charges, unspent

LOW_RATE, HIGH_RATE = 0.2, 0.8  # between them, an entry is in doubt
CLEAR_MARGIN = 0.4  # a point is clear if every rate is this far from 1/2
WIDE_RATIO = 1e3  # of share to slack; nearer to 1 than this, either way, an entry is in doubt
UNSPENT_POWER = 0.4  # money left over counts as none if it is less than this power of τ


@dataclass(frozen=True)
class SupportGuess:
    held: Mask  # the entries whose share stays positive
    tight: Mask  # those whose slack vanishes, the held ones among them
    spenders: Mask  # the types who hold only what they like best, and still spend all


def rates(jacobian: Jacobian) -> Array:
    return np.asarray(jacobian.tangent().slacks / jacobian.point.slacks)


def is_clear(rate: Array) -> bool:
    """Whether no entry is in doubt."""
    return bool((np.abs(rate - 0.5) > CLEAR_MARGIN).all())


def guesses(market: Smoothed, point: Iterate, rate: Array) -> Iterator[SupportGuess]:
    """The supports that the point suggests, the most likely first."""
    layout, ratio = market.layout, point.shares / point.slacks
    largest_ratio = _largest_of_each_part(layout, ratio)
    left_over = unspent(market, point)
    seen = set()
    for held, tight in (
        (rate > HIGH_RATE, rate > LOW_RATE),  # what is in doubt has no share and no slack
        (ratio > 1, ratio > 1),  # the smaller of the two vanishes
        (ratio > WIDE_RATIO, ratio > 1 / WIDE_RATIO),
        (rate > LOW_RATE, rate > LOW_RATE),  # what is in doubt has a share
        (rate > HIGH_RATE, rate > HIGH_RATE),  # what is in doubt has a slack
    ):
        held = held | largest_ratio
        # A type who holds anything that she regrets spends all in any case.
        satiated = layout.type_sums((held & (layout.regrets > 0)).astype(int)) == 0
        if market.tariff is not None:
            satiated, left_over = _among_open_columns(market, point, held)
        for negligible in (point.tau**UNSPENT_POWER, 0):
            guess = SupportGuess(held, held | tight, satiated & (left_over < negligible))
            key = guess.held.tobytes(), guess.tight.tobytes(), guess.spenders.tobytes()
            if key not in seen:
                seen.add(key)
                yield guess


def _among_open_columns(market: Smoothed, point: Iterate, held: Mask) -> tuple[Mask, Array]:
    """With priorities, any type may be satiated, since her favourites may be closed.

    What she spends on those buys next to nothing, and counts as left over.
    """
    layout = market.layout
    spent = layout.type_sums(np.where(held, charges(market, point.prices) * point.shares, 0))
    return np.ones(layout.types, dtype=bool), 1 - spent / layout.budgets


def _largest_of_each_part(layout: Layout, numbers: Array) -> Mask:
    parts = layout.levels[-1]
    largest = np.maximum.reduceat(numbers[parts.pairs], parts.groups.starts)
    chosen = np.zeros(len(numbers), dtype=bool)
    chosen[parts.pairs] = numbers[parts.pairs] == parts.groups.spread(largest)
    return chosen
