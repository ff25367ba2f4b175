"""Exact, certified Hylland–Zeckhauser equilibria of matching markets without money."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from exactmarket.runtime import display as _display

if TYPE_CHECKING:
    from exactmarket import catalog as catalog
    from exactmarket import paper as paper
    from exactmarket.algebra.numbers import Algebraic as Algebraic
    from exactmarket.api.check import assert_equilibrium as assert_equilibrium
    from exactmarket.api.check import audit as audit
    from exactmarket.api.check import check as check
    from exactmarket.api.check import verify_weak as verify_weak
    from exactmarket.api.decisions import best_possible as best_possible
    from exactmarket.api.decisions import compare as compare
    from exactmarket.api.decisions import draw as draw
    from exactmarket.api.decisions import explain as explain
    from exactmarket.api.decisions import lottery as lottery
    from exactmarket.api.decisions import save_workbook as save_workbook
    from exactmarket.api.documents import export as export
    from exactmarket.api.documents import html_report as html_report
    from exactmarket.api.enumeration import enumerate_equilibria as enumerate_equilibria
    from exactmarket.api.equilibria import save as save
    from exactmarket.api.equilibria import solve as solve
    from exactmarket.api.equilibria import to_json as to_json
    from exactmarket.api.equilibria import verify as verify
    from exactmarket.api.misreport import misreport as misreport
    from exactmarket.api.prove import prove as prove
    from exactmarket.api.ranges import equilibrium_range as equilibrium_range
    from exactmarket.api.sweep import sweep as sweep
    from exactmarket.api.vary import vary as vary
    from exactmarket.certificate.claim import Certificate as Certificate
    from exactmarket.certificate.claim import Witness as Witness
    from exactmarket.certificate.claims.checker import ClaimVerdict as ClaimVerdict
    from exactmarket.certificate.completeness.checker import CompleteList as CompleteList
    from exactmarket.checking.approximate.epsilon import LeastEpsilon as LeastEpsilon
    from exactmarket.checking.audits.audit import Audit as Audit
    from exactmarket.checking.audits.comparison import Comparison as Comparison
    from exactmarket.checking.finding import Finding as Finding
    from exactmarket.decisions.best_possible import BestPossible as BestPossible
    from exactmarket.decisions.draw import Draw as Draw
    from exactmarket.decisions.explanation import Explanation as Explanation
    from exactmarket.decisions.lottery import Lottery as Lottery
    from exactmarket.errors import InputError as InputError
    from exactmarket.errors import Rejected as Rejected
    from exactmarket.errors import Undecided as Undecided
    from exactmarket.market.family import Family as Family
    from exactmarket.market.limits import Limit as Limit
    from exactmarket.market.model import Market as Market
    from exactmarket.market.parameters import Parameter as Parameter
    from exactmarket.readers.markets.dispatch import read_family as read_family
    from exactmarket.readers.markets.dispatch import read_market as read_market
    from exactmarket.solvers.complete.listing import Enumeration as Enumeration
    from exactmarket.solvers.complete.listing import PatternEquilibria as PatternEquilibria
    from exactmarket.solvers.complete.overview import Overview as Overview
    from exactmarket.solvers.complete.patterns.region import Region as Region
    from exactmarket.solvers.complete.proving.whole_proof import Proof as Proof
    from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange as EquilibriumRange
    from exactmarket.solvers.complete.ranges.extremes import Extreme as Extreme
    from exactmarket.solvers.families.results import Branch as Branch
    from exactmarket.solvers.families.results import Piece as Piece
    from exactmarket.solvers.families.results import Variation as Variation
    from exactmarket.solvers.misreport.best import Misreport as Misreport

__version__ = "0.2.0"

# Loaded on first use, so that importing the checker imports nothing above it.
_HOMES = {
    "algebra.numbers": ["Algebraic"],
    "checking.audits.audit": ["Audit"],
    "checking.approximate.epsilon": ["LeastEpsilon"],
    "checking.finding": ["Finding"],
    "checking.audits.comparison": ["Comparison"],
    "decisions.best_possible": ["BestPossible"],
    "decisions.draw": ["Draw"],
    "decisions.explanation": ["Explanation"],
    "decisions.lottery": ["Lottery"],
    "api.check": ["assert_equilibrium", "audit", "check", "verify_weak"],
    "api.decisions": ["best_possible", "compare", "draw", "explain", "lottery", "save_workbook"],
    "api.documents": ["export", "html_report"],
    "api.enumeration": ["enumerate_equilibria"],
    "api.equilibria": ["save", "solve", "to_json", "verify"],
    "api.prove": ["prove"],
    "certificate.claims.checker": ["ClaimVerdict"],
    "api.sweep": ["sweep"],
    "api.misreport": ["misreport"],
    "solvers.misreport.best": ["Misreport"],
    "api.vary": ["vary"],
    "solvers.families.results": ["Branch", "Piece", "Variation"],
    "certificate.claim": ["Certificate", "Witness"],
    "certificate.completeness.checker": ["CompleteList"],
    "solvers.complete.overview": ["Overview"],
    "solvers.complete.patterns.region": ["Region"],
    "solvers.complete.proving.whole_proof": ["Proof"],
    "api.ranges": ["equilibrium_range"],
    "solvers.complete.ranges.extremes": ["EquilibriumRange", "Extreme"],
    "errors": ["InputError", "Rejected", "Undecided"],
    "readers.markets.dispatch": ["read_family", "read_market"],
    "market.family": ["Family"],
    "market.parameters": ["Parameter"],
    "market.limits": ["Limit"],
    "market.model": ["Market"],
    "solvers.complete.listing": ["Enumeration", "PatternEquilibria"],
}
__all__ = ["catalog", "paper"]
__all__ += [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    if name in ("catalog", "paper"):
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)


def _renderer() -> _display.Renderer:
    from exactmarket.report import results

    return results


_display.install(_renderer)
