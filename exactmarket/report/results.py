"""Any result as terminal text, or as HTML for a notebook."""

from functools import singledispatch

from exactmarket.certificate.claim import Certificate
from exactmarket.checking.audits.comparison import Comparison
from exactmarket.decisions.draw import Draw
from exactmarket.decisions.explanation import Explanation
from exactmarket.decisions.lottery import Lottery
from exactmarket.market.model import Market
from exactmarket.report import assignments, comparison, explanation, tables
from exactmarket.report.blocks import Block, Table, plain
from exactmarket.report.markup import render, tag
from exactmarket.report.text import DIGITS
from exactmarket.solvers.complete.listing import Enumeration

_MOST_ROWS = 60


@singledispatch
def blocks_of(result: object, digits: int) -> list[Block]:
    """The paragraphs and tables that show a result. A subclass is shown as its parent is."""
    raise TypeError(f"a {type(result).__name__} is not a result that can be shown")


blocks_of.register(Market, tables.market_blocks)
blocks_of.register(Certificate, tables.certificate_blocks)
blocks_of.register(Enumeration, tables.enumeration_blocks)
blocks_of.register(Lottery, assignments.lottery_blocks)
blocks_of.register(Draw, assignments.draw_blocks)
blocks_of.register(Explanation, explanation.explanation_blocks)
blocks_of.register(Comparison, comparison.comparison_blocks)


def as_text(result: object, digits: int = DIGITS) -> str:
    return plain(blocks_of(result, digits))


def as_html(result: object, digits: int = DIGITS) -> str:
    """Long tables are cut. The classes keep MathJax from reading a name as a formula."""
    blocks: list[Block] = []
    for block in blocks_of(result, digits):
        blocks += block.head(_MOST_ROWS) if isinstance(block, Table) else [block]
    return str(tag("div", render(blocks), class_="tex2jax_ignore mathjax_ignore"))
