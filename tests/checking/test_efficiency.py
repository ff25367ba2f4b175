"""Each verdict's evidence is checked from its definition, which proves the verdict."""

from fractions import Fraction
from operator import mul
from random import Random

import pytest

from exactmarket import InputError, Market, solve, verify
from exactmarket.catalog.families import awkward_market
from exactmarket.checking.audits.efficiency import pareto
from tests.checking.test_check_support import SAMPLES, feasible_allocation, taken


def assert_proved(market, allocation, found):
    if found.efficient:
        assert min(found.weights) > 0
        for q, sold, seats in zip(
            found.item_prices, taken(market, allocation), market.capacities, strict=True
        ):
            assert q == 0 or (q > 0 and sold == seats)
        for weight, values, row in zip(found.weights, market.values, allocation, strict=True):
            net = [weight * v - q for v, q in zip(values, found.item_prices, strict=True)]
            best = max(x for x, seats in zip(net, market.capacities, strict=True) if seats)
            assert all(x == best for x, share in zip(net, row, strict=True) if share)
        return
    better = found.dominating
    assert all(x >= 0 for row in better for x in row)
    assert tuple(map(sum, better)) == market.demands
    assert all(s <= c for s, c in zip(taken(market, better), market.capacities, strict=True))
    rows = zip(market.values, better, allocation, strict=True)
    gains = tuple(sum(map(mul, v, new)) - sum(map(mul, v, old)) for v, new, old in rows)
    assert gains == found.gains
    assert min(gains) >= 0 and max(gains) > 0


def test_random_allocations_get_evidence_that_holds():
    verdicts = set()
    for seed in range(120):
        market = awkward_market(seed, 6, 5)
        allocation = feasible_allocation(market, Random(seed))
        found = pareto(market, allocation)
        assert_proved(market, allocation, found)
        verdicts.add(found.efficient)
    assert verdicts == {True, False}


@pytest.mark.parametrize("form", ["rational", "number-field", "isolated-root"])
def test_equilibria_of_every_form_are_efficient(form):
    certificate = verify(SAMPLES / f"{form}.json")
    found = pareto(certificate.market, certificate.allocation)
    assert found.efficient
    assert_proved(certificate.market, certificate.allocation, found)


def test_irrational_shares_can_be_dominated():
    certificate = solve("sqrt17")
    opposite = Market([[-v for v in row] for row in certificate.market.values])
    found = pareto(opposite, certificate.allocation)
    assert not found.efficient
    assert_proved(opposite, certificate.allocation, found)


@pytest.mark.parametrize("nudge", [-1, 0, 1])
def test_a_difference_that_floats_cannot_see_decides(nudge):
    market = Market([[2, 1, 0], [2, 1 + Fraction(nudge, 10**40), 0]], capacities=["1/2", 1, "1/2"])
    allocation = [[Fraction(1, 2), 0, Fraction(1, 2)], [0, 1, 0]]
    found = pareto(market, allocation)
    assert found.efficient == (nudge >= 0)
    assert_proved(market, allocation, found)


@pytest.mark.parametrize(
    ("allocation", "cause"),
    [([[2, -1], [0, 1]], "share"), ([[1, 1], [0, 1]], "demand"), ([[1, 0], [1, 0]], "capacity")],
)
def test_an_infeasible_allocation_is_refused(allocation, cause):
    with pytest.raises(InputError, match=cause):
        pareto(Market([[1, 0], [0, 1]]), allocation)
