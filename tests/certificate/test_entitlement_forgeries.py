"""Forged cut-offs and budgets that must be rejected: in each form, and where possible by a hair."""

import json
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from exactmarket import InputError, Market, Rejected, solve, to_json, verify
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.writer import document
from tests import entitlement_oracle
from tests.certificate.forge import FORMS, SAMPLES, put

HAIR, HALF = Fraction(1, 10**80), Fraction(1, 2)
KINDS = ("priorities", "endowments")


def stored(kind, form):
    return json.loads((SAMPLES / "format-3" / f"{kind}-{form}.json").read_text(encoding="utf-8"))


@cache
def base_of(kind, form):
    return verify(stored(kind, form))


def annexed(base, shares, entitled, *, values=(1, 0), seats=(1, 9), prices=(0, 0), **rest):
    """A stored equilibrium plus one agent, Zoe, who alone may have the items X and Y.

    `entitled` has her classes there, or what she owns. `rest` has their `cutoffs`, and her `lam`.
    """
    old, m = base.market, len(base.market.items)
    kind = "priorities" if base.cutoffs else "endowments"
    market = replace(
        old,
        values=[*([*row, "barred", "barred"] for row in old.values), ["barred"] * m + list(values)],
        agents=[*old.agents, "Zoe"],
        items=[*old.items, "X", "Y"],
        capacities=[*old.capacities, *seats],
        demands=[*old.demands, 1],
        budgets=[*old.budgets, 1],
        counts=[*old.counts, 1],
        **{kind: [*([*row, 0, 0] for row in getattr(old, kind)), [0] * m + list(entitled)]},
    )
    holdings = [*base.holdings, dict(enumerate(shares, m))]
    lams = [*(witness.lam for witness in base.witnesses), rest.get("lam", prices[0] or 1)]
    cutoffs = base.cutoffs and (*base.cutoffs, *rest.get("cutoffs", (0, 0)))
    return assemble(
        market, [*base.prices, *prices], holdings, lams, base.limit_prices, None, cutoffs
    )


def half_of_x(c, price, entitled=(0, 0), **rest):
    return annexed(c, (HALF, HALF), entitled, seats=(HALF, 9), prices=(price, 0), **rest)


def fair_price(c):
    """At which Zoe, who owns a quarter of X, can just afford a half."""
    slack = c.market.slack
    return slack / (HALF - (1 - slack) / 4)


OWNS = (Fraction(1, 4), 0)

# Each is honest at e = 0. It names the kind of market, and the rule that it breaks at e > 0.
FORGERIES = {
    "a share of a closed item": (
        "priorities",
        "closed",
        lambda c, e: annexed(c, (e, 1 - e), (1, 0), values=(0, 0), seats=(e, 9)),
    ),
    "closed with a hair of a seat left": (
        "priorities",
        "cutoff",
        lambda c, e: annexed(c, (0, 1), (1, 0), seats=(e, 9)),
    ),
    "a cut-off raised, so that she need not pay": (
        "priorities",
        "best",
        lambda c, e: half_of_x(c, 2, cutoffs=(int(e > 0), 0)),
    ),
    "a cut-off lowered, so that she must pay": (
        "priorities",
        "budget",
        lambda c, e: annexed(c, (1, 0), (0, 0), prices=(1 + HAIR, 0), cutoffs=(int(e == 0), 0)),
    ),
    "a free favourite passed over": (
        "priorities",
        "best",
        lambda c, e: annexed(c, (0, 1), (0, 0), values=(e, 0), cutoffs=(1, 0)),
    ),
    "a price for seats that are left": (
        "priorities",
        "clearing",
        lambda c, e: annexed(c, (1, 0), (0, 0), seats=(2, 9), prices=(e, 0), cutoffs=(1, 0), lam=1),
    ),
    "money left at the cut-off": ("priorities", "budget", lambda c, e: half_of_x(c, 2 - e)),
    "a budget passed at the cut-off": ("priorities", "budget", lambda c, e: half_of_x(c, 2 + e)),
    "an income passed": (
        "endowments",
        "budget",
        lambda c, e: half_of_x(c, fair_price(c) + e, OWNS),
    ),
    "income left": ("endowments", "budget", lambda c, e: half_of_x(c, fair_price(c) - e, OWNS)),
    "a larger endowment than was spent": (
        "endowments",
        "budget",
        lambda c, e: half_of_x(c, fair_price(c), (OWNS[0] + e, 0)),
    ),
    "her own seat kept at more than her budget": (
        "endowments",
        "budget",
        lambda c, e: annexed(c, (1, 0), (1, 0), prices=(1 + e, 0)),
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected_and_its_honest_twin_is_not(name, form):
    kind, rule, forge = FORGERIES[name]
    base = base_of(kind, form)
    assert verify(document(forge(base, 0))).form == form
    with pytest.raises(Rejected) as rejection:
        verify(document(forge(base, HAIR)))
    assert rejection.value.rule == rule


@pytest.mark.parametrize("form", FORMS)
def test_a_changed_cutoff_is_judged_as_the_definition_judges_it(form):
    base, rejected = base_of("priorities", form), 0
    for j in range(len(base.cutoffs)):
        for cutoff in range(max(base.market.worst_classes) + 2):
            forged = replace(base, cutoffs=put(base.cutoffs, j, cutoff))
            try:
                verify(document(forged))
            except Rejected:
                rejected += 1
            else:
                assert entitlement_oracle.largest_violation(forged) < 1e-7
    assert rejected


@pytest.mark.parametrize("form", FORMS)
def test_a_changed_slack_is_rejected(form):
    forged = stored("endowments", form)
    forged["market"]["slack"] = str(Fraction(forged["market"]["slack"]) - HAIR)
    with pytest.raises(Rejected, match="budget"):
        verify(forged)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_a_frozen_sample_opens_whole_and_is_an_equilibrium(kind, form):
    found = base_of(kind, form)
    assert found.form == form
    assert json.loads(to_json(found)) == stored(kind, form)
    assert entitlement_oracle.largest_violation(found) < 1e-7


def without(mapping, key):
    return {name: value for name, value in mapping.items() if name != key}


@pytest.mark.parametrize(
    ("kind", "damage"),
    [
        ("priorities", lambda d: without(d, "cutoffs")),
        ("priorities", lambda d: d | {"cutoffs": [0, 1]}),
        ("priorities", lambda d: d | {"cutoffs": [0, -1, 0]}),
        ("priorities", lambda d: d | {"cutoffs": [0, True, 0]}),
        ("priorities", lambda d: d | {"cutoffs": [0, "1", 0]}),
        ("priorities", lambda d: d | {"allowances": d["utilities"]}),
        ("priorities", lambda d: d | {"forcing": {"prices": ["0"] * 3, "limit_prices": []}}),
        ("priorities", lambda d: d | {"market": without(d["market"], "priorities")}),
        ("endowments", lambda d: d | {"cutoffs": [0, 0]}),
        ("endowments", lambda d: d | {"market": without(d["market"], "slack")}),
        ("endowments", lambda d: d | {"market": without(d["market"], "capacities")}),
        ("endowments", lambda d: d | {"format": "exactmarket/2", "allowances": d["utilities"]}),
    ],
)
def test_a_document_of_another_shape_is_malformed(kind, damage):
    with pytest.raises(InputError):
        verify(damage(stored(kind, "rational")))


@pytest.mark.parametrize("version", ["exactmarket/1", "exactmarket/1-weak"])
@pytest.mark.parametrize("name", ["priorities", "exchange"])
def test_an_older_format_cannot_carry_entitlements(name, version):
    entitled = solve(name).market
    plain = document(solve(Market(entitled.values, capacities=entitled.capacities)))
    with pytest.raises(InputError, match="exactmarket/3"):
        verify(plain | {"format": version, "market": entitled.to_dict()})


@pytest.mark.parametrize(
    ("kind", "change", "what"),
    [
        ("priorities", {"priorities": [[0, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1]]}, "class"),
        ("priorities", {"priorities": None}, "priorities"),
        ("endowments", {"slack": HALF}, "slack"),
        ("endowments", {"endowments": [[1, 0], [0, 1], [0, 1]]}, "endowment"),
        ("endowments", {"endowments": None, "slack": None}, "slack"),
    ],
)
def test_it_must_be_for_the_market_that_is_given(kind, change, what):
    found = base_of(kind, "rational")
    assert verify(found, found.market) == found
    other = replace(found.market, **change)
    with pytest.raises(Rejected, match=what):
        verify(found, other)
    with pytest.raises(Rejected, match=what):
        verify(solve(other), found.market)
