"""What the exact stage starts from: which conditions of a reduced market bind, and where."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.market.type_menu import Group, TypeMenu

if TYPE_CHECKING:
    from exactmarket.solvers.exact.floats import Array


@dataclass(frozen=True)
class Binding:
    """A limit of a type's menu that her shares reach. Unless `priced`, its multiplier is 0."""

    group: Group
    priced: bool


@dataclass(frozen=True)
class CheapestBundles:
    """The cheapest bundles of a menu, whose cost is the allowance of the types that have it."""

    tight: tuple[int, ...]  # the columns that such a bundle may hold
    priced: tuple[Group, ...]  # the limits that keep it from being cheaper still


@dataclass(frozen=True)
class Support:
    """Which conditions of a reduced market bind. A plain market needs no `full` or `cheapest`."""

    held: tuple[tuple[int, ...], ...]  # each type's columns that may have a positive share
    tight: tuple[tuple[int, ...], ...]  # her columns of zero slack, the held ones among them
    free: tuple[int, ...]  # columns of price 0
    spenders: frozenset[int]  # the types that spend all their money even though satiated
    money: Rational = field(default=ONE, compare=False, kw_only=True)  # the unit of prices
    full: tuple[tuple[Binding, ...], ...] = field(default=(), kw_only=True)  # for each type
    # A menu that is not here has an allowance of 0.
    cheapest: Mapping[TypeMenu, CheapestBundles] = field(
        default_factory=dict, hash=False, kw_only=True
    )


@dataclass(frozen=True)
class Approximation(Support):
    """An approximate equilibrium, and a guess at its support. Equal guesses compare equal."""

    prices: Array = field(compare=False)
    shares: Array | Sequence[Mapping[int, float]] = field(compare=False)  # [type][held column]


class SupportFailed(Exception):
    """No equilibrium was found on this support."""


class BadShares(SupportFailed):
    """A share is negative or breaks a limit. With ties, other shares may do at the same prices."""


class NotProved(SupportFailed):
    """The root looks like an equilibrium in floating point, but its box does not prove that."""
