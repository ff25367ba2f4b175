"""Lotteries, explanations, comparisons, reports and exports."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
import z3

from exactmarket import (
    Comparison,
    Draw,
    Explanation,
    Lottery,
    Market,
    Rejected,
    compare,
    draw,
    enumerate_equilibria,
    explain,
    export,
    html_report,
    lottery,
    read_market,
    solve,
    verify,
)

HALF = Fraction(1, 2)


def rows(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("form", ["rational", "number-field", "isolated-root"])
def test_a_lottery_has_the_certified_marginals(form, frozen):
    certificate = verify(frozen(form))
    found = lottery(certificate=certificate, digits=14, time_limit=600)
    assert isinstance(found, Lottery) and found.market == certificate.market
    assert tuple(found.people) == certificate.market.agents
    assert 0 <= found.error <= (Fraction(2, 10**16) if form == "isolated-root" else 0)
    weights = [outcome.probability for outcome in found.outcomes]
    assert sum(weights) == 1 and weights == sorted(weights, reverse=True) and weights[-1] > 0
    for outcome in found.outcomes:
        assert sorted(j for (j,) in outcome.assignment) == list(range(len(found.people)))
    for i, row in enumerate(certificate.allocation):
        for j, share in enumerate(row):
            chance = sum(each.probability for each in found.outcomes if j in each.assignment[i])
            assert -found.error <= chance - share <= found.error


def test_a_draw_names_the_people_of_a_row():
    market = Market([[1, 0]], agents=["Ada"], items=["Lab", "Garden"], counts=[2])
    found = draw(certificate=solve(market), seed="spring", time_limit=600)
    assert isinstance(found, Draw)
    assert (found.market, found.seed, found.error) == (market, "spring", 0)
    assert tuple(found.people) == tuple(found.by_name()) == ("Ada #1", "Ada #2")
    for person, (j,) in zip(found.people, found.assignment, strict=True):
        assert list(found.by_name()[person]) == [market.items[j]]


def test_an_explanation_of_a_certificate(frozen):
    certificate = verify(frozen("number-field"))
    found = explain(source=certificate, agent="A2", time_limit=600)
    assert isinstance(found, Explanation) and found.certified is True
    assert (found.agent, found.prices, found.cost) == ("A2", certificate.prices, 1)
    assert found.shares["I4"] == certificate.allocation[1][3]
    assert (found.utility, found.witness) == (certificate.utilities[1], certificate.witnesses[1])
    assert explain([[1, 0], [0, 1]], "A1").witness is None
    assert explain(frozen("weak"), "A1", cheapest=False).certified is False


def test_an_explanation_at_given_prices():
    found = explain("concave-encoding", "A1", prices=[2, HALF])
    assert dict(found.shares) == {"I1": Fraction(1, 3), "I2": Fraction(2, 3)}
    assert not found.alternatives
    assert not explain("concave-encoding", "A1", prices=[2, 3]).shares
    tied = explain([[4, 2, 0]], "A1", prices=[2, 1, 0])
    bundles = [dict(bundle) for bundle in (tied.shares, *tied.alternatives)]
    assert {"I2": 1} in bundles and {"I1": HALF, "I3": HALF} in bundles


def test_a_comparison():
    found = compare(source="rsd-cardinal", samples=10, seed=1, time_limit=600)
    assert isinstance(found, Comparison)
    ours = [found.equilibrium, found.dictatorship, found.serial]
    assert all(mechanism in found.mechanisms for mechanism in ours)
    assert found.equilibrium.allocation == verify(found.certificate).allocation
    assert [mechanism.efficient for mechanism in ours] == [True, False, False]
    for mechanism in ours:
        assert isinstance(mechanism.name, str) and mechanism.samples is None
        assert mechanism.envy.free and mechanism.audit.efficient == mechanism.efficient
    for mechanism in ours[1:]:
        assert all(share == Fraction(1, 3) for row in mechanism.allocation for share in row)
        assert sum(mechanism.utilities) / 3 == Fraction(49, 90)


def test_decisions_print_as_the_command_does_and_display_as_tables(frozen, command):
    path = frozen("rational")
    for result, words in [
        (lottery(path), ["lottery"]),
        (draw(path, "spring"), ["draw", "--seed", "spring"]),
        (explain(path, "A1"), ["explain", "--agent", "A1"]),
        (compare(path), ["compare"]),
    ]:
        assert str(result).strip() in command(*words, path, "--time-limit", 600)
        assert "<table" in result._repr_html_()


def test_every_verb_verifies_its_certificate_first(frozen, write, command):
    forged = json.loads(frozen("rational").read_text("utf-8"))
    forged["utilities"][0] = {"decimal": "100", "rational": "100"}
    calls = [(lottery,), (draw, "a"), (explain, "A1"), (compare,), (html_report,), (export, "csv")]
    lines = ["lottery", "draw --seed a", "explain", "compare", "report -o a.html", "export --csv"]
    for path in (write("forged.json", forged), frozen("weak")):
        for verb, *arguments in calls:
            with pytest.raises(Rejected):
                verb(path, *arguments)
        for line in lines:
            command(*line.split(), path, status=1)


def test_lottery_from_the_command_line(frozen, command, command_json):
    path = frozen("rational")
    document = command_json("lottery", path, "--digits", 20)
    assert document.keys() >= {"lottery", "agents", "items", "error", "notes", "numbers"}
    assert sum(Fraction(each["probability"]["rational"]) for each in document["lottery"]) == 1
    assert sorted(document["lottery"][0]["assignment"]) == [[0], [1], [2], [3]]
    table = rows(command("lottery", path, "--csv"))
    assert table[0].keys() >= {"outcome", "probability", "agent", "item"}
    command("lottery", path, "-o", "lottery.csv")
    command("lottery", path, "--json", "--digits", 20, "-o", "lottery.json")
    assert rows(Path("lottery.csv").read_text("utf-8")) == table
    assert json.loads(Path("lottery.json").read_text("utf-8")) == document


def test_explain_from_the_command_line(frozen, write, command_json):
    document = command_json("explain", frozen("rational"), "--digits", 3)
    assert document["certified"] is True and len(document["explanations"]) == 4
    fields = {"agent", "bundle", "cost", "utility", "witness", "alternatives"}
    assert document["explanations"][0].keys() >= fields
    assert command_json("explain", frozen("weak"), "--no-cheapest")["certified"] is False
    for prices in ("2,1/2", write("prices.json", [2, 0.5])):
        document = command_json("explain", "concave-encoding", "--agent", "A1", "--prices", prices)
        bundle = document["explanations"][0]["bundle"]
        shares = {part["item"]: part["share"]["rational"] for part in bundle}
        assert shares == {"I1": "1/3", "I2": "2/3"}


def test_compare_from_the_command_line(command_json):
    document = command_json("compare", "rsd-cardinal", "--samples", 10, "--seed", 1, "--digits", 3)
    assert [each["efficient"] for each in document["mechanisms"][:3]] == [True, False, False]
    fields = {"name", "allocation", "utilities", "samples", "envy_free", "envy", "dominating"}
    assert document["mechanisms"][0].keys() >= fields


def test_reports_from_python(frozen):
    market = {"values": [[1]], "agents": ["<b>Ada"]}
    page = html_report(source=market, digits=3, time_limit=600, capacity=2)
    assert "<html" in page and "&lt;b&gt;Ada" in page
    assert "<html" in html_report(frozen("weak"), cheapest=False)
    assert "<html" in html_report(enumerate_equilibria([[1]]))


def test_reports_from_the_command_line(frozen, write, command, command_json):
    command_json("report", frozen("weak"), "--no-cheapest", "--digits", 3, "-o", "weak.html")
    command("report", write("one.json", [[1]]), "--enumerate", "--capacity", 2, "-o", "all.html")
    command("report", "several", "--enumerate", "--time-limit", "1e-9", "-o", "part.html", status=3)
    for name in ("weak.html", "all.html", "part.html"):
        assert "<html" in Path(name).read_text("utf-8")


@pytest.mark.parametrize("kind", ["csv", "latex", "sympy", "smtlib", "market"])
def test_an_export_is_the_same_everywhere(kind, frozen, command):
    path = frozen("number-field")
    text = export(source=path, to=kind, time_limit=600)
    assert text and command("export", path, f"--{kind}", "--time-limit", 600) == text
    command("export", path, f"--{kind}", "-o", "exported")
    assert Path("exported").read_text("utf-8") == text


def test_what_exports_hold(frozen, command):
    path = frozen("number-field")
    assert rows(export(path, "csv"))[0].keys() >= {"agent", "item", "share", "exact"}
    assert rows(export(path, "csv", table="utilities"))[0].keys() >= {"agent", "utility", "exact"}
    prices = export("sqrt17", "csv", table="prices", digits=6)
    expected = {"item": "I3", "price": "1.640388", "exact": "(9 + √17)/8"}
    assert rows(prices)[2].items() >= expected.items()
    assert command("export", "sqrt17", "--csv", "--table", "prices", "--digits", 6) == prices
    assert r"\sqrt{17}" in export(path, "latex")
    assert read_market(json.loads(export(path, "market"))) == read_market("sqrt17")


def test_exports_run_in_sympy_and_z3(frozen):
    names = {}
    exec(export(frozen("number-field"), "sympy"), names)
    assert names.keys() >= {"prices", "allocation", "utilities"}
    assert sympy.expand(names["prices"][2] - (9 + sympy.sqrt(17)) / 8) == 0
    exec(export(frozen("isolated-root"), "sympy"), names)
    assert names.keys() >= {"z", "equations", "box", "near"}
    for source in (frozen("rational"), [[1, 0], [1, 0]]):
        solver = z3.Solver()
        solver.from_string(export(source, "smtlib"))
        assert solver.check() == z3.sat
