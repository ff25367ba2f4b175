"""`vary` gives the known families, and agrees with `enumerate` wherever it is asked."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest
import sympy

from exactmarket import InputError, catalog, html_report, read_family, solve, vary, verify
from exactmarket.catalog.varied import random_family

from .agreement import disagreement, near, values_in

e, t = sympy.symbols("e t")


def assert_agrees(found):
    assert found.complete
    rng = Random(0)
    for piece in found:
        for value in values_in(piece, rng):
            assert disagreement(found, value) is None


def test_appendix_b():
    found = vary("rsd-epsilon")
    assert found.complete and found.breakpoints == (Fraction(1, 2),)
    always = (3 / (2 - e), (3 - 3 * e) / (2 - e), 0)
    prices = [[branch.prices for branch in piece.equilibria] for piece in found]
    assert prices == [[always], [(2, 1, 0)], [always, (2, 1, 0)]]


def test_the_kink_that_a_grid_misses():
    found = vary("sqrt17-varied")
    assert found.breakpoints == (Fraction(26, 23),)
    assert found.at("26/23").equilibria[0].prices[2] == sympy.Rational(6, 5)
    assert found.at(1).equilibria[0].prices[2].subs(t, 0) == (9 + sympy.sqrt(17)) / 8
    assert_agrees(found)


@pytest.mark.parametrize(("size", "seed"), [(3, seed) for seed in range(5)] + [(4, 0)])
def test_seeded_families(size, seed):
    assert_agrees(vary(random_family(size, size, seed)))


def test_the_comparison_notices_a_wrong_piece():
    found = vary("rsd-epsilon")
    first, middle, last = found.pieces
    lacking = replace(last, equilibria=last.equilibria[:1])
    assert disagreement(replace(found, pieces=(first, middle, lacking)), Fraction(3, 4))
    moved = replace(last.equilibria[1], shape=last.equilibria[0].shape)
    wrong = replace(last, equilibria=(last.equilibria[0], moved))
    assert disagreement(replace(found, pieces=(first, middle, wrong)), Fraction(3, 4))


def test_a_tie_that_changes_nothing_is_no_breakpoint():
    found = vary([[9, "t", 1], [0, 9, 0], [0, 0, 9]], parameters="0<t<2")
    assert len(found) == 1 and not found[0].equilibria[0].isolated
    assert_agrees(found)


def test_a_capacity_that_reaches_zero():
    found = vary([[3, 2, 0], [3, 1, 0]], capacities=["t", 1, 1], parameters="0<=t<=2", proof=True)
    assert found[0].is_point and all(piece.proof for piece in found)
    assert_agrees(found)


def test_all_prices():
    family = read_family([[2, 0], [3, 0]], budgets=[1, "1 + t"], parameters="0<=t<=1")
    assert all(branch.isolated for piece in vary(family) for branch in piece.equilibria)
    assert_agrees(found := vary(family, all_prices=True))
    assert not any(branch.isolated for piece in found for branch in piece.equilibria)


def test_time_runs_out():
    found = vary("sqrt17-varied", time_limit=1e-9)
    assert not found.complete and "time" in found.shortfall
    assert str(found).startswith("Not complete") and "Not complete" in html_report(found)


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([[1, 0]], {}, "a family is needed"),
        ([["s", "t"]], {"parameters": "0<s<1,0<t<1"}, "fix the others"),
        ([["t", "barred"]], {"parameters": "0<t<1"}, "markets with rules"),
        ([["t"] * 9], {"parameters": "0<t<1"}, "size caps"),
        ([["t"], [1]], {"parameters": "0<t<1"}, "too few seats"),
    ],
)
def test_refusals(values, options, cause):
    with pytest.raises(InputError, match=cause):
        vary(values, **options)


def test_the_command(run):
    Path("m.csv").write_text("Who,<b>,Pool,Lab\nAda,1,e,0\nBo,1,1-e,0\nCy,1,1-e,0\n")
    options = "m.csv", "--parameters", "0<e<=1/2"
    status, out, _ = run("vary", *options, "--json", "--proof", "proofs", "--report", "r.html")
    document = json.loads(out)
    assert status == 0 and document["complete"] and document["breakpoints"] == []
    interval, end = document["pieces"]
    assert (interval["to"]["rational"], end["from"]["rational"]) == ("1/2", "1/2")
    assert interval["equilibria"][0]["prices"] == ["3/(2 - e)", "(3 - 3*e)/(2 - e)", "0"]
    assert verify(interval["equilibria"][0]["certificate"]).prices[2] == 0
    assert interval["proved"] and run("verify", "proofs/piece-1.json", "--market", *options)[0] == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2 and "<b>" not in page
    assert run("vary", *options, "--proof", "m.csv")[0] == 2


def test_an_irrational_breakpoint():
    found = vary(
        [["1 - t", 0, 0, 0], ["4 - t", "t", 0, 1], [0, 3, 0, 1]],
        capacities=["3/4"] * 4,
        parameters="-2<t<2",
    )
    (point,) = [x for x in found.breakpoints if not isinstance(x, Fraction)]
    before, there, after = (
        found.pieces[found.pieces.index(found.at(point)) + k] for k in (-1, 0, 1)
    )
    for side in (before, after):  # the prices are continuous there
        limits = [price.subs(t, point.to_sympy()) for price in side.equilibria[0].prices]
        assert all(map(near, limits, there.equilibria[0].prices))
    assert before.equilibria[0].optimum_items != after.equilibria[0].optimum_items
    (written,) = [x for x in json.loads(found.to_json())["breakpoints"] if "polynomial" in x]
    assert tuple(map(int, written["polynomial"])) == point.minimal_polynomial
    assert_agrees(found)


def test_a_root_of_degree_three():
    layout = catalog.load("cubic").to_dict()
    layout["values"][0][0] = "4 + t"
    found = vary(layout, parameters="-1/10<t<1/10")
    (branch,) = found.at(0).equilibria
    assert "rootof(" in found.to_json() and "<img" in html_report(found)
    assert all(map(near, (p.subs(t, 0) for p in branch.prices), solve("cubic").prices))
