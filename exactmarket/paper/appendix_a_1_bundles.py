"""Section A.1: the bundles, and each agent's optimum bundles, from signs in the space of prices.

Layer 1 orders the prices among themselves and against 1, which fixes the bundles. Layer 2 orders
the bundles by their value to each agent.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import factorial, prod
from typing import TypeAlias

from exactmarket.algebra.cells import variables
from exactmarket.algebra.cells.quotients import RationalFunction, constant, unknowns
from exactmarket.algebra.polynomial import Poly
from exactmarket.paper.layers import Layer, LayerCell, Polynomial, require_reach
from exactmarket.paper.section_2_model import PaperMarket
from exactmarket.paper.section_3_1_proposals import ratio
from exactmarket.runtime.deadline import tick

BundleItems: TypeAlias = tuple[int, ...]  # one item, or a cheap item and a dear one


def price_layer(market: PaperMarket) -> Layer:
    """Layer 1: the polynomials p_j, p_j − 1 and p_j − p_k.

    Stretching all prices away from 1 changes no demand, so the paper's equilibria come in rays.
    The product of the prices must be 0, which picks the end of each ray, as every method here does.
    """
    require_reach(factorial(len(market.items) + 1) // 2, "goods")  # orders of the prices and 1
    p, names = variables(len(market.items)), [f"p({item})" for item in market.items]
    polynomials = [Polynomial(name, p[j], ">=") for j, name in enumerate(names)]
    polynomials += [Polynomial(f"{name} − 1", p[j] - 1) for j, name in enumerate(names)]
    for j, k in combinations(range(len(p)), 2):
        polynomials.append(Polynomial(f"{names[j]} − {names[k]}", p[j] - p[k]))
    polynomials.append(Polynomial("product of the prices", prod(p, start=Poly.constant(1)), "=="))
    return Layer(
        number=1,
        title="the order of the prices, and the bundles (Section A.1)",
        over=None,
        structure=(),
        variables=tuple(names),
        polynomials=tuple(polynomials),
    )


def valid_bundles(cell: LayerCell) -> list[BundleItems]:
    """The bundles of a cell of layer 1: the items at price 1, and the pairs on either side."""
    prices, items = cell.witness, range(len(cell.witness))
    singles: list[BundleItems] = [(j,) for j in items if prices[j] == 1]
    return singles + [(j, k) for j in items for k in items if prices[j] < 1 < prices[k]]


def bundle_shares(market: PaperMarket, items: BundleItems) -> dict[int, RationalFunction]:
    """The share of each item in a bundle: q_jk of the cheap one, and the rest of the dear one."""
    if len(items) == 1:
        return {items[0]: constant(1)}
    p, (j, k) = unknowns(len(market.items)), items
    q = ratio(p[j], p[k], constant(1))
    return {j: q, k: 1 - q}


def bundle_name(market: PaperMarket, items: BundleItems) -> str:
    return " + ".join(market.items[j] for j in items)


def affordable_favourites(market: PaperMarket, cell: LayerCell, i: int) -> list[BundleItems]:
    """Agent i's cheapest favourites, if they cost at most 1.

    Errata 1 and 2: she is then satiated, and these are her optimum bundles, whatever they cost.
    """
    prices, values = cell.witness, market.values[i]
    favourites = [j for j, value in enumerate(values) if value == max(values)]
    least = min(prices[j] for j in favourites)
    return [(j,) for j in favourites if prices[j] == least and least <= 1]


@dataclass(frozen=True, eq=False)
class ComparisonLayer(Layer):
    """Layer 2. `comparisons[i, b, c]` has the sign of i's value for bundle b, less that for c."""

    comparisons: Mapping[tuple[int, BundleItems, BundleItems], Polynomial]


def comparison_layer(market: PaperMarket, cell: LayerCell) -> ComparisonLayer:
    """Layer 2: the polynomials v_ib − v_ib′, for each agent who is not satiated."""
    bundles = valid_bundles(cell)
    shares = {b: bundle_shares(market, b) for b in bundles}
    names = {b: bundle_name(market, b) for b in bundles}
    structure = [
        f"the bundles are {'; '.join(names.values())}" if bundles else "there is no bundle"
    ]
    comparisons = {}
    for i, (agent, values) in enumerate(zip(market.agents, market.values, strict=True)):
        tick()
        if affordable_favourites(market, cell, i):
            structure.append(f"{agent} can afford a favourite (errata 1 and 2)")
            continue
        worth = {
            b: sum((x * values[j] for j, x in shares[b].items()), constant(0)) for b in bundles
        }
        for b, c in combinations(bundles, 2):
            meaning = f"v({agent}, {names[b]}) − v({agent}, {names[c]})"
            comparisons[i, b, c] = Polynomial(meaning, (worth[b] - worth[c]).cleared(cell.witness))
    return ComparisonLayer(
        number=2,
        title="optimum bundles (Lemma A.2)",
        over=cell,
        structure=tuple(structure),
        variables=cell.layer.variables,
        polynomials=tuple(comparisons.values()),
        comparisons=comparisons,
    )


def best_bundles(
    market: PaperMarket, layer: ComparisonLayer, cell: LayerCell
) -> Sequence[Sequence[BundleItems]]:
    """Lemma A.2: each agent's optimum bundles in a cell of layer 2. They lose no comparison."""
    beaten = set()
    for (i, b, c), sign in zip(layer.comparisons, cell.signs, strict=True):
        if sign:
            beaten.add((i, b if sign < 0 else c))
    bundles, optimum = valid_bundles(cell), []
    for i in range(len(market.agents)):
        unbeaten = [b for b in bundles if (i, b) not in beaten]
        optimum.append(affordable_favourites(market, cell, i) or unbeaten)
    return optimum
