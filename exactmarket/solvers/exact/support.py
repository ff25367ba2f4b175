"""What the exact stage starts from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exactmarket.algebra.rationals import ONE, Rational

if TYPE_CHECKING:
    from exactmarket.solvers.exact.floats import Array


@dataclass(frozen=True)
class Support:
    """Which conditions of a reduced market bind."""

    held: tuple[tuple[int, ...], ...]  # each type's items that may have a positive share
    tight: tuple[tuple[int, ...], ...]  # her items with p + λw = t, the held ones among them
    free: tuple[int, ...]  # items of price 0
    spenders: frozenset[int]  # the types that spend all their budget even on favourites alone
    money: Rational = field(default=ONE, compare=False, kw_only=True)  # the unit of prices


@dataclass(frozen=True)
class Reading(Support):
    """An approximate equilibrium, and a guess at its support. Equal guesses compare equal."""

    prices: Array = field(compare=False)
    shares: Array = field(compare=False)


class Misread(Exception):
    """No equilibrium was found on this support."""
