"""Judging other people's numbers: is this an equilibrium, and is this allocation any good?"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from exactmarket.api.equilibria import verified
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.audits.audit import Audit, audited
from exactmarket.checking.verdict import Finding, judge
from exactmarket.errors import InputError
from exactmarket.market.model import as_capacity
from exactmarket.readers.candidates.halves import read_candidate, read_files
from exactmarket.readers.markets.dispatch import read_market
from exactmarket.report.check import describe
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.paths import PathLike

TOLERANCE = "1e-6"


def check(
    market: Any,
    prices: Any = None,
    allocation: Any = None,
    *,
    tolerance: Any = TOLERANCE,
    cheapest: bool = True,
    time_limit: float | None = None,
    **options: Any,
) -> Finding:
    """Whether an equilibrium lies within `tolerance` of these prices, this allocation, or both.

    Either may also be a file or a dict with both. Without `cheapest`, agents need not hold a
    cheapest best bundle, and any certificate is a weak one.

    >>> found = check([[3, 2, 0]] * 3, allocation=[[0.3333333] * 3] * 3)
    >>> found.verdict, found.certificate.prices
    ('near', (Fraction(9, 5), Fraction(6, 5), Fraction(0, 1)))
    """
    radius, market = _radius(tolerance), read_market(market, **options)
    market.require_plain("check")
    candidate = read_candidate(market, prices, allocation, **_spelling(options))
    with watching(time_limit):
        return judge(market, candidate, radius, cheapest)


def check_files(
    market: Any, files: Sequence[PathLike], *, tolerance: Any, cheapest: bool, **options: Any
) -> Finding:
    """As `check`, for the command line, where the halves may come in either order."""
    radius, market = _radius(tolerance), read_market(market, **options)
    market.require_plain("check")
    return judge(market, read_files(market, files, **_spelling(options)), radius, cheapest)


def assert_equilibrium(
    market: Any, prices: Any = None, allocation: Any = None, **options: Any
) -> Certificate:
    """For test suites: the certificate that `check` finds, or an AssertionError that says why not.

    It takes the options of `check`, such as `tolerance`. An undecided candidate fails too.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    finding = check(market, prices, allocation, **options)
    if finding.certificate is None:
        raise AssertionError(describe(finding))
    return finding.certificate


def audit(
    market: Any,
    allocation: Any,
    *,
    tolerance: Any = TOLERANCE,
    time_limit: float | None = None,
    **options: Any,
) -> Audit:
    """Whether an allocation, or that of a certificate, is Pareto efficient and free of envy.

    >>> found = audit([[1, 0], [0, 1]], [[0, 1], [1, 0]])
    >>> found.efficiency.gains, found.envy.free
    ((Fraction(1, 1), Fraction(1, 1)), False)
    """
    radius, market = _radius(tolerance), read_market(market, **options)
    market.require_plain("check")
    if isinstance(allocation, Certificate):
        if allocation.market != market:
            raise InputError("allocation: the certificate is for another market")
        rows: Any = allocation.allocation
    elif not (rows := read_candidate(market, None, allocation, **_spelling(options)).allocation):
        raise InputError("an audit needs an allocation")
    with watching(time_limit):
        return audited(market, rows, radius)


def verify_weak(
    certificate: Certificate | Mapping[str, Any] | PathLike,
    market: Any = None,
    *,
    time_limit: float | None = None,
    **options: Any,
) -> Certificate:
    """As `verify`, but a weak certificate is accepted too. The result's `cheapest` says which."""
    return verified(certificate, market, options, False, time_limit)


def _radius(tolerance: Any) -> Fraction:
    try:
        return as_capacity(tolerance)
    except ValueError as error:
        raise InputError(f"tolerance: {error}") from None


def _spelling(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options for the market's file that apply to the candidate's too."""
    return {name: options.get(name) for name in ("encoding", "decimal")}
