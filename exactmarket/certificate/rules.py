"""The rules of an equilibrium, one function for each, named as in docs/certificate.md.

Each raises Rejected at the first agent or item that it cannot prove. Later rules may rely on
earlier ones.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra.numbers import (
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
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Agent:
    """One row of a certificate, in the terms that the rules use."""

    name: str
    count: int
    demand: Rational
    budget: Rational
    values: Mapping[int, Rational]  # of the available items
    best: Rational
    shares: dict[int, Exact]  # those that are not known to be 0
    utility: Exact
    lam: Exact
    t: Exact

    @property
    def satiated(self) -> bool:
        return all(self.values[j] == self.best for j in self.shares)


@dataclass(frozen=True)
class Claim:
    agents: list[Agent]
    items: tuple[str, ...]
    capacities: list[Rational]
    prices: list[Exact]
    sold: list[Exact]
    cheapest: bool


def unpack(certificate: Certificate) -> Claim:
    market = certificate.market
    available = [j for j, capacity in enumerate(market.capacities) if capacity]
    agents = []
    sold: list[list[Exact]] = [[] for _ in market.items]
    for i, witness in enumerate(certificate.witnesses):
        tick()
        values = {j: mpq(market.values[i][j]) for j in available}
        shares = {j: fast(x) for j, x in enumerate(certificate.allocation[i]) if not is_zero(x)}
        agents.append(
            Agent(
                name=market.agents[i],
                count=market.counts[i],
                demand=mpq(market.demands[i]),
                budget=mpq(market.budgets[i]),
                values=values,
                best=max(values.values(), default=ZERO),
                shares=shares,
                utility=fast(certificate.utilities[i]),
                lam=fast(witness.lam),
                t=fast(witness.t),
            )
        )
        for j, share in shares.items():
            sold[j].append(share * market.counts[i])
    capacities, prices = map(mpq, market.capacities), map(fast, certificate.prices)
    totals = list(map(total, sold))
    return Claim(agents, market.items, list(capacities), list(prices), totals, certificate.cheapest)


def at_least(x: Exact, y: ExactLike, digits: int = 0) -> bool:
    """Whether x ≥ y is proved, when they may agree to about this many digits."""
    try:
        return sign(x - y, digits) >= 0
    except Unproved:
        return False


def within(x: Exact, low: Rational, high: Rational, digits: int) -> bool:
    least, most = bounds(x)
    return low <= least <= most <= high or (at_least(x, low, digits) and at_least(high, x, digits))


def _about(x: Exact) -> str:
    return decimal(bounds(x)[0], 9)


def _holdings(claim: Claim) -> Iterator[tuple[Agent, int, Exact]]:
    return ((agent, j, x) for agent in claim.agents for j, x in agent.shares.items())


def _gap(claim: Claim, agent: Agent, j: int) -> Exact:
    """p_j + λ·w_j − t."""
    return claim.prices[j] + agent.lam * (agent.best - agent.values[j]) - agent.t


def price(claim: Claim) -> None:
    for item, p in zip(claim.items, claim.prices, strict=True):
        if not at_least(p, 0):
            raise Rejected("price", f"the price {_about(p)} is not at least 0", item=item)


def share(claim: Claim) -> None:
    for agent, j, x in _holdings(claim):
        if not at_least(x, 0):
            reason = f"the share {_about(x)} is not at least 0"
            raise Rejected("share", reason, agent.name, claim.items[j])


def demand(claim: Claim) -> None:
    for agent in claim.agents:
        if not is_zero((got := total(agent.shares.values())) - agent.demand):
            reason = f"her shares sum to {_about(got)}, not exactly to {agent.demand}"
            raise Rejected("demand", reason, agent.name)


def capacity(claim: Claim) -> None:
    for item, sold, seats in zip(claim.items, claim.sold, claim.capacities, strict=True):
        if not at_least(seats, sold):
            reason = f"{_about(sold)} is sold, which is not within the capacity {seats}"
            raise Rejected("capacity", reason, item=item)


def clearing(claim: Claim) -> None:
    for j, item in enumerate(claim.items):
        if not (is_zero(claim.sold[j] - claim.capacities[j]) or is_zero(claim.prices[j])):
            raise Rejected("clearing", "it is neither exactly sold out nor free", item=item)


def weight(claim: Claim) -> None:
    for agent in claim.agents:
        if is_zero(agent.lam) or not at_least(agent.lam, 0):
            raise Rejected("weight", f"λ = {_about(agent.lam)} is not positive", agent.name)


def best(claim: Claim) -> None:
    floors = [bounds(p)[0] for p in claim.prices]
    for agent in claim.agents:
        tick()
        lam, t = bounds(agent.lam)[0], bounds(agent.t)[1]
        for j, value in agent.values.items():
            # Rational bounds settle nearly every pair, without arithmetic on polynomials.
            if floors[j] + lam * (agent.best - value) >= t:
                continue
            if not at_least(_gap(claim, agent, j), 0):
                reason = "p + λw ≥ t fails, so a better or cheaper bundle is not ruled out"
                raise Rejected("best", reason, agent.name, claim.items[j])


def tight(claim: Claim) -> None:
    for agent, j, _ in _holdings(claim):
        if (claim.cheapest or not agent.satiated) and not is_zero(_gap(claim, agent, j)):
            reason = "she holds it, but p + λw is not exactly t"
            raise Rejected("tight", reason, agent.name, claim.items[j])


def budget(claim: Claim) -> None:
    for agent in claim.agents:
        tick()
        spent = total(claim.prices[j] * x for j, x in agent.shares.items())
        if agent.satiated:
            holds, must = at_least(agent.budget, spent), "is not within"
        else:
            holds, must = is_zero(spent - agent.budget), "lacks a favourite, so must spend exactly"
        if not holds:
            reason = f"she spends {_about(spent)}, and {must} her budget {agent.budget}"
            raise Rejected("budget", reason, agent.name)


def utility(claim: Claim) -> None:
    for agent in claim.agents:
        worth = total(x * agent.values[j] for j, x in agent.shares.items())
        if not is_zero(worth - agent.utility):
            reason = f"her shares are worth {_about(worth)}, not exactly the stated utility"
            raise Rejected("utility", reason, agent.name)


RULES = (price, share, demand, capacity, clearing, weight, best, tight, budget, utility)
