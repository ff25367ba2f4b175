"""Files that are not ours to distribute, in the folder that EXACTMARKET_DATA names."""

import os
from pathlib import Path

import pytest

from exactmarket import InputError, read_market, solve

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


def test_course_bids():
    path = DATA / "ariel-course-bids.json"
    with pytest.raises(InputError, match="--ignore-constraints"):
        read_market(path)
    with pytest.raises(InputError, match="--missing"):
        read_market(path, ignore_constraints=True)
    assert read_market(path, ignore_constraints=True, missing=0).size == "26 agents × 23 items"


def test_preflib():
    markets = {path.name: read_market(path) for path in (DATA / "preflib").glob("0*")}
    assert markets["00012-00000001.soc"] == markets["00012-00000001-old-layout.soc"]
    assert sorted(markets["00038-00000001.soi"].values) == sorted(
        markets["00038-00000001.toc"].values
    )
    sizes = {(sum(market.counts), len(market.items)) for market in markets.values()}
    assert sizes >= {(30, 11), (35, 61), (51, 155), (31, 54)}
