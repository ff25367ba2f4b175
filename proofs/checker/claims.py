"""Coq accepts true claims about all equilibria, and states them as the Python checker does."""

import json
from collections import Counter
from fractions import Fraction
from itertools import count, islice
from pathlib import Path
from random import Random

from exactmarket import (
    Market,
    enumerate_equilibria,
    equilibrium_range,
    misreport,
    prove,
    read_family,
    verify,
)
from exactmarket.api.coq import script_for
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.claims.checker import read
from exactmarket.coq.claims.satiation import with_excess_refuted
from exactmarket.coq.theorem import script_of
from exactmarket.market.feasibility import strongest_forcing

from .batch import compiled, theorems, verdicts
from .running import AWKWARD_NAMES
from .seeded import proved_bound, seeded_family, seeded_market

ROOT = Path(__file__).parents[2]
ONLY_THE_TREE_IS_MISSING = 'Unproved ("tree"'


def all_become_theorems(documents):
    return theorems([script_of(found) for found in documents]) == len(documents) > 0


def check_every_stored_proof():
    paths = [*ROOT.glob("proofs/claims/*.json"), *ROOT.glob("tests/samples/claim-1/*.json")]
    documents = [json.loads(path.read_text(encoding="utf-8")) for path in paths]
    documents = [found for found in documents if "equilibria" not in found]  # lists come below
    covered = [found for found in documents if not read(found).equilibria.market.has_entitlements]
    assert all_become_theorems(covered)


def check_lists_and_ranges():
    """Lists by either kind of proof, with irrational prices and with a continuum of them."""
    paths = [
        ROOT / "proofs" / "lists" / "irrational.json",
        *ROOT.glob("tests/samples/claim-1-lists/*"),
    ]
    lists = [*map(verify, paths), verify(enumerate_equilibria("braverman", proof=True))]
    assert {(found.claim is None, found.proved) for found in lists} == {
        (by_cells, proved) for by_cells in (True, False) for proved in ("prices", "patterns")
    }
    ends = equilibrium_range("several", "utility(A1) - price(I1)", proof=True).proof
    assert theorems(list(map(script_for, [*lists, ends]))) == len(lists) + 1


def check_claims_about_every_report():
    markets = [limited_market(seed, 3, 3) for seed in range(3)]
    assert all_become_theorems([misreport(m, "A1", proof=True).proof.proof for m in markets])


def check_seeded_proofs():
    """`python -m benchmarks.coq --claims 100` goes on from these."""
    documents = [proved_bound(seeded_market(seed, 4), seed)[0] for seed in range(18)]
    assert sum("forcing" in found for found in documents) == 6
    assert all_become_theorems(documents)


def check_seeded_families():
    half = Fraction(1, 2)
    assert all_become_theorems([proved_bound(seeded_family(k, 3), k, half)[0] for k in range(12)])


def check_values_that_change_their_order_under_rules():
    family = read_family(
        [["t", "1 - t", "2*fun", "1/2"], [3, "t + fun", 1, 0]],
        parameters=["0 <= t <= 1", "0 < fun < 1"],
        demands=[2, 2],
        capacities=[1, 2, 1, 2],
        once=True,
        limits=[{"items": ["I1", "I2"], "max": 1, "each": True}],
    )
    found = prove(family, "utility(A1) <= 1 + 2*fun + 1/2").proof
    proof = read(found)
    _, steps = with_excess_refuted(proof.equilibria, proof.refuted(), [])
    assert Counter(type(step).__name__ for step in steps)["Split"] > 5
    assert all_become_theorems([found])


def check_names_stay_text():
    market = Market([[2, 1, 0, 0]] * 4, agents=AWKWARD_NAMES, items=AWKWARD_NAMES)
    shares = (f"share({json.dumps(name)}, {json.dumps(name)})" for name in AWKWARD_NAMES)
    family = read_family([["ε", "price1"], [1, 0]], parameters=["0 < ε < 1", "1 < price1 < 2"])
    proofs = [prove(market, f"{' + '.join(shares)} >= 0"), prove(family, "ε < price1")]
    assert all_become_theorems([found.proof for found in proofs])


def without_tree(market, claim):
    return prove(market, "true").proof | {"claim": claim, "polynomials": [], "proof": []}


def check_coq_derives_the_conditions_of_markets_of_every_kind():
    forced = filter(strongest_forcing, (limited_market(seed, 6, 6) for seed in count(10)))
    markets = [*islice(forced, 10), *(limited_market(seed, 6, 6) for seed in range(10))]
    markets += [awkward_market(seed, 6, 6) for seed in range(6)]
    documents = [without_tree(market, "welfare < -100") for market in markets]
    found = verdicts(dict(enumerate(map(script_of, documents))))
    assert {v for v in found.values() if not v.startswith(ONLY_THE_TREE_IS_MISSING)} == set()


def expression(rng, depth):
    if not depth or rng.random() < 0.2:
        quantities = ["price(I1)", "price(I2)", "share(A2, I1)", "utility(A1)", "welfare"]
        return rng.choice([*quantities, "2", "0.5", "(0)", "(1 - 1)", "-3"])
    a, b = expression(rng, depth - 1), expression(rng, depth - 1)
    forms = ["{a} + {b}", "{a} - ({b})", "({a})*{b}", "{a}/({b} + 1)", "-({a})", "({a})^{n}"]
    return rng.choice(forms).format(a=a, b=b, n=rng.randrange(3))


def sentence(rng, depth):
    if not depth or rng.random() < 0.2:
        sign = rng.choice(["<", "<=", "==", "!=", ">=", ">"])
        comparison = f"{expression(rng, 2)} {sign} {expression(rng, 1)}"
        return rng.choices([comparison, "true", "false"], [10, 1, 1])[0]
    forms = ["not ({})", "({}) and {}", "{} or ({})", "({}) implies {}", "{} implies {}"]
    return rng.choice(forms).format(sentence(rng, depth - 1), sentence(rng, depth - 1))


def check_the_statement_means_what_the_python_checker_takes_the_claim_to_mean():
    """Coq derives Python's negation from its own, for the claim and for its opposite.

    So the two agree in every equilibrium. And the printed statement is the one that Coq negates.
    """
    honest = without_tree(Market([[3, 1], [2, 0]], counts=[1, 2], capacities=[1, 3]), "true")
    claims = [sentence(Random(seed), 2) for seed in range(25)]
    claims += [f"not ({claim})" for claim in claims]
    scripts = [script_of(honest | {"claim": claim}) for claim in claims]
    same = (
        "Definition same : the_claim = conclusion (market_of the_market) (names_in the_market) [] "
        "the_question := eq_refl.\n"
    )
    output = " ".join(compiled(scripts, lambda script: script.asked() + same).split())
    assert output.count(ONLY_THE_TREE_IS_MISSING) == len(claims)
