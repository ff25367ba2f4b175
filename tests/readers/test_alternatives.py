"""Readings that show by the cells alone, and the few lines in which they are offered."""

import pytest

from exactmarket import InputError
from tests.readers.test_misreads import warnings
from tests.readers.test_one_hint import offered

WISHES = "Ada,Oboe\nAda,Harp\nBo,Harp\nBo,Tuba\nCy,Tuba\nCy,Oboe\nDi,Oboe\nDi,Tuba\n"
TIERS = "Name,Top,Fine,No\nAda,Oboe;Harp,Tuba,Drum\nBo,Harp,Oboe;Drum,Tuba\nCy,Tuba;Drum,Oboe,\n"


def test_pairs_without_values_are_equal_wishes_or_choices_in_order(run, read):
    roles = "--id-column 1 --item-column 2"
    assert {f"{roles} --ticks", f"{roles} --value-columns none"} <= {*dict(offered(run, WISHES))}
    ticks = read(WISHES + "Ada,Oboe\n", layout="long", ticks=True)
    assert ticks.items == ("Oboe", "Harp", "Tuba")
    assert ticks.values == ((1, 1, 0), (0, 1, 1), (1, 0, 1), (1, 0, 1))
    ranked = read(WISHES, layout="long", value_columns="none")
    assert ranked.values == ((2, 1, 0), (0, 2, 1), (1, 0, 2), (2, 0, 1))


def test_no_values_are_dropped_for_ticks_or_none(read):
    with pytest.raises(InputError, match="does not apply to pairs with values"):
        read("a,b,c\nAda,Oboe,2\n", item_column="b", value_columns="c", ticks=True)
    with pytest.raises(InputError, match="needs a row for each pair"):
        read("Name,a,b\nAda,5,3\n", value_columns="none")


def test_lists_in_several_columns_are_tiers(run, read):
    assert "--layout choices --value-columns Top,Fine --list-mark ';'" in dict(offered(run, TIERS))
    market = read(TIERS, layout="choices", value_columns="2:4", list_mark=";", scores="5,2,barred")
    assert market.items == ("Oboe", "Harp", "Tuba", "Drum")
    assert market.values[:2] == ((5, 5, 2, "barred"), (2, 5, "barred", 2))


def test_a_reading_of_pairs_says_which_end_is_best(run):
    ranks = {"A": "112", "B": "211", "C": "121", "D": "122"}
    rows = [f"t1,{who},{'xyz'[j]},{k}\n" for who in ranks for j, k in enumerate(ranks[who])]
    hints = dict(offered(run, "".join(["term_name,teacher,aine,x\n", *rows])))
    pairs = [flags for flags in hints if "--item-column aine --value-columns x" in flags]
    assert {flags.split()[-1] for flags in pairs} == {"--ranks", "--no-ranks"}


def test_one_column_may_name_her_only_choice(run):
    days = "Employee,Date\nAda,2026-09-19\nBo,2026-09-21\nCy,2026-09-23\n"
    assert "--layout choices --value-columns Date" in dict(offered(run, days))


def test_equal_headings_may_be_different_items(read):
    market = read("Name,Lab,Lab,Gym\nAda,5,3,0\nBo,4,4,1\n", duplicates="keep", strict=True)
    assert (market.items, market.values[0]) == (("Lab", "Lab (2)", "Gym"), (5, 3, 0))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("".join(f"{1 + k % 13},{1 + k * 2 % 13},{1 + k % 3}\n" for k in range(26)), "up to 13"),
        ("".join(f"{k // 2},{5 + k % 3}\n" for k in range(10)), "as pairs do"),
        ("Name,Duty,Shift,Bid\nAda,x,am,4\nAda,y,pm,4\nBo,y,am,4\nBo,x,pm,4\n", "part of the item"),
        ("Name,Item,Order\nAda,x,1\nAda,y,1\nBo,x,2\nBo,y,2\n", "may mean that 1 is best"),
        (",Student A,Student B\nTopic 1,5,3\nTopic 2,4,4\n", "sound like agents"),
        ("Name,Taso,Kerho\nAda,3,Oboe\nBo,5,Harp\nCy,3,Oboe\n", "only column 2"),
        (
            "Name,a,b,c,x,y\nAda,5,3,3,Oboe,Harp\nBo,4,4,1,Harp,Tuba\nCy,2,5,5,Tuba,Oboe\n",
            "answers in words, which are ignored",
        ),
    ],
)
def test_numbers_that_may_be_no_values_get_a_warning(read, caplog, text, cause):
    read(text)
    assert cause in warnings(caplog)[0]


def test_a_refusal_is_its_cause_and_a_few_readings_with_what_they_give(run):
    rows = ["Oboe,Harp", "Harp,Tuba", "Tuba,Oboe"]
    header = ",".join(f"{question}{k}" for question in "abcdefg" for k in (1, 2))
    body = (f"P{k}," + ",".join([own] * 7) for k, own in enumerate(rows))
    hints = offered(run, "\n".join([f"Name,{header}", *body]))
    cause, *lines = run("solve", "m.csv")[2].splitlines()
    assert cause.endswith("no column holds values; give one of these:")
    assert len(lines) == len(hints) <= 5
    assert (
        "  `--layout choices --value-columns a1,a2` if these name her choices, best first "
        "(3 agents × 3 items; P0: Oboe > Harp > Tuba)"
    ) in lines


def test_a_heading_such_as_choice_1_is_no_rank(read):
    market = read("Kuka,Choice 1,Choice 2\nAda,1,2\nBo,2,1\n", layout="matrix", ranks=True)
    assert market.agents == ("Ada", "Bo")


def test_a_comparison_in_a_bound_is_explained(read, tmp_path):
    (tmp_path / "limits.csv").write_text("items,min\na,=>1\n")
    with pytest.raises(InputError, match="line 2: leave out the =>"):
        read("Name,a,b\nAda,5,3\n", limits="limits.csv")
