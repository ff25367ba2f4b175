import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from exactmarket import InputError, catalog, enumerate_equilibria, solve, sweep, verify
from exactmarket.report.journal import Journal
from tests.runtime.hazards import wait_for

FAMILY = ["--family", "uniform", "--agents", "6", "--items", "6", "--count", "24"]


def lines(path="out.jsonl"):
    return sorted(
        map(json.loads, Path(path).read_text().splitlines()), key=lambda its: its["market"]
    )


def has_lines(count, path="out.jsonl"):
    return lambda: Path(path).exists() and Path(path).read_bytes().count(b"\n") >= count


def test_a_folder_gets_a_line_for_each_file(run):
    Path("markets").mkdir()
    for name in ("sqrt17", "braverman"):
        Path(f"markets/{name}.json").write_text(json.dumps(catalog.load(name).to_dict()))
    Path("markets/torn.json").write_text("{")
    for _ in range(2):
        status, out, err = run("sweep", "markets", "-o", "markets/out.jsonl", "--verb", "enumerate")
        assert (status, out) == (2, "2 complete, 1 error\n")
        assert "torn.json: line 1" in err
    Path("markets/torn.json").write_text("[[1]]")
    assert run("sweep", "markets", "-o", "markets/out.jsonl", "--verb", "enumerate")[0] == 0
    assert [len(line["result"]["equilibria"]) for line in lines("markets/out.jsonl")] == [4, 1, 1]
    status, _, err = run("sweep", "markets", "-o", "markets/out.jsonl")
    assert status == 2
    assert "other settings" in err


def test_markets_with_limits_are_solved_and_those_beyond_the_verb_are_left_out(tmp_path, caplog):
    markets = {"barred": [[1, "barred"], [2, 1]], "infeasible": [[1, "barred"], [2, "barred"]]}
    assert sweep(markets, tmp_path / "solved") == {"certified": 1, "error": 1}
    assert "infeasible is left out: no assignment" in caplog.text
    (line,) = lines(tmp_path / "solved")
    assert verify(line["result"], markets["barred"]).allocation == ((1, 0), (0, 1))
    assert sweep(markets, tmp_path / "listed", verb="enumerate") == {"error": 2}
    assert not lines(tmp_path / "listed")


def test_a_killed_sweep_resumes_with_nothing_lost_or_repeated(run):
    words = ["sweep", *FAMILY, "-o", "out.jsonl"]
    command = subprocess.Popen([sys.executable, "-m", "exactmarket", *words])
    wait_for(has_lines(2))
    command.kill()
    command.wait()

    def is_released():
        try:
            with Journal(Path("out.jsonl")):
                return True
        except InputError:
            return False

    wait_for(is_released)
    kept = Path("out.jsonl").read_bytes()
    Path("out.jsonl").write_bytes(kept + b'{"market": "uniform-6x6-23", "ta')
    assert run(*words, "--jobs", 2)[:2] == (0, "24 certified\n")
    assert Path("out.jsonl").read_bytes().startswith(kept)
    assert len(lines()) == len({line["market"] for line in lines()}) == 24
    for line in lines():
        market = catalog.random_market("uniform", 6, 6, int(line["market"].split("-")[2]))
        assert verify(line["result"], market) == solve(market)


def test_limits_on_each_market_and_on_the_whole(run):
    words = ["sweep", *FAMILY[:-1], 2, "-o", "out.jsonl"]
    assert run(*words, "--time-limit", "1e-9")[0] == 3
    assert lines() == []
    assert run(*words, "--limit-each", "1e-9")[:2] == (3, "2 undecided\n")


@pytest.mark.parametrize(
    "text",
    [
        "my notes",
        "my notes\n",
        '{"values": [[1]]}',
        "[1]\n",
        '{"market": "sqrt17", "prices": [0]}',
        '{"market": "a", "b',
    ],
)
def test_someone_elses_file_is_left_alone(run, text):
    Path("out.jsonl").write_text(text)
    assert run("sweep", *FAMILY, "-o", "out.jsonl")[0] == 2
    assert Path("out.jsonl").read_text() == text


@pytest.mark.parametrize("stream", ["-", "/dev/stdout", "/dev/stderr"])
def test_a_stream_is_no_journal(run, stream):
    status, _, err = run("sweep", *FAMILY, "-o", stream)
    assert status == 2
    assert "regular file" in err


def test_a_line_cut_anywhere_is_dropped(tmp_path):
    path, line = tmp_path / "out.jsonl", {"market": 'a "b" \\', "task": "0", "status": "undecided"}
    text = json.dumps(line)
    for cut in range(len(text) + 1):
        path.write_text("\n" + text[:cut])
        with Journal(path) as journal:
            if journal.needs(line):
                journal.add(line)
        assert path.read_text() == f"\n{text}\n"


def test_two_sweeps_cannot_share_a_file(run):
    with Journal(Path("out.jsonl")):
        assert "another sweep" in run("sweep", *FAMILY, "-o", "out.jsonl")[2]


@pytest.mark.parametrize("method", ["fixed-goods", "fixed-agents"])
def test_an_enumeration_over_cores_is_the_same(method):
    market = catalog.random_market("uniform", 4, 4, seed=1)
    assert enumerate_equilibria(market, method=method, jobs=2) == enumerate_equilibria(
        market, method=method
    )


def test_a_cluster_that_loses_a_worker_gives_the_same_results(run):
    from distributed import Client, LocalCluster

    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        victim, address = min(client.run(os.getpid).values()), cluster.scheduler_address
        killed_at = []

        def kill_midway():
            wait_for(has_lines(3))
            os.kill(victim, signal.SIGKILL)
            killed_at.append(Path("out.jsonl").read_bytes().count(b"\n"))

        killer = threading.Thread(target=kill_midway)
        killer.start()
        assert run("sweep", *FAMILY, "-o", "out.jsonl", "--scheduler", address)[:2] == (
            0,
            "24 certified\n",
        )
        killer.join()
        assert killed_at[0] < 24
        assert enumerate_equilibria("sqrt17", scheduler=address) == enumerate_equilibria("sqrt17")
    markets = [(f"uniform-6x6-{k}", catalog.random_market("uniform", 6, 6, k)) for k in range(24)]
    assert sweep(markets, "here.jsonl") == {"certified": 24}
    assert lines() == lines("here.jsonl")
