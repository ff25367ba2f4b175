"""solve, verify and catalog; exit statuses; and where output goes."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import exactmarket
from exactmarket import catalog, read_market, verify

RIVALS = [[1, 0], [1, 0]]


def start(*words, **streams):
    """The command as a process of its own, on the package that is under test."""
    folders = [str(Path(exactmarket.__file__).parents[1]), os.environ.get("PYTHONPATH", "")]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    arguments = [sys.executable, "-m", "exactmarket", *words]
    return subprocess.Popen(arguments, env=environment, **(pipes | streams))


@pytest.mark.parametrize("method", ["auto", "path", "fixed-agents", "fixed-goods"])
def test_solve_prints_and_writes_a_certificate(method, command_json):
    words = ["solve", "several", "--method", method, "--seed", 1, "--time-limit", 600]
    document = command_json(*words, "-o", "certificate.json")
    assert (document["format"], document["digits"]) == ("exactmarket/1", 12)
    assert verify(document, "several") == verify("certificate.json")


def test_digits_and_the_trace(command, command_json):
    text = command("solve", "sqrt17")
    assert "(9 + √17)/8" in text and "1.640388" in text and "1.6403882" not in text
    assert "1.640388203" in command("solve", "sqrt17", "--digits", 9)
    assert command_json("solve", "sqrt17", "--digits", 10_000)["digits"] == 10_000
    assert len(command("solve", "sqrt17", "--trace")) > len(text)


@pytest.mark.parametrize("form", ["rational", "number-field", "isolated-root"])
def test_verify_certifies(form, frozen, command_json):
    document = command_json("verify", frozen(form))
    assert (document["verdict"], document["form"]) == ("certified", form)


def test_a_proved_no_is_status_1(frozen, command, command_json):
    command("verify", frozen("number-field"), "--market", "sqrt17")
    document = command_json("verify", frozen("number-field"), "--market", "sevenths", status=1)
    assert (document["verdict"], document["rule"]) == ("rejected", "market")
    assert document.keys() >= {"agent", "item", "reason"}


@pytest.mark.parametrize(
    "line",
    [
        "solve absent.csv",
        "solve ragged.json",
        "solve sqrt17 --no-such-flag",
        "verify market.json",
        "solve market.json -o market.json",
        "solve market.json -o .",
        "solve market.json -o book.xlsx",
    ],
)
def test_bad_input_is_status_2(line, write, command):
    write("ragged.json", [[1, 0], [1]])
    write("market.json", RIVALS)
    assert command(*line.split(), status=2) == ""
    assert command.errors and "Traceback" not in command.errors
    assert json.loads(Path("market.json").read_text("utf-8")) == RIVALS


def test_undecided_is_status_3_and_writes_nothing(command_json):
    document = command_json("solve", "sqrt17", "--time-limit", "1e-9", "-o", "late.json", status=3)
    assert document["verdict"] == "undecided" and document["reason"]
    assert not Path("late.json").exists()


def test_an_internal_error_is_status_3(command, monkeypatch):
    class Faulty:
        def __getattr__(self, name):
            raise RuntimeError("nobody expects this")

    monkeypatch.setattr(sys, "stdin", Faulty())
    command("solve", "-", status=3)
    assert "Traceback" not in command.errors
    monkeypatch.setenv("EXACTMARKET_DEBUG", "1")
    try:
        command("solve", "-", status=3)
    except RuntimeError:
        return  # the interpreter prints the traceback of an error that reaches it
    assert "Traceback" in command.errors


def test_an_interruption_is_status_130():
    def heed_interruptions():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits deafness

    with start("solve", "-", preexec_fn=heed_interruptions) as process:
        process.stdin.write(b"\n" * 2**21)  # more than a pipe holds, so the command is reading
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == 130


def test_a_closed_pipe_is_status_141():
    reading, writing = os.pipe()
    os.close(reading)
    with start("catalog", stdout=writing) as process:
        os.close(writing)
        assert process.wait(timeout=120) == 141


def test_standard_input_to_standard_output():
    with start("solve", "-", "-o", "-", "--method", "fixed-goods") as process:
        output, _ = process.communicate(json.dumps(RIVALS).encode(), timeout=120)
    assert process.returncode == 0 and verify(json.loads(output), RIVALS).prices == (2, 0)


def test_output_to_streams(command):
    for name in ("/dev/stdout", "/dev/fd/1"):
        assert verify(json.loads(command("solve", "several", "-o", name)), "several")
    command("solve", "several", "-o", "/dev/stderr")
    assert '"exactmarket/1"' in command.errors


def test_an_existing_file_keeps_its_mode(write, command):
    path = Path(write("certificate.json", "old"))
    path.chmod(0o640)
    command("solve", "several", "-o", path)
    assert verify(path, "several") and path.stat().st_mode & 0o777 == 0o640


def test_catalog(command, command_json):
    listing = command("catalog")
    assert all(entry.name in listing for entry in catalog.entries())
    assert command("catalog", "sqrt17")
    assert read_market(command_json("catalog", "sqrt17")) == catalog.load("sqrt17")
    assert "sqrt17" in [entry["name"] for entry in command_json("catalog")]
