"""Any result as terminal text, HTML for a notebook, JSON or a data frame.

Each kind of result registers up to three functions here. A subclass is shown as its parent is.
"""

from __future__ import annotations

from fractions import Fraction
from functools import singledispatch
from typing import TYPE_CHECKING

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
from exactmarket.report.blocks import Block, Records, Table, plain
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


@singledispatch
def blocks_of(result: object, digits: int) -> list[Block]:
    """The paragraphs and tables that show a result."""
    raise TypeError(f"a {type(result).__name__} is not a result that can be shown")


@singledispatch
def document_of(result: object, digits: int) -> object:
    """What the command prints with --json, as data."""
    raise TypeError(f"a {type(result).__name__} has no JSON")


@singledispatch
def records_of(result: object) -> Records:
    """The one table that holds a result."""
    raise TypeError(f"a {type(result).__name__} is not a table")


blocks_of.register(Market, tables.market_blocks)
blocks_of.register(Family, family.family_blocks)

blocks_of.register(Certificate, equilibrium.certificate_blocks)
document_of.register(Certificate, writer.document)

blocks_of.register(Enumeration, enumeration.blocks)
document_of.register(Enumeration, enumeration.document)

blocks_of.register(CompleteList, enumeration.verdict_blocks)
document_of.register(CompleteList, enumeration.verdict_document)

blocks_of.register(ClaimVerdict, claims.verdict_blocks)
document_of.register(ClaimVerdict, claims.verdict_document)

blocks_of.register(Lottery, assignments.lottery_blocks)
document_of.register(Lottery, assignments.lottery_document)
records_of.register(Lottery, assignments.lottery_records)

blocks_of.register(Draw, assignments.draw_blocks)
document_of.register(Draw, assignments.draw_document)
records_of.register(Draw, assignments.draw_records)

blocks_of.register(BestPossible, outcome.best_possible_blocks)
document_of.register(BestPossible, outcome.best_possible_document)

blocks_of.register(Explanation, explanation.explanation_blocks)
document_of.register(Explanation, explanation.explanation_document)
records_of.register(Explanation, explanation.explanation_records)

blocks_of.register(Comparison, comparison.comparison_blocks)
document_of.register(Comparison, comparison.comparison_document)

blocks_of.register(EquilibriumRange, ranges.range_blocks)
document_of.register(EquilibriumRange, ranges.range_document)

blocks_of.register(Variation, variation.variation_blocks)
document_of.register(Variation, variation.variation_document)

blocks_of.register(Misreport, misreport.misreport_blocks)
document_of.register(Misreport, misreport.misreport_document)

blocks_of.register(Finding, check.finding_blocks)
document_of.register(Finding, check.finding_document)

blocks_of.register(Audit, audit.audit_blocks)
document_of.register(Audit, audit.audit_document)

blocks_of.register(LeastEpsilon, epsilon.blocks)
document_of.register(LeastEpsilon, epsilon.document)


def as_text(result: object, digits: int = DIGITS) -> str:
    if isinstance(result, Enumeration):  # its blocks are only a summary
        return enumeration.text(result, digits)
    return plain(blocks_of(result, digits))


def as_html(result: object, digits: int = DIGITS) -> str:
    """Long tables are cut. The classes keep MathJax from reading a name as a formula."""
    blocks: list[Block] = []
    for block in blocks_of(result, digits):
        blocks += block.head(_MOST_ROWS) if isinstance(block, Table) else [block]
    return str(tag("div", render(blocks), class_="tex2jax_ignore mathjax_ignore"))


def as_json(result: object, digits: int = writer.DIGITS) -> str:
    writer.require_digits(digits)
    return json_layout.dumps(document_of(result, digits)) + "\n"


def as_frame(result: object, exact: bool) -> DataFrame:
    with needing("pandas"):
        import pandas

    records = records_of(result)
    rows = list(records.rows)
    # One number may stand in thousands of rows, and is converted once.
    numbers = {id(x): x for row in rows for x in row if isinstance(x, Fraction | mpq | Algebraic)}
    converted = {key: public(x) if exact else float(x) for key, x in numbers.items()}
    cells = [[converted.get(id(cell), cell) for cell in row] for row in rows]
    return pandas.DataFrame(cells, columns=list(records.columns))
