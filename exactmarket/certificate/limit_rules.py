"""The rules that only a market with bars or limits can break, named as in
docs/specifications/certificate.md.

Each raises Rejected at the first place that it cannot prove. `rules.RULES` has their order.
"""

from collections.abc import Sequence

from exactmarket.algebra.numbers import Exact, Unproved, is_zero
from exactmarket.algebra.rationals import ZERO, spell
from exactmarket.certificate.terms import Claim, about, at_least
from exactmarket.errors import Rejected
from exactmarket.market import demand
from exactmarket.market.menu import Menu
from exactmarket.runtime.deadline import tick


def bar(claim: Claim) -> None:
    for agent, j, _ in claim.holdings():
        if agent.values.is_barred(j):
            raise Rejected("bar", "she holds it, and is barred", agent.name, claim.market.items[j])


def once(claim: Claim) -> None:
    for agent, j, share in claim.holdings():
        if j in agent.menu.capped and not at_least(-share, -1):
            reason = f"the share {about(share)} is not within one unit"
            raise Rejected("once", reason, agent.name, claim.market.items[j])


def own_limit(claim: Claim) -> None:
    for agent in claim.agents:
        tick()
        for bound in agent.menu.own:
            if not at_least(bound.most or ZERO, units := agent.units_within(bound)):
                reason = f"she has {about(units)}, which is not within {bound.label}"
                raise Rejected("own_limit", reason, agent.name)


def shared_limit(claim: Claim) -> None:
    for bound, used in claim.used.items():
        if bound.most is not None and not at_least(bound.most, used):
            reason = f"{bound.label} has {about(used)}, which is not at most {spell(bound.most)}"
            raise Rejected("shared_limit", reason)
        if bound.least is not None and not at_least(used, bound.least):
            reason = f"{bound.label} has {about(used)}, which is not at least {spell(bound.least)}"
            raise Rejected("shared_limit", reason)


def limit_price(claim: Claim) -> None:
    _require_signs(claim, claim.limit_prices, "limit_price")


def _require_signs(claim: Claim, limit_prices: Sequence[Exact], rule: str) -> None:
    """A shared limit's price is positive only at its maximum, and negative only at its minimum."""
    for bound, price in zip(claim.market.bounds, limit_prices, strict=True):
        if is_zero(price):
            continue
        if bound.each:
            raise Rejected(rule, f"{bound.label} is for each agent alone, so its price must be 0")
        used = claim.used[bound]
        at_most = bound.most is not None and is_zero(used - bound.most)
        at_minimum = bound.least is not None and is_zero(used - bound.least)
        if not (at_most or at_least(ZERO, price)):
            reason = f"{bound.label} has the price {about(price)}, but is not exactly at a maximum"
            raise Rejected(rule, reason)
        if not (at_minimum or at_least(price, ZERO)):
            reason = f"{bound.label} has the price {about(price)}, but is not exactly at a minimum"
            raise Rejected(rule, reason)


def forcing(claim: Claim) -> None:
    if claim.forcing is None:
        return
    for j, (item, price) in enumerate(zip(claim.market.items, claim.forcing.prices, strict=True)):
        if price < 0 or (price > 0 and not claim.is_sold_out(j)):
            reason = "its forcing price is neither 0, nor positive with the item sold out"
            raise Rejected("forcing", reason, item=item)
    _require_signs(claim, claim.forcing.limit_prices, "forcing")
    least: dict[Menu, Exact] = {}
    for agent in claim.agents:
        tick()
        menu, forced = agent.menu, agent.menu.forced or ()
        if menu not in least:
            least[menu] = demand.worth(menu.cheapest(forced.__getitem__), forced)
        if not is_zero(demand.worth(agent.shares, forced) - least[menu]):
            reason = "hers is not a cheapest allowed bundle at the forcing prices"
            raise Rejected("forcing", reason, agent.name)


def allowance(claim: Claim) -> None:
    if claim.market.is_plain:  # it has no allowances
        return
    due: dict[Menu, Exact] = {}
    for agent in claim.agents:
        tick()
        menu, tariff = agent.menu, agent.tariff
        if menu not in due:
            try:
                due[menu] = demand.allowance(menu, tariff.charges, tariff.enclosures)
            except Unproved:
                reason = "the order of her cheapest items is not proved"
                raise Rejected("allowance", reason, agent.name) from None
        if not is_zero(agent.allowance - due[menu]):
            reason = f"her allowance is {about(agent.allowance)}, not exactly {about(due[menu])}"
            raise Rejected("allowance", reason, agent.name)


def multiplier(claim: Claim) -> None:
    for agent in claim.agents:
        for bound, mu in agent.multipliers.items():
            if not at_least(mu, ZERO):
                reason = f"μ = {about(mu)} on {bound.label} is not at least 0"
                raise Rejected("multiplier", reason, agent.name)
            binds = bound in agent.menu.own and is_zero(
                agent.units_within(bound) - (bound.most or ZERO)
            )
            if not (binds or is_zero(mu)):
                reason = f"{bound.label} has a multiplier, but is no own limit that she fills"
                raise Rejected("multiplier", reason, agent.name)
