"""A type's face: the bundles that hold only certain columns, and reach certain of her limits.

The limits that she reaches cut her columns into *compartments*, each with a fixed amount. In a
plain market there is one, with her whole unit. Her *base bundle* fills each compartment with its
best column. Take the first compartment whose columns differ in regret. Its best and its worst
column are her *marginal pair*: their prices fix her λ, and her budget fixes how much of the best
she must give up for the worst. With no other columns, that amount is the *quotient*

    (cost of the base bundle − her money) / (p_best − p_worst).

Every column that is neither in the base bundle nor in the marginal pair is an *extra*.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import prod
from typing import Any, TypeAlias

from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.type_menu import Group, TypeMenu
from exactmarket.solvers.exact.support import BadShares, SupportFailed

Regrets: TypeAlias = Sequence[Rational] | Mapping[int, Rational]  # by column


@dataclass(frozen=True)
class Compartment:
    """Columns whose shares sum to `units`, and the limits on them that are not reached."""

    columns: tuple[int, ...]
    units: Rational
    limits: tuple[Group, ...] = ()  # inner ones first; each has only columns of this compartment

    def split(self, reached: Collection[Group]) -> list[Compartment]:
        """The compartments that remain once these of the limits are reached.

        >>> cap = Group((0,), ONE / 3)
        >>> [(c.columns, str(c.units)) for c in Compartment((0, 1, 2), ONE, (cap,)).split({cap})]
        [((0,), '1/3'), ((1, 2), '2/3')]
        """
        if not self.limits:
            return [self]
        remaining = dict.fromkeys(self.columns)
        taken: dict[int, Rational] = {}  # the units split off, under one column of each limit
        unreached: list[Group] = []
        pieces = []
        # Under `once` she has a limit on every column, and few of those columns matter.
        involved = {*self.columns, *(limit.columns[0] for limit in reached)}
        for limit in self.limits:
            if involved.isdisjoint(limit.columns):
                continue
            inside = tuple(j for j in limit.columns if j in remaining)
            room = limit.units - sum(taken[j] for j in limit.columns if j in taken)
            if limit in reached:
                inner = tuple(group for group in unreached if group.columns[0] in inside)
                unreached = [group for group in unreached if group.columns[0] not in inside]
                pieces.append(Compartment(inside, room, inner))
                taken[limit.columns[0]] = taken.get(limit.columns[0], ZERO) + room
                for j in inside:
                    del remaining[j]
            elif inside:
                unreached.append(Group(inside, room))
        rest = self.units - sum(taken.values())
        return [*pieces, Compartment(tuple(remaining), rest, tuple(unreached))]

    def among(self, columns: Sequence[int]) -> Compartment:
        """With only these of its columns, in this order."""
        own = set(self.columns)
        return replace(self, columns=tuple(j for j in columns if j in own))


def compartments(
    menu: TypeMenu, columns: Sequence[int], reached: Collection[Group]
) -> list[Compartment]:
    """How a menu's parts and the limits that are reached cut up some of its columns."""
    if len(menu.parts) == 1:
        return Compartment(tuple(columns), menu.parts[0].units, menu.limits).split(reached)
    pieces = []
    for part in menu.parts:
        members = set(part.columns)
        limits = tuple(limit for limit in menu.limits if limit.columns[0] in members)
        pieces += Compartment(part.columns, part.units, limits).among(columns).split(reached)
    return pieces


def occupied(pieces: Sequence[Compartment]) -> tuple[Compartment, ...]:
    """Those that have any units. Raises SupportFailed if one cannot hold what it must."""
    for piece in pieces:
        if piece.units < 0:
            raise BadShares("a share is negative")
        if piece.units and not piece.columns:
            raise SupportFailed("a type's columns cannot hold the amounts that her limits fix")
    return tuple(piece for piece in pieces if piece.units)


def marginal_pair_of(w: Regrets, pieces: Sequence[Compartment]) -> tuple[int, int] | None:
    """The best and the worst column of the first compartment in which their regrets differ."""
    for columns in (piece.columns for piece in pieces):
        regrets = [w[j] for j in columns]
        if regrets and (least := min(regrets)) != (most := max(regrets)):
            return columns[regrets.index(least)], columns[regrets.index(most)]
    return None


def price_gap(pair: tuple[int, int], prices: Sequence[Poly]) -> Poly:
    """p_best − p_worst, which must not be 0."""
    best, worst = pair
    if gap := prices[best] - prices[worst]:
        return gap
    raise SupportFailed("a type holds a worse item at the same price as a better one")


def off_line(w: Regrets, j: int, base: int, pair: tuple[int, int] | None) -> Poly:
    """z_j − z_base − θ·(z_worst − z_best), where θ makes this 0 if z is her regrets.

    If z is the prices, it is 0 when all these columns are tight: their points (w, p) are then on
    parallel lines. Its coefficients are also an *exchange*: a change in her shares that keeps each
    compartment's sum, and her regret.
    """
    terms = [((j,), ONE), ((base,), -ONE)]
    if pair is not None:
        best, worst = pair
        theta = (w[j] - w[base]) / (w[worst] - w[best])
        terms += [((worst,), -theta), ((best,), theta)]
    return Poly.collect(terms)


@dataclass(frozen=True)
class Face:
    """The bundles left to a type, or to several types that are alike on them."""

    regrets: Mapping[int, Rational]  # at least of her columns
    mass: Rational
    compartments: tuple[Compartment, ...]
    money: Poly  # her budget plus her allowance, in the prices
    spends_all: bool  # or else she is satiated, and may spend less
    shares: Mapping[int, float]  # near the equilibrium; empty if there is only a support

    @property
    def columns(self) -> list[int]:
        return [j for piece in self.compartments for j in piece.columns]

    @cached_property
    def marginal_pair(self) -> tuple[int, int] | None:
        return marginal_pair_of(self.regrets, self.compartments)

    @cached_property
    def bases(self) -> list[int]:
        """The best column of each compartment."""
        return [min(piece.columns, key=self.regrets.__getitem__) for piece in self.compartments]

    @cached_property
    def extras(self) -> dict[int, int]:
        """For each extra column, the base of its compartment."""
        worst = self.marginal_pair[1] if self.marginal_pair else None
        return {
            j: base
            for piece, base in zip(self.compartments, self.bases, strict=True)
            for j in piece.columns
            if j not in (base, worst)
        }

    def exchanges(self) -> Iterator[Poly]:
        for j, base in self.extras.items():
            yield off_line(self.regrets, j, base, self.marginal_pair)

    def base_bundle(self) -> Iterator[tuple[int, Rational]]:
        return zip(self.bases, (piece.units for piece in self.compartments), strict=True)

    def base_regret(self) -> Rational:
        return sum((units * self.regrets[j] for j, units in self.base_bundle()), ZERO)

    def base_cost(self, prices: Sequence[Poly]) -> Poly:
        return Poly.combination((units, prices[j]) for j, units in self.base_bundle())

    def money_at(self, prices: Sequence[Any]) -> Any:
        """In the prices' own kind of number."""
        terms, real = self.money.terms.items(), type(prices[0])
        return sum(real(c) * prod(prices[j] for j in monomial) for monomial, c in terms)

    def bundle(self, extra: Mapping[int, Poly], moved: Poly) -> dict[int, Poly]:
        """Her shares, given those of the extras and of the worse column of her marginal pair."""
        shares = dict(extra)
        if self.marginal_pair is not None:
            shares[self.marginal_pair[1]] = moved
        for piece, base in zip(self.compartments, self.bases, strict=True):
            others = Poly.sum(shares[j] for j in piece.columns if j in shares)
            shares[base] = piece.units - others
        return shares

    def narrowed(self, shares: Mapping[int, float], reached: Collection[Group] = ()) -> Face:
        """The smaller face of a bundle that holds only these columns, and reaches these limits."""
        largest_first = sorted(shares, key=shares.__getitem__, reverse=True)
        pieces = [
            piece
            for compartment in self.compartments
            for piece in compartment.among(largest_first).split(reached)
        ]
        return replace(self, compartments=occupied(pieces), shares=shares)

    def with_known(self, known: Mapping[int, Rational]) -> Face:
        """The smaller face on which these columns have these shares."""
        if not known:
            return self
        pieces = []
        for compartment in self.compartments:
            own = [Group((j,), known[j]) for j in compartment.columns if j in known]
            pieces += replace(compartment, limits=(*own, *compartment.limits)).split(set(own))
        return replace(self, compartments=occupied(pieces))
