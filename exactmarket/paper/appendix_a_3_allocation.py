"""Section A.3: from equilibrium prices to an allocation, by the linear program over bundles.

The proof of Theorem 3.1 closes with the same program. The checker then certifies the result.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from exactmarket.algebra import lp
from exactmarket.algebra.numbers import Exact, Number, fast, public
from exactmarket.algebra.rationals import ONE
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate
from exactmarket.market.demand import Bundle
from exactmarket.paper.section_2_model import PaperMarket
from exactmarket.paper.section_3_bundles import optimum_bundles


def bundle_amounts(market: PaperMarket, prices: Sequence[Number]) -> list[dict[Bundle, Number]]:
    """Amounts x_ib ≥ 0 of each agent's optimum bundles, which sum to 1 and use up every item."""
    optimum = [optimum_bundles(values, prices) for values in market.values]
    unknowns = [(i, bundle) for i, hers in enumerate(optimum) for bundle in hers]
    units: list[dict[int, Exact]] = [{} for _ in market.agents]
    sold: list[dict[int, Exact]] = [{} for _ in market.items]
    for k, (i, bundle) in enumerate(unknowns):
        units[i][k] = ONE
        for j, share in bundle.shares.items():
            sold[j][k] = fast(share * market.counts[i])
    equations = [*((row, ONE) for row in units), *zip(sold, market.capacities, strict=True)]
    solution = nonnegative_solution(equations, len(unknowns))
    if solution is None:
        raise AssertionError("the cell's signs are an equilibrium's, yet no allocation exists")
    amounts: list[dict[Bundle, Number]] = [{} for _ in market.agents]
    for (i, bundle), amount in zip(unknowns, solution, strict=True):
        if amount:
            amounts[i][bundle] = public(amount)
    return amounts


def nonnegative_solution(
    equations: Sequence[tuple[Mapping[int, Exact], Exact]], size: int
) -> list[Exact] | None:
    """Some x ≥ 0 with Σ a[k]·x_k = c for each equation (a, c); None if there is none."""
    conditions: list[lp.Condition[int, Exact]] = [lp.Condition({k: ONE}) for k in range(size)]
    conditions += [lp.Condition(a, -fast(c), equal=True) for a, c in equations]
    found = lp.feasible(conditions)
    return None if isinstance(found, lp.Contradiction) else [found[k] for k in range(size)]


def item_shares(amounts: Mapping[Bundle, Number], items: int) -> list[Exact]:
    """An agent's share of each item, from her amounts of bundles."""
    shares: list[Exact] = [Fraction(0)] * items
    for bundle, amount in amounts.items():
        for j, part in bundle.shares.items():
            shares[j] += amount * part
    return shares


def certified(
    market: PaperMarket, prices: Sequence[Number], amounts: Sequence[Mapping[Bundle, Number]]
) -> Certificate:
    """The equilibrium in the given market's own terms, once the checker has accepted it."""
    holdings, slopes = [], []
    for i in market.agent_of_row:
        shares = market.as_given(item_shares(amounts[i], len(market.items)))
        holdings.append(dict(enumerate(shares)))
        first_bundle = next(iter(amounts[i]))
        slopes.append(_slope(market.values[i], prices, held=first_bundle.items[0]))
    return check_claim(assemble(market.given, market.as_given(prices), holdings, slopes))


def _slope(values: Sequence[Fraction], prices: Sequence[Number], held: int) -> Exact:
    """The λ of a certificate, given an item that she holds and that costs at most 1.

    Plot price against value. The line of slope λ through that item must have no item under it. So
    λ is the lowest price per unit of value at which she could do better. If she cannot do better,
    any positive slope serves that is steep enough to pass under the worse items.
    """

    def slope_to(j: int) -> Exact:
        return (prices[j] - prices[held]) / (values[j] - values[held])

    better = [slope_to(j) for j, value in enumerate(values) if value > values[held]]
    worse = [slope_to(j) for j, value in enumerate(values) if value < values[held]]
    return min(better) if better else max([ONE, *worse])
