"""Each layout gives the market of its clean twin, or one line that says how to settle it."""

import io
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import InputError, Market

CLEAN = "agent,Kiln,Loom,Forge\nIvy,5,1,0\nOmar,5,0,4\n"
MARKET = Market([[5, 1, 0], [5, 0, 4]], agents=["Ivy", "Omar"], items=["Kiln", "Loom", "Forge"])
FORM = "Timestamp,E-mail,Your name,Rate [Kiln],Rate [Loom],Rate [Forge],Questions?\n"
IVY = "2026-01-05 08:00,ivy@example.org,Ivy,5,1,0,\n"
OMAR = '2026-01-05 08:30,omar@example.org,Omar,5,0,4,"None, thanks"\n'
PAIRS = "Ivy,Kiln,5\nIvy,Loom,1\nIvy,Forge,0\nOmar,Forge,4\nOmar,Kiln,5\nOmar,Loom,0\n"
CHOICES = "Name,1st choice,2nd choice,3rd choice\nIvy,Kiln,Loom,Forge\nOmar,kiln,Forge.,Loom\n"

TWINS = {
    "long": ("agent,item,value\n" + PAIRS, {}),
    "long without a header": (PAIRS, {}),
    "long in another language": ("Wer,Was,Wert\n" + PAIRS, {}),
    "long with named columns": (
        "a,b,c,d\n" + PAIRS.replace("\n", ",7\n"),
        {"id_column": "a", "item_column": "b", "value_columns": "c"},
    ),
    "long with a repeat": ("Ivy,Kiln,9\n" + PAIRS, {"duplicates": "last"}),
    "title": ("Studio wishes, autumn;;;\r\n;;;\r\n" + CLEAN.replace(",", ";") + ";;;\r\n", {}),
    "comments": ("# saved in 2026\nYear,2026\n" + CLEAN + "# the end\n", {}),
    "groups and spacers": (",Hot,,Cold,\n,Kiln,,Loom,Forge\nIvy,5,,1,0\nOmar,5,,0,4\n", {}),
    "offset": (",,,,\n,agent,Kiln,Loom,Forge,\n,Ivy,5,1,0,\n\n,Omar,5,0,4,\n", {}),
    "units": (CLEAN.replace("Ivy", ",pt,pt,pt\nIvy"), {}),
    "padded lines": (CLEAN.replace("\n", ";;\n"), {}),
    "capacity row": (CLEAN + "Seats,1,1,1\n", {}),
    "totals": ("agent,Kiln,Loom,Forge,Total\nIvy,5,1,0,6\nOmar,5,0,4,9\nTotal,10,1,4,15\n", {}),
    "form": (FORM + IVY + OMAR, {}),
    "form, last answer": (FORM + IVY.replace("5,1", "2,2") + IVY + OMAR, {"duplicates": "last"}),
    "form, first answer": (FORM + IVY + OMAR + IVY.replace("5,1", "2,2"), {"duplicates": "first"}),
    "names last": ("Kiln,Loom,Forge,Name\n5,1,0,Ivy\n5,0,4,Omar\n", {}),
    "index and names": (",Name,Kiln,Loom,Forge\n0,Ivy,5,1,0\n1,Omar,5,0,4\n", {}),
    "transposed": ("Wishes\nitem,Ivy,Omar\nKiln,5,5\nLoom,1,0\nForge,0,4\n", {"transpose": True}),
    "aligned": ("      Kiln  Loom  Forge\nIvy      5     1      0\nOmar     5     0      4\n", {}),
    "markdown": ("|agent|Kiln|Loom|Forge|\n|-|--:|-|-|\n|Ivy|5|1|0|\n|Omar|5|0|4|\n", {}),
    "sep line": ("sep=:\n" + CLEAN.replace(",", ":"), {}),
    "named columns": (
        "Age,Wer,Kiln,Loom,Forge\n30,Ivy,5,1,0\n41,Omar,5,0,4\n",
        {"id_column": 2, "value_columns": "kiln:forge"},
    ),
    "skipped rows": (
        CLEAN.replace("Ivy", ",pt,pt,pt\nIvy") + "Mean,5,.5,2\n",
        {"skip_rows": "2,5"},
    ),
    "blanks": (CLEAN.replace(",0", ",n/a"), {"missing": 0}),
    "words": (
        "Name,Kiln,Loom,Forge\nIvy,Love,Meh,No\nOmar,love,no,Like\n",
        {"scores": "Love=5,Like=4,Meh=1,No=0"},
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_layout_gives_its_clean_twin(read, name):
    text, options = TWINS[name]
    assert read(text, **options) == MARKET


@pytest.mark.parametrize(
    ("text", "agents", "items"),
    [
        ("Kiln,Loom,Forge\n5,1,0\n5,0,4\n", "A1 A2", "Kiln Loom Forge"),
        ("# Kiln Loom Forge\n5.0e+00 1 0\n5 0 4\n", "A1 A2", "Kiln Loom Forge"),
        ("Ivy,5,1,0\nOmar,5,0,4\n", "Ivy Omar", "I1 I2 I3"),
        ("5 1 0\n5 0 4\n", "A1 A2", "I1 I2 I3"),
        ("5,0 1,0 0,0\n5,0 0,0 4,0\n", "A1 A2", "I1 I2 I3"),
        (",0,1,2\n0,5,1,0\n1,5,0,4\n", "0 1", "0 1 2"),
        ("PupilID \\ RoomID,7,8,9\n1.0,5,1,0\n2.0,5,0,4\n", "1.0 2.0", "7 8 9"),
        ("user_id,item_id,score\n1,7,5\n1,8,1\n1,9,0\n2,7,5\n2,8,0\n2,9,4\n", "1 2", "7 8 9"),
        ("First name,Last name,a,b,c\nIvy,K,5,1,0\nIvy,L,5,0,4\n", "Ivy K Ivy L", "a b c"),
        (
            "agent   Big kiln  b  c\nIvy K.  5  1  0\nOmar B.  5  0  4\n",
            "Ivy K. Omar B.",
            "Big kiln b c",
        ),
    ],
)
def test_absent_and_numeric_names(read, text, agents, items):
    market = read(text)
    assert market.values == MARKET.values
    assert (" ".join(market.agents), " ".join(market.items)) == (agents, items)


@pytest.mark.parametrize(
    ("text", "place", "option", "settled"),
    [
        ("0,1,2\n5,1,0\n5,0,4\n", "line 1", "header", {"header": "yes"}),
        ("Wer,101,102,103\nIvy,5,1,0\nOmar,5,0,4\n", "line 1", "header", {"header": "yes"}),
        ("Matr,a,b,c\n1041,5,1,0\n1007,5,0,4\n", "'Matr'", "id_column", {"id_column": "Matr"}),
        (
            "Name,M,a,b,c\nIvy,52041,5,1,0\nOmar,41007,5,0,4\n",
            "'M'",
            "ignore",
            {"ignore_columns": "M"},
        ),
        ("Name,Age,a,b,c\nIvy,3,5,1,0\nOmar,4,5,0,4\n", "'Age'", "ignore", {"ignore_columns": 2}),
        ("Name,Phone,b,c\nIvy,5,1,0\nOmar,5,0,4\n", "'Phone'", "value", {"value_columns": "2:4"}),
        ("item,Ivy,Omar\na,5,5\nb,1,0\nc,0,4\n", "column 1", "transpose", {"transpose": True}),
        (CLEAN + "Total,9,1,4\n", "line 4", "skip_rows", {"skip_rows": 4}),
        (CLEAN + ",9,2,4\n", "line 4", "skip_rows", {"skip_rows": 4}),
        (CLEAN + "# Pia,1,1,1\n", "line 4", "skip_rows", {"skip_rows": 4}),
        (CLEAN + CLEAN, "line 4", "skip_rows", {"skip_rows": "4:6"}),
        (CLEAN.replace(",0", ","), "line 2, column 4", "missing", {"missing": "0"}),
        (PAIRS.replace("Ivy,Forge,0\n", ""), "'Ivy'", "missing", {"missing": 0}),
        (FORM + IVY + IVY + OMAR, "'Ivy'", "duplicates", {"duplicates": "last"}),
        ((FORM + IVY + OMAR).replace("Rate", "Rank"), "column 4", "ranks=False", {"ranks": False}),
        ("1,1,5\n1,2,1\n1,3,0\n2,1,5\n2,2,0\n2,3,4\n", "triples", "layout", {"layout": "long"}),
        (
            "n,Choice 1,Choice 2,Choice 3\nI,5,1,0\nO,5,0,4\n",
            "Choice 1",
            "layout",
            {"layout": "matrix"},
        ),
        ("n;a;b;c\nI;5.000;1;0\nO;5;0;4\n", "line 2, column 2", "decimal", {"decimal": "point"}),
        (
            'n,a,b,c\nI,"5,000",1,0\nO,5,0,4\n',
            "line 2, column 2",
            "decimal",
            {"decimal": "comma"},
        ),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(read, text, place, option, settled):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert place in str(refusal.value) and option in str(refusal.value)
    assert read(text, **settled).values == MARKET.values


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("agent,a,b\nIvy,1,5,2\nOmar,1,2\n", {}, "line 2, column 4: a number under no heading"),
        ("Wer,a,b\nIvy,1,5,2,5,3,5\n", {}, "a number under no heading"),
        ("agent,a,b\nIvy,3 pts,2\nOmar,1 pts,2\n", {}, "'3 pts' is not a number"),
        ("agent,a,b\nIvy,2,2026-01-02\nOmar,1,2026-03-04\n", {}, "'2026-01-02' is not a number"),
        ("agent,a,b\nIvy,2,#REF!\n", {"missing": 0}, "'#REF!' is not a number"),
        ("agent,a,b\nIvy,2,2²\nOmar,1,1\n", {}, "'2²' is not a number"),
        ("agent a b c\nIvy 1 2\nOmar 1 2 3\n", {"missing": 0}, "too few cells"),
        ('agent,a,Notes\nIvy,1,"open\nOmar,1,\n', {}, "line 2: not valid CSV"),
        ("agent,a,a\nIvy,1,2\n", {}, "repeats an item"),
        (CHOICES.replace("Loom,Forge", "Loom,Kiln"), {}, "'Kiln' is chosen twice"),
        (CHOICES, {"scores": "0,1,2"}, "from the best place down"),
        (CHOICES, {"scores": "3"}, "place 2 has no score"),
        (CLEAN, {"scores": "3,2,0"}, "applies to rankings"),
        (CLEAN, {"ranks": True}, "line 2, column 4 ('Forge'), agent 'Ivy': 0 is not a rank"),
        (CLEAN, {"sheet": "x"}, "applies to workbooks"),
        (CLEAN, {"id_column": "who"}, "no 'who' among"),
        ("[[1, 2]]", {"id_column": "1"}, "does not apply"),
    ],
)
def test_what_cannot_be_read_is_refused(read, text, options, message):
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (CHOICES, {}),
        ("Name,Pick [3],Pick [2],Pick [1]\nIvy,Forge,Loom,Kiln\nOmar,Loom,Forge,Kiln\n", {}),
        ("Ivy,Kiln,Loom\nOmar,Kiln,Forge\n", {"layout": "choices", "header": "no", "id_column": 1}),
        ("Name,Kiln,Loom,Forge\nIvy,1,2,3\nOmar,1,,2\n", {"ranks": True}),
        (
            "Name,Q [Kiln],Q [Loom],Q [Forge]\nIvy,1st,2nd,\nOmar,First,,2nd choice\n",
            {"ranks": True},
        ),
        ("who,item,rank\nIvy,Kiln,1\nIvy,Loom,2\nOmar,Kiln,1\nOmar,Forge,2\n", {"ranks": True}),
    ],
)
def test_rankings_are_scored(read, text, options):
    assert read(text, **options) == replace(MARKET, values=[[2, 1, 0], [2, 0, 1]])
    assert read(text, scores="9,4,0", **options).values == ((9, 4, 0), (9, 0, 4))


def test_a_short_first_ranking_is_no_title(read):
    text = "Ivy,Kiln\nOmar,Kiln,Loom,Forge,Press\n"
    assert read(text, layout="choices", header="no", id_column=1).agents == ("Ivy", "Omar")


def test_worst_is_the_agents_own_lowest_value(read):
    assert read("n,a,b,c\nIvy,5,,2\nOmar,,-1,4\n", missing="worst").values == (
        (5, 2, 2),
        (-1, -1, 4),
    )


def test_namesakes_can_be_kept(read):
    assert read(CLEAN.replace("Omar", "Ivy"), duplicates="keep").agents == ("Ivy", "Ivy (2)")


def test_counts_demands_and_budgets_come_from_named_columns(read):
    text = "agent,Count,Kiln,Loom,Forge,Budget,k\nIvy,3,5,1,0,1/2,2\nOmar,1,5,0,4,1,1\n"
    with pytest.raises(InputError, match="count_column"):
        read(text)
    market = read(text, count_column="count", budget_column="Budget", demand_column="k")
    assert market == replace(MARKET, counts=[3, 1], budgets=["1/2", 1], demands=[2, 1])


@pytest.mark.parametrize(
    "text",
    [
        "FORGE,3\n kiln ,1.5\nLo om,2\n",
        "Seats this term\n\nfloor;capacity;room\n1;1,5;Kiln\n1;2;Loom\n2;3;Forge\n;6,5;Total\n",
        "Loom\tKiln\tForge\n2\t3/2\t3\n",
        "item,Kiln,Loom,Forge\ncapacity,1.5,2,3\n",
        "seats\n1.5\n2\n3\n",
        "1.5 2 3\n",
        '{"forge": 3, "Kiln": 1.5, "Loom": 2}',
        "[1.5, 2, 3]",
    ],
)
def test_capacities_in_any_layout(read, text):
    Path("c.txt").write_text(text, encoding="utf-16")
    assert read(CLEAN, capacities="c.txt").capacities == (Fraction(3, 2), 2, 3)


def test_two_columns_of_capacities_need_an_option(read):
    Path("c.csv").write_text("item,spring,autumn\nKiln,0,1\nLoom,1,2\nForge,1,3\n")
    with pytest.raises(InputError, match="capacities_column"):
        read(CLEAN, capacities="c.csv")
    assert read(CLEAN, capacities="c.csv", capacities_column="autumn").capacities == (1, 2, 3)


def test_capacities_match_numeric_names_and_not_positions(read):
    Path("c.csv").write_text("RoomID,Capacity\n2.0,1\n1.0,2\n")
    assert read("id,1,2\n1,5,0\n2,1,3\n", capacities="c.csv").capacities == (2, 1)


def test_capacities_add_the_items_that_nobody_chose(read, caplog):
    market = read(CHOICES, capacities={"Kiln": 1, "Loom": 1, "Forge": 1, "Press": 2})
    assert (market.items[3], market.values[0]) == ("Press", (3, 2, 1, 0))
    assert "nobody chose item Press" in caplog.text


def test_a_misspelt_choice_is_pointed_out(read, caplog):
    read(CHOICES.replace("Forge.", "Forg"))
    assert "'Forge' and 'Forg' are read as two items" in caplog.text


def test_one_notice_says_what_was_inferred_and_a_clean_file_has_none(run):
    Path("clean.csv").write_text(CLEAN)
    Path("form.csv").write_text(FORM + IVY + OMAR)
    status, out, err = run("solve", "clean.csv")
    assert (status, err) == (0, "")
    ignored = "ignored columns Timestamp, E-mail, Questions?"
    notice = f"form.csv: 2 agents × 3 items (Kiln, Loom, Forge); {ignored}"
    assert run("solve", "form.csv") == (0, out, f"exactmarket: {notice}\n")


def test_markets_and_certificates_come_from_standard_input(run, monkeypatch):
    def pipe(text):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode("utf-16"))))

    Path("clean.csv").write_text(CLEAN)
    pipe(PAIRS)
    pipe(run("solve", "-", "--json")[1])
    assert run("verify", "-", "--market", "clean.csv")[0] == 0
    pipe("")
    assert "standard input: the file is empty" in run("solve", "-")[2]
