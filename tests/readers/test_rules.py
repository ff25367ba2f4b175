"""Rules are stated where users have them: in options, in cells, and in files beside the market."""

import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from exactmarket import InputError, Market, read_market
from tests.readers import saving

WISHES = "Name,Kiln,Loom,Press\nIvy,5,2,0\nOmar,4,0,3\n"
PLAIN = Market([[5, 2, 0], [4, 0, 3]], agents=["Ivy", "Omar"], items=["Kiln", "Loom", "Press"])
BARRED = replace(PLAIN, values=[[5, 2, "barred"], [4, "barred", 3]])
PAIRS = "agent,item,value\nIvy,Kiln,5\nIvy,Loom,2\nOmar,Kiln,4\nOmar,Press,3\n"
VALUATIONS = {"Ivy": {"Kiln": 5, "Loom": 2}, "Omar": {"Kiln": 4, "Press": 3}}
VOSS = {"items": ["Kiln", "Loom"], "max": 1, "name": "Dr Voss"}
QUILL = {"items": ["Press"], "max": 2, "name": "Dr Quill"}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (WISHES.replace(",0", ",Barred"), {}),
        (WISHES.replace(",0", ",conflict"), {}),
        (WISHES.replace(",0", ",x"), {"scores": "x=barred"}),
        (WISHES.replace(",0", ","), {"missing": "barred"}),
        (WISHES.replace(",0", ","), {"missing": -1, "bar": "-1.0"}),
        (WISHES, {"bar": 0}),
        (PAIRS, {"missing": "barred"}),
        (
            "agent,item,value,conflict\nIvy,Kiln,5,\nIvy,Loom,2,no\nIvy,Press,9,yes\n"
            "Omar,Kiln,4,\nOmar,Loom,,x\nOmar,Press,3,\n",
            {},
        ),
        (json.dumps(BARRED.to_dict()), {}),
        (json.dumps(VALUATIONS), {"missing": "barred"}),
        (
            json.dumps(
                {"valuations": VALUATIONS, "agent_conflicts": {"Omar": ["loom"], "Ivy": ["Press"]}}
            ),
            {},
        ),
    ],
)
def test_bars(read, text, options):
    assert read(text, **options) == BARRED


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Name,1st,2nd\nIvy,Kiln,Loom\nOmar,Kiln,Press\n", {"missing": "barred"}),
        ("Name,1st,2nd,3rd\nIvy,Kiln,Loom,Press\nOmar,Kiln,Press,Loom\n", {"scores": "2,1,barred"}),
        ("Name,Kiln,Loom,Press\nIvy,1,2,0\nOmar,1,0,2\n", {"ranks": True, "bar": 0}),
        ("Name,Kiln,Loom,Press\nIvy,1,2,barred\nOmar,1,barred,2\n", {"ranks": True}),
        ("# NUMBER ALTERNATIVES: 3\n1: 1,2\n1: 1,3\n", {"missing": "barred"}),
    ],
)
def test_bars_in_rankings(read, text, options):
    assert read(text, **options).values == ((2, 1, "barred"), (2, "barred", 1))


def test_the_worst_value_is_never_a_bar(read):
    assert read("n,a,b,c,d\nIvy,5,barred,,3\n", missing="worst").values == ((5, "barred", 3, 3),)


def test_demands_once_and_a_minimum_for_all(read):
    market = read(WISHES, demand=2, once=True, capacity="even", minimum=1, outside_option=True)
    assert market.once and market.demands == (2, 2) and sum(market.capacities[:3]) == 4
    assert [(limit.items, limit.min) for limit in market.limits] == [
        ((item,), 1) for item in PLAIN.items
    ]


def test_one_demand_fills_the_blanks_of_a_column(read):
    text = "Name,Wants,Kiln,Loom\nIvy,3,5,1\nOmar,,1,5\n"
    assert read(text, demand_column="Wants", demand=2).demands == (3, 2)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("project,seats,least,tutor,tutor max\nKiln,2,0,Dr Voss,1\nLoom,2,1,dr voss,\n", {}),
        (
            "p,Max places,Min places,Tutor name,Tutor cap\nKiln,2,,Dr Voss,1\nLoom,2,1,Dr Voss,1\n",
            {},
        ),
        (
            "a,b,c,d,e\nKiln,2,0,Dr Voss,1\nLoom,2,1,Dr Voss,1\n",
            {"minimum_column": "c", "group_column": "d", "group_capacity_column": 5},
        ),
    ],
)
def test_minimums_and_groups_beside_the_capacities(read, text, options):
    Path("c.csv").write_text(text + "Press,3,0,Dr Quill,2\n")
    limits = [{"items": ["Loom"], "min": 1}, VOSS, QUILL]
    market = read(WISHES, capacities="c.csv", **options)
    assert market == replace(PLAIN, capacities=[2, 2, 3], limits=limits)
    if not options:
        assert read(WISHES, capacities=pd.read_csv("c.csv")) == market
        assert read(WISHES, capacities="c.csv", ignore_constraints=True).is_plain


def test_a_named_column_of_capacities_brings_no_rule_unasked(read, caplog):
    Path("c.csv").write_text("item,min,max\nKiln,0,1\nLoom,1,2\nPress,1,3\n")
    market = read(WISHES, capacities="c.csv", capacities_column="max")
    assert market == replace(PLAIN, capacities=[1, 2, 3])
    assert "minimum_column='min'" in caplog.text


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Kiln,1,2,A,1\nLoom,1,0,A,1\n", r"line 2 \(item 'Kiln'\): the minimum 2 is not between"),
        ("Kiln,1,0,A,1\nLoom,1,0,A,2\n", "line 2 and line 3 give 'A' two capacities"),
        ("Kiln,1,0,,1\nLoom,1,0,A,2\n", "line 2: a group's capacity, but no group"),
    ],
)
def test_contradictory_capacities(read, rows, message):
    Path("c.csv").write_text(f"item,capacity,minimum,group,group capacity\n{rows}Press,1,0,,\n")
    with pytest.raises(InputError, match=message):
        read(WISHES, capacities="c.csv")


@pytest.mark.parametrize(
    "content",
    [
        "name,items,max\nDr Voss,Kiln; loom,1\nDr Quill,Press,2\n",
        "Spring term\n\nSupervisor;Capacity;Projects\nDr Voss;1;Kiln Loom\nDr Quill;2;Press\n",
        "group,item,maximum\nDr Voss,Kiln,1\nDr Quill,Press,2\nDr Voss,Loom,\n",
        json.dumps({"limits": [VOSS, QUILL]}),
        saving.xlsx(
            L=[["name", "items", "max"], ["Dr Voss", "Kiln, Loom", 1], ["Dr Quill", "Press", 2]]
        ),
    ],
    ids=range(5),
)
def test_a_file_of_limits(read, content):
    Path("limits").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert read(WISHES, limits="limits") == read(WISHES, limits=[VOSS, QUILL])
    assert read(WISHES, limits="limits") == replace(PLAIN, limits=[VOSS, QUILL])


def test_own_limits_and_limits_on_some_agents(read):
    Path("l.csv").write_text(
        "items,agents,min,max,each\nKiln|Loom,,,1,yes\nPress,omar,1,,\nall,,,2,\n"
    )
    assert [limit.to_dict() for limit in read(WISHES, limits="l.csv").limits] == [
        {"items": ["Kiln", "Loom"], "max": 1, "each": True},
        {"items": ["Press"], "agents": ["Omar"], "min": 1},
        {"items": ["Kiln", "Loom", "Press"], "max": 2},
    ]


def test_supervisors_list_projects_by_the_number_in_their_names(read):
    names = "".join(f"# ALTERNATIVE NAME {k + 1}: Project {k}\n" for k in range(3))
    Path("s.dat").write_text("Supervisor,Capacity,Projects\nSupervisor 0,1,1 2\nSupervisor 1,0,0\n")
    market = read(f"# NUMBER ALTERNATIVES: 3\n{names}1: 2,3\n", "m.soi", limits="s.dat")
    found = [(limit.items, limit.max) for limit in market.limits]
    assert found == [(("Project 1", "Project 2"), 1), (("Project 0",), 0)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Kiln,1\n", "needs a header"),
        ("items,max\nKiln;Lom,1\n", "l.csv: line 2: the market has no item 'Lom'"),
        ("items,max\nKiln,-1\n", "line 2: the max is negative"),
        ("items,max\nKiln,few\n", "line 2, column 2: 'few' is not a number"),
        ("items,max\n,1\n", "line 2: no item is named"),
        ("items,max,each\nKiln,1,perhaps\n", "neither yes nor no"),
        ("items,max,weight\nKiln,1,2\n", "'weight' is not one of"),
        ("items,max per student\nKiln,1\n", "unclear whom"),
        ("name,items,max\nA,Kiln,1\nA,Loom,2\n", "line 3: the limit 'A' has another max"),
        ("name,items,max\nA,Kiln;Loom,1\nB,Loom;Press,1\n", "'A' crosses the limit 'B'"),
    ],
)
def test_malformed_limits(read, text, message):
    Path("l.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read(WISHES, limits="l.csv")


def test_fairpyx_keeps_the_conflicts_that_form_groups_and_names_the_rest(caplog):
    clashes = {"a": ["b", "c"], "b": ["c"], "d": ["e"], "e": ["f"]}
    instance = {"valuations": {"Ivy": dict.fromkeys("abcdefg", 1)}, "item_conflicts": clashes}
    assert read_market(instance).is_plain  # one item each can break no such rule
    market = read_market(instance | {"agent_capacities": 2})
    assert market.once and all(limit.each and limit.max == 1 for limit in market.limits)
    assert sorted(limit.items for limit in market.limits) == [("a", "b", "c"), ("d", "e")]
    assert "not kept: 'e' with 'f'" in caplog.text
    with pytest.raises(InputError, match="'e' with 'f'"):
        read_market(instance | {"agent_capacities": 2}, strict=True)
    with pytest.raises(InputError, match=r"item_weights.*ignore_constraints=True"):
        read_market(instance | {"item_weights": 2})


def test_the_fields_of_a_market_are_keywords():
    fields = {"counts": [2, 1], "demands": {"omar": 2, "Ivy": 1}}
    fields["budgets"] = pd.Series({"Omar": 3, "Ivy": 1})
    expected = replace(PLAIN, counts=[2, 1], demands=[1, 2], budgets=[1, 3])
    assert read_market(PLAIN, **fields) == expected
    assert read_market(PLAIN.values, agents=PLAIN.agents, items=PLAIN.items, **fields) == expected
    with pytest.raises(InputError, match="`agents`: the agents have other names"):
        read_market(PLAIN, agents=["Omar", "Ivy"])
    with pytest.raises(InputError, match="give `demands` or `demand`, not both"):
        read_market(PLAIN, demands=[1, 1], demand=1)


def test_a_fairpyx_demand_that_conflicts_put_out_of_reach_is_lowered():
    instance = {
        "valuations": {"Ivy": [1, 2, 3, 4], "Omar": [4, 3, 2, 1]},
        "agent_capacities": 3,
        "agent_conflicts": {"Ivy": [3]},
        "item_conflicts": [[1], [0], [], []],
    }
    assert read_market(instance).demands == (2, 3)
    assert read_market(instance, outside_option=True).demands == (3, 3)


@pytest.mark.parametrize(
    ("header", "rows", "hint"),
    [
        (
            "item,seats,tutor,max load",
            "Kiln,2,V,3\nLoom,1,V,3\nPress,1,Q,1",
            "group_column='tutor'",
        ),
        ("project,tutor,tutor capacity", "Kiln,V,3\nLoom,V,3\nPress,Q,1", "limits='c.csv'"),
    ],
)
def test_a_groups_cap_is_not_lost_in_silence(read, header, rows, hint):
    Path("c.csv").write_text(f"{header}\n{rows}\n")
    with pytest.raises(InputError, match=hint):
        read(WISHES, capacities="c.csv", strict=True)


def test_only_bounds_become_capacities(read):
    Path("c.csv").write_text("club,room,room capacity,fee\nKiln,A,2,9\nLoom,B,1,9\nPress,C,3,5\n")
    assert read(WISHES, capacities="c.csv", strict=True) == replace(PLAIN, capacities=[2, 1, 3])
    Path("c.csv").write_text("club,minimum\nKiln,1\nLoom,1\nPress,0\n")
    with pytest.raises(InputError, match=r"no column holds capacities, beside column minimum$"):
        read(WISHES, capacities="c.csv")
    Path("c.csv").write_text("klub,od,do\nKiln,1,2\nLoom,0,1\nPress,0,3\n")
    with pytest.raises(InputError, match=r"capacities_column='do', minimum_column='od'`$"):
        read(WISHES, capacities="c.csv")
