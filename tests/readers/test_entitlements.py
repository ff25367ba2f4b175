"""Priorities and endowments as people have them."""

import json
from fractions import Fraction
from pathlib import Path

import pandas as pd
import pytest

from exactmarket import InputError, read_market, solve

WISHES = {"Ada": {"Elm": 2, "Oak": 1}, "Bo": {"Elm": 2, "Oak": 0}, "Cy": {"Elm": 0, "Oak": 1}}
CLASSES = ((0, 2), (1, 2), (2, 0))
WORDS = {"classes": "sibling,near"}
SEATS = "name,Elm,Oak,now\nAda,2,1,oak\nBo,2,0,\nCy,0,1,Elm\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(run):
    Path("wishes.json").write_text(json.dumps(WISHES))


def file(text, name="table.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def classes(given, **options):
    source = file(given) if isinstance(given, str) else given
    return read_market(WISHES, priorities=source, **options).priorities


@pytest.mark.parametrize(
    "given, options",
    [
        ("pupil,Elm,Oak\nAda,0,2\nBo,1,2\nCy,2,0\n", {}),
        ("Classes,,,\n,note,OAK,elm\ncy,x,0,\nBo,,,1\nAda,,,0\n", {}),
        (",Ada,Bo,Cy\nElm,0,1,2\nOak,2,2,0\n", {}),
        ("0,2\n1,2\n2,0\n", {}),
        ("Elm,Oak\n0,2\n1,2\n2,0\n", {}),
        ("school;pupil;class\nElm;Ada;0\nElm;Bo;1\nOak;Cy;0\n", {}),
        ("Ada,Elm,near\nAda,Elm,Sibling\nBo,Elm,near\nCy,Oak,sibling\n", WORDS),
        ("pupil,Elm,Oak\nAda,sibling,\nBo,near,\nCy,,staff\n", {"classes": "sibling=staff,near"}),
        ("pupil,school,points\nAda,Elm,90\nBo,Elm,10\nCy,Oak,5\n", {"best_priority": "highest"}),
        (
            "a,b,km,why\nAda,Elm,1,sibling\nBo,Elm,0,near\nCy,Oak,9,sibling\n",
            WORDS | {"priorities_column": "why"},
        ),
        ([[0, 2], [1, 2], [2, 0]], {}),
        ({"Ada": {"Elm": "sibling"}, "Bo": {"Elm": "near"}, "Cy": {"Oak": "sibling"}}, WORDS),
        ([("Ada", "Elm", 0), ("Bo", "Elm", 1), ("Cy", "Oak", 0)], {}),
        (pd.DataFrame({"Oak": [0, 2, 2], "Elm": [2, 1, 0]}, index=["Cy", "Bo", "Ada"]), {}),
    ],
)
def test_every_layout_gives_the_same_classes(given, options):
    assert classes(given, **options) == CLASSES


def test_bare_pairs_and_a_lone_word_need_no_order():
    for text in ("pupil,school\nAda,Elm\nBo,\n", "Ada,Elm,sibling\n"):
        assert classes(text) == ((0, 1), (1, 1), (1, 1))


def test_numbered_agents_and_items_are_told_apart_by_the_headings():
    market = {"values": [[1, 0], [1, 0]], "agents": ["1", "2"], "items": ["1", "2"]}
    pairs = file("school,student,class\n1,2,0\n")
    assert read_market(market, priorities=pairs).priorities == ((1, 1), (0, 1))


@pytest.mark.parametrize("header", ["", "student,school,class\n"])
def test_numbered_pairs_are_not_taken_for_a_matrix(header):
    market = {"values": [[1, 0, 0]] * 5, "agents": [*"12345"], "items": [*"123"]}
    pairs = file(f"{header}1,2,3\n2,3,1\n3,1,2\n4,2,1\n")
    expected = (4, 3, 4), (4, 4, 1), (2, 4, 4), (4, 1, 4), (4, 4, 4)
    assert read_market(market, priorities=pairs, strict=True).priorities == expected


def test_scores_are_cut_at_each_item_and_ties_stay_together():
    scores = [[0.9, 5], [0.7, 5], [0.5, 5], [0.3, 1], [0.2, ""]]
    cut = {"priorities": scores, "quantiles": 2}
    market = read_market([[1, 0]] * 5, best_priority="highest", **cut)
    assert market.priorities == ((0, 0), (0, 0), (0, 0), (1, 1), (1, 2))
    market = read_market([[1, 0]] * 5, best_priority="lowest", counts=[1, 1, 1, 1, 4], **cut)
    assert [row[0] for row in market.priorities] == [1, 1, 1, 1, 0]


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("Ada,Elm,near\nBo,Elm,sibling\n", {}, "the order of words .* is not known"),
        ("Ada,Elm,near\nBo,Elm,cousin\n", WORDS, "line 2, column 3: 'cousin' is not among"),
        ("Ada,Elm,0.5\n", {}, "either end could be the best"),
        ("Ada,Elm,1\n", {"quantiles": 4}, "either end could be the best"),
        ("pupil,school,points\nAda,Elm,100\n", {}, "either end could be the best"),
        ("Ada,Elm,1\n", {"quantiles": 0, "best_priority": "lowest"}, "not a positive whole"),
        ("Ada,Elm,1\nBo,Elm,sibling\n", {}, "line 2, column 3"),
        ("Ada,Elm,1\nDev,Elm,1\n", {}, "line 2, column 1: the market has no agent 'Dev'"),
        ("pupil,school,class\nDev,Elm,1\nAda,Elm,1\n", {}, "line 2, column 1: .* no agent 'Dev'"),
        ("Ada,Elm,1\nBo,Ash,1\n", {}, "line 2, column 2: the market has no item 'Ash'"),
        (",Elm,Oak\nAda,0,1\nAda,1,1\n", {}, "'Ada' is on lines 2, 3"),
        (",Elm,Oak\nAda,0,1\nBo,0,1\n", {"strict": True}, "lacks agent.*Cy"),
        ("a,b,c,d\nAda,Elm,1,2\n", {}, "priorities_column"),
        ("x,y\n1,2\n", {}, "agents down"),
    ],
)
def test_nothing_is_guessed_or_lost(text, options, message):
    with pytest.raises(InputError, match=message):
        classes(text, **options)


def test_seats_held_become_endowments_or_first_claims():
    market = read_market(file(SEATS), seat_column="now", slack="1%")
    assert (market.items, market.slack) == (("Elm", "Oak"), Fraction(1, 100))
    assert market.endowments == ((0, 1), (0, 0), (1, 0))
    for given in ({"Ada": "Oak", "Cy": "Elm"}, file("Ada,Oak\nCy,Elm\n", "owned.csv")):
        assert read_market(WISHES, endowments=given, slack="1%").endowments == market.endowments
    kept = {"seat_column": "now", "keep_seats": True}
    assert read_market(file(SEATS), **kept).priorities == ((1, 0), (1, 1), (0, 1))
    assert read_market(file(SEATS), priorities=CLASSES, **kept).priorities == (
        (1, 0),
        (2, 3),
        (0, 1),
    )


def test_a_seat_that_nobody_chose_is_an_item():
    form = file("Name,Has,1st choice,2nd choice\nAda,Ash,Elm,Oak\nBo,Elm,Oak,Elm\n")
    market = read_market(form, seat_column="Has", slack=0.1)
    assert market.items == ("Elm", "Oak", "Ash") and market.endowments == ((0, 0, 1), (1, 0, 0))


@pytest.mark.parametrize(
    "text, options, message",
    [
        (SEATS, {}, "(?s)slack=.*keep_seats=True"),
        (SEATS.replace("oak", "Ash"), {"slack": 1}, "line 2, column 4 .*no item 'Ash'"),
        (SEATS.replace("oak", "Elm"), {"slack": 1}, "own 2 of item 'Elm'"),
        (SEATS, {"slack": 2}, "not between 0 and 1"),
        (SEATS, {"slack": 1, "keep_seats": True}, "not both"),
        (SEATS, {"slack": 1, "classes": "a,b"}, "without `priorities`"),
    ],
)
def test_bad_seats_are_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        solve(file(text.replace("Bo,2,0,\n", "")), seat_column="now", **options)


def test_inspect_shows_them_and_saves_them(run):
    pairs = file("pupil,school,why\nAda,Elm,sibling\nBo,Elm,near\nCy,Oak,sibling\n")
    flags = ["--priorities", pairs, "--classes", "sibling,near"]
    out = " ".join(run("inspect", "wishes.json", *flags, "--save", "recipe.json")[1].split())
    assert "class 0 is 'sibling'" in out and "2 in class 0, 1 in class 1 and 3 in class 2" in out
    assert "Elm (1), Oak (2)" in out
    assert read_market("wishes.json", reading="recipe.json").priorities == CLASSES
    flags = ["--seat-column", "4", "--slack", "0.1", "--save", "recipe.json"]
    out = run("inspect", file(SEATS), *flags, "--json")[1]
    assert json.loads(out)["endowments"]["Ada"][-1] == {"value": 1, "items": ["Oak"]}
    assert json.loads(Path("recipe.json").read_text())["seat_column"] == ["now"]
