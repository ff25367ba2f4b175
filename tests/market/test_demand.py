from fractions import Fraction
from random import Random

from exactmarket.catalog.families import awkward_market
from exactmarket.market.demand import optimum_bundles, pattern
from tests import oracles


def test_demand_agrees_with_trying_every_bundle():
    for seed in range(1500):
        market, rng = awkward_market(seed, 3, 7), Random(seed)
        prices = [Fraction(rng.randint(0, 6), 2) for _ in market.items]
        assert pattern(market, prices) == oracles.pattern(market, prices), seed
        available = [j for j, seats in enumerate(market.capacities) if seats]
        budget = market.budgets[0] / market.demands[0]
        ours = optimum_bundles(market.values[0], prices, budget, available)
        assert [bundle.shares for bundle in ours] == oracles.best_bundles(market, 0, prices)
