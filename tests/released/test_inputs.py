"""Every option that says how a market is read, as a keyword and as a flag."""

import json
from pathlib import Path

import openpyxl
import pytest

import exactmarket
from exactmarket import InputError, Market, read_market

PLAIN = "Name,Kiln,Loom,Press\nIvy,2,1,0\nOmar,2,0,1\n"
WIDE = "Name,Kiln,Loom,Press,Extra\nIvy,2,1,0,1\nOmar,2,0,1,2\n"
BLANK = "Name,Kiln,Loom,Press\nIvy,2,1,\nOmar,2,0,1\n"
TWICE = PLAIN + "Ivy,0,1,2\n"
RANKS = "Name,Kiln,Loom,Press\nIvy,1,2,3\nOmar,1,,2\n"
WORDS = "Name,Kiln,Loom,Press\nIvy,Yes,Maybe,No\nOmar,Yes,No,Maybe\n"
PAIRS = "Ivy,Kiln,2\nIvy,Loom,1\nIvy,Press,0\nOmar,Kiln,2\nOmar,Loom,0\nOmar,Press,1\n"
CHOICES = "Name,1st choice,2nd choice\nIvy,Kiln,Loom\nOmar,Kiln,Press\n"
GROUPED = 'Name,Kiln,Loom\nIvy,"1,234",0\n'
VALUATIONS = {"Ivy": [2, 1, 0], "Omar": [2, 0, 1]}
FAIRPYX = {"valuations": VALUATIONS, "item_capacities": {"Kiln": 1, "Loom": 2, "Press": 1}}
VALUES = {"values": [[2, 1, 0], [2, 0, 1]]}
NAMED = VALUES | {"agents": ["Ivy", "Omar"], "items": ["Kiln", "Loom", "Press"]}
SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "space": " "}

# A file's text, the options, and part of the market that they give.
CASES = [
    (PLAIN, {}, NAMED),
    ("2 1 0\n2 0 1\n", {}, VALUES),
    (PLAIN + "Capacity,1,2,1\n", {}, NAMED | {"capacities": [1, 2, 1]}),
    ("agent,item,value\n" + PAIRS, {}, NAMED),
    (CHOICES, {}, NAMED),
    ("# NUMBER ALTERNATIVES: 3\n2: 1,2,3\n1: 1,3\n", {}, VALUES | {"counts": [2, 1]}),
    (json.dumps(FAIRPYX), {}, NAMED | {"capacities": [1, 2, 1]}),
    (
        json.dumps(FAIRPYX | {"agent_capacities": 2}),
        {"ignore_constraints": True},
        {"demands": [2, 2]},
    ),
    (PLAIN, {"capacity": "2"}, {"capacities": [2, 2, 2]}),
    (PLAIN, {"capacity": "even"}, {"capacities": ["2/3"] * 3}),
    (PLAIN, {"outside_option": True}, {"values": [[2, 1, 0, 0], [2, 0, 1, 0]]}),
    (BLANK, {"missing": "0"}, NAMED),
    (BLANK, {"missing": "worst"}, {"values": [[2, 1, 1], [2, 0, 1]]}),
    (RANKS, {"ranks": True}, NAMED),
    (RANKS, {"ranks": True, "scores": "borda"}, NAMED),
    (RANKS, {"ranks": True, "scores": "5,3,1"}, {"values": [[5, 3, 1], [5, 0, 3]]}),
    ("agent,item,rank\n" + PAIRS, {"ranks": False}, NAMED),
    (WORDS, {"scores": "Yes=2,Maybe=1,No=0"}, NAMED),
    (TWICE, {"duplicates": "first"}, NAMED),
    (PLAIN + "Omar,0,1,2\n", {"duplicates": "last"}, {"values": [[2, 1, 0], [0, 1, 2]]}),
    (TWICE, {"duplicates": "keep"}, {"values": [[2, 1, 0], [2, 0, 1], [0, 1, 2]]}),
    ("item,Ivy,Omar\nKiln,2,2\nLoom,1,0\nPress,0,1\n", {"transpose": True}, NAMED),
    (PLAIN, {"layout": "matrix"}, NAMED),
    (CHOICES, {"layout": "choices"}, NAMED),
    ("x,y,z\n" + PAIRS, {"layout": "long", "id_column": "x", "item_column": "y"}, NAMED),
    ("7,8,9\n2,1,0\n2,0,1\n", {"header": "yes", "id_column": "none"}, VALUES),
    ("1,2,3\n2,0,1\n", {"header": "no", "id_column": "none"}, {"values": [[1, 2, 3], [2, 0, 1]]}),
    (PLAIN + "Al,1,1,1\nBo,1,1,1\nCy,1,1,1\n", {"skip_rows": "4,5:6"}, NAMED),
    ("Kiln,Loom,Press,x\n2,1,0,Ivy\n2,0,1,Omar\n", {"id_column": "4"}, NAMED),
    (WIDE, {"value_columns": "2:4"}, NAMED),
    (WIDE, {"value_columns": "Kiln,Loom,Press"}, NAMED),
    (WIDE, {"ignore_columns": "Extra"}, NAMED),
    (WIDE, {"count_column": "Extra"}, NAMED | {"counts": [1, 2]}),
    (WIDE, {"demand_column": "Extra"}, NAMED | {"demands": [1, 2]}),
    (WIDE, {"budget_column": "Extra"}, NAMED | {"budgets": [1, 2]}),
    *[(PLAIN.replace(",", mark), {"separator": name}, NAMED) for name, mark in SEPARATORS.items()],
    (GROUPED, {"decimal": "point"}, {"values": [[1234, 0]]}),
    (GROUPED, {"decimal": "comma"}, {"values": [["617/500", 0]]}),
    (PLAIN.replace("Ivy", "Ива"), {"encoding": "cp1251"}, {"agents": ["Ива", "Omar"]}),
]


def flags(options):
    words = []
    for keyword, value in options.items():
        name = keyword.replace("_", "-")
        words.append(f"--no-{name}" if value is False else f"--{name}")
        if not isinstance(value, bool):
            words.append(value)
    return words


@pytest.fixture
def understood(command):
    """The market in a file, which Python and the command line must agree on."""

    def read(path, options):
        market = read_market(path, **options)
        printed = command("export", path, "--market", *flags(options))
        assert read_market(json.loads(printed)) == market
        return market.to_dict()

    return read


@pytest.mark.parametrize(("text", "options", "expected"), CASES, ids=range(len(CASES)))
def test_an_option_gives_its_market(text, options, expected, understood):
    Path("wishes").write_text(text, options.get("encoding", "utf-8"))
    assert understood("wishes", options).items() >= expected.items()


def test_sheets_and_a_file_of_capacities(understood):
    book = openpyxl.Workbook()
    seats = "item,Spring,Autumn\nPress,1,3\nKiln,1,1\nLoom,1,2\n"
    for title, text in {"Draft": WIDE, "Wishes": PLAIN, "Rooms": seats}.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save("book.xlsx")
    options = {
        "sheet": "Wishes",
        "capacities": "book.xlsx",
        "capacities_sheet": "Rooms",
        "capacities_column": "Autumn",
    }
    assert understood("book.xlsx", options).items() >= (NAMED | {"capacities": [1, 2, 3]}).items()


@pytest.mark.parametrize("text", [BLANK, TWICE, GROUPED], ids=["blank", "twice", "grouped"])
def test_a_file_with_two_readings_is_refused(text, write, command):
    with pytest.raises(InputError):
        read_market(write("wishes.csv", text))
    assert command("solve", "wishes.csv", status=2) == ""


def test_the_verbs_pass_options_on_in_python(write):
    path, options = write("wishes.csv", BLANK), {"missing": 0, "capacity": 2}
    market = Market(**NAMED, capacities=[2, 2, 2])
    shares = [[1, 0, 0], [1, 0, 0]]
    results = [
        exactmarket.solve(path, **options),
        exactmarket.enumerate_equilibria(path, **options),
        exactmarket.check(path, allocation=shares, **options),
        exactmarket.assert_equilibrium(path, allocation=shares, **options),
        exactmarket.compare(path, **options).certificate,
    ]
    assert all(result.market == market for result in results)
    assert exactmarket.audit(path, shares, **options).efficiency.efficient
    assert exactmarket.explain(path, "Ivy", **options).utility == 2
    assert read_market(json.loads(exactmarket.export(path, "market", **options))) == market
    assert exactmarket.sweep({"wishes": path}, "lines.jsonl", **options)["certified"] == 1


@pytest.mark.parametrize(
    "line",
    [
        "solve in/wishes.csv",
        "enumerate in/wishes.csv",
        "verify certificate.json --market in/wishes.csv",
        "check in/wishes.csv shares.json",
        "explain in/wishes.csv",
        "compare in/wishes.csv",
        "sweep in -o lines.jsonl",
    ],
)
def test_the_verbs_pass_options_on_from_the_command_line(line, write, command):
    Path("in").mkdir()
    write("in/wishes.csv", BLANK)
    write("shares.json", [[1, 0, 0], [1, 0, 0]])
    exactmarket.save(exactmarket.solve(NAMED, capacity=2), "certificate.json")
    command(*line.split(), status=2)
    assert command(*line.split(), "--missing", 0, "--capacity", 2, "--time-limit", 600)
