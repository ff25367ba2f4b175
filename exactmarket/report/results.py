"""Any result as terminal text, HTML for a notebook, JSON or a data frame.

Each kind of result has up to three functions in the table here. A subclass is shown as its parent.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, public
from exactmarket.certificate import writer
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.claims.checker import ClaimVerdict
from exactmarket.certificate.completeness.checker import CompleteList
from exactmarket.checking.approximate.epsilon import LeastEpsilon
from exactmarket.checking.audits.audit import Audit
from exactmarket.checking.audits.comparison import Comparison
from exactmarket.checking.finding import Finding
from exactmarket.decisions.best_possible import BestPossible
from exactmarket.decisions.draw import Draw
from exactmarket.decisions.explanation import Explanation
from exactmarket.decisions.lottery import Lottery
from exactmarket.market.family import Family
from exactmarket.market.model import Market
from exactmarket.report import (
    assignments,
    audit,
    check,
    claims,
    comparison,
    enumeration,
    epsilon,
    equilibrium,
    explanation,
    family,
    json_layout,
    misreport,
    outcome,
    ranges,
    tables,
    variation,
)
from exactmarket.report.blocks import Block, Records, Table, Verbatim, plain
from exactmarket.report.markup import render, tag
from exactmarket.report.text import DIGITS
from exactmarket.runtime.extras import needing
from exactmarket.solvers.complete.listing import Enumeration
from exactmarket.solvers.complete.ranges.extremes import EquilibriumRange
from exactmarket.solvers.families.results import Variation
from exactmarket.solvers.misreport.best import Misreport

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_ROWS = 60


class _Forms(NamedTuple):
    shown: Callable[[Any, int], list[Block] | str]  # its paragraphs and tables, or laid-out text
    document: Callable[[Any, int], dict[str, Any]] | None = None  # what --json prints
    records: Callable[[Any], Records] | None = None  # the one table that holds it


_FORMS: dict[type, _Forms] = {
    Market: _Forms(tables.market_blocks),
    Family: _Forms(family.family_blocks),
    Certificate: _Forms(equilibrium.certificate_blocks, writer.document),
    Enumeration: _Forms(enumeration.blocks, enumeration.document),
    CompleteList: _Forms(enumeration.verdict_blocks, enumeration.verdict_document),
    ClaimVerdict: _Forms(claims.verdict_blocks, claims.verdict_document),
    Lottery: _Forms(
        assignments.lottery_blocks, assignments.lottery_document, assignments.lottery_records
    ),
    Draw: _Forms(assignments.draw_blocks, assignments.draw_document, assignments.draw_records),
    BestPossible: _Forms(outcome.best_possible_blocks, outcome.best_possible_document),
    Explanation: _Forms(
        explanation.explanation_blocks,
        explanation.explanation_document,
        explanation.explanation_records,
    ),
    Comparison: _Forms(comparison.comparison_blocks, comparison.comparison_document),
    EquilibriumRange: _Forms(ranges.range_blocks, ranges.range_document),
    Variation: _Forms(variation.variation_blocks, variation.variation_document),
    Misreport: _Forms(misreport.misreport_blocks, misreport.misreport_document),
    Finding: _Forms(check.describe, check.finding_document),
    Audit: _Forms(audit.describe_audit, audit.audit_document),
    LeastEpsilon: _Forms(epsilon.describe, epsilon.document),
}


def _forms(result: object) -> _Forms:
    return next(forms for kind, forms in _FORMS.items() if isinstance(result, kind))


def _blocks(result: object, digits: int) -> list[Block]:
    shown = _forms(result).shown(result, digits)
    return [Verbatim(shown)] if isinstance(shown, str) else shown


def as_text(result: object, digits: int = DIGITS) -> str:
    if isinstance(result, Enumeration):  # its blocks are only a summary
        return enumeration.text(result, digits)
    return plain(_blocks(result, digits))


def as_html(result: object, digits: int = DIGITS) -> str:
    """Long tables are cut. The classes keep MathJax from reading a name as a formula."""
    blocks: list[Block] = []
    for block in _blocks(result, digits):
        blocks += block.head(_MOST_ROWS) if isinstance(block, Table) else [block]
    return str(tag("div", render(blocks), class_="tex2jax_ignore mathjax_ignore"))


def as_json(result: object, digits: int = writer.DIGITS) -> str:
    writer.require_digits(digits)
    document_of = _forms(result).document
    assert document_of is not None, "only a result with JSON is `Shown`"
    return json_layout.dumps(document_of(result, digits)) + "\n"


def as_frame(result: object, exact: bool) -> DataFrame:
    with needing("pandas"):
        import pandas

    records_of = _forms(result).records
    assert records_of is not None, "only a result with records is `Tabular`"
    records = records_of(result)
    rows = list(records.rows)
    # One number may stand in thousands of rows, and is converted once.
    numbers = {id(x): x for row in rows for x in row if isinstance(x, Fraction | mpq | Algebraic)}
    converted = {key: public(x) if exact else float(x) for key, x in numbers.items()}
    cells = [[converted.get(id(cell), cell) for cell in row] for row in rows]
    return pandas.DataFrame(cells, columns=list(records.columns))
