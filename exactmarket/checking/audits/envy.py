"""Problem: find who would rather have another agent's bundle, and by how much.

Bundles are compared per unit of demand. In an equilibrium nobody envies an agent whose budget
per unit is at most her own. Under limits, only *peers* are compared: agents with the same allowed
bundles, shared limits and budget.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from gmpy2 import mpq

from exactmarket.algebra.numbers import (
    Exact,
    Number,
    Unproved,
    as_written,
    bounds,
    enclosure,
    public,
    sign,
)
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.candidate import held_in
from exactmarket.checking.rivals import Rivals, peer_groups
from exactmarket.market.entries import Barred
from exactmarket.market.model import Market
from exactmarket.market.prices import worth
from exactmarket.runtime.deadline import tick

_ROUGH_DIGITS = 18  # enough for `Rivals`, since a unit of up to 10^7 items has a share of 10^-7


@dataclass(frozen=True)
class Grudge:
    """`agent` would gain `amount` from the bundle of `envied`, scaled to her own demand.

    `relative` is that gain per unit, as a part of her range of values. `utility` is that of her own
    bundle.
    """

    agent: str
    envied: str
    amount: Number
    relative: Number
    utility: Number

    @cached_property
    def ratio(self) -> Number | None:
        """Her value of that bundle over that of her own; None unless her own is positive."""
        return public(1 + self.amount / self.utility) if self.utility > 0 else None


@dataclass(frozen=True)
class Envy:
    """The greatest grudge of each envious agent, the relatively greatest first.

    `unsettled` names agents with no proved envy, for whom a tie between isolated roots could be
    neither proved nor broken. The `slight` grudges are those that rounding can explain, and are not
    among the `grudges`.
    """

    grudges: tuple[Grudge, ...]
    unsettled: tuple[str, ...] = ()
    slight: tuple[Grudge, ...] = ()

    @property
    def free(self) -> bool | None:
        """Whether the allocation is envy-free, within any tolerance; None if that is undecided."""
        return False if self.grudges else None if self.unsettled else True

    @cached_property
    def ratio(self) -> Number | None:
        """The greatest ratio of any grudge, or 1 if there is none; None if some grudge has none."""
        greatest: Number = Fraction(1)
        for grudge in (*self.grudges, *self.slight):
            if grudge.ratio is None:
                return None
            with suppress(Unproved):  # a tie between isolated roots
                greatest = max(greatest, grudge.ratio)
        return greatest


def envy(
    market: Market, allocation: Sequence[Sequence[Number]], tolerance: Rational = ZERO
) -> Envy:
    """Audit an allocation, whose rows are what one agent of each row gets.

    It need not be feasible, unless it is irrational. Each share may be off by the `tolerance`.

    >>> (grudge,) = envy(Market([[6, 2], [1, 0]]), [[0, 1], [1, 0]]).grudges
    >>> print(grudge.agent, grudge.envied, grudge.amount, grudge.relative, grudge.ratio)
    A1 A2 4 1 3
    """
    units = [
        {j: share / demand for j, share in held_in(row).items()}
        for row, demand in zip(allocation, map(mpq, market.demands), strict=True)
    ]
    grudges: dict[int, Grudge] = {}
    unsettled = []
    for peers in peer_groups(market):
        first_with: dict[Hashable, int] = {}
        written = {i: tuple((j, as_written(x)) for j, x in units[i].items()) for i in peers}
        stands_for = {i: first_with.setdefault(written[i], i) for i in peers}
        owners = list(first_with.values())  # one for each distinct bundle
        if len(owners) == 1:
            continue
        rivals = Rivals(
            [{j: enclosure(x, _ROUGH_DIGITS)[0] for j, x in units[k].items()} for k in owners]
        )
        for i in peers:
            tick("looking for envy")
            row = market.values[i]
            values = {j: ZERO if isinstance(v := row[j], Barred) else mpq(v) for j in rivals.items}
            own = worth(units[i], values)
            promising = rivals.above(list(values.values()), bounds(own)[0])
            others = ((owners[k], most) for k, most in promising if owners[k] != stands_for[i])
            try:
                if found := _most_envied(others, units, values, own):
                    grudges[i] = _grudge(market, i, *found, own)
            except Unproved:
                unsettled.append(i)
    worst_first = sorted(grudges, key=lambda i: (-bounds(grudges[i].relative)[0], i))
    # Moving a share by the tolerance changes a unit's worth by at most tolerance/demand of a range.
    noise = 2 * tolerance * max(len(u) / d for u, d in zip(units, market.demands, strict=True))
    slight = {i for i, grudge in grudges.items() if noise and bounds(grudge.relative)[1] <= noise}
    return Envy(
        tuple(grudges[i] for i in worst_first if i not in slight),
        tuple(market.agents[i] for i in sorted(unsettled)),
        tuple(grudges[i] for i in worst_first if i in slight),
    )


def _most_envied(
    others: Iterable[tuple[int, Rational]],
    units: Sequence[Mapping[int, Exact]],
    values: Mapping[int, Rational],
    own: Exact,
) -> tuple[int, Exact] | None:
    """The agent whose unit she prefers most to her own, and by how much; None if there is none.

    `others` come with falling upper bounds on their worth. Raises Unproved if no gain is proved
    and some gain is in doubt.
    """
    best: tuple[int, Exact] | None = None  # whose unit, and the gain
    floor = ZERO  # a lower bound on that unit's worth
    doubt = None
    for k, most in others:
        if best is not None and most < floor:
            break
        theirs = worth(units[k], values)
        gain = theirs - own
        try:
            lead = sign(gain if best is None else gain - best[1])
        except Unproved as error:
            doubt = error
            continue
        if lead > 0 or (lead == 0 and best is not None and k < best[0]):
            best, floor = (k, gain), bounds(theirs)[0]
    if best is None and doubt is not None:
        raise doubt
    return best


def _grudge(market: Market, i: int, k: int, gain: Exact, own: Exact) -> Grudge:
    row = market.values[i]
    values = [mpq(value) for j in market.available if not isinstance(value := row[j], Barred)]
    amount, spread = gain * market.demands[i], max(values) - min(values) or ONE
    numbers = amount, gain / spread, own * market.demands[i]
    return Grudge(market.agents[i], market.agents[k], *map(public, numbers))
