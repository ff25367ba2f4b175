import io
import json
import time
from pathlib import Path

import pytest

from exactmarket import catalog, read_market
from exactmarket.api import equilibria
from exactmarket.cli import shared
from exactmarket.runtime.deadline import tick

MATRIX = "agent,Lab,Library,Garden\nAda,3,2,0\nBo,3,0,2\nCy,3,2,0\n"


def test_a_matrix_and_its_capacities_go_to_a_verified_certificate(run):
    Path("m.csv").write_text(MATRIX)
    Path("c.csv").write_text("item,capacity\nGarden,2\nLab,1/2\nLibrary,1\n")
    status, out, _ = run("solve", "m.csv", "--capacities", "c.csv", "-o", "cert.json")
    assert status == 0
    assert "Library" in out and "Ada" in out
    assert json.loads(Path("cert.json").read_text())["market"]["capacities"] == ["1/2", 1, 2]
    assert run("verify", "cert.json")[0] == 0
    assert run("verify", "cert.json", "--market", "m.csv", "--capacities", "c.csv")[0] == 0
    status, out, _ = run("verify", "cert.json", "--market", "m.csv", "--json")
    assert (status, json.loads(out)["rule"], json.loads(out)["item"]) == (1, "market", "Lab")


def test_radicals_are_printed_with_decimals(run):
    assert "(23 - √17)/32 ≈ 0.58990295\n" not in run("solve", "sqrt17")[1]
    assert "(23 - √17)/32 ≈ 0.58990295 " in run("solve", "sqrt17", "--digits", 8)[1]


def test_json_output_is_the_certificate(run):
    _, out, _ = run("solve", "sqrt17", "--json", "--digits", 30, "-o", "cert.json")
    assert out == Path("cert.json").read_text()
    assert len(json.loads(out)["prices"][1]["decimal"]) == 32


def test_a_large_market_is_summarised(run):
    Path("m.json").write_text(json.dumps(catalog.random_market("likert", 200, 4).to_dict()))
    status, out, _ = run("solve", "m.json")
    assert status == 0
    assert "first 10 of 200 rows" in out
    assert len(out.splitlines()) < 60


def test_a_time_limit_gives_undecided_and_no_file(run):
    status, out, err = run("solve", "placements", "--time-limit", "1e-9", "-o", "cert.json")
    assert (status, out) == (3, "")
    assert "undecided" in err
    assert not Path("cert.json").exists()


def test_a_fault_is_undecided_and_never_a_proved_no(run, monkeypatch):
    monkeypatch.delenv("EXACTMARKET_DEBUG")
    monkeypatch.setattr(equilibria, "verified_document", lambda *a, **k: 1 / 0)
    status, _, err = run("verify", "cert.json")
    assert status == 3
    assert "internal error" in err


def test_an_input_is_never_overwritten(run):
    Path("m.csv").write_text(MATRIX)
    assert run("solve", "m.csv", "-o", "./m.csv")[0] == 2
    assert Path("m.csv").read_text() == MATRIX


def test_too_few_seats_and_the_ways_out(run):
    Path("m.json").write_text('{"values": [[2, 1], [1, 2], [3, -1]]}')
    status, _, err = run("solve", "m.json")
    assert status == 2
    assert all(part in err for part in ("need 3", "have 2", "--capacity", "--outside-option"))
    for option in (["--capacity", "even"], ["--capacity", "2"], ["--outside-option"]):
        assert run("solve", "m.json", *option)[0] == 0


def test_catalog_entries_print_as_market_files(run):
    listing = run("catalog")[1]
    for entry in catalog.entries():
        assert entry.name in listing
        assert entry.source in run("catalog", entry.name)[1]
        Path("m.json").write_text(run("catalog", entry.name, "--json")[1])
        assert read_market("m.json") == entry.market


def test_names_cannot_steer_the_terminal(run):
    Path("m.json").write_text(json.dumps({"values": [[1]], "agents": ["\x1b[2J"]}))
    assert "\\x1b[2J" in run("solve", "m.json")[1]


def test_progress_shows_on_a_terminal(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    with shared.progress():
        time.sleep(1.1)
        tick("still working")
    assert "still working" in terminal.getvalue()


@pytest.mark.parametrize(
    "words",
    [
        [],
        ["solve"],
        ["solve", "nowhere.json"],
        ["solve", "."],
        ["solve", "sqrt17", "--digits", "-1"],
        ["solve", "sqrt17", "--time-limit", "nan"],
        ["solve", "sqrt17", "--capacity", "lots"],
        ["solve", "sqrt17", "-o", "no/such/folder.json"],
        ["verify", "nowhere.json"],
        ["catalog", "nothing"],
    ],
)
def test_bad_usage_is_one_line(run, words):
    status, out, err = run(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)
