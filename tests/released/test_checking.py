"""check, assert_equilibrium and audit, from Python and the command line."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

from exactmarket import (
    Audit,
    Finding,
    Market,
    Undecided,
    assert_equilibrium,
    audit,
    check,
    solve,
    verify,
    verify_weak,
)

HALF = Fraction(1, 2)
RIVALS = [[1, 0], [1, 0]]  # its only equilibrium has the prices (2, 0) and these shares
HALVES = [[0.5, 0.5], [0.5, 0.5]]
CARELESS = {"prices": [2, 0], "allocation": HALVES}
THIRDS = [[Fraction(1, 3)] * 3] * 3
CONDITIONS = {"price", "share", "demand", "capacity", "clearing", "budget", "best", "cheapest"}
FIELDS = {"verdict", "tolerance", "cheapest", "violations", "certificate", "closest", "distance"}
FIELDS |= {"refutation", "only_cheapest", "reason", "audit"}


def test_an_exact_candidate():
    found = check(market=RIVALS, prices=[2, 0], allocation=HALVES, time_limit=600)
    assert isinstance(found, Finding) and found
    assert (found.verdict, found.tolerance, found.cheapest) == ("exact", Fraction(1, 10**6), True)
    assert found.market == Market(RIVALS)
    assert list(found.candidate.prices) == list(verify(found.certificate).prices) == [2, 0]
    assert [list(row) for row in found.candidate.allocation] == HALVES
    assert {violation.condition for violation in found.violations} >= CONDITIONS
    assert all(violation.amount == 0 for violation in found.violations)
    assert found.distance == 0 and found.refutation is None and not found.only_cheapest
    with pytest.raises(AttributeError):
        found.verdict = "near"


@pytest.mark.parametrize("form", ["rational", "number-field", "isolated-root"])
def test_a_rounded_equilibrium_is_near(form, frozen):
    exact = verify(frozen(form))
    prices = [round(float(price), 9) for price in exact.prices]
    shares = [[round(float(share), 9) for share in row] for row in exact.allocation]
    found = check(exact.market, prices, shares)
    assert found and found.verdict == "near" and 0 < found.distance <= found.tolerance
    for ours, theirs in zip(verify(found.certificate).prices, prices, strict=True):
        assert abs(float(ours) - theirs) <= 1e-6


def test_every_kind_of_candidate(write):
    np.savez("both.npz", prices=[2, 0], allocation=HALVES)
    np.save("prices.npy", [2, 0])
    halves = [
        {"prices": {"I2": 0, "I1": 2}},
        {"prices": {"prices": [0, 2], "items": ["I2", "I1"], "agents": ["A1", "A2"]}},
        {"prices": pd.Series({"I2": 0, "I1": 2})},
        {"prices": "both.npz"},
        {"prices": "prices.npy"},
        {"prices": write("prices.csv", "item,price\nI1,2\nI2,0\n")},
        {"prices": write("grid.csv", "agent,I1,I2\nA1,.5,.5\nA2,.5,.5\nprice,2,0\n")},
        {"allocation": np.array(HALVES)},
        {"allocation": csr_array(HALVES)},
        {"allocation": pd.DataFrame(HALVES)},
        {
            "allocation": write(
                "lines.csv", "agent,item,share\nA1,I1,.5\nA1,I2,.5\nA2,I1,.5\nA2,I2,.5\n"
            )
        },
    ]
    for half in halves:
        assert check(RIVALS, **half, tolerance=0).verdict == "exact"


def test_a_refutation_has_a_better_bundle():
    found = check(RIVALS, [1.9, 0], HALVES, tolerance=1e-3)
    assert not found and found.verdict == "refuted" and found.certificate is None
    refutation = found.refutation
    assert (refutation.condition, refutation.item) == ("best", None)
    assert refutation.agent in ("A1", "A2") and isinstance(refutation.reason, str)
    assert HALF < refutation.bundle["I1"] <= Fraction(10, 19)
    best = next(violation for violation in found.violations if violation.condition == "best")
    assert best.amount == Fraction(10, 19) - HALF and best.agent in ("A1", "A2")
    assert best.item is None


def test_a_refutation_has_a_trade_unless_the_cheapest_rule_is_dropped():
    found = check("cheapest-bundle", CARELESS)
    assert found.only_cheapest and found.refutation.condition == "cheapest"
    assert found.refutation.trade["I1"] < 0 < found.refutation.trade["I2"]
    weak = check("cheapest-bundle", CARELESS, cheapest=False)
    assert weak and weak.cheapest is False and verify_weak(weak.certificate).cheapest is False


def test_a_refutation_has_inequalities_that_cannot_all_hold():
    refutation = check("rsd-cardinal", allocation=THIRDS).refutation
    assert refutation.condition == "no-prices"
    coefficients, constant = Counter(), 0
    for inequality in refutation.inequalities:
        assert inequality.weight >= 0 or inequality.equal
        constant += inequality.weight * inequality.constant
        for variable, coefficient in inequality.terms.items():
            coefficients[variable] += inequality.weight * coefficient
    assert constant < 0 and all(coefficient <= 0 for coefficient in coefficients.values())


@pytest.mark.parametrize(
    ("condition", "candidate"),
    [
        ("price", {"prices": [2, -1]}),
        ("share", {"allocation": [[1.5, -0.5], [-0.5, 1.5]]}),
        ("demand", {"allocation": [[0.25, 0.25], [0.25, 0.25]]}),
        ("capacity", {"allocation": [[1, 0], [1, 0]]}),
        ("budget", {"prices": [4, 0], "allocation": HALVES}),
        ("envy", {"allocation": [[1, 0], [0, 1]]}),
        ("no-allocation", {"prices": [1.5, 0]}),
    ],
)
def test_the_names_of_refutations(condition, candidate):
    assert check(RIVALS, **candidate).refutation.condition == condition


def test_a_priced_item_with_seats_left_is_refuted():
    refutation = check([[1]], [0.5], [[1]], capacity=2).refutation
    assert (refutation.condition, refutation.item) == ("clearing", "I1")


def test_out_of_time_is_undecided(write, command_json):
    prices = [round(float(price), 9) for price in solve("sqrt17").prices]
    try:
        found = check("sqrt17", prices, time_limit=1e-9)
    except Undecided:
        pass
    else:
        assert not found and found.verdict == "undecided" and found.reason
        assert (found.closest is None) == (found.distance is None)
    words = ["check", "sqrt17", write("prices.json", prices), "--time-limit", "1e-9"]
    assert command_json(*words, status=3)["verdict"] == "undecided"
    decided = check("sqrt17", prices)
    assert decided.closest is None and decided.reason is None


def test_assert_equilibrium():
    found = assert_equilibrium(market=RIVALS, prices=[1.9, 0], allocation=HALVES, tolerance=0.2)
    assert verify(found, RIVALS).prices[0] > 0
    assert not assert_equilibrium("cheapest-bundle", CARELESS, cheapest=False).cheapest
    with pytest.raises(AssertionError):
        assert_equilibrium(RIVALS, [1.9, 0], HALVES, tolerance=1e-3, time_limit=600)


def test_the_audit_of_an_efficient_allocation_with_envy():
    values = [[2, 0], [4, 0]]
    found = audit(market=values, allocation=[[1, 0], [0, 1]], tolerance=0, time_limit=600)
    assert isinstance(found, Audit) and not found.mended and found.efficiency.efficient
    assert [list(row) for row in found.allocation] == [[1, 0], [0, 1]]
    for i, weight in enumerate(found.efficiency.weights):
        prices = found.efficiency.item_prices
        surplus = [weight * value - price for value, price in zip(values[i], prices, strict=True)]
        assert weight > 0 and min(prices) >= 0 and surplus[i] == max(surplus)
    (grudge,) = found.envy.grudges
    assert (grudge.agent, grudge.envied, grudge.amount, grudge.relative) == ("A2", "A1", 4, 1)
    assert found.envy.free is False and not found.envy.unsettled


def test_the_audit_of_other_allocations():
    dominated = audit([[1, 0], [0, 1]], HALVES).efficiency
    assert not dominated.efficient and min(dominated.gains) >= 0 and max(dominated.gains) > 0
    assert [dominated.dominating[i][i] - HALF for i in (0, 1)] == list(dominated.gains)
    assert audit(RIVALS, [[0.5, 0.5000001], [0.5, 0.5]]).mended
    assert audit(RIVALS, [[1, 0], [1, 0]]).efficiency is None
    assert audit("sqrt17", solve("sqrt17")).envy.free is True


def test_check_from_the_command_line(write, command, command_json):
    market, shares = write("market.json", RIVALS), write("shares.json", HALVES)
    exact = command_json("check", market, shares, write("exact.json", [2, 0]), "--audit")
    assert exact.keys() >= FIELDS and exact["verdict"] == "exact"
    assert exact["violations"][0].keys() >= {"condition", "amount", "agent", "item"}
    assert exact["tolerance"]["rational"] == "1/1000000"
    assert verify(exact["certificate"]).prices == (2, 0)
    assert exact["audit"].keys() >= {"allocation", "mended", "efficiency", "envy"}
    evidence = {"efficient", "weights", "item_prices", "dominating", "gains"}
    assert exact["audit"]["efficiency"].keys() >= evidence
    assert exact["audit"]["envy"].keys() >= {"grudges", "unsettled"}

    words = ["check", market, write("low.json", [1.9, 0]), shares]
    assert command(*words, "--audit", "--digits", 3, status=1)
    refutation = command_json(*words, status=1)["refutation"]
    evidence = {"condition", "reason", "agent", "item", "bundle", "trade", "inequalities"}
    assert refutation.keys() >= evidence
    assert command_json(*words, "--tolerance", "0.2", "-o", "near.json")["verdict"] == "near"
    assert verify("near.json").market == Market(RIVALS)


def test_weak_certificates_from_the_command_line(write, command, command_json):
    words = ["check", "cheapest-bundle", write("careless.json", CARELESS)]
    assert command_json(*words, status=1)["only_cheapest"] is True
    command(*words, "--no-cheapest", "-o", "weak.json")
    assert command_json("verify", "weak.json", status=1)["rule"] == "cheapest"
    assert command_json("verify", "weak.json", "--no-cheapest")["verdict"] == "weak"
