"""Noise in values is kept, pointed out, and removed on request."""

from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from exactmarket import InputError, Market, Undecided, read_family, read_market, solve
from exactmarket.runtime.deadline import OutOfTime
from exactmarket.solvers.path import method

TABLE = "Name,Kiln,Loom,Press\nIvy,0.6000000000000001,0.6,0\nOmar,0.9,0.30000000000000004,0.125\n"


def test_noise_is_kept_and_pointed_out(run):
    Path("scores.csv").write_text(TABLE, encoding="utf-8")
    status, _, err = run("solve", "scores.csv", "--strict")
    assert status == 0 and "0.6000000000000001" in err and "--round 6" in err
    status, _, err = run("solve", "scores.csv", "--round", "6")
    assert status == 0 and "noise" not in err
    assert read_market("scores.csv").values[0][0] == Fraction("0.6000000000000001")


def test_rounding_is_to_places_and_keeps_bars(run):
    Path("scores.csv").write_text(TABLE, encoding="utf-8")
    wanted = (("0.6", "0.6", "barred"), ("0.9", "0.3", "0.12"))
    assert read_market("scores.csv", round=2, bar=0).values == Market(wanted).values
    assert read_market(read_market("scores.csv"), round=0).values == ((1, 1, 0), (1, 0, 0))


def test_a_saved_recipe_rounds_too(run):
    Path("scores.csv").write_text(TABLE, encoding="utf-8")
    assert run("inspect", "scores.csv", "--round", "0", "--save", "recipe.json")[0] == 0
    assert read_market("scores.csv", reading="recipe.json").values == ((1, 1, 0), (1, 0, 0))


def test_numbers_that_are_merely_long_get_no_notice(caplog):
    rng = Random(0)
    read_market([[rng.random() for _ in range(30)] for _ in range(30)])
    read_market([["1/1000000000000", "1/3"], [1, 0]])
    read_family([["t", 1], [1, 0]], parameters="0<t<1")
    assert "noise" not in caplog.text


@pytest.mark.parametrize("digits", [-1, "1.5", "two", 10**9])
def test_what_is_no_number_of_places(digits):
    with pytest.raises(InputError, match="round"):
        read_market([[1, 0]], round=digits)


def test_a_family_is_rounded_only_at_a_value():
    family = {"source": [["t", 1], [1, 0]], "parameters": "0<t<1", "round": 1}
    assert read_market(**family, at="t=1/3").values[0][0] == Fraction(3, 10)
    with pytest.raises(InputError, match="round"):
        read_family(**family)


def test_undecided_names_an_agent_with_a_near_tie(monkeypatch):
    def out_of_time(*_, **__):
        raise OutOfTime("the time limit was reached")

    monkeypatch.setattr(method, "solve", out_of_time)
    with pytest.raises(Undecided, match=r"agent 'A2' differ by less .*`round`"):
        solve([[3, 2, 1], [10**6, "1e-6", "2e-6"]])
    with pytest.raises(Undecided, match=r"reached$"):
        solve([[3, 2, 1], [1, 1, 0]])
