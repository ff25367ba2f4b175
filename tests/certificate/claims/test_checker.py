"""Stored proofs open whole, and a forged node, claim, scope, forcing or market is rejected."""

import copy
import json
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exactmarket import InputError, Market, Rejected, prove, verify
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claims.scope import require_strongest
from exactmarket.market.prices import Forcing

ROOT = Path(__file__).parents[3]
SAMPLES = {path.stem: path for path in (ROOT / "tests" / "samples" / "claim-1").iterdir()}


def sample(name):
    return json.loads(SAMPLES[name].read_text(encoding="utf-8"))


def rule_broken(document, market=None):
    with pytest.raises(Rejected) as caught:
        verify(document, market)
    return caught.value.rule


@pytest.mark.parametrize("name", SAMPLES)
def test_frozen_samples_open_whole(name):
    checked, stored = verify(SAMPLES[name]), sample(name)
    assert (checked.verdict, checked.claim) == ("proved", stored["claim"])
    assert (checked.scope, checked.market.to_dict()) == (stored["scope"], stored["market"])


def test_the_samples_use_every_rule():
    nodes = [node for name in SAMPLES for node in sample(name)["proof"]]
    assert {(node["rule"], node.get("cases"), node.get("relation")) for node in nodes} == {
        *(("split", cases, None) for cases in (2, 3)),
        *(("derive", None, relation) for relation in (">=", ">", "==")),
        *((rule, None, None) for rule in ("clause", "absurd")),
    }


def test_the_example_in_the_specification_is_accepted():
    page = (ROOT / "docs" / "specifications" / "claims.md").read_text(encoding="utf-8")
    assert verify(re.findall(r"```json\n(.*?)```", page, re.S)[0]).claim == "utility(A1) <= 3"


def test_the_checker_loads_no_search():
    code = (
        "import json, sys; from exactmarket.certificate.claims.checker import check; "
        "check(json.load(open(sys.argv[1], encoding='utf-8'))); print(*sys.modules)"
    )
    command = [sys.executable, "-c", code, SAMPLES["rules"]]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    banned = ("exactmarket.solvers", "exactmarket.algebra.lp", "highspy", "numpy", "scipy")
    assert [name for name in loaded if name.startswith(banned)] == []


def test_every_kind_of_node_is_forged_in_vain():
    document, rng = sample("rules"), Random(0)
    nodes = document["proof"]
    for rule in ("split", "clause", "derive", "absurd"):
        places = [k for k, node in enumerate(nodes) if node["rule"] == rule]
        for k in rng.sample(places, min(4, len(places))):
            forged = copy.deepcopy(nodes[k])
            if rule == "split":
                forged["cases"] = 5 - forged["cases"]
            elif rule == "clause":
                forged["clause"] += 1
            elif forged["products"]:
                forged["products"][0][0] = str(2 * Fraction(forged["products"][0][0]))
            else:
                forged["multiples"].pop()
            for changed in ([forged], []):
                assert rule_broken({**document, "proof": [*nodes[:k], *changed, *nodes[k + 1 :]]})


@pytest.mark.parametrize("claim", ["share(A1, I1) == 1/2", "share(A1, I1) != 2/3", "false"])
def test_a_proof_serves_no_false_claim(claim):
    assert rule_broken({**sample("budgets"), "claim": claim})


def test_a_proof_serves_no_wider_scope():
    assert not prove("unequal-budgets", sample("budgets")["claim"], all_prices=True)
    assert rule_broken({**sample("budgets"), "scope": "all prices"})


@pytest.mark.parametrize(
    "change",
    [
        {"budgets": [1, 1]},
        {"values": [[1, 0], [0, 1]]},
        {"capacities": [2, 1]},
        {"counts": [1, 2], "capacities": [1, 2]},
        {"demands": [1, 2], "capacities": [2, 1]},
        {"agents": ["A2", "A1"]},
    ],
    ids=str,
)
def test_a_proof_serves_no_other_market(change):
    document = sample("budgets")
    other = {**document["market"], **change}
    assert not prove(other, document["claim"])
    assert rule_broken({**document, "market": other})
    assert rule_broken(document, other) == "market"


def test_variables_cannot_be_renamed():
    document = sample("budgets")
    assert rule_broken({**document, "variables": document["variables"][::-1]}) == "variables"


FORCED = Market([[1, 0, -1], [1, 0, "barred"], ["barred", "barred", 0]])


def test_the_equilibria_depend_on_the_forcing():
    third, half = Fraction(1, 3), Fraction(1, 2)
    holdings = [{0: third, 1: 2 * third}, {0: 2 * third, 1: third}, {2: Fraction(1)}]
    prices = [Fraction(2), half, Fraction(0)]
    assert check_claim(assemble(FORCED, prices, holdings, [3 * half] * 3)).forcing is None
    assert prove(FORCED, "share(A1, I1) == 1/2", all_prices=True)


@pytest.mark.parametrize(
    ("prices", "allocation", "cause"),
    [
        ("0 0 0", "1/2 1/2 0, 1/2 1/2 0, 0 0 1", "stronger forcing"),  # valid, but too weak
        ("0 0 1", "1 0 0, 0 1 0, 0 0 1", "stronger forcing"),  # not shown to be strongest
        ("1 0 2", "0 1 0, 0 1 0, 0 0 1", "capacity"),
        ("1 0 2", "0 1 0, 1 0 0, 0 0 1", "cheapest allowed"),
        ("-1 -1 0", "1/2 1/2 0, 1/2 1/2 0, 0 0 1", "forcing price"),
        ("0 0 0", "1/3 1/3 1/3, 1/3 1/3 1/3, 1/3 1/3 1/3", "barred"),
        ("0 0 0", "1/4 1/4 1/4, 1/2 1/2 0, 0 0 3/4", "demand"),
    ],
)
def test_forged_forcing_is_rejected(prices, allocation, cause):
    rows = [row.split() for row in allocation.split(",")]
    forcing = {"prices": prices.split(), "limit_prices": [], "allocation": rows}
    with pytest.raises(Rejected, match=f"rule forcing.*{cause}"):
        verify({**prove(FORCED, "true").proof, "forcing": forcing})


def test_no_forcing_passes_for_strongest_only_where_it_is():
    seen = set()
    for seed in range(12):
        market = limited_market(seed, 3, 3)
        stated = prove(market, "true").proof["forcing"]
        is_forced = {*stated["prices"], *stated["limit_prices"]} != {"0"}
        none = Forcing((Fraction(0),) * len(market.items), (Fraction(0),) * len(market.limits))
        if is_forced:
            with pytest.raises(Rejected, match="stronger"):
                rows = [[*map(Fraction, row)] for row in stated["allocation"]]
                require_strongest(market, none, rows)
        seen.add(is_forced)
    assert seen == {True, False}


@pytest.mark.parametrize(
    "change",
    [
        {"format": "exactmarket-claim/2"},
        {"note": "unchecked"},
        {"forcing": {}},
        {"scope": "some"},
        {"claim": 1},
        {"claim": "welfare"},
        {"polynomials": [[["1", 999]]]},
        {"polynomials": [[[1.5]]]},
        {"proof": [{"rule": "trust"}]},
        {"proof": [{"rule": ["split"]}]},
        {"proof": [{"rule": "clause", "clause": -1}]},
        {"proof": [{"rule": "split", "polynomial": 0, "cases": 1}]},
        {"proof": [{"rule": "split", "polynomial": 10**9, "cases": 2}]},
        {"proof": [{"rule": "absurd", "products": [[]], "multiples": []}]},
        {"proof": [{"rule": "absurd", "products": [["1", *[0] * 201]], "multiples": []}]},
    ],
    ids=range(15),
)
def test_a_malformed_document(change):
    with pytest.raises(InputError):
        verify({**sample("budgets"), **change})
