"""Prove a list complete as a claim about all equilibria, where dividing price space fails."""

from collections.abc import Sequence
from contextlib import suppress

from exactmarket.algebra.facts import Fact
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, bounds
from exactmarket.algebra.rationals import spell
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.completeness.by_claim import facts_of, prices_of
from exactmarket.errors import InputError, Undecided
from exactmarket.market.demand import Pattern
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.decide import decide, equilibria_of
from exactmarket.solvers.claims.optimum import bracket, in_powers, signed_sum
from exactmarket.solvers.complete.proving.whole_proof import Proof

_SECONDS_FOR_PRICES = 60  # after which it is enough to prove that there is no other pattern


def of_prices(
    market: Market, scope: str, points: Sequence[Certificate], workers: Workers | None
) -> Proof | None:
    """That there are no other prices than these points'; None if that is not soon proved."""
    with suppress(InputError, Undecided), watching(_SECONDS_FOR_PRICES):
        return Proof.of_claim(proved_list(market, scope, points, (), workers), frozenset())
    return None


def of_patterns(
    market: Market, scope: str, patterns: Sequence[Pattern], workers: Workers | None
) -> Proof:
    return Proof.of_claim(proved_list(market, scope, (), patterns, workers), frozenset(patterns))


def proved_list(
    market: Market,
    scope: str,
    points: Sequence[Certificate],
    patterns: Sequence[Pattern],
    workers: Workers | None = None,
) -> ClaimVerdict:
    """The checked proof that all equilibria have the prices of these points, or these patterns."""
    claim = list_claim(market, points, patterns)
    found = decide(equilibria_of(market, scope), claim, workers, known=(), is_long=True)
    if not found:
        raise AssertionError("a complete list lacks an equilibrium")
    return found


def list_claim(market: Market, points: Sequence[Certificate], patterns: Sequence[Pattern]) -> str:
    """
    >>> from exactmarket import solve
    >>> found = solve([[1, 0], [1, 0]])
    >>> print(list_claim(found.market, [found], []))
    (price(I1) == 2 and price(I2) == 0)
    >>> print(list_claim(found.market, [], [((0, 1), (0, 1))]))
    (price(I1) > 1 and - price(I2) > -1)
    """
    prices = list(map(str, prices_of(market)))
    cases = [
        [_equals(price, point.prices[j]) for price, j in zip(prices, market.available, strict=True)]
        for point in points
    ]
    cases += [[_spelt(fact, prices) for fact in facts_of(market, pattern)] for pattern in patterns]
    return " or ".join(f"({' and '.join(dict.fromkeys(case)) or 'true'})" for case in cases)


def _equals(price: str, value: Exact) -> str:
    if not isinstance(value, FieldNumber):
        return f"{price} == {spell(bounds(value)[0])}"
    low, high, coefficients = bracket(value)
    return f"{spell(low)} <= {price} <= {spell(high)} and {in_powers(price, coefficients)} == 0"


def _spelt(fact: Fact, prices: Sequence[str]) -> str:
    left = signed_sum((fact.poly[(k,)], price) for k, price in enumerate(prices))
    return f"{left} {fact.relation} {spell(-fact.poly[()])}"
