"""Data frames, keywords and short lists."""

import inspect
import json
import tracemalloc
from pathlib import Path
from typing import get_type_hints

import pandas as pd
import pytest

from exactmarket import InputError, Market, read_market
from exactmarket.readers.options import MarketOptions

VALUES = [[4, 1, 0], [4, 0, 2], [1, 3, 6]]
AGENTS = ["Ada", "Bo", "Cy"]


@pytest.mark.parametrize(
    "heading", ["Phone", "Age", "Priority", "Player", "Room", "Total", "Number", "Notes"]
)
@pytest.mark.parametrize("index", [AGENTS, ["Mean", "Max students", "Total"], None])
def test_a_frame_is_taken_as_it_stands(heading, index, caplog):
    frame = pd.DataFrame(VALUES, index=index, columns=[heading, "Harp", "Tuba"])
    market = read_market(frame, strict=True)
    assert (market.values, market.items) == (Market(VALUES).values, tuple(frame.columns))
    assert market.agents == tuple(map(str, frame.index))


@pytest.mark.parametrize(
    "more",
    [
        {"Name": AGENTS},
        {"Student ID": [17, 4, 9]},
        {"Name": AGENTS, "Phone": [5550100, 5550101, 5550199], "Comments": [None, "none", None]},
        {"Name": AGENTS, "Total": [5, 6, 10]},
    ],
)
def test_a_frame_laid_out_like_a_file_is_read_like_one(more):
    market = read_market(pd.DataFrame(VALUES, columns=list("abc")).assign(**more))
    assert market == Market(VALUES, agents=next(iter(more.values())), items=list("abc"))


def test_what_a_file_would_lose_a_frame_keeps_with_a_warning(caplog):
    frame = pd.DataFrame(VALUES, index=AGENTS, columns=list("abc")).assign(Trio=[5, 6, 10])
    assert read_market(frame).items == ("a", "b", "c", "Trio")
    assert "('Trio') is the sum of the others" in caplog.text


def test_the_keywords_are_explicit_typed_and_documented():
    _, *keywords = inspect.signature(read_market).parameters.values()
    assert {k.name: k.annotation for k in keywords} == get_type_hints(MarketOptions)
    documented = {
        name for line in read_market.__doc__.splitlines() for name in line.strip().split(", ")
    }
    assert {k.name for k in keywords} <= documented


PUPILS, SCHOOLS = 600, 20_000
LISTS = {f"P{i}": [7 * i % SCHOOLS + 1, SCHOOLS - i] for i in range(PUPILS)}
SHORT_LISTS = {
    "choices": "Name,1st,2nd\n" + "".join(f"{p},S{a},S{b}\n" for p, (a, b) in LISTS.items()),
    "pairs": "pupil,school,rank\n"
    + "".join(f"{p},S{a},1\n{p},S{b},2\n" for p, (a, b) in LISTS.items()),
    "PrefLib": f"# NUMBER ALTERNATIVES: {SCHOOLS}\n"
    + "".join(f"1: {a},{b}\n" for a, b in LISTS.values()),
    "dicts": json.dumps(
        {
            "values": {p: {f"S{a}": 1, f"S{b}": 2} for p, (a, b) in LISTS.items()},
            "items": [f"S{j + 1}" for j in range(SCHOOLS)],
        }
    ),
}


@pytest.mark.parametrize("layout", SHORT_LISTS)
def test_short_lists_take_less_memory_than_a_word_for_each_pair(read, layout):
    seats = {f"S{j + 1}": 1 for j in range(SCHOOLS)} if layout in ("choices", "pairs") else None
    tracemalloc.start()
    market = read(SHORT_LISTS[layout], ranks=True, scores="5,3", capacities=seats)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert market.cells == PUPILS * SCHOOLS and peak < 4 * market.cells
    last = market.rows[-1]
    chosen = {int(market.items[j][1:]): value for j, value in last.listed.items()}
    assert (chosen, last.default) == (dict(zip(LISTS["P599"], (5, 3), strict=True)), 0)
    if layout == "PrefLib":
        Path("m.json").write_text(json.dumps(market.to_dict()))
        assert read_market("m.json") == market


def test_generators_are_read():
    assert read_market(iter(VALUES), capacities=iter([1, 2, 3])).capacities == (1, 2, 3)
    with pytest.raises(InputError, match="missing='worst'"):
        read_market(iter([[1, None]]), budgets=iter([2]))
