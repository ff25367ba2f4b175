"""A certificate in the terms that its rules use, and what it means to prove an inequality."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from gmpy2 import mpq

from exactmarket.algebra.numbers import (
    Algebraic,
    Exact,
    ExactLike,
    Unproved,
    bounds,
    decimal,
    fast,
    is_zero,
    sign,
    total,
)
from exactmarket.algebra.rationals import ONE, ZERO, Interval, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.market.entries import Barred
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Forcing, Menu, menus
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


def at_least(x: Exact, y: ExactLike, digits: int = 0) -> bool:
    """Whether x ≥ y is proved, when they may agree to about this many digits."""
    try:
        return sign(x - y, digits) >= 0
    except Unproved:
        return False


def within(x: Exact, low: Rational, high: Rational, digits: int) -> bool:
    least, most = bounds(x)
    return low <= least <= most <= high or (at_least(x, low, digits) and at_least(high, x, digits))


def about(x: Exact) -> str:
    """For a message."""
    return decimal(bounds(x)[0], 9)


@dataclass(frozen=True)
class Tariff:
    """The charge P_ij for each item j, to the agents who are under the same shared limits."""

    charges: Sequence[Exact]

    @cached_property
    def enclosures(self) -> list[Interval]:
        return [bounds(charge) for charge in self.charges]

    @cached_property
    def rising(self) -> list[int]:
        """The items, by the lower ends of their enclosures."""
        return sorted(range(len(self.charges)), key=lambda j: self.enclosures[j][0])

    @cached_property
    def rising_groups(self) -> list[list[int]]:
        """In that order, but with the items whose charge is one and the same number together."""
        groups: dict[Hashable, list[int]] = {}
        for j in self.rising:
            charge = self.charges[j]
            same = ("at", id(charge)) if isinstance(charge, Algebraic) else charge
            groups.setdefault(same, []).append(j)
        return list(groups.values())


def tariffs(
    offered: Sequence[Menu], prices: Sequence[Exact], limit_prices: Sequence[Exact]
) -> Iterator[Tariff]:
    """Each agent's tariff. Agents under the same shared limits have one object between them."""
    known: dict[int, Tariff] = {}
    for menu in offered:
        if id(menu.shared) not in known:
            known[id(menu.shared)] = Tariff(menu.charges(prices, limit_prices))
        yield known[id(menu.shared)]


class Valuation:
    """One agent's values and regrets. She has no value for a barred item."""

    __slots__ = ("barred", "best", "listed", "unlisted")

    def __init__(self, market: Market, i: int, seen: dict[int, Rational] | None = None) -> None:
        """`seen` collects this market's values by address; converting one again is far slower."""
        row, seen = market.rows[i], {} if seen is None else seen
        cells = row.listed
        self.barred: Collection[int] = ()
        if market.has_bars:
            self.barred = {j for j, value in cells.items() if isinstance(value, Barred)}
            cells = {j: value for j, value in cells.items() if j not in self.barred}
        addresses = list(map(id, cells.values()))
        if not seen.keys() >= set(addresses):
            seen |= {id(v): mpq(v) for v in cells.values() if not isinstance(v, Barred)}
        self.listed = dict(zip(cells, map(seen.__getitem__, addresses), strict=True))
        self.unlisted = None if isinstance(row.default, Barred) else mpq(row.default)
        if len(market.available) == len(row):
            on_offer = list(self.listed.values())
            has_unlisted = len(row.listed) < len(row)
        else:
            on_offer = [value for j, value in self.listed.items() if market.capacities[j]]
            has_unlisted = any(j not in row.listed for j in market.available)
        if has_unlisted and self.unlisted is not None:
            on_offer.append(self.unlisted)
        self.best = max(on_offer, default=ZERO)

    def is_barred(self, j: int) -> bool:
        return j not in self.listed and (self.unlisted is None or j in self.barred)

    def value(self, j: int) -> Rational:
        return self.listed.get(j, self.unlisted or ZERO)

    def regret(self, j: int) -> Rational:
        return self.best - self.value(j)

    def utility(self, shares: Mapping[int, Exact]) -> Exact:
        return total(share * self.value(j) for j, share in shares.items())


def valuations(market: Market) -> Iterator[Valuation]:
    """Each agent's, in turn."""
    seen: dict[int, Rational] = {}
    for i in range(len(market.agents)):
        tick()
        yield Valuation(market, i, seen)


@dataclass(frozen=True, slots=True)
class Agent:
    """One row of a certificate."""

    name: str
    count: int
    budget: Rational
    allowance: Exact
    menu: Menu
    tariff: Tariff
    values: Valuation
    shares: dict[int, Exact]  # those that are not known to be 0
    utility: Exact
    lam: Exact
    t: Exact
    multipliers: dict[Bound, Exact]
    kappa: Rational

    def units_within(self, bound: Bound) -> Exact:
        return total(share for j, share in self.shares.items() if j in bound.items)

    def is_at_cap(self, j: int) -> bool:
        """Whether `once` keeps her from taking more of item j."""
        return j in self.menu.capped and j in self.shares and is_zero(self.shares[j] - ONE)

    def gap(self, j: int) -> Exact:
        """g_ij = P_ij + λ·w_ij + κ·Y_ij + Σ μ − t, with μ for each own limit on item j."""
        gap = self.tariff.charges[j] + self.lam * self.values.regret(j) - self.t
        if self.menu.forced is not None:
            gap += self.kappa * self.menu.forced[j]
        for bound in self.menu.own_of.get(j, ()):
            gap += self.multipliers.get(bound, ZERO)
        return gap

    @property
    def holds_only_favourites(self) -> bool:
        return not any(self.values.regret(j) for j in self.shares)

    @property
    def satiated(self) -> bool:
        """Whether no bundle on offer is worth more than hers."""
        if self.holds_only_favourites:
            return True
        dream = self.menu.cheapest(self.values.regret)
        return is_zero(self.values.utility(dream) - self.values.utility(self.shares))


@dataclass(frozen=True)
class Claim:
    market: Market
    agents: list[Agent]
    prices: list[Exact]
    limit_prices: list[Exact]
    forcing: Forcing | None
    sold: list[Exact]  # of each item
    used: dict[Bound, Exact]  # the units within each shared limit
    cheapest: bool

    def holdings(self) -> Iterator[tuple[Agent, int, Exact]]:
        return ((agent, j, share) for agent in self.agents for j, share in agent.shares.items())

    def is_sold_out(self, j: int) -> bool:
        return is_zero(self.sold[j] - self.market.capacities[j])


def unpack(certificate: Certificate) -> Claim:
    market = certificate.market
    prices = [fast(price) for price in certificate.prices]
    limit_prices = [fast(price) for price in certificate.limit_prices]
    agents = []
    offered = menus(market, certificate.forcing)
    terms = zip(offered, tariffs(offered, prices, limit_prices), valuations(market), strict=True)
    for i, (menu, tariff, values) in enumerate(terms):
        witness = certificate.witnesses[i]
        agents.append(
            Agent(
                name=market.agents[i],
                count=market.counts[i],
                budget=mpq(market.budgets[i]),
                allowance=fast(certificate.allowances[i]) if certificate.allowances else ZERO,
                menu=menu,
                tariff=tariff,
                values=values,
                shares={j: fast(share) for j, share in certificate.holdings[i].items()},
                utility=fast(certificate.utilities[i]),
                lam=fast(witness.lam),
                t=fast(witness.t),
                multipliers={market.bounds[k]: fast(mu) for k, mu in witness.multipliers},
                kappa=mpq(witness.kappa),
            )
        )
    sold, used = _totals(market, agents)
    forcing = certificate.forcing
    return Claim(market, agents, prices, limit_prices, forcing, sold, used, certificate.cheapest)


def _totals(market: Market, agents: Sequence[Agent]) -> tuple[list[Exact], dict[Bound, Exact]]:
    """The units that all agents together have of each item, and within each shared limit."""
    sold: list[list[Exact]] = [[] for _ in market.items]
    used: dict[Bound, list[Exact]] = {bound: [] for bound in market.bounds if not bound.each}
    for agent in agents:
        for j, share in agent.shares.items():
            units = share if agent.count == 1 else share * agent.count
            sold[j].append(units)
            for bound in agent.menu.shared[j]:
                used[bound].append(units)
    return [total(parts) for parts in sold], {bound: total(parts) for bound, parts in used.items()}
