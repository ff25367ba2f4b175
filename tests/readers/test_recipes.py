"""A recipe says all that was decided, and it lasts."""

import json
from copy import deepcopy
from pathlib import Path

import pytest

from exactmarket import InputError, Market, read_market
from exactmarket.readers import reading, recipes
from exactmarket.readers.notes import Remarks
from tests.readers import test_exports, test_five_rules, test_layouts, test_misreads

TABLES = {
    **test_layouts.TWINS,
    **{name: case[:2] for name, case in test_misreads.SETTLED.items()},
    **{name: case[:2] for name, case in (test_exports.EXPORTS | test_five_rules.PEOPLE).items()},
}
WISHES = "Name,Kiln,Loom,Press\nIvy,5,1,0\nOmar,4,0,3\n"


@pytest.mark.parametrize("name", TABLES)
def test_a_saved_recipe_gives_the_market_with_or_without_the_rules(read, name):
    text, options = TABLES[name]
    market = read(text, **options)
    recipe, _ = reading.read("m.csv", options, Remarks())
    Path("r.json").write_text(json.dumps(recipes.document(recipe, ".")))
    saved = recipes.load("r.json")
    inputs = reading.load("m.csv", saved, Remarks())
    before = deepcopy(saved)
    assert reading.apply(inputs, saved)[0] == reading.apply(inputs, saved)[0] == market
    assert reading.propose(inputs, saved, Remarks()) == saved == before
    assert read_market("m.csv", reading="r.json") == market


def test_it_serves_when_rows_have_come_in_and_columns_have_moved(run):
    Path("m.csv").write_text("Name,Age,Kiln,Loom\nTest,1,1,1\nIvy,19,1,2\nTotal,,1,2\n")
    options = ["--value-columns", "3:4", "--skip-rows", "2", "--ranks"]
    assert run("inspect", "m.csv", *options, "--skip-rows", "4", "--save", "r.json")[0] == 0
    Path("m.csv").write_text(
        "Loom,Kiln,Age,Name\n1,2,20,Omar\n2,1,19,Ivy\n1,2,20,Pia\n".replace("Name", "NAME")
    )
    market = read_market("m.csv", reading="r.json", strict=True)
    assert market == Market(
        [[0, 1], [1, 0], [0, 1]], agents=["Omar", "Ivy", "Pia"], items=["Kiln", "Loom"]
    )
    Path("m.csv").write_text("Name,Age,Kiln,Loom\nIvy,19,1,2\nTest,1,1,1\nBo,20,2,1\nTotal,,3,3\n")
    assert read_market("m.csv", reading="r.json").agents == ("Ivy", "Bo")


def test_a_column_that_is_gone_is_refused(run):
    Path("m.csv").write_text(WISHES)
    run("inspect", "m.csv", "--save", "r.json")
    Path("m.csv").write_text(WISHES.replace("Loom", "Lathe"))
    status, _, err = run("solve", "m.csv", "--reading", "r.json")
    assert status == 2 and "no 'Loom' among columns" in err


def test_options_edit_it_and_its_files_are_found_from_its_folder(run):
    Path("m.csv").write_text(WISHES)
    Path("seats.csv").write_text("item,seats\nKiln,2\nLoom,1\nPress,3\n")
    Path("recipes").mkdir()
    run("inspect", "m.csv", "--capacities", "seats.csv", "--save", "recipes/r.json")
    assert json.loads(Path("recipes/r.json").read_text())["capacities"] == "../seats.csv"
    market = read_market("m.csv", reading="recipes/r.json", skip_rows=3, bar=0)
    assert (market.capacities, market.values) == ((2, 1, 3), ((5, 1, "barred"),))
    for output in ("seats.csv", "recipes/r.json"):
        status, _, err = run("solve", "m.csv", "--reading", "recipes/r.json", "-o", output)
        assert status == 2 and "will not be overwritten" in err


def test_saving_does_not_settle_a_direction(run):
    Path("m.csv").write_text("Name,Kiln,Loom,Press\nIvy,1,2,3\nOmar,2,1,3\n")
    assert run("inspect", "m.csv", "--strict", "--save", "r.json")[0] == 2
    assert not Path("r.json").exists()
    run("inspect", "m.csv", "--save", "r.json")
    assert run("solve", "m.csv", "--reading", "r.json", "--strict")[0] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1]", "r.json: this is not a recipe"),
        ('{"format": "exactmarket-reading/9"}', "not a recipe in the format"),
        ('{"rank": true}', "'rank' is not a field of a recipe"),
        ('{"reading": "r.json"}', "'reading' is not a field"),
        ('{"ranks": "no"}', "must be true or false"),
        ('{"layout": "wide"}', "'wide' is not one of"),
        ('{"first_line": "top"}', "not a line's number"),
        ('{"exported_by": "moodle"}', "lacks that program's header"),
    ],
)
def test_a_malformed_recipe(read, text, message):
    Path("r.json").write_text(text)
    with pytest.raises(InputError, match=message):
        read(WISHES, reading="r.json")


def test_a_stored_recipe_still_serves():
    folder = Path(__file__).parents[1] / "samples" / "reading-1"
    market = read_market(folder / "wishes.csv", reading=folder / "recipe.json", strict=True)
    assert (market.values, market.capacities) == (((5, 1, 0), (4, 0, 3)), (1, 2, 1))
    assert [(limit.items, limit.min) for limit in market.limits] == [(("Press",), 1)]
