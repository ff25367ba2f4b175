"""Certificates with limits that must be rejected: each rule, in each form, broken by a hair."""

from dataclasses import replace
from fractions import Fraction

import pytest

from exactmarket import InputError, Market, Rejected, verify
from exactmarket.certificate import rules
from exactmarket.certificate.assemble import assemble
from exactmarket.certificate.writer import document
from exactmarket.market.prices import Forcing
from tests.certificate.forge import FORMS, put, stored

HAIR, HALF = Fraction(1, 10**80), Fraction(1, 2)
BOTH = ["X", "Y"]


def annexed(base, shares, *, values=(0, 0), seats=(3, 3), prices=(0, 0), demand=1, **rest):
    """A stored equilibrium plus one agent, Zoe, who alone may have the items X and Y.

    `rest` has `once`, one `limit` with its `price`, and the forcing prices `y` of X and Y.
    """
    old, m = base.market, len(base.market.items)
    limits = [rest["limit"]] if "limit" in rest else []
    market = Market(
        [*([*row, "barred", "barred"] for row in old.values), ["barred"] * m + list(values)],
        agents=[*old.agents, "Zoe"],
        items=[*old.items, *BOTH],
        capacities=[*old.capacities, *seats],
        demands=[*old.demands, demand],
        budgets=[*old.budgets, 1],
        counts=[*old.counts, 1],
        once=rest.get("once", False),
        limits=limits,
    )
    forcing = None
    if "y" in rest:
        forcing = Forcing((0,) * m + rest["y"], (rest.get("y_limit", 0),) * len(limits))
    holdings = [*base.holdings, dict(enumerate(shares, m))]
    lams = [*(witness.lam for witness in base.witnesses), 1]
    limit_prices = [rest.get("price", 0)] * len(limits)
    return assemble(market, [*base.prices, *prices], holdings, lams, limit_prices, forcing)


def witnessed(certificate, **fields):
    hers = replace(certificate.witnesses[-1], **fields)
    return replace(certificate, witnesses=put(certificate.witnesses, -1, hers))


def own(items, most):
    return {"items": items, "max": most, "each": True}


def false_forcing(c, e):
    """She could do without X, so nothing forces her to hold it."""
    return witnessed(annexed(c, (HALF, HALF), seats=(HALF, 3), y=(1, 0)), t=0, kappa=0)


def wrong_allowance(change):
    def forge(c, e):
        honest = annexed(c, (1, 0), seats=(1, 0), prices=(5, 0))
        return replace(honest, allowances=put(honest.allowances, -1, 5 + change * e))

    return forge


def multiplier(most, change):
    def forge(c, e):
        honest = annexed(c, (1, 0), limit=own(BOTH, most))
        return witnessed(honest, t=change * e, multipliers=((0, change * e),))

    return forge


FORGERIES = {
    "a barred share": ("bar", lambda c, e: annexed(c, (1 - e, e), values=(0, "barred"))),
    "a second unit": ("once", lambda c, e: annexed(c, (1 + e, 1 - e), demand=2, once=True)),
    "an own limit passed": (
        "own_limit",
        lambda c, e: annexed(c, (HALF + e, HALF - e), limit=own(["X"], HALF)),
    ),
    "a maximum passed": (
        "shared_limit",
        lambda c, e: annexed(c, (HALF + e, HALF - e), limit={"items": ["X"], "max": HALF}),
    ),
    "a quota for some agents passed": (
        "shared_limit",
        lambda c, e: annexed(c, (e, 1 - e), limit={"items": ["X"], "agents": ["Zoe"], "max": 0}),
    ),
    "a minimum missed": (
        "shared_limit",
        lambda c, e: annexed(c, (HALF - e, HALF + e), limit={"items": ["X"], "min": HALF}),
    ),
    "a price below the maximum": (
        "limit_price",
        lambda c, e: annexed(c, (1, 0), limit={"items": BOTH, "min": 1, "max": 2}, price=e),
    ),
    "a subsidy above the minimum": (
        "limit_price",
        lambda c, e: annexed(c, (1, 0), limit={"items": BOTH, "min": HALF, "max": 1}, price=-e),
    ),
    "a price on an own limit": (
        "limit_price",
        lambda c, e: annexed(c, (1, 0), limit=own(BOTH, 1), price=e),
    ),
    "a forcing price with seats left": ("forcing", lambda c, e: annexed(c, (1, 0), y=(0, HAIR))),
    "a negative forcing price": (
        "forcing",
        lambda c, e: annexed(c, (1, 0), seats=(1, 3), y=(-HAIR, 0)),
    ),
    "a forcing price on a slack limit": (
        "forcing",
        lambda c, e: annexed(c, (1, 0), limit={"items": ["Y"], "max": 1}, y=(0, 0), y_limit=HAIR),
    ),
    "a choice that is not forced": ("forcing", false_forcing),
    "too much allowance": ("allowance", wrong_allowance(1)),
    "too little allowance": ("allowance", wrong_allowance(-1)),
    "a negative multiplier": ("multiplier", multiplier(1, -1)),
    "a multiplier on a slack limit": ("multiplier", multiplier(2, 1)),
    "overpaying for a whole unit": (
        "tight",
        lambda c, e: witnessed(
            annexed(c, (1, 1), seats=(1, 3), prices=(e, 0), demand=2, once=True), t=0
        ),
    ),
    "a cheaper item outside her limit": (
        "best",
        lambda c, e: annexed(c, (1, 0), seats=(1, 3), prices=(e, 0), limit=own(["X"], 1)),
    ),
    "overspending beyond the allowance": (
        "budget",
        lambda c, e: witnessed(
            annexed(c, (1, 0), values=(9, 0), seats=(1, 3), prices=(1 + e, 0)), t=1 + e
        ),
    ),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FORGERIES)
def test_one_rule_alone_catches_each_forgery(form, name, monkeypatch):
    rule, forge = FORGERIES[name]
    base = verify(stored(form))
    forged = document(forge(base, max(base.prices) * HAIR))
    with pytest.raises(Rejected) as caught:
        verify(forged)
    assert caught.value.rule == rule
    monkeypatch.setattr(rules, "RULES", [r for r in rules.RULES if r.__name__ != rule])
    assert verify(forged).form == form


def forced(form="rational"):
    """Zoe must fill X for its minimum, although she likes Y better."""
    limit = {"items": ["X"], "min": 1}
    return annexed(verify(stored(form)), (1, 0), values=(0, 5), limit=limit, y=(0, 0), y_limit=-1)


@pytest.mark.parametrize("form", FORMS)
def test_an_honest_certificate_reads_back_whole(form):
    written = document(honest := forced(form))
    assert written["format"] == "exactmarket/2"
    assert document(verify(written, honest.market)) == written


def test_without_its_forcing_prices_a_forced_choice_is_rejected():
    with pytest.raises(Rejected, match="rule best, agent 'Zoe', item 'Y'"):
        verify(witnessed(replace(forced(), forcing=None), t=5))


@pytest.mark.parametrize(
    "change",
    [{"once": True}, {"limits": []}, {"limits": [{"items": ["X"], "min": 1, "max": 2}]}],
    ids=str,
)
def test_other_rules_make_another_market(change):
    with pytest.raises(Rejected, match="rule market"):
        verify(forced(), replace(forced().market, **change))


def test_a_bar_is_not_a_value_of_zero():
    market = forced().market
    values = [[0 if v == "barred" else v for v in row] for row in market.values]
    with pytest.raises(Rejected, match="the value differs"):
        verify(forced(), replace(market, values=values))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda d: d.update(format="exactmarket/1"), "unexpected field 'limit_prices'"),
        (lambda d: d.pop("allowances"), "'allowances' is missing"),
        (lambda d: d.pop("forcing"), "witness: unexpected field 'kappa'"),
        (lambda d: d["limit_prices"].clear(), "limit_prices: expected 1 entries"),
        (lambda d: d["forcing"]["prices"].pop(), "forcing.prices: expected"),
        (
            lambda d: d["witness"]["multipliers"].append({"agent": 0, "limit": 1, "mu": {}}),
            r"multipliers\[0\].limit: expected a whole number",
        ),
    ],
)
def test_a_malformed_document_names_the_place(damage, message):
    damage(written := document(forced()))
    with pytest.raises(InputError, match=message):
        verify(written)


@pytest.mark.parametrize("version", ["exactmarket/1", "exactmarket/1-weak"])
def test_the_first_format_cannot_hide_limits_in_its_market(version):
    written = stored("rational") | {"format": version}
    written["market"]["once"] = True
    with pytest.raises(InputError, match="need the format 'exactmarket/2'"):
        verify(written)
