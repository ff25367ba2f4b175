"""Judging other people's numbers: is this an equilibrium, and is this allocation any good?"""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, Unpack, overload

from exactmarket.api.equilibria import verified
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.approximate.epsilon import (
    DEFINITIONS,
    LeastEpsilon,
    least_epsilon,
    require_covered,
)
from exactmarket.checking.audits.audit import Audit, audited
from exactmarket.checking.candidate import Candidate, require_checkable
from exactmarket.checking.finding import Finding
from exactmarket.errors import InputError
from exactmarket.market.entries import as_capacity, read_at
from exactmarket.market.model import Market
from exactmarket.readers.candidates.halves import read_candidate
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.report.check import describe
from exactmarket.runtime.deadline import extended, watching
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike

TOLERANCE = "1e-6"
_READING_GRACE = 1  # seconds past the time limit, since even "undecided" needs the inputs

Tolerance: TypeAlias = str | int | float | Fraction | Decimal
# Lists, dicts, arrays and frames are all iterable.
CandidateSource: TypeAlias = PathLike | Iterable[object]


@overload
def check(
    market: MarketSource,
    prices: CandidateSource | None = None,
    allocation: CandidateSource | None = None,
    *,
    limit_prices: Iterable[object] | None = None,
    cutoffs: Iterable[object] | None = None,
    tolerance: Tolerance = TOLERANCE,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Finding: ...
@overload
def check(
    market: MarketSource,
    prices: CandidateSource | None = None,
    allocation: CandidateSource | None = None,
    *,
    definition: str,
    epsilon: Tolerance | None = None,
    limit_prices: Iterable[object] | None = None,
    cutoffs: Iterable[object] | None = None,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> LeastEpsilon: ...
def check(
    market: MarketSource,
    prices: CandidateSource | None = None,
    allocation: CandidateSource | None = None,
    *,
    limit_prices: Iterable[object] | None = None,
    cutoffs: Iterable[object] | None = None,
    tolerance: Tolerance = TOLERANCE,
    definition: str | None = None,
    epsilon: Tolerance | None = None,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Finding | LeastEpsilon:
    """Whether an equilibrium lies within `tolerance` of these prices, this allocation, or both.

    With a `definition`, it says instead how approximate an equilibrium they are.

    Parameters
    ----------
    market
        Whatever `read_market` takes.
    prices
        A number for each item: a list, an array, a series, a dict by name, or a file. It may also
        be a dict or a file with both "prices" and "allocation". Floats are read as the decimals
        that they print as. The exact numbers of a certificate are taken as they are.
    allocation
        What one agent of each row gets of each item: a table in any of those forms.
    limit_prices
        For a market with shared limits: a price for each entry of `market.limits`, or a dict by
        the limits' names. Without them, any limit prices will do.
    cutoffs
        For a market with priorities: a class for each item. Without them, any cut-offs will do.
    tolerance
        The largest difference allowed in any one price or share. It may be 0.
    definition
        Of an ε-approximate equilibrium: "trobst-vazirani", "braverman-liu-xue-zhou" or "relative".
        It needs both prices and an allocation, and has no use for a `tolerance`.
    epsilon
        The ε at which the definition is to hold.
    cheapest
        False drops the rule that an agent holds a cheapest one of her best bundles. Any
        certificate is then a weak one. This needs a market without bars or limits.
    time_limit
        Seconds after which the verdict is "undecided", unless there already is one.
    **options
        How the market is read, as for `read_market`. `encoding` and `decimal` also apply to the
        candidate's files.

    Returns
    -------
    Finding
        Its `verdict` is "exact" or "near", with a `certificate`; "refuted", with a `refutation`;
        or "undecided". It is true for the first two.
    LeastEpsilon
        With a `definition`: the least `epsilon`, and the part of each of the `clauses`.

    Raises
    ------
    InputError
        If the market or the candidate cannot be read, if the market has no feasible allocation,
        or if it has more than 10,000,000 pairs of an agent and an item.
    Undecided
        If they are still being read a second after the time limit.

    Examples
    --------
    >>> found = check([[3, 2, 0]] * 3, allocation=[[0.3333333] * 3] * 3)
    >>> found.verdict, found.certificate.prices
    ('near', (Fraction(9, 5), Fraction(6, 5), Fraction(0, 1)))
    """

    def read(market: Market, **spelling: str | None) -> Candidate:
        return read_candidate(market, prices, allocation, limit_prices, cutoffs, **spelling)

    with watching(time_limit):
        return judged(market, options, read, tolerance, definition, epsilon, cheapest)


def judged(
    source: MarketSource,
    options: MarketOptions,
    read: Callable[..., Candidate],
    tolerance: Tolerance,
    definition: str | None,
    epsilon: Tolerance | None,
    cheapest: bool,
) -> Finding | LeastEpsilon:
    """As `check`. `read` gives the candidate, from the market and the options for its files."""
    radius = read_at("tolerance", as_capacity, tolerance)
    allowed = None if epsilon is None else read_at("epsilon", as_capacity, epsilon)
    if allowed is not None and definition is None:
        raise InputError(
            f"{option('epsilon')} needs {option('definition')}: one of {', '.join(DEFINITIONS)}"
        )
    with extended(_READING_GRACE):
        market = read_market(source, **options)
        require_checkable(market, "check")
        if not cheapest:
            market.require_plain(option("cheapest", False))
        if definition is not None:
            require_covered(market, definition)
        candidate = read(market, **_spelling(options))
    if definition is not None:
        return least_epsilon(market, candidate, definition, allowed, cheapest)
    from exactmarket.checking.verdict import judge  # it loads NumPy

    return judge(market, candidate, radius, cheapest)


def assert_equilibrium(
    market: MarketSource,
    prices: CandidateSource | None = None,
    allocation: CandidateSource | None = None,
    *,
    limit_prices: Iterable[object] | None = None,
    cutoffs: Iterable[object] | None = None,
    tolerance: Tolerance = TOLERANCE,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Certificate:
    """For test suites: the certificate that `check` finds, or a failure that says why not.

    Parameters
    ----------
    market, prices, allocation, limit_prices, cutoffs, tolerance, cheapest, time_limit, **options
        As for `check`.

    Returns
    -------
    Certificate
        An equilibrium within the tolerance.

    Raises
    ------
    AssertionError
        If the verdict is "refuted" or "undecided". The message is the command's report.
    InputError, Undecided
        As for `check`.

    Examples
    --------
    >>> assert_equilibrium([[1, 0], [1, 0]], prices=[2.0000001, 0]).prices
    (Fraction(2, 1), Fraction(0, 1))
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    finding = check(
        market,
        prices,
        allocation,
        limit_prices=limit_prices,
        cutoffs=cutoffs,
        tolerance=tolerance,
        cheapest=cheapest,
        time_limit=time_limit,
        **options,
    )
    if finding.certificate is None:
        raise AssertionError(describe(finding))
    return finding.certificate


def audit(
    market: MarketSource,
    allocation: CandidateSource | Certificate,
    *,
    tolerance: Tolerance = TOLERANCE,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Audit:
    """Whether an allocation is Pareto efficient among the feasible ones, and free of envy.

    In a market with bars or limits, envy is sought only between agents with the same allowed
    bundles, shared limits and budget. With priorities or endowments, those must be the same too.

    Parameters
    ----------
    market
        Whatever `read_market` takes.
    allocation
        A table of shares as for `check`, or a `Certificate` of this market.
    tolerance
        How far each share may be moved to make a rounded allocation exactly feasible. Envy
        that such moves could explain is only `slight`. A certificate's shares are taken as exact.
    time_limit
        Seconds after which to give up.
    **options
        How the market is read, as for `read_market`.

    Returns
    -------
    Audit
        Its `efficiency` and its `envy`, each with exact evidence, and its `waste`. With priorities
        also its `justified_envy`, and with endowments its `losses`.

    Raises
    ------
    InputError
        As for `check`; or if the certificate is for another market.
    Undecided
        At the time limit.

    Examples
    --------
    >>> found = audit([[1, 0], [0, 1]], [[0, 1], [1, 0]])
    >>> found.efficiency.gains, found.envy.free
    ((Fraction(1, 1), Fraction(1, 1)), False)
    """
    with watching(time_limit):
        radius, market = (
            read_at("tolerance", as_capacity, tolerance),
            read_market(market, **options),
        )
        require_checkable(market, "an audit")
        if isinstance(allocation, Certificate):
            if allocation.market != market:
                raise InputError("allocation: the certificate is for another market")
            return audited(market, allocation.allocation, Fraction(0))
        rows = read_candidate(market, None, allocation, **_spelling(options)).allocation
        if rows is None:
            raise InputError("an audit needs an allocation")
        return audited(market, rows, radius)


def verify_weak(
    certificate: Certificate | Mapping[str, Any] | PathLike,
    market: MarketSource | None = None,
    *,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Certificate:
    """As `verify`, but a weak certificate, without the cheapest-bundle rule, is accepted too.

    Parameters
    ----------
    certificate
        A `Certificate`, its JSON as a dict or as text, or a file.
    market
        If given, the certificate must be for this market.
    time_limit
        Seconds after which to give up.
    **options
        How `market` is read, as for `read_market`.

    Returns
    -------
    Certificate
        The checked certificate. Its `cheapest` is False if it is weak.

    Raises
    ------
    Rejected
        If a rule fails, or the certificate is for another market.
    InputError
        If it is not a certificate at all.
    Undecided
        At the time limit.

    Examples
    --------
    >>> careless = {"prices": [2, 0], "allocation": [[0.5, 0.5], [0.5, 0.5]]}
    >>> weak = check("cheapest-bundle", careless, cheapest=False).certificate
    >>> verify_weak(weak).cheapest
    False
    """
    with watching(time_limit):
        return verified(certificate, market, options, cheapest=False)


def _spelling(options: MarketOptions) -> dict[str, str | None]:
    """The options for the market's file that apply to the candidate's too."""
    return {"encoding": options.get("encoding"), "decimal": options.get("decimal")}
