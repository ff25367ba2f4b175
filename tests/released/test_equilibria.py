"""Markets, certificates, numbers, errors and the catalog, from Python."""

import json
import logging
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy

from exactmarket import (
    Algebraic,
    Certificate,
    InputError,
    Market,
    Rejected,
    Undecided,
    Witness,
    catalog,
    enumerate_equilibria,
    read_market,
    save,
    solve,
    to_json,
    verify,
    verify_weak,
)

FORMS = ["rational", "number-field", "isolated-root"]
WHOLE_MODEL = {
    "values": [[3, "1/3", 0], [-3, 0, 2]],
    "agents": ["Ada", "Bo"],
    "items": ["Lab", "Library", "Garden"],
    "capacities": ["5/2", 0, 2],
    "counts": [2, 1],
    "demands": [1, 2],
    "budgets": [1, "3/2"],
}
CATALOG = {
    "free-disposal",
    "rsd-ordinal",
    "rsd-cardinal",
    "satiated",
    "cheapest-bundle",
    "concave-encoding",
    "unequal-budgets",
    "identical",
    "braverman",
    "sqrt17",
    "sevenths",
    "irrational",
    "cubic",
    "several",
    "placements",
}


def test_a_market_has_its_fields_as_tuples(samples):
    market = Market(**WHOLE_MODEL)
    assert market.values == ((3, Fraction(1, 3), 0), (-3, 0, 2))
    assert (market.agents, market.items) == (("Ada", "Bo"), ("Lab", "Library", "Garden"))
    assert (market.capacities, market.counts) == ((Fraction(5, 2), 0, 2), (2, 1))
    assert (market.demands, market.budgets) == ((1, 2), (1, Fraction(3, 2)))
    assert market.to_dict().items() >= WHOLE_MODEL.items()
    assert read_market(samples / "format-1" / "market.json") == market


def test_all_but_the_values_are_optional():
    market = Market([[1, 0], [0, 1]])
    assert (market.agents, market.items) == (("A1", "A2"), ("I1", "I2"))
    assert market.capacities == market.counts == market.demands == market.budgets == (1, 1)


def test_a_series_is_aligned_by_its_labels():
    seats = pd.Series({"Loom": 2, "Kiln": 1})
    assert Market([[1, 0]], items=["Kiln", "Loom"], capacities=seats).capacities == (1, 2)


def test_every_kind_of_source_is_a_market(write):
    rows = [[0.1, 2], [3, 0]]
    by_name = {"A1": {"I1": 0.1, "I2": 2}, "A2": {"I1": 3, "I2": 0}}
    frame = pd.DataFrame(rows, index=["A1", "A2"], columns=["I1", "I2"])
    path = write("market.json", {"values": rows})
    expected = Market([[Fraction(1, 10), 2], [3, 0]])
    arrays = [np.array(rows), frame]
    for source in [path, Path(path), expected, rows, {"values": rows}, by_name, *arrays]:
        assert read_market(source=source) == expected
        assert solve(source).market == expected


def test_the_keywords_for_capacities():
    rows = [[1, 0], [1, 0], [0, 1]]
    assert read_market(rows, capacities={"I2": 1, "I1": 2}).capacities == (2, 1)
    assert read_market(rows, capacities=[1, 2]).capacities == (1, 2)
    assert read_market(rows, capacity=2).capacities == (2, 2)
    assert read_market(rows, capacity="even").capacities == (Fraction(3, 2),) * 2
    widened = read_market(rows, outside_option=True)
    assert [row[2] for row in widened.values] == [0, 0, 0] and widened.capacities[2] >= 3


def test_what_was_inferred_is_a_warning_of_the_logger(write, caplog):
    form = "Timestamp,Name,Rate [Kiln],Rate [Loom]\n2026-01-05 08:00,Ivy,2,1\n"
    with caplog.at_level(logging.WARNING, logger="exactmarket"):
        read_market(write("form.csv", form))
    ours = [record for record in caplog.records if record.name.startswith("exactmarket")]
    assert any("Timestamp" in record.getMessage() for record in ours)


@pytest.mark.parametrize("method", ["auto", "path", "fixed-agents", "fixed-goods"])
def test_solve_gives_an_equilibrium_with_its_witnesses(method):
    found = solve(market=WHOLE_MODEL, method=method, seed=1, time_limit=600)
    market, prices = found.market, found.prices
    assert isinstance(found, Certificate) and found.cheapest is True and found.form in FORMS
    assert market == Market(**WHOLE_MODEL)
    for j, item in enumerate(market.items):
        taken = sum(n * row[j] for n, row in zip(market.counts, found.allocation, strict=True))
        assert found.price(item=item) == prices[j] >= 0
        assert taken == market.capacities[j] or (taken < market.capacities[j] and prices[j] == 0)
    for i, agent in enumerate(market.agents):
        row, values, witness = found.allocation[i], market.values[i], found.witnesses[i]
        held = {item: share for item, share in zip(market.items, row, strict=True) if share}
        assert found.shares(agent=agent).items() >= held.items()
        assert sum(row) == market.demands[i]
        assert sum(v * share for v, share in zip(values, row, strict=True)) == found.utilities[i]
        assert sum(p * share for p, share in zip(prices, row, strict=True)) <= market.budgets[i]
        assert isinstance(witness, Witness) and witness.lam > 0
        for j in (0, 2):  # the available items
            slack = prices[j] + witness.lam * (max(values[0], values[2]) - values[j]) - witness.t
            assert slack >= 0 and slack * row[j] == 0


def test_the_same_seed_gives_the_same_certificate():
    assert to_json(solve("braverman", seed=3)) == to_json(solve("braverman", seed=3))


def test_results_are_frozen_and_display_in_a_notebook():
    certificate, listing = solve("several"), enumerate_equilibria("several")
    fields = [(certificate.market, "values"), (certificate, "prices"), (listing, "complete")]
    for result, field in fields:
        assert "<table" in result._repr_html_()
        with pytest.raises(AttributeError):
            setattr(result, field, None)


@pytest.mark.parametrize("form", FORMS)
def test_a_stored_certificate_opens_whole_from_every_source(form, frozen):
    text = frozen(form).read_text("utf-8")
    certificate = verify(frozen(form))
    assert certificate.form == form
    assert json.loads(to_json(certificate)) == json.loads(text)
    for source in [str(frozen(form)), text, json.loads(text), certificate]:
        assert to_json(verify(source)) == to_json(certificate)


@pytest.mark.parametrize("checker", [verify, verify_weak])
def test_a_certificate_must_be_for_the_given_market(checker, frozen):
    path = frozen("number-field")
    assert checker(certificate=path, market="sqrt17", time_limit=600, capacity=1).cheapest
    with pytest.raises(Rejected) as caught:
        checker(path, "sqrt17", capacity=2)
    assert caught.value.rule == "market"


def test_only_verify_weak_takes_a_weak_certificate(frozen):
    weak = verify_weak(frozen("weak"))
    assert weak.cheapest is False
    assert json.loads(to_json(weak)) == json.loads(frozen("weak").read_text("utf-8"))
    with pytest.raises(Rejected) as caught:
        verify(weak)
    assert caught.value.rule == "cheapest"


def test_to_json_and_save_take_digits(frozen):
    certificate = verify(frozen("number-field"))
    save(certificate, "default.json")
    save(certificate=certificate, path=Path("short.json"), digits=3)
    short = json.loads(to_json(certificate=certificate, digits=3))
    assert json.loads(Path("short.json").read_text("utf-8")) == short
    assert short["format"] == "exactmarket/1"
    assert Fraction(short["prices"][2]["decimal"]) == Fraction("1.64")
    assert json.loads(Path("default.json").read_text("utf-8"))["digits"] == 12
    assert verify("short.json").prices == certificate.prices


def test_the_three_errors(frozen):
    assert issubclass(InputError, ValueError)
    with pytest.raises(InputError):
        solve([[1, 2], [3]])
    with pytest.raises(Undecided):
        solve("sqrt17", time_limit=1e-9)
    forged = json.loads(frozen("rational").read_text("utf-8"))
    forged["utilities"][1] = {"decimal": "100", "rational": "100"}
    with pytest.raises(Rejected) as caught:
        verify(forged)
    assert (caught.value.rule, caught.value.agent, caught.value.item) == ("utility", "A2", None)
    assert isinstance(caught.value.reason, str) and caught.value.reason


def test_a_number_in_a_field():
    found = solve("sqrt17")
    price = found.price("I3")
    assert isinstance(price, Algebraic) and isinstance(found.price("I1"), Fraction)
    assert (str(price), float(price)) == ("(9 + √17)/8", 1.6403882032022075)
    assert price.decimal(digits=30) == "1.640388203202207568727676231997"
    assert (float(round(price, 2)), f"{price:.3f}") == (1.64, "1.640")
    low, high = price.interval(digits=20)
    assert low < price < high and high - low < Fraction(1, 10**19)
    assert price.minimal_polynomial == (4, -9, 4)
    assert price.to_sympy() == (9 + sympy.sqrt(17)) / 8
    assert isinstance((8 * price - 9) ** 2, Fraction) and (8 * price - 9) ** 2 == 17
    assert price + 1 / price == Fraction(9, 4)
    assert found.price("I4") / found.price("I2") == 3
    assert solve("irrational").prices[1] < price  # of another field
    assert hash(price + 1 - 1) == hash(price) and found in {found}


def test_a_number_at_an_isolated_root(frozen):
    found = verify(frozen("isolated-root"))
    x, y = [price for price in found.prices if isinstance(price, Algebraic)][:2]
    low, high = x.interval(20)
    assert low <= x <= high and high - low < Fraction(1, 10**19)
    assert float(x) == pytest.approx(float(low)) == pytest.approx(float(x.decimal(12)))
    assert f"{x:.3f}" == f"{float(x):.3f}" and float(round(x, 3)) == round(float(x), 3)
    assert float((x + y) ** 2 - x * y / 2) == pytest.approx(
        (float(x) + float(y)) ** 2 - float(x) * float(y) / 2
    )
    assert x.minimal_polynomial is None
    with pytest.raises(ValueError):
        x.to_sympy()


def test_the_catalog():
    entries = catalog.entries()
    assert {entry.name for entry in entries} >= CATALOG
    for entry in entries:
        assert isinstance(entry, catalog.Entry) and isinstance(entry.market, Market)
        assert isinstance(entry.description, str) and isinstance(entry.source, str)
        assert catalog.load(name=entry.name) == entry.market
    assert read_market("sqrt17") == Market([[2, 4, 0, 8], [0, 2, 0, 8], [2, 0, 5, 0], [0, 4, 5, 0]])


@pytest.mark.parametrize(
    ("family", "least", "most"),
    [("uniform", 0, 1000), ("common", 0, 1000), ("likert", 1, 5), ("borda", 0, 4)],
)
def test_random_markets(family, least, most):
    market = catalog.random_market(family=family, agents=6, items=4, seed=0)
    assert (len(market.agents), market.capacities) == (6, (Fraction(3, 2),) * 4)
    assert all(least <= value <= most for row in market.values for value in row)
    assert market == catalog.random_market(family, 6, 4) != catalog.random_market(family, 6, 4, 1)
