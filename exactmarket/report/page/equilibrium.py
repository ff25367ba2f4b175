"""The report on one equilibrium."""

import json
from collections.abc import Iterator, Sequence
from math import ceil

from exactmarket.algebra.numbers import total
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import Point, unpack
from exactmarket.certificate.writer import document
from exactmarket.decisions.tally import Choice, Tally, expected_tally
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.report import advice, limit_wording, tables
from exactmarket.report.blocks import Table, listed
from exactmarket.report.equilibrium import headline, limit_table, price_table
from exactmarket.report.markup import Html, render, tag
from exactmarket.report.page.canvas import embedded, percent
from exactmarket.report.page.cards import cards
from exactmarket.report.page.frame import page, tiles
from exactmarket.report.page.heatmap import heatmap
from exactmarket.report.text import DIGITS
from exactmarket.runtime.option_names import naming_flags

_ROWS_IN_A_COLUMN, _MOST_COLUMNS = 16, 3
_MOST_COVERED = 12  # the items that are named beside a limit


@naming_flags()  # the page is the same file, whether Python or the command wrote it
def equilibrium_page(certificate: Certificate, digits: int = DIGITS) -> str:
    certificate.market.require_no_entitlements("report")
    title, _, form = headline(certificate).partition(" (")
    point, tally = unpack(certificate), expected_tally(certificate)
    body = [
        tag("p", f"Prices and shares are exact numbers ({form}.", class_="lead"),
        _figures(point, tally),
        tag("h2", "Who gets which choice"),
        *_choices(certificate.market, tally),
        tag("h2", "What was certified" if certificate.cheapest else "What was checked"),
        *claims(certificate),
        render(limit_wording.notes(point)),
        tag("p", "This is about the values as given. The market may have other equilibria."),
        *_sections(certificate, point, digits),
    ]
    return page(title, body)


def _figures(point: Point, tally: Tally) -> Html:
    market = point.market
    items = [j for j in market.available if market.items[j] != OUTSIDE_OPTION]
    seats = total(market.capacities[j] for j in items)
    taken = market.total_demand - tally.units[Choice.OUTSIDE]
    satiated = sum(agent.count for agent in point.agents if agent.holds_only_favourites)
    first = percent(tally.units[Choice.FIRST] / market.total_demand)
    return tiles(
        [
            (f"{advice.figure(taken)} of {advice.figure(seats)}", "seats are taken"),
            (f"{sum(map(point.is_sold_out, items))} of {len(items)}", "items are full"),
            (first, "of demand gets a first choice"),
            (f"{satiated} of {sum(market.counts)}", "agents get favourites only"),
        ]
    )


def _choices(market: Market, tally: Tally) -> Iterator[Html]:
    rows = []
    for choice, units in advice.shown(tally).items():
        name = advice.NAMES[choice].capitalize()
        rows.append([name, advice.figure(units), percent(units / market.total_demand)])
    yield render([Table(["Choice", f"{advice.counted(market)}, on average", "Part"], rows)])
    yield tag("p", "Items that an agent values equally are one choice.", class_="lead")
    for warning in advice.warnings(market, tally, expected=True):
        yield tag("p", warning, class_="warning")


def claims(certificate: Certificate) -> Iterator[Html]:
    market = certificate.market
    words, has_rules = limit_wording.words(market), not market.is_plain
    proved = [
        "Everyone's demand is met, no item is oversold, and only a full item has a price.",
        *(["Every bar and limit is kept."] if has_rules else []),
        f"At these prices, nobody can afford a better {words.bundle}.",
    ]
    if certificate.cheapest:
        proved.append(
            f"Nobody could get an equally good {words.bundle} for less. So the allocation is "
            f"Pareto efficient: any {words.change} that helps one agent harms another."
        )
    if has_rules:
        proved.append("No agent prefers the shares of one with the same rules, demand and budget.")
    elif len({b / d for b, d in zip(market.budgets, market.demands, strict=True)}) == 1:
        proved.append("All have the same budget per unit, so nobody prefers another's shares.")
    yield tag("ul", *(tag("li", fact) for fact in proved))
    if not certificate.cheapest:
        yield tag("p", tables.WEAK, class_="warning")


def sections(certificate: Certificate, digits: int) -> Iterator[Html]:
    """The certificate to save, its prices and allocation, and each agent's choice."""
    return _sections(certificate, unpack(certificate), digits)


def _sections(certificate: Certificate, point: Point, digits: int) -> Iterator[Html]:
    yield _to_verify(certificate)
    yield tag("h2", "Prices and allocation")
    prices = render(_in_columns(price_table(point, range(len(point.prices.of_items)), digits)))
    yield tag("div", heatmap(certificate), prices, class_="beside")
    if point.sold.of_limits:
        yield tag("h2", "Shared limits")
        yield tag("div", render(_in_columns(_shared_limits(point, digits))), class_="beside")
    yield cards(certificate, digits)


def _shared_limits(point: Point, digits: int) -> Table:
    """With the items of each, unless no limit has a name: such limits go by their items."""
    table = limit_table(point, point.sold.of_limits, digits)
    limits = [point.market.limits[bound.index] for bound in point.sold.of_limits]
    if not any(limit.name for limit in limits):
        return table
    rows = [
        [*row, listed(limit.items, _MOST_COVERED)]
        for row, limit in zip(table.rows, limits, strict=True)
    ]
    return Table([*table.headers, "Items"], rows)


def _to_verify(certificate: Certificate) -> Html:
    option = "" if certificate.cheapest else " --no-cheapest"
    command = tag("code", f"exactmarket verify certificate.json{option}")
    if certificate.market.cells > MOST_WRITTEN_OUT:
        words = "The certificate is too large for this page. To check its file, run "
        return tag("p", words, command, ".")
    text = json.dumps(document(certificate), separators=(",", ":"))
    address = embedded(text.encode(), "application/json")
    link = tag("a", "save the certificate", href=address, download="certificate.json")
    return tag("p", "To check it yourself, ", link, " and run ", command, ".")


def _in_columns(table: Table) -> Sequence[Table]:
    step = max(_ROWS_IN_A_COLUMN, ceil(len(table.rows) / _MOST_COLUMNS))
    return [Table(table.headers, table.rows[k : k + step]) for k in range(0, len(table.rows), step)]
