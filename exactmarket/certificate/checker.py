"""The checker: the only judge of what is called certified. It never searches."""

from collections import Counter
from typing import Any

from exactmarket.algebra.reuse import reusing_results
from exactmarket.certificate import reader, rules
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import unpack
from exactmarket.errors import Rejected
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option


def check(document: Any, market: Market | None = None, *, cheapest: bool = True) -> Certificate:
    """The equilibrium that a JSON document proves, for `market` if one is given.

    Raises Rejected with the rule that fails, or InputError if the document is no certificate.
    A weak certificate is considered only without `cheapest`.
    """
    certificate = reader.read(document)
    if cheapest and not certificate.cheapest:
        wanted = option("cheapest", False)
        reason = f"it is a weak certificate, which needs {wanted} where a verb offers that"
        raise Rejected("cheapest", reason)
    if market is not None:
        same_market(certificate.market, market)
    return check_claim(certificate)


def check_claim(certificate: Certificate) -> Certificate:
    """The same certificate, once every rule is proved of it. Raises Rejected otherwise.

    Its field or box was proved when it was made, and it has no decimals until it is written.
    """
    certificate.require_shape()
    with reusing_results():
        point = unpack(certificate)
        for rule in rules.RULES:
            rule(point)
    return certificate


def same_market(ours: Market, theirs: Market) -> None:
    """Agents and items are matched by name, so their order is free."""
    rows = _match(ours.agents, theirs.agents, "agent")
    columns = _match(ours.items, theirs.items, "item")

    def compare(what: str, stated: Any, given: Any, **place: str) -> None:
        if stated != given:
            reason = f"it is for another market, in which the {what} differs"
            raise Rejected("market", reason, **place)

    for j, k in columns:
        compare("capacity", ours.capacities[j], theirs.capacities[k], item=ours.items[j])
    compare("use of priorities", ours.priorities is None, theirs.priorities is None)
    compare("slack", ours.slack, theirs.slack)
    tables: dict[str, tuple[Any, Any]] = {
        "value": (ours.rows, theirs.rows),
        "class": (ours.priorities, theirs.priorities),
        "endowment": (ours.endowments, theirs.endowments),
    }
    our_column = {k: j for j, k in columns}
    for i, h in rows:
        tick()
        agent = ours.agents[i]
        compare("count", ours.counts[i], theirs.counts[h], agent=agent)
        compare("demand", ours.demands[i], theirs.demands[h], agent=agent)
        compare("budget", ours.budgets[i], theirs.budgets[h], agent=agent)
        for what, (our_rows, their_rows) in tables.items():
            if our_rows is None:
                continue
            mine, hers = our_rows[i], their_rows[h]
            # Where the defaults agree, only a listed item can differ.
            listed = {*mine.listed, *(our_column[k] for k in hers.listed)}
            for j in sorted(listed) if mine.default == hers.default else range(len(columns)):
                compare(what, mine[j], hers[columns[j][1]], agent=agent, item=ours.items[j])
    compare("rule `once`", ours.once, theirs.once)
    compare("set of limits", _limits_of(ours), _limits_of(theirs))


def _limits_of(market: Market) -> Counter[object]:
    """What the limits say, whatever their order and their names."""

    def meaning(bound: Bound) -> object:
        items = frozenset(market.items[j] for j in bound.items)
        agents = frozenset(market.agents[i] for i in bound.agents or ())
        return items, agents, bound.least, bound.most, bound.each

    return Counter(map(meaning, market.bounds))


def _match(ours: tuple[str, ...], theirs: tuple[str, ...], kind: str) -> list[tuple[int, int]]:
    if unmatched := set(ours) ^ set(theirs):
        name = min(unmatched)
        reason = f"it is for another market, {'with' if name in ours else 'without'} this {kind}"
        raise Rejected("market", reason, **{kind: name})
    place = {name: k for k, name in enumerate(theirs)}
    return [(k, place[name]) for k, name in enumerate(ours)]
