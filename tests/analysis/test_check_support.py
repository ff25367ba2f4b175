"""What the tests of `check` and of the audits share."""

from fractions import Fraction
from pathlib import Path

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
