"""A market's bars and limits in words, and what a certificate says of them."""

from dataclasses import dataclass

from exactmarket.algebra.numbers import is_zero
from exactmarket.algebra.rationals import spell
from exactmarket.certificate.terms import Point
from exactmarket.market.entries import BARRED
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.report.blocks import Block, Table, listed
from exactmarket.wording import plural

_MOST_LIMITS = 40
WEAKER_FORCING = (
    "Stronger forcing exists: this equilibrium leaves on offer some bundles that no way of keeping "
    "all the rules hands out. Equilibria depend on the forcing, and `solve` uses the strongest, so "
    "it may give other utilities."
)


@dataclass(frozen=True)
class Words:
    """The words of an argument, which has fewer rivals to rule out when there are rules."""

    item: str = "available item"
    bundle: str = "bundle"
    bundle_of: str = "bundle of {units}"
    allocation: str = "allocation"
    change: str = "change"


_UNDER_RULES = Words(
    item="allowed item",
    bundle="bundle on offer",
    bundle_of="bundle on offer",
    allocation="feasible allocation",
    change="change within the rules",
)


def words(market: Market) -> Words:
    return Words() if market.is_plain else _UNDER_RULES


def rules_kept(market: Market, heading: str = "Rules kept") -> list[str]:
    """A sentence such as "Rules kept: 3 barred pairs and 1 shared limit.", if there are rules."""
    return [f"{heading}: {_rules_of(market)}."] if market.has_rules else []


def peers_only(market: Market) -> list[str]:
    """What an audit of envy must add, if there are rules."""
    same = "rules"
    if market.has_entitlements:
        same = f"rules, the same {'endowment' if market.priorities is None else 'classes'}"
    note = f"Envy is sought only between agents with the same {same} and the same budget."
    return [] if market.is_plain else [note]


def _rules_of(market: Market) -> str:
    barred = 0
    for row in market.rows:
        if row.default is BARRED:
            barred += len(row) - len(row.listed)
        else:
            barred += sum(value is BARRED for value in row.listed.values())
    own = sum(bound.each for bound in market.bounds)
    shared = len(market.bounds) - own
    parts = [
        plural(barred, "barred pair") if barred else "",
        "at most one unit of an item each" if market.once else "",
        f"{plural(own, 'limit')} on each agent" if own else "",
        plural(shared, "shared limit") if shared else "",
    ]
    return listed([part for part in parts if part])


def limit_name(market: Market, bound: Bound) -> str:
    """For a table: its name, or else what it covers."""
    limit = market.limits[bound.index]
    whom = "" if limit.agents is None else f" for {listed(limit.agents, 3)}"
    return limit.name or f"{listed(limit.items, 3)}{whom}"


def allowed_range(bound: Bound) -> str:
    if bound.least is None:
        return f"at most {spell(bound.most or 0)}"
    if bound.most is None:
        return f"at least {spell(bound.least)}"
    if bound.least == bound.most:
        return f"exactly {spell(bound.most)}"
    return f"{spell(bound.least)} to {spell(bound.most)}"


def market_blocks(market: Market) -> list[Block]:
    """The rules and a table of the limits; nothing for a plain market."""
    rows = [
        [limit_name(market, bound), allowed_range(bound), "each agent" if bound.each else "all"]
        for bound in market.bounds
    ]
    limits = Table(["Limit", "Allows", "To"], rows).head(_MOST_LIMITS) if rows else []
    return [*rules_kept(market, "Rules"), *limits]


def any_allowance(point: Point) -> bool:
    return not all(is_zero(agent.allowance) for agent in point.agents)


def notes(point: Point) -> list[str]:
    """How to read an equilibrium under rules; nothing for a plain market."""
    found = rules_kept(point.market)
    if not all(map(is_zero, point.prices.of_limits)):
        found.append("An agent pays an item's price plus the prices of her shared limits on it.")
    helped = sum(agent.count for agent in point.agents if not is_zero(agent.allowance))
    if helped:
        found.append(
            f"For {plural(helped, 'agent')}, the cheapest bundle on offer does not cost 0. Its "
            "cost is an allowance, which is added to the budget."
        )
        if point.market.has_bars:
            found[-1] += " Barring cheap items can raise it."
    if point.forcing is not None:
        found.append(
            "Some choices are forced: a bundle is withheld only if no way of keeping all the "
            "rules hands it out. `explain` says what that leaves an agent."
        )
    return found
