"""No false list is accepted, whatever is done to its proof."""

import json
import re
from copy import deepcopy
from functools import cache
from pathlib import Path
from random import Random

import pytest

from exactmarket import InputError, Market, Rejected, enumerate_equilibria, solve
from exactmarket.certificate import writer
from exactmarket.certificate.completeness import checker
from exactmarket.certificate.completeness.checker import check
from exactmarket.report.enumeration import proof_document

ROOT = Path(__file__).parents[3]
SAMPLES = ROOT / "tests" / "samples" / "complete-1"


def sample(name):
    return json.loads((SAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def rule_of(node):
    return node.split()[0]


def first(document, rule):
    return [rule_of(node) for node in document["proof"]].index(rule)


def assert_rejected(document, rule, market=None):
    with pytest.raises(Rejected) as caught:
        check(document, market)
    assert caught.value.rule == rule


def test_the_frozen_samples_are_accepted_and_use_every_rule():
    claims = {path.stem: check(sample(path.stem)) for path in SAMPLES.glob("*.json")}
    assert {name: (c.proved, c.scope, len(c.patterns)) for name, c in claims.items()} == {
        "sqrt17": ("prices", "least price 0", 1),
        "several": ("prices", "least price 0", 2),
        "all-prices": ("patterns", "all prices", 2),
    }
    used = {rule_of(node) for name in claims for node in sample(name)["proof"]}
    assert used == {"cut", "scope", "money", "weights", "budgets", "listed", "unique"}


@cache
def _example():
    page = (ROOT / "docs" / "specifications" / "completeness.md").read_text(encoding="utf-8")
    nodes = re.findall(r"^\| `(.*?)` \|", page.split("## An example")[1].split("## ")[0], re.M)
    return proof_document(enumerate_equilibria([[1, 0], [1, 0]], proof=True)) | {"proof": nodes}


def example():
    return deepcopy(_example())


def test_the_example_of_the_specification_is_accepted():
    assert len(example()["proof"]) == 9 and check(example()).proved == "prices"


@pytest.mark.parametrize(
    ("place", "node", "rule"),
    [
        (1, "weights 1 0", "weights"),  # a wrong weight
        (1, "weights 0 0", "scope"),  # weights that show nothing leave the cell open
        (1, "scope", "scope"),
        (1, "money", "money"),
        (1, "listed", "listed"),
        (1, "budgets 0 0 1 0 0 0 0 0", "budgets"),
        (1, "unique 0 0 1 0 0 0 0 0 1 0", "unique"),  # no listed prices are there
        (3, "listed", "listed"),  # the pattern varies
        (4, "money", "money"),
        (6, "listed", "listed"),  # the pattern is marked isolated
        (6, "unique 0 0 1 0 -3 0 0 0 1 0", "unique"),  # the form is not 0
        (6, "unique 0 0 1 1 -2 0 0 0 1 0", "unique"),  # it only ties with the other item
        (6, "unique 0 0 0 0 0 0 0 0 0 0", "unique"),
    ],
)
def test_a_node_that_does_not_apply(place, node, rule):
    document = example()
    document["proof"][place] = node
    if node == "weights 0 0":
        document["proof"][place + 1 :] = ["scope"]
    assert_rejected(document, rule)


def test_a_missing_branch_and_a_spare_node():
    document = sample("sqrt17")
    assert_rejected(document | {"proof": document["proof"][:-1]}, "tree")
    assert_rejected(document | {"proof": []}, "tree")
    assert_rejected(document | {"proof": [*document["proof"], "scope"]}, "tree")


@pytest.mark.parametrize(("name", "rule"), [("several", "unique"), ("all-prices", "listed")])
@pytest.mark.parametrize("dropped", [0, 1])
def test_a_dropped_pattern(name, rule, dropped):
    document = sample(name)
    del document["equilibria"][dropped]
    assert_rejected(document, rule)


def test_a_continuum_cannot_pass_for_isolated():
    document = sample("all-prices")
    document["equilibria"][0] |= {"isolated": True, "regions": []}
    assert_rejected(document, "listed")


def test_a_wrong_multiplier():
    document = sample("sqrt17")
    place = first(document, "budgets")
    *head, last = document["proof"][place].split()
    greatest = max(abs(int(word)) for word in head[1:])
    document["proof"][place] = " ".join([*head, str(int(last) + 100 * greatest)])
    assert_rejected(document, "budgets")


def test_the_scope_cannot_be_widened_or_broken():
    assert_rejected(sample("sqrt17") | {"scope": "all prices"}, "scope")
    assert_rejected(sample("all-prices") | {"scope": "least price 0"}, "list")


def test_prices_that_cannot_be_compared_exactly():
    boxed = json.loads((SAMPLES.parent / "format-1" / "isolated-root.json").read_text("utf-8"))
    rows = [[0]] * len(boxed["market"]["values"])
    entry = example()["equilibria"][0] | {"certificate": boxed, "optimum_items": rows}
    with pytest.raises(Rejected, match="neither rational nor"):
        check(example() | {"market": boxed["market"], "equilibria": [entry]})


def test_another_market():
    other = Market([[1, 0], [2, 0]])
    assert_rejected(example(), "market", other)
    assert_rejected(example() | {"market": other.to_dict()}, "market")
    document = example()
    document["equilibria"][0]["certificate"] = writer.document(solve(other, method="fixed-agents"))
    assert_rejected(document, "market")


def test_a_list_with_a_false_or_repeated_entry():
    document = sample("several")
    one, two = document["equilibria"]
    assert_rejected(document | {"equilibria": [one, two, two]}, "list")
    for others in ([one["certificate"]], [two["certificate"]]):
        assert_rejected(
            document | {"equilibria": [one | {"other_certificates": others}, two]}, "list"
        )
    assert_rejected(document | {"equilibria": [one | {"optimum_items": [[0], [0]]}, two]}, "list")
    one["certificate"]["prices"][1] = {"decimal": "4", "rational": "4"}
    assert_rejected(document, "tight")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": "exactmarket-complete/2"}, "this release reads"),
        ({"scope": "some"}, "scope: expected"),
        ({"complete": True}, "unexpected field"),
        ({"proof": "cut"}, "expected a list"),
        ({"proof": [["cut", 1, 0, 0]]}, r"proof\[0\]: expected a rule"),
        ({"proof": ["cut 1 0"]}, "takes 3 numbers"),
        ({"proof": ["cut 1 0 0.5"]}, "whole numbers"),
        ({"proof": ["cut 1 0 " + "9" * 4001]}, "4000 digits"),
        ({"proof": ["trust"]}, "no rule is named"),
        ({"proof": ["cut 0 0 1"] * 1001}, "1000 walls"),
        ({"market": {"values": [[1] * 17]}}, "16 items"),
        ({"market": {"values": [[1], [1]]}}, "too few seats"),
        ({"market": {"values": [[1, "barred"]]}}, "rules"),
        ({"market": {"values": [[1, "9" * 6000]]}}, "bits"),
    ],
)
def test_a_malformed_document_or_one_beyond_the_limits(change, cause):
    with pytest.raises(InputError, match=cause):
        check(example() | change)


def test_the_limit_on_vertices(monkeypatch):
    monkeypatch.setattr(checker, "MAX_VERTICES", 2)
    with pytest.raises(InputError, match="2 vertices"):
        check(example())


def mutated(nodes, donors, rng):
    """Most changes are at a node that accounts for an equilibrium, where a forger must work."""
    nodes = list(nodes)
    for _ in range(rng.randint(1, 3)):
        leaves = [k for k, node in enumerate(nodes) if rule_of(node) in ("unique", "listed")]
        k = rng.choice(leaves) if leaves and rng.random() < 0.8 else rng.randrange(len(nodes))
        rule, *numbers = rng.choice([nodes[k], rng.choice(donors)]).split()
        for place in rng.sample(range(len(numbers)), rng.randint(0, len(numbers))):
            numbers[place] = str(rng.choice([0, 0, 1, -1, 2, -int(numbers[place])]))
        new = " ".join([rule, *numbers])
        nodes[k : k + 1] = rng.choice(
            [[new], [new], [], [new, nodes[k]], [new, rng.choice(donors)]]
        )
    return nodes


@pytest.mark.parametrize("name", ["several", "all-prices"])
def test_no_random_mutation_proves_a_false_list(name):
    rng, true = Random(name), sample(name)
    donors = [*true["proof"], "money", "scope", "listed"]
    outcomes = set()
    for _ in range(150):
        kept = deepcopy(rng.choice(true["equilibria"]))
        kept["isolated"] = False
        forged = true | {"equilibria": [kept], "proof": mutated(true["proof"], donors, rng)}
        with pytest.raises(Rejected) as caught:
            check(forged)
        outcomes.add(caught.value.rule)
    assert len(outcomes) >= 5  # the mutants reach the rules
