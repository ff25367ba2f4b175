"""`prove`, and `verify` of its proofs, as a user runs them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from exactmarket import InputError, Undecided, prove, save, verify
from exactmarket.runtime.deadline import watching
from tests.oracles import is_equilibrium

BOUND = "utility(A1) + utility(A2) <= 5/3"


def test_a_proof_is_written_and_verified(run):
    status, out, _ = run("prove", "several", BOUND, "-o", "proof.json", "--json")
    assert (status, json.loads(out)["verdict"]) == (0, "proved")
    status, out, _ = run("verify", "proof.json", "--market", "several")
    assert status == 0
    assert "every equilibrium of 2 agents × 3 items with least price 0" in out
    assert BOUND in out
    assert run("verify", "proof.json", "--market", "identical")[0] == 1
    for verb in ("solve", "lottery"):
        status, _, err = run(verb, "proof.json")
        assert (status, "proof of a claim" in err) == (2, True)


def test_a_false_claim_gets_a_certificate_and_no_file(run):
    status, out, err = run("prove", "braverman", "price(I1) > 11/10", "-o", "proof.json", "--json")
    answer = json.loads(out)
    assert (status, answer["verdict"], answer["at"]) == (1, "false", {})
    found = verify(answer["counterexample"], "braverman")
    assert found.price("I1") == Fraction(11, 10)
    assert is_equilibrium(found.market, found.prices, found.allocation)
    assert "no proof was written" in err
    assert not Path("proof.json").exists()


def test_all_prices_widens_the_scope(run):
    assert run("prove", "unequal-budgets", "share(A1, I1) == 2/3")[0] == 0
    assert "does not cover" in run("prove", "unequal-budgets", "share(A1, I1) == 2/3")[1]
    status, out, _ = run("prove", "unequal-budgets", "share(A1, I1) == 2/3", "--all-prices")
    assert (status, "at any prices" in out) == (1, True)


def test_bad_input_is_one_line_that_marks_the_place(run):
    status, _, err = run("prove", "several", "price(I1) <= prize(I2)")
    assert (status, err.count("\n")) == (2, 1)
    assert "character 14 of 'price(I1) <= ▶prize(I2)'" in err
    assert "did you mean price?" in err
    assert run("prove", "several", "true", "-o", "-")[0] == 2


def test_a_market_beyond_the_caps_is_refused_at_once():
    with pytest.raises(InputError, match="size caps"):
        prove([[0] * 21] * 20, "true")


def test_the_time_limit_and_progress():
    with pytest.raises(Undecided, match="time limit"):
        prove("sqrt17", "price(I3) < 2", time_limit=1e-9)
    shown = []
    with watching(progress=shown.append):
        prove("identical", "price(I1) == 9/5")
    assert any(status.startswith("proving") for status in shown)


def test_workers_share_the_cases():
    assert verify(prove("braverman", "price(I1) >= 11/10", jobs=1)).verdict == "proved"


def test_a_false_claim_has_no_proof_to_save(tmp_path):
    found = prove("several", "false")
    for use in (verify, lambda found: save(found, tmp_path / "proof.json")):
        with pytest.raises(InputError, match="counterexample"):
            use(found)


def test_sympy_relations():
    p, price = sympy.Symbol("price(I2)"), sympy.Function("price")
    first, welfare = price(sympy.Symbol("I1")), sympy.Symbol("welfare")
    assert prove("several", sympy.Eq((p - 2) * (p - 3), 0))
    assert prove("several", sympy.Implies(p > 2.5, sympy.Eq(first, 0)) & (1 / (p + 1) ** 2 < 0.12))
    assert prove("several", ~((welfare / p > 1) | (first - 2 * p / 3 > 0)))
    assert not prove("several", sympy.Ne(first + p, 3))
    for claim, cause in (
        (p == 2, "write Eq"),
        (p < sympy.sqrt(5), "polynomial"),
        (p + 1, "no relation"),
        (sympy.Symbol("1 or welfare") > 0, "not made of quantities"),
    ):
        with pytest.raises(InputError, match=cause):
            prove("several", claim)


def test_verify_points_to_the_certificate_inside_a_false_verdict(run, tmp_path):
    (tmp_path / "false.json").write_text(run("prove", "several", "welfare < 0", "--json")[1])
    status, _, err = run("verify", "false.json")
    assert status == 2 and "'counterexample'" in err
