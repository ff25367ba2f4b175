"""The report on a family: its diagram, and then the formulas of each piece."""

from collections.abc import Iterator

from exactmarket.report import variation
from exactmarket.report.family import family_blocks
from exactmarket.report.markup import Html, render, tag
from exactmarket.report.page.diagram import diagrams
from exactmarket.report.page.frame import page
from exactmarket.solvers.families.results import Variation

_MOST_OPEN = 6  # with more pieces, their formulas are folded away


def variation_page(found: Variation, digits: int) -> str:
    return page(f"Equilibria of {found.family.size}", _body(found, digits))


def _body(found: Variation, digits: int) -> Iterator[Html]:
    first, *others = variation.summary(found, digits)
    yield tag("p", first, class_="lead" if found.complete else "warning")
    yield from (tag("p", line) for line in others)
    yield from diagrams(found)
    yield tag("h2", "The family")
    yield render(family_blocks(found.family, digits)[1:])
    yield tag("h2", "Each piece")
    yield tag("p", "A pattern says which items are in each agent's best, cheapest bundles.")
    numbers = variation.pattern_numbers(found)
    state = {"open": ""} if len(found) <= _MOST_OPEN else {}
    for k, piece in enumerate(found, 1):
        parts = [tag("summary", variation.piece_heading(found, piece, k, digits))]
        for branch in piece.equilibria:
            opening, *tables = variation.branch_blocks(
                branch, numbers[branch.optimum_items], digits
            )
            parts += [render([opening]), tag("div", render(tables), class_="beside")]
        yield tag("details", *parts, **state)
