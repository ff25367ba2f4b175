"""The checker: the only judge of what is called certified. It never searches."""

from typing import Any

from exactmarket.certificate import reader, rules
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected
from exactmarket.market.model import Market


def check(document: Any, market: Market | None = None, *, cheapest: bool = True) -> Certificate:
    """The equilibrium that a JSON document proves, for `market` if one is given.

    Raises Rejected with the rule that fails, or InputError if the document is no certificate.
    A weak certificate is considered only without `cheapest`.
    """
    certificate = reader.read(document)
    if cheapest and not certificate.cheapest:
        reason = "it is a weak certificate, which needs --no-cheapest where a verb offers that"
        raise Rejected("cheapest", reason)
    if market is not None:
        same_market(certificate.market, market)
    claim = rules.unpack(certificate)
    for rule in rules.RULES:
        rule(claim)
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
    for i, h in rows:
        agent = ours.agents[i]
        compare("count", ours.counts[i], theirs.counts[h], agent=agent)
        compare("demand", ours.demands[i], theirs.demands[h], agent=agent)
        compare("budget", ours.budgets[i], theirs.budgets[h], agent=agent)
        for j, k in columns:
            compare(
                "value", ours.values[i][j], theirs.values[h][k], agent=agent, item=ours.items[j]
            )


def _match(ours: tuple[str, ...], theirs: tuple[str, ...], kind: str) -> list[tuple[int, int]]:
    if unmatched := set(ours) ^ set(theirs):
        name = min(unmatched)
        reason = f"it is for another market, {'with' if name in ours else 'without'} this {kind}"
        raise Rejected("market", reason, **{kind: name})
    place = {name: k for k, name in enumerate(theirs)}
    return [(k, place[name]) for k, name in enumerate(ours)]
