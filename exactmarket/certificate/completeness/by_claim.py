"""Rule `cases`: a claim that is proved of all equilibria shows that a list of them is complete.

The claim is "case or case or …", and each case is some facts about the prices. It must either
leave just the prices of one listed certificate, or have all the facts of one open pattern.
"""

from collections.abc import Iterator, Mapping, Sequence

from exactmarket.algebra.facts import Fact, System
from exactmarket.algebra.field import univariate
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import coefficients, primitive
from exactmarket.algebra.roots import count_between
from exactmarket.certificate.claims.language import Quantity, quantities, read_claim
from exactmarket.certificate.claims.meaning import where
from exactmarket.certificate.completeness.bundles import buyers_of
from exactmarket.certificate.completeness.patterns import has_optimum_items
from exactmarket.errors import Rejected
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MAX_DEGREE = 100  # of the equation that fixes a price


def prices_of(market: Market) -> dict[Quantity, Poly]:
    """The price of each available item. Variable k stands for the k-th of them."""
    names = (market.items[j] for j in market.available)
    return {Quantity("price", (name,)): Poly.variable(k) for k, name in enumerate(names)}


def facts_of(market: Market, pattern: Pattern) -> Iterator[Fact]:
    """Those that hold exactly where the prices give a pattern that some prices do give."""
    place, prices = {j: k for k, j in enumerate(market.available)}, [*prices_of(market).values()]
    for buyer, optimum in zip(buyers_of(market), pattern, strict=False):
        facts = has_optimum_items(buyer.regrets, buyer.budget, [place[j] for j in optimum], prices)
        yield from (_in_lowest_terms(fact, len(prices)) for fact in facts if fact.poly.degree())


def require_listed(
    market: Market, claim: str, known: Sequence[Sequence[Exact]], patterns: Sequence[Pattern]
) -> None:
    """Raise Rejected unless the claim holds only at the `known` prices, or with these patterns."""
    statement, prices = read_claim(claim, market), prices_of(market)
    if not set(quantities(statement)) <= prices.keys():
        raise Rejected("cases", "the claim of a list may mention only prices")
    system = where(True, statement, prices.__getitem__)
    is_one_clause = not system.facts and len(system.clauses) == 1
    needed = [set(facts_of(market, pattern)) for pattern in patterns]
    for number, case in enumerate(system.clauses[0].cases if is_one_clause else [system], 1):
        tick()
        stated = {_in_lowest_terms(f, len(prices)) for f in case.facts if f.poly.degree() == 1}
        if any(facts <= stated for facts in needed):
            continue
        is_one_point = all(_fixes(case, k) for k in range(len(prices)))
        if not (is_one_point and any(case.holds(point) for point in known)):
            raise Rejected("cases", f"case {number} of the claim allows prices that are not listed")


def _in_lowest_terms(fact: Fact, size: int) -> Fact:
    """A linear fact with whole coefficients. An equation's first one is positive."""
    form = primitive(coefficients(fact.poly, size))
    turn = -1 if fact.relation == "==" and form < (0,) * len(form) else 1
    monomials = [*((k,) for k in range(size)), ()]
    return Fact(Poly.collect(zip(monomials, form, strict=True)) * turn, fact.relation)


def _fixes(case: System, k: int) -> bool:
    """Whether the case's facts about price k alone leave it at most one value."""
    hers = [fact for fact in case.facts if fact.poly.variables() == {k}]
    ends: Mapping[bool, Poly] = {p[(k,)] > 0: p for p, _ in hers if p.degree() == 1}
    for poly, relation in hers:
        if relation == "==" and poly.degree() == 1:
            return True
        if relation == "==" and poly.degree() <= MAX_DEGREE and len(ends) == 2:
            low, high = (-ends[rises][()] / ends[rises][(k,)] for rises in (True, False))
            equation = univariate([poly[(k,) * power] for power in range(poly.degree() + 1)])
            is_irreducible = [times for _, times in equation.factor()[1]] == [1]
            if is_irreducible and count_between(equation, low, high) <= 1:
                return True
    return False
