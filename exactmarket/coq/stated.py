"""A market as the tables of theory/Stated.v and Statement.v. They copy, and compute nothing."""

from collections.abc import Iterable

from exactmarket.algebra.rationals import RationalLike
from exactmarket.coq.syntax import argument, definition, indices, inline, lines, rational, string
from exactmarket.market.entries import Barred
from exactmarket.market.limits import Bound
from exactmarket.market.model import OUTSIDE_OPTION, Market

TABLE_LEGEND = (
    "(** An item has a name and a capacity. An agent has a name, a count, a demand, a budget,\n"
    "    and a value for each item. *)\n"
)


def own_limits(market: Market) -> list[Bound]:
    """Coq numbers the own limits and the shared ones apart, each in the market's order."""
    return [bound for bound in market.bounds if bound.each]


def numbered(entries: Iterable[str]) -> str:
    return lines(f"(* {k} *) {entry}" for k, entry in enumerate(entries))


def _number(q: RationalLike) -> str:
    return argument(rational(q))


def market_text(market: Market) -> str:
    fields = table_fields(
        market,
        capacities=map(rational, market.capacities),
        budgets=map(rational, market.budgets),
        values=(
            ["0" if isinstance(v, Barred) else rational(v) for v in row] for row in market.values
        ),
    )
    return TABLE_LEGEND + definition("the_market", "stated_market", **fields)


def table_fields(
    market: Market, capacities: Iterable[str], budgets: Iterable[str], values: Iterable[list[str]]
) -> dict[str, str]:
    """Those of a table with the market's names, counts and demands, and these other entries."""
    items = (
        f"Item {string(name)} {argument(capacity)}"
        for name, capacity in zip(market.items, capacities, strict=True)
    )
    rows = zip(market.agents, market.counts, market.demands, budgets, values, strict=True)
    agents = (
        f"Agent {string(name)} {_number(count)} {_number(demand)} {argument(budget)} {inline(row)}"
        for name, count, demand, budget, row in rows
    )
    return {"market_items": numbered(items), "market_agents": numbered(agents)}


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


def classes_text(priorities: Iterable[Iterable[int]]) -> str:
    return (
        "(** Each agent's class at each item. Class 0 is the best. *)\n"
        f"Definition the_classes : list (list N) := {numbered(map(indices, priorities))}.\n"
    )


def endowments_text(endowments: Iterable[Iterable[RationalLike]], slack: RationalLike) -> str:
    return "(** The slack, and the units of each item that each agent owns. *)\n" + definition(
        "the_endowments",
        "stated_endowments",
        stated_slack=rational(slack),
        stated_owned=numbered(inline(map(rational, row)) for row in endowments),
    )


def _limit(bound: Bound) -> str:
    agents = "Everyone" if bound.agents is None else f"(Only {indices(sorted(bound.agents))})"
    ends = ("None" if q is None else f"(Some {_number(q)})" for q in (bound.least, bound.most))
    return f"Limit {string(bound.label)} {agents} {indices(sorted(bound.items))} {' '.join(ends)}"
