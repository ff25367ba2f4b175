"""The objects of Section 3 of the paper, for one unit of demand.

Numbers are rationals or lie in one number field. The paper's budget is 1; here it is a parameter.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Exact, Number, public, total
from exactmarket.algebra.rationals import ONE
from exactmarket.market.demand import Bundle, bundle, pattern
from exactmarket.market.model import Market


def bundling(
    shares: Sequence[Exact], prices: Sequence[Exact], budget: Exact = ONE
) -> dict[Bundle, Number]:
    """Lemma 3.2: her shares as amounts of bundles that each cost her budget.

    The lemma assumes that she spends it all. If she spends less, the cheap items that are left
    over stand alone.

    >>> from fractions import Fraction as F
    >>> bundling([F(1, 3), F(1, 2), F(1, 6)], [0, 1, 3])
    {Bundle(items=(0, 2), ratio=Fraction(2, 3)): Fraction(1, 2), \
Bundle(items=(1,), ratio=Fraction(1, 1)): Fraction(1, 2)}
    """
    left = {j: share for j, share in enumerate(shares) if share}
    amounts = {}
    for dear in [j for j in left if prices[j] > budget]:
        while left[dear]:
            cheap = next((j for j in left if left[j] and prices[j] < budget), None)
            if cheap is None:
                raise ValueError("the shares cost more than the budget")
            pair = bundle((cheap, dear), prices, budget)
            amounts[pair] = public(min(left[j] / part for j, part in pair.shares.items()))
            for j, part in pair.shares.items():
                left[j] -= amounts[pair] * part
    return amounts | {bundle((j,), prices, budget): public(x) for j, x in left.items() if x}


def candidate_bundles(values: Sequence[Exact], utility: Exact) -> tuple[Bundle, ...]:
    """Section 3.1: the single items and the pairs, worse item first, that are worth `utility`."""
    above = [k for k, value in enumerate(values) if value > utility]
    singles = [(j,) for j, value in enumerate(values) if value == utility]
    pairs = [(j, k) for j, value in enumerate(values) if value < utility for k in above]
    return tuple(bundle(items, values, utility) for items in (*singles, *pairs))


def special_item(values: Sequence[Exact], optimum: Sequence[int]) -> int:
    """Her best optimum item, which is in a two-item optimum bundle if she has one."""
    return max(optimum, key=values.__getitem__)


def proposal(t: Exact, lam: Exact, regret: Exact) -> Exact:
    """The price at which an item would join her optimum bundles: Lemma 3.6, in linear form."""
    return t - lam * regret


def proposed_prices(
    values: Sequence[Exact], utility: Exact, special: int, price: Exact, budget: Exact = ONE
) -> tuple[Number | None, ...]:
    """Lemma 3.6: the prices at which all her candidate bundles would cost her budget.

    `special` is an item of a two-item optimum bundle, and `price` its price. If she has no such
    bundle it is any optimum item, and she proposes its price for the items worth the same.
    """
    if values[special] == utility:
        return tuple(public(price) if value == utility else None for value in values)
    lam = (price - budget) * ONE / (values[special] - utility)
    return tuple(public(proposal(budget, lam, utility - value)) for value in values)


def propagate_prices(
    values: Sequence[Sequence[Exact]],
    utilities: Sequence[Exact],
    specials: Sequence[tuple[int, Exact]],
    budgets: Sequence[Exact] | None = None,
) -> tuple[Number, ...]:
    """Lemma 3.6: every price, from each agent's utility and one (special item, price) pair.

    The highest proposal wins. An item that nobody holds costs 0.
    """
    agents = zip(values, utilities, specials, budgets or [ONE] * len(values), strict=True)
    offers = [proposed_prices(row, u, *special, budget) for row, u, special, budget in agents]
    columns = zip(*offers, strict=True)
    return tuple(public(max([0, *(p for p in column if p is not None)])) for column in columns)


@dataclass(frozen=True)
class Conditions:
    """The four conditions of Lemma 3.9. It is true when they all hold."""

    items_sold: bool  # or have seats left at price 0
    units_received: bool
    budgets_spent: bool  # or not exceeded, by an agent who holds favourites only
    only_optimum_items: bool

    def __bool__(self) -> bool:
        return all(vars(self).values())


def equilibrium_conditions(
    market: Market, prices: Sequence[Exact], allocation: Sequence[Sequence[Exact]]
) -> Conditions:
    """Lemma 3.9, widened to the whole model: it holds exactly for equilibria."""
    sold, spent, optimal = [], [], []
    for j, (price, seats) in enumerate(zip(prices, market.capacities, strict=True)):
        taken = total(row[j] * count for row, count in zip(allocation, market.counts, strict=True))
        sold.append(price >= 0 and (taken == seats or (taken < seats and price == 0)))
    for i, optimum in enumerate(pattern(market, prices)):
        values, held = market.values[i], {j: x for j, x in enumerate(allocation[i]) if x}
        best = max(
            (v for v, seats in zip(values, market.capacities, strict=True) if seats), default=0
        )
        saved = market.budgets[i] - total(prices[j] * x for j, x in held.items())
        spent.append(saved == 0 or (saved > 0 and all(values[j] == best for j in held)))
        optimal.append(set(held) <= set(optimum))
    rows = zip(allocation, market.demands, strict=True)
    units = all(min(row) >= 0 and total(row) == demand for row, demand in rows)
    return Conditions(all(sold), units, all(spent), all(optimal))
