"""Listing every equilibrium, and proving the list complete."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

from exactmarket.api.printed import PRINTED_METHODS, enumerate_as_printed
from exactmarket.certificate.completeness import checker
from exactmarket.errors import InputError, Rejected, Undecided
from exactmarket.market.idle_rules import without_idle_rules
from exactmarket.market.model import Market
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.notes import note
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.report import enumeration as report
from exactmarket.report.output import require_writable, write_text
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike

if TYPE_CHECKING:
    from exactmarket.solvers.complete.listing import Enumeration

METHODS = ("auto", "fixed-agents", "fixed-goods", *PRINTED_METHODS)


def enumerate_equilibria(
    market: MarketSource,
    *,
    method: str = "auto",
    proof: bool | PathLike = False,
    all_prices: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[MarketOptions],
) -> Enumeration:
    """List every pattern that an equilibrium has, each with a certificate.

    An agent's optimum items are those in her best, cheapest bundles, and a pattern gives them for
    every agent. A pattern has finitely many price vectors, or a continuum.

    Parameters
    ----------
    market : Market, rows, data frame, dict, path or catalog name
        As for `read_market`. It may have only rules that change nothing, which are left out.
    method : {"auto", "fixed-agents", "fixed-goods", "printed-agents", "printed-goods"}
        Whether to search the agents' space or that of prices, by the fast method or step by step
        as the paper prints it. The list is the same.
    proof : bool or path
        Whether to prove that the list is complete. A path is also where to write the proof, which
        `verify` checks. If none is found, the result's `proof` is None and no file is written.
    all_prices : bool
        Whether to list equilibria with no free item too. Those have new allocations only if budgets
        per unit are unequal.
    time_limit : float, optional
        Seconds, after which the result is what has been found, with `complete` false.
    jobs : int, optional
        The number of processes that share the work.
    scheduler : str, optional
        The address of a Dask scheduler, whose cluster does the work.
    **options
        As for `read_market`.

    Returns
    -------
    Enumeration

    Raises
    ------
    InputError
        If the market cannot be read or has limits, or the proof cannot be written.

    Examples
    --------
    >>> listed = enumerate_equilibria("sqrt17", proof=True)
    >>> listed.complete, len(listed), listed.proof.proved
    (True, 1, 'prices')
    >>> print(listed[0].certificate.price("I3"))
    (9 + √17)/8
    """
    from exactmarket.runtime.pool import Workers
    from exactmarket.solvers.complete.listing import all_equilibria

    if method not in METHODS:
        raise InputError(f"{option('method')}: {method!r} is not one of {', '.join(METHODS)}")
    if not isinstance(proof, bool | str | os.PathLike):
        raise InputError(f"{option('proof')}: expected True, False or a path")
    if method in PRINTED_METHODS and (proof or all_prices):
        neither = f"neither {option('proof')} nor {option('all_prices')}"
        raise InputError(f"the method {method} takes {neither}")
    if not isinstance(proof, bool):
        inputs = market, options.get("capacities"), options.get("limits")
        require_writable(proof, [x for x in inputs if isinstance(x, str | os.PathLike)])
    workers = Workers.if_asked(jobs, scheduler)
    with watching(time_limit):
        with watching(pause=True):  # even an empty list needs its market
            read = read_market(market, **options)
            read = read if all_prices else as_plain(read)  # at other prices, allowances matter
            read.require_plain("enumerate", "`range` and `prove` cover all its equilibria")
        if method in PRINTED_METHODS:
            return enumerate_as_printed(read, method, jobs, scheduler)
        listed = all_equilibria(read, method, all_prices, proof is not False, workers)
        if listed.proof is not None:
            listed = _checked(listed)
    if listed.proof is not None and not isinstance(proof, bool):
        write_text(proof, report.proof_text(listed))
    return listed


def as_plain(market: Market) -> Market:
    """Without its rules, and with a notice of that, if they change nothing."""
    if (plain := without_idle_rules(market)) is not market:
        note("the rules change no equilibrium with least price 0, so they are left out")
    return plain


def _checked(listed: Enumeration) -> Enumeration:
    """The list with its proof, if the checker accepts the very document that would be written."""
    try:
        checker.check(report.proof_document(listed), listed.market)
    except Rejected as failure:  # a fault of ours, which must not read as a proved no
        raise AssertionError(f"the checker rejects our own proof: {failure}") from None
    except (InputError, Undecided) as reason:  # it is beyond the checker's limits, or the time
        return replace(listed, proof=None, shortfall=str(reason))
    return listed
