"""The rules of an equilibrium, one function for each, named as in
docs/specifications/certificate.md.

Each raises Rejected at the first agent or item that it cannot prove. Later rules may rely on
earlier ones. Those that concern only bars and limits are in `limit_rules.py`.
"""

from collections.abc import Iterator

from exactmarket.algebra.numbers import bounds, is_zero, total
from exactmarket.algebra.rationals import spell
from exactmarket.certificate import limit_rules
from exactmarket.certificate.terms import Agent, Claim, about, at_least
from exactmarket.errors import Rejected
from exactmarket.market.demand import worth
from exactmarket.runtime.deadline import tick


def price(claim: Claim) -> None:
    for item, p in zip(claim.market.items, claim.prices, strict=True):
        if not at_least(p, 0):
            raise Rejected("price", f"the price {about(p)} is not at least 0", item=item)


def share(claim: Claim) -> None:
    for agent, j, x in claim.holdings():
        if not at_least(x, 0):
            reason = f"the share {about(x)} is not at least 0"
            raise Rejected("share", reason, agent.name, claim.market.items[j])


def demand(claim: Claim) -> None:
    for agent in claim.agents:
        got = total(agent.shares.values())
        if not is_zero(got - agent.menu.units):
            reason = f"her shares sum to {about(got)}, not exactly to {agent.menu.units}"
            raise Rejected("demand", reason, agent.name)


def capacity(claim: Claim) -> None:
    market = claim.market
    for item, sold, seats in zip(market.items, claim.sold, market.capacities, strict=True):
        if not at_least(seats, sold):
            reason = f"{about(sold)} is sold, which is not within the capacity {spell(seats)}"
            raise Rejected("capacity", reason, item=item)


def clearing(claim: Claim) -> None:
    for j, item in enumerate(claim.market.items):
        if not (claim.is_sold_out(j) or is_zero(claim.prices[j])):
            raise Rejected("clearing", "it is neither exactly sold out nor free", item=item)


def weight(claim: Claim) -> None:
    for agent in claim.agents:
        if is_zero(agent.lam) or not at_least(agent.lam, 0):
            raise Rejected("weight", f"λ = {about(agent.lam)} is not positive", agent.name)


def best(claim: Claim) -> None:
    for agent in claim.agents:
        tick()
        for j in sorted(_in_doubt(claim, agent)):
            if not (agent.is_at_cap(j) or at_least(agent.gap(j), 0)):
                reason = "p + λw ≥ t fails, so a better or cheaper bundle is not ruled out"
                raise Rejected("best", reason, agent.name, claim.market.items[j])


def _in_doubt(claim: Claim, agent: Agent) -> Iterator[int]:
    """Her allowed items, less those whose gap is at least 0 by rational bounds alone.

    That settles nearly every pair without arithmetic on polynomials. Unlisted items of one charge
    are settled together if their gap is 0. Multipliers only raise a gap, so they are left out.
    """
    values, enclosures, forced = agent.values, agent.tariff.enclosures, agent.menu.forced
    lam, t = bounds(agent.lam)[0], bounds(agent.t)[1]
    if forced is not None:
        for j in agent.menu.items:
            if enclosures[j][0] + lam * values.regret(j) + agent.kappa * forced[j] < t:
                yield j
        return
    has_seats = claim.market.capacities
    spare = lam * values.best - t
    for j, value in values.listed.items():
        if enclosures[j][0] + spare < lam * value and has_seats[j]:
            yield j
    if values.unlisted is not None:
        # Her unlisted items have one regret, so only the cheapest of them can be in doubt.
        regret, enough = values.best - values.unlisted, lam * values.unlisted - spare
        for alike in agent.tariff.rising_groups:
            if enclosures[alike[0]][0] >= enough:
                break
            if all(j in values.listed for j in alike):
                continue
            if not is_zero(agent.tariff.charges[alike[0]] + agent.lam * regret - agent.t):
                unlisted = (j for j in alike if j not in values.listed and j not in values.barred)
                yield from (j for j in unlisted if has_seats[j])


def tight(claim: Claim) -> None:
    for agent in claim.agents:
        tick()
        if not claim.cheapest and agent.holds_only_favourites:
            continue
        for j in agent.shares:
            gap = agent.gap(j)
            if not (is_zero(gap) or (agent.is_at_cap(j) and at_least(-gap, 0))):
                reason = "she holds it, but p + λw is not exactly t"
                raise Rejected("tight", reason, agent.name, claim.market.items[j])


def budget(claim: Claim) -> None:
    for agent in claim.agents:
        tick()
        spent, money = worth(agent.shares, agent.tariff.charges), agent.budget + agent.allowance
        if is_zero(spent - money):
            continue
        if not agent.satiated:
            must = "lacks a favourite, so must spend exactly"
        elif at_least(money, spent):
            continue
        else:
            must = "is not within"
        reason = f"she spends {about(spent)}, and {must} her budget {agent.budget}"
        if not is_zero(agent.allowance):
            reason += f" with her allowance {about(agent.allowance)}"
        raise Rejected("budget", reason, agent.name)


def utility(claim: Claim) -> None:
    for agent in claim.agents:
        tick()
        value = agent.values.utility(agent.shares)
        if not is_zero(value - agent.utility):
            reason = f"her shares are worth {about(value)}, not exactly the stated utility"
            raise Rejected("utility", reason, agent.name)


RULES = (
    # The allocation is feasible.
    *(price, share, demand, capacity),
    *(limit_rules.bar, limit_rules.once, limit_rules.own_limit, limit_rules.shared_limit),
    # Only what is scarce has a price.
    *(clearing, limit_rules.limit_price),
    # What is on offer to each agent, and what she may spend.
    *(limit_rules.forcing, limit_rules.allowance),
    # She can do no better.
    *(weight, limit_rules.multiplier, best, tight, budget, utility),
)
