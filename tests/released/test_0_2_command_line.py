"""Release 0.2.0: every verb's flags, and the statuses and JSON that are new. More may follow."""

import json
import shutil
from pathlib import Path

import pytest

from exactmarket import verify

# Each entry is one flag, after any that it needs.
MARKET_FLAGS = """--capacities c.csv; --capacity even; --demand 2; --outside-option;
--missing barred; --blank -99; --ranks; --no-ranks; --scores borda; --duplicates first;
--duplicates last; --duplicates keep; --first-mention; --strict; --once; --bar 0; --minimum 1;
--limits l.csv; --ignore-constraints; --sheet S; --layout matrix; --layout long; --layout choices;
--transpose; --header yes; --header no; --skip-rows 2,7:9; --keep-rows 2; --id-column none;
--value-columns 4:9; --ignore-columns A; --item-column A; --count-column A; --demand-column A;
--budget-column A; --capacities absent.xlsx --capacities-sheet S;
--capacities c.csv --capacities-column A;
--capacities c.csv --minimum-column A; --capacities c.csv --group-column A;
--capacities c.csv --group-column A --group-capacity-column B; --limits l.csv --limits-sheet S;
--separator comma; --separator semicolon; --separator tab; --separator bar; --separator space;
--decimal point; --decimal comma; --encoding cp1252"""
COMPLETE = "--method auto; --method fixed-agents; --method fixed-goods"
METHODS = f"{COMPLETE}; --method printed-agents; --method printed-goods"
TIMED = "--json; --time-limit 60"
USUAL = f"{TIMED}; --digits 3; {MARKET_FLAGS}"
OUTPUT, WORKERS = "-o out.txt; --output out.txt", "--jobs 2"
TABLES = "; ".join(
    f"--table {t}" for t in ("shares", "prices", "utilities", "limits", "allowances")
)
FLAGS = {
    "solve absent": f"{OUTPUT}; {METHODS}; --method path; --seed 1; --simplest; --trace; {USUAL}",
    "verify absent": f"--no-cheapest; --coq; {TIMED}",
    "verify cert.json --market absent": MARKET_FLAGS,
    "enumerate absent": f"--proof p.json; --all-prices; --trace; {METHODS}; {WORKERS}; {USUAL}",
    "range absent --of welfare": f"{WORKERS}; {USUAL}",
    "check absent a.json b.json": f"--tolerance 0.1; --no-cheapest; --audit; {OUTPUT}; {USUAL}",
    "lottery absent": f"--csv; --digits 3; {OUTPUT}; {TIMED}",
    "draw absent --seed 1": f"--csv; {OUTPUT}; {TIMED}",
    "explain absent": f"--agent A1 --agent A2; --prices 1,0; --no-cheapest; {USUAL}",
    "compare absent": f"--samples 5; --seed 1; {USUAL}",
    "report absent -o page.html": f"--enumerate; --no-cheapest; --output page.html; {USUAL}",
    "export absent --market": f"{OUTPUT}; {USUAL}",
    "export absent --csv": TABLES,
    "export absent": "--latex; --sympy; --smtlib; --coq",
    "sweep absent -o lines.jsonl": (
        f"--verb solve; --verb enumerate; --seed 1; --limit-each 9; {METHODS}; {WORKERS}; {USUAL}"
    ),
    "inspect absent": f"--agents 2; --json; {MARKET_FLAGS}",
}


@pytest.mark.parametrize("start", FLAGS)
def test_flags_are_taken(start, write, command):
    """A command that takes its flags goes on to complain of the absent file."""
    write("c.csv", "item,capacity\nI1,1\n")

    def gets_to_the_file(flags):
        command(*start.split(), *flags.split(), status=2)
        return "absent" in command.errors

    assert [flags for flags in FLAGS[start].split(";") if not gets_to_the_file(flags)] == []
    assert not gets_to_the_file("--no-such-flag")


@pytest.mark.parametrize("verb", ["enumerate", "range", "sweep"])
def test_a_cluster_is_offered(verb, command, capfd):
    with pytest.raises(SystemExit):
        command(verb, "--help")
    assert "--scheduler" in capfd.readouterr().out


def test_a_missing_coq_is_status_2(frozen, command, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    command("verify", frozen("rational"), "--coq", status=2)


def test_the_version(command):
    with pytest.raises(SystemExit) as stop:
        command("--version")
    assert not stop.value.code


def test_rules_from_flags(write, command, command_json):
    market = write("market.json", [[2, 1, 0], [2, 1, 0]])
    found = verify(command_json("solve", market, "--demand", 2, "--once", "--capacity", 2))
    assert found.market.once and found.allocation == ((1, 1, 0), (1, 1, 0))
    assert verify(command_json("solve", market, "--bar", 0)).market.values[0][2] == "barred"
    least = verify(command_json("solve", market, "--capacity", 2, "--minimum", "1/2"))
    assert sum(row[2] for row in least.allocation) * 2 == 1
    limits = write("limits.json", [{"items": ["I1", "I2"], "max": 1}])
    assert verify(command_json("solve", market, "--limits", limits)).market.limits[0].max == 1
    command("solve", market, "--bar", 0, "--demand", 2, status=2)


@pytest.mark.parametrize("method", ["printed-agents", "printed-goods"])
def test_the_printed_methods(method, write, command_json):
    market = write("market.json", [[1, 0], [1, 0]])
    assert verify(command_json("solve", market, "--method", method)).prices == (2, 0)
    assert command_json("enumerate", market, "--method", method)["complete"] is True


def test_a_proof_is_written_and_verified(write, command_json):
    assert command_json("enumerate", "several", "--proof", "proof.json")["proved"] == "prices"
    verdict = command_json("verify", "proof.json", "--market", "several")
    assert verdict.items() >= {"verdict": "certified", "complete": True, "proved": "prices"}.items()
    proof = json.loads(Path("proof.json").read_text("utf-8"))
    assert proof["format"] == "exactmarket-complete/1"
    forged = write("forged.json", proof | {"equilibria": proof["equilibria"][1:]})
    rejection = command_json("verify", forged, status=1)
    assert rejection["verdict"] == "rejected"
    assert rejection.keys() >= {"rule", "agent", "item", "reason"}


def test_range(command_json):
    found = command_json("range", "several", "--of", "price:I2")
    assert [found[end]["value"]["rational"] for end in ("min", "max")] == ["2", "3"]
    for of in "utility:A1", "share:A1:I2", "welfare":
        assert command_json("range", "several", "--of", of)["complete"] is True


def test_out_of_time_is_status_3(command):
    command("range", "cubic", "--of", "welfare", "--time-limit", "1e-9", status=3)
    command("enumerate", "cubic", "--proof", "proof.json", "--time-limit", "1e-9", status=3)
    assert not Path("proof.json").exists()


def test_a_weak_certificate_on_request(frozen, command, command_json):
    assert command_json("verify", frozen("weak"), "--no-cheapest")["verdict"] == "weak"
    assert command_json("explain", frozen("weak"), "--no-cheapest")["certified"] is False
    command("explain", frozen("weak"), status=1)


def test_inspect(write, command_json):
    table = write("table.csv", "Name,Kiln,Loom\nIvy,5,1\nOmar,0,3\n")
    found = command_json("inspect", table, "--agents", 1)
    assert found.keys() >= {"columns", "rows", "notes", "warnings", "preferences"}
    assert (found["agents"], found["items"]) == (["Ivy", "Omar"], ["Kiln", "Loom"])


@pytest.mark.parametrize("verb", ["solve", "enumerate"])
def test_a_stored_sweep_resumes(verb, samples, command_json):
    """The sample has the first market of two, and the sweep to solve is under rules."""
    stored = Path(shutil.copy(samples / "sweep-2" / f"{verb}.jsonl", "lines.jsonl")).read_bytes()
    family = ["--family", "likert", "--agents", 2, "--items", 3, "--count", 2]
    rules = ["--once", "--demand", 2, "--capacity", 2] if verb == "solve" else []
    assert sum(command_json("sweep", *family, *rules, "--verb", verb, "-o", "lines.jsonl").values())
    resumed = Path("lines.jsonl").read_bytes()
    assert resumed.startswith(stored) and len(resumed.splitlines()) == 2
