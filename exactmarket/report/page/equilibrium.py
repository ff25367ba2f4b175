"""The report on one equilibrium."""

import json
from collections.abc import Iterator, Mapping, Sequence

from gmpy2 import mpq

from exactmarket.algebra.numbers import decimal, is_zero
from exactmarket.algebra.rationals import Rational, spell
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.writer import document
from exactmarket.decisions.explanation import in_equilibrium
from exactmarket.report import tables
from exactmarket.report.blocks import Table
from exactmarket.report.equilibrium import headline
from exactmarket.report.markup import Html, opening, render, tag
from exactmarket.report.page import hull
from exactmarket.report.page.canvas import embedded, rough
from exactmarket.report.page.frame import page, tiles
from exactmarket.report.page.heatmap import heatmap
from exactmarket.report.text import DIGITS, number
from exactmarket.runtime.deadline import tick

_MOST_CARDS, _ROWS_IN_A_COLUMN = 24, 16


def equilibrium_page(certificate: Certificate, digits: int = DIGITS) -> str:
    title, _, form = headline(certificate).partition(" (")
    lead = f"Prices and shares are exact numbers ({form}."
    body = [
        tag("p", lead, class_="lead"),
        _figures(certificate),
        tag("h2", "What was certified" if certificate.cheapest else "What was checked"),
        *claims(certificate),
        tag("p", "This is about the values as given. The market may have other equilibria."),
        *sections(certificate, digits),
    ]
    return page(title, body)


def _figures(certificate: Certificate) -> Html:
    market, items = certificate.market, certificate.market.available
    satiated, liked = 0, mpq(0)
    for values, row, count in zip(
        market.values, certificate.allocation, market.counts, strict=True
    ):
        best, held = max(mpq(values[j]) for j in items), tables.held(row)
        favourites = [rough(share) for j, share in held.items() if values[j] == best]
        satiated += count * (len(favourites) == len(held))
        liked += count * sum(favourites)
    free = sum(is_zero(certificate.prices[j]) for j in items)
    return tiles(
        [
            (f"{spell(market.total_demand)} of {spell(sum(market.capacities))}", "seats are taken"),
            (
                f"≈ {decimal(100 * liked / market.total_demand, 0)}%",
                "of demand is met by favourites",
            ),
            (f"{satiated} of {sum(market.counts)}", "agents get favourites only"),
            (f"{free} of {len(items)}", "items are free"),
        ]
    )


def claims(certificate: Certificate) -> Iterator[Html]:
    market = certificate.market
    proved = [
        "Everyone's demand is met, no item is oversold, and an item with seats left is free.",
        "At these prices, nobody can afford a better bundle.",
    ]
    if certificate.cheapest:
        proved.append(
            "Nobody could get an equally good bundle for less. So the allocation is Pareto "
            "efficient: any change that helps one agent harms another."
        )
    if len({b / d for b, d in zip(market.budgets, market.demands, strict=True)}) == 1:
        proved.append("All have the same budget per unit, so nobody prefers another's shares.")
    yield tag("ul", *(tag("li", claim) for claim in proved))
    if not certificate.cheapest:
        yield tag("p", tables.WEAK, class_="warning")


def sections(certificate: Certificate, digits: int) -> Iterator[Html]:
    text = json.dumps(document(certificate), separators=(",", ":"))
    option = "" if certificate.cheapest else " --no-cheapest"
    link = embedded(text.encode(), "application/json")
    yield tag(
        "p",
        "To check it yourself, ",
        tag("a", "save the certificate", href=link, download="certificate.json"),
        " and run ",
        tag("code", f"exactmarket verify certificate.json{option}"),
        ".",
    )
    yield tag("h2", "Prices and allocation")
    prices = render(_columns(tables.price_table(certificate, digits)))
    yield tag("div", heatmap(certificate), prices, class_="beside")
    yield _agents(certificate, digits)


def _columns(table: Table) -> Sequence[Table]:
    step = max(_ROWS_IN_A_COLUMN, -(-len(table.rows) // 3))
    return [Table(table.headers, table.rows[k : k + step]) for k in range(0, len(table.rows), step)]


def _agents(certificate: Certificate, digits: int) -> Html:
    market = certificate.market
    prices = {j: rough(certificate.prices[j]) for j in market.available}
    cards = [_card(certificate, i, prices, digits) for i in range(len(market.agents))]
    many = len(cards) > _MOST_CARDS
    label = "Find an agent by name"
    search = opening("input", type="search", placeholder=label, aria_label=label, hidden="")
    return tag(
        "section",
        tag("h2", "Each agent's choice"),
        tag(
            "p",
            "Each dot is an item, placed by its price and its value to that agent. The blue line "
            "is the most value that a mix of items offers at each price. The ring is the agent's "
            "own mix of the blue items, per unit: nothing left of the budget line is higher.",
        ),
        *([search, tag("output")] if many else []),
        tag("div", *cards, class_="cards many" if many else "cards"),
    )


def _card(certificate: Certificate, i: int, prices: Mapping[int, Rational], digits: int) -> Html:
    market, row = certificate.market, certificate.allocation[i]
    tick(f"drawing agent {i + 1}")
    found = in_equilibrium(certificate, i)
    spent = f"{tables.brief(found.cost, digits)} of {spell(market.budgets[i])}"
    return tag(
        "article",
        tag("h3", tables.row_name(market, i)),
        tag("p", tables.bundle_text(market, row, digits)),
        hull.picture(market, i, prices, tables.held(row)),
        tag("p", f"Utility {number(found.utility, digits)}; spends {spent}", class_="lead"),
    )
