"""Coq rejects forgeries by itself. No rule of the Python checker stands between them and it."""

import re
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from exactmarket import InputError, Rejected, solve, verify
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate import reader
from exactmarket.certificate.node import Node
from exactmarket.certificate.writer import document
from exactmarket.coq.statement import statement
from exactmarket.coq.theorem import prove, script_of
from tests.certificate import test_forgeries, test_limit_forgeries
from tests.certificate.forge import FORMS, stored, with_annex

from .batch import verdicts

HAIR = test_forgeries.HAIR
# Coq's names for the conditions that stand for a rule of the Python checker.
CONDITIONS = {
    "price": {"clearing"},
    "tight": {"best"},
    "bar": {"share"},
    "closed": {"share"},
    "once": {"share"},
    "own_limit": {"own limit"},
    "shared_limit": {"shared limit"},
    "limit_price": {"limit price"},
    "forcing": {"forcing", "forcing clearing", "forcing limit price"},
    "allowance": {"allowance", "budget"},
    "multiplier": {"best multiplier"},
    "budget": {"budget", "satiation"},
    "utility": {"stated utility"},
}
# The error is in a number that the theorem does not use.
WITH_TRUE_CLAIMS = {"a price on an own limit"}


def condition(verdict):
    found = re.match(r'Unproved \("([a-z ]+)"', verdict)
    return found[1] if found else verdict


@pytest.mark.parametrize("form", FORMS)
def check_each_rule_broken_by_a_hair(form):
    scripts, rules = {}, {}
    suites = {test_forgeries: with_annex(form), test_limit_forgeries: verify(stored(form))}
    for suite, honest in suites.items():
        for name, (rule, forge) in suite.FORGERIES.items():
            scripts[name] = script_of(document(forge(honest, max(honest.prices) * HAIR)))
            rules[name] = rule
    wrong = {}
    for name, verdict in verdicts(scripts).items():
        due = (
            {"Accepted"} if name in WITH_TRUE_CLAIMS else CONDITIONS.get(rules[name], {rules[name]})
        )
        if name == "a wrong utility" and form == "isolated-root":
            due = {"Accepted"}  # the theorem has only its decimal, which is right
        if condition(verdict) not in due:
            wrong[name] = verdict
    assert wrong == {}


def add_to(number, amount):
    """To the number, and to its decimal."""
    if "rational" in number:
        number["rational"] = str(Fraction(number["rational"]) + amount)
    number["decimal"] = str(Fraction(number["decimal"]) + amount)


LAST_PLACE = Fraction(1, 10**12)
FALSE_STATEMENTS = {
    "a price": lambda d: add_to(d["prices"][1], LAST_PLACE),
    "a share": lambda d: add_to(d["allocation"][0]["share"], -LAST_PLACE),
    "a utility": lambda d: add_to(d["utilities"][0], LAST_PLACE),
    "an allowance": lambda d: add_to(d["allowances"][-1], LAST_PLACE),
    "a limit's price": lambda d: add_to(d["limit_prices"][0], -LAST_PLACE),
    "more digits than are right": lambda d: d.update(digits=20),
    "a share left out": lambda d: d["allocation"].pop(0),
    "no forcing": lambda d: (d.pop("forcing"), d["witness"].pop("kappa")),
    "no minimum": lambda d: d["market"]["limits"][0].update(min=0),
    "half the budget": lambda d: d["market"].update(budgets=["1/2"] * len(d["utilities"])),
    "twice the people": lambda d: d["market"].update(counts=[2] * len(d["utilities"])),
    "a bar on what she holds": lambda d: d["market"]["values"][-1].__setitem__(-2, "barred"),
}


@pytest.mark.parametrize("form", FORMS)
def check_false_statements_with_honest_evidence(form, monkeypatch):
    honest = document(test_limit_forgeries.forced(form))
    script = script_of(honest)
    monkeypatch.setattr(reader, "within", lambda *_: True)  # the rule `decimal`
    scripts = {"the truth": script}
    for name, falsify in FALSE_STATEMENTS.items():
        falsify(forged := deepcopy(honest))
        scripts[name] = replace(script, statement=statement(reader.read(forged), Node(forged, "")))
    accepted = [name for name, verdict in verdicts(scripts).items() if verdict == "Accepted"]
    has_no_decimals = form == "rational"
    assert accepted == ["the truth", *["more digits than are right"] * has_no_decimals]


@pytest.mark.parametrize(
    ("form", "true", "false"),
    [
        ("rational", "Exactly 0;", f"Exactly (1/{10**30});"),
        ("number-field", r"InTheta \[0;", f"InTheta [1/{10**30};"),
        ("number-field", r"RootOf \[", "RootOf [1; "),
        ("number-field", r"(RootOf \[.*\]) .*;", r"\1 100 101;"),
    ],
)
def check_an_exact_number_must_be_exactly_right(form, true, false):
    script = script_of(stored(form))
    forged = replace(
        script.statement, definitions=re.sub(true, false, script.statement.definitions)
    )
    found = verdicts({"true": script, "false": replace(script, statement=forged)})
    assert found["true"] == "Accepted"
    assert condition(found["false"]).startswith("stated ")


def check_a_weak_equilibrium_is_no_full_one():
    weak = stored("weak")
    found = verdicts(
        {"weak": script_of(weak), "full": script_of(weak | {"format": "exactmarket/1"})}
    )
    assert list(map(condition, found.values())) == ["Accepted", "best"]


def with_system(script, unknown, equations, quotients=""):
    """Other evidence for a root, near the whole number `unknown`, with the preconditioner 1."""
    system = (
        "Definition the_root : system := {| bits := 256%bigN; cube := BigZ.shiftl 1 128;\n"
        f"  unknowns := [Unknown (BigZ.shiftl {unknown} 256) (shifted 256 [1])];\n"
        f"  quotients := [{quotients}]; equations := [{equations}] |}}.\n"
    )
    pattern = re.compile(r"Definition the_root .*?\|}\.\n", re.DOTALL)
    return replace(script, evidence=pattern.sub(system, script.evidence, count=1))


def check_systems_without_a_root():
    """A contradiction among the equations would prove anything, so none may get through."""
    script = script_of(stored("rational"))
    line, tiny = "Sub (Var 0) (Int 3)", f"ratio 1 {10**60}"
    scripts = {
        "an honest one": with_system(script, 3, line),
        "beside the root": with_system(script, 4, line),
        "nearly a root": with_system(script, 0, f"Add (Mul (Var 0) (Var 0)) ({tiny})"),
        "a tiny constant": with_system(script, 3, tiny),
        "an extra equation": with_system(script, 3, f"{line}; {tiny}"),
        "a second, nearly equal": with_system(script, 3, f"{line}; Add ({line}) ({tiny})"),
        "a vanishing denominator": with_system(script, 3, line, f"(Int 1, {line})"),
    }
    found = verdicts(scripts)
    assert found == dict.fromkeys(scripts, "NoRoot") | {"an honest one": "Accepted"}


@pytest.mark.parametrize("form", FORMS[1:])
def check_a_zero_needs_a_true_hint(form):
    script = script_of(stored(form))
    without = re.sub(r"hint_table \[.*?\]\n", "hint_table []\n", script.evidence, flags=re.DOTALL)
    head, hints = script.evidence.split("hint_table")
    hints, rest = hints.split("|}.", 1)
    misplaced = re.sub(r"At (\d+) ", r"At 1\1 ", hints)
    scripts = {
        "no hints": replace(script, evidence=without),
        "other equations": replace(script, evidence=f"{head}hint_table{misplaced}|}}.{rest}"),
    }
    assert {condition(verdict) for verdict in verdicts(scripts).values()} == {"budget"}


def nudged(market, rng):
    """The market with one of its numbers a little changed, which may or may not matter."""
    step = rng.choice([-1, 1]) * rng.choice([Fraction(1, 2), HAIR])
    fields = market.to_dict()
    row = rng.choice([*fields["values"] * 2, fields["capacities"], fields["budgets"]])
    if row[k := rng.randrange(len(row))] != "barred":
        row[k] = str(Fraction(row[k]) + step)
    return fields


def check_agreement_with_the_python_checker():
    scripts, due = {}, {}
    for seed in range(120):
        rng = Random(seed)
        honest = solve(limited_market(seed) if seed % 2 else awkward_market(seed, 5, 5))
        forged = document(honest) | {"market": nudged(honest.market, rng)}
        try:
            verify(forged)
            due[seed] = True
        except Rejected as failure:
            if failure.rule == "utility" and honest.form == "isolated-root":
                continue  # Coq's claim has only its decimal, which may be right
            due[seed] = False
        except InputError:  # a negative capacity
            continue
        scripts[seed] = script_of(forged)
    assert 20 < sum(due.values()) < len(due) - 20
    assert {seed: found == "Accepted" for seed, found in verdicts(scripts).items()} == due


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("a barred share", "agent 'Zoe', item 'Y': Coq does not prove the condition 'share'"),
        ("an own limit passed", "agent 'Zoe': Coq does not prove the condition 'own limit'"),
        ("a minimum missed", "rule coq: Coq does not prove the condition 'shared limit' of "),
        ("a forcing price with seats left", "rule coq, item 'Y': "),
    ],
)
def check_a_rejection_names_its_place(name, place):
    forge = test_limit_forgeries.FORGERIES[name][1]
    with pytest.raises(Rejected, match=place):
        prove(script_of(document(forge(verify(stored("rational")), HAIR))))
