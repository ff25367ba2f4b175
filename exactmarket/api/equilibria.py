"""Finding, checking and storing equilibria."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TypeGuard, Unpack, cast

from exactmarket.api.printed import PRINTED_METHODS
from exactmarket.certificate.checker import check
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims import checker as claims
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.certificate.completeness import checker as completeness
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.certificate.writer import DIGITS, document
from exactmarket.errors import InputError, Undecided
from exactmarket.market.family import Family
from exactmarket.market.feasibility import has_stronger_forcing
from exactmarket.market.idle_rules import without_idle_rules
from exactmarket.market.model import Market
from exactmarket.market.reduction import reduce
from exactmarket.readers import kinds
from exactmarket.readers.markets.dispatch import read_market, read_market_or_family
from exactmarket.readers.notes import note
from exactmarket.readers.options import MarketOptions, MarketSource
from exactmarket.report import json_layout
from exactmarket.report.limit_wording import WEAKER_FORCING
from exactmarket.report.output import write_text
from exactmarket.runtime.deadline import watching
from exactmarket.runtime.garbage import collector_paused
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike, inside

if TYPE_CHECKING:
    from exactmarket.coq.theorem import CoqTheorem
    from exactmarket.solvers.complete.listing import Enumeration

SOLVE_METHODS = ("auto", "path", "fixed-agents", "fixed-goods", *PRINTED_METHODS)
_ONE_CERTIFICATE = (
    "this is a proof about all equilibria; give the market, or one certificate: "
    "each is at equilibria[k].certificate, to be saved as a file of its own"
)


def solve(
    market: MarketSource,
    *,
    method: str = "auto",
    seed: int = 0,
    simplest: bool = False,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Certificate:
    """Find one equilibrium, and certify it.

    Parameters
    ----------
    market
        Anything that `read_market` takes: a `Market`, rows, a data frame, a file or a catalog name.
    method
        "path" is the quick search, which may give up. "fixed-agents" and "fixed-goods" always
        answer, but are quick only for few agent types or few items. "auto" tries the first and
        falls back on one of those. "printed-agents" and "printed-goods" run the paper's text, on
        very small markets. Only the path method covers bars and limits.
    seed
        Another seed follows another path, and may reach another equilibrium.
    simplest
        Seek fractions or a number field however large the market is, which can be slow. Otherwise
        a large market's numbers are an isolated root, with short coefficients.
    time_limit
        Seconds after which to give up.
    **options
        The keywords of `read_market`, such as `capacities`, `budgets` or `once`.

    Returns
    -------
    Certificate
        The checker has accepted it. In a plain market its least price is 0.

    Raises
    ------
    InputError
        If the market is malformed, or no assignment keeps its rules.
    Undecided
        If no equilibrium was certified in time, or the path method gave up.

    Examples
    --------
    >>> solve([[3, 2, 0]] * 3).prices
    (Fraction(9, 5), Fraction(6, 5), Fraction(0, 1))
    """
    from exactmarket.solvers import methods

    if method not in SOLVE_METHODS:
        raise InputError(f"method: {method!r} is not one of {', '.join(SOLVE_METHODS)}")
    with watching(time_limit):
        read = read_market(market, **options)
        if method in PRINTED_METHODS:
            from exactmarket.paper.runs import first_equilibrium

            return first_equilibrium(read, method)
        return methods.find_equilibrium(reduce(read), method, seed, simplest)


def verify(
    certificate: Certificate | Enumeration | ClaimVerdict | Mapping[str, Any] | PathLike,
    market: MarketSource | None = None,
    *,
    coq: bool = False,
    time_limit: float | None = None,
    **options: Unpack[MarketOptions],
) -> Certificate | CompleteList | ClaimVerdict:
    """Check a certificate, the proof of a claim, or a proof that a list is complete, from anyone.

    Parameters
    ----------
    certificate
        A file, JSON text, a dict, a `Certificate`, or a result that has a proof.
    market
        If given, the certificate must be for this market. Otherwise it speaks of its own.
    coq
        Also have Coq prove what the document claims, with a checker that is itself proved.
    time_limit
        Seconds after which to give up.
    **options
        The keywords of `read_market`, for `market`.

    Returns
    -------
    Certificate, CompleteList or ClaimVerdict
        The equilibrium that a certificate proves, the list that a proof shows to be complete, or
        the claim that it proves.

    Raises
    ------
    Rejected
        If a rule fails, the certificate is for another market, or Coq does not accept it.
    InputError
        If it is no certificate, or Coq is asked for and not installed.
    Undecided
        At the time limit.

    Examples
    --------
    >>> text = to_json(solve("sqrt17"))
    >>> verify(text, "sqrt17")
    <Certificate for 4 agents × 4 items, number-field>
    """
    with watching(time_limit):
        checked = verified_document(certificate, market, options, coq=coq)[0]
        if isinstance(checked, Certificate) and could_be_forced_more(checked):
            note(WEAKER_FORCING)
        return checked


def could_be_forced_more(certificate: Certificate, time_limit: float | None = None) -> bool:
    """Whether stronger forcing than the certificate's is found. A verdict stands without this."""
    with suppress(Undecided), watching(time_limit):
        return has_stronger_forcing(certificate.market, certificate.forcing)
    return False


def verified_document(
    source: Any,
    market: MarketSource | None,
    options: Mapping[str, Any],
    *,
    cheapest: bool = True,
    coq: bool = False,
    proofs: bool = True,
) -> tuple[Certificate | CompleteList | ClaimVerdict, CoqTheorem | None]:
    """What a document proves, and with `coq` also Coq's theorem about the same document.

    Without `cheapest`, a weak certificate is taken too. Without `proofs`, only a certificate is.
    """
    if market is None and any(v is not None and v is not False for v in options.values()):
        raise InputError(f"options that change a market need {option('market')}")
    with collector_paused():
        expected = None if market is None else read_market_or_family(market, **options)
        if _is_enumeration(source):
            from exactmarket.report.enumeration import proof_document

            source = proof_document(source)
        elif isinstance(source, ClaimVerdict):
            source = source.proved()
        with inside(source if kinds.is_path(source) else None):
            found = kinds.certificate_document(source)
            is_list = completeness.is_proof(found)
            if isinstance(expected, Family) and (is_list or not claims.is_proof(found)):
                expected = expected.at()  # which says that a value is needed
            checked: Certificate | CompleteList | ClaimVerdict
            if is_list:
                if not proofs:
                    raise InputError(_ONE_CERTIFICATE)
                plain = cast("Market | None", expected)
                if plain is not None and found.get("scope") == LEAST_PRICE_ZERO:
                    plain = without_idle_rules(plain)  # at other prices, allowances matter
                checked = completeness.check(found, plain)
            elif claims.is_proof(found):
                if not proofs:
                    raise InputError("this is the proof of a claim, and holds no equilibrium")
                checked = claims.check(found, expected)
            else:
                checked = check(found, cast("Market | None", expected), cheapest=cheapest)
    if not coq:
        return checked, None
    from exactmarket.api.coq import script_for
    from exactmarket.coq.theorem import prove

    return checked, prove(script_for(checked, found))


def verified(
    source: object,
    market: MarketSource | None = None,
    options: Mapping[str, Any] | None = None,
    cheapest: bool = True,
) -> Certificate:
    """The checked certificate, for the verbs that need one equilibrium."""
    checked, _ = verified_document(source, market, options or {}, cheapest=cheapest, proofs=False)
    return cast(Certificate, checked)


def to_json(certificate: Certificate, digits: int = DIGITS) -> str:
    """A certificate as JSON text, which `verify` reads back.

    Parameters
    ----------
    certificate
        What `solve` or `verify` returned.
    digits
        The places of the decimal that stands beside each exact number.

    Raises
    ------
    InputError
        If it is no certificate, or `digits` is not between 0 and 10,000.

    Examples
    --------
    >>> import json
    >>> json.loads(to_json(solve([[3, 2, 0]] * 3), digits=2))["prices"][0]
    {'decimal': '1.8', 'rational': '9/5'}
    """
    if not isinstance(certificate, Certificate):
        kinds.refuse_type(certificate, "certificate")
    with collector_paused():
        return json_layout.dumps(document(certificate, digits)) + "\n"


def save(
    certificate: Certificate | Enumeration | ClaimVerdict, path: PathLike, digits: int = DIGITS
) -> None:
    """Write a certificate to a file, whole or not at all. `verify` reads it back.

    Parameters
    ----------
    certificate
        A `Certificate`, or an `Enumeration` or a `ClaimVerdict` whose proof is to be written.
    path
        The file, which is replaced if it exists.
    digits
        As for `to_json`.

    Raises
    ------
    InputError
        If the file cannot be written, or the result has no proof.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     save(solve("sqrt17"), f"{folder}/cert.json")
    ...     verify(f"{folder}/cert.json").form
    'number-field'
    """
    if _is_enumeration(certificate):
        from exactmarket.report.enumeration import proof_text

        write_text(path, proof_text(certificate, digits))
    elif isinstance(certificate, ClaimVerdict):
        from exactmarket.report import claims as report

        write_text(path, report.proof_text(certificate))
    else:
        write_text(path, to_json(cast(Certificate, certificate), digits))


def _is_enumeration(source: object) -> TypeGuard[Enumeration]:
    """Without importing the complete methods, which `verify` must be able to do without."""
    return hasattr(source, "equilibria")
