"""Problem: tell whether a market with entitlements is sure to have an equilibrium.

It is if every agent has a *fallback*: seats that she can always have for nothing.
docs/explanation/entitlements.md has the proof, and markets without one that have no equilibrium.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.entitlements import owned
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.sales import sales
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing


def require_existence(market: Market) -> None:
    """Raise InputError, with the reason and a remedy, unless an equilibrium is sure to exist."""
    if market.slack == 0:
        raise InputError(
            "slack: at 0 a market may have no equilibrium, since an owner of free items has no "
            "money; give a small positive one, such as 0.01"
        )
    if market.shared_limits:
        _require_limits_within_reach(market)
    if stranded := [market.agents[i] for i in _without_fallback(market)]:
        kind = "endowments" if market.priorities is None else "priorities"
        remedy = f"add {option('outside_option', True)}, under no bar or limit"
        if market.priorities is not None:
            remedy += ", or give each a class at some item that has seats for all of that class"
        raise InputError(
            f"with {kind} and these rules there may be no equilibrium, since "
            f"{listing('agent', stranded)} could be left with nothing to afford; {remedy}"
        )


def _require_limits_within_reach(market: Market) -> None:
    """Some price must be able to bring each shared limit within its bounds."""
    in_use = sales(market, [owned(market, i) for i in range(len(market.agents))]).of_limits
    for bound, units in in_use.items():
        if bound.least:
            why = "its subsidy would be a debt to those who own its seats; leave the minimum out"
        elif bound.most == 0:
            why = "some money buys a share at any price; bar those pairs instead"
        elif bound.most is not None and units > bound.most:
            why = f"the agents own {spell(units)} under it, and could sell more than there is"
        else:
            continue
        raise InputError(f"with endowments and {bound.label} there may be no equilibrium: {why}")


def is_unhindered(market: Market, menu: Menu) -> bool:
    """Whether she may have any mix of the available items. Her fallback is the seats left over."""
    if len(menu.allowed) < len(market.available) or market.shared_limits:
        return False
    return all(_may_fill_her_demand(menu, j) for j in (*menu.capped, *menu.own_of))


def _may_fill_her_demand(menu: Menu, j: int) -> bool:
    return menu.fill([j]).get(j) == menu.units


def _without_fallback(market: Market) -> Iterator[int]:
    """The agents who are hindered, and have no item with room for them and all their rivals."""
    offered = menus(market)
    roomy = {j for j in market.available if market.capacities[j] >= market.total_demand}

    @cache
    def sufficient(menu: Menu) -> list[int]:
        return [j for j in menu.allowed if not menu.shared[j] and _may_fill_her_demand(menu, j)]

    @cache
    def is_safe(menu: Menu) -> bool:
        return is_unhindered(market, menu) or not roomy.isdisjoint(sufficient(menu))

    if not (doubtful := [i for i, menu in enumerate(offered) if not is_safe(menu)]):
        return
    if market.priorities is None:
        yield from doubtful
        return
    rivals = _demand_up_to_class(market, offered, market.priorities)
    for i in doubtful:
        tick()
        classes = market.priorities[i]
        if all(rivals(j)[classes[j]] > market.capacities[j] for j in sufficient(offered[i])):
            yield i


def _demand_up_to_class(
    market: Market, offered: Sequence[Menu], priorities: Sequence[Sequence[int]]
) -> Callable[[int], dict[int, Fraction]]:
    """For an item and a class, the demand of those who may have it, in that class or a better."""
    people: dict[int, Counter[tuple[int, Fraction]]] = defaultdict(Counter)
    for menu, classes, count, demand in zip(
        offered, priorities, market.counts, market.demands, strict=True
    ):
        tick()
        for j in menu.allowed:
            people[j][classes[j], demand] += count

    @cache
    def at_item(j: int) -> dict[int, Fraction]:
        rising = sorted(people[j].items())
        so_far = accumulate(demand * count for (_, demand), count in rising)
        return {level: units for ((level, _), _), units in zip(rising, so_far, strict=True)}

    return at_item
