"""What is read into a cell's spelling is said, and doubted if another reading fits."""

import pytest

from exactmarket import InputError
from tests.readers.test_alternatives import offered
from tests.readers.test_hint_wording import followed
from tests.readers.test_misreads import warnings

TWO_RANKS = "Name;Oboe;Harp;Tuba\nAda;1,3;2,1;3,2\nBo;3,1;1,2;2,3\nCy;2,2;3,3;1,1\n"


@pytest.mark.parametrize("separator", [";", "\t", '","'])
def test_two_ranks_in_a_cell_are_doubted_and_the_first_can_be_read(run, separator):
    quote = '"' * (separator == '","')
    text = "".join(
        f"{quote}{row}{quote}\n" for row in TWO_RANKS.replace(";", separator).split("\n")[:-1]
    )
    flags, condition = offered(run, text)[0]
    assert "the first number is the agent's rank" in condition
    assert followed(run, flags)["values"] == [[2, 1, 0], [0, 2, 1], [1, 0, 2]]
    assert followed(run, "--decimal comma")["values"][0][0] == "13/10"


def test_the_first_numbers_are_not_offered_if_the_second_would_break_their_ties(run):
    hints = offered(run, TWO_RANKS.replace("2,1;3,2", "1,1;3,2"))
    assert not any("first number" in condition for _, condition in hints)


def test_two_items_in_a_cell_can_be_read_as_a_list(run):
    flags, _ = offered(run, "Name;Lista\nAda;1,3\nBo;2\nCy;3,2\n")[0]
    market = followed(run, flags)
    assert market["items"] == ["1", "3", "2"] and market["values"][2] == [0, 2, 1]


def test_two_numbers_are_doubted_among_pairs(read):
    with pytest.raises(InputError, match="'1,2' is read as a decimal, but may be two numbers"):
        read("agent;item;value\nAda;a;1,2\nAda;b;2,1\nBo;a;2,1\nBo;b;1,2\n", strict=True)


@pytest.mark.parametrize(
    ("cells", "notice"),
    [
        ("3,5;4;1,5;2", "the comma in '3,5' is read as a decimal mark"),
        ("0,3;0,7;1,2;1", "the comma in '0,3' is read as a decimal mark"),
        ("71,25;12,4;33,8;50", "the comma in '71,25' is read as a decimal mark"),
        ("101,205,310;205,310,101;5;7", "'101,205,310' is read as one number"),
        ("1 200;800;500;700", "'1 200' is read as one number"),
        ("-;4;5;3", "'-' is read as no answer"),
        ("2/5;5/5;4/5;1/5", ""),
        ("1/2;1/3;2/3;1", ""),
    ],
)
def test_what_is_plainly_one_number_gets_a_notice_at_most(read, caplog, cells, notice):
    a, b, c, d = cells.split(";")
    read(f"Name;Oboe;Harp\nAda;{a};{b}\nBo;{c};{d}\n", missing=0)
    assert notice in caplog.text and bool(notice) == bool(caplog.text) and not warnings(caplog)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (TWO_RANKS.replace(",", "/"), "'3/1' is read as a fraction, but may be two numbers"),
        (
            "Name;Oboe;Harp;Tuba\nAda;50%;30;20\nBo;10%;20%;70%\n",
            "'30' is read as a hundred times '30%'",
        ),
    ],
)
def test_other_spellings_with_two_readings_are_doubted(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, strict=True)
    assert len(read(text, strict=True, value_columns="2:4").items) == 3


def test_a_choice_that_is_taken_for_a_blank_is_named(read, caplog):
    assert read("Name,1st,2nd\nAda,EU,NA\nBo,SA,EU\n").items == ("EU", "SA")
    assert "'NA' is read as no answer" in caplog.text


def test_the_colon_of_a_time_ends_no_name(read):
    market = read("Mon 9:00,5,3\nMon 10:30,4,4\nMon 11:15,0,2\n", id_column=1)
    assert market.agents[0] == "Mon 9:00" and market.values[0] == (5, 3)


def test_a_heading_with_a_percent_sign_is_no_comment_above_a_quoted_name(read):
    assert read('% of time,Oboe,Harp\n"Lin, Wei",5,3\nBo,4,4\n').items == ("Oboe", "Harp")
