"""Problem: find who would rather have another agent's bundle, and by how much.

Bundles are compared per unit of demand. In an equilibrium nobody envies an agent whose budget
per unit is at most her own.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra.numbers import (
    Algebraic,
    Exact,
    Number,
    Unproved,
    bounds,
    fast,
    is_zero,
    public,
    sign,
    total,
)
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Grudge:
    """`agent` would gain `amount` from the bundle of `envied`, scaled to her own demand.

    `relative` is that gain per unit, as a part of her range of values.
    """

    agent: str
    envied: str
    amount: Number
    relative: Number


@dataclass(frozen=True)
class Envy:
    """The greatest grudge of each envious agent, the relatively greatest first.

    `unsettled` names agents with no proved envy, for whom a tie between isolated roots could be
    neither proved nor broken.
    """

    grudges: tuple[Grudge, ...]
    unsettled: tuple[str, ...] = ()

    @property
    def free(self) -> bool | None:
        """Whether the allocation is envy-free; None if that is undecided."""
        return False if self.grudges else None if self.unsettled else True


def envy(market: Market, allocation: Sequence[Sequence[Exact]]) -> Envy:
    """Audit an allocation, whose rows are what one agent of each row gets.

    >>> envy(Market([[4, 0], [1, 0]]), [[0, 1], [1, 0]]).grudges
    (Grudge(agent='A1', envied='A2', amount=Fraction(4, 1), relative=Fraction(1, 1)),)
    """
    units = [
        {j: fast(x) / mpq(demand) for j, x in enumerate(row) if not is_zero(x)}
        for row, demand in zip(allocation, market.demands, strict=True)
    ]
    first: dict[Hashable, int] = {}
    owners = [first.setdefault(_key(unit), k) for k, unit in enumerate(units)]
    ends = {k: [(j, *bounds(x)) for j, x in units[k].items()] for k in first.values()}
    grudges, unsettled = [], []
    for i, agent in enumerate(market.agents):
        tick("looking for envy")
        values = [mpq(value) for value in market.values[i]]
        own = total(x * values[j] for j, x in units[i].items())
        least, doubt = bounds(own)[0], False
        most = {k: _most(values, its) for k, its in ends.items() if k != owners[i]}
        for k in sorted((k for k in most if most[k] > least), key=most.__getitem__, reverse=True):
            gain = total(x * values[j] for j, x in units[k].items()) - own
            try:
                if sign(gain) > 0:
                    grudges.append(_grudge(market, i, k, gain))
                    break
            except Unproved:
                doubt = True
        else:
            unsettled += [agent] * doubt
    grudges.sort(key=lambda grudge: -bounds(grudge.relative)[0])
    return Envy(tuple(grudges), tuple(unsettled))


def _key(unit: dict[int, Exact]) -> Hashable:
    """Equal for bundles that are written alike. Isolated roots have no hash."""
    return tuple((j, repr(x.poly) if isinstance(x, Algebraic) else x) for j, x in unit.items())


def _most(values: Sequence[Rational], ends: Sequence[tuple[int, Rational, Rational]]) -> Rational:
    return total(values[j] * (high if values[j] > 0 else low) for j, low, high in ends)


def _grudge(market: Market, i: int, k: int, gain: Exact) -> Grudge:
    values = [v for v, seats in zip(market.values[i], market.capacities, strict=True) if seats]
    amount, spread = gain * market.demands[i], max(values) - min(values) or ONE
    return Grudge(market.agents[i], market.agents[k], public(amount), public(gain / spread))
