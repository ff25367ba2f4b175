"""What a certificate claims, in the terms of theory/Statement.v.

A theorem is only as good as this text, so it copies the market and the document's own decimals,
and computes nothing.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactmarket.algebra.rationals import RationalLike
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.node import Node
from exactmarket.coq.syntax import argument, definition, indices, inline, lines, rational, string
from exactmarket.market.entries import Barred
from exactmarket.market.limits import Bound
from exactmarket.market.model import OUTSIDE_OPTION, Market


@dataclass(frozen=True)
class Statement:
    """`proposition` is what the theorem says, and `claim` is the same for Checker.check."""

    definitions: str
    proposition: str
    claim: str


def statement(certificate: Certificate, document: Node) -> Statement:
    """The claim of a document, which was read as `certificate`."""
    market = certificate.market
    parts = [_market(market), _result(market, document)]
    names = "the_market the_result"
    if not market.is_plain:
        parts = [parts[0], _limits(market), parts[1], _charges(certificate, document)]
        names = "the_market the_limits the_result the_charges"
        proposition, claim = "has_limited_equilibrium", "Limited"
    elif certificate.cheapest:
        proposition, claim = "has_equilibrium", "Plain"
    else:
        proposition, claim = "has_weak_equilibrium", "Weak"
    return Statement("\n".join(parts), f"{proposition} {names}", f"{claim} {names}")


def own_limits(market: Market) -> list[Bound]:
    """Coq numbers the own limits and the shared ones apart, each in the market's order."""
    return [bound for bound in market.bounds if bound.each]


def _numbered(entries: Iterable[str]) -> str:
    return lines(f"(* {k} *) {entry}" for k, entry in enumerate(entries))


def _number(q: RationalLike) -> str:
    return argument(rational(q))


def _market(market: Market) -> str:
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
        market_items=_numbered(items),
        market_agents=_numbered(agents),
    )


def _limits(market: Market) -> str:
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
        bars=_numbered(bars),
        repetition=f"OnceExcept {exempt}" if market.once else "AnyAmount",
        each_alone=_numbered(map(_limit, own_limits(market))),
        all_together=_numbered(map(_limit, market.shared_limits)),
    )


def _limit(bound: Bound) -> str:
    agents = "Everyone" if bound.agents is None else f"(Only {indices(sorted(bound.agents))})"
    ends = ("None" if q is None else f"(Some {_number(q)})" for q in (bound.least, bound.most))
    return f"Limit {string(bound.label)} {agents} {indices(sorted(bound.items))} {' '.join(ends)}"


def _decimal(number: Node, document: Node) -> str:
    return rational(number["decimal"].rational(), document["digits"].value)


def _decimals(numbers: Sequence[Node], document: Node) -> str:
    return _numbered(_decimal(number, document) for number in numbers)


def _result(market: Market, document: Node) -> str:
    shares: list[list[str]] = [[] for _ in market.agents]
    for entry in document["allocation"].entries():
        amount = argument(_decimal(entry["share"], document))
        shares[entry["agent"].value].append(f"Share {entry['item'].value} {amount}")
    return (
        "(** Each number is right to within half a unit of the last of these digits. A share has\n"
        "    an item and an amount; those that are not listed are exactly 0. *)\n"
    ) + definition(
        "the_result",
        "stated_result",
        digits=str(document["digits"].value),
        prices=_decimals(document["prices"].entries(), document),
        shares=_numbered(map(inline, shares)),
        utilities=_decimals(document["utilities"].entries(), document),
    )


def _charges(certificate: Certificate, document: Node) -> str:
    shared = [bound.index for bound in certificate.market.shared_limits]
    limit_prices = document["limit_prices"].entries()
    on_items, on_limits = [], []
    if (forcing := certificate.forcing) is not None:
        on_items, on_limits = list(forcing.prices), [forcing.limit_prices[k] for k in shared]
    return (
        "(** The prices of the limits for all together, and each agent's allowance, to as many\n"
        "    digits. Forcing prices are exact, and 0 if none are listed. *)\n"
    ) + definition(
        "the_charges",
        "stated_charges",
        limit_prices=_decimals([limit_prices[k] for k in shared], document),
        allowances=_decimals(document["allowances"].entries(), document),
        forcing_prices=inline(map(rational, on_items)),
        forcing_limit_prices=inline(map(rational, on_limits)),
    )
