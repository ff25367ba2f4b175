"""Lists that are proved complete as claims, and forgeries of them."""

import json
from copy import deepcopy
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exactmarket import Rejected, enumerate_equilibria, prove, save, verify
from exactmarket.catalog.families import awkward_market
from exactmarket.certificate.completeness.by_claim import facts_of, require_listed
from exactmarket.errors import Undecided
from exactmarket.report.enumeration import proof_document
from exactmarket.solvers.complete.proving import whole_proof
from tests import oracles

SAMPLES = Path(__file__).parents[2] / "samples" / "claim-1-lists"
TWO_PATTERNS, CONTINUUM = "several", [[0, 0], [0, 1]]


@pytest.fixture
def without_division(monkeypatch):
    def fail(*_):
        raise Undecided("no division")

    monkeypatch.setattr(whole_proof, "completed", fail)


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("market", "proved"),
    [(TWO_PATTERNS, "prices"), ("irrational", "prices"), (CONTINUUM, "patterns")],
)
def test_a_claim_takes_over_where_division_fails(without_division, tmp_path, market, proved):
    listed = enumerate_equilibria(market, proof=True)
    save(listed, tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text())["format"] == "exactmarket-claim/1"
    checked = verify(tmp_path / "proof.json", market)
    assert checked.proved == listed.proof.proved == proved
    assert checked.patterns == tuple(found.optimum_items for found in listed)


def test_few_agents_get_a_proof_with_more_items_than_division_takes():
    listed = enumerate_equilibria([[j * j for j in range(17)]], proof=True)
    assert listed.proof.claim and verify(listed).patterns == (((16,),),)


def test_all_prices_are_covered(without_division):
    listed = enumerate_equilibria("unequal-budgets", proof=True, all_prices=True)
    assert verify(listed).scope == "all prices"


@pytest.mark.parametrize(("name", "proved"), [("prices", "prices"), ("patterns", "patterns")])
def test_stored_proofs_are_accepted(name, proved):
    assert verify(sample(name)).proved == proved


@pytest.mark.parametrize("name", ["prices", "patterns"])
def test_no_entry_can_be_left_out(name):
    for k in range(len(sample(name)["equilibria"])):
        forged = sample(name)
        del forged["equilibria"][k]
        with pytest.raises(Rejected, match="cases"):
            verify(forged)


def test_a_pattern_cannot_be_called_isolated_by_a_proof_of_patterns():
    for k in range(len(sample("patterns")["equilibria"])):
        forged = sample("patterns")
        forged["equilibria"][k] |= {"isolated": True, "regions": []}
        with pytest.raises(Rejected, match="cases"):
            verify(forged)


@pytest.mark.parametrize(
    "claim",
    [
        "true",
        "price(I3) == 0",
        "welfare >= 0",
        "price(I3) == 0 and price(I1)^2 == price(I1) and (price(I2) - 2)*(price(I2) - 3) == 0",
        "price(I3) == 0 and 0 <= price(I1) <= 1 and price(I1)^2 == price(I1) and price(I2) >= 2",
    ],
)
def test_a_true_claim_that_says_less_proves_no_list(claim):
    entries = deepcopy(proof_document(enumerate_equilibria(TWO_PATTERNS, proof=True))["equilibria"])
    with pytest.raises(Rejected, match="cases"):
        verify({**prove(TWO_PATTERNS, claim).proof, "equilibria": entries[:1]})


def test_an_interval_must_isolate_the_root():
    (found,) = enumerate_equilibria([[1]])
    root = enumerate_equilibria("sqrt17")[0].certificate.price("I3")
    case = "{} <= price(I1) <= 2 and 4*price(I1)^2 - 9*price(I1) + 4 == 0"
    require_listed(found.certificate.market, case.format(1), [[root]], [])
    with pytest.raises(Rejected, match="cases"):
        require_listed(found.certificate.market, case.format(0), [[root]], [])


def test_the_facts_of_a_pattern_hold_just_where_the_prices_give_it():
    met = 0
    for seed in range(25):
        market, rng = awkward_market(seed, 3, 4), Random(seed)
        grid = [[Fraction(rng.randint(0, 4), 2) for _ in market.items] for _ in range(12)]
        given = [oracles.pattern(market, prices) for prices in grid]
        for pattern in filter(all, set(given)):
            facts = list(facts_of(market, pattern))
            for prices, theirs in zip(grid, given, strict=True):
                point = [prices[j] for j in market.available]
                assert all(fact.holds(point) for fact in facts) == (theirs == pattern)
                met += theirs == pattern
    assert met > 50
