"""What a type of the reduced market may buy: her allowed bundles, for one unit of her demand.

The path method needs a bundle that is strictly inside every inequality. So whatever holds with
equality in all her bundles is written as an equality here, and what cannot bind is left out.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from gmpy2 import mpq

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu


@dataclass(frozen=True)
class Group:
    """Some columns, and an amount of them all together."""

    columns: tuple[int, ...]
    units: Rational


@dataclass(frozen=True, eq=False)
class TypeMenu:
    """Bundles that hold exactly the units of each part, and at most those of each limit.

    The parts are disjoint, and their units sum to 1. A column in no part is barred. Each limit lies
    inside one part. Limits are nested or disjoint, and inner ones come first.

    Types with the same rules share one menu, so menus compare by identity.
    """

    parts: tuple[Group, ...]
    limits: tuple[Group, ...] = ()

    @property
    def columns(self) -> tuple[int, ...]:
        """Those that she may buy, part after part."""
        if len(self.parts) == 1:
            return self.parts[0].columns
        return tuple(column for part in self.parts for column in part.columns)

    def cheapest(self, costs: Sequence[Rational]) -> tuple[list[int], list[Group]]:
        """The columns of the greedy bundle, and the groups that it fills, outer ones first."""
        groups = [*self.parts, *reversed(self.limits)]
        around: dict[int, list[int]] = {column: [] for column in self.columns}
        for g, group in enumerate(groups):
            for column in group.columns:
                around[column].append(g)
        left, held = [group.units for group in groups], []
        for column in sorted(around, key=costs.__getitem__):
            if taken := min(left[g] for g in around[column]):
                held.append(column)
                for g in around[column]:
                    left[g] -= taken
        return held, [group for group, room in zip(groups, left, strict=True) if not room]


def any_mix(columns: Sequence[int]) -> TypeMenu:
    """The menu with no rule but these columns."""
    return TypeMenu(parts=(Group(tuple(columns), ONE),))


def type_menu(menu: Menu, column_of: Mapping[int, int]) -> TypeMenu:
    """The bundles that a menu offers, given the column in which she buys each item.

    With forcing she must hold a cheapest bundle at the forcing prices. She fills it from the lowest
    of those prices up, so the units that she takes at each price are fixed.
    """
    at_price: dict[Rational, list[int]] = {}
    for j in menu.items:
        at_price.setdefault(ZERO if menu.forced is None else menu.forced[j], []).append(j)
    order = [j for price in sorted(at_price) for j in at_price[price]]
    bundle = menu.fill(order)
    room: dict[Bound, Rational] = {bound: mpq(bound.most or 0) for bound in menu.own}
    parts, limits = [], []
    for price in sorted(at_price):
        taken = {j: bundle[j] for j in at_price[price] if j in bundle}
        if not taken:
            continue
        everything = _nested(menu, at_price[price], room, column_of, total(taken.values()))
        for part in everything.parts():
            parts.append(Group(part.columns, part.reach / menu.units))
            for limit in part.limits_below(part.reach):
                limits.append(Group(limit.columns, limit.most / menu.units))
        for j, units in taken.items():
            for bound in menu.own_of.get(j, ()):
                room[bound] -= units
    return TypeMenu(tuple(parts), tuple(limits))


def groups_of(menu: Menu) -> TypeMenu:
    """A menu as equations and limits, with each item as its own column."""
    return type_menu(menu, {j: j for j in menu.items})


@dataclass
class _Nest:
    """A limit, with the limits directly inside it and the columns that are in none of those."""

    most: Rational
    loose: list[int] = field(default_factory=list)
    inner: list[_Nest] = field(default_factory=list)

    @cached_property
    def offered(self) -> Rational | None:
        """The most that the inner limits let through; None if they do not bound it."""
        return None if self.loose else total(nest.reach for nest in self.inner)

    @property
    def reach(self) -> Rational:
        """The most that she can hold here."""
        return self.most if self.offered is None else min(self.most, self.offered)

    @property
    def columns(self) -> tuple[int, ...]:
        inside = [column for nest in self.inner if nest.reach for column in nest.columns]
        return tuple(sorted(self.loose + inside))

    def parts(self) -> Iterator[_Nest]:
        """The innermost nests that must be filled to their reach, if this one is."""
        if self.offered != self.reach:
            yield self
            return
        for nest in self.inner:
            if nest.reach:
                yield from nest.parts()

    def limits_below(self, ceiling: Rational) -> Iterator[_Nest]:
        """The nests inside that can bind while this one holds at most `ceiling`, inner first."""
        for nest in self.inner:
            if nest.reach:
                binds = nest.most < ceiling and (nest.offered is None or nest.most < nest.offered)
                yield from nest.limits_below(nest.most if binds else ceiling)
                if binds:
                    yield nest


def _nested(
    menu: Menu,
    items: Sequence[int],
    room: Mapping[Bound, Rational],
    column_of: Mapping[int, int],
    units: Rational,
) -> _Nest:
    """The tree of her limits on these items, under a root of so many units."""
    root = _Nest(units)
    nests: dict[Bound, _Nest] = {}
    for j in items:
        outer = root
        for bound in reversed(menu.own_of.get(j, ())):
            if bound not in nests:
                nests[bound] = _Nest(room[bound])
                outer.inner.append(nests[bound])
            outer = nests[bound]
        if j in menu.capped and units > 1:
            outer.inner.append(_Nest(ONE, [column_of[j]]))
        else:
            outer.loose.append(column_of[j])
    return root
