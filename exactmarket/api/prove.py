"""Proving a claim about all equilibria, or finding one that breaks it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.scope import ALL_PRICES, LEAST_PRICE_ZERO
from exactmarket.readers.claims import claim_text
from exactmarket.readers.markets.dispatch import read_market_or_family
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.runtime.deadline import watching

if TYPE_CHECKING:
    from sympy import Basic


def prove(
    market: MarketSource,
    claim: str | Basic,
    *,
    all_prices: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[MarketOptions],
) -> ClaimVerdict:
    """Prove that a claim holds in every equilibrium, or find an equilibrium that breaks it.

    Parameters
    ----------
    market
        As for `read_market`. Under rules, the equilibria are those under the strongest forcing.
        It may be a family, as for `read_family`. The claim is then about all its markets, and
        may name its parameters.
    claim
        Text such as "price(I1) >= 2*share(A1, I2) or welfare > 3". It may also be a SymPy relation,
        or several joined by And, Or, Not and Implies, in symbols with names such as "price(I1)".
    all_prices
        Whether the claim is also about equilibria in which no item is free.
    time_limit
        Seconds after which to give up.
    jobs, scheduler
        As for `enumerate_equilibria`. They share the cases of the proof.
    **options
        The keywords of `read_market`.

    Returns
    -------
    ClaimVerdict
        It has a checked `proof`, which `save` writes, or a certified `counterexample`.

    Raises
    ------
    InputError
        If the market or the claim cannot be read, or is beyond the size caps.
    Undecided
        If neither was found.

    Examples
    --------
    >>> prove("several", "utility(A1) + utility(A2) <= 5/3").verdict
    'proved'
    >>> prove("several", "price(I2) == 3").counterexample.price("I2")
    Fraction(2, 1)
    """
    from exactmarket.runtime.pool import Workers
    from exactmarket.solvers.claims.decide import decide, equilibria_of

    workers = Workers.if_asked(jobs, scheduler)
    with watching(time_limit):
        scope = ALL_PRICES if all_prices else LEAST_PRICE_ZERO
        equilibria = equilibria_of(read_market_or_family(market, **options), scope)
        return decide(equilibria, claim_text(claim), workers)
