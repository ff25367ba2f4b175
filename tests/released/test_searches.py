"""Enumerations and sweeps, in one process, in several and on a cluster."""

import json
import operator
from pathlib import Path

import pytest

from exactmarket import (
    Enumeration,
    Market,
    PatternEquilibria,
    Undecided,
    catalog,
    enumerate_equilibria,
    paper,
    sweep,
    verify,
)

METHODS = ["auto", "fixed-agents", "fixed-goods"]
RELATIONS = {"==": operator.eq, ">=": operator.ge, ">": operator.gt}
SEVERAL = {(0, 3, 0), (1, 2, 0)}  # the prices of all the equilibria of the market "several"
FAMILY = ["--family", "likert", "--agents", 2, "--items", 3, "--count", 2]


def lines(path):
    return [json.loads(line) for line in Path(path).read_text("utf-8").splitlines()]


def all_prices(listing):
    return {tuple(each.prices) for found in listing.equilibria for each in found.certificates}


@pytest.mark.parametrize("method", METHODS)
def test_a_complete_list(method):
    listing = enumerate_equilibria(market="several", method=method, time_limit=600)
    assert isinstance(listing, Enumeration) and listing.market == catalog.load("several")
    assert listing.complete is True and all_prices(listing) == SEVERAL
    assert isinstance(listing.method, str) and method in ("auto", listing.method)
    assert isinstance(listing.cells, int)
    assert all(isinstance(reason, str) and count >= 0 for reason, count in listing.dropped)
    patterns = [found.optimum_items for found in listing.equilibria]
    assert patterns == sorted(set(patterns))
    for found in listing.equilibria:
        assert isinstance(found, PatternEquilibria) and found.isolated is True
        assert found.certificate in found.certificates
        prices = verify(found.certificate).prices
        assert found.optimum_items == paper.pattern(listing.market, prices)


def test_a_continuum_is_given_by_regions():
    # Each has her own favourite, so any price up to 1 will do for the item that is not free.
    (found,) = enumerate_equilibria([[1, 0], [0, 1]]).equilibria
    assert found.isolated is False

    def listed(prices):
        return any(
            all(RELATIONS[relation](poly(prices), 0) for poly, relation in region)
            for region in found.regions
        ) or any(each.prices == prices for each in found.certificates)

    assert listed((0, 1)) and listed((1, 0)) and not listed((0, 2))


@pytest.mark.parametrize("method", METHODS)
def test_enumerate_from_the_command_line(method, command_json):
    document = command_json("enumerate", "several", "--method", method, "--digits", 3)
    assert document.keys() >= {"method", "cells", "dropped"} and document["complete"] is True
    assert {verify(found["certificate"]).prices for found in document["equilibria"]} == SEVERAL
    for found in document["equilibria"]:
        assert found.keys() >= {"optimum_items", "isolated", "other_certificates", "regions"}


def test_regions_and_the_trace_from_the_command_line(write, command, command_json):
    (found,) = command_json("enumerate", write("own.json", [[1, 0], [0, 1]]))["equilibria"]
    assert (found["optimum_items"], found["isolated"]) == ([[0], [1]], False)
    conditions = [condition for region in found["regions"] for condition in region]
    assert conditions and all(each["relation"] in RELATIONS for each in conditions)
    assert all(isinstance(term[0], str) for each in conditions for term in each["terms"])
    assert len(command("enumerate", "several", "--trace")) > len(command("enumerate", "several"))


def test_a_list_is_incomplete_at_the_time_limit(command_json):
    assert enumerate_equilibria("braverman", time_limit=1e-9).complete is False
    document = command_json("enumerate", "braverman", "--time-limit", "1e-9", status=3)
    assert document["complete"] is False


def test_a_sweep_counts_by_status_and_resumes():
    markets = {"first": "several", "second": [[1, 0], [1, 0]], "ragged": [[1, 0], [1]]}
    settings = {"verb": "solve", "method": "fixed-goods", "seed": 1, "digits": 3, "jobs": 1}
    settings |= {"limit_each": 600, "time_limit": 600}
    for source in (markets, list(markets.items())):
        counts = sweep(markets=source, output="lines.jsonl", **settings)
        assert (counts["certified"], counts["error"]) == (2, 1)
        assert sorted(line["market"] for line in lines("lines.jsonl")) == ["first", "second"]
    for line in lines("lines.jsonl"):
        assert line["status"] == "certified" and isinstance(line["task"], str)
        assert line["result"]["digits"] == 3 and verify(line["result"], markets[line["market"]])
    assert sweep({"first": "several"}, Path("lists.jsonl"), verb="enumerate")["complete"] == 1
    assert lines("lists.jsonl")[0]["result"]["complete"] is True
    with pytest.raises(Undecided):
        sweep({"first": "sqrt17"}, "late.jsonl", time_limit=1e-9)


def test_a_stored_sweep_resumes(samples, write):
    text = (samples / "format-1" / "sweep.jsonl").read_text("utf-8")
    markets = {"halves": Market([[1, 0]], capacities=["1/2", "1/2"])}
    assert sweep(markets, write("lines.jsonl", text))["certified"] == 1
    assert Path("lines.jsonl").read_text("utf-8") == text


def test_sweep_from_the_command_line(write, command, command_json):
    words = ["sweep", *FAMILY, "-o", "family.jsonl", "--method", "auto", "--digits", 3]
    assert command_json(*words, "--seed", 1)["certified"] == 2
    results = {line["market"]: line["result"] for line in lines("family.jsonl")}
    assert verify(results["likert-2x3-1"]).market == catalog.random_market("likert", 2, 3, 1)
    command(*words, "--seed", 2, status=2)

    command("sweep", *FAMILY, "-o", "late.jsonl", "--limit-each", "1e-9", status=3)
    assert all(line["status"] == "undecided" and line["reason"] for line in lines("late.jsonl"))

    Path("folder").mkdir()
    write("folder/good.json", [[1, 0], [1, 0]])
    write("folder/ragged.json", [[1, 0], [1]])
    command("sweep", "folder", "-o", "folder.jsonl", "--verb", "enumerate", status=2)
    (line,) = lines("folder.jsonl")
    assert (line["market"], line["status"]) == ("good.json", "complete")


@pytest.fixture(params=["jobs", "scheduler"])
def workers(request):
    """A keyword that spreads the work, and its value."""
    if request.param == "jobs":
        yield "jobs", 2
        return
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **local) as cluster:
        yield "scheduler", cluster.scheduler_address


def test_workers_give_the_same_results(workers, command_json):
    keyword, value = workers
    assert all_prices(enumerate_equilibria("several", **{keyword: value})) == SEVERAL
    assert sweep({"first": "several"}, "python.jsonl", **{keyword: value})["certified"] == 1
    spread = command_json("enumerate", "several", f"--{keyword}", value)
    assert spread["equilibria"] == command_json("enumerate", "several")["equilibria"]
    assert command_json("sweep", *FAMILY, "-o", "a.jsonl", f"--{keyword}", value)["certified"] == 2
