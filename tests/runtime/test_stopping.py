"""Nothing outlives a time limit or Ctrl-C, even a FLINT call that would run for years."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from exactmarket import Undecided
from exactmarket.runtime.deadline import OutOfTime, watching
from exactmarket.runtime.pool import Workers
from tests.runtime import hazards

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on Linux's signals")


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solving(hazard, *options):
    words = [
        sys.executable,
        hazards.__file__,
        hazard,
        "solve",
        "sqrt17",
        "-o",
        "cert.json",
        *options,
    ]
    return subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # Tests that run as a background job inherit deafness to Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def assert_nothing_is_left():
    hazards.wait_for(lambda: not hazards.is_running(int(Path("pid").read_text())))
    assert [path.name for path in Path().iterdir()] == ["pid"]


def test_a_time_limit_stops_flint():
    command = solving("stuck_in_flint", "--time-limit", "0.5", "--json")
    out, err = command.communicate(timeout=60)
    assert (command.returncode, json.loads(out)["verdict"]) == (3, "undecided")
    assert "time limit" in err
    assert_nothing_is_left()


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_stops_flint(sent):
    command = solving("stuck_in_flint")
    hazards.wait_for(lambda: Path("pid").exists() and Path("pid").read_text())
    command.send_signal(sent)
    out, err = command.communicate(timeout=60)
    if sent != signal.SIGKILL:
        assert (command.returncode, out, err) == (130, "", "exactmarket: interrupted\n")
    assert_nothing_is_left()


def test_an_abort_is_undecided():
    command = solving("aborting")
    out, err = command.communicate(timeout=60)
    assert (command.returncode, out, err.count("\n")) == (3, "", 1)
    assert "undecided: the worker process ended abruptly" in err


@pytest.mark.parametrize("closing", [">&-", "2>&-", "<&-"])
def test_a_closed_stream_changes_no_verdict(closing):
    line = f'"{sys.executable}" -m exactmarket solve sqrt17 --method fixed-agents {closing}'
    done = subprocess.run(line, shell=True, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_pool_survives_calls_that_hang_or_abort():
    calls = [(how, (how,)) for how in ("stuck", "abort", "fine")]
    results = dict(Workers().spread(hazards.misbehaving, calls, seconds_each=2))
    assert isinstance(results["stuck"], OutOfTime)
    assert type(results["abort"]) is Undecided
    assert not hazards.is_running(results["fine"])
    assert_nothing_is_left()


def test_a_pool_starts_nothing_after_the_time_limit():
    results = []
    with pytest.raises(OutOfTime), watching(0.5):
        results.extend(Workers().spread(hazards.misbehaving, [(k, ("stuck",)) for k in range(9)]))
    assert len(results) < 9
