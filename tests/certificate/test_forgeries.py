"""Certificates that must be rejected: each rule, in each form, broken by a hair."""

from dataclasses import replace
from fractions import Fraction

import pytest

from exactmarket import InputError, Rejected, Witness, verify
from exactmarket.algebra.field import NumberField
from exactmarket.certificate import rules
from exactmarket.certificate.writer import document
from tests.certificate.forge import FORMS, annex_prices, annex_shares, put, stored, with_annex
from tests.certificate.test_entitlement_forgeries import FORGERIES as ENTITLEMENT_FORGERIES
from tests.certificate.test_limit_forgeries import FORGERIES as LIMIT_FORGERIES

HAIR = Fraction(1, 10**80)


def stretched_below_zero(c, e):
    """p → 1 + k(p − 1) keeps every demand."""
    return replace(
        c,
        prices=tuple(1 + (1 + HAIR) * (p - 1) for p in c.prices),
        witnesses=tuple(
            Witness(w.lam * (1 + HAIR), 1 + (1 + HAIR) * (w.t - 1)) for w in c.witnesses
        ),
    )


def spare_seat_with_a_price(c, e):
    j = c.prices.index(max(c.prices))
    capacities = put(c.market.capacities, j, c.market.capacities[j] + HAIR)
    return replace(c, market=replace(c.market, capacities=capacities))


def budgets_off_by(change):
    def forge(c, e):
        return replace(c, market=replace(c.market, budgets=[b + change for b in c.market.budgets]))

    return forge


FORGERIES = {
    "a negative price": ("price", stretched_below_zero),
    "a negative share": ("share", lambda c, e: annex_shares(c, (1 + e, -e), (-e, 1 + e))),
    "a sum that is only nearly 1": ("demand", lambda c, e: annex_shares(c, (1 - e, 0), (0, 1))),
    "an oversold item": ("capacity", lambda c, e: annex_shares(c, (1, 0), (e, 1 - e))),
    "a spare seat with a price": ("clearing", spare_seat_with_a_price),
    "a weight of zero": (
        "weight",
        lambda c, e: replace(c, witnesses=put(c.witnesses, -1, Witness(0, 0))),
    ),
    "overpaying for a tie": ("best", lambda c, e: annex_prices(c, (e, 0), (e, 0))),
    "overpaying, with a low t": ("tight", lambda c, e: annex_prices(c, (e, 0), (0, 0))),
    "overspending": ("budget", budgets_off_by(-HAIR)),
    "money left without a favourite": ("budget", budgets_off_by(HAIR)),
    "overspending on a favourite": (
        "budget",
        lambda c, e: annex_prices(c, (1 + e, 1 + e), (1 + e, 1 + e)),
    ),
    "a wrong utility": ("utility", lambda c, e: replace(c, utilities=put(c.utilities, -1, 1 + e))),
}


def rejection(forged):
    with pytest.raises(Rejected) as caught:
        verify(forged)
    return caught.value


def test_every_rule_has_a_forgery():
    forged = {rule for rule, _ in (*FORGERIES.values(), *LIMIT_FORGERIES.values())}
    forged |= {rule for _, rule, _ in ENTITLEMENT_FORGERIES.values()}
    assert forged == {rule.__name__ for rule in rules.RULES}


@pytest.mark.parametrize("form", FORMS)
def test_the_unforged_certificate_is_accepted(form):
    assert verify(with_annex(form)).form == form


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", FORGERIES)
def test_one_rule_alone_catches_each_forgery(form, name, monkeypatch):
    rule, forge = FORGERIES[name]
    honest = with_annex(form)
    forged = document(forge(honest, max(honest.prices) * HAIR))
    failure = rejection(forged)
    assert failure.rule == rule
    assert failure.agent or failure.item
    monkeypatch.setattr(rules, "RULES", [r for r in rules.RULES if r.__name__ != rule])
    assert verify(forged).form == form


def test_a_rejection_names_the_rule_the_agent_and_the_item():
    failure = rejection(annex_prices(with_annex("rational"), (HAIR, 0), (HAIR, 0)))
    assert str(failure).startswith("rule best, agent 'A5', item 'I6': ")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("units", [-1, 1])
def test_a_decimal_that_is_wrong_in_its_last_place(form, units):
    for pick in (
        lambda d: d["prices"][1],
        lambda d: d["allocation"][0]["share"],
        lambda d: d["utilities"][0],
        lambda d: d["witness"]["lambda"][0],
        lambda d: d["witness"]["t"][0],
    ):
        forged = stored(form)
        number = pick(forged)
        number["decimal"] = f"{int(Fraction(number['decimal']) * 10**12) + units}e-12"
        assert rejection(forged).rule == "decimal"


@pytest.mark.parametrize("form", FORMS)
def test_decimals_that_claim_more_places_than_they_have(form):
    assert rejection(stored(form) | {"digits": 20}).rule == "decimal"


def test_a_decimal_that_shows_places_it_does_not_claim():
    forged = document(verify(stored("rational")), digits=0)
    forged["prices"][2]["decimal"] = "0.499"
    assert rejection(forged).rule == "decimal"


def test_an_object_with_a_number_from_another_field():
    honest = verify(stored("number-field"))
    first, *rest = honest.domain.polynomial
    other = NumberField.checked([first + HAIR, *rest], *honest.domain.interval)
    with pytest.raises(InputError, match="one root"):
        verify(replace(honest, prices=put(honest.prices, 3, other.number(honest.prices[3].poly))))


def times_linear(polynomial):
    c = [0, *map(int, polynomial), 0]
    return [str(c[k] + 100 * c[k + 1]) for k in range(len(c) - 1)]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda n: {"polynomial": times_linear(n["polynomial"])}, "reducible"),
        (lambda n: {"polynomial": ["4", "0", "-4", "0", "1"], "interval": ["1", "2"]}, "reducible"),
        (lambda n: {"polynomial": ["0"]}, "degree"),
        (lambda n: {"polynomial": ["1", "0", "1"]}, "0 roots"),
        (lambda n: {"interval": ["-1000", "1000"]}, "2 roots"),
        (lambda n: {"interval": ["999", "1000"]}, "0 roots"),
        (lambda n: {"interval": n["interval"][::-1]}, "0 roots"),
    ],
)
def test_a_field_that_names_no_single_root(change, reason):
    forged = stored("number-field")
    forged["numbers"] |= change(forged["numbers"])
    failure = rejection(forged)
    assert failure.rule == "field"
    assert reason in failure.reason


def one_unknown(equation, low, high, quotients=()):
    return {"box": [[low, high]], "equations": [equation], "quotients": list(quotients)}


TWO = [["-2"], ["1", 0, 0]]


@pytest.mark.parametrize(
    "change",
    [
        lambda n: {"box": [[str(Fraction(e) + Fraction(1, 10**30)) for e in s] for s in n["box"]]},
        lambda n: {"box": [side[::-1] for side in n["box"]]},
        lambda n: {"equations": n["equations"][1:]},
        lambda n: {"equations": [*n["equations"], [["1"]]]},
        lambda n: {"equations": [[], *n["equations"][1:]]},
        lambda n: {"box": [], "equations": [], "quotients": []},
        lambda n: one_unknown(TWO, "2", "3"),
        lambda n: one_unknown(TWO, "-2", "3"),
        lambda n: one_unknown([["1e-60"], ["1", 0, 0]], "-1e-9", "2e-9"),
        lambda n: one_unknown([["-1e-60"], ["1", 0, 0]], "-1e-9", "2e-9"),
        lambda n: one_unknown(TWO, "1.41", "1.42", [[[["1"]], TWO]]),
    ],
    ids=[
        "beside the root",
        "inside out",
        "too few equations",
        "an extra equation, 1 = 0",
        "an equation 0 = 0",
        "no unknowns",
        "no root",
        "two roots",
        "nearly a root",
        "two very close roots",
        "a vanishing denominator",
    ],
)
def test_a_box_without_exactly_one_root(change):
    forged = stored("isolated-root")
    forged["numbers"] |= change(forged["numbers"])
    assert rejection(forged).rule == "box"


def test_a_system_whose_root_is_only_nearly_the_equilibrium():
    forged = stored("isolated-root")
    forged["numbers"]["equations"][0].append([str(HAIR)])
    assert rejection(forged).rule == "budget"


@pytest.mark.parametrize("form", FORMS)
def test_a_certificate_for_another_market(form):
    market = verify(stored(form)).market
    bump = {
        "values": put(market.values, 0, put(market.values[0], 0, market.values[0][0] + HAIR)),
        "agents": put(market.agents, 0, "someone else"),
        "items": put(market.items, 0, "something else"),
    }
    for name in ("capacities", "counts", "demands", "budgets"):
        bump[name] = put(getattr(market, name), 0, 7)
    for name, changed in bump.items():
        with pytest.raises(Rejected, match="rule market"):
            verify(stored(form), replace(market, **{name: changed}))
    reordered = replace(market, values=market.values[::-1], agents=market.agents[::-1])
    assert verify(stored(form), reordered).market == market


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda d: d.update(unique=True), "certificate: unexpected field 'unique'"),
        (lambda d: d.update(format="exactmarket/99"), "format: this release reads"),
        (lambda d: d["prices"].pop(), "prices: expected"),
        (lambda d: d["witness"].pop("t"), "witness: the field 't' is missing"),
        (lambda d: d["allocation"].append(d["allocation"][0]), "a second share"),
        (lambda d: d["allocation"][0].update(agent=-1), r"allocation\[0\].agent"),
        (lambda d: d["prices"][1].update(rational="1", terms=[], coefficients=[]), "unexpected"),
    ],
)
def test_a_document_of_the_wrong_shape(form, spoil, message):
    spoilt = stored(form)
    spoil(spoilt)
    with pytest.raises(InputError, match=message):
        verify(spoilt)
