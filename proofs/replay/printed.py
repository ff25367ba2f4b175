"""The paper's definitions as printed, in exact arithmetic. Budgets and demands are 1.

They do not use the product's demand or its witnesses, so a replay compares two things.
"""

from fractions import Fraction
from itertools import chain, combinations, product

from exactmarket.algebra import lp
from exactmarket.algebra.cells import find_point, variables
from exactmarket.algebra.numbers import fast, public


def dot(numbers, shares):
    return sum(number * share for number, share in zip(numbers, shares, strict=True))


def columns(allocation):
    return [sum(column) for column in zip(*allocation, strict=True)]


def subsets(members):
    members = list(members)
    return chain.from_iterable(combinations(members, k) for k in range(len(members) + 1))


def _rows(limits):
    """The conditions x ≥ 0, and a·x ≤ c for each limit (a, c)."""
    conditions = [lp.Condition({j: 1}) for j in range(len(limits[0][0]))]
    for a, c in limits:
        conditions.append(lp.Condition({j: -fast(x) for j, x in enumerate(a)}, fast(c)))
    return conditions


def maximum(objective, limits):
    """The greatest objective·x over x ≥ 0 with a·x ≤ c for each limit (a, c)."""
    point = lp.maximise(dict(enumerate(map(fast, objective))), _rows(limits))
    return dot(objective, [public(point[j]) for j in range(len(objective))])


def matching_utility(values, prices):
    """Section 2: the most that exactly one unit can give her."""
    ones = [1] * len(values)
    return maximum(values, [(prices, 1), (ones, 1), ([-1] * len(values), -1)])


def relaxed_utility(values, prices):
    """Appendices B and C: the most that at most one unit can give her."""
    return maximum(values, [(prices, 1), ([1] * len(values), 1)])


def concave_utility(values, prices):
    """Section 2: the most that the concave utility, with ε = 1, can give her.

    The last variable is that utility. Taking nothing is worth 0, so it is not negative.
    """
    star = max(values) + 1
    pieces = [([*(-v for v in values), 1], 0), ([*(star - v for v in values), 1], star)]
    return maximum([0] * len(values) + [1], [([*prices, 0], 1), *pieces])


def optimal(market, prices, allocation, utility=matching_utility):
    """Whether every agent can afford her shares and nothing better."""
    return all(
        min(x) >= 0 and sum(x) <= 1 and dot(prices, x) <= 1 and dot(v, x) == utility(v, prices)
        for v, x in zip(market.values, allocation, strict=True)
    )


def is_feasible(market, allocation):
    units = all(min(row) >= 0 and sum(row) == 1 for row in allocation)
    return units and columns(allocation) == list(market.capacities)


def is_equilibrium(market, prices, allocation):
    """Section 2, where the capacities sum to the number of agents."""
    return (
        min(prices) >= 0 and is_feasible(market, allocation) and optimal(market, prices, allocation)
    )


def is_game_equilibrium(market, prices, allocation):
    """Appendix C: the agents and the market maker all respond best."""
    limit = (market.capacities, len(market.agents))
    excess = [sold - seats for sold, seats in zip(columns(allocation), limit[0], strict=True)]
    allowed = min(prices) >= 0 and dot(limit[0], prices) <= limit[1]
    maker = allowed and dot(excess, prices) == maximum(excess, [limit])
    return maker and optimal(market, prices, allocation, relaxed_utility)


def equilibrium_limits(market, prices):
    """What makes shares, listed row after row, an equilibrium at these prices."""
    n, m = len(market.agents), len(prices)
    limits = [([int(h == j) for h in range(m)] * n, c) for j, c in enumerate(market.capacities)]
    for i, values in enumerate(market.values):
        best = matching_utility(values, prices)
        for a, c in ((prices, 1), ([1] * m, 1), ([-1] * m, -1), ([-v for v in values], -best)):
            limits.append(([0] * (i * m) + list(a) + [0] * ((n - 1 - i) * m), c))
    return limits


def are_equilibrium_prices(market, prices):
    found = lp.feasible(_rows(equilibrium_limits(market, prices)))
    return not isinstance(found, lp.Contradiction)


def share_ranges(market, prices):
    """The least and greatest of each share, row after row, over the equilibria at these prices."""
    limits, size = equilibrium_limits(market, prices), len(market.agents) * len(prices)
    units = [[int(h == k) for h in range(size)] for k in range(size)]
    return [(-maximum([-x for x in unit], limits), maximum(unit, limits)) for unit in units]


def mixes(numbers, level):
    """Each item at this level and each pair around it, with the shares that average to it.

    For prices and 1 these are the bundles of Lemma 3.2; for values and a utility, the candidates.
    """
    items = range(len(numbers))
    found = {(j,): [int(h == j) for h in items] for j in items if numbers[j] == level}
    for j, k in product(items, repeat=2):
        if numbers[j] < level < numbers[k]:
            ratio = (level - numbers[k]) * Fraction(1) / (numbers[j] - numbers[k])
            found[j, k] = [{j: ratio, k: 1 - ratio}.get(h, 0) for h in items]
    return found


def optimum_bundles(values, prices):
    """The set B_i: the most valuable of the bundles that cost exactly 1."""
    worth = {bundle: dot(values, shares) for bundle, shares in mixes(prices, 1).items()}
    return {bundle for bundle in worth if worth[bundle] == max(worth.values())}


def proposals(values, utility, special, price):
    """Lemma 3.6, in two rounds, from a special item that costs less than 1 or from None."""
    candidates = mixes(values, utility)
    offers = {bundle[0]: 1 for bundle in candidates if len(bundle) == 1}
    pairs = [(*bundle, shares) for bundle, shares in candidates.items() if len(bundle) == 2]
    offers |= {k: (1 - x[j] * price) / x[k] for j, k, x in pairs if j == special}
    return offers | {j: (1 - x[k] * offers[k]) / x[j] for j, k, x in pairs if k in offers}


def highest(offers, items):
    return [max(offer[j] for offer in offers if j in offer) for j in range(items)]


def meets_lemma_3_9(market, prices, allocation):
    return is_feasible(market, allocation) and all(
        dot(prices, x) == 1 and held(x) <= set(chain(*optimum_bundles(values, prices)))
        for values, x in zip(market.values, allocation, strict=True)
    )


def meets_lemma_a_3(market, prices):
    """Whether some amounts of the bundles meet its conditions a and b."""
    if not (bundles := mixes(prices, 1)):
        return False
    amount = dict(zip(bundles, variables(len(bundles)), strict=True))
    conditions = [(x, ">=") for x in amount.values()]
    for group in filter(None, subsets(optimum_bundles(v, prices) for v in market.values)):
        conditions.append((sum(amount[b] for b in set().union(*group)) - len(group), ">="))
    for j, seats in enumerate(market.capacities):
        conditions.append((sum(amount[b] * bundles[b][j] for b in bundles) - seats, "=="))
    return find_point(conditions) is not None


def held(shares):
    return {j for j, share in enumerate(shares) if share}
