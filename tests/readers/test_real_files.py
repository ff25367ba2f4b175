"""Files that are not ours to distribute, in the folder that EXACTMARKET_DATA names."""

import os
from pathlib import Path

import pytest

from exactmarket import read_market, solve

FOLDER = Path(os.environ.get("EXACTMARKET_DATA") or Path(__file__).parents[3] / "shared")
DATA = FOLDER / "data"
pytestmark = pytest.mark.skipif(
    not DATA.is_dir(), reason="set EXACTMARKET_DATA to a folder with data/ and inputs/"
)


def test_every_layout_gives_the_equilibrium_of_the_clean_file():
    needs = {"form-choices": {"scores": "3,2,0"}, "form-resubmitted": {"duplicates": "last"}}
    clean = solve(FOLDER / "inputs" / "clean.csv")
    for path in (FOLDER / "inputs").glob("*.csv"):
        assert solve(path, **needs.get(path.stem, {})) == clean, path.name


@pytest.mark.parametrize(("year", "agents", "items"), [(2017, 928, 46), (2018, 927, 47)])
def test_project_centres(year, agents, items):
    folder = DATA / f"wpi-{year}"
    market = read_market(
        folder / "student_preference.csv", capacities=folder / "project_capacity.csv"
    )
    lines = (folder / "project_capacity.csv").read_text().split()[1:]
    assert market.size == f"{agents} agents × {items} items"
    assert [f"{i},{c}" for i, c in zip(market.items, market.capacities, strict=True)] == lines
    assert {2 * value for row in market.values for value in row} == {0, 1, 2}


def test_household_items():
    lines = (DATA / "household-items.csv").read_text().splitlines()[1:]
    values = read_market(DATA / "household-items.csv").values
    assert [",".join(map(str, row)) for row in values] == lines


def test_course_bids(caplog):
    market = read_market(DATA / "ariel-course-bids.json")
    assert (market.size, market.once, len(market.limits)) == ("26 agents × 23 items", True, 4)
    assert market.has_bars and "item_conflicts overlap" in caplog.text


def test_supervisors_and_reviewers():
    stem = DATA / "preflib" / "00038-00000007"
    market = read_market(f"{stem}.soi", missing="barred", limits=f"{stem}.dat")
    assert {sum(value != "barred" for value in row) for row in market.values} == {5}
    assert (market.limits[0].items, market.limits[0].max) == (("Project 142",), 1)
    assert sorted(item for limit in market.limits for item in limit.items) == sorted(market.items)
    rules = {"missing": "barred", "demand": 8, "once": True, "capacity": 3, "minimum": 2}
    market = read_market(DATA / "preflib" / "00037-00000002.cat", **rules)
    assert (market.total_demand, len(market.limits)) == (8 * 161, 442)


def test_preflib():
    paths = [path for path in (DATA / "preflib").glob("0*") if path.suffix != ".dat"]
    markets = {path.name: read_market(path) for path in paths}
    assert markets["00012-00000001.soc"] == markets["00012-00000001-old-layout.soc"]
    assert sorted(markets["00038-00000001.soi"].values) == sorted(
        markets["00038-00000001.toc"].values
    )
    sizes = {(sum(market.counts), len(market.items)) for market in markets.values()}
    assert sizes >= {(30, 11), (35, 61), (51, 155), (31, 54)}
