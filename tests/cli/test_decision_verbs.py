"""What all six verbs owe the user."""

import io
import json
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import Certificate, Rejected, Witness, catalog, save, solve, to_json
from exactmarket.api import decisions, documents

VERBS = [
    ["lottery"],
    ["draw", "--seed", "s"],
    ["explain"],
    ["explain", "--prices", "2,1,0"],
    ["compare"],
    ["report", "-o", "out"],
    ["report", "--enumerate", "-o", "out"],
    *(["export", f"--{to}"] for to in documents.FORMATS),
]


def forged():
    certificate = solve("identical")
    return replace(certificate, prices=certificate.prices[::-1])


@pytest.mark.parametrize("words", VERBS, ids=" ".join)
def test_a_rejected_certificate_gives_nothing(run, words):
    save(forged(), "c.json")
    status, out, err = run(*words, "c.json")
    assert (status, out) == (1, "") and "rejected" in err
    assert not Path("out").exists()


def test_python_verifies_too():
    for verb, *arguments in (
        [decisions.lottery],
        [decisions.draw, "s"],
        [decisions.explain, "A1"],
        [decisions.compare],
        [documents.html_report],
        [documents.export, "csv"],
    ):
        with pytest.raises(Rejected):
            verb(forged(), *arguments)


@pytest.mark.parametrize("words", [VERBS[0], VERBS[1], ["report"], ["export", "--csv"]], ids=str)
def test_an_input_is_never_overwritten(run, words):
    save(solve("identical"), "c.json")
    before = Path("c.json").read_text()
    assert run(*words, "c.json", "-o", "./c.json")[0] == 2
    assert Path("c.json").read_text() == before


@pytest.mark.parametrize("words", [VERBS[0], VERBS[1], VERBS[5], ["export", "--csv"]], ids=str)
def test_running_out_of_time_leaves_an_old_file_alone(run, words):
    save(solve("identical"), "c.json")
    Path("out").write_text("old")
    assert run(*words, "c.json", "-o", "out", "--time-limit", "1e-9")[0] == 3
    assert Path("out").read_text() == "old"


def test_a_weak_certificate_is_taken_only_on_request_and_claims_no_efficiency(run):
    half = Fraction(1, 2)
    witnesses = Witness(Fraction(1), Fraction(0)), Witness(Fraction(2), Fraction(2))
    market, shares = catalog.load("cheapest-bundle"), ((half, half),) * 2
    save(Certificate(market, (2, 0), shares, (1, half), witnesses, cheapest=False), "c.json")
    assert [run(*words, "c.json")[0] for words in VERBS] == [1] * len(VERBS)
    said = " ".join(run("explain", "c.json", "--no-cheapest")[1].split())
    assert run("report", "c.json", "--no-cheapest", "-o", "out")[0] == 0
    for text in (said, Path("out").read_text(encoding="utf-8")):
        assert "no claim of Pareto efficiency" in text
        assert not any(claim in text for claim in ("is Pareto", "is cheaper", "Certified"))


def test_a_certificate_may_be_piped_or_in_utf_16(run, monkeypatch):
    text = to_json(solve("identical"))
    Path("c.json").write_text(text, encoding="utf-16")
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
    for source in ("c.json", "-"):
        assert json.loads(run("explain", source, "--json")[1])["certified"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("draw c.json", "--seed"),
        ("draw c.json --seed s --csv --json", "not both"),
        ("lottery nowhere.json", "nowhere.json"),
        ("explain c.json --agent Zed", "'Zed'"),
        ("explain c.json --capacity 2", "do not apply"),
        ("explain c.json --prices 1,2", "3 items"),
        ("explain c.json --prices 1,x,2", "'I2'"),
        ("explain c.json --prices 1,2,-3", "negative"),
        ("explain c.json --prices nowhere.csv", "nowhere.csv"),
        ("compare c.json --samples 0", "samples"),
        ("report c.json", "--output"),
        ("report all.json -o out", "several equilibria"),
        ("export c.json", "--csv"),
        ("export c.json --latex --table prices", "only CSV"),
        ("export c.json --latex --json", "--json"),
    ],
)
def test_bad_input_is_one_line_with_its_cause(run, words, cause):
    save(solve("identical"), "c.json")
    Path("all.json").write_text(run("enumerate", "identical", "--json")[1])
    status, out, err = run(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1) and cause in err


def test_a_draw_needs_no_numerical_library(tmp_path):
    save(solve("sqrt17"), tmp_path / "c.json")
    code = (
        "import sys; from exactmarket.cli import main; main(['draw', sys.argv[1], '--seed', 's']);"
        "print({'numpy', 'scipy', 'sympy', 'matplotlib', 'exactmarket.solvers'} & set(sys.modules))"
    )
    out = subprocess.check_output([sys.executable, "-c", code, tmp_path / "c.json"], text=True)
    assert out.endswith("set()\n")
