"""The least and the greatest value of a quantity over all equilibria."""

from __future__ import annotations

from typing import TYPE_CHECKING, Unpack

from exactmarket.errors import Undecided
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.runtime.deadline import watching

if TYPE_CHECKING:
    from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange


def equilibrium_range(
    market: MarketSource,
    of: str,
    *,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[MarketOptions],
) -> EquilibriumRange:
    """Find the exact least and greatest value of a quantity over all equilibria.

    That covers continua of prices, and every allocation that goes with them. The equilibria are
    those with least price 0. All patterns are listed first, so the market must be small.

    Parameters
    ----------
    market
        As for `read_market`. It may not have bars or limits.
    of
        "price:ITEM", "utility:AGENT", "share:AGENT:ITEM", or "welfare", which is the sum of
        everyone's utility.
    time_limit
        Seconds, after which the result is the range found so far, with `complete` false.
    jobs, scheduler
        As for `enumerate_equilibria`. They share the listing of the patterns.
    **options
        The keywords of `read_market`.

    Returns
    -------
    EquilibriumRange
        Its `min` and `max` each have a `value` and a `certificate`.

    Raises
    ------
    InputError
        If the market cannot be read or has limits, or `of` names nothing in it.
    Undecided
        If time ran out before any equilibrium was found.

    Examples
    --------
    >>> found = equilibrium_range([[1, 1], [1, 1]], "share:A1:I1")
    >>> found.min.value, found.max.value
    (Fraction(0, 1), Fraction(1, 1))
    """
    from exactmarket.api.enumeration import enumerate_equilibria
    from exactmarket.solvers.complete.ranges.extremes import range_over
    from exactmarket.solvers.complete.ranges.quantities import quantity

    with watching(time_limit):
        read = read_market(market, **options)
        read.require_plain("range")
        asked = quantity(of, read)
        listed = enumerate_equilibria(read, jobs=jobs, scheduler=scheduler)
        if not listed.equilibria:
            raise Undecided(listed.shortfall)
        return range_over(listed, of, asked)
