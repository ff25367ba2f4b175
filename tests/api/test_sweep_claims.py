"""A sweep of a claim proves it of each market, or stops at a counterexample and shrinks it."""

import json
from pathlib import Path

from exactmarket import Market, prove, sweep, verify

FAMILY = "--values", "0,1", "--agents", 2, "--items", 2, "-o", "lines.jsonl"


def lines():
    return [json.loads(line) for line in Path("lines.jsonl").read_text().splitlines()]


def test_a_true_claim_has_a_proof_on_every_line(run):
    assert run("sweep", *FAMILY, "--claim", "utility(A2) <= 1")[:2] == (0, "10 proved\n")
    assert all(verify(line["result"]).claim == "utility(A2) <= 1" for line in lines())
    assert run("sweep", *FAMILY, "--claim", "utility(A2) <= 2")[0] == 2  # another task


def test_an_agent_whom_the_claim_names_is_not_reordered_away(run):
    # With sorted rows, A1 would never be the only one who values something.
    status, out, _ = run("sweep", *FAMILY, "--claim", "utility(A1) > 0 implies utility(A2) > 0")
    assert status == 1 and "shrinks to this" in out
    assert [line["status"] for line in lines()][-2:] == ["proved", "false"]


def test_a_mistyped_claim_is_one_error(run):
    status, _, err = run("sweep", *FAMILY, "--claim", "prize(I1) > 0")
    assert status == 2 and err.count("\n") == 1 and "did you mean price" in err


def test_a_counterexample_shrinks_to_the_two_rivals(run):
    values = [[7, 0, 3, 0], [7, 3, 0, 0], [0, 0, 0, 7], [0, 3, 7, 0]]
    market = Market(values, budgets=[2, 1, 3, 1], limits=[{"items": ["I4"], "max": 5}])
    claim = "price(I1) <= 1"
    assert sweep([("large", market), ("never reached", [[1]])], "lines.jsonl", claim=claim) == {
        "false": 1
    }
    (line,) = lines()
    assert verify(line["result"], market).price("I1") > 1
    shrunk = verify(line["shrunk"])
    assert shrunk.price("I1") > 1 and not prove(shrunk.market, claim)
    assert shrunk.market.is_plain and shrunk.market.cells <= 4
