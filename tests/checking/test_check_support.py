"""What the tests of `check` and of the audits share."""

from fractions import Fraction
from functools import cache
from itertools import product
from operator import mul
from pathlib import Path
from random import Random

from exactmarket import Market
from tests import oracles

SAMPLES = Path(__file__).parents[1] / "samples" / "format-1"


def taken(market, allocation):
    rows = list(zip(market.counts, allocation, strict=True))
    return [sum(count * row[j] for count, row in rows) for j in range(len(market.items))]


def feasible_allocation(market, rng):
    """Agents take turns, each filling up on items in a random order or in her own."""
    left, rows = list(market.capacities), []
    selfish = rng.random() < 0.5
    for values, count, demand in zip(market.values, market.counts, market.demands, strict=True):
        row = [Fraction(0)] * len(left)
        order = rng.sample(range(len(left)), len(left))
        for j in sorted(order, key=lambda j: -values[j] * selfish):
            row[j] = min(demand - sum(row), left[j] / count)
            left[j] -= count * row[j]
        rows.append(row)
    return rows


def is_weak_equilibrium(market, prices, allocation):
    """The definition without the cheapest-bundle rule."""
    can_buy = all(oracles.best_bundles(market, i, prices) for i in range(len(market.agents)))
    return can_buy and oracles.largest_violation(market, prices, allocation) == 0


@cache
def grid_equilibria(seed):
    """A tiny market full of ties, and its weak equilibria with one allocation and grid prices.

    They are found from the definition, so they come at every price scale that the grid has.
    """
    rng = Random(seed)
    n, m = rng.choice([(2, 2), (2, 3), (3, 3)])
    counts, demands = rng.choices([1, 1, 2], k=n), rng.choices([1, 1, 1, 2], k=n)
    allocation = []
    for demand in demands:
        halves = rng.choices(range(m), k=2)
        allocation.append([Fraction(demand * halves.count(j), 2) for j in range(m)])
    market = Market(
        [rng.choices(range(3), k=m) for _ in range(n)],
        counts=counts,
        demands=demands,
        budgets=[demand * rng.choice([1, 1, 1, 2]) for demand in demands],
    )
    seats = [units + (rng.random() < 0.2) for units in taken(market, allocation)]
    market = Market.from_dict(market.to_dict() | {"capacities": seats})
    grid = [Fraction(k, 2) for k in (0, 1, 2, 3, 4)]
    affordable = (
        p
        for p in product(grid, repeat=m)
        if all(sum(map(mul, p, x)) <= b for x, b in zip(allocation, market.budgets, strict=True))
    )
    return market, allocation, [p for p in affordable if is_weak_equilibrium(market, p, allocation)]


def forms(prices, allocation):
    return (prices, allocation), (prices, None), (None, allocation)


def shaken(prices, allocation, size, rng):
    """Moved by at most `size` in each number, and mostly by just that."""

    def shake(row):
        return tuple(x + size * rng.choice([-1, 1, -1, 1, 0, Fraction(1, 3)]) for x in row)

    return shake(prices), tuple(map(shake, allocation))


def rounded(certificate, digits):
    def places(row):
        return tuple(round(oracles.to_places(x, digits), digits) for x in row)

    return places(certificate.prices), tuple(map(places, certificate.allocation))
