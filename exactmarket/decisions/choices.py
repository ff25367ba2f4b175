"""Which choice an item is to an agent.

Her *choices* are her distinct values from the top, so tied items are one choice, and its *rank* is
1 for the first. Barred items and the outside option are not among them.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.valuation import Valuation
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Choices:
    """`lowest` is the rank of her *lowest-rated* items: she rated none lower, and some higher."""

    rank_of: Mapping[Rational, int]  # by value
    lowest: int | None


def outside_option(market: Market) -> int | None:
    return market.items.index(OUTSIDE_OPTION) if OUTSIDE_OPTION in market.items else None


def choices(market: Market) -> list[Choices]:
    """One for each row."""
    ranked = cache(_ranked)  # rankings share their values
    outside, found = outside_option(market), []
    for values in market.valuations:
        tick()
        found.append(ranked(_levels(values, len(market.items), outside), _has_bars(values)))
    return found


def choices_of(market: Market, values: Valuation) -> Choices:
    """For one row alone."""
    return _ranked(_levels(values, len(market.items), outside_option(market)), _has_bars(values))


def _has_bars(values: Valuation) -> bool:
    return values.unlisted is None or bool(values.barred)


def _levels(values: Valuation, items: int, outside: int | None) -> frozenset[Rational]:
    levels = [value for j, value in values.listed.items() if j != outside]
    is_outside_unlisted = not (
        outside is None or outside in values.listed or outside in values.barred
    )
    named = len(values.listed) + len(values.barred) + is_outside_unlisted
    if values.unlisted is not None and named < items:
        levels.append(values.unlisted)
    return frozenset(levels)


def _ranked(levels: frozenset[Rational], has_bars: bool) -> Choices:
    falling = sorted(levels, reverse=True)
    # A bar counts as a rating of 0, so the end of a list of acceptable items is a choice like any.
    has_lowest = len(falling) > 1 and not (has_bars and falling[-1] > ZERO)
    rank_of = {value: rank for rank, value in enumerate(falling, 1)}
    return Choices(rank_of, len(falling) if has_lowest else None)
