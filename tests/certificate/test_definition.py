"""The checker accepts a rational point, with some witness, exactly when it is an equilibrium."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import product
from random import Random

from exactmarket import Certificate, Rejected, Witness, solve
from exactmarket.catalog.families import awkward_market
from exactmarket.certificate.checker import check_claim
from tests.certificate.forge import put
from tests.oracles import is_equilibrium


def possible_witnesses(market, i, prices, row):
    """Every slope between two items, and two extremes: if any λ works, one of these does."""
    available = [j for j, seats in enumerate(market.capacities) if seats]
    w = {j: max(market.values[i][k] for k in available) - market.values[i][j] for j in available}
    pairs = product(available, repeat=2)
    slopes = {(prices[j] - prices[k]) / (w[k] - w[j]) for j, k in pairs if w[j] < w[k]}
    for lam in sorted(slopes | {Fraction(1, 10**6), Fraction(10**6)}):
        yield Witness(lam, min(prices[j] + lam * w[j] for j in available))


def accepted_with_some_witness(market, prices, allocation):
    worth = [
        sum(map(Fraction.__mul__, v, x)) for v, x in zip(market.values, allocation, strict=True)
    ]
    options = [list(possible_witnesses(market, i, prices, x)) for i, x in enumerate(allocation)]
    while all(options):
        try:
            check_claim(Certificate(market, prices, allocation, worth, [its[0] for its in options]))
        except Rejected as failure:
            if failure.agent is None:
                return False
            options[market.agents.index(failure.agent)].pop(0)
        else:
            return True
    return False


def disturbed(rng, market, prices, allocation):
    """A small change, of a kind that often keeps the allocation feasible."""
    i, h = (rng.randrange(len(market.agents)) for _ in range(2))
    j, k = (rng.randrange(len(market.items)) for _ in range(2))
    step = Fraction(rng.choice([-1, 1]), rng.choice([1, 2, 10]))
    kind = rng.randrange(6)
    if kind == 0:
        prices = put(prices, j, prices[j] + step)
    elif kind == 1:
        prices = tuple(1 + (1 + step) * (p - 1) for p in prices)
    elif kind == 2:
        values = put(market.values, i, put(market.values[i], j, market.values[i][j] + step))
        market = replace(market, values=values)
    elif kind == 3:
        market = replace(market, budgets=put(market.budgets, i, market.budgets[i] + step / 2))
    else:
        rows = [list(row) for row in allocation]
        amount = min(rows[i][j], rows[h][k]) * abs(step) if kind == 4 else step
        for agent, signed in ((i, amount), (h, -amount))[: 2 if kind == 4 else 1]:
            rows[agent][j] -= signed / market.counts[agent]
            rows[agent][k] += signed / market.counts[agent]
        allocation = rows
    return market, prices, allocation


def test_the_checker_agrees_with_the_plain_definition():
    verdicts = Counter()
    for seed in range(80):
        found, rng = solve(awkward_market(seed, 4, 4)), Random(seed)
        if found.form != "rational":
            continue
        for _ in range(20):
            point = disturbed(rng, found.market, found.prices, found.allocation)
            truth = is_equilibrium(*point)
            assert accepted_with_some_witness(*point) == truth, (seed, point)
            verdicts[truth] += 1
    assert min(verdicts[True], verdicts[False]) > 300
