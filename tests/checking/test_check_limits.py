"""`check` and the audits, in markets with bars and limits."""

from collections import Counter
from fractions import Fraction
from functools import cache
from random import Random

import numpy as np
import pytest

from exactmarket import InputError, Market, audit, check, solve
from exactmarket.catalog.limited import limited_market
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import Candidate
from exactmarket.checking.refutations.joint import joint_refutation
from exactmarket.checking.refutations.local import local_refutation
from exactmarket.market.feasibility import forcing_prices
from exactmarket.market.rows import SparseRow
from tests import limit_oracle
from tests.checking.test_check_support import rounded, shaken

HALF = Fraction(1, 2)


@cache
def solved(seed):
    return solve(limited_market(seed, 5, 5))


def parts(certificate, size, rng):
    """Its numbers, each moved by up to `size`, with each choice of what to leave out."""
    prices, allocation = shaken(*rounded(certificate, 30), size, rng)
    limit_prices = [round(price, 30) for price in certificate.limit_prices]
    limit_prices, _ = shaken(limit_prices, [], size, rng)
    yield prices, allocation, limit_prices
    yield prices, None, limit_prices
    yield prices, allocation, None
    yield None, allocation, None


def refutation(market, candidate, tolerance):
    """Asked directly, since `check` stops at the first equilibrium that it finds."""
    box = Box.around(market, Candidate(*candidate), tolerance, True, forcing_prices(market))
    return local_refutation(box) or joint_refutation(box)


def test_noisy_equilibria_are_found_again():
    for seed in range(12):
        market = solved(seed).market
        for prices, allocation, limit_prices in parts(solved(seed), Fraction(2, 10**7), Random(0)):
            found = check(market, prices, allocation, limit_prices=limit_prices)
            assert found, seed
        assert limit_oracle.largest_violation(found.certificate) < 1e-6


def test_nothing_near_an_equilibrium_is_refuted():
    rng = Random(0)
    for seed in range(40):
        size = Fraction(rng.choice(["1e-9", "1e-3", "0.04", "0.3", "2"]))
        for candidate in parts(solved(seed), size, rng):
            market = solved(seed).market
            assert refutation(market, candidate, size + Fraction(1, 10**30)) is None, seed


def test_the_equilibrium_of_other_tastes_is_refuted_with_evidence_that_holds():
    """It is feasible and its prices have the right signs, so only the choices can be wrong."""
    seen = Counter()
    for seed in range(25):
        market = solved(seed).market
        values = [[v if v == "barred" else -v for v in row] for row in market.values]
        opposite = Market.from_dict(market.to_dict() | {"values": values})
        for candidate in parts(solved(seed), 0, Random(0)):
            if (found := refutation(opposite, candidate, Fraction(1, 10**6))) is None:
                continue
            seen[found.condition] += 1
            total = Counter()
            for row in found.inequalities:
                assert row.weight > 0 or row.equal
                total.update({v: row.weight * c for v, c in {**row.terms, 1: row.constant}.items()})
            assert not found.inequalities or (total[1] < 0 and max(total.values()) <= 0)
    assert min(seen[name] for name in ("best", "no-allocation", "no-prices")) >= 5


def market_with(**rules):
    return Market(**{"values": [[2, 1], [2, 1]], "capacities": [2, 2]} | rules)


CAP = market_with(limits=[{"items": ["I1"], "max": 1, "name": "cap"}])
QUORUM = market_with(limits=[{"items": ["I2"], "min": 1}])
SLOT = market_with(limits=[{"items": ["I1"], "max": "1/2", "each": True}])
HALVES = [[HALF, HALF]] * 2


@pytest.mark.parametrize(
    ("condition", "market", "candidate"),
    [
        ("barred", Market([[1, "barred"]]), {"allocation": [["0.9", "0.1"]]}),
        ("once", market_with(once=True, demands=[2, 1]), {"allocation": [["1.1", "0.9"], [1, 0]]}),
        ("limit", SLOT, {"allocation": [["0.6", "0.4"], [HALF, HALF]]}),
        ("limit", CAP, {"allocation": [["0.6", "0.4"]] * 2}),
        ("limit", QUORUM, {"allocation": [["0.6", "0.4"]] * 2}),
        ("limit-price", SLOT, {"prices": [0, 0], "limit_prices": ["0.1"]}),
        (
            "limit-price",
            market_with(limits=[{"items": ["I1"], "max": 3}]),
            {"prices": [0, 0], "limit_prices": ["0.1"], "allocation": [[1, 0]] * 2},
        ),
    ],
)
def test_each_refutation_ends_exactly_where_an_equilibrium_is_in_reach(
    condition, market, candidate
):
    assert check(market, **candidate, tolerance="0.09999999").refutation.condition == condition
    assert check(market, **candidate, tolerance="0.1").verdict != "refuted"


def test_limit_prices_are_checked_if_given_and_found_if_not():
    assert check(CAP, [0, 0], HALVES).certificate.limit_prices == (2,)
    assert check(CAP, {"prices": [0, 0], "limit_prices": {"cap": 2}}).verdict == "exact"
    assert check(CAP, [0, 0], HALVES, limit_prices=[1]).verdict == "refuted"
    assert check(QUORUM, allocation=HALVES).certificate.limit_prices == (-2,)


def test_a_price_may_be_divided_between_a_capacity_and_a_limit_on_the_same_seats():
    market = market_with(capacities=[1, 2], limits=[{"items": ["I1"], "max": 1}])
    for price in (0, HALF, 2):
        assert check(market, [price, 0], HALVES, limit_prices=[2 - price]).verdict == "exact"
        assert check(market, [price, 0], HALVES).certificate.limit_prices == (2 - price,)
        rough = check(market, [price + 1e-8, 0], limit_prices=[2 - price + 2e-8])
        assert rough.verdict == "near"


def test_a_forced_pair_is_named():
    market = Market([[1, "barred"], [2, 1]], counts=[10, 1], capacities=[10, 2])
    found = check(market, allocation=[[1, 0], ["0.005", "0.995"]], tolerance="0.001").refutation
    assert (found.condition, found.agent, found.item) == ("forced", "A2", "I1")


def test_an_equilibrium_with_forcing_and_one_without_both_pass():
    """Only Ivy gets the first item. If the others may still choose it, it fixes their allowance."""
    market = Market([[1, "barred", "barred"], [0, 10, 9], [0, 10, 9]])
    allocation = [[1, 0, 0], [0, HALF, HALF], [0, HALF, HALF]]
    for prices, allowance in (([0, "3/2", "1/2"], 0), ([0, "5/2", "1/2"], HALF)):
        found = check(market, prices, allocation)
        assert (found.verdict, found.certificate.allowances[1]) == ("exact", allowance)
        assert check(market, [float(Fraction(p)) + 1e-8 for p in prices])
    assert check(market, [0, 3, "1/2"], allocation).refutation.condition == "budget"


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"prices": [0, 0], "cheapest": False}, "cheapest=False"),
        ({"allocation": HALVES, "limit_prices": [2]}, "need the prices"),
        ({"prices": [0, 0], "limit_prices": [2, 2]}, "2 given for 1 limit"),
        ({"prices": [0, 0], "limit_prices": {"cup": 2}}, "no limit 'cup'"),
    ],
)
def test_what_cannot_be_checked_is_refused(keywords, cause):
    with pytest.raises(InputError, match=cause):
        check(CAP, **keywords)


@pytest.mark.parametrize("verb", [check, audit])
def test_a_vast_sparse_market_is_refused_before_it_is_written_out(verb):
    market = Market([SparseRow(4000, {0: Fraction(1)}, Fraction(0))] * 2501)
    with pytest.raises(InputError, match="this market has 10,004,000"):
        verb(market, "nowhere.json")


def test_efficiency_is_among_the_feasible_allocations():
    verdicts = Counter()
    for seed in range(25):
        market, allocation = solved(seed).market, solved(seed).allocation
        assert audit(market, solved(seed)).efficiency.efficient
        rng = Random(seed)
        values = [[v if v == "barred" else v + rng.randint(0, 2) for v in r] for r in market.values]
        other = Market.from_dict(market.to_dict() | {"values": values})
        found, rules = audit(other, allocation).efficiency, limit_oracle.Rules(other)
        verdicts[found.efficient] += 1
        shares = np.array(allocation, dtype=float)
        if found.efficient:
            weights = np.array(found.weights, dtype=float) * rules.counts
            welfare = rules.values * weights[:, None]
            assert min(weights) > 0
            assert -rules.least_overall(-welfare) == pytest.approx((welfare * shares).sum())
            continue
        better = np.array(found.dominating, dtype=float)
        units = np.eye(better.size).reshape(-1, *better.shape)
        at_least_better = zip(-units, -better.ravel(), strict=True)
        assert rules.least_overall(rules.values, *at_least_better) is not None  # it is feasible
        assert better.sum(axis=1) == pytest.approx(rules.demands)
        gains = ((better - shares) * rules.values).sum(axis=1)
        assert gains == pytest.approx(np.array(found.gains, dtype=float))
        assert min(found.gains) >= 0 < max(found.gains)
    assert min(verdicts[True], verdicts[False]) >= 5


def test_a_rounded_allocation_is_mended_within_the_limits():
    found = audit(CAP, [[0.5000001, 0.4999999], [0.5, 0.5]])
    assert found.mended and found.efficiency.efficient and found.efficiency.limit_prices[0] > 0
    assert audit(CAP, [[1, 0], [1, 0]]).efficiency is None


def test_envy_is_between_peers():
    values, shares = [[2, 1, 0], [2, 1, 0], [2, 1, "barred"]], [[1, 0, 0], [0, 0, 1], [0, 1, 0]]
    assert [(g.agent, g.envied) for g in audit(values, shares).envy.grudges] == [("A2", "A1")]
    assert audit(Market(values, budgets=[2, 1, 1]), shares).envy.free
    quota = [{"items": ["I1"], "agents": ["A2"], "max": 0}]
    assert audit(Market(values, limits=quota), shares).envy.free
    assert "same rules" in str(audit(values, shares))
