from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exactmarket import Market, read_market

NAMED = Market([["1/10", 2], [-3, 0]], agents=["Ada", "Bo"], items=["Lab", "Pool"])


def test_python_objects_give_the_same_market():
    rows = [[0.1, 2], [-3, 0]]
    assert read_market(rows).values == read_market(np.array(rows)).values == NAMED.values
    assert read_market(np.array(rows, dtype=np.float32)).values == NAMED.values
    assert read_market(pd.DataFrame(rows, index=NAMED.agents, columns=NAMED.items)) == NAMED
    assert read_market({"Ada": {"Lab": 0.1, "Pool": 2}, "Bo": {"Pool": 0, "Lab": -3}}) == NAMED
    assert read_market(NAMED, capacities={"Pool": 3, "Lab": 0.5}).capacities == (Fraction(1, 2), 3)


def test_json_decimals_are_exact(tmp_path):
    (tmp_path / "m.json").write_text('{"values": [[0.1, 0.10000000000000000000001]]}')
    low, high = read_market(tmp_path / "m.json").values[0]
    assert (low, high - low) == (Fraction(1, 10), Fraction(1, 10**23))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.json", "", "empty"),
        ("m.json", '{"values": [[1, 2],\n [3 4]]}', "line 2, column 5"),
        ("m.json", "[{}]", "every cell is empty"),
        ("m.json", '{"values": [[1]],}', "remove the comma"),
        ("m.json", "{}", "'values' is missing"),
        ("m.json", '{"values": []}', "at least one agent"),
        ("m.json", '{"values": [1, 2]}', "values[0]: expected a list"),
        ("m.json", '{"values": [[1, 2], [3]]}', "values[1]: 1 number for 2 items"),
        ("m.json", '{"values": [[1, NaN]]}', "agent 'A1', item 'I2': the value is blank"),
        ("m.json", '{"values": [[true]]}', "bool is not a number"),
        ("m.json", '{"values": [[null]]}', "blank"),
        ("m.json", '{"values": [["1/0"]]}', "divides by zero"),
        ("m.json", '{"values": [[1e999999999]]}', "exponent"),
        ("m.json", '{"values": [[1]], "values": [[2]]}', "twice"),
        ("m.json", '{"values": [[1]], "budget": [2]}', "'budget' is not a field"),
        ("m.json", '{"values": [[1]], "budgets": [0]}', "budgets[0] (agent 'A1'): 0 is not"),
        ("m.json", '{"values": [[1]], "counts": [1.5]}', "not a whole number"),
        ("m.json", '{"values": [[1]], "capacities": [-1]}', "-1 is negative"),
        ("m.json", '{"values": [[1, 2]], "items": ["a", "a"]}', "'a' appears 2 times"),
        ("m.json", "[" * 100_000, "nested too deeply"),
        ("m.csv", "agent,Lab,Pool\nAda,1,3\nBo,1,\n", "line 3, column 3 ('Pool'), agent 'Bo'"),
        ("m.csv", "agent,Lab,Pool\nAda,1,3\nBo,1\n", "line 3"),
        ("m.csv", 'agent,Lab,Pool\nAda,1,"2\n', "not valid CSV"),
        ("m.csv", "agent,Lab\n", "line 1"),
    ],
    ids=lambda value: value[:40],
)
def test_a_malformed_market_gets_one_line(run, name, text, message):
    Path(name).write_text(text)
    status, out, err = run("solve", name)
    assert (status, out, err.count("\n") - err.count("\n  ")) == (2, "", 1)  # and its hints
    assert f"{name}: " in err
    assert message in err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("I1,1\n", "no capacity is given for item 'I2'"),
        ("I1,1\nI2,1\nI3,1\n", "line 3: the market has no item 'I3'"),
        ("I1,1\nI2,1\nI1,2\n", "line 3: a second capacity"),
        ("item,seats\nI1,1\nI2,-1\n", "line 3"),
    ],
)
def test_malformed_capacities(run, text, message):
    Path("c.csv").write_text(text)
    status, _, err = run("solve", "free-disposal", "--capacities", "c.csv")
    assert status == 2
    assert f"c.csv: {message}" in err
