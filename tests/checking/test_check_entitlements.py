"""`check` and the audits under priorities and endowments."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exactmarket import InputError, Market, audit, catalog, check, export, solve, verify
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.checking.box import Box
from exactmarket.checking.refutations.joint import joint_refutation
from exactmarket.checking.refutations.local import local_refutation
from exactmarket.checking.refutations.priorities import Bounds, at_any_cutoffs
from exactmarket.readers.candidates.halves import read_candidate
from tests.entitlement_oracle import largest_violation

THIRD = Fraction(1, 3)
SHARES = [[THIRD, 2 * THIRD, 0], [0, THIRD, 2 * THIRD], *[[THIRD, 0, 2 * THIRD]] * 2]


def moved(certificate, rng, by):
    """Its prices and shares, each moved by less than this."""

    def near(x):
        return Fraction(float(x)) + by * Fraction(rng.randint(-99, 99), 100)

    return [*map(near, certificate.prices)], [[*map(near, row)] for row in certificate.allocation]


def refutation_around(certificate, given, radius):
    """Of a box that holds the equilibrium. `check` would stop as soon as it had found that."""
    market = certificate.market
    box = Box.around(market, read_candidate(market, *given), radius)
    if market.priorities is not None:
        if found := local_refutation(box) or at_any_cutoffs(bounds := Bounds.of(box)):
            return found
        possible = map(bounds.cutoffs, range(len(market.items)))
        pairs = zip(possible, certificate.cutoffs, strict=True)
        box = box.at([max([c for c in each if c <= true] or each[:1]) for each, true in pairs])
    return local_refutation(box) or joint_refutation(box)


def halves(prices, shares):
    return [(prices, shares), (None, shares), (prices, None)]


@pytest.mark.parametrize("kind", [priority_market, endowed_market])
@pytest.mark.parametrize("seed", range(6))
def test_a_rounded_equilibrium_passes_and_a_rough_one_is_never_refuted(kind, seed):
    certificate, rng = solve(market := kind(seed, 6, 4)), Random(seed)
    for given in halves(*moved(certificate, rng, Fraction(1, 10**8)))[:2]:
        found = check(market, *given)
        assert found and largest_violation(verify(found.certificate)) < 1e-7
    radius = Fraction(1, rng.choice([5, 30, 1000]))
    for given in halves(*moved(certificate, rng, radius)):
        assert refutation_around(certificate, given, radius) is None


@pytest.mark.parametrize("cutoffs", [None, [0, 1, 0]])
def test_the_example_is_exact(cutoffs):
    for given in halves([3, 3, 0], SHARES):
        found = check("priorities", *given, cutoffs=cutoffs)
        assert (found.verdict, found.certificate.cutoffs) == ("exact", (0, 1, 0))


@pytest.mark.parametrize(
    "prices, shares, cutoffs, condition",
    [
        ([3, 3, 0], SHARES, [0, 0, 0], "closed"),
        ([3, 3, 0], SHARES, [1, 1, 0], "best"),
        ([4, 3, 0], SHARES, None, "budget"),
        ([2, 3, 0], SHARES, None, "best"),
        ([3, 2, 0], None, None, "no-allocation"),
        (None, [[0, 1, 0], [1, 0, 0], [0, 0, 1], [0, 0, 1]], None, "justified-envy"),
    ],
)
def test_refutations(prices, shares, cutoffs, condition):
    found = check("priorities", prices, shares, cutoffs=cutoffs)
    assert found.verdict == "refuted"
    assert found.refutation.condition == condition


def test_seats_left_are_neither_wanted_nor_closed():
    market = Market([[1, 0], [0, 1]], capacities=[2, 2], priorities=[[0, 0], [1, 0]])
    assert check(market, None, [[0, 1], [0, 1]]).refutation.condition == "waste"
    assert check(market, None, [[1, 0], [0, 1]], cutoffs=[0, 0]).refutation.condition == "cutoff"
    assert check(market, None, [[1, 0], [0, 1]]).certificate.cutoffs == (1, 0)


def test_a_price_may_be_for_a_class_that_buys_nothing():
    market = Market([[1, 0], [0, 1]], priorities=[[0, 0], [1, 0]])
    assert check(market, [5, 0], [[1, 0], [0, 1]]).certificate.cutoffs[0] == 1
    alone = Market([[1]], priorities=[[0]])  # even for one that nobody is in
    assert check(alone, [5]).certificate.cutoffs == (1,)
    assert check(alone, [5], cutoffs=[0]).verdict == "refuted"


def test_incomes_follow_the_prices():
    shares = [[0.5, 0.5], [0.5, 0.5], [0, 1]]
    assert check("exchange", ["2/3", "1/3"], shares).verdict == "exact"  # no item is free
    assert "of an income of at most" in check("exchange", [2, 0], shares).refutation.reason
    assert check("exchange", None, shares, slack=0).verdict == "refuted"
    swap = Market([[0, 1], [1, 0]], endowments=[[1, 0], [0, 1]], slack=0)
    assert check(swap, [1, 1], [[0, 1], [1, 0]]).verdict == "exact"


def test_the_definition_relative():
    relative = {"definition": "relative"}
    assert check("priorities", [3, 3, 0], SHARES, cutoffs=[0, 1, 0], **relative).epsilon == 0
    assert check("priorities", [3.3, 3, 0], SHARES, cutoffs=[0, 1, 0], **relative).epsilon * 10 == 1
    clauses = check("priorities", [3, 3, 0], SHARES, cutoffs=[0, 0, 0], **relative).clauses
    assert {c.condition: c.amount for c in clauses}["closed"] == THIRD
    found = solve("exchange")
    assert check("exchange", found.prices, found.allocation, **relative).epsilon == 0
    with pytest.raises(InputError, match="give the candidate `cutoffs`"):
        check("priorities", [3, 3, 0], SHARES, **relative)


def test_audits_find_justified_envy_and_losses():
    assert audit("priorities", SHARES).justified_envy == ()
    found = audit("priorities", [[0, 1, 0], [1, 0, 0], [0, 0, 1], [0, 0, 1]])
    assert [(c.agent, c.item, c.rival) for c in found.justified_envy] == [
        (agent, "I1", "A2") for agent in ("A1", "A3", "A4")
    ]
    found = audit("exchange", [[0, 1], [1, 0], [0, 1]])
    assert [(x.agent, x.amount, x.relative) for x in found.losses] == [("A1", 33, THIRD)]
    assert "would rather keep" in str(found) and json.loads(found.to_json())["losses"]


def test_the_command(run):
    Path("c.json").write_text(
        json.dumps({"prices": [3, 3, 0], "cutoffs": {"I2": 1, "I1": 0, "I3": 0}})
    )
    status, out, _ = run("check", "priorities", "c.json", "--audit")
    assert status == 0 and "Stable" in out
    Path("s.csv").write_text(export("priorities", "csv"))
    assert run("check", "priorities", "s.csv", "--cutoffs", "0,0,0")[0] == 1
    assert "not a whole number" in run("check", "priorities", "s.csv", "--cutoffs", "0,0.5,0")[2]
    plain = replace(catalog.load("priorities"), priorities=None)
    with pytest.raises(InputError, match="only to a market with priorities"):
        check(plain, [3, 3, 0], cutoffs=[0, 1, 0])
