"""The least and the greatest value of a quantity over all equilibria."""

from typing import Unpack

from exactmarket.api.enumeration import as_plain, enumerate_equilibria
from exactmarket.certificate.claims.language import Quantity, read_expression
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO, MAX_PAIRS, require_within_caps
from exactmarket.errors import Undecided
from exactmarket.market.family import sample_of
from exactmarket.market.model import Market
from exactmarket.readers.markets.dispatch import read_market_or_family
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.claims.decide import equilibria_of
from exactmarket.solvers.complete.ranges import by_claims, quantities
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange, range_over


def equilibrium_range(
    market: MarketSource,
    of: str,
    *,
    proof: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[MarketOptions],
) -> EquilibriumRange:
    """Find the exact least and greatest value of a quantity over all equilibria.

    That covers continua of prices, and every allocation that goes with them. The equilibria are
    those with least price 0. Under rules they are those under the strongest forcing.

    Parameters
    ----------
    market
        As for `read_market`. It must be small. For a family, the range is over all its markets.
    of
        "price:ITEM", "utility:AGENT", "share:AGENT:ITEM", or "welfare", which is the sum of
        everyone's utility. Or a linear expression in the words of `prove`, such as
        "utility(A1) - 2*price(I1)".
    proof
        Whether to prove that nothing lies beyond the ends. The result's `proof` is for `save`.
    time_limit
        Seconds, after which the result is the range found so far, with `complete` false.
    jobs, scheduler
        As for `enumerate_equilibria`. They share the search.
    **options
        The keywords of `read_market`.

    Returns
    -------
    EquilibriumRange
        Its `min` and `max` each have a `value` and a `certificate`.

    Raises
    ------
    InputError
        If the market cannot be read or is beyond the size caps, or `of` names nothing in it.
    Undecided
        If time ran out before any equilibrium was found.

    Examples
    --------
    >>> found = equilibrium_range([[1, 1], [1, 1]], "share:A1:I1")
    >>> found.min.value, found.max.value
    (Fraction(0, 1), Fraction(1, 1))
    """

    workers = Workers.if_asked(jobs, scheduler)
    with watching(time_limit):
        read = read_market_or_family(market, **options)
        sample_of(read).require_no_entitlements("range")
        if isinstance(read, Market) and read.cells > MAX_PAIRS:
            read = as_plain(read)  # too large for claims, but perhaps not for a list
        expression = str(quantities.named(str(of), sample_of(read)) or of)
        asked = read_expression(expression, read)
        if isinstance(asked, Quantity) and isinstance(read, Market) and not read.has_rules:
            if proof:
                require_within_caps(read)
            listed = enumerate_equilibria(read, jobs=jobs, scheduler=scheduler)
            if not listed.equilibria:
                raise Undecided(listed.shortfall)
            found = range_over(listed, of, asked)
        else:
            found = by_claims.range_of(
                equilibria_of(read, LEAST_PRICE_ZERO), of, expression, workers
            )
        if proof and found.complete:
            equilibria = equilibria_of(read, LEAST_PRICE_ZERO)
            return by_claims.with_proof(found, equilibria, expression, workers)
        return found
