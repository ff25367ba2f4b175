"""Every number whose sign Coq will ask for, in the order of theory/Conditions.v.

Python looks at them first, to find the precision that Coq needs and a proof for each that is 0.
A number's *place* is the indices of the loops around it in Coq, innermost first. A question that
is missing here can only make Coq reject.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import Algebraic, Exact, fast, total
from exactmarket.algebra.rationals import ONE, ZERO
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.node import Node
from exactmarket.certificate.terms import Point
from exactmarket.coq.duals import Reasons
from exactmarket.coq.stated import own_limits
from exactmarket.coq.statement import stated_field
from exactmarket.market.prices import has_allowances, worth
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Question:
    """The sign of `number` + Σ a·b over `products`.

    Products are kept apart, since a number field would reduce them by its polynomial unseen.
    """

    place: tuple[int, ...]
    number: Exact
    products: Sequence[tuple[Exact, Exact]] = ()


def questions(
    certificate: Certificate, point: Point, reasons: Sequence[Reasons], document: Node
) -> Iterator[Question]:
    own = {bound: k for k, bound in enumerate(own_limits(point.market))}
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
    for j, price in enumerate(point.prices.of_items):
        yield Question((j,), price)
        yield Question((j,), point.sold.of_items[j] - point.market.capacities[j])
    for k, bound in enumerate(point.market.shared_limits):
        yield Question((k,), point.prices.of_limits[bound.index])
        for end in (bound.least, bound.most):
            if end is not None:
                yield Question((k,), point.sold.of_limits[bound] - end)
    half_unit = ONE / (2 * 10 ** document["digits"].value)
    for place, number, shown in _decimals(point, document):
        error = number - shown["decimal"].rational()
        yield Question(place, error - half_unit)
        yield Question(place, error + half_unit)
    for i, (agent, stated) in enumerate(zip(point.agents, certificate.utilities, strict=True)):
        if not isinstance(stated, Algebraic):  # it may be rational only thanks to the equations
            yield Question((i,), agent.values.utility(agent.shares) - fast(stated))
    if (field := stated_field(certificate)) is not None:
        yield from _of_theta(field)


def _of_theta(field: NumberField) -> Iterator[Question]:
    theta, (constant, *higher) = field.generator, field.polynomial
    yield Question((), ONE * constant, [(theta, fast(field.number(univariate(higher))))])
    for end in field.interval:
        yield Question((), theta - end)


def _of_pairs(i: int, hers: Reasons) -> Iterator[Question]:
    agent, menu, charges = hers.agent, hers.agent.menu, hers.agent.charges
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
    agent, menu, charges = hers.agent, hers.agent.menu, hers.agent.charges
    yield Question((i,), total(agent.shares.values()) - menu.units)
    yield Question((i,), agent.lam)
    spending = [(charges[j], share) for j, share in agent.shares.items()]
    yield Question((i,), -agent.money, spending)
    if hers.offer is not None:
        frugal = hers.offer.frugal
        yield Question((i,), worth(frugal, charges) - agent.allowance)
        if menu.forced is not None:
            yield Question((i,), worth(frugal, menu.forced) - worth(agent.shares, menu.forced))


def _decimals(point: Point, document: Node) -> Iterator[tuple[tuple[int, ...], Exact, Node]]:
    """Each number of the statement with its place, and the NUMBER that shows it."""
    for entry in document["allocation"].entries():
        i, j = entry["agent"].value, entry["item"].value
        yield (j, i), point.agents[i].shares.get(j, ZERO), entry["share"]
    for i, shown in enumerate(document["utilities"].entries()):
        agent = point.agents[i]
        yield (i,), agent.values.utility(agent.shares), shown
    for j, shown in enumerate(document["prices"].entries()):
        yield (j,), point.prices.of_items[j], shown
    if has_allowances(point.market):
        for i, shown in enumerate(document["allowances"].entries()):
            yield (i,), point.agents[i].allowance, shown
    if point.market.shared_limits:
        limit_prices = document["limit_prices"].entries()
        for k, bound in enumerate(point.market.shared_limits):
            yield (k,), point.prices.of_limits[bound.index], limit_prices[bound.index]
