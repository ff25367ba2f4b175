"""What is sent out: joined columns, workbooks and waiting lists."""

import csv
import json
import zipfile
from pathlib import Path

import pandas
import pytest
from openpyxl import load_workbook

from exactmarket import InputError, Market, draw, save, save_workbook, solve
from exactmarket.report.blocks import legible
from tests.decisions.cases import certificates, each_person, hostile_market, rank_table

FORM = """Name,Email,Class,1st choice,2nd choice
Ada,a@example.org,007,Kiln,Loom
Bo,b@example.org,=7b,Kiln,Press
Cy,c@example.org,7a,Loom,Kiln
"""
THREE = Market(
    [[2, 1], [2, 1], [1, 2]],
    agents=["Ada Lee", "Bo Ek", "Cy Wu"],
    items=["Kiln", "Loom"],
    capacities=[2, 1],
)


def sheets(path):
    return {sheet.title: list(sheet.values) for sheet in load_workbook(path)}


def test_ranks_are_those_of_a_direct_count():
    for certificate in certificates("awkward"):
        found, market = draw(certificate, "s"), certificate.market
        rows = zip(each_person(market, rank_table(market)), found.assignment, strict=True)
        ranks = [tuple(hers[j] for j in units) for hers, units in rows]
        assert list(found.ranks) == ranks
        given = [rank for hers in ranks for rank in hers]
        by_rank = [given.count(k + 1) for k in range(max(given, default=0))]
        assert json.loads(found.to_json())["by_rank"] == by_rank


def test_a_form_is_joined_in_every_kind_of_output(run):
    Path("form.csv").write_text(FORM)
    run("solve", "form.csv", "--capacity", 2, "-o", "c.json")
    words = ["draw", "c.json", "--seed", "s", "--join", "form.csv"]
    assert list(csv.reader(run(*words, "--csv")[1].splitlines())) == [
        ["agent", "item", "rank", "Email", "Class"],
        ["Ada", "Kiln", "1", "a@example.org", "007"],
        ["Bo", "Kiln", "1", "b@example.org", "'=7b"],
        ["Cy", "Loom", "1", "c@example.org", "7a"],
    ]
    assert "b@example.org" in run(*words)[1]
    assert json.loads(run(*words, "--json")[1])["joined"]["Class"] == ["007", "=7b", "7a"]
    assert run(*words, "-o", "out.xlsx")[0] == 0
    book = sheets("out.xlsx")
    assert list(book) == ["By person", "By item", "Notes", "Kiln", "Loom", "Press"]
    assert book["By person"][1] == ("Ada", "Kiln", 1, "a@example.org", "007")
    assert [row[1] for row in book["Kiln"]] == ["agent", "Ada", "Bo"]
    assert [row[:2] for row in book["By item"][-2:]] == [("Loom", "Cy"), ("Press", None)]
    assert run(*words, "-o", "form.csv")[0] == 2 and Path("form.csv").read_text() == FORM


@pytest.mark.parametrize(
    ("text", "joined"),
    [
        (
            "Staff list\nMail,First name,Last name\nc,Cy,Wu\na,ADA,Lee\nx,No,Body",
            {"Mail": ("a", "", "c")},
        ),
        ("Who,Rate [Kiln],Loom,item\nAda Lee,2,1,pen", {"item (2)": ("pen", "", "")}),
        ("Ada Lee,a\nBo Ek,b\nAda Lee,z\nCy Wu,c", {"column 2": ("a; z", "b", "c")}),
        ("Who,What,Bid,Mail\nAda Lee,Kiln,2,a\nAda Lee,Loom,1,a", {"Mail": ("a", "", "")}),
    ],
)
def test_the_names_show_which_columns_to_join(tmp_path, caplog, text, joined):
    (path := tmp_path / "people.csv").write_text(text)
    assert draw(solve(THREE), "s", join=path).joined == joined
    assert ("no row for" in caplog.text) == ("" in next(iter(joined.values())))


@pytest.mark.parametrize("options", [{}, {"identity_columns": "none", "duplicates": "keep"}])
def test_namesakes_get_their_own_addresses(tmp_path, options):
    (path := tmp_path / "form.csv").write_text(
        "Name,Email,Kiln,Loom\nAda,a@example.org,2,7\nBo,b@example.org,9,1\nAda,c@example.org,5,2"
    )
    found = draw(solve(path, capacity=2, **options), "s", join=path)
    assert found.joined == {"Email": ("a@example.org", "b@example.org", "c@example.org")}


def test_two_columns_of_names_are_not_guessed_between():
    frame = pandas.DataFrame({"Who": THREE.agents, "Partner": THREE.agents[::-1]})
    with pytest.raises(InputError, match="both hold agents' names"):
        draw(solve(THREE), "s", join=frame)
    found = draw(solve(THREE), "s", join=frame, id_column="Who").to_frame()
    assert list(found["Partner"]) == list(frame["Partner"])
    with pytest.raises(InputError, match="no cell holds an agent's name"):
        draw(solve(THREE), "s", join=pandas.DataFrame({"Who": ["x", "y", "z"]}))


def test_agents_without_names_are_joined_in_order():
    frame = pandas.DataFrame({"Mail": ["a", "b"]})
    assert draw(solve([[1, 0], [0, 1]]), "s", join=frame).joined == {"Mail": ("a", "b")}


def test_going_without_is_an_empty_cell(tmp_path):
    market = Market([[2, 1], [-1, -1]], demands=[3, 3], once=True).with_outside_option()
    save_workbook(draw(solve(market), "s"), tmp_path / "a.xlsx")
    book = sheets(tmp_path / "a.xlsx")
    assert book["By person"] == [
        ("agent", "item 1", "rank 1", "item 2", "rank 2"),
        ("A1", "I1", 1, "I2", 2),
        ("A2", None, None, None, None),
    ]
    assert "outside option" not in str([rows for title, rows in book.items() if title != "Notes"])


def test_a_workbook_keeps_names_as_text(tmp_path):
    market = hostile_market()
    save_workbook(draw(solve(market), "=1+1"), path := tmp_path / "a.xlsx", waiting_lists=True)
    assert [row[0] for row in sheets(path)["By person"][1:]] == list(map(legible, market.agents))
    assert all(len(title) <= 31 for title in sheets(path))
    with zipfile.ZipFile(path) as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_withdrawals_and_waiting_lists_are_shown(run):
    save(solve([[3, 2, 1]] * 3), "c.json")
    words = ["draw", "c.json", "--seed", "s"]
    first = {item: name for name, (item,) in draw("c.json", "s").by_name().items()}
    lists = json.loads(run(*words, "--waiting-lists", "--json")[1])["waiting_lists"]
    assert (set(lists["I1"]), lists["I2"]) == ({first["I2"], first["I3"]}, [first["I3"]])
    rows = list(csv.DictReader(run(*words, "--waiting-lists", "--csv")[1].splitlines()))
    assert [row["agent"] for row in rows] == lists["I1"] + lists["I2"]
    run(*words, "--withdrawn", first["I2"], "--waiting-lists", "-o", "a.xlsx")
    book = sheets("a.xlsx")
    assert (first["I2"], None, None, "withdrawn") in book["By person"]
    assert (first["I3"], "I2", 2, "moved from I3") in book["By person"]
    assert book["Waiting lists"][1][:4] == ("I1", 1, first["I3"], "I2")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("-o a.ods", ".xlsx"),
        ("-o a.xlsx --json", "workbook"),
        ("--sheet 2", "--join"),
        ("--join nowhere.csv", "nowhere.csv"),
    ],
)
def test_bad_options_are_one_line_with_their_cause(run, words, cause):
    save(solve("identical"), "c.json")
    status, out, err = run("draw", "c.json", "--seed", "s", *words.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err
