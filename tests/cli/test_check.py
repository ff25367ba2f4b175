"""The verb, and weak certificates from their making to their verification."""

import json
import re
from dataclasses import replace
from pathlib import Path

import pytest

from exactmarket import InputError, Rejected, solve, to_json, verify
from exactmarket.api.check import audit, check, verify_weak

THIRDS = [[0.333333333] * 3] * 3
CARELESS = {"prices": [2, 0], "allocation": [[0.5, 0.5]] * 2}


def saved(document, name="candidate.json"):
    Path(name).write_text(json.dumps(document))
    return name


@pytest.mark.parametrize(
    ("candidate", "verdict", "status"),
    [
        ({"prices": [1.8, 1.2, 0]}, "exact", 0),
        ({"allocation": THIRDS}, "near", 0),
        ({"prices": [1, 1, 0], "allocation": THIRDS}, "refuted", 1),
        ({"prices": [2, 1.2, 0]}, "refuted", 1),
    ],
)
def test_verdicts_in_text_and_json(run, candidate, verdict, status):
    found, out, _ = run("check", "identical", saved(candidate), "--audit", "-o", "cert.json")
    assert found == status and out.lower().startswith(verdict)
    assert Path("cert.json").exists() == (status == 0)
    found, out, _ = run("check", "identical", "candidate.json", "--audit", "--json")
    document = json.loads(out)
    assert (found, document["verdict"]) == (status, verdict)
    if status == 0:
        assert verify(document["certificate"], "identical") == verify("cert.json")
        assert document["audit"]["efficiency"]["efficient"]


def test_undecided_exits_with_3_and_shows_the_closest(run):
    market = saved({"values": [[1, 0], [1, 0]], "capacities": [0.3, 2]}, "market.json")
    candidate = saved({"prices": [6.666665, 0], "allocation": [[0.15, 0.85]] * 2})
    status, out, _ = run("check", market, candidate)
    assert status == 3 and "do not prove" in out and "20/3" in out


def test_the_certificate_never_overwrites_the_candidate(run):
    status, _, err = run("check", "identical", saved([1.8, 1.2, 0]), "-o", "candidate.json")
    assert status == 2 and "will not be overwritten" in err


def test_a_weak_certificate_never_passes_for_a_full_one(run):
    status, out, _ = run("check", "cheapest-bundle", saved(CARELESS), "--audit")
    assert status == 1 and "only failure" in out and "Not Pareto efficient" in out
    assert run("check", "cheapest-bundle", "candidate.json", "--no-cheapest", "-o", "w")[0] == 0
    status, out, _ = run("verify", "w")
    assert status == 1 and "--no-cheapest" in out
    status, out, _ = run("verify", "w", "--no-cheapest")
    assert status == 0 and out.startswith("Weak") and "Certified equilibrium" not in out
    assert json.loads(run("verify", "w", "--no-cheapest", "--json")[1])["verdict"] == "weak"
    weak = verify_weak("w", "cheapest-bundle")
    assert not weak.cheapest and "weak" in repr(weak)
    for source in ("w", weak):
        with pytest.raises(Rejected, match="rule cheapest"):
            verify(source)
    with pytest.raises(Rejected, match="rule tight"):
        verify(replace(weak, cheapest=True))


def test_a_full_certificate_is_still_full_where_weak_ones_are_allowed():
    assert verify_weak(solve("satiated")).cheapest


def test_the_weak_rules_excuse_only_satiated_agents():
    """At prices (1, 1) both could have the first item, and the second agent wants it."""
    weak = check("cheapest-bundle", CARELESS, cheapest=False).certificate
    with pytest.raises(Rejected, match="rule tight"):
        verify_weak(replace(weak, prices=(1, 1), witnesses=(weak.witnesses[0],) * 2))
    with pytest.raises(Rejected, match="rule budget"):
        verify_weak(replace(weak, market=replace(weak.market, budgets=("1/2", 1))))
    with pytest.raises(InputError, match="format"):
        verify_weak(json.loads(to_json(weak)) | {"format": "exactmarket-weak/2"})


def test_a_weak_certificate_is_not_called_certified(run):
    Path("w.json").write_text(
        to_json(check("cheapest-bundle", CARELESS, cheapest=False).certificate)
    )
    assert json.loads(run("explain", "w.json", "--no-cheapest", "--json")[1])["certified"] is False
    assert run("report", "w.json", "--no-cheapest", "-o", "w.html")[0] == 0
    assert "What was certified" not in Path("w.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("places", [10, 12, 15])
def test_tolerance_0_refutes_what_floats_cannot_see(places):
    assert check([[1, 0], [1, 0]], [f"2.{1:0{places}}", 0], tolerance=0).verdict == "refuted"
    prices = [round(float(price), places) for price in solve("sqrt17").prices]
    assert check("sqrt17", prices, tolerance=0).verdict == "refuted"


def test_results_print_and_export_as_the_command_does(run):
    words = "check", "identical", saved({"prices": [1.7, 1.2, 0], "allocation": THIRDS})
    found, audited = check("identical", "candidate.json"), audit("identical", THIRDS)
    in_flags = re.sub(r"tolerance='(.*)'", r"--tolerance \1", str(found))
    assert "passes with --tolerance" in in_flags
    in_flags = re.sub(r"definition='(.*?)'", r"--definition \1", in_flags)
    assert run(*words, "--audit")[1] == f"{in_flags}\n\n{audited}\n"
    assert run(*words, "--json")[1] == found.to_json()
    assert json.loads(run(*words, "--json", "--audit")[1])["audit"] == json.loads(audited.to_json())
    assert "<pre>" in found._repr_html_()
