"""Tables that would be reversed or scrambled if they were taken as they look, and their twins."""

from fractions import Fraction
from itertools import permutations
from random import Random

import pytest

from exactmarket import InputError
from tests.readers import saving

NAMES = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo", "Kit", "Lu"]
CLUBS = ["Oboe", "Harp", "Tuba", "Drum", "Lute"]
RATINGS = [[4, 1, 5, 2, 2], [3, 3, 1, 5, 4], [5, 2, 2, 1, 4], [1, 4, 3, 3, 5]]
ORDERS = [list(order) for order in permutations(range(1, 6))][7::11]
CHOICES = [["Oboe", "Harp"], ["Harp", "Tuba"], ["Tuba", "Oboe"], ["Oboe", "Tuba"]]
ASKED = ["1st choice", "2nd choice"]


def table(rows, headings=CLUBS, names=NAMES):
    named = ([name, *row] for name, row in zip(names, rows, strict=False))
    return saving.delimited([["Name", *headings], *named])


def grid(question):
    return [f"{question} [{club}]" for club in CLUBS]


def beside(rows, *cells):
    return [[*row, cell] for row, cell in zip(rows, cells, strict=True)]


def summed(rows):
    return [*rows, [sum(column) for column in zip(*rows, strict=True)]]


NEVER_SILENT = {
    "a legend": (table(RATINGS, grid("Wish (1 = most wanted)")), "seems to hold ranks"),
    "a foreign legend": (table(RATINGS, grid("Toive (1 = mieluisin)")), "may mean that 1 is best"),
    "a foreign word for ranks": (table(RATINGS, grid("Priorität")), "seems to hold ranks"),
    "a legend in brackets": (table(RATINGS, grid("From 1 (best) to 5 (worst)")), "hold ranks"),
    "a code with a row per pair": (
        "agent,item,value\nAda,Oboe,3\nAda,Harp,-99\nBo,Oboe,5\nBo,Harp,2\n",
        "-99 is read as a number",
    ),
    "items' numbers in a series": (
        table([order[:3] for order in ORDERS], ["Toive 1", "Toive 2", "Toive 3"]),
        "the numbers may name items",
    ),
    "a title": ("Ranks of the clubs\n" + table(RATINGS), "'Ranks of the clubs' may mean"),
    "some who rank": (table(ORDERS[:7] + RATINGS), "the agents number the items"),
    "a code": (
        table([*RATINGS, [2, -99, 1, 5, -99]]),
        "-99 is read as a number[^`]*`strict`[^`]*`blank",
    ),
    "ranks across": (
        table(zip(*ORDERS[:4], strict=True), CLUBS[:4]),
        "each column numbers the rows",
    ),
    "items' numbers": (
        table([[100 + k for k in order[:3]] for order in ORDERS], ["Eka", "Toka", "Kolmas"]),
        "the numbers may name items",
    ),
    "subtotals": (
        table(summed(RATINGS[:2]) + summed(RATINGS[2:]) + summed(RATINGS[1:3])),
        "line 4 .* lies above the scale",
    ),
    "a count": (table(beside(RATINGS, 2, 1, 3, 2), [*CLUBS, "Max papers"]), "sounds like a fact"),
    "items under two days": (
        table(RATINGS, [*CLUBS[:3], *CLUBS[:2]]),
        "of its own; give one of these:\n  `duplicates",
    ),
    "capacities above": ("Capacity,1,2,2,1,1\n" + table(RATINGS), "move it after the header"),
    "a list from the worst": (
        table([["Oboe;Harp"], ["Harp;Oboe"]], ["Order them from least to most wanted"]),
        "seems to list the worst first",
    ),
    "a misspelt heading": (
        table(beside(CHOICES, "Tuba", "Oboe", "Harp", ""), [*ASKED, "3rd choise"]),
        "'3rd choise'.* names items too",
    ),
    "a tie": (table([*CHOICES, ["Oboe = Harp", "Tuba"]], ASKED), "seems to list several"),
    "no preference": (table([*CHOICES, ["Oboe", "No preference"]], ASKED), "blank='No preference'"),
    "a second table": (
        table(CHOICES, ASKED) + "\nClub,Seats\nOboe,2\nHarp,1\nTuba,1\n",
        "line 7 may start a table of items",
    ),
}
QUIET = {
    "a legend of ratings": table(RATINGS, grid("Rate (1 = poor, 5 = best)")),
    "a legend with one clear end": table(RATINGS, grid("5 = most interested, 1 = meh")),
    "a score of its own for each": table(
        [[2 * k for k in order[:3]] for order in ORDERS], CLUBS[:3]
    ),
    "an item made of two": table([*CHOICES, ["Oboe & Harp", "Tuba"]], ASKED),
    "a title": "Term 1 is for Priority Schools\n" + table(RATINGS),
    "Borda's scores": table([[rank - 1 for rank in order] for order in ORDERS]),
    "99 of 100": table([[99, 10, 45, 70, 3], [12, 80, 99, 5, 60], [8, 55, 30, 91, 17]]),
    "odd names": table(
        RATINGS, ["Gender Studies", "Mad Max", "Year 9 Trip", "Room 1 (top)", "Any Dream"]
    ),
    "an empty row": table(RATINGS).replace("Cy", "\nCy"),
    "agents who choose each other": table([["Bo", "Cy"], ["Cy", "Ada"], ["Ada", "Bo"]], ASKED),
    "ticked boxes beside ratings": table(
        beside(RATINGS, "Mon;Tue", "Mon;Wed", "Tue;Wed", "Mon;Tue;Wed"), [*CLUBS, "Days"]
    ),
}


@pytest.mark.parametrize("name", NEVER_SILENT)
def test_it_is_refused_or_warned_of(read, name):
    text, message = NEVER_SILENT[name]
    with pytest.raises(InputError, match=message):
        read(text, strict=True)


@pytest.mark.parametrize("name", QUIET)
def test_its_clean_twin_is_quiet(read, name):
    assert read(QUIET[name], strict=True).agents[:3] == ("Ada", "Bo", "Cy")


def test_a_code_is_blank_among_the_values_only(read):
    market = read("id,Oboe,Harp\n0,0,1\n1,2,1\n", blank=0, ranks=True)
    assert market.agents == ("0", "1") and [*map(list, market.values)] == [[0, 1], [0, 1]]
    with pytest.raises(InputError, match="`blank` does not apply"):
        read('{"values": [[0, 1], [1, 0]]}', "m.json", blank=0)


def test_lists_with_spaces_are_not_taken_for_items_in_silence(read):
    text = table([["\n".join(own)] for own in CHOICES], ["Top two"])
    with pytest.raises(InputError, match="may be lists"):
        read(text, layout="choices", strict=True)


def test_capacities_show_that_numbers_name_items(read):
    text, seats = table([[7, 9], [9, 8]], ["Eka", "Toka"]), {"7": 1, "8": 1, "9": 1}
    with pytest.raises(InputError, match="layout='choices', value_columns='Eka,Toka'"):
        read(text, capacities=seats)


def test_a_bound_on_something_else_is_no_capacity_in_silence(read, tmp_path):
    seats = saving.delimited([["Club", "Max age", "Hengen"], *([club, 12, 1] for club in CLUBS)])
    (tmp_path / "seats.csv").write_text(seats)
    with pytest.raises(InputError, match=r"(?s)does not say just that.*'Hengen'"):
        read(table(RATINGS), capacities="seats.csv", strict=True)


@pytest.mark.parametrize(
    "question", ["Favourite first", "Your top 2 choices", "Rank them, least favourite last"]
)
def test_lists_are_split_whatever_their_question_says(read, question):
    market = read(table([["Oboe;Harp"], ["Harp;Oboe"]], [question]), strict=True)
    assert market.items == ("Oboe", "Harp") and [*map(list, market.values)] == [[1, 0], [0, 1]]


def test_codes_are_matched_by_value_and_one_does_not_hide_another(read):
    text = table([*RATINGS, [2, "-99.00", 1, 5, 3], [99, 4, 4, 1, 2]])
    with pytest.raises(InputError, match="blank='99, -99'"):
        read(text, blank=99, missing=0, strict=True)
    for blank in ("99, -99", [99, -99]):
        *_, one, other = read(text, blank=blank, missing=0, strict=True).values
        assert one[1] == other[0] == 0


def test_vast_and_tiny_numbers_are_read_exactly(read):
    for seed in range(30):
        rng = Random(seed)
        pool = rng.sample(["0", "1", "2", "1e300", "1e-300", "-1e300", "1e49", "1e-9"], 3)
        rows = [rng.choices(pool, k=5) for _ in range(8)]
        market = read(table(rows), value_columns="Oboe:Lute", ranks=False, keep_rows="2:9")
        assert [*map(list, market.values)] == [[*map(Fraction, row)] for row in rows]
