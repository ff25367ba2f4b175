"""Priorities and endowments, together called *entitlements*: what they may be combined with.

docs/explanation/entitlements.md defines their equilibria, and shows when one exists.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import TYPE_CHECKING

from gmpy2 import mpq

from exactmarket.algebra.rationals import ZERO, Rational, spell
from exactmarket.errors import InputError
from exactmarket.market.entries import MAX_CLASS
from exactmarket.market.rows import SparseRow
from exactmarket.runtime.deadline import tick

if TYPE_CHECKING:
    from exactmarket.market.model import Market


def owned(market: Market, i: int) -> dict[int, Rational]:
    """The units of each item that one agent of row i owns, where they are not 0."""
    if market.endowments is None:
        return {}
    row = market.endowments[i]
    cells = enumerate(row) if row.default else row.listed.items()
    return {j: mpq(units) for j, units in cells if units}


def worst_classes(rows: Sequence[SparseRow[int]], items: int) -> tuple[int, ...]:
    """The greatest entry of each column.

    >>> worst_classes([SparseRow(3, {0: 1}, 2), SparseRow(3, {2: 5}, 0)], 3)
    (1, 2, 5)
    """
    worst = [0] * items
    with_default = Counter(row.default for row in rows)
    exceptions: dict[int, Counter[int]] = defaultdict(Counter)  # by default, and then by column
    for row in rows:
        tick()
        exceptions[row.default].update(row.listed.keys())
        for j, entry in row.listed.items():
            worst[j] = max(worst[j], entry)
    for default, count in with_default.items():
        for j in range(items):
            if exceptions[default][j] < count:
                worst[j] = max(worst[j], default)
    return tuple(worst)


def without_entitlements(market: Market) -> Market:
    if not market.has_entitlements:
        return market
    return replace(market, priorities=None, endowments=None, slack=None)


def classes_at(market: Market) -> list[list[int]]:
    """By item, the classes of those who may have it, rising."""
    found: list[set[int]] = [set() for _ in market.items]
    for row, values in zip(market.priorities or (), market.valuations, strict=True):
        tick()
        for j in market.available:
            if not values.is_barred(j):
                found[j].add(row[j])
    return list(map(sorted, found))


def cutoff_ranges(classes: Sequence[int]) -> list[tuple[int, int]]:
    """The cut-offs that treat these rising classes alike, and leave the item open to the first.

    >>> cutoff_ranges([0, 1, 4])[:4]
    [(0, 0), (1, 1), (2, 3), (4, 4)]
    """
    ranges = []
    for k, following in pairwise([*classes, MAX_CLASS + 1]):
        ranges += [(k, k), (k + 1, following - 1)] if k + 1 < following else [(k, k)]
    return ranges


def require_defined(market: Market) -> None:
    """Raise unless the market's parts go together, so that its equilibria are defined."""
    if market.endowments is None and market.slack is not None:
        raise InputError("slack: it applies only to a market with endowments")
    if market.endowments is not None and market.slack is None:
        raise InputError(
            "slack: a market with endowments needs one, from 0 to 1; "
            "at 0.01, nobody loses more than 1% of her range of values"
        )
    if market.priorities is None:
        return
    if market.endowments is not None:
        raise InputError(
            "a market cannot have both priorities and endowments: a seat costs each class another "
            "amount, so it has no one worth to its owner; to let people keep their seats, "
            "give each a class of her own there, ahead of all others"
        )
    for bound in market.shared_limits:
        raise InputError(
            f"priorities do not go with a shared limit such as {bound.label}: every class would "
            "pay its price, so a better class could lose a seat to a worse one"
        )


def require_owned_seats(market: Market) -> None:
    """Raise if the agents own more of an item than there is."""
    if market.endowments is None:
        return
    in_all = [ZERO] * len(market.items)
    for i, count in enumerate(market.counts):
        tick()
        for j, units in owned(market, i).items():
            in_all[j] += count * units
    for item, units, seats in zip(market.items, in_all, market.capacities, strict=True):
        if units > seats:
            raise InputError(
                f"endowments: the agents own {spell(units)} of item {item!r}, "
                f"which has a capacity of {spell(seats)}"
            )
