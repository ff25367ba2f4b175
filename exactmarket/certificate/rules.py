"""The rules of an equilibrium, a function for each. docs/specifications/certificate.md names them.

Each raises Rejected at the first place that it cannot prove. They run in the order of this file,
and later rules rely on earlier ones. In a plain market, those about limits have nothing to check.
"""

from collections.abc import Sequence

from exactmarket.algebra.numbers import Exact, Unproved, bounds, is_zero, total
from exactmarket.algebra.rationals import ZERO, spell
from exactmarket.certificate.terms import Agent, Point, about, at_least
from exactmarket.errors import Rejected
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.market.prices import Charges, worth
from exactmarket.runtime.deadline import tick

# The allocation is feasible.


def price(point: Point) -> None:
    for item, p in zip(point.market.items, point.prices.of_items, strict=True):
        if not at_least(p, 0):
            raise Rejected("price", f"the price {about(p)} is not at least 0", item=item)


def share(point: Point) -> None:
    for agent, j, x in point.holdings():
        if not at_least(x, 0):
            reason = f"the share {about(x)} is not at least 0"
            raise Rejected("share", reason, agent.name, point.market.items[j])


def demand(point: Point) -> None:
    for agent in point.agents:
        got = total(agent.shares.values())
        if not is_zero(got - agent.menu.units):
            reason = f"her shares sum to {about(got)}, not exactly to {agent.menu.units}"
            raise Rejected("demand", reason, agent.name)


def capacity(point: Point) -> None:
    market = point.market
    for item, sold, seats in zip(market.items, point.sold.of_items, market.capacities, strict=True):
        if not at_least(seats, sold):
            reason = f"{about(sold)} is sold, which is not within the capacity {spell(seats)}"
            raise Rejected("capacity", reason, item=item)


def bar(point: Point) -> None:
    for agent, j, _ in point.holdings():
        if agent.values.is_barred(j):
            raise Rejected("bar", "she holds it, and is barred", agent.name, point.market.items[j])


def closed(point: Point) -> None:
    for agent, j, _ in point.holdings():
        if agent.menu.is_closed(j):
            reason = "she holds it, and her class is worse than its cut-off"
            raise Rejected("closed", reason, agent.name, point.market.items[j])


def once(point: Point) -> None:
    for agent, j, share in point.holdings():
        if j in agent.menu.capped and not at_least(-share, -1):
            reason = f"the share {about(share)} is not within one unit"
            raise Rejected("once", reason, agent.name, point.market.items[j])


def own_limit(point: Point) -> None:
    for agent in point.agents:
        tick()
        for bound in agent.menu.own:
            if not at_least(bound.most or ZERO, units := agent.units_within(bound)):
                reason = f"she has {about(units)}, which is not within {bound.label}"
                raise Rejected("own_limit", reason, agent.name)


def shared_limit(point: Point) -> None:
    for bound, used in point.sold.of_limits.items():
        if bound.most is not None and not at_least(bound.most, used):
            reason = f"{bound.label} has {about(used)}, which is not at most {spell(bound.most)}"
            raise Rejected("shared_limit", reason)
        if bound.least is not None and not at_least(used, bound.least):
            reason = f"{bound.label} has {about(used)}, which is not at least {spell(bound.least)}"
            raise Rejected("shared_limit", reason)


# Only what is scarce has a price.


def clearing(point: Point) -> None:
    for j, item in enumerate(point.market.items):
        if not (point.is_sold_out(j) or is_zero(point.prices.of_items[j])):
            raise Rejected("clearing", "it is neither exactly sold out nor free", item=item)


def cutoff(point: Point) -> None:
    if point.market.priorities is None:
        return
    with_seats = [j for j in point.market.available if not point.is_sold_out(j)]
    for j in with_seats:
        tick()
        if point.cutoffs[j] >= point.market.worst_classes[j]:
            continue
        for agent in point.agents:
            if agent.menu.is_closed(j) and not agent.values.is_barred(j):
                reason = "it is closed to her, but not exactly sold out"
                raise Rejected("cutoff", reason, agent.name, point.market.items[j])


def limit_price(point: Point) -> None:
    _require_signs(point, point.prices.of_limits, "limit_price")


def _require_signs(point: Point, limit_prices: Sequence[Exact], rule: str) -> None:
    """A shared limit's price is positive only at its maximum, and negative only at its minimum."""
    for bound, price in zip(point.market.bounds, limit_prices, strict=True):
        if is_zero(price):
            continue
        if bound.each:
            raise Rejected(rule, f"{bound.label} is for each agent alone, so its price must be 0")
        used = point.sold.of_limits[bound]
        is_at_maximum = bound.most is not None and is_zero(used - bound.most)
        is_at_minimum = bound.least is not None and is_zero(used - bound.least)
        if not (is_at_maximum or at_least(ZERO, price)):
            reason = f"{bound.label} has the price {about(price)}, but is not exactly at a maximum"
            raise Rejected(rule, reason)
        if not (is_at_minimum or at_least(price, ZERO)):
            reason = f"{bound.label} has the price {about(price)}, but is not exactly at a minimum"
            raise Rejected(rule, reason)


# What is on offer to each agent, and what she may spend.


def forcing(point: Point) -> None:
    if point.forcing is None:
        return
    for j, (item, price) in enumerate(zip(point.market.items, point.forcing.prices, strict=True)):
        if price < 0 or (price > 0 and not point.is_sold_out(j)):
            reason = "its forcing price is neither 0, nor positive with the item sold out"
            raise Rejected("forcing", reason, item=item)
    _require_signs(point, point.forcing.limit_prices, "forcing")
    least: dict[Menu, Exact] = {}
    for agent in point.agents:
        tick()
        menu, forced = agent.menu, agent.menu.forced or ()
        if menu not in least:
            least[menu] = worth(menu.cheapest(forced.__getitem__), forced)
        if not is_zero(worth(agent.shares, forced) - least[menu]):
            reason = "hers is not a cheapest allowed bundle at the forcing prices"
            raise Rejected("forcing", reason, agent.name)


def allowance(point: Point) -> None:
    due: dict[Menu, Exact] = {}
    for agent in point.agents:
        tick()
        if agent.menu not in due:
            try:
                due[agent.menu] = point.prices.allowance(agent.menu)
            except Unproved:
                reason = "the order of her cheapest items is not proved"
                raise Rejected("allowance", reason, agent.name) from None
        if not is_zero(agent.allowance - (cost := due[agent.menu])):
            reason = f"her allowance is {about(agent.allowance)}, not exactly {about(cost)}"
            raise Rejected("allowance", reason, agent.name)


# She can do no better.


def weight(point: Point) -> None:
    for agent in point.agents:
        if is_zero(agent.lam) or not at_least(agent.lam, 0):
            raise Rejected("weight", f"λ = {about(agent.lam)} is not positive", agent.name)


def multiplier(point: Point) -> None:
    for agent in point.agents:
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


def best(point: Point) -> None:
    floors: dict[tuple[Bound, ...], Exact] = {}  # by her limits, which fix her charges
    for agent in point.agents:
        tick()
        if agent.menu.named_in not in floors:
            # With priorities, charges differ by class; but none is below 0.
            floor = ZERO if point.cutoffs else _floor(agent.charges, point.market.available)
            floors[agent.menu.named_in] = floor
        for j in _in_doubt(point.market, agent, floors[agent.menu.named_in]):
            if not (agent.menu.is_closed(j) or agent.is_at_cap(j) or at_least(agent.gap(j), 0)):
                reason = "p + λw ≥ t fails, so a better or cheaper bundle is not ruled out"
                raise Rejected("best", reason, agent.name, point.market.items[j])


def _floor(charges: Charges[Exact], items: Sequence[int]) -> Exact:
    """A number that is proved to be at most the charge for each of these items."""
    lowest = min(items, key=lambda j: charges.enclosures[j][0])
    low, high = charges.enclosures[lowest]
    close = (j for j in items if charges.enclosures[j][0] < high)
    return charges[lowest] if all(at_least(charges[j], charges[lowest]) for j in close) else low


def _in_doubt(market: Market, agent: Agent, floor: Exact) -> list[int]:
    """Her allowed items, less those whose gap a quicker test shows to be at least 0.

    This is only for speed. Both tests leave out her multipliers, which can only raise a gap. They
    use λ > 0, and that the regret of an allowed item is not negative.
    """
    values, enclosures, forced = agent.values, agent.charges.enclosures, agent.menu.forced
    lam, t = bounds(agent.lam)[0], bounds(agent.t)[1]
    items: Sequence[int] = agent.menu.allowed
    # Her unlisted items have one regret, and none costs less than `floor`. So try all at once.
    # If that regret is negative, none of them is available, and nothing is skipped.
    if forced is None and values.unlisted is not None:
        regret = values.best - values.unlisted
        if bounds(floor)[0] + lam * regret >= t or at_least(floor + agent.lam * regret, agent.t):
            items = [j for j in values.listed if market.capacities[j]]
    # Try each of the rest with rational enclosures of P, λ and t. Then λ·w − t is `offset` − λ·v.
    offset, value = lam * values.best - t, values.value
    if forced is None:
        return sorted(j for j in items if enclosures[j][0] + offset < lam * value(j))
    return [
        j for j in items if enclosures[j][0] + agent.kappa * forced[j] + offset < lam * value(j)
    ]


def tight(point: Point) -> None:
    for agent in point.agents:
        tick()
        if not point.cheapest and agent.holds_only_favourites:
            continue
        for j in agent.shares:
            gap = agent.gap(j)
            if not (is_zero(gap) or (agent.is_at_cap(j) and at_least(-gap, 0))):
                reason = "she holds it, but p + λw is not exactly t"
                raise Rejected("tight", reason, agent.name, point.market.items[j])


def budget(point: Point) -> None:
    for agent in point.agents:
        tick()
        spent, money = agent.spent, agent.money
        if is_zero(spent - money):
            continue
        if not agent.satiated:
            must = "lacks a favourite, so must spend exactly"
        elif at_least(money, spent):
            continue
        else:
            must = "is not within"
        stated = about(money) if agent.income.terms else agent.budget
        reason = f"she spends {about(spent)}, and {must} her budget {stated}"
        if not is_zero(agent.allowance):
            reason += f" with her allowance {about(agent.allowance)}"
        raise Rejected("budget", reason, agent.name)


def utility(point: Point) -> None:
    for agent in point.agents:
        tick()
        value = agent.values.utility(agent.shares)
        if not is_zero(value - agent.utility):
            reason = f"her shares are worth {about(value)}, not exactly the stated utility"
            raise Rejected("utility", reason, agent.name)


RULES = (
    *(price, share, demand, capacity, bar, closed, once, own_limit, shared_limit),
    *(clearing, cutoff, limit_price),
    *(forcing, allowance),
    *(weight, multiplier, best, tight, budget, utility),
)
