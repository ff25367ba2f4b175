"""The trace of a printed algorithm: the cells that led to an equilibrium, layer by layer."""

from collections.abc import Sequence

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.written import by_falling_degree, sum_of_terms
from exactmarket.paper.appendix_a_1_bundles import bundle_name
from exactmarket.paper.appendix_a_3_allocation import item_shares
from exactmarket.paper.layers import LayerCell
from exactmarket.paper.runs import Derivation, WorkDone
from exactmarket.paper.section_3_1_proposals import proposed_prices
from exactmarket.paper.section_3_2_equilibria import SharesLayer
from exactmarket.report.text import number, printable, table

_PARTS = {"printed-agents": "Section 3", "printed-goods": "Appendix A"}
_SIGNS = {-1: "< 0", 0: "= 0", 1: "> 0"}
_RELATIONS = {None: "", "<": "< 0", "<=": "≤ 0", "==": "= 0", ">=": "≥ 0", ">": "> 0"}


def derivation_text(derivation: Derivation, digits: int) -> str:
    cells = [derivation.cell]
    while (around := cells[0].layer.over) is not None:
        cells.insert(0, around)
    parts = [
        f"The algorithm of {_PARTS[derivation.method]}. The whole run built these layers:",
        _tally(derivation.tally),
        "This equilibrium lies in the cells below.",
    ]
    for cell in cells:
        parts += _cell(cell, digits)
    return "\n\n".join([*parts, *_prices(derivation, digits), *_allocation(derivation, digits)])


def _tally(tally: WorkDone) -> str:
    rows = []
    for k in sorted(tally.layers):
        counts = k, tally.layers[k], tally.variables[k], tally.polynomials[k], tally.cells[k]
        rows.append([str(count) for count in counts])
    return table(["Layer", "Times built", "Most variables", "Most polynomials", "Cells"], rows)


def _cell(cell: LayerCell, digits: int) -> list[str]:
    layer = cell.layer
    parts = [f"Layer {layer.number}: {layer.title}"]
    if layer.structure:
        parts.append(_indented("Structure:", layer.structure))
    if layer.polynomials:
        rows = []
        for polynomial, sign in zip(layer.polynomials, cell.signs, strict=True):
            rows.append([polynomial.meaning, _RELATIONS[polynomial.relation], _SIGNS[sign], "…"])
        # A polynomial may be very long, so it joins its line only once the table is ruled.
        heading, rule, *lines = table(["Quantity", "Must be", "Is", "Polynomial"], rows).split("\n")
        for k, poly in enumerate(polynomial.poly for polynomial in layer.polynomials):
            written = sum_of_terms(poly, by_falling_degree(poly), layer.variables)
            lines[k] = lines[k].removesuffix("…") + printable(written)
        parts.append("\n".join([heading, rule, *lines]))
    else:
        parts.append("There is nothing to compare, so the cell is not divided.")
    coordinates = zip(layer.variables, cell.witness, strict=True)
    parts.append(_indented("Witness point:", [f"{v}: {number(x, digits)}" for v, x in coordinates]))
    return parts


def _indented(heading: str, lines: Sequence[str]) -> str:
    return "\n".join([heading, *(f"  {printable(line)}" for line in lines)])


def _prices(derivation: Derivation, digits: int) -> list[str]:
    """In Appendix A the prices are coordinates of the point, so only Section 3 has this."""
    layer, point = derivation.layer, derivation.cell.witness
    if not isinstance(layer, SharesLayer):
        return []
    market, offers = layer.market, []
    for i, (special, price) in enumerate(layer.special_prices(point)):
        offers.append(proposed_prices(market.values[i], point[i], special, price))
    return [
        "Prices, propagated from the witness point. The highest proposal wins (Lemma 3.6)",
        proposals_table(market.agents, market.items, derivation.prices, offers, digits),
    ]


def proposals_table(
    agents: Sequence[str],
    items: Sequence[str],
    prices: Sequence[Exact],
    offers: Sequence[Sequence[Exact | None]],
    digits: int,
) -> str:
    """Each item with its price, and under it a line for each proposal."""
    rows = []
    for j, item in enumerate(items):
        lines = []
        for agent, hers in zip(agents, offers, strict=True):
            if (offer := hers[j]) is not None:
                lines.append([agent, number(offer, digits), "wins" if offer == prices[j] else ""])
        first, *others = lines or [["nobody", "", ""]]
        rows.append([item, number(prices[j], digits), *first])
        rows += [["", "", *line] for line in others]
    return table(["Item", "Price", "Proposer", "Proposal", ""], rows)


def _allocation(derivation: Derivation, digits: int) -> list[str]:
    market = derivation.layer.market
    bundles, shares = [], []
    for agent, amounts in zip(market.agents, derivation.amounts, strict=True):
        for bundle, amount in amounts.items():
            name = bundle_name(market, bundle.items)
            bundles.append([agent, name, number(bundle.ratio, digits), number(amount, digits)])
        for item, share in zip(market.items, item_shares(amounts, len(market.items)), strict=True):
            if share:
                shares.append([agent, item, number(share, digits)])
    return [
        "Amounts of optimum bundles, from the closing linear program",
        table(["Agent", "Bundle", "Ratio of the first", "Amount"], bundles),
        "The allocation that they make up",
        table(["Agent", "Item", "Share"], shares),
    ]
