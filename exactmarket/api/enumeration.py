"""Listing every equilibrium."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from exactmarket.errors import InputError
from exactmarket.market.reduction import reduce
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.runtime.deadline import watching

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration

METHODS = ("auto", "fixed-agents", "fixed-goods")


def enumerate_equilibria(
    market: Any,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Any,
) -> Enumeration:
    """Every pattern that an equilibrium with least price 0 has, each with a certificate.

    At the time limit it returns what it has found, with `complete` false. With `jobs` or a
    Dask `scheduler` the work is done by other processes, and the list is the same.

    >>> listed = enumerate_equilibria("identical")
    >>> listed.complete, [(found.optimum_items[0], found.isolated) for found in listed.equilibria]
    (True, [((0, 1, 2), True)])
    """
    from exactmarket.solvers import methods

    if method not in METHODS:
        raise InputError(f"method: {method!r} is not one of {', '.join(METHODS)}")
    with watching(time_limit):
        with watching(pause=True):  # even an empty list needs its market
            reduced = reduce(read_market(market, **options))
        return methods.every(reduced, method, jobs, scheduler)
