"""The most that one agent can gain by misreporting her values."""

from typing import Unpack

from exactmarket.api.ranges import equilibrium_range
from exactmarket.certificate.claims.scope import require_within_caps
from exactmarket.errors import InputError
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.notes import note
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.option_names import option
from exactmarket.runtime.pool import Workers
from exactmarket.solvers.misreport.best import Misreport, best_misreport
from exactmarket.solvers.misreport.reports import with_own_row
from exactmarket.wording import quote


def misreport(
    market: MarketSource,
    agent: str,
    *,
    proof: bool = False,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **options: Unpack[MarketOptions],
) -> Misreport:
    """Find the most that one agent can get by reporting any values, in any equilibrium.

    Parameters
    ----------
    market
        As for `read_market`, with everyone's true values. It must be small. It may have rules,
        but neither priorities nor endowments.
    agent
        Her name. If her row has a count, one of its people reports, and the others are truthful.
    proof
        Whether to prove that no report gives her more. The result's `proof` is for `save`.
    time_limit
        Seconds, after which the result is the best found so far, with `complete` false.
    jobs, scheduler
        As for `prove`.
    **options
        The keywords of `read_market`.

    Returns
    -------
    Misreport

    Raises
    ------
    InputError
        If the market cannot be read, is beyond the size caps of a claim, or has no such agent.
    Undecided
        If time ran out before any equilibrium was found.

    Examples
    --------
    >>> found = misreport([[1, 0], [1, 0]], "A1")
    >>> found.best, found.ratio
    (Fraction(1, 2), Fraction(1, 1))
    """

    workers = Workers.if_asked(jobs, scheduler)
    with watching(time_limit):
        read = read_market(market, **options)
        read.require_no_entitlements("misreport")
        if (agent := str(agent)) not in read.agents:
            raise InputError(f"{option('agent')}: the market has no agent named {quote(agent)}")
        apart = with_own_row(read, read.agents.index(agent))
        require_within_caps(apart)
        if apart is not read:
            note(f"one person of {quote(agent)} reports; the rest are {quote(apart.agents[-1])}")
        truthful = equilibrium_range(apart, f"utility:{agent}", jobs=jobs, scheduler=scheduler)
        return best_misreport(truthful, agent, proof, workers)
