"""An equilibrium as the paper sees it.

If one of the paper's own algorithms found it, that is the run itself. Otherwise the objects of
Section 3 are worked out afterwards, from the prices and the utilities.
"""

from collections.abc import Sequence

from exactmarket import paper
from exactmarket.certificate.claim import Certificate
from exactmarket.paper.runs import DerivedCertificate
from exactmarket.paper.section_3_1_proposals import special_item
from exactmarket.paper.section_3_2_allocation import shared_items
from exactmarket.report.derivation import derivation_text, proposals_table
from exactmarket.report.text import DIGITS, number, table

_MOST_BUNDLES = 30  # candidate bundles shown for one agent


def trace(certificate: Certificate, digits: int = DIGITS) -> str:
    """Every number is per unit of demand. The certificate must not be an isolated root."""
    if isinstance(certificate, DerivedCertificate):
        return derivation_text(certificate.derivation, digits)
    if certificate.market.has_entitlements:
        return "There is no trace, since the paper's model has no priorities or endowments."
    if certificate.market.has_rules:
        return "There is no trace, since the paper's model has no bars or limits."
    parts = _propagation(certificate, digits)
    return "\n\n".join(parts + _structure(paper.nearly_integral(certificate), digits))


def _propagation(certificate: Certificate, digits: int) -> list[str]:
    market, available = certificate.market, certificate.market.available
    names = [market.items[j] for j in available]
    prices = [certificate.prices[j] for j in available]
    agent_rows, bundle_rows, offers = [], [], []
    for i, agent in enumerate(market.agents):
        values = [market.plain_values[i][j] for j in available]
        utility = certificate.utilities[i] / market.demands[i]
        budget = market.budgets[i] / market.demands[i]
        optimum = [bundle.items for bundle in paper.optimum_bundles(values, prices, budget)]
        special = special_item(values, [j for items in optimum for j in items])
        offers.append(paper.proposed_prices(values, utility, special, prices[special], budget))
        candidates = paper.candidate_bundles(values, utility)
        agent_rows.append(
            [
                agent,
                number(utility, digits),
                number(budget, digits),
                names[special],
                number(prices[special], digits),
                str(len(candidates)),
                str(len(optimum)),
            ]
        )
        optimum_first = sorted(candidates, key=lambda bundle: bundle.items not in optimum)
        for bundle in optimum_first[:_MOST_BUNDLES]:
            bundle_rows.append(
                [
                    agent,
                    " + ".join(names[j] for j in bundle.items),
                    number(bundle.ratio, digits),
                    number(bundle.mix(prices), digits),
                    "yes" if bundle.items in optimum else "",
                ]
            )
    columns = ["Agent", "Utility", "Budget", "Special item", "Its price", "Candidates", "Optimum"]
    return [
        "Utilities and special items (Section 3.1), per unit of demand",
        table(columns, agent_rows),
        f"Candidate bundles, up to {_MOST_BUNDLES} each. All give her utility; the cheapest "
        "are optimum (Lemma 3.5)",
        table(["Agent", "Bundle", "Ratio of the first", "Price", "Optimum"], bundle_rows),
        "Proposed prices. The highest wins, or 0 if none is above that (Lemma 3.6)",
        proposals_table(market.agents, names, prices, offers, digits),
    ]


def _structure(rounded: paper.NearlyIntegral, digits: int) -> list[str]:
    market = rounded.certificate.market

    def named(items: Sequence[int]) -> str:
        return ", ".join(market.items[j] for j in items) or "none"

    pairs = []
    for i, k, items in shared_items(rounded.certificate):
        pairs.append([f"{market.agents[i]} and {market.agents[k]}", named(items)])
    losses = []
    for i, agent in enumerate(market.agents):
        lost = [number(rounded.units_lost[i], digits), number(rounded.utility_lost[i], digits)]
        losses.append([agent, named(rounded.items[i]), *lost])
    return [
        "Shared items in the structured allocation at these prices (Lemma 3.8)",
        table(["Agents", "Shared items"], pairs) if pairs else "No item is shared.",
        "The nearly integral assignment, which sets the split items aside",
        table(["Agent", "Whole items", "Units lost", "Utility lost"], losses),
    ]
