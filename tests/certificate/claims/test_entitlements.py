"""Claims about markets with priorities or endowments."""

import json
from pathlib import Path

import pytest
import z3

from exactmarket import InputError, Market, Rejected, export, prove, read_family, solve, verify
from exactmarket.catalog.entitled import endowed_market, priority_market
from tests.entitlement_oracle import largest_violation

SAMPLES = Path(__file__).parents[2] / "samples"
STRICT = Market([[2, 1], [1, 2]], priorities=[[1, 0], [0, 1]])  # both matchings are stable


def test_the_exchange_market_has_no_equilibrium_without_slack(run):
    status, out, _ = run("prove", "exchange", "false", "--slack", "0", "-o", "proof.json")
    assert status == 0 and "at any prices" in out and "no such equilibrium" in out
    proof = json.loads(Path("proof.json").read_text())
    assert verify(proof).scope == "all prices"
    with pytest.raises(Rejected):
        verify(proof | {"market": proof["market"] | {"slack": "1/10"}})
    assert prove("exchange", "false").verdict == "false"


def test_no_item_need_be_free():
    assert prove("exchange", "price(I2) == 0 implies price(I1) == 1/2")
    assert prove("exchange", "price(I2) == 0").counterexample.price("I2") > 0


def test_priorities_with_no_fallback_can_leave_no_equilibrium():
    assert prove(Market([[1, "barred"], [1, 0]], priorities=[[1, 0], [0, 0]]), "false")
    assert not prove(Market([[1, "barred"], [1, 0]], priorities=[[0, 0], [1, 0]]), "false")


def test_every_cutoff_is_covered():
    for claim in ("share(A1, I1) < 1", "share(A1, I1) > 0", "price(I1) <= 100"):
        assert largest_violation(prove(STRICT, claim).counterexample) < 1e-9
    assert prove(STRICT, "utility(A1) == utility(A2)")
    # Nobody need be in the class at the cut-off.
    assert prove(Market([[1]], priorities=[[0]]), "price(I1) <= 1").counterexample.cutoffs == (1,)


def test_a_proof_holds_only_for_its_classes():
    market = Market([[1, 0], [1, 0]], priorities=[[0, 0], [1, 0]])
    proof = prove(market, "share(A1, I1) == 1").proof
    with pytest.raises(Rejected):
        verify(proof | {"market": proof["market"] | {"priorities": [[1, 0], [0, 0]]}})


def is_satisfiable(script):
    solver = z3.Solver()
    solver.from_string(script)
    return solver.check() == z3.sat


@pytest.mark.parametrize("kind", [priority_market, endowed_market])
def test_equilibria_meet_the_conditions(kind):
    certificates = (solve(kind(seed, 6, 4)) for seed in range(8))
    rational = [each for each in certificates if each.form == "rational"]
    assert len(rational) > 4 and all(is_satisfiable(export(each, "smtlib")) for each in rational)


def test_a_wrong_cutoff_does_not_meet_them():
    script, stated = export(solve("priorities"), "smtlib"), "(define-fun c_1 () Real 1.0)"
    assert stated in script
    for wrong in ("0.0", "2.0"):
        assert not is_satisfiable(script.replace(stated, stated.replace("1.0", wrong)))


@pytest.mark.parametrize("name", ["priorities", "endowments"])
def test_stored_proofs_are_accepted(name):
    assert verify(SAMPLES / "claim-1" / f"{name}.json").market.has_entitlements


def test_a_family_is_refused():
    layout = {"values": [["t", 0], [1, 0]], "priorities": [[0, 0], [1, 0]]}
    with pytest.raises(InputError, match="priorities"):
        prove(read_family(layout | {"parameters": {"t": {"min": 1, "max": 2}}}), "true")


@pytest.mark.parametrize("name", ["priorities", "endowments"])
def test_the_checker_refuses_them_in_a_family_and_with_a_reporter(name):
    proof = verify(SAMPLES / "claim-1" / f"{name}.json").proof
    family = proof["market"] | {"parameters": {"t": [0, 1]}}
    with pytest.raises(InputError, match="a claim about a family"):
        verify(proof | {"market": family})
    with pytest.raises(InputError, match="a claim about every report"):
        verify(proof | {"reporter": family["agents"][0]})
