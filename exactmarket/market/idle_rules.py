"""Rules that change nothing, so that a method for plain markets may leave them out."""

from dataclasses import replace

from exactmarket.market.entries import Barred
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market


def without_idle_rules(market: Market) -> Market:
    """The plain market, if every rule is idle; and otherwise the market as it is.

    With least price 0 the two have the same equilibria: every allowance is then 0, since everyone
    may fill her demand with a free item.
    """
    if not market.has_rules or market.has_entitlements:
        return market
    if market.once and max(market.demands) > 1:
        return market
    if any(isinstance(row[j], Barred) for row in market.values for j in market.available):
        return market
    if not all(_is_idle(market, bound) for bound in market.bounds):
        return market
    values = [[0 if isinstance(value, Barred) else value for value in row] for row in market.values]
    return replace(market, values=values, once=False, limits=())  # type: ignore[arg-type]


def _is_idle(market: Market, bound: Bound) -> bool:
    """Whether an own limit allows every bundle, or a shared one can never be reached.

    A shared limit that can be reached may have a price, even if it only repeats a capacity.
    """
    rows = [i for i in range(len(market.agents)) if bound.applies_to(i)]
    seats = sum(market.capacities[j] for j in bound.items)
    if bound.each:
        return not seats or max(market.demands[i] for i in rows) <= (bound.most or 0)
    wanted = sum(market.counts[i] * market.demands[i] for i in rows)
    seats_elsewhere = sum(market.capacities) - seats
    if bound.least is not None and bound.least >= wanted - seats_elsewhere:
        return False
    return bound.most is None or bound.most > min(seats, wanted)
