"""Section 3.2: the polynomials that decide whether a cell holds an equilibrium, and Theorem 3.1.

Layer 3 fixes a structure of Lemma 3.8 over a cell of layer 2. The shares of the shared items are
its new variables, and its polynomials are the conditions of Lemma 3.9.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod

from exactmarket.algebra.cells.quotients import RationalFunction, constant, unknowns
from exactmarket.algebra.numbers import Number, public
from exactmarket.market.demand import Pattern
from exactmarket.paper import section_3_1_prices as section_3_1
from exactmarket.paper.layers import LastLayer, Layer, LayerCell, Polynomial, PriceFormula
from exactmarket.paper.section_2_model import PaperMarket
from exactmarket.paper.section_3_1_prices import Proposals, Specials, is_satiated
from exactmarket.paper.section_3_1_proposals import candidate_bundles, propagate_prices, ratio
from exactmarket.paper.section_3_2_structures import Structure, structures

# A quantity's meaning, the quantity, and how it must compare with 0.
Requirement = tuple[str, RationalFunction, str]


def fixed_agents_layers(market: PaperMarket) -> Iterator[Layer]:
    """The proof of Theorem 3.1: every layer of the algorithm, each before those over its cells."""
    first = section_3_1.utility_layer(market)
    yield first
    for utilities in first.cells:
        for specials in section_3_1.special_items(market, utilities):
            proposed = section_3_1.propose(market, utilities, specials)
            if not all(proposed.proposers(j) for j in range(len(market.items))):
                continue  # some item would be in nobody's optimum bundles
            second = section_3_1.proposal_layer(market, utilities, proposed)
            yield second
            for cell in second.cells:
                optimum = section_3_1.winning_items(second, cell, proposed)
                if section_3_1.bears_out(market, cell, specials, optimum):
                    yield from shares_layers(PricedCell(market, cell, proposed, optimum))


@dataclass(frozen=True)
class PricedCell:
    """A cell of layer 2, with what Lemma 3.7 reads from its signs."""

    market: PaperMarket
    cell: LayerCell
    proposed: Proposals
    optimum: Pattern

    def price(self, item: int) -> RationalFunction:
        """The highest proposal."""
        winner = next(i for i, items in enumerate(self.optimum) if item in items)
        return self.proposed.offers[winner][item]


@dataclass(frozen=True, eq=False)
class SharesLayer(LastLayer):
    """Layer 3 of Section 3."""

    specials: Specials = field(repr=False)

    def special_prices(self, point: Sequence[Number]) -> list[tuple[int, Number]]:
        """Each agent's special item and its price at a point, or else an optimum item and 1."""
        prices = iter(point[len(self.specials) :])  # these variables follow the utilities
        pairs = []
        for special, items in zip(self.specials, self.optimum_items, strict=True):
            pairs.append((items[0], public(1)) if special is None else (special, next(prices)))
        return pairs

    def prices_at(self, point: tuple[Number, ...]) -> tuple[Number, ...]:
        utilities = point[: len(self.specials)]
        return propagate_prices(self.market.values, utilities, self.special_prices(point))


def shares_layers(priced: PricedCell) -> Iterator[SharesLayer]:
    """Theorem 3.10: a layer for each structure, whose signs say if a point is an equilibrium."""
    market, cell, offers = priced.market, priced.cell, priced.proposed.offers
    # The common items of two agents keep their order of price, and their sides, all over the cell.
    prices = [priced.price(j).at(cell.witness) for j in range(len(market.items))]
    on_prices = [*candidates_cost_more(priced), *least_price_is_zero(priced, prices)]
    formulas = []
    for i, items in enumerate(priced.optimum):
        for j in items:
            formulas.append(PriceFormula(j, *offers[i][j].parts()))
    for structure in structures(priced.optimum, prices):
        variables, shares = _shares(priced, structure)
        required = [*equilibrium_polynomials(priced, structure, shares), *on_prices]
        yield SharesLayer(
            number=3,
            title="shares and the conditions of equilibrium (Lemmas 3.8 and 3.9, Theorem 3.10)",
            over=cell,
            structure=_in_words(market, structure),
            variables=variables,
            polynomials=tuple(
                Polynomial(meaning, quantity.cleared(cell.witness), relation)
                for meaning, quantity, relation in required
            ),
            market=market,
            optimum_items=priced.optimum,
            price_formulas=tuple(formulas),
            specials=priced.proposed.specials,
        )


def _shares(
    priced: PricedCell, structure: Structure
) -> tuple[tuple[str, ...], list[dict[int, RationalFunction]]]:
    """All the variables' names, and each agent's shares: a variable for each shared item."""
    market, variables = priced.market, list(priced.cell.layer.variables)
    shared = sum(len(holders) for holders in structure.holders if len(holders) > 1)
    unknown = unknowns(len(variables) + shared)
    shares: list[dict[int, RationalFunction]] = [{} for _ in market.agents]
    for j, holders in enumerate(structure.holders):
        for i in holders:
            if len(holders) == 1:
                shares[i][j] = constant(market.capacities[j] / market.counts[i])
            else:
                shares[i][j] = unknown[len(variables)]
                variables.append(f"x({market.agents[i]}, {market.items[j]})")
    return tuple(variables), shares


def equilibrium_polynomials(
    priced: PricedCell, structure: Structure, shares: Sequence[Mapping[int, RationalFunction]]
) -> Iterator[Requirement]:
    """Lemma 3.9's conditions 1 to 3. The fourth holds since only optimum items have holders.

    Erratum 11 adds that no share is negative.
    """
    market, nothing = priced.market, constant(0)
    for j, (item, holders) in enumerate(zip(market.items, structure.holders, strict=True)):
        if len(holders) > 1:
            for i in holders:
                yield f"{market.agents[i]}'s share of {item}", shares[i][j], ">="
            sold = sum((shares[i][j] * market.counts[i] for i in holders), nothing)
            yield f"{item} sold − its capacity", sold - market.capacities[j], "=="
    for i, (agent, hers) in enumerate(zip(market.agents, shares, strict=True)):
        yield f"{agent}'s units − 1", sum(hers.values(), nothing) - 1, "=="
        # The price of an optimum item is her own proposal.
        spent = sum((share * priced.proposed.offers[i][j] for j, share in hers.items()), nothing)
        # Erratum 1: a satiated agent may have money left.
        relation = "<=" if is_satiated(market, priced.cell, i) else "=="
        yield f"{agent}'s spending − 1", spent - 1, relation


def candidates_cost_more(priced: PricedCell) -> Iterator[Requirement]:
    """Lemma 3.5, for the agents with no special item, whose proposals do not enforce it.

    Errata 2 and 3 add these polynomials. Her better items must cost more than 1, and so must her
    two-item candidates: one that cost just 1 would have given her a special item.
    """
    market = priced.market
    for i, special in enumerate(priced.proposed.specials):
        if special is not None:
            continue
        agent, values, utility = market.agents[i], market.values[i], priced.cell.witness[i]
        for j, item in enumerate(market.items):
            if values[j] > utility:
                yield f"price of {item} − 1, for {agent} (erratum 2)", priced.price(j) - 1, ">"
        for candidate in candidate_bundles(values, utility):
            if len(candidate.items) == 2:
                j, k = candidate.items
                alpha = ratio(constant(values[j]), constant(values[k]), unknowns(i + 1)[i])
                cost = alpha * priced.price(j) + (1 - alpha) * priced.price(k)
                names = f"{market.items[j]} + {market.items[k]}"
                yield f"price of {agent}'s {names} − 1 (erratum 3)", cost - 1, ">"


def least_price_is_zero(priced: PricedCell, prices: Sequence[Number]) -> Iterator[Requirement]:
    """No price is negative, and one is 0. It is enough to look at each agent's cheapest item.

    Stretching all prices away from 1 changes no demand, so the paper's equilibria come in rays.
    This picks the end of each ray, as every method here does.
    """
    market = priced.market
    cheapest = sorted({min(items, key=prices.__getitem__) for items in priced.optimum})
    for j in cheapest:
        yield f"price of {market.items[j]}", priced.price(j), ">=" if len(cheapest) > 1 else "=="
    if len(cheapest) > 1:
        together = prod((priced.price(j) for j in cheapest), start=constant(1))
        yield "product of those prices", together, "=="


def _in_words(market: PaperMarket, structure: Structure) -> tuple[str, ...]:
    agents, items, lines = market.agents, market.items, []
    for stretch in structure.stretches:
        if len(stretch.common) > 1:
            first, last = items[stretch.common[stretch.first]], items[stretch.common[stretch.last]]
            lines.append(
                f"on side {stretch.side}, against {agents[stretch.later]}, "
                f"{agents[stretch.earlier]} has the stretch from {first} to {last}"
            )
    for item, holders in zip(items, structure.holders, strict=True):
        verb = "is shared by" if len(holders) > 1 else "goes to"
        lines.append(f"{item} {verb} {', '.join(agents[i] for i in holders)}")
    return tuple(lines)
