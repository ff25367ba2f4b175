"""An equilibrium as Section 3 of the paper sees it."""

from collections.abc import Sequence

from exactmarket.algebra.numbers import Exact
from exactmarket.certificate.claim import Certificate
from exactmarket.market.demand import Bundle, optimum_bundles
from exactmarket.paper import lemmas
from exactmarket.paper.structured import NearlyIntegral, nearly_integral, shared_items
from exactmarket.report.text import DIGITS, number, table

_MOST_BUNDLES = 30


def trace(certificate: Certificate, digits: int = DIGITS) -> str:
    """Every number is per unit of demand. The certificate must not be an isolated root."""
    market = certificate.market
    available = market.available
    names = [market.items[j] for j in available]
    prices = [certificate.prices[j] for j in available]
    agents, bundles, offers = [], [], []
    for i, agent in enumerate(market.agents):
        values = [market.values[i][j] for j in available]
        utility, budget = (
            x / market.demands[i] for x in (certificate.utilities[i], market.budgets[i])
        )
        optimum = [bundle.items for bundle in optimum_bundles(values, prices, budget)]
        special = lemmas.special_item(values, [j for items in optimum for j in items])
        offers.append(lemmas.proposed_prices(values, utility, special, prices[special], budget))
        candidates = lemmas.candidate_bundles(values, utility)
        row = [agent, number(utility, digits), number(budget, digits), names[special]]
        agents.append(
            [*row, number(prices[special], digits), str(len(candidates)), str(len(optimum))]
        )
        for bundle in sorted(candidates, key=lambda b: b.items not in optimum)[:_MOST_BUNDLES]:
            cost, chosen = bundle.mix(prices), "yes" * (bundle.items in optimum)
            bundles.append([agent, *_bundle(bundle, names, digits), number(cost, digits), chosen])
    columns = ["Agent", "Utility", "Budget", "Special item", "Its price", "Candidates", "Optimum"]
    return "\n\n".join(
        [
            "Utilities and special items (Section 3.1), per unit of demand",
            table(columns, agents),
            f"Candidate bundles, up to {_MOST_BUNDLES} each. All give her utility; the cheapest "
            "are optimum (Lemma 3.5)",
            table(["Agent", "Bundle", "Ratio of the first", "Price", "Optimum"], bundles),
            "Proposed prices. The highest wins, or 0 if none is above that (Lemma 3.6)",
            _proposals(market.agents, names, prices, offers, digits),
            _structure(nearly_integral(certificate), digits),
        ]
    )


def _bundle(bundle: Bundle, names: Sequence[str], digits: int) -> list[str]:
    return [" + ".join(names[j] for j in bundle.items), number(bundle.ratio, digits)]


def _proposals(
    agents: Sequence[str],
    names: Sequence[str],
    prices: Sequence[Exact],
    offers: Sequence[Sequence[Exact | None]],
    digits: int,
) -> str:
    rows = []
    for j, name in enumerate(names):
        lines = []
        for agent, hers in zip(agents, offers, strict=True):
            if (offer := hers[j]) is not None:
                lines.append([agent, number(offer, digits), "wins" if offer == prices[j] else ""])
        for k, line in enumerate(lines or [["nobody", "", ""]]):
            rows.append([*(["", ""] if k else [name, number(prices[j], digits)]), *line])
    return table(["Item", "Price", "Proposer", "Proposal", ""], rows)


def _structure(rounded: NearlyIntegral, digits: int) -> str:
    market = rounded.certificate.market

    def named(items: Sequence[int]) -> str:
        return ", ".join(market.items[j] for j in items) or "none"

    pairs = [
        [f"{market.agents[i]} and {market.agents[k]}", named(items)]
        for i, k, items in shared_items(rounded.certificate)
    ]
    losses = zip(
        market.agents, rounded.items, rounded.units_lost, rounded.utility_lost, strict=True
    )
    rows = [[a, named(items), number(x, digits), number(u, digits)] for a, items, x, u in losses]
    return "\n\n".join(
        [
            "Shared items in the structured allocation at these prices (Lemma 3.8)",
            table(["Agents", "Shared items"], pairs) if pairs else "No item is shared.",
            "The nearly integral assignment, which sets the split items aside",
            table(["Agent", "Whole items", "Units lost", "Utility lost"], rows),
        ]
    )
