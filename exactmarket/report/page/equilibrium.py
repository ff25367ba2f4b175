"""The report on one equilibrium."""

import json
from collections.abc import Iterator, Sequence
from math import ceil

from exactmarket.algebra.numbers import total
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import Point, unpack
from exactmarket.certificate.writer import document
from exactmarket.decisions.tally import Tally
from exactmarket.market.model import OUTSIDE_OPTION
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.report import entitlements, limit_wording, tables
from exactmarket.report.advice import advice
from exactmarket.report.blocks import Table, listed
from exactmarket.report.equilibrium import headline, is_for_research, limit_table, price_table
from exactmarket.report.markup import Html, render, tag
from exactmarket.report.outcome import (
    Outcome,
    beside_the_best,
    by_choice,
    counted,
    expected_outcome,
    figure,
    worst,
)
from exactmarket.report.page.canvas import embedded, percent
from exactmarket.report.page.cards import cards
from exactmarket.report.page.frame import page, tiles
from exactmarket.report.page.heatmap import heatmap
from exactmarket.report.text import DIGITS
from exactmarket.runtime.garbage import collector_paused
from exactmarket.runtime.option_names import naming_flags

_ROWS_IN_A_COLUMN, _MOST_COLUMNS = 16, 3
_MOST_COVERED = 12  # the items that are named beside a limit
_HOW_IT_WORKS = (
    "Each participant, or agent, said what the items are worth to her. With a budget of artificial "
    "money, she buys the chances of items that are best for her. An equilibrium has prices at "
    "which all those chances fit the seats, and a draw then turns them into places. "
)
_CERTIFIED = "Certified means that this was checked in exact arithmetic."
_WEAK = "Weak means that somebody may have paid more than she needed to."
_AIMS = (
    "The best possible is the most that any assignment within the rules reaches, for each aim on "
    "its own and however it treats individuals. The total value adds up what the items are worth "
    "to those who get them."
)
_BUNDLE = "A share is a chance of an item, and an agent's shares together are her bundle."


@collector_paused()
@naming_flags()  # the page is the same file, whether Python or the command wrote it
def equilibrium_page(certificate: Certificate, digits: int = DIGITS) -> str:
    """It opens with what a participant needs, in plain words. The terms of art are folded away."""
    title, _, form = headline(certificate).partition(" (")
    point, outcome = unpack(certificate), expected_outcome(certificate)
    remedies = [] if is_for_research(certificate) else advice(outcome)
    mathematics = tag(
        "details",
        tag("summary", "The mathematics"),
        tag("p", f"Prices and shares are exact numbers ({form}. {_BUNDLE}"),
        tag("h2", "What was certified" if certificate.cheapest else "What was checked"),
        *claims(certificate),
        render(limit_wording.notes(point)),
        tag("p", "This is about the values as given. The market may have other equilibria."),
    )
    body = [
        tag("p", _HOW_IT_WORKS, _CERTIFIED if certificate.cheapest else _WEAK, class_="lead"),
        _figures(point, outcome.tally),
        tag("h2", "Who gets which choice"),
        *_choices(outcome),
        *_entitlements(point, digits),
        tag("h2", "Beside the best possible"),
        tag("p", _AIMS, class_="lead"),
        render(beside_the_best(outcome, digits)),
        *(tag("p", remedy, class_="warning") for remedy in remedies),
        mathematics,
        *sections(certificate, point, digits),
    ]
    return page(title, body)


def _figures(point: Point, tally: Tally) -> Html:
    market = point.market
    items = [j for j in market.available if market.items[j] != OUTSIDE_OPTION]
    seats = total(market.capacities[j] for j in items)
    satiated = sum(agent.count for agent in point.agents if agent.holds_only_favourites)
    first = percent(tally.by_rank.get(1, 0) / market.total_demand)
    return tiles(
        [
            (f"{figure(tally.placed)} of {figure(seats)}", "seats are taken"),
            (f"{sum(map(point.is_sold_out, items))} of {len(items)}", "items are full"),
            (first, "of demand gets a first choice"),
            (f"{satiated} of {sum(market.counts)}", "agents are sure of first choices"),
        ]
    )


def _choices(outcome: Outcome) -> Iterator[Html]:
    market = outcome.market
    rows = [
        [choice.capitalize(), figure(units), percent(units / market.total_demand)]
        for choice, units in by_choice(outcome.tally)
    ]
    table = Table(["Choice", f"{counted(market)}, on average", "Part"], rows)
    yield tag("div", render(_in_columns(table)), class_="beside")
    meanings = ["Items that an agent values equally are one choice."]
    if OUTSIDE_OPTION in market.items:
        meanings.append("The outside option is to go without.")
    yield tag("p", " ".join([*worst(outcome), *meanings]))


def _entitlements(point: Point, digits: int) -> Iterator[Html]:
    for title in entitlements.market_tables(point.market):
        yield tag("h2", title.capitalize())
        yield render(
            [*entitlements.market_notes(point.market), *entitlements.summary(point, digits)]
        )


def claims(certificate: Certificate) -> Iterator[Html]:
    market = certificate.market
    words, has_rules = limit_wording.words(market), market.has_rules
    proved = [
        "Everyone's demand is met, no item is oversold, and only a full item has a price.",
        *(["Every bar and limit is kept."] if has_rules else []),
        f"At these prices, nobody can afford a better {words.bundle}.",
    ]
    if market.priorities is not None:  # they may cost efficiency
        proved += [
            f"Nobody could get an equally good {words.bundle} for less.",
            f"Only a full item is closed to anyone. So in every draw, {entitlements.STABLE}.",
        ]
    elif certificate.cheapest:
        proved.append(
            f"Nobody could get an equally good {words.bundle} for less. So the allocation is "
            f"Pareto efficient: any {words.change} that helps one agent harms another."
        )
    if market.has_entitlements:
        same = "classes" if market.priorities else "endowment"
        proved.append(f"No agent prefers the shares of one with the same {same}, rules and budget.")
    elif has_rules:
        proved.append("No agent prefers the shares of one with the same rules, demand and budget.")
    elif len({b / d for b, d in zip(market.budgets, market.demands, strict=True)}) == 1:
        proved.append("All have the same budget per unit, so nobody prefers another's shares.")
    yield tag("ul", *(tag("li", fact) for fact in proved))
    if not certificate.cheapest:
        yield tag("p", tables.WEAK, class_="warning")


def sections(certificate: Certificate, point: Point, digits: int) -> Iterator[Html]:
    """The certificate to save, its prices and allocation, and each agent's choice."""
    yield _to_verify(certificate)
    yield tag("h2", "Prices and allocation")
    prices = render(_in_columns(price_table(point, range(len(point.prices.of_items)), digits)))
    yield tag("div", heatmap(certificate), prices, class_="beside")
    if point.sold.of_limits:
        yield tag("h2", "Shared limits")
        yield tag("div", render(_in_columns(_shared_limits(point, digits))), class_="beside")
    yield cards(certificate, point, digits)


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
