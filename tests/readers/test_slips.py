"""A newcomer's likely slips get a message that says what to do instead."""

from pathlib import Path

import pandas as pd
import pytest

from exactmarket import InputError, enumerate_equilibria, read_market, solve, verify

WISHES = pd.DataFrame(
    {"Oslo": [9, 8, 7, 3], "Rome": [5, 7, 1, 9], "Kyiv": [1, 0, 4, 2]},
    index=["Ann", "Ben", "Cat", "Dan"],
)


@pytest.mark.parametrize("field", ["budget", "demand", "count"])
def test_a_frames_column_named_like_a_field_gets_a_warning(field, caplog):
    frame = WISHES.assign(**{field.title(): [1, 1, 2, 2]})
    assert field.title() in read_market(frame).items
    assert f"{field}_column=" in caplog.text
    with pytest.raises(InputError, match=f"{field}_column="):
        read_market(frame, strict=True)
    assert len(read_market(frame, strict=True, value_columns=list(frame)).items) == 4
    used = read_market(frame, strict=True, **{f"{field}_column": field.title()})
    assert getattr(used, f"{field}s") == (1, 1, 2, 2)


def test_capacities_in_a_frame_without_a_heading():
    seats = pd.Series({"Kyiv": 3, "Oslo": 1, "Rome": 2}).to_frame()
    assert read_market(WISHES, capacities=seats).capacities == (1, 2, 3)


@pytest.mark.parametrize(
    ("keywords", "error", "said"),
    [
        ({"capacities": 2}, InputError, "give capacity=2"),
        ({"budgets": {"Dan": 2}}, InputError, "no budget is given for agent 'Ann'"),
        ({"seats": 2}, TypeError, "'seats'; did you mean `capacity` or `capacities`"),
        ({"budget": 2}, TypeError, "did you mean `budgets`"),
        ({"zzz": 2}, TypeError, "'zzz'$"),
    ],
)
def test_keywords(keywords, error, said):
    with pytest.raises(error, match=said):
        solve(WISHES, **keywords)


@pytest.mark.parametrize(
    ("words", "ending"),
    [
        ("--capacities 3", "give --capacity 3"),
        ("--capacity seats.csv", "give a file as --capacities"),
        ("--bar Ben:Oslo", "write barred in her cell"),
        ("--limits middle.csv", "put ; between the names"),
        ("--limits last.csv", "put ; between the names"),
        ("--capacities seats.csv", "the market has no item 'Lima'"),
    ],
)
def test_flags(run, words, ending):
    WISHES.to_csv("m.csv")
    Path("seats.csv").write_text("city,seats\nOslo,3\nRome,3\nKyiv,3\nLima,3\n")
    Path("middle.csv").write_text("name,items,min,max\nWest,Oslo,Rome,,4\n")
    Path("last.csv").write_text("name,max,items\nWest,4,Oslo,Rome\n")
    status, _, said = run("solve", "m.csv", *words.split())
    assert status == 2
    assert said.rstrip().endswith(ending)


def test_a_list_and_its_proof_are_verified_together():
    found = enumerate_equilibria([[1, 0], [0, 1]], proof=True)
    with pytest.raises(InputError, match="whole result"):
        verify(found.proof)
    with pytest.raises(InputError, match="--proof FILE"):
        verify(found.to_json())
