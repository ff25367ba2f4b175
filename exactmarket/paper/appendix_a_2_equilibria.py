"""Section A.2: the polynomials that decide whether a cell holds an equilibrium, and Theorem A.1.

Layer 3 adds a variable x_b for the amount of each bundle b that all the agents hold together. The
prices are in equilibrium when some amounts sell every item, and can be handed out so that everyone
gets a unit of her optimum bundles. Hall's conditions say when they can.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations

from exactmarket.algebra.cells import variables
from exactmarket.algebra.cells.quotients import constant, unknowns
from exactmarket.algebra.polynomial import Poly
from exactmarket.paper import appendix_a_1_bundles as section_a_1
from exactmarket.paper.appendix_a_1_bundles import BundleItems, bundle_name, bundle_shares
from exactmarket.paper.layers import LastLayer, Layer, LayerCell, Polynomial, PriceFormula
from exactmarket.paper.section_2_model import PaperMarket
from exactmarket.runtime.deadline import tick


def fixed_goods_layers(market: PaperMarket) -> Iterator[Layer]:
    """The proof of Theorem A.1: every layer of the algorithm, each before those over its cells."""
    first = section_a_1.price_layer(market)
    yield first
    for prices in first.cells:
        second = section_a_1.comparison_layer(market, prices)
        yield second
        for cell in second.cells:
            yield amounts_layer(market, cell, section_a_1.best_bundles(market, second, cell))


def amounts_layer(
    market: PaperMarket, cell: LayerCell, optimum: Sequence[Sequence[BundleItems]]
) -> LastLayer:
    """Lemma A.5: layer 3, whose signs say whether a point is an equilibrium."""
    m = len(market.items)
    # Erratum 1: a satiated agent's favourite is a bundle too, though it may cost less than 1.
    wanted = [b for hers in optimum for b in hers]
    bundles = list(dict.fromkeys([*section_a_1.valid_bundles(cell), *wanted]))
    variable_of = {b: m + k for k, b in enumerate(bundles)}
    structure = []
    for agent, hers in zip(market.agents, optimum, strict=True):
        structure.append(f"{agent} wants {' or '.join(bundle_name(market, b) for b in hers)}")
    return LastLayer(
        number=3,
        title="amounts of bundles and the conditions of equilibrium (Lemmas A.3 to A.5)",
        over=cell,
        structure=tuple(structure),
        variables=(*cell.layer.variables, *(f"x({bundle_name(market, b)})" for b in bundles)),
        polynomials=(
            *hall_polynomials(market, optimum, variable_of),
            *clearing_polynomials(market, cell, variable_of),
        ),
        market=market,
        optimum_items=tuple(tuple(sorted({j for b in hers for j in b})) for hers in optimum),
        price_formulas=tuple(
            PriceFormula(j, p, Poly.constant(1)) for j, p in enumerate(variables(m))
        ),
    )


def hall_polynomials(
    market: PaperMarket,
    optimum: Sequence[Sequence[BundleItems]],
    variable_of: Mapping[BundleItems, int],
) -> Iterator[Polynomial]:
    """Lemma A.4, which is condition a of Lemma A.3 for sets of bundles instead of agents.

    For each set T of bundles, A(T) are the agents whose optimum bundles all lie in T. There must
    be enough of T for them. With one bundle in T, this also keeps its amount from being negative.
    """
    wanting: dict[frozenset[BundleItems], Fraction] = {}
    for hers, count in zip(optimum, market.counts, strict=True):
        wanting[frozenset(hers)] = wanting.get(frozenset(hers), 0) + count
    for size in range(1, len(variable_of) + 1):
        for chosen in combinations(variable_of, size):
            tick()
            confined = sum(count for hers, count in wanting.items() if hers.issubset(chosen))
            amount = Poly.sum(Poly.variable(variable_of[b]) for b in chosen)
            names = "; ".join(bundle_name(market, b) for b in chosen)
            yield Polynomial(f"amount of T − |A(T)|, for T = {{{names}}}", amount - confined, ">=")


def clearing_polynomials(
    market: PaperMarket, cell: LayerCell, variable_of: Mapping[BundleItems, int]
) -> Iterator[Polynomial]:
    """Condition b of Lemma A.3: the bundles use up every item."""
    unknown = unknowns(len(market.items) + len(variable_of))
    sold = [constant(0)] * len(market.items)
    for b, variable in variable_of.items():
        for j, share in bundle_shares(market, b).items():
            sold[j] += share * unknown[variable]
    excess = [amount - capacity for amount, capacity in zip(sold, market.capacities, strict=True)]
    for item, its_excess in zip(market.items, excess, strict=True):
        yield Polynomial(f"{item} sold − its capacity", its_excess.cleared(cell.witness), "==")
    # Their sum says nothing new. But it is linear, so the engine can make much of it.
    in_all = sum(excess, constant(0)).cleared(cell.witness)
    yield Polynomial("all that is sold − all capacities", in_all, "==")
