"""Random markets, written in random spellings, read back equal."""

import csv
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exactmarket import InputError, Market
from exactmarket.readers.files.spelling import read_number
from tests.readers import saving

AGENTS = ["Zoë", "Omar B.", "O'Hara, Finn", "José", "Max", "Nan", 'Al "Ace"', "S 12", "Müller; A"]
ITEMS = ["Kiln", "Big loom", "Café", "Room 101", "Press, old", "C++", "Forge (east)", "Q&A"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


def random_market(rng):
    agents, items = rng.sample(AGENTS, rng.randint(2, 8)), rng.sample(ITEMS, rng.randint(2, 7))
    values = [
        [Fraction(rng.randint(-200, 900), rng.choice([1, 4, 20])) for _ in items] for _ in agents
    ]
    capacities = [Fraction(rng.randint(0, 9), rng.choice([1, 2])) for _ in items]
    return Market(values, agents=agents, items=items, capacities=capacities)


def spelt(rng, number, mark):
    forms = [f"{float(number):g}", f"{float(number):.2f}", f"{float(number):.6E}", str(number)]
    forms += [f"{number * 100}%", f"{number * 100} %", f"{float(number):+g}"]
    return rng.choice(forms).replace(".", mark)


def laid_out(rng, market, spell):
    """Rows in a random layout, and the options that they need."""
    named = zip(market.agents, market.values, strict=True)
    rows = [[agent, *map(spell, values)] for agent, values in named]
    layout = rng.choice(["matrix", "long", "form", "transposed"])
    if layout == "long":
        pairs = [[a, i, v] for a, *row in rows for i, v in zip(market.items, row, strict=True)]
        return [["Student", "Project", "Score"], *pairs], {}
    if layout == "form":
        header = [
            "Timestamp",
            "Name",
            *(f"How good? [{item}]" for item in market.items),
            "Comments",
        ]
        remarks = ["", "no; thanks, though", "two\nlines"]
        return [header, *(["1/2/2026 9:00:00", *row, rng.choice(remarks)] for row in rows)], {}
    rows.insert(0, [rng.choice(["", "agent", "Wer", "NAME"]), *market.items])
    if layout == "transposed":
        return [list(column) for column in zip(*rows, strict=True)], {"transpose": True}
    return rows, {}


def cluttered(rng, rows):
    """Stray spaces, a title, and empty rows and columns."""
    gap, pad = rng.randint(0, len(rows[0]) + 3), rng.choice(["{}", " {} ", "{}\xa0"])
    rows = [[pad.format(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
    rows = [[*row[:gap], "", *row[gap:]] for row in rows]
    rows.insert(rng.randint(0, len(rows)), [""] * rng.choice([0, len(rows[0])]))
    return [["Wishes, term 2"]] * (rng.random() < 0.3) + rows


def saved_text(rng, rows, separator):
    style = {
        "lineterminator": rng.choice(["\r\n", "\n", "\r"]),
        "quoting": rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    }
    if style["lineterminator"] == "\r":  # under which the writer leaves a line feed unquoted
        style["quoting"] = csv.QUOTE_ALL
    hint = f"sep={separator}\n" * (rng.random() < 0.1)
    return (hint + saving.delimited(rows, separator, **style)).encode(rng.choice(ENCODINGS))


def test_random_text_tables_and_their_capacities(read):
    for seed in range(400):
        rng = Random(seed)
        market, separator, mark = random_market(rng), rng.choice(",;\t"), rng.choice(".,")
        rows, options = laid_out(rng, market, lambda x, rng=rng, mark=mark: spelt(rng, x, mark))
        seats = [
            [rng.choice([item, item.upper(), item.replace(" ", "")]), spelt(rng, capacity, mark)]
            for item, capacity in zip(market.items, market.capacities, strict=True)
        ]
        rng.shuffle(seats)
        seats = [["item", "capacity"]] * rng.randint(0, 1) + seats
        Path("c.csv").write_bytes(saved_text(rng, cluttered(rng, seats), rng.choice(",;\t")))
        data = saved_text(rng, cluttered(rng, rows), separator)
        assert read(data, capacities="c.csv", **options) == market, seed


def test_random_bare_matrices_are_read_right_or_refused(read):
    refused = 0
    for seed in range(400):
        rng = Random(seed)
        top, width = rng.choice([1, 5, 100]), rng.randint(1, 8)
        values = [[rng.randint(0, top) for _ in range(width)] for _ in range(rng.randint(1, 8))]
        text = saving.delimited(values, rng.choice(",;\t "))
        try:
            assert read(text) == Market(values), seed
        except InputError:
            refused += 1
            assert read(text, header="no", id_column="none", layout="matrix") == Market(values)
    assert refused < 80


@pytest.mark.parametrize("save", [saving.xlsx, saving.ods])
def test_random_workbooks(read, save):
    for seed in range(30):
        rng = Random(seed)
        market = random_market(rng)
        rows, options = laid_out(rng, market, float)
        data = save(About=[["Read me"], ["Made in March"]], Wishes=cluttered(rng, rows))
        assert read(data, "book", **options) == replace(market, capacities=None), seed


@pytest.mark.parametrize("save", [saving.xlsx, saving.ods])
def test_sheets_are_chosen_by_name_and_hold_exact_decimals(read, save):
    wishes = [["agent", "Kiln", "Loom"], ["Ivy", 0.1, 1.125], ["Omar", "2,5", 1e-7]]
    data = save(Wishes=wishes, Seats=[["Loom", 3], ["Kiln", 0.7]])
    with pytest.raises(InputError, match=r"Wishes, Seats .*sheet="):
        read(data, "book")
    market = read(data, "book", sheet="wishes", capacities="book", capacities_sheet=2)
    assert market.to_dict()["values"] == [["1/10", "9/8"], ["5/2", "1/10000000"]]
    assert market.capacities == (Fraction(7, 10), 3)


def test_a_workbook_that_declares_too_few_cells_loses_none(read):
    data = saving.xlsx(Wishes=[["agent", "a", "b"], ["Ivy", 1, 2], ["Omar", 3, 4]])
    assert b"A1:C3" not in (data := saving.edited(data, lambda x: x.replace(b"A1:C3", b"A1:B2")))
    assert read(data).values == ((1, 2), (3, 4))


def test_repeated_cells_and_failed_formulas_in_ods(read):
    data = saving.ods(Wishes=[["agent", "a", "b"], ["Ivy", 7]])
    twice = b'table:number-columns-repeated="2" office:value="7"'
    data = saving.edited(data, lambda xml: xml.replace(b'office:value="7"', twice))
    assert read(data).values == ((7, 7),)
    with pytest.raises(InputError, match=r"row 2, column 2 .*#DIV/0!"):
        read(saving.edited(data, lambda xml: xml.replace(b">7<", b">#DIV/0!<")), missing=0)


@pytest.mark.parametrize(
    ("text", "number"),
    [
        *[("1 234,5", "2469/2"), ("1'234.5", "2469/2"), ("1,234,567", "1234567"), ("0,125", "1/8")],
        *[("−2", "-2"), ("-1 1/2", "-3/2"), ("1½", "3/2"), ("１２", "12"), ("2,5e-1", "1/4")],
    ],
)
def test_spellings_with_one_reading(text, number):
    assert read_number(text, None) == Fraction(number)


@pytest.mark.parametrize(
    "text", ["1,2,3", "1.2.3", "12 34", "1,23.4", "3/2/2026", "2³", "%", "1_0"]
)
def test_spellings_with_none(text):
    with pytest.raises(ValueError, match="is not a number"):
        read_number(text)


def test_other_cells_settle_the_decimal_mark(read):
    assert read("n;a;b\nIvy;1,250;2,5\n").values[0][0] == Fraction(5, 4)
    assert read("n;a;b\nIvy;1.250;1.000,5\n").values[0][0] == 1250
    with pytest.raises(InputError, match="decimal"):
        read("n;a;b\nIvy;1.250;2,5\n")


def test_a_code_page_is_reported_or_asked_for(read, caplog):
    assert read("agent,Café\nZoë,1\n".encode("cp1252")).agents == ("Zoë",)
    assert "cp1252" in caplog.text
    for name, page in [("Łucja", "cp1250"), ("Иван", "cp1251"), ("表さくら", "cp932")]:
        data = f"agent,Kiln\n{name},1\n".encode(page)
        with pytest.raises(InputError, match=r"(?s)line 2: .*encoding"):
            read(data)
        assert read(data, encoding=page).agents == (name,)
    with pytest.raises(InputError, match="line 3: a stray byte"):
        read("agent,Café\nZoë Müllerová,1\nJos".encode() + b"\xe9,2\n")
