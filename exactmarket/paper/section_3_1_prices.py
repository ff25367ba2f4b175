"""Section 3.1: prices and optimum bundles from a few variables.

Layer 1 divides the agents' utilities u_i by the signs of u_i − v_ij. In each cell every agent has
fixed *candidate bundles*: those that are worth u_i to her.

Layer 2 gives each agent a *special item* g, whose price is one more variable. From it she
*proposes*, for every item, the price at which her candidates would cost 1. The highest proposal for
an item is its price, and the signs of the differences tell whose that is.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, product
from math import prod
from typing import TypeAlias

from exactmarket.algebra.cells.quotients import RationalFunction, constant, unknowns
from exactmarket.algebra.polynomial import Poly
from exactmarket.market.demand import Pattern
from exactmarket.paper.layers import Layer, LayerCell, Polynomial, require_reach
from exactmarket.paper.section_2_model import PaperMarket
from exactmarket.paper.section_3_1_proposals import candidate_bundles, proposals

Specials: TypeAlias = tuple[int | None, ...]  # each agent's special item, if she has one


def utility_layer(market: PaperMarket) -> Layer:
    """Layer 1: the polynomials u_i − v_ij. A utility lies between her least and greatest value."""
    # An agent's utility is at one of her k different values, or in one of the k − 1 gaps.
    require_reach(prod(2 * len(set(values)) - 1 for values in market.values), "agents")
    polynomials = []
    for i, (agent, values) in enumerate(zip(market.agents, market.values, strict=True)):
        relations = {min(values): ">=", max(values): "<="}
        for item, value in zip(market.items, values, strict=True):
            meaning = f"u({agent}) − v({agent}, {item})"
            relation = relations.get(value) if len(relations) > 1 else "=="
            polynomials.append(Polynomial(meaning, Poly.variable(i) - value, relation))
    return Layer(
        number=1,
        title="utilities and candidate bundles (Section 3.1)",
        over=None,
        structure=(),
        variables=tuple(f"u({agent})" for agent in market.agents),
        polynomials=tuple(polynomials),
    )


def is_satiated(market: PaperMarket, cell: LayerCell, i: int) -> bool:
    """Whether agent i has the utility of a favourite, in this cell of any layer."""
    return cell.witness[i] == max(market.values[i])


def special_items(market: PaperMarket, cell: LayerCell) -> Iterator[Specials]:
    """Every choice of special items that fits a cell of layer 1.

    An agent's special item is the cheap item of a two-item optimum bundle. She has none if her
    optimum bundles are all single items.
    """
    choices: list[list[int | None]] = []
    for i, values in enumerate(market.values):
        candidates = [bundle.items for bundle in candidate_bundles(values, cell.witness[i])]
        singles = [items[0] for items in candidates if len(items) == 1]
        cheap = sorted({items[0] for items in candidates if len(items) == 2})
        if is_satiated(market, cell, i):
            # Erratum 1: she may pay less than 1, so the price of a favourite is her variable.
            choices.append([*singles])
        else:
            choices.append([*cheap, None] if singles else [*cheap])
    return product(*choices)


@dataclass(frozen=True)
class Proposals:
    """What each agent proposes for each item, as functions of the utilities and special prices."""

    specials: Specials
    variables: tuple[str, ...]
    offers: tuple[Mapping[int, RationalFunction], ...]  # by agent, and then by item

    def proposers(self, item: int) -> list[int]:
        return [i for i, hers in enumerate(self.offers) if item in hers]


def propose(market: PaperMarket, cell: LayerCell, specials: Specials) -> Proposals:
    """Lemma 3.6, with variables for the utilities and for the prices of the special items."""
    variables = list(cell.layer.variables)
    unknown = unknowns(len(variables) + sum(special is not None for special in specials))
    offers = []
    for i, (values, special) in enumerate(zip(market.values, specials, strict=True)):
        candidates = [bundle.items for bundle in candidate_bundles(values, cell.witness[i])]
        if special is None:
            offers.append({items[0]: constant(1) for items in candidates if len(items) == 1})
            continue
        price = unknown[len(variables)]
        variables.append(f"pg({market.agents[i]})")
        hers = [constant(value) for value in values]
        offers.append(proposals(hers, candidates, unknown[i], special, price, constant(1)))
    return Proposals(specials, tuple(variables), tuple(offers))


@dataclass(frozen=True, eq=False)
class ProposalLayer(Layer):
    """Layer 2. `comparisons[j, i, k]` has the sign of i's proposal for item j, less k's."""

    comparisons: Mapping[tuple[int, int, int], Polynomial]


def proposal_layer(market: PaperMarket, cell: LayerCell, proposed: Proposals) -> ProposalLayer:
    """Layer 2: the polynomials of Lemma 3.7, which compare the proposals for each item."""
    agents, items, specials = market.agents, market.items, proposed.specials
    structure, polynomials = [], []
    for i, special in enumerate(specials):
        if special is None:
            structure.append(f"{agents[i]} has no special item")
            continue
        structure.append(f"{agents[i]} has the special item {items[special]}, at pg({agents[i]})")
        excess = (proposed.offers[i][special] - 1).cleared(cell.witness)
        affordable = "<=" if is_satiated(market, cell, i) else "<"
        polynomials.append(Polynomial(f"pg({agents[i]}) − 1", excess, affordable))
    comparisons = {}
    for j, item in enumerate(items):
        for i, k in combinations(proposed.proposers(j), 2):
            meaning = f"{item}: {agents[i]}'s proposal − {agents[k]}'s"
            difference = (proposed.offers[i][j] - proposed.offers[k][j]).cleared(cell.witness)
            relation = _NOT_OUTBID[specials[i] == j, specials[k] == j]
            comparisons[j, i, k] = Polynomial(meaning, difference, relation)
    return ProposalLayer(
        number=2,
        title="prices and optimum bundles (Lemmas 3.6 and 3.7)",
        over=cell,
        structure=tuple(structure),
        variables=proposed.variables,
        polynomials=(*polynomials, *comparisons.values()),
        comparisons=comparisons,
    )


# Nobody may be outbid for her special item. The key says whose special item it is, of the two.
_NOT_OUTBID = {(True, True): "==", (True, False): ">=", (False, True): "<=", (False, False): None}


def winning_items(layer: ProposalLayer, cell: LayerCell, proposed: Proposals) -> Pattern:
    """Lemma 3.7: each agent's optimum items are those for which her proposal is the highest."""
    won = [set(hers) for hers in proposed.offers]
    for (j, i, k), comparison in layer.comparisons.items():
        if sign := cell.sign_of(comparison):
            won[i if sign < 0 else k].discard(j)
    return tuple(tuple(sorted(items)) for items in won)


def bears_out(market: PaperMarket, cell: LayerCell, specials: Specials, optimum: Pattern) -> bool:
    """Whether each agent has an optimum bundle in this cell of layer 2, as her special item says.

    Several items may be fit to be special. Only the first counts, so no equilibrium is met twice.
    """
    for i, (values, special, won) in enumerate(zip(market.values, specials, optimum, strict=True)):
        if special is None:
            holds = bool(won)
        elif is_satiated(market, cell, i):
            holds = won[0] == special
        else:
            cheap = [j for j in won if values[j] < cell.witness[i]]
            holds = cheap[0] == special and any(values[j] > cell.witness[i] for j in won)
        if not holds:
            return False
    return True
