"""Reports, exports and sweeps of markets with priorities or endowments."""

import json
from pathlib import Path

import pytest
from sympy import Matrix, Rational

from exactmarket import Market, check, export, html_report, solve, sweep, verify


def test_a_report_claims_only_what_holds():
    page = html_report(solve("priorities"))
    assert "closed to her class: I1" in page and "Cut-off" in page
    assert "Pareto efficient" not in page and "same budget per unit" not in page
    page = html_report(solve("exchange"))
    assert "Pareto efficient" in page and "of an income of 1/4, and owns 1/3 of I1" in page


def test_csv_has_cutoffs_and_incomes(run):
    assert export("priorities", "csv", table="cutoffs").splitlines()[2] == "I2,1,1"
    assert export("exchange", "csv", table="incomes").splitlines()[1] == "A1,0.25,1/4"
    assert "--table cutoffs" in run("export", "priorities", "--csv", "--table", "prices")[2]


def test_check_takes_the_exported_cutoffs(run):
    Path("prices.csv").write_text(export("priorities", "csv", table="prices"))
    Path("right.csv").write_text(cutoffs := export("priorities", "csv", table="cutoffs"))
    Path("wrong.csv").write_text(cutoffs.replace("I1,0,0", "I1,1,1"))
    assert run("check", "priorities", "prices.csv", "right.csv")[0] == 0
    assert run("check", "priorities", "prices.csv", "wrong.csv")[0] == 1


def test_the_sympy_script_has_the_whole_market():
    exec(export("priorities", "sympy"), names := {})
    assert names["cutoffs"] == Matrix([0, 1, 0]) and names["priorities"][1, 0] == 1
    barred = Market([[1, "barred"], [0, 1]], endowments=[[1, 0], [0, 1]], slack="1/2")
    exec(export(barred.with_outside_option(), "sympy"), names := {})
    assert names["slack"] == Rational(1, 2) and names["endowments"][0, 0] == 1


@pytest.mark.parametrize("market", ["priorities", "exchange"])
@pytest.mark.parametrize("to", ["csv", "sympy", "smtlib"])
def test_check_reads_the_exports_back(run, market, to):
    Path("exported").write_text(export(solve(market), to), encoding="utf-8")
    assert check(market, "exported").verdict == "exact"


def test_a_sweep_certifies_them(tmp_path):
    markets, lines = {"schools": "priorities", "swap": "exchange"}, tmp_path / "lines.jsonl"
    assert sweep(markets, lines) == {"certified": 2}
    for line in lines.read_text().splitlines():
        assert verify(json.loads(line)["result"]).market.has_entitlements
