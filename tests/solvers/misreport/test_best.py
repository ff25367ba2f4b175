"""The best misreport is reached by its report, and no other report beats it."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import gcd
from pathlib import Path

import pytest

from exactmarket import (
    InputError,
    Market,
    Rejected,
    equilibrium_range,
    export,
    misreport,
    prove,
    verify,
)
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market
from tests import oracles

SAMPLE = Path(__file__).parents[2] / "samples" / "claim-1-reports" / "rivals.json"
RIVALS = Market([[2, 1, 0], [1, 0, 0], [3, 2, 0]])


def true_utility(market, certificate):
    return sum(market.values[0][j] * share for j, share in certificate.holdings[0].items())


def true_range(market, report):
    reported = replace(market, values=[report, *market.values[1:]])
    held = [(v, item) for v, item in zip(market.values[0], market.items, strict=True)]
    return equilibrium_range(reported, " + ".join(f"{v}*share(A1, {item})" for v, item in held))


def test_no_equilibrium_of_any_small_report_beats_it():
    found = misreport(RIVALS, "A1")
    assert found.best > found.truthful.max.value
    # A shift or a multiple of a report is the same report.
    reports = (r for r in product(range(3), repeat=3) if min(r) == 0 and gcd(*r) <= 1)
    assert all(true_range(RIVALS, report).max.value <= found.best for report in reports)
    ends = true_range(RIVALS, found.report)
    assert (ends.min.value, ends.max.value) == (found.worst, found.best)


@pytest.mark.parametrize("family", [awkward_market, limited_market])
@pytest.mark.parametrize("seed", range(4))
def test_its_certificate_reaches_it_and_its_proof_bounds_it(family, seed):
    found = misreport(family(seed, 3, 3), "A1", proof=True)
    market, reached = found.market, verify(found.certificate)
    assert reached.market == replace(market, values=[found.report, *market.values[1:]])
    assert found.best - Fraction(1, 10**9) <= true_utility(market, reached) <= found.best
    assert found.worst <= found.best and verify(found.proof, market).reporter == "A1"
    if market.is_plain:
        assert oracles.is_equilibrium(reached.market, reached.prices, reached.allocation)


def test_one_person_of_a_row_reports_alone():
    limit = {"items": ["I1"], "agents": ["A1"], "max": 1}
    found = misreport(Market([[1, 0]], counts=[3], capacities=[2, 2], limits=[limit]), "A1")
    assert found.market.counts == (1, 2) and len(found.market.limits[0].agents) == 2
    assert found.best == found.truthful.max.value == Fraction(1, 3)


def test_a_proof_about_the_truth_does_not_pass_for_one_about_every_report():
    honest = misreport(RIVALS, "A1").truthful.max.value
    proof = prove(RIVALS, f"utility(A1) <= {honest}").proof
    with pytest.raises(Rejected):
        verify({**proof, "reporter": "A1"})


@pytest.mark.parametrize("change", [{"reporter": "A2"}, {"claim": "utility(A1) <= 1"}])
def test_the_stored_proof_is_accepted_and_its_forgeries_are_not(change):
    stored = json.loads(SAMPLE.read_text(encoding="utf-8"))
    assert "whatever values A1 reports" in " ".join(str(verify(stored, RIVALS)).split())
    with pytest.raises(Rejected):
        verify(stored | change)


@pytest.mark.parametrize(("market", "agent"), [("several", "Zoe"), ("priorities", "A1")])
def test_what_it_does_not_cover_is_refused(market, agent):
    with pytest.raises(InputError, match=r"no agent named|does not cover"):
        misreport(market, agent)


def test_its_latex_says_that_it_covers_every_report():
    assert "whatever values A1 reports" in " ".join(export(SAMPLE, "latex").split())


def test_the_command_prints_the_promised_fields(run):
    status, out, _ = run("misreport", "several", "--agent", "A1", "--proof", "p.json", "--json")
    found = json.loads(out)
    assert status == 0 and found["complete"] and found["proved"]
    assert found["truthful"].keys() == {"min", "max"} and "decimal" in found["best"]
    assert found["certificate"]["market"]["values"][0] == found["report"]
    assert run("verify", "p.json", "--market", "several")[0] == 0
