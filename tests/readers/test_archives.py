"""PrefLib's and fairpyx's layouts, and other JSON and Python objects."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from exactmarket import InputError, Market, read_market

ITEMS = ["Kiln", "Loom", "Forge", "Press"]


def preflib(kind, *orders, more=""):
    names = "".join(f"# ALTERNATIVE NAME {k}: {name}\n" for k, name in enumerate(ITEMS, 1))
    head = f"# DATA TYPE: {kind}\n# NUMBER ALTERNATIVES: 4\n# NUMBER VOTERS: 3\n{more}{names}"
    return head + "2: {}\n1: {}\n".format(*orders)


def old_preflib(*orders):
    names = "".join(f"{k},{name} \n" for k, name in enumerate(ITEMS, 1))
    return f"4\n{names}3,3,2\n" + "2,{}\n1,{}\n".format(*orders)


@pytest.mark.parametrize(
    ("kind", "orders", "values"),
    [
        ("soc", ("2,1,4,3", "1, 2, 3, 4"), [[2, 3, 0, 1], [3, 2, 1, 0]]),
        ("soi", ("2,1", "4"), [[2, 3, 0, 0], [0, 0, 0, 3]]),
        ("toc", ("2,1,{3,4}", "4,{1, 2, 3}"), [[2, 3, 0, 0], [0, 0, 0, 3]]),
        ("toi", ("{1,2},3", "{4}"), [[2, 2, 1, 0], [0, 0, 0, 3]]),
        ("cat", ("{1,2},{},3", "{},4,{1,2,3}"), [[3, 3, 1, 0], [1, 1, 1, 2]]),
    ],
)
def test_preflib_in_both_layouts(read, kind, orders, values):
    expected = Market(values, items=ITEMS, counts=[2, 1])
    new = preflib(kind, *orders, more="# NUMBER CATEGORIES: 3\n" * (kind == "cat"))
    assert read(new, f"m.{kind}") == read(new, "m.txt") == expected
    assert read(old_preflib(*orders), f"m.{kind}") == expected
    if kind != "cat":  # which the old layout marks by its file name alone
        assert read(old_preflib(*orders), "m.txt") == expected


def test_listed_scores_treat_a_last_tie_as_unranked(read):
    short = read(preflib("soi", "2,1", "4,3"), scores=[5, 3])
    assert short == read(preflib("toc", "2,1,{3,4}", "4,3,{1,2}"), scores="5,3")
    assert short.values == ((3, 5, 0, 0), (0, 0, 3, 5))
    assert read(preflib("soi", "2,1", "4,3"), scores="5,3", missing=-9).values[0] == (3, 5, -9, -9)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (preflib("soi", "1,5", "1"), "line 8: there is no alternative 5"),
        (preflib("soi", "1", "2,2"), "line 9: alternative 2 is ranked twice"),
        (preflib("toi", "1,{2", "1"), "line 8: '1,{2' is not an order"),
        (preflib("soc", "1,2,3,4", "1,2"), "line 9: an order in a .soc file must list every"),
        (preflib("soi", "1", "2").removesuffix("1: 2\n"), "3 voters, and the lines 2"),
        (preflib("cat", "1,2", "1", more="# NUMBER CATEGORIES: 2\n"), "line 10: 1 categories"),
        (preflib("wmd", "1", "2"), "'wmd' is not one of"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_damaged_preflib_file_is_refused(read, text, message):
    with pytest.raises(InputError) as refusal:
        read(text, "m.soi")
    assert message in str(refusal.value)


NESTED = {"Ivy": {"Kiln": 5, "Loom": 0.1}, "Omar": {"Loom": 2, "Kiln": 0}}
MARKET = Market([[5, "1/10"], [0, 2]], agents=list(NESTED), items=ITEMS[:2])


def test_fairpyx_fields_are_matched_by_name(read):
    document = {
        "valuations": NESTED,
        "item_capacities": {"Kiln": 3, "Loom": 2},
        "agent_capacities": 1,
        "agent_entitlements": {"Omar": 2, "Ivy": 1},
        "agent_conflicts": {"Ivy": []},
    }
    assert read(json.dumps(document)) == replace(MARKET, capacities=[3, 2], budgets=[1, 2])


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"agent_conflicts": {"Ivy": ["Kiln"]}}, "agent_conflicts"),
        ({"item_conflicts": {"Kiln": ["Loom"]}}, "item_conflicts"),
        ({"item_weights": {"Kiln": 2, "Loom": 1}}, "item_weights"),
        ({"agent_capacities": {"Ivy": 2, "Omar": 1}}, "at most once"),
    ],
)
def test_the_rules_of_fairpyx_can_be_left_out(fields, named, caplog):
    market = read_market({"valuations": NESTED, **fields}, ignore_constraints=True)
    assert market.values == MARKET.values and market.is_plain
    assert market.total_demand == 2 + ("agent_capacities" in fields)
    assert named in caplog.text


@pytest.mark.parametrize(
    "source",
    [
        {"values": NESTED, "capacities": {"loom": 1, "kiln": 1}},
        {"values": {"Ivy": [5, 0.1], "Omar": [0, 2]}, "items": ITEMS[:2]},
        [{"name": name, **row} for name, row in NESTED.items()],
        [{"agent": a, "item": i, "value": v} for a, row in NESTED.items() for i, v in row.items()],
        pd.DataFrame({"Name": list(NESTED), "Kiln": [5, 0], "Loom": [0.1, 2]}),
        pd.DataFrame(NESTED).T.rename_axis("course"),
        pd.DataFrame(NESTED).unstack().rename_axis(["agent", "item"]).to_frame("value"),
    ],
)
def test_other_objects(source):
    assert read_market(source) == MARKET


def test_a_frame_keeps_its_default_names_and_its_large_integers():
    market = read_market(pd.DataFrame({0: [2**60 + 1, 1, 1], 1: [0.5, 1.125, 3]}))
    assert market == Market(
        [[2**60 + 1, "1/2"], [1, "9/8"], [1, 3]], agents=["0", "1", "2"], items=["0", "1"]
    )


def test_options_apply_to_objects():
    assert read_market(pd.DataFrame(NESTED), transpose=True) == MARKET
    assert read_market(pd.DataFrame(NESTED).T.to_dict(), transpose=True) == MARKET
    assert read_market([[2, 1, None]], ranks=True).values == ((1, 2, 0),)
    for gappy in (np.array([[3, np.nan, 1]]), pd.DataFrame([[3, None, 1]]), {"Ivy": [3, None, 1]}):
        with pytest.raises(InputError, match="missing"):
            read_market(gappy)
        assert read_market(gappy, missing="worst").values == ((3, 1, 1),)
