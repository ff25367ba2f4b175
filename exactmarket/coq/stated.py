"""A market and its limits as the tables of theory/Stated.v. They copy, and compute nothing."""

from collections.abc import Iterable

from exactmarket.algebra.rationals import RationalLike
from exactmarket.coq.syntax import argument, definition, indices, inline, lines, rational, string
from exactmarket.market.entries import Barred
from exactmarket.market.limits import Bound
from exactmarket.market.model import OUTSIDE_OPTION, Market


def own_limits(market: Market) -> list[Bound]:
    """Coq numbers the own limits and the shared ones apart, each in the market's order."""
    return [bound for bound in market.bounds if bound.each]


def numbered(entries: Iterable[str]) -> str:
    return lines(f"(* {k} *) {entry}" for k, entry in enumerate(entries))


def _number(q: RationalLike) -> str:
    return argument(rational(q))


def market_text(market: Market) -> str:
    items = [
        f"Item {string(name)} {_number(capacity)}"
        for name, capacity in zip(market.items, market.capacities, strict=True)
    ]
    agents = []
    for i, name in enumerate(market.agents):
        count, demand, budget = market.counts[i], market.demands[i], market.budgets[i]
        sizes = f"{_number(count)} {_number(demand)} {_number(budget)}"
        values = inline("0" if isinstance(v, Barred) else rational(v) for v in market.values[i])
        agents.append(f"Agent {string(name)} {sizes} {values}")
    return (
        "(** An item has a name and a capacity. An agent has a name, a count, a demand, a budget,\n"
        "    and a value for each item. *)\n"
    ) + definition(
        "the_market",
        "stated_market",
        market_items=numbered(items),
        market_agents=numbered(agents),
    )


def limits_text(market: Market) -> str:
    bars = [
        indices(j for j, value in enumerate(row) if isinstance(value, Barred))
        for row in market.values
    ]
    exempt = indices(j for j, name in enumerate(market.items) if name == OUTSIDE_OPTION)
    return (
        "(** Each agent's barred items, whose values above stand as 0. A limit has a name, its\n"
        "    agents, its items, a minimum and a maximum. *)\n"
    ) + definition(
        "the_limits",
        "stated_limits",
        bars=numbered(bars),
        repetition=f"OnceExcept {exempt}" if market.once else "AnyAmount",
        each_alone=numbered(map(_limit, own_limits(market))),
        all_together=numbered(map(_limit, market.shared_limits)),
    )


def _limit(bound: Bound) -> str:
    agents = "Everyone" if bound.agents is None else f"(Only {indices(sorted(bound.agents))})"
    ends = ("None" if q is None else f"(Some {_number(q)})" for q in (bound.least, bound.most))
    return f"Limit {string(bound.label)} {agents} {indices(sorted(bound.items))} {' '.join(ends)}"
