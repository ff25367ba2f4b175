"""Any result as terminal text, or as HTML for a notebook."""

from collections.abc import Callable
from typing import Any

from exactmarket.report import assignments, comparison, explanation, tables
from exactmarket.report.blocks import Block, Table, plain
from exactmarket.report.markup import render, tag
from exactmarket.report.text import DIGITS

# By name, so that showing one kind of result does not load the code behind all the others.
_WORDING: dict[str, Callable[[Any, int], list[Block]]] = {
    "Market": tables.market_blocks,
    "Certificate": tables.certificate_blocks,
    "Enumeration": tables.enumeration_blocks,
    "Lottery": assignments.lottery_blocks,
    "Draw": assignments.draw_blocks,
    "Explanation": explanation.explanation_blocks,
    "Comparison": comparison.comparison_blocks,
}
_MOST_ROWS = 60


def as_text(result: object, digits: int = DIGITS) -> str:
    return plain(_WORDING[type(result).__name__](result, digits))


def as_html(result: object, digits: int = DIGITS) -> str:
    """Long tables are cut. The classes keep MathJax from reading a name as a formula."""
    blocks: list[Block] = []
    for block in _WORDING[type(result).__name__](result, digits):
        blocks += block.head(_MOST_ROWS) if isinstance(block, Table) else [block]
    return str(tag("div", render(blocks), class_="tex2jax_ignore mathjax_ignore"))
