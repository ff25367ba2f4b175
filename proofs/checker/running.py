"""The two commands as a user runs them, with the real Coq."""

import json
import shutil
import subprocess
import sys

import pytest

from exactmarket import Market, Rejected, export, save, solve, verify
from exactmarket.certificate import rules
from exactmarket.coq import library
from tests.certificate.forge import SAMPLES, stored

AWKWARD_NAMES = ['"*) Axiom gap : False. (*"', "Zoë\\", "two\nlines", "Qed."]


def command(*words):
    program = [sys.executable, "-m", "exactmarket", *map(str, words)]
    return subprocess.run(program, capture_output=True, text=True, check=False)


def check_verify_reports_the_theorem():
    done = command("verify", SAMPLES / "format-1" / "isolated-root.json", "--coq", "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["coq"] == {
        "verdict": "accepted",
        "version": library.version(),
        "theorem": "has_equilibrium the_market the_result",
        "exact": False,
        "digits": 12,
    }


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("number-field", "exactly, by a polynomial, and also to 0 digits"),
        ("isolated-root", "only to 0 digits"),
    ],
)
def check_the_verdict_says_how_well_the_numbers_are_stated(tmp_path, form, words):
    save(verify(stored(form)), tmp_path / "cert.json", digits=0)
    assert words in command("verify", tmp_path / "cert.json", "--coq").stdout


def check_a_weak_certificate_gets_the_weak_theorem():
    done = command("verify", SAMPLES / "format-1" / "weak.json", "--coq", "--no-cheapest")
    assert done.returncode == 0, done.stderr
    assert "accepts the theorem: has_weak_equilibrium" in done.stdout


def check_coq_overrules_a_python_checker_that_lets_a_forgery_through(monkeypatch):
    forged = stored("number-field")
    forged["market"]["budgets"][0] = 2
    monkeypatch.setattr(rules, "RULES", ())
    assert verify(forged).market.budgets[0] == 2
    with pytest.raises(Rejected, match="rule coq, agent 'A1'"):
        verify(forged, coq=True)


def check_an_export_stands_alone_and_binds_its_market(tmp_path):
    values = verify(stored("number-field")).market.values
    limit = {"items": AWKWARD_NAMES[:2], "max": 1, "each": True, "name": "*) (*"}
    market = Market(values, agents=AWKWARD_NAMES, items=AWKWARD_NAMES, limits=[limit])
    save(solve(market), tmp_path / "cert.json")
    done = command("export", tmp_path / "cert.json", "--coq", "-o", tmp_path / "Result.v")
    assert done.returncode == 0, done.stderr
    checked = library.coqc("Result.v", folder=tmp_path)
    assert checked.returncode == 0, checked.stderr
    assert checked.stdout.split()[:3] == ["certified", ":", "the_claim"]
    assert "gap" not in checked.stdout

    honest = export(solve("sqrt17"), "coq")
    edited = honest.replace("[2; 4; 0; 8]", "[2; 4; 0; 9]")
    assert edited != honest
    (tmp_path / "Edited.v").write_text(edited, encoding="utf-8")
    assert "Accepted" in library.complaint(library.coqc("Edited.v", folder=tmp_path))


def check_the_library_is_built_once_and_again_if_it_is_damaged(tmp_path, monkeypatch):
    with library.built() as compiled:
        builds = []

        def copy(folder):
            builds.append(shutil.copytree(compiled, folder, dirs_exist_ok=True))

        monkeypatch.setattr(library, "build", copy)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    for _ in range(2):
        verify(stored("rational"), coq=True)
    assert len(builds) == 1
    (library.cache_folder() / "Root.vo").write_bytes(b"damaged")
    verify(stored("rational"), coq=True)
    assert len(builds) == 2
    assert list((tmp_path / "exactmarket").iterdir()) == [library.cache_folder()]

    (tmp_path / "a file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a file"))  # so no folder can be made
    verify(stored("rational"), coq=True)
    assert len(builds) == 3
