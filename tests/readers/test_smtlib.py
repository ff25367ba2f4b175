from dataclasses import replace
from fractions import Fraction

import pytest
import z3

from exactmarket import Market, catalog, solve, verify
from exactmarket.api.check import check
from exactmarket.catalog.families import awkward_market
from exactmarket.report.exports.smtlib import certificate_script, market_script
from tests.checking.test_check_support import SAMPLES
from tests.oracles import is_equilibrium


def solver(script):
    loaded = z3.SolverFor("QF_NRA")
    loaded.from_string(script)
    return loaded


@pytest.mark.parametrize("form", ["rational", "number-field"])
def test_z3_confirms_a_certificate_and_not_a_nudged_one(form):
    certificate = verify(SAMPLES / f"{form}.json")
    assert solver(certificate_script(certificate)).check() == z3.sat
    nudged = tuple(price + Fraction(1, 10**30) for price in certificate.prices)
    assert solver(certificate_script(replace(certificate, prices=nudged))).check() == z3.unsat


def test_z3_confirms_certificates_of_the_whole_model():
    for seed in range(15):
        certificate = solve(awkward_market(seed, 4, 4))
        assert solver(certificate_script(certificate)).check() == z3.sat


@pytest.mark.parametrize("name", ["satiated", "cheapest-bundle", "unequal-budgets"])
def test_a_model_of_a_market_is_an_equilibrium(name):
    market = catalog.load(name)
    loaded = solver(market_script(market))
    assert loaded.check() == z3.sat
    model, items = loaded.model(), range(len(market.items))
    prices = [model[z3.Real(f"p_{j}")].as_fraction() for j in items]
    shares = [
        [model[z3.Real(f"s_{i}_{j}")].as_fraction() for j in items]
        for i in range(len(market.agents))
    ]
    assert is_equilibrium(market, prices, shares)


def test_the_cheapest_bundle_rule_is_among_the_conditions():
    script = market_script(catalog.load("cheapest-bundle")) + "(assert (> s_0_0 0.0))"
    assert solver(script).check() == z3.unsat


def test_a_weak_certificate_is_confirmed_only_as_weak():
    weak = check("cheapest-bundle", [2, 0], [[0.5, 0.5]] * 2, cheapest=False).certificate
    assert solver(certificate_script(weak)).check() == z3.sat
    assert solver(certificate_script(replace(weak, cheapest=True))).check() == z3.unsat


def test_names_stay_text():
    market = Market([[1, 0]], agents=["x\n(assert false)\r(assert false)"], items=['|"é', ")"])
    for script in (market_script(market), certificate_script(solve(market))):
        assert script.isascii()
        assert solver(script).check() == z3.sat
