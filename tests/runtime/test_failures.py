"""A failure of the machine gets a plain line, and never the status of a proved no."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from exactmarket import InputError, Rejected, save, solve
from exactmarket.api import equilibria
from exactmarket.report.journal import Journal
from tests.runtime import hazards

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's /dev/full")
QUICK = "--method fixed-agents"  # it loads no NumPy


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def shell(words, program="-m exactmarket", **environment):
    line = ["sh", "-c", f'"$0" {program} {words}', sys.executable]
    return subprocess.run(line, capture_output=True, timeout=120, env=os.environ | environment)


def raising(error):
    def work(*_, **__):
        raise error

    return work


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("solve sqrt17 --time-limit 1e-9 2>/dev/full", 3),
        ("solve nowhere.json 2>/dev/full", 2),
        ("catalog >/dev/full 2>/dev/full", 2),
    ],
)
def test_a_full_standard_error_changes_no_status(words, status):
    assert shell(words).returncode == status


@pytest.mark.parametrize(
    "words",
    [
        "catalog --help >/dev/full",
        f"solve sqrt17 {QUICK} --digits 9000 >/dev/full",  # more than a buffer holds
        "catalog 1</dev/null",
    ],
)
def test_a_standard_output_that_takes_nothing_is_one_plain_line(words):
    done = shell(words)
    assert (done.returncode, done.stderr.count(b"\n")) == (2, 1)
    assert done.stderr.startswith(b"exactmarket: error: standard output: ")


def test_a_library_that_exits_with_1_has_proved_nothing():
    done = shell("exiting solve sqrt17 --json", program=hazards.__file__)
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (3, "undecided")


def test_a_broken_installation_has_proved_nothing():
    Path("flint.py").write_text("raise ImportError('no such library')")
    done = shell("verify c.json")
    assert (done.returncode, done.stderr.count(b"\n")) == (3, 1)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (ZeroDivisionError(), 3, "Traceback"),
        (SystemExit(1), 3, "internal error"),
        (Rejected("budget", "our own answer is wrong"), 3, "internal error"),
        (BrokenPipeError(errno.EPIPE, "of some socket"), 3, "internal error"),
        (OSError(errno.ENOSPC, ""), 2, "could not be written: no space left"),
    ],
)
def test_no_exception_is_a_proved_no(run, monkeypatch, error, status, words):
    monkeypatch.setattr(equilibria, "solve", raising(error))
    found, _, notices = run("solve", "sqrt17")
    assert found == status and words in notices


def test_an_interruption_among_the_first_imports_is_one_line():
    Path("flint.py").write_text("import os, signal\nos.kill(os.getpid(), signal.SIGINT)\n")
    done = subprocess.run(
        [sys.executable, "-m", "exactmarket", "catalog"],
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert (done.returncode, done.stderr) == (130, b"exactmarket: interrupted\n")


def test_redirected_output_is_utf8_in_any_locale():
    Path("m.json").write_text(json.dumps({"values": [[1]], "agents": ["Zoë 李"]}))
    done = shell(f"solve m.json {QUICK}", PYTHONIOENCODING="latin-1")
    assert "Zoë 李" in done.stdout.decode("utf-8")


def test_a_file_is_on_the_disk_before_it_replaces_another(monkeypatch):
    Path("c.json").write_text("old")
    seen = []  # at each sync: the size of what is synced, and whether the old file still stands
    is_old = lambda: Path("c.json").read_text() == "old"  # noqa: E731
    monkeypatch.setattr(os, "fsync", lambda file: seen.append((os.fstat(file).st_size, is_old())))
    save(solve("sqrt17"), "c.json")
    assert seen[0] == (Path("c.json").stat().st_size, True) and not seen[1][1]


def test_a_disk_that_fills_up_keeps_the_old_file(monkeypatch):
    Path("c.json").write_text("old")
    certificate = solve("sqrt17")
    monkeypatch.setattr(os, "fsync", raising(OSError(errno.ENOSPC, "No space left on device")))
    with pytest.raises(InputError, match=r"^c\.json: no space left"):
        save(certificate, "c.json")
    assert (os.listdir(), Path("c.json").read_text()) == (["c.json"], "old")
    with pytest.raises(InputError, match="no space left"), Journal(Path("j.jsonl")) as journal:
        journal.add({"market": "m", "task": "t", "status": "certified"})
