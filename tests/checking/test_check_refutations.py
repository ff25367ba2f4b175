"""Nothing within the tolerance of an equilibrium is refuted, and all evidence holds."""

from collections import Counter
from fractions import Fraction
from operator import mul
from random import Random

import pytest

from exactmarket import Market, solve
from exactmarket.api.check import check
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.refutations.joint import joint_refutation
from exactmarket.checking.refutations.local import local_refutation
from tests import oracles
from tests.checking.test_check_support import (
    feasible_allocation,
    forms,
    grid_equilibria,
    rounded,
    shaken,
)

TOLERANCES = [Fraction(text) for text in ("0", "1e-9", "1e-6", "1e-3", "0.04", "0.3", "2")]
HALF = Fraction(1, 2)


def refutation(market, candidate, tolerance, cheapest):
    """Asked directly, since `check` stops at the first equilibrium that it finds."""
    box = Box.around(market, Candidate(*candidate), tolerance, cheapest)
    return local_refutation(box) or joint_refutation(box)


def assert_never_refuted(market, prices, allocation, rng, cheapest=True, error=0):
    size = rng.choice(TOLERANCES)
    for candidate in forms(*shaken(prices, allocation, size, rng)):
        assert refutation(market, candidate, size + error, cheapest) is None, (candidate, size)


def rescaled(market, prices, factor):
    """b + k(p − b), where that is valid: with equal budgets per unit and no spare seats."""
    budgets = {b / d for b, d in zip(market.budgets, market.demands, strict=True)}
    if len(budgets) > 1 or sum(market.capacities) > market.total_demand:
        return prices
    return [b + factor * (p - b) for b in budgets for p in prices]


def test_nothing_near_a_solved_equilibrium_is_refuted_at_any_scale():
    markets = [awkward_market(seed, 5, 5) for seed in range(40)]
    markets += [random_market(family, 6, 6) for family in FAMILIES]
    rng = Random(0)
    for market in markets:
        certificate = solve(market)
        prices, allocation, error = certificate.prices, certificate.allocation, 0
        if certificate.form != "rational":
            (prices, allocation), error = rounded(certificate, 30), Fraction(1, 10**30)
        for factor in (1, Fraction(2, 3), Fraction(1, 10**7)):
            scaled = rescaled(market, prices, factor)
            assert_never_refuted(market, scaled, allocation, rng, rng.random() < 0.7, error)


def test_nothing_near_an_equilibrium_by_the_definition_is_refuted():
    rng, kinds = Random(0), Counter()
    for seed in range(100):
        market, allocation, found = grid_equilibria(seed)
        for prices in rng.sample(found, min(4, len(found))):
            full = oracles.is_equilibrium(market, prices, allocation)
            assert_never_refuted(market, prices, allocation, rng, full)
            kinds[full] += 1
    assert min(kinds[True], kinds[False]) > 20


def assert_evidence_holds(market, prices, allocation, found):
    """At one point of the box."""
    if found.inequalities:
        total = Counter()
        for row in found.inequalities:
            assert row.weight > 0 or row.equal
            total.update({v: row.weight * c for v, c in {**row.terms, "1": row.constant}.items()})
        assert total["1"] < 0 and max(total.values()) <= 0
    if change := found.bundle or found.trade:
        i, listed = market.agents.index(found.agent), [change.get(j, 0) for j in market.items]
        cost, worth = (sum(map(mul, listed, by)) for by in (prices, market.values[i]))
        if found.bundle:
            assert min(listed) >= 0 and sum(listed) == market.demands[i]
            assert cost <= market.budgets[i]
            assert worth > sum(map(mul, allocation[i], market.values[i]))
        else:
            assert sum(listed) == 0 and cost < 0 <= worth
            assert all(x + more >= 0 for x, more in zip(allocation[i], listed, strict=True))


def test_the_evidence_against_random_candidates_holds():
    seen = set()
    for seed in range(150):
        rng, market = Random(seed), awkward_market(seed, 4, 4)
        allocation = feasible_allocation(market, rng)
        prices = [rng.choice([0, 0, HALF, 1, 2]) for _ in market.items]
        size = rng.choice(TOLERANCES[:5])
        for candidate in forms(*shaken(prices, allocation, size, rng)):
            if found := refutation(market, candidate, size, True):
                assert not oracles.is_equilibrium(market, prices, allocation)
                assert_evidence_holds(market, prices, allocation, found)
                seen.add(found.condition)
    assert seen >= {"clearing", "budget", "best", "cheapest", "envy", "no-allocation", "no-prices"}


RIVALS = Market([[1, 0], [1, 0]])
SPARE = Market([[1, 0]], capacities=[1, 1])


@pytest.mark.parametrize(
    ("condition", "market", "prices", "allocation", "reach"),
    [
        ("price", RIVALS, [2, "-0.1"], None, "0.1"),
        ("share", SPARE, None, [[1, "-0.1"]], "0.1"),
        ("demand", SPARE, None, [["1.1", 0]], "0.1"),
        ("capacity", RIVALS, None, [["0.6", "0.4"]] * 2, "0.1"),
        ("clearing", SPARE, [1, "0.1"], [[1, 0]], "0.1"),
        ("budget", Market([[1]]), ["1.1"], [[1]], "0.1"),
        ("best", SPARE, [0, 0], [["0.9", "0.1"]], "0.1"),
        ("cheapest", Market([[1, 1]], capacities=[HALF] * 2), ["0.2", 0], [[HALF] * 2], "0.1"),
        ("envy", RIVALS, None, [["0.4", "0.6"], ["0.6", "0.4"]], "0.1"),
        ("no-allocation", Market([[1, 0]], capacities=[2, 0]), ["0.1", 0], None, "0.1"),
    ],
)
def test_each_refutation_ends_exactly_where_an_equilibrium_is_in_reach(
    condition, market, prices, allocation, reach
):
    short = Fraction(reach) - Fraction(1, 10**8)
    assert check(market, prices, allocation, tolerance=short).refutation.condition == condition
    assert check(market, prices, allocation, tolerance=reach).verdict != "refuted"


def test_a_mix_that_is_dearer_than_the_item_between_is_refuted():
    market = Market([[2, 1, 0], [0, 1, 0]], capacities=["0.001", 1, "0.999"])
    allocation = [[Fraction(1, 1000), 0, Fraction(999, 1000)], [0, 1, 0]]
    found = check(market, [1000, 1, 0], allocation)
    assert found.refutation.condition == "best"
    assert_evidence_holds(market, [1000, 1, 0], allocation, found.refutation)
