"""Columns that look like names, items or values, and are something else."""

import re

import pytest

from exactmarket import InputError
from tests.readers.test_misreads import AGENTS, CLEAN, ITEMS, MARKET, RANKED, beside

CHOICES = "Choice 1,Choice 2,Choice 3\nOboe,Harp,Tuba\nOboe,Tuba,Harp\nHarp,Tuba,Oboe\n"
ORDINALS = "Name,Oboe,Harp,Tuba\nAda,1st,2nd,3rd\nBo,1st,3rd,2nd\nCy,3rd,1st,2nd\n"


def hints(read, text):
    """The options of each hint that a strict reading gives."""
    with pytest.raises(InputError) as error:
        read(text, strict=True)
    return [eval(f"dict({own})") for own in re.findall("(?m)^ +`(.*?)`", str(error.value))]


@pytest.mark.parametrize(
    ("other", "own"),
    [
        ("Give the names of those you would sit with", "What is your name?"),
        ("Name of your street", "Please type your first and last name"),
    ],
)
def test_her_own_name_comes_before_other_names(read, other, own):
    text = beside(beside(CHOICES, other, "Di", "Ed", "Flo"), own, *AGENTS)
    assert read(text, strict=True) == RANKED


@pytest.mark.parametrize(
    ("other", "own"),
    [
        ("Your partner's name", "Name in capitals"),
        ("Names of friends", "Badge"),
        ("Friends", "Badge"),
        ("Name of pet", "Name in capitals"),
    ],
)
def test_names_that_may_be_of_others_get_a_warning(read, other, own):
    text = beside(beside(CHOICES, other, "Di", "Ed", "Flo"), own, *AGENTS)
    assert read(text, strict=True, **hints(read, text)[0]) == RANKED


def test_the_upper_of_two_rows_may_head_the_names(read):
    text = beside(CHOICES, "Name of last school", "Elm", "Fir", "Yew")
    text = "Name,Wishes,,,\n" + beside(text, "", *AGENTS, first=True)
    assert read(text, strict=True) == RANKED


def test_the_upper_of_two_rows_may_head_an_item(read):
    text = ",,,Tuba\n" + CLEAN.replace("Tuba", "")
    assert read(text, strict=True, **hints(read, text)[0]) == MARKET


def test_an_empty_column_after_ordinals_gets_a_warning(read):
    text = beside(ORDINALS, "Checked by", "", "", "")
    without, within = (read(text, strict=True, **own) for own in hints(read, text)[:2])
    assert without == RANKED
    assert within.items == (*ITEMS, "Checked by")
    seats = dict.fromkeys(within.items, 1)
    assert read(text, strict=True, capacities=seats).items == within.items


@pytest.mark.parametrize("flag", ["", " 0", " {}"])
@pytest.mark.parametrize("codes", [(301, 302, 303, 304), (11, 12, 41, 42)])
def test_codes_that_people_repeat_get_a_warning(read, codes, flag):
    lists = [[codes[k % 4], codes[k // 3], codes[(k + 1) % 4]] for k in range(12)]
    text = "".join(
        f"u{k} {a} {b} {c}{flag.format(k % 2)}\n" for k, (a, b, c) in enumerate(lists, 1)
    )
    market = read(text, strict=True, **hints(read, text)[0])
    assert sorted(market.items) == list(map(str, codes))
    best = [market.items[row.index(max(row))] for row in market.values]
    assert best == [str(own[0]) for own in lists]


def test_round_sums_are_no_codes(read):
    text = "".join(f"u{k} {150 + k % 3 * 50} 200 {400 - k % 2 * 150}\n" for k in range(12))
    assert read(text, strict=True).values[0] == (150, 200, 400)
