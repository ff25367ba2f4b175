"""Priorities and endowments as parts of a market: how they are read, and what is refused."""

import json
from dataclasses import replace
from fractions import Fraction
from random import Random

import pandas as pd
import pytest

from exactmarket import InputError, Market, enumerate_equilibria, read_market, solve
from exactmarket.catalog.families import school_market
from exactmarket.market.entitlements import worst_classes
from exactmarket.market.rows import sparse

VALUES, OWNS = [[2, 1], [2, 1]], [[1, 0], [0, 1]]
BARRED = [[1, "barred"], [2, 1]]
CLASSES = {"priorities": [[1, 0], [0, 0]]}
OWNED = {"endowments": OWNS, "slack": "1/10"}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"priorities": [[0, 1]]}, "priorities: 1 row for 2 agents"),
        ({"priorities": [[0, 1], [0]]}, r"priorities\[1\]: 1 number for 2 items"),
        ({"priorities": [[0, -1], [0, 0]]}, r"priorities\[0\]\[1\] \(item 'I2'\): -1 is negative"),
        ({"priorities": [[0, 0.5], [0, 0]]}, "1/2 is not a whole number"),
        ({"priorities": [[0, 10**10], [0, 0]]}, "a class is at most"),
        ({"priorities": [[0, "barred"], [0, 0]]}, r"priorities\[0\]\[1\]"),
        ({"priorities": [[0, None], [0, 0]]}, "blank"),
        ({"priorities": [[0, True], [0, 0]]}, "bool"),
        ({"priorities": 3}, "priorities: expected a list"),
        ({"endowments": OWNS}, "slack: a market with endowments needs one"),
        ({"slack": 1}, "slack: it applies only"),
        ({**OWNED, "slack": 2}, "slack: 2 is not between 0 and 1"),
        ({**OWNED, "slack": [1]}, "slack: a list is not a number"),
        ({**OWNED, "endowments": [[1, 0], [-1, 1]]}, r"endowments\[1\]\[0\].*negative"),
        ({**OWNED, "counts": [2, 1], "capacities": [1, 2]}, "own 2 of item 'I1'"),
        ({**OWNED, **CLASSES}, "both priorities and endowments"),
        ({**CLASSES, "limits": [{"items": ["I1"], "max": 1}]}, "shared limit"),
    ],
)
def test_bad_fields_are_refused_with_their_place(fields, message):
    with pytest.raises(InputError, match=message):
        Market(VALUES, **fields)


def limited(**limit):
    return Market(VALUES, limits=[{"items": ["I1"], **limit}], **OWNED).with_outside_option()


@pytest.mark.parametrize(
    ("market", "message"),
    [
        (Market(VALUES, endowments=OWNS, slack=0), "at 0 a market may have no equilibrium"),
        (Market(VALUES, endowments=[[1, 0], [1, 0]], slack=1), "own 2 of item 'I1'"),
        (Market(BARRED, **CLASSES), "A1.*outside_option"),
        (Market(BARRED, **OWNED), "A1.*outside_option"),
        (Market(VALUES, demands=[2, 2], capacities=[4, 4], once=True, **CLASSES), "no equilibrium"),
        (limited(min=1), "minimum"),
        (limited(max=0), "bar those pairs"),
        (limited(max="1/2"), "own 1 under it"),
    ],
)
def test_solve_refuses_what_need_not_have_an_equilibrium(market, message):
    with pytest.raises(InputError, match=message):
        solve(market)


@pytest.mark.parametrize("fields", [CLASSES, OWNED])
def test_methods_for_plain_markets_refuse_them(fields):
    market = Market(VALUES, **fields)
    for method in ("fixed-goods", "fixed-agents", "printed-goods"):
        with pytest.raises(InputError, match="does not cover markets with"):
            solve(market, method=method)
    with pytest.raises(InputError, match="does not cover markets with"):
        enumerate_equilibria(market)


@pytest.mark.parametrize(
    "market",
    [
        Market(VALUES, **CLASSES),
        Market(VALUES, **OWNED),
        school_market(1100, 100, priorities=True),  # which is written in sparse rows
    ],
)
def test_the_json_layout_keeps_them(market, tmp_path):
    (path := tmp_path / "market.json").write_text(json.dumps(market.to_dict()))
    assert read_market(path) == market
    assert read_market(market, budgets=[1] * len(market.agents)) == market


def test_the_outside_option_is_open_to_all_and_owned_by_nobody():
    assert Market(VALUES, **CLASSES).with_outside_option().priorities == ((1, 0, 0), (0, 0, 0))
    assert Market(VALUES, **OWNED).with_outside_option().endowments == ((1, 0, 0), (0, 1, 0))


def test_a_data_frame_is_matched_to_the_names():
    market = Market(VALUES, agents=["Ada", "Bo"], items=["Lab", "Garden"])
    classes = pd.DataFrame({"Garden": [3, 1], "Lab": [2, 0]}, index=["Bo", "Ada"])
    assert replace(market, priorities=classes).priorities == ((0, 1), (2, 3))
    with pytest.raises(InputError, match="priorities: the data frame's labels"):
        replace(market, priorities=classes.rename(index={"Bo": "Cy"}))


def test_capacities_may_be_set_after_the_endowments():
    market = Market(VALUES, endowments=[[1, 0], [1, 0]], slack=Fraction(1, 2))
    assert solve(market, capacity=2).utilities == (2, 2)


@pytest.mark.parametrize("seed", range(20))
def test_the_worst_classes_of_sparse_rows(seed):
    rng = Random(seed)
    rows = [rng.choices([rng.randrange(5), rng.randrange(5)], k=4) for _ in range(3)]
    assert worst_classes([*map(sparse, rows)], 4) == tuple(map(max, zip(*rows, strict=True)))
