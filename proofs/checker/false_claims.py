"""Coq rejects every proof of a false claim. No rule of the Python checker is run on any of them."""

import json
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import Market, Rejected, Undecided, prove, read_family, verify
from exactmarket.algebra.facts import Fact, all_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims import checker
from exactmarket.certificate.claims.scope import ALL_PRICES, Equilibria
from exactmarket.certificate.claims.tree import ABSURD, Derive, Split
from exactmarket.certificate.writer import document
from exactmarket.coq import theorem
from exactmarket.coq.lists import list_script
from exactmarket.coq.theorem import script_of
from exactmarket.market.family_conditions import FamilyConditions
from exactmarket.market.prices import Forcing
from exactmarket.solvers.claims.hints import Hints
from exactmarket.solvers.claims.market_hints import market_hints
from exactmarket.solvers.claims.whole import refute

from .batch import verdicts
from .seeded import proved_bound, seeded_market, with_claim

SAMPLES = Path(__file__).parents[2] / "tests" / "samples" / "claim-1"
LIST = Path(__file__).parents[1] / "lists" / "several.json"


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def objections(documents):
    """The step of the checker that fails on each named document, or "Accepted"."""
    found = verdicts({name: script_of(forged) for name, forged in documents.items()})
    return {
        name: re.sub(r'Unproved \("(\w+)".*', r"\1", verdict) for name, verdict in found.items()
    }


def check_bounds_that_are_a_little_too_tight():
    documents = {}
    for seed in range(12):
        documents[seed] = with_claim(*proved_bound(seeded_market(seed, 3), seed))
    assert set(objections(documents).values()) == {"tree"}


def check_each_rule_of_the_tree_misused():
    equilibria = Equilibria(Market([[1, 0], [1, 0]]), ALL_PRICES, None)
    price, lam, share = map(equilibria.polynomial, ("p_0", "lam_0", "s_0_0"))
    one, hair = Poly.constant(1), Fraction(1, 10**40)

    def absurd(*products, multiples=()):
        return Derive(ABSURD, products, multiples)

    closing = absurd((1, (lam,)), (1, (-lam,)))  # which is right once −λ ≥ 0 is known
    trees = {
        "no step": [],
        "an empty sum": [absurd()],
        "a sum that is not 0": [absurd((1, (lam,)))],
        "a negative weight": [absurd((1, (lam,)), (-1, (lam,)))],
        "a weight of 0": [absurd((0, (lam,)))],
        "an unknown fact": [closing],
        "an odd power of one": [absurd((1, (lam, lam, lam)), (1, (-lam, -lam, -lam)))],
        "a negative constant": [absurd((1, ()), (1, (-one,)))],
        "a multiple of an inequality": [absurd((1, (lam,)), multiples=((lam, -one),))],
        "a fact from nothing": [Derive(Fact(-lam, ">=")), closing],
        "a fact of the wrong sign": [Derive(Fact(-lam, ">="), ((1, (lam,)),)), closing],
        "an equation from an inequality": [
            Derive(Fact(lam, "=="), ((1, (lam,)),)),
            absurd((1, (lam,)), multiples=((lam, -one),)),
        ],
        "a case left open": [Split(-lam, 2), closing],
        "a fact from another case": [Split(-lam, 2), closing, closing],
        "no such clause": [10**6],
        "a clause left open": [0],
    }
    documents = {
        name: checker.document(equilibria, "false", steps) for name, steps in trees.items()
    }
    # These would be right if a price, a square or a share could not be 0.
    nonnegative = {"a price": (price,), "a square": (lam - 1, lam - 1), "a share": (share,)}
    for name, factors in nonnegative.items():
        poly = factors[0] * (factors[1] if factors[1:] else 1)
        claim = Derive(Fact(poly, ">"), ((1, factors),))
        documents[f"{name} taken as positive"] = checker.document(
            equilibria, "false", [claim, closing]
        )
    barely = absurd((1, (-(price + hair),)), (1, (price,)), (hair, ()))
    documents["honest"] = checker.document(equilibria, f"price(I1) > -{hair}", [barely])
    barely = absurd((1, (-price,)), (1, (price,)))
    documents["no strict product"] = checker.document(equilibria, "price(I2) > 0", [barely])
    assert objections(documents) == dict.fromkeys(documents, "tree") | {"honest": "Accepted"}


def check_a_proof_serves_no_other_market_scope_or_range():
    honest, family = sample("budgets"), prove(*OPEN_END).proof
    changes = [
        {"budgets": [1, 1]},
        {"values": [[1, 0], [0, 1]]},
        {"capacities": [2, 1]},
        {"counts": [1, 2], "capacities": [1, 2]},
        {"demands": [1, 2], "capacities": [2, 1]},
        {"agents": ["A2", "A1"]},
    ]
    documents = {str(change): honest | {"market": honest["market"] | change} for change in changes}
    documents["all prices"] = honest | {"scope": ALL_PRICES}
    closed = {"parameters": {"t": {"min": 0, "max": 1}}}
    documents["a closed end"] = family | {"market": family["market"] | closed}
    for forged in documents.values():
        subject = checker.read(forged).equilibria.subject
        assert not prove(subject, forged["claim"], all_prices=forged["scope"] == ALL_PRICES)
    assert set(objections(documents).values()) == {"tree"}


OPEN_END = read_family([["t", 0], [1, 0]], parameters="0 < t <= 1"), "share(A1, I1) == 1/2"
POTTERY = Market([[9, 5, "barred"], [9, 5, 1]], limits=[{"items": ["I1", "I2"], "max": 1}])


def refutation(equilibria, claim, allocation=()):
    """A document with a tree that does refute the system of these equilibria, right or wrong."""
    system = checker.read(checker.document(equilibria, claim, [], allocation)).refuted()
    steps = refute(system, Hints(sides=market_hints(equilibria).sides))
    return checker.document(equilibria, claim, steps, allocation)


def check_forcing_prices_under_which_there_is_no_equilibrium():
    """The market has one under the strongest forcing, so `false` is false."""
    assert not prove(POTTERY, "false")
    half, zero = Fraction(1, 2), Fraction(0)
    inner = [[half, half, zero], [zero, zero, Fraction(1)]]
    forcings = {
        "none": None,
        "one that withholds the only feasible bundle": Forcing((zero, zero, half), (zero,)),
    }
    documents = {
        name: refutation(Equilibria(POTTERY, ALL_PRICES, forcing), "false", inner)
        for name, forcing in forcings.items()
    }
    assert set(objections(documents).values()) == {"forcing"}


def check_a_list_with_an_equilibrium_too_few_or_too_many():
    first, second = (document(one) for [one] in verify(LIST).certificates)
    claim = "price(I1) == 0 and price(I2) == 3 or price(I1) == 1 and price(I2) == 2"
    honest = prove("several", claim).proof
    too_few = honest | {"claim": claim.partition(" or ")[0]}
    made_up = second | {"prices": second["prices"][::-1]}
    with pytest.raises(Rejected, match="does not accept the tree"):
        theorem.prove(list_script([first], checker.read(too_few)))
    with pytest.raises(Rejected, match="rule coq, agent"):
        theorem.prove(list_script([first, second, made_up], checker.read(honest)))


def check_a_false_condition_in_the_python_checker(monkeypatch):
    """Then `verify` accepts a false claim, and Coq overrules it."""
    honest = Equilibria.system.func

    def with_free_items(equilibria):
        return all_of(honest(equilibria), Fact(equilibria.polynomial("p_0"), "=="))

    market, claim = Market([[1, 0], [1, 0]]), "price(I1) == 0"
    assert not prove(market, claim)
    monkeypatch.setattr(Equilibria, "system", property(with_free_items))
    forged = refutation(Equilibria(market, ALL_PRICES, None), claim)
    assert verify(forged)
    with pytest.raises(Rejected, match=r"rule coq: .* would meet the system"):
        verify(forged, coq=True)


def check_a_corner_that_the_python_checker_leaves_out_or_makes_up(monkeypatch):
    family = read_family([["t", 1]], capacities=[2, 2], parameters="0 <= t <= 2")
    honest, found = FamilyConditions.corners, {}
    forgeries = {
        "utility(A1) <= 1": lambda *given: [z for z in honest(*given) if 0 not in z],
        "utility(A1) != 1": lambda *given: [*honest(*given), {1: Fraction(3)}],
    }
    for claim, corners in forgeries.items():
        assert not prove(family, claim)
        with monkeypatch.context() as patch:
            patch.setattr(FamilyConditions, "corners", corners)
            equilibria = checker.Equilibria(family, "least price 0", None)
            found |= objections({claim: refutation(equilibria, claim)})
    assert list(found.values()) == ["tree", "offers"]


@pytest.mark.parametrize(
    ("true", "false"), [("= 2 / 3", "= 1 / 3"), ("LeastPriceZero", "AllPrices")]
)
def check_the_printed_statement_is_the_one_that_is_proved(true, false):
    script = script_of(sample("budgets"))
    with pytest.raises(Undecided):
        theorem.prove(replace(script, proposition=script.proposition.replace(true, false)))
