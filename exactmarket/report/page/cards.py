"""A card for each agent: her chances, a picture of her choice, and what she spends."""

from collections.abc import Callable, Sequence

from exactmarket.algebra.numbers import Algebraic, Exact, is_zero, remembering
from exactmarket.algebra.rationals import Rational, spell
from exactmarket.algebra.reuse import reusing_results
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import Point
from exactmarket.decisions.explanation import Explanation, in_equilibrium
from exactmarket.report.blocks import listed
from exactmarket.report.entitlements import closed_and_better, holding_text
from exactmarket.report.equilibrium import row_name
from exactmarket.report.markup import Html, opening, tag
from exactmarket.report.page.canvas import chance, rough
from exactmarket.report.page.choice_picture import buys_by_the_unit, cost_word, picture
from exactmarket.report.text import brief, closed_form, number
from exactmarket.runtime.deadline import tick

_MOST_WITHOUT_SEARCH = 24
_MOST_CARDS = 5000  # about ten megabytes


@reusing_results()
def cards(certificate: Certificate, point: Point, digits: int) -> Html:
    rows = len(certificate.market.agents)
    explanations = in_equilibrium(certificate, range(min(rows, _MOST_CARDS)), point)
    rough_prices: dict[object, list[Rational]] = {}  # many agents pay the same
    drawn, chances = [], remembering(_chance)
    for found in explanations:
        tick(f"drawing agent {found.offer.problem.index + 1}")
        if (alike := id(found.prices)) not in rough_prices:
            rough_prices[alike] = list(map(rough, found.prices))
        drawn.append(_card(found, rough_prices[alike], chances, digits))

    cost = cost_word(certificate.market)
    legend = [
        f"Each dot is an item on offer to that agent, placed by its {cost} and its value to her. "
        "The ring is her own mix of the blue items, per unit."
    ]
    if cost == "charge":
        legend.append("A charge is the item's price plus the prices of her shared limits on it.")
    if certificate.cutoffs:
        legend.append(
            "An item that is closed to her class has no dot, and one that is free is at 0."
        )
    legend.append("The upright line is her money for each unit.")
    if not all(is_zero(found.allowance) for found in explanations):
        legend.append(
            "That is her budget and her allowance, which pays for the cheapest chances that the "
            "rules leave her."
        )
    legend.append("Her utility is what her chances are worth to her, on average.")
    by_the_unit = [buys_by_the_unit(found.offer.problem.menu) for found in explanations]
    if any(by_the_unit):
        legend.append(
            f"The blue line is the most value that a mix of items offers at each {cost}: nothing "
            "left of the upright line is higher than the ring."
        )
    if not all(by_the_unit):
        legend.append(
            "Where limits keep her from mixing items freely, there is no line, and a better dot "
            "may be one of which she can have no more."
        )
    if rows > _MOST_CARDS:
        legend.append(
            f"These are the first {_MOST_CARDS} of {rows} rows; exactmarket explain --agent NAME "
            "shows any other."
        )
    has_search = len(drawn) > _MOST_WITHOUT_SEARCH
    label = "Find an agent by name"
    search = opening("input", type="search", placeholder=label, aria_label=label, hidden="")
    return tag(
        "section",
        tag("h2", "Each agent's choice"),
        tag("p", " ".join(legend)),
        *([search, tag("output")] if has_search else []),
        tag("div", *drawn, class_="cards many" if has_search else "cards"),
    )


def _card(
    found: Explanation, prices: Sequence[Rational], chances: Callable[[Exact], str], digits: int
) -> Html:
    market, i = found.market, found.offer.problem.index
    budget = spell(market.budgets[i])
    money = f"of {budget}"
    if not is_zero(found.allowance):
        money = f"(budget {budget}, allowance {brief(found.allowance, digits)})"
    if market.endowments is not None:
        money = f"of an income of {brief(found.income, digits)}, and owns {holding_text(market, i)}"
    spending = f"spends {brief(found.cost, digits)} {money}"
    if missed := closed_and_better(found):
        spending += f"; closed to her class: {listed(missed)}"
    return tag(
        "article",
        tag("h3", row_name(market, i)),
        tag("p", "; ".join(f"{item}: {chances(share)}" for item, share in found.shares.items())),
        picture(found, prices),
        tag("p", f"Utility {number(found.utility, digits)}; {spending}", class_="lead"),
    )


def _chance(share: Exact) -> str:
    """With the exact share beside it, where that is short and says more."""
    exact = closed_form(share)
    is_rounded = isinstance(share, Algebraic) or (share * 100).denominator != 1
    return f"{chance(share)} ({exact})" if exact and is_rounded else chance(share)
