"""Claims about all the markets of a family."""

import copy
import json
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import InputError, Rejected, Undecided, prove, read_family, solve, verify
from exactmarket.algebra.facts import all_of
from exactmarket.certificate.claims.family_scope import CertificateAt
from exactmarket.market.conditions import greatest_utility
from exactmarket.market.model import Market
from exactmarket.solvers.claims.decide import equilibria_of

SAMPLE = Path(__file__).parents[2] / "samples" / "claim-1" / "family.json"
RULES = read_family(
    [[3, "t", 0, 1], [2, 1, "barred", "s"]],
    once=True,
    demands=[2, 2],
    budgets=[1, "1 + s"],
    parameters="0<=t<=4,0<s<3",
)


def test_both_equilibria_of_appendix_b_for_every_e():
    first = "price(I1) == 3/(2 - e) and price(I2) == (3 - 3*e)/(2 - e)"
    second = "e > 1/2 and price(I1) == 2 and price(I2) == 1"
    assert verify(prove("rsd-epsilon", f"price(I3) == 0 and ({first} or {second})").proof)
    found = prove("rsd-epsilon", first)
    assert found.at["e"] > Fraction(1, 2) and found.counterexample.prices == (2, 1, 0)


def test_a_counterexample_at_a_single_value(run):
    status, out, _ = run("prove", "sqrt17-varied", "price(I3) > 6/5", "--json")
    found = json.loads(out)
    assert status == 1 and found["at"]["t"]["rational"] == "26/23"
    assert verify(found["counterexample"], "sqrt17-varied", at="t=26/23")


def test_an_open_end_is_left_out():
    values, claim = [["t", 0], [1, 0]], "share(A1, I1) == 1/2"
    assert prove(values, claim, parameters="0<t<=1")
    assert prove(values, claim, parameters="0<=t<=1").at == {"t": 0}


def test_several_parameters_in_budgets_and_capacities():
    options = {"budgets": [1, "b"], "capacities": ["c", 2], "parameters": "1<=b<=3,1/2<=c<=1"}
    assert prove([[1, 0], [1, 0]], "price(I1) == (1 + b)/c", **options)
    assert prove([[1, 0], [1, 0]], "price(I1) < 8", **options).at == {"b": 3, "c": 0.5}


def test_only_an_irrational_value_breaks_it():
    with pytest.raises(Undecided, match=r"irrational value, t ≈ 1\.414214"):
        prove([["t"]], "utility(A1)^2 != 2", parameters="0<t<2")
    assert prove([["t"]], "t^2 != 2 and t != 7/9", parameters="0<t<2").at == {"t": Fraction(7, 9)}


@pytest.mark.parametrize("at", ["t=0,s=1", "t=1,s=2", "t=3,s=1/2", "t=4,s=5/2"])
def test_an_equilibrium_meets_the_conditions(at):
    """Those that mention no witness, under rules."""
    ours, market = equilibria_of(RULES, "all prices"), RULES.at(at)
    single = equilibria_of(market, "all prices")
    values = {part[0]: Fraction(part[2:]) for part in at.split(",")}
    point = ours.point(CertificateAt.of(solve(market), values))
    for problem in single.conditions.problems:
        point[ours.variable[f"g_{problem.index}"]] = greatest_utility(problem)
    known = [p for p in ours.system.parts if all_of(p).variables() <= point.keys()]
    assert sum(ours.variable["g_0"] in all_of(p).variables() for p in known) > 2
    assert all(part.holds(point) for part in known)


def test_a_family_with_rules():
    family = read_family([[3, "t", 0], [2, 1, "barred"], [3, 1, 0]], parameters="0<=t<=4")
    assert prove(family, "utility(A1) >= 1/2")
    found = prove(family, "utility(A1) < 2")
    assert found.at["t"] > 0 and verify(found.counterexample, family, at=found.at)


def test_offers_that_could_change_are_refused():
    with pytest.raises(InputError, match="at t = 0, the capacity of 'I1' is 0"):
        prove([[1, 0]], "true", capacities=["t", 1], parameters="0<=t<=1")
    with pytest.raises(InputError, match="under rules"):
        prove([[1, 0]], "true", capacities=["t", 1], once=True, parameters="0<t<=1")


@pytest.mark.parametrize(
    ("field", "forged"),
    [
        ("parameters", {"t": {"min": 0, "max": 1}}),
        ("parameters", {"t": {"above": -1, "max": 1}}),
        ("values", [["-t", 0], [1, 0]]),
        ("budgets", [1, "1 + t"]),
    ],
)
def test_the_stored_proof_holds_only_for_its_family(field, forged):
    document = json.loads(SAMPLE.read_text(encoding="utf-8"))
    assert verify(document, [["t", 0], [1, 0]], parameters="0<t<=1")
    changed = copy.deepcopy(document)
    changed["market"][field] = forged
    with pytest.raises(Rejected):
        verify(changed)
    with pytest.raises(Rejected, match="market"):
        verify(document, changed["market"])
    with pytest.raises(Rejected, match="for a family"):
        verify(document, Market([["1/2", 0], [1, 0]]))
