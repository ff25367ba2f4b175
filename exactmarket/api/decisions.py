"""From an equilibrium to an assignment, and the case for it.

Every certificate is verified first, in any of the forms that `verify` takes.
"""

from collections.abc import Mapping
from typing import Any

from exactmarket.api import sources
from exactmarket.api.equilibria import verify
from exactmarket.certificate.writer import DIGITS, require_digits
from exactmarket.checking.audits import comparison
from exactmarket.checking.audits.comparison import Comparison
from exactmarket.decisions import explanation
from exactmarket.decisions.draw import Draw, drawn
from exactmarket.decisions.explanation import Explanation
from exactmarket.decisions.lottery import Lottery, decomposed
from exactmarket.errors import InputError
from exactmarket.runtime.deadline import watching

SAMPLES = 1000


def lottery(certificate: Any, *, digits: int = DIGITS, time_limit: float | None = None) -> Lottery:
    """A checked lottery over assignments. `digits` matters only for an isolated root.

    >>> from exactmarket import solve
    >>> [str(outcome.probability) for outcome in lottery(solve("identical")).outcomes]
    ['1/3', '1/3', '1/3']
    """
    require_digits(digits)
    with watching(time_limit):
        return decomposed(verify(certificate), digits)


def draw(certificate: Any, seed: str, *, time_limit: float | None = None) -> Draw:
    """One assignment, which depends on nothing but the certificate and the seed."""
    with watching(time_limit):
        return drawn(verify(certificate), seed)


def explain(
    source: Any,
    agent: Any,
    *,
    prices: Any = None,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Any,
) -> Explanation:
    """What the named agent gets in an equilibrium, or demands at `prices`, and why.

    Without `cheapest`, a weak certificate is taken too.

    >>> dict(explain([[2, 1]], "A1", prices=[2, 0]).shares)
    {'I1': Fraction(1, 2), 'I2': Fraction(1, 2)}
    """
    with watching(time_limit):
        return explanations(source, [agent], prices, options, cheapest)[0]


def explanations(
    source: Any,
    agents: list[Any] | None,
    prices: Any,
    options: Mapping[str, Any],
    cheapest: bool = True,
) -> list[Explanation]:
    """For several agents, or for all."""
    if prices is None:
        certificate = sources.equilibrium(source, options, cheapest)
        rows = explanation.rows_of(certificate.market, agents)
        return [explanation.in_equilibrium(certificate, i) for i in rows]
    market = sources.market(source, options, cheapest)
    listed = sources.prices(prices, market)
    return [explanation.at_prices(market, listed, i) for i in explanation.rows_of(market, agents)]


def compare(
    source: Any,
    *,
    samples: int = SAMPLES,
    seed: int = 0,
    time_limit: float | None = None,
    **options: Any,
) -> Comparison:
    """An equilibrium beside the serial mechanisms. `samples` and `seed` serve large markets.

    >>> [mechanism.efficient for mechanism in compare("rsd-ordinal").mechanisms]
    [True, False, True]
    """
    if samples < 1:
        raise InputError(f"samples: {samples} is not positive")
    with watching(time_limit):
        return comparison.compare(sources.equilibrium(source, options), samples, seed)
