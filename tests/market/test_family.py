"""Families are read from every kind of source, and are markets at every value."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pandas
import pytest
import sympy

from exactmarket import Family, InputError, Market, Parameter, read_family, read_market, solve

t = sympy.Symbol("t")
LAYOUT = {
    "parameters": {"t": {"min": 0, "below": 2}},
    "values": [[3, "1 + t", 0], [3, 2, 0]],
    "capacities": [1, "1/2 + t/4", 1],
    "budgets": [1, "2 - t"],
}


def test_a_value_gives_the_ordinary_market():
    expected = Market([[3, "3/2", 0], [3, 2, 0]], capacities=[1, "5/8", 1], budgets=[1, "3/2"])
    assert read_market(LAYOUT, at="t=1/2") == expected == read_family(LAYOUT).at(t=0.5)


def test_every_source_gives_the_same_family(tmp_path):
    family, ranges = read_family(LAYOUT), {t: sympy.Interval.Ropen(0, 2)}
    assert Family.from_dict(json.loads(json.dumps(family.to_dict()))) == family
    rows, parts = (
        [[3, 1 + t, 0], [3, 2, 0]],
        {"capacities": [1, (2 + t) / 4, 1], "budgets": [1, 2 - t]},
    )
    frame = pandas.DataFrame(rows, index=["A1", "A2"], columns=["I1", "I2", "I3"])
    for source in (rows, sympy.Matrix(rows), frame, frame.to_dict("index")):
        assert read_family(source, parameters=ranges, **parts) == family
    (table := tmp_path / "m.csv").write_text("Name,I1,I2,I3,Budget\nA1,3,t+1,0,1\nA2,3,2,0,2-t\n")
    (seats := tmp_path / "c.csv").write_text("Item,Capacity\nI1,1\nI2,(2+t)/4\nI3,1\n")
    options = {"capacities": seats, "budget_column": "Budget"}
    assert read_family(table, parameters="0<=t<2", **options) == family
    assert read_market(table, at="t=1", **options) == family.at(t=1)


@pytest.mark.parametrize("ends", [(0, 2), (0.0, 2.0), ("0", "4/2")])
def test_the_ends_of_a_parameter_are_read_as_any_number_is(ends):
    given = [Parameter("t", *ends, high_is_open=True)]
    assert read_family(LAYOUT | {"parameters": given}) == read_family(LAYOUT)
    assert read_family(LAYOUT).within(given) == read_family(LAYOUT)


def test_a_label_may_spell_a_parameter(tmp_path):
    (table := tmp_path / "m.csv").write_text("Name,d,e\ne,1,e\nf,2,0\n")
    market = read_market(table, at="e=3")
    assert (market.agents, market.items, market.values[0]) == (("e", "f"), ("d", "e"), (1, 3))


def test_remarks_are_no_expressions(tmp_path):
    (table := tmp_path / "m.csv").write_text("Name,Lab,Pool,Notes\nAda,1,t,don't\nBo,2,0,t-shirt\n")
    assert read_market(table, at="t=3", ignore_columns="Notes").values == ((1, 3), (2, 0))
    table.write_text("t,5\n1 - t,0\n")
    assert read_market(table, at="t=3").values == ((3, 5), (-2, 0))


def test_a_column_of_expressions_raises_no_doubt(tmp_path):
    (table := tmp_path / "m.csv").write_text("Name,A,B,C\nAda,1,0,t\nBo,2,0,1-t\nCy,2,1,2*t\n")
    assert read_market(table, at="t=1/2", strict=True).values[1] == (2, 0, Fraction(1, 2))


def test_some_parameters_are_fixed():
    family = read_family([["s + 2*t", "s"]], parameters="0<=s<=1,0<=t<=1", at="s=1/2")
    assert family.to_dict()["values"] == [["1/2 + 2*t", "1/2"]]


def test_other_options_see_the_true_values():
    market = read_market([[2, "t", 1], [1, 2, 3]], at="t=5", top=1, outside_option=True)
    assert market == read_market([[2, 5, 1], [1, 2, 3]], top=1, outside_option=True)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"budgets": [1, "t"]}, "at t = 0, the budget of 'A2' is 0"),
        ({"budgets": [1, "19/10 - t"]}, "at t = 31/16, the budget of 'A2' is -3/80"),
        ({"capacities": [1, "t - 1", 9]}, "at t = 0, the capacity of 'I2' is -1"),
        ({"capacities": [1, "t", 0]}, "at t = 0, too few seats"),
        ({"values": [["barred", "t", "barred"], [3, 2, 0]]}, "at t = 0, "),
        ({"values": [[3, "t*t", 0], [3, 2, 0]]}, "values[0][1], 't*t': it is not linear"),
        ({"values": [[3, "1/t", 0], [3, 2, 0]]}, "not linear"),
        ({"values": [[3, "2t", 0], [3, 2, 0]]}, "expected one of + - * /"),
        ({"values": [[3, "t + s", 0], [3, 2, 0]]}, "a number or a parameter (t), but found 's'"),
        ({"demands": [1, "1 + t"]}, "only in a value, a capacity or a budget"),
        ({"counts": [1, "t"]}, "only in a value, a capacity or a budget"),
        ({"parameters": {"t": {"min": 0}}}, "a range has two ends"),
        ({"parameters": {"t": {"above": 1, "max": 1}}}, "no number has 1 < t ≤ 1"),
        ({"parameters": [Parameter("t", 1, 1, low_is_open=True)]}, "no number has 1 < t ≤ 1"),
        ({"parameters": [Parameter("t", 0, float("inf"))]}, "parameter 't', max: "),
        ({"parameters": [Parameter("t", None, 1)]}, "parameter 't', min: "),
        ({"parameters": {"welfare": [0, 1]}}, "means something else"),
    ],
)
def test_what_is_not_always_a_market_is_refused(change, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        read_family(LAYOUT | change)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        (LAYOUT, {}, "a single market is needed; choose one, such as at='t=1'"),
        (LAYOUT, {"at": "t=2"}, "t = 2 is outside the range 0 ≤ t < 2"),
        (LAYOUT, {"at": "t=1,s=1"}, "has the parameter 's'"),
        (LAYOUT, {"at": "t=1", "ranks": True}, "does not apply to a family"),
        ("sqrt17", {"at": "t=1"}, "has the parameter 't'"),
        ([[1, "4 + u"]], {}, "parameters='0<=u<=1'"),
        ([[1, t]], {}, "give its range"),
    ],
)
def test_a_verb_says_what_it_needs(source, options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        solve(source, **options)


def test_the_shell(run):
    Path("f.json").write_text(run("catalog", "rsd-epsilon", "--json")[1])
    assert "1 - e" in run("catalog", "rsd-epsilon")[1]
    assert "a family for 0 < e < 1" in run("inspect", "f.json")[1]
    status, _, err = run("enumerate", "f.json")
    assert status == 2 and "--at e=1/2" in err
    assert run("solve", "f.json", "--at", "e=0.1", "-o", "c.json")[0] == 0
    assert run("verify", "c.json", "--market", "rsd-cardinal")[0] == 0
    assert run("verify", "c.json", "--market", "f.json", "--at", "e=1/5")[0] == 1
    assert run("verify", "c.json", "--market", "f.json")[0] == 2
    assert read_market("f.json", at={"e": Fraction(1, 10)}) == read_market("rsd-cardinal")
