"""Where -o writes, with a real shell's redirections."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from exactmarket import save, solve, to_json

MARKET = "Name,A,B\nAnn,2,0\nCy,0,1\n"


@pytest.fixture(autouse=True)
def certificate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save(found := solve("sqrt17"), "c.json")
    return found


def shell(words):
    line = ["sh", "-c", f'"$0" -m exactmarket {words}', sys.executable]
    return subprocess.run(line, capture_output=True, text=True, timeout=60, check=False)


@pytest.mark.parametrize("name", ["-", "/dev/stdout", "/dev/fd/1"])
def test_solve_prints_the_certificate_once(certificate, name):
    done = shell(f"solve sqrt17 -o {name}")
    assert (done.stdout, done.stderr, os.listdir()) == (to_json(certificate), "", ["c.json"])


@pytest.mark.parametrize(
    ("words", "logged"),
    [("/dev/stdout 2>>log", False), ("/dev/stderr 2>>log", True), ("/dev/fd/7 7>>log", True)],
)
def test_the_file_behind_a_stream_stays(words, logged):
    Path("log").write_text("old\n")
    done, log = shell(f"draw c.json --seed a -o {words}"), Path("log").read_text()
    assert log.startswith("old\n")
    assert ("agent,item" in log, "agent,item" in done.stdout) == (logged, not logged)


def test_a_descriptor_of_our_own_is_refused():
    assert "did not open" in shell("export c.json --csv -o /dev/fd/4").stderr


def test_standard_input_is_not_overwritten():
    Path("m.csv").write_text(MARKET)
    assert "is an input" in shell("solve - -o m.csv < m.csv").stderr
    assert Path("m.csv").read_text() == MARKET


@pytest.mark.parametrize("mode", [0o200, 0o600, 0o666])
def test_the_mode_is_kept(certificate, monkeypatch, mode):
    Path("c.json").chmod(mode)
    before, chmod = [], Path.chmod
    monkeypatch.setattr(Path, "chmod", lambda p, m: (before.append(p.stat()), chmod(p, m)))
    save(certificate, "c.json")
    assert Path("c.json").stat().st_mode & 0o777 == mode
    assert not before[0].st_mode & 0o777 & ~mode


@pytest.mark.parametrize("name", ["a.xlsx", "a.ODS", "newdir/"])
@pytest.mark.parametrize(
    "words",
    [
        *("solve sqrt17", "draw c.json --seed a", "lottery c.json", "export c.json --csv"),
        *("report c.json", "check sqrt17 c.json", "sweep ."),
    ],
)
def test_workbooks_and_directories_are_refused(run, words, name):
    if words.startswith("draw") and name == "a.xlsx":
        name = "a.xls"  # a draw can be written as a workbook, but only in the newer format
    status, _, error = run(*words.split(), "-o", name)
    assert (status, os.listdir()) == (2, ["c.json"])
    assert f"{name}: names a" in error
