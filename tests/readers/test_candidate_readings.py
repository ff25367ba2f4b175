"""A candidate that can be read in two ways is refused, unless something in it says which."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from exactmarket import InputError, Market, check, solve

ONE, TWO = Market([[1, 0]], counts=[2]), Market([[1, 0], [1, 0]])
VALUES = [[0, 2, 1], [1, 0, 2], [2, 1, 0]]
THREE, NUMBERED = Market(VALUES), Market(VALUES, agents=[1, 2, 3], items=[1, 2, 3])
HALF, CYCLE = (0.5, 0.5), ((0, 1, 0), (0, 0, 1), (1, 0, 0))


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text, name="c.csv"):
    Path(name).write_text(text.replace("|", "\n"))
    return name


@pytest.mark.parametrize(
    ("market", "text", "prices", "allocation"),
    [
        (ONE, ",I1,I2|share,0.5,0.5", None, (HALF,)),
        (ONE, "allocation,0.5,0.5", None, (HALF,)),
        (ONE, "item,share|I1,0.5|I2,0.5", None, (HALF,)),
        (ONE, "item,price,share|I1,2,0.5|I2,0,0.5", (2, 0), (HALF,)),
        (ONE, "agent,I1,I2|0,0.5,0.5", None, (HALF,)),
        (ONE, "price,2,0", (2, 0), None),
        (TWO, "item,price,0,1|I1,2,1,1|I2,0,0,0", (2, 0), ((1, 0), (1, 0))),
        (TWO, ",item,price|0,I1,2|1,I2,0", (2, 0), None),
        (TWO, "0,1|1,0", None, ((0, 1), (1, 0))),
        (TWO, "0,1|.5,.5|.5,.5", None, (HALF, HALF)),
        (TWO, "price,0,1|0,.5,.5|1,.5,.5", (0, 1), (HALF, HALF)),
        (NUMBERED, "item,1,2,3|1,0,0,1|2,1,0,0|3,0,1,0", None, CYCLE),
        (NUMBERED, "agent,1,2,3|1,0,1,0|2,0,0,1|3,1,0,0", None, CYCLE),
        (NUMBERED, "agent,item,share|1,2,1|2,3,1|3,1,1", None, CYCLE),
        (NUMBERED, "0,1,0|0,0,1|1,0,0", None, CYCLE),
        (THREE, "item,0,1,2|0,0,0,1|1,1,0,0|2,0,1,0", None, CYCLE),
        (THREE, ",0,1,2|0,0,1,0|1,0,0,1|2,1,0,0", None, CYCLE),
    ],
)
def test_the_one_reading_is_used(market, text, prices, allocation):
    found = check(market, saved(text)).candidate
    assert (found.prices, found.allocation) == (prices, allocation)


@pytest.mark.parametrize(
    ("market", "text", "message"),
    [
        (ONE, ",I1,I2|0,0.5,0.5", "line 1: .* prices or shares .*; label prices"),
        (Market(ONE.values, agents=[0]), ",I1,I2|0,2,0", "prices or shares"),
        (TWO, "agent,I1,I2|0,0.5,0.5", "1 line of shares for 2 agents"),
        (THREE, ",0,1|0,.5,.5|1,.5,.5", "line 1"),
        (ONE, "0,2,0", "no agent '0'"),
        (ONE, ",I1,I2|Al,0.5,0.5", "line 2, column 1: .* no agent 'Al'; label"),
        (TWO, "item,share|I1,0.5|I2,0.5", "1 column of shares for 2 agents"),
        (TWO, "item,price,Agent 1,Agent 2|I1,2,1,1|I2,0,0,0", "column 3: .* no agent 'Agent 1'"),
        (TWO, "agent,I1,I2,I3|A1,1,0,0|A2,0,0,1", "column 4: the numbers under 'I3'"),
        (TWO, "0,1|2.0,0", "may be shares .* or prices"),
        (TWO, "0,2.0|1,0.0", "may be shares .* or prices"),
        (Market(TWO.values, items=[1, 2]), "1,2|2,0", "may be shares .* or prices"),
        (TWO, "0.0,1.0|.5,.5|.5,.5", "3 lines of shares for 2 agents"),
        (NUMBERED, "1,2,1|2,3,1|3,1,1", "a line for each share; head the columns"),
        (THREE, "0,1,1|1,2,1|2,0,1", "a line for each share"),
        (NUMBERED, ",1,2,3|1,0,0,1|2,1,0,0|3,0,1,0", "write 'agent' or 'item' in the corner"),
        (TWO, "agent,item|A1,I1|A2,I2", "line 1: the column 'share' is missing"),
    ],
)
def test_anything_else_is_refused(market, text, message):
    with pytest.raises(InputError, match=message):
        check(market, saved(text))


def test_what_is_given_as_the_allocation_holds_shares():
    assert check(ONE, allocation=saved(",I1,I2|0,0.5,0.5")).candidate.allocation == (HALF,)
    np.save("row.npy", HALF)
    for source in (saved("0.5,0.5"), "row.npy", {"prices": [2, 0]}):
        with pytest.raises(InputError, match="given as the allocation"):
            check(TWO, allocation=source)


def test_the_command_takes_its_files_in_either_order(run):
    market = saved('{"values": [[1, 0], [1, 0]]}', "m.json")
    files = [saved("2,0", "p.csv"), saved(".5,.5|.5,.5")]
    assert run("check", market, *files)[0] == run("check", market, *files[::-1])[0] == 0


def test_lists_of_names_apply_to_keys_that_are_positions():
    for prices in ({"0": 0, "1": 2}, {1: 2, 0: 0}, pd.Series([0, 2]), {"I1": 2, "I2": 0}):
        assert check(TWO, {"items": ["I2", "I1"], "prices": prices}).candidate.prices == (2, 0)
    frame = {"agents": ["A3", "A2", "A1"], "allocation": pd.DataFrame(CYCLE[::-1])}
    assert check(THREE, frame).candidate.allocation == CYCLE
    with pytest.raises(InputError, match="names or positions"):
        check(Market(TWO.values, items=[0, 1]), {"items": [1, 0], "prices": {0: 0, 1: 2}})


def test_a_certificate_is_named_as_such():
    with pytest.raises(InputError, match="this is a Certificate"):
        check(TWO, solve(TWO))
