"""The plain definition of an equilibrium. It uses no witness, and no code of the package."""

from fractions import Fraction
from itertools import product


def corner_bundles(prices, budget, available):
    """The corners of the affordable set: single items, and pairs that cost exactly the budget."""
    yield from ({j: 1} for j in available if prices[j] <= budget)
    for j, k in product(available, repeat=2):
        if prices[j] < budget < prices[k]:
            part = (budget - prices[j]) / (prices[k] - prices[j])
            yield {j: 1 - part, k: part}


def merit(bundle, values, prices):
    """Greater is better: first by value, then by cheapness."""
    value = sum(values[j] * x for j, x in bundle.items())
    return value, -sum(prices[j] * x for j, x in bundle.items())


def best_bundles(market, i, prices):
    available = [j for j, seats in enumerate(market.capacities) if seats]
    corners = list(corner_bundles(prices, market.budgets[i] / market.demands[i], available))
    merits = [merit(bundle, market.values[i], prices) for bundle in corners]
    top = max(merits, default=None)
    return [bundle for bundle, its in zip(corners, merits, strict=True) if its == top]


def pattern(market, prices):
    """Each agent's items that are in one of her best, cheapest bundles."""
    return tuple(
        tuple(sorted({j for bundle in best_bundles(market, i, prices) for j in bundle}))
        for i in range(len(market.agents))
    )


def is_equilibrium(market, prices, allocation):
    if any(p < 0 for p in prices) or any(x < 0 for row in allocation for x in row):
        return False
    for j, seats in enumerate(market.capacities):
        sold = sum(count * row[j] for count, row in zip(market.counts, allocation, strict=True))
        if sold > seats or (sold < seats and prices[j] != 0):
            return False
    for i, row in enumerate(allocation):
        if sum(row) != market.demands[i]:
            return False
        hers = merit(
            {j: x / market.demands[i] for j, x in enumerate(row)}, market.values[i], prices
        )
        best = best_bundles(market, i, prices)
        if not best or hers != merit(best[0], market.values[i], prices):
            return False
    return True


def largest_violation(market, prices, allocation):
    """How far rational numbers are from an equilibrium, ignoring the cheapest-bundle rule."""
    errors = [-p for p in prices] + [-x for row in allocation for x in row]
    for j, seats in enumerate(market.capacities):
        sold = sum(count * row[j] for count, row in zip(market.counts, allocation, strict=True))
        errors += [sold - seats, (seats - sold) * prices[j]]
    for i, row in enumerate(allocation):
        value, saved = merit(dict(enumerate(row)), market.values[i], prices)
        top, _ = merit(best_bundles(market, i, prices)[0], market.values[i], prices)
        demand = market.demands[i]
        errors += [abs(sum(row) - demand), -saved - market.budgets[i], top * demand - value]
    return max(errors)


def to_places(x, digits):
    return x if isinstance(x, Fraction) else Fraction(x.decimal(digits))
