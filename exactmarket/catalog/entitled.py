"""Seeded markets with priorities or with endowments, for benchmarks and tests."""

from dataclasses import replace
from fractions import Fraction
from math import ceil
from random import Random

from exactmarket.catalog.families import FAMILIES, awkward_market
from exactmarket.market.entries import BARRED
from exactmarket.market.limits import Limit
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.rows import sparse

SLACKS = ("1", "1/2", "1/2", "1/10", "1/10", "1/100", "1/100", "1/1000")


def priority_market(seed: int, most_agents: int = 30, most_items: int = 8) -> Market:
    """A market with heavy ties, and from one class to a class for each agent.

    >>> priority_market(0).has_entitlements
    True
    """
    rng = Random(f"priorities/{seed}")
    market = _tied_market(rng, most_agents, most_items)
    n, m = len(market.agents), len(market.items)
    if rng.random() < 0.1:
        columns = [rng.sample(range(n), n) for _ in range(m)]
    else:
        classes = rng.choice([1, 2, 2, 2, 3, 3, 4, 4, 6])
        weights = [rng.choice([1, 3]) ** k for k in range(classes)]
        columns = [rng.choices(range(classes), weights, k=n) for _ in range(m)]
    if rng.random() < 0.1:  # every item ranks the agents alike
        columns = [columns[0]] * m
    return replace(market, priorities=tuple(map(sparse, zip(*columns, strict=True))))


def endowed_market(seed: int, most_agents: int = 30, most_items: int = 8) -> Market:
    """A market with heavy ties, whose agents own whole seats, equal shares, or perhaps nothing.

    >>> endowed_market(0).has_entitlements
    True
    """
    rng = Random(f"endowments/{seed}")
    market = _tied_market(rng, most_agents, most_items)
    left = list(market.capacities)
    in_equal_shares, newcomers = rng.random() < 0.15, rng.choice([0, 0, 0.3])
    rows = []
    for count, demand in zip(market.counts, market.demands, strict=True):
        row, due = [Fraction(0)] * len(left), 0 if rng.random() < newcomers else demand
        if in_equal_shares:
            row = [due * seats / sum(market.capacities) for seats in market.capacities]
        else:
            for j in rng.sample(range(len(left)), len(left)):
                row[j] = min(Fraction(due), left[j] / count)
                left[j], due = left[j] - count * row[j], due - row[j]
        rows.append(row)
    market = replace(
        market, endowments=tuple(map(sparse, rows)), slack=Fraction(rng.choice(SLACKS))
    )
    if OUTSIDE_OPTION not in market.items or rng.random() < 0.6:
        return market
    # A shared maximum, which the endowments keep.
    some = rng.sample(range(len(left) - 1), rng.randint(1, len(left) - 1))
    in_use = sum(n * row[j] for n, row in zip(market.counts, rows, strict=True) for j in some)
    shared = Limit(tuple(market.items[j] for j in some), max=Fraction(max(ceil(in_use), 1)))
    return replace(market, limits=(*market.limits, shared))


def _tied_market(rng: Random, most_agents: int, most_items: int) -> Market:
    """Half have unit demands and whole seats, and the rest use the whole model, or rules."""
    kind = rng.random()
    if kind < 0.25:
        return awkward_market(rng.randrange(10**9), most_agents, most_items)
    n, m = rng.randint(2, most_agents), rng.randint(2, most_items)
    values = FAMILIES[rng.choice(["likert", "borda"])](rng, n, m)
    if rng.random() < 0.3:
        values = [[rng.randint(0, 2) for _ in range(m)] for _ in range(n)]
    seats = [1] * m
    for _ in range(n + rng.choice([0, 0, 1, 3]) - m):
        seats[rng.randrange(m)] += 1
    market = Market(values, capacities=seats)
    return market if kind < 0.75 else _with_rules(rng, market)


def _with_rules(rng: Random, market: Market) -> Market:
    """Bars and an outside option; sometimes also several units, `once` and an own limit."""
    barring = rng.choice([0.2, 0.5])
    values = [[BARRED if rng.random() < barring else v for v in row] for row in market.values]
    market = replace(market, values=tuple(values))
    if rng.random() < 0.5:
        some = tuple(rng.sample(market.items, rng.randint(1, len(market.items))))
        market = replace(
            market,
            demands=tuple(Fraction(rng.randint(1, 3)) for _ in market.agents),
            once=rng.random() < 0.7,
            limits=(Limit(some, max=Fraction(1), each=True),) * rng.randint(0, 1),
        )
    return market.with_outside_option()
