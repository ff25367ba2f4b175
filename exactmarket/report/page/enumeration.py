"""The report on a list of equilibria."""

from collections.abc import Iterator

from exactmarket.certificate.terms import unpack
from exactmarket.report import enumeration, tables
from exactmarket.report.blocks import Table
from exactmarket.report.markup import Html, render, tag
from exactmarket.report.page.cells import pictures
from exactmarket.report.page.equilibrium import claims, sections
from exactmarket.report.page.frame import page
from exactmarket.report.text import DIGITS
from exactmarket.solvers.complete.listing import Enumeration, PatternEquilibria
from exactmarket.wording import plural

_MOST_IN_FULL = 12


def enumeration_page(listed: Enumeration, digits: int = DIGITS) -> str:
    extent = "All" if listed.complete else "Some"
    return page(f"{extent} equilibria of {listed.market.size}", _body(listed, digits))


def _body(listed: Enumeration, digits: int) -> Iterator[Html]:
    for line in enumeration.headline(listed).splitlines():
        yield tag("p", line, class_="lead" if listed.complete else "warning")
    grounds = "that search" if listed.proof is None else "a checked proof"
    yield tag(
        "p",
        "A pattern says which items are in each agent's best, cheapest bundles. The "
        f"{listed.method} method decided {plural(listed.cells, 'cell')}. Each equilibrium below "
        f"has a certificate; whether there are others rests on {grounds}.",
    )
    overview = render([enumeration.pattern_table(listed, digits)] if len(listed) else [])
    cells = tag("div", *pictures(listed), class_="beside")
    yield tag("div", overview, cells, class_="beside")
    if len(listed):
        yield tag("h2", "What was certified, for each equilibrium")
        yield from claims(listed.equilibria[0].certificate)
        yield tag("h2", "Each pattern")
    for number, found in enumerate(listed.equilibria[:_MOST_IN_FULL], 1):
        state = {"open": ""} if number == 1 else {}
        title = f"Pattern {number}: {enumeration.extent(found)}"
        yield tag("details", tag("summary", title), *_pattern(found, digits), **state)
    if len(listed.equilibria) > _MOST_IN_FULL:
        yield tag("p", f"These are the first {_MOST_IN_FULL}; exactmarket enumerate gives all.")


def _pattern(found: PatternEquilibria, digits: int) -> Iterator[Html]:
    market = found.certificate.market
    rows = [
        [agent, ", ".join(market.items[j] for j in items)]
        for agent, items in zip(market.agents, found.optimum_items, strict=True)
    ]
    yield render(Table(["Agent", "Optimum items"], rows).head(tables.MOST_ROWS))
    for k, region in enumerate(found.regions):
        yield tag("p", "Or where" if k else "Prices are in equilibrium where")
        yield tag("ul", *(tag("li", line) for line in region.lines()))
    for certificate in found.certificates:
        yield from sections(certificate, unpack(certificate), digits)
