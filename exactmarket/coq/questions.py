"""Every number whose sign Coq will ask for, in the order of theory/Conditions.v.

Python looks at them first, to find the precision that Coq needs and a proof for each that is 0.
A number's *place* is the indices of the loops around it in Coq, innermost first. A question that
is missing here can only make Coq reject.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO
from exactmarket.certificate.node import Node
from exactmarket.certificate.terms import Claim
from exactmarket.coq.duals import Reasons
from exactmarket.coq.statement import own_limits, shared_limits
from exactmarket.market.demand import worth
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Question:
    """The sign of `number` + Σ a·b over `products`.

    Products are kept apart, since a number field would reduce them by its polynomial unseen.
    """

    place: tuple[int, ...]
    number: Exact
    products: Sequence[tuple[Exact, Exact]] = ()


def questions(claim: Claim, reasons: Sequence[Reasons], document: Node) -> Iterator[Question]:
    own = {bound: k for k, bound in enumerate(own_limits(claim.market))}
    for i, hers in enumerate(reasons):
        tick()
        agent = hers.agent
        yield from _of_pairs(i, hers)
        yield from _of_agent(i, hers)
        duals = [hers.choice] if hers.offer is None else [hers.choice, hers.offer.frugality]
        for bound in agent.menu.own:
            yield Question((own[bound], i), agent.units_within(bound) - (bound.most or ZERO))
            for dual in duals:
                yield Question((own[bound], i), dual.multipliers.get(bound.index, ZERO))
    for j, price in enumerate(claim.prices):
        yield Question((j,), price)
        yield Question((j,), claim.sold[j] - claim.market.capacities[j])
    for k, bound in enumerate(shared_limits(claim.market)):
        yield Question((k,), claim.limit_prices[bound.index])
        for end in (bound.least, bound.most):
            if end is not None:
                yield Question((k,), claim.used[bound] - end)
    half_unit = ONE / (2 * 10 ** document["digits"].value)
    for place, number, shown in _decimals(claim, document):
        error = number - shown["decimal"].rational()
        yield Question(place, error - half_unit)
        yield Question(place, error + half_unit)


def _of_pairs(i: int, hers: Reasons) -> Iterator[Question]:
    agent, menu, charges = hers.agent, hers.agent.menu, hers.agent.tariff.charges
    for j, share in agent.shares.items():
        yield Question((j, i), share)
        if j in menu.capped:
            yield Question((j, i), share - ONE)
    for j in menu.items:
        charge = charges[j] - agent.lam * agent.values.value(j)
        yield Question((j, i), hers.choice.reduced(menu, j, charge))
        if hers.offer is not None:
            yield Question((j, i), hers.offer.frugality.reduced(menu, j, charges[j]))


def _of_agent(i: int, hers: Reasons) -> Iterator[Question]:
    agent, menu, charges = hers.agent, hers.agent.menu, hers.agent.tariff.charges
    yield Question((i,), total(agent.shares.values()) - menu.units)
    yield Question((i,), agent.lam)
    spending = [(charges[j], share) for j, share in agent.shares.items()]
    yield Question((i,), -agent.budget - agent.allowance, spending)
    if hers.offer is not None:
        frugal = hers.offer.frugal
        yield Question((i,), worth(frugal, charges) - agent.allowance)
        if menu.forced is not None:
            yield Question((i,), worth(frugal, menu.forced) - worth(agent.shares, menu.forced))


def _decimals(claim: Claim, document: Node) -> Iterator[tuple[tuple[int, ...], Exact, Node]]:
    """Each number of the statement with its place, and the NUMBER that shows it."""
    for entry in document["allocation"].entries():
        i, j = entry["agent"].value, entry["item"].value
        yield (j, i), claim.agents[i].shares.get(j, ZERO), entry["share"]
    for i, shown in enumerate(document["utilities"].entries()):
        agent = claim.agents[i]
        yield (i,), agent.values.utility(agent.shares), shown
    for j, shown in enumerate(document["prices"].entries()):
        yield (j,), claim.prices[j], shown
    if not claim.market.is_plain:
        for i, shown in enumerate(document["allowances"].entries()):
            yield (i,), claim.agents[i].allowance, shown
        limit_prices = document["limit_prices"].entries()
        for k, bound in enumerate(shared_limits(claim.market)):
            yield (k,), claim.limit_prices[bound.index], limit_prices[bound.index]
