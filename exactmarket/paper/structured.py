"""Lemma 3.8: at the same prices, an equilibrium allocation in which agents share few items.

The lemma's trades lower a convex potential, so an allocation that minimises it allows none. See
docs/fixed-agents.md for the statement and its proof.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from gmpy2 import mpq

from exactmarket.algebra import lp
from exactmarket.algebra.numbers import Exact, Number, decimal, fast, public, sign, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ZERO, Rational, parse
from exactmarket.algebra.span import Span
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.demand import Pattern, optimum_items
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.solvers.certify import certify
from exactmarket.solvers.complete.patterns import clearing

Rows = Sequence[Mapping[int, Exact]]


def structured_allocation(certificate: Certificate) -> Certificate:
    """The same prices and utilities, with any two rows of the market sharing at most five items.

    Among their common optimum items below the budget, and again above it, the earlier row holds a
    stretch in the order of price, and the later one nothing inside it. Among those at the budget,
    the earlier row's come first. "The budget" is the first row's, per unit of demand.
    """
    if not certificate.cheapest:
        raise InputError("the structured allocation needs the cheapest-bundle rule")
    reduced = reduce(certificate.market, merge=False)
    prices = [fast(certificate.prices[j]) for j in reduced.items]
    shares = _per_unit(certificate, reduced)
    graph = tuple(
        optimum_items([-x for x in w], prices, budget)
        for w, budget in zip(reduced.regrets, reduced.budgets, strict=True)
    )
    pairs = zip(reduced.regrets, shares, strict=True)
    regrets = [total(x * w[j] for j, x in row.items()) for w, row in pairs]
    unknown = [Poly.variable(i) for i in range(len(graph))]
    digits = 12
    while True:  # close enough approximations always give a support that has exact shares
        support = _least_potential(reduced, graph, prices, shares, digits)
        if all(support):
            forms = clearing.parametrised(reduced, support, unknown, len(unknown))
            if (rows := clearing.allocation(forms, regrets)) is not None:
                return certify(reduced, prices, rows, idle=certificate.prices)
        digits *= 2


def _per_unit(certificate: Certificate, reduced: Reduced) -> Rows:
    """Each type's shares of one unit, with any spare seats as the last type's."""
    rows = [
        {j: fast(row[item] / demand) for j, item in enumerate(reduced.items) if row[item]}
        for row, demand in zip(certificate.allocation, certificate.market.demands, strict=True)
    ]
    if len(rows) < len(reduced.masses):
        *masses, spare = reduced.masses
        left = (
            seats - total(row[j] * mass for row, mass in zip(rows, masses, strict=True) if j in row)
            for j, seats in enumerate(reduced.capacities)
        )
        rows.append({j: seats / spare for j, seats in enumerate(left) if seats})
    return rows


def _least_potential(
    reduced: Reduced, graph: Pattern, prices: Sequence[Exact], shares: Rows, digits: int
) -> Pattern:
    """The support of an allocation that allows no trade, with prices and shares rounded."""

    def near(x: Exact) -> Rational:
        return mpq(parse(decimal(x, digits)))

    # Tied prices are drawn apart in the order of their indices.
    ranked = enumerate(sorted(range(len(prices)), key=prices.__getitem__))
    place = {j: near(prices[j]) + mpq(rank, 10**digits) for rank, j in ranked}
    sides = [sign(price - reduced.budgets[0]) for price in prices]
    edges = [(i, j) for i, items in enumerate(graph) for j in items]
    kept: dict[object, list[Poly]] = {}  # the sums that no trade changes
    potential = []
    for k, (i, j) in enumerate(edges):
        change = (Poly.variable(k) - near(shares[i].get(j, ZERO))) * reduced.masses[i]
        kept.setdefault(j, []).append(change)
        kept.setdefault((i, sides[j], "units"), []).append(change)
        kept.setdefault((i, sides[j], "money"), []).append(change * (place[j] * abs(sides[j])))
        potential.append(change * ((len(graph) - i) * place[j] ** (2 if sides[j] else 1)))
    solved = Span(map(Poly.sum, kept.values())).solved()
    amounts = [solved.get(k, Poly.variable(k)) for k in range(len(edges))]
    objective = lp.at_least_zero(-Poly.sum(potential).substitute(solved)).terms
    best = lp.maximise(objective, [lp.at_least_zero(amount) for amount in amounts])
    used = {edge for edge, amount in zip(edges, amounts, strict=True) if amount(best)}
    return tuple(tuple(j for j in items if (i, j) in used) for i, items in enumerate(graph))


def shared_items(certificate: Certificate) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Each pair of rows that both hold some items, with those items."""
    held = [{j for j, share in enumerate(row) if share} for row in certificate.allocation]
    for i, k in combinations(range(len(held)), 2):
        if both := held[i] & held[k]:
            yield i, k, tuple(sorted(both))


@dataclass(frozen=True)
class NearlyIntegral:
    """Whole items for each row of the market, and what one of her agents loses by that."""

    certificate: Certificate  # the structured equilibrium that it rounds
    items: tuple[tuple[int, ...], ...]
    set_aside: tuple[int, ...]  # the items that the equilibrium splits
    units_lost: tuple[Number, ...]
    utility_lost: tuple[Number, ...]


def nearly_integral(certificate: Certificate) -> NearlyIntegral:
    """The introduction's rounding: keep the items that a row holds whole, and set the rest aside.

    With n rows, spare seats counting as one more, at most 5·n·(n − 1)/2 items are set aside.
    """
    structured = structured_allocation(certificate)
    market = structured.market
    whole, split = [], []
    for row, count in zip(structured.allocation, market.counts, strict=True):
        held = {j: share for j, share in enumerate(row) if share}
        whole.append(tuple(j for j in held if held[j] * count == market.capacities[j]))
        split.append({j: share for j, share in held.items() if j not in whole[-1]})
    rows = zip(market.values, split, strict=True)
    return NearlyIntegral(
        certificate=structured,
        items=tuple(whole),
        set_aside=tuple(sorted(set().union(*split))),
        units_lost=tuple(public(total(row.values())) for row in split),
        utility_lost=tuple(public(total(x * v[j] for j, x in row.items())) for v, row in rows),
    )
