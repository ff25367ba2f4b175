from operator import mul
from random import Random

import pytest
from flint import fmpq_poly

from exactmarket import Market, solve, verify
from exactmarket.algebra.field import NumberField
from exactmarket.catalog.families import awkward_market
from exactmarket.checking.audits.envy import envy
from tests.checking.test_check_support import SAMPLES, feasible_allocation


def gains(market, allocation, i):
    worth = [
        sum(map(mul, market.values[i], row)) * market.demands[i] / demand
        for row, demand in zip(allocation, market.demands, strict=True)
    ]
    return {name: x - worth[i] for name, x in zip(market.agents, worth, strict=True)}


def assert_greatest_grudges(market, allocation):
    found = envy(market, allocation)
    grudges = {grudge.agent: grudge for grudge in found.grudges}
    for i, agent in enumerate(market.agents):
        hers = gains(market, allocation, i)
        assert (agent in grudges) == (max(hers.values()) > 0)
        if grudge := grudges.get(agent):
            assert grudge.amount == hers[grudge.envied] == max(hers.values())
            values = [v for v, c in zip(market.values[i], market.capacities, strict=True) if c]
            spread = max(values) - min(values)
            assert grudge.relative * spread * market.demands[i] == grudge.amount
    assert found.free == (not grudges)
    order = [grudge.relative for grudge in found.grudges]
    assert order == sorted(order, reverse=True)
    return found.free


def test_envy_agrees_with_comparing_every_pair():
    markets = (awkward_market(seed, 6, 5) for seed in range(100))
    found = {assert_greatest_grudges(m, feasible_allocation(m, Random(1))) for m in markets}
    assert found == {True, False}


def test_irrational_envy_is_exact():
    certificate = solve("sqrt17")
    rotated = Market([*certificate.market.values[1:], certificate.market.values[0]])
    assert not assert_greatest_grudges(rotated, certificate.allocation)


@pytest.mark.parametrize("form", ["number-field", "isolated-root"])
def test_equilibria_with_equal_budgets_are_envy_free(form):
    certificate = verify(SAMPLES / f"{form}.json")
    assert envy(certificate.market, certificate.allocation).free


def test_the_same_polynomial_in_two_fields_is_two_bundles():
    more, less = (NumberField.all(fmpq_poly([-1, 0, n]))[-1].generator for n in (2, 3))
    market = Market([[1, 0], [1, 0]], capacities=[2, 2])
    (grudge,) = envy(market, [[more, 1 - more], [less, 1 - less]]).grudges
    assert (grudge.agent, grudge.envied, grudge.amount) == ("A2", "A1", more - less)
