"""A certificate in the terms that its rules use, and what it means to prove an inequality."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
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
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.market.prices import Charges, Forcing, PriceList, worth
from exactmarket.market.problem import Problem, problems
from exactmarket.market.sales import Sales, sales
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


@dataclass(frozen=True, eq=False)
class Agent(Problem):
    """Her problem, and what the certificate says of her."""

    charges: Charges[Exact]
    allowance: Exact
    money: Exact  # `PriceList.money`, once the rule `allowance` has confirmed her allowance
    shares: dict[int, Exact]  # those that are not proved to be 0
    utility: Exact
    lam: Exact
    t: Exact
    multipliers: dict[Bound, Exact]
    kappa: Rational

    @property
    def spent(self) -> Exact:
        return worth(self.shares, self.charges)

    def units_within(self, bound: Bound) -> Exact:
        return total(share for j, share in self.shares.items() if j in bound.items)

    def is_at_cap(self, j: int) -> bool:
        """Whether `once` keeps her from taking more of item j."""
        return j in self.menu.capped and j in self.shares and is_zero(self.shares[j] - ONE)

    def gap(self, j: int) -> Exact:
        """g_ij = P_ij + λ·w_ij + κ·Y_ij + Σ μ − t, with μ for each own limit on item j."""
        gap = self.charges[j] + self.lam * self.values.regret(j) - self.t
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
        very_best = self.menu.cheapest(self.values.regret, self._contenders())
        return is_zero(self.values.utility(very_best) - self.values.utility(self.shares))

    def _contenders(self) -> list[int] | None:
        """A few items among which a best bundle on offer lies, or None. This is only for speed.

        Her own bundle is on offer, so a best one needs only her items and those better than her
        worst. Where that is no worse than her unlisted items, all the better ones are listed.
        """
        menu, values = self.menu, self.values
        if menu.classes is None or values.unlisted is None:
            return None
        if min(map(values.value, self.shares)) < values.unlisted:
            return None
        allowed = (j for j in values.listed if _is_among(j, menu.allowed))
        return [*{*self.shares, *(j for j in allowed if not menu.is_closed(j))}]


def _is_among(j: int, rising: Sequence[int]) -> bool:
    return j in rising[(place := bisect_left(rising, j)) : place + 1]


@dataclass(frozen=True)
class Point:
    """The prices, shares and witnesses that are claimed to be an equilibrium."""

    market: Market
    agents: Sequence[Agent]
    prices: PriceList[Exact]
    forcing: Forcing | None
    cutoffs: Sequence[int]
    sold: Sales[Exact]
    cheapest: bool  # false if the certificate is weak

    def holdings(self) -> Iterator[tuple[Agent, int, Exact]]:
        return ((agent, j, share) for agent in self.agents for j, share in agent.shares.items())

    def is_sold_out(self, j: int) -> bool:
        return is_zero(self.sold.of_items[j] - self.market.capacities[j])


def unpack(certificate: Certificate) -> Point:
    market, forcing = certificate.market, certificate.forcing
    prices: PriceList[Exact] = PriceList(
        market, [*map(fast, certificate.prices)], [*map(fast, certificate.limit_prices)]
    )
    agents = []
    for i, problem in enumerate(problems(market, forcing, certificate.cutoffs)):
        tick()
        witness = certificate.witnesses[i]
        allowance = fast(certificate.allowances[i]) if certificate.allowances else ZERO
        agents.append(
            Agent(
                **vars(problem),
                charges=prices.charges(problem.menu),
                allowance=allowance,
                money=prices.value(problem.income) + allowance,
                shares={j: fast(share) for j, share in certificate.holdings[i].items()},
                utility=fast(certificate.utilities[i]),
                lam=fast(witness.lam),
                t=fast(witness.t),
                multipliers={market.bounds[k]: fast(mu) for k, mu in witness.multipliers},
                kappa=mpq(witness.kappa),
            )
        )
    sold = sales(market, [agent.shares for agent in agents])
    return Point(market, agents, prices, forcing, certificate.cutoffs, sold, certificate.cheapest)
