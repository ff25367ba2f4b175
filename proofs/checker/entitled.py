"""Coq judges certificates with priorities or endowments, with no rule of the Python checker."""

from copy import deepcopy
from dataclasses import replace
from random import Random

import pytest

from exactmarket import Market, Rejected, solve, verify
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.catalog.families import random_market
from exactmarket.certificate import reader, rules
from exactmarket.certificate.node import Node
from exactmarket.certificate.writer import document
from exactmarket.coq.statement import statement
from exactmarket.coq.theorem import script_of
from tests.certificate.forge import FORMS, put
from tests.certificate.test_entitlement_forgeries import FORGERIES, HAIR, base_of, stored

from .batch import not_accepted, verdicts
from .rejected import CONDITIONS, condition


def check_each_forgery_is_rejected_and_its_honest_twin_is_not():
    scripts, due = {}, {}
    for form in FORMS:
        for name, (kind, rule, forge) in FORGERIES.items():
            for error, conditions in ((0, {"Accepted"}), (HAIR, CONDITIONS.get(rule, {rule}))):
                case = form, name, bool(error)
                scripts[case] = script_of(document(forge(base_of(kind, form), error)))
                due[case] = conditions
    found = {case: condition(verdict) for case, verdict in verdicts(scripts).items()}
    assert {case: name for case, name in found.items() if name not in due[case]} == {}


def with_rules(seed, n):
    """Few ties, bars, `once` and an own limit; with endowments, also a shared maximum."""
    rng, plain = Random(seed), random_market("uniform", n, n, seed)
    values = [
        ["barred" if j == i - 1 else 1 + v for j, v in enumerate(row)]
        for i, row in enumerate(plain.values)
    ]
    limits = [{"items": plain.items[:3], "max": 1, "each": True}]
    if seed % 2:
        entitled = {"priorities": [[int(rng.random() < 0.9) for _ in row] for row in values]}
    else:
        owned = [[int(i == j) for j in range(n)] for i in range(n)]
        entitled = {"endowments": owned, "slack": "9/10"}
        limits.append({"items": plain.items[3:5], "max": 3})
    sizes = {"capacities": [2] * n, "demands": [2] * n}
    return Market(values, once=True, limits=limits, **sizes, **entitled).with_outside_option()


def check_seeded_certificates():
    markets = [make(seed, 6, 4) for make in (priority_market, endowed_market) for seed in range(8)]
    found = [solve(market) for market in (*markets, *(with_rules(seed, 8) for seed in range(10)))]
    irrational = [certificate for certificate in found if certificate.form != "rational"]
    assert any(certificate.cutoffs for certificate in irrational)
    assert any(any(certificate.limit_prices) for certificate in irrational)
    assert any(hers.multipliers for certificate in irrational for hers in certificate.witnesses)
    assert not_accepted({k: script_of(document(c)) for k, c in enumerate(found)}) == {}


def is_certified(forged):
    try:
        verify(forged)
    except Rejected:
        return False
    return True


def check_both_checkers_judge_a_changed_cutoff_alike():
    documents = {}
    for seed in range(6):
        honest = solve(priority_market(seed, 5, 3))
        for j, cutoff in enumerate(honest.cutoffs):
            for other in {max(cutoff - 1, 0), cutoff + 1} - {cutoff}:
                cutoffs = put(honest.cutoffs, j, other)
                documents[seed, cutoffs] = document(replace(honest, cutoffs=cutoffs))
    due = {case: is_certified(forged) for case, forged in documents.items()}
    assert 0 < sum(due.values()) < len(due)
    found = verdicts({case: script_of(forged) for case, forged in documents.items()})
    assert {case: verdict == "Accepted" for case, verdict in found.items()} == due


FALSE_STATEMENTS = {
    "a cut-off": ("priorities", lambda d: d.update(cutoffs=[0, 0, 0])),
    "a class": ("priorities", lambda d: d["market"]["priorities"][0].__setitem__(1, 1)),
    "the slack": ("endowments", lambda d: d["market"].update(slack="1/11")),
    "an endowment": ("endowments", lambda d: d["market"]["endowments"][0].__setitem__(0, 0)),
}


def check_false_statements_with_honest_evidence():
    scripts = {}
    for name, (kind, falsify) in FALSE_STATEMENTS.items():
        honest = stored(kind, "rational")
        falsify(forged := deepcopy(honest))
        false = statement(reader.read(forged), Node(forged, ""))
        scripts[name] = replace(script_of(honest), statement=false)
    assert not_accepted(scripts).keys() == scripts.keys()


def check_a_rejection_names_the_item(monkeypatch):
    kind, _, forge = FORGERIES["closed with a hair of a seat left"]
    forged = document(forge(base_of(kind, "rational"), HAIR))
    monkeypatch.setattr(rules, "RULES", ())
    with pytest.raises(Rejected, match=r"rule coq, item 'X': .* 'cutoff'"):
        verify(forged, coq=True)
