"""What `export --latex` and `--coq` state of each kind of source. Every document is checked."""

from collections.abc import Iterable, Mapping
from typing import Any

from exactmarket.api import sources
from exactmarket.api.equilibria import solve, verified, verified_document
from exactmarket.api.vary import vary
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.errors import InputError
from exactmarket.market.family import Family
from exactmarket.readers.markets.dispatch import read_market_or_family
from exactmarket.readers.notes import note
from exactmarket.report.exports.latex.names import unset_characters
from exactmarket.report.exports.latex.statements import latex
from exactmarket.report.text import DIGITS, printable
from exactmarket.solvers.complete.listing import Enumeration
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange
from exactmarket.solvers.families.results import Variation
from exactmarket.solvers.misreport.best import Misreport


def latex_of(source: Any, options: Mapping[str, Any], digits: int = DIGITS) -> str:
    written = latex(_result(source, options), digits)
    if unset := unset_characters(written):
        note(
            f"pdfTeX has no font for {printable(' '.join(unset[:8]))}, and will show such a "
            "character by its number; XeLaTeX or LuaLaTeX shows it, with a font that has it"
        )
    return written


def coq_of(source: Any, options: Mapping[str, Any], digits: int = DIGITS) -> str:
    """A market is solved."""
    from exactmarket.api.coq import script_for
    from exactmarket.coq.theorem import standalone

    if isinstance(source, EquilibriumRange | Misreport):
        source = _proof_of(source)
    is_result = isinstance(source, CompleteList | ClaimVerdict | Enumeration)
    if not is_result and not sources.is_certified(source, if_piped=True):
        return standalone(script_for(sources.equilibrium(source, options), digits=digits))
    _require_no_options(options)
    if not isinstance(source, CompleteList):  # which only the checker makes
        source, _ = verified_document(source, None, {})
    return standalone(script_for(source, digits=digits))


def _proof_of(found: EquilibriumRange | Misreport) -> ClaimVerdict:
    if found.proof is None:
        raise InputError("this result has no proof; ask for one with proof=True")
    return found.proof


def _require_no_options(options: Mapping[str, Any]) -> None:
    if any(value is not None and value is not False for value in options.values()):
        raise InputError("options that change a market do not apply to a certificate or a proof")


def _result(source: Any, options: Mapping[str, Any]) -> object:
    """A market is solved, and a family varied."""
    if isinstance(source, Misreport):
        source = _proof_of(source)
    is_result = isinstance(
        source, CompleteList | ClaimVerdict | Enumeration | Variation | EquilibriumRange
    )
    if not is_result and not sources.is_certified(source, if_piped=True):
        read = read_market_or_family(source, **options)
        return vary(read) if isinstance(read, Family) else solve(read)
    _require_no_options(options)
    if isinstance(source, Enumeration):
        _verify(certificate for found in source for certificate in found.certificates)
    elif isinstance(source, EquilibriumRange):
        _verify([source.min.certificate, source.max.certificate])
    elif isinstance(source, Variation):
        _verify(branch.certificate for piece in source for branch in piece.equilibria)
    elif isinstance(source, ClaimVerdict) and source.counterexample is not None:
        _verify([source.counterexample])
    elif not isinstance(source, CompleteList):  # which only the checker makes
        return verified_document(source, None, {})[0]
    return source


def _verify(certificates: Iterable[Certificate | None]) -> None:
    for certificate in filter(None, certificates):
        verified(certificate)
