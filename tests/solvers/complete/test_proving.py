"""Lists with proofs, as a user gets them: what they say, and how they stop."""

import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import InputError, Market, Undecided, enumerate_equilibria, html_report, verify
from exactmarket.algebra import lp
from exactmarket.algebra.polynomial import Poly
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.report.page import continua
from exactmarket.runtime.deadline import OutOfTime
from exactmarket.solvers.complete import exploration, overview
from exactmarket.solvers.complete.fixed_goods import price_cells
from exactmarket.solvers.complete.patterns.region import Region
from exactmarket.solvers.complete.proving import by_claim, whole_proof
from tests import oracles

NOT_ISOLATED = [[0, 0], [0, 1]]


@pytest.mark.parametrize("seed", range(20))
def test_small_markets_get_proofs_of_what_the_other_method_lists(seed):
    market, all_prices = awkward_market(seed, 4, 4), seed % 4 == 0
    listed = enumerate_equilibria(market, method="fixed-agents", proof=True, all_prices=all_prices)
    checked = verify(listed, market)
    assert checked.patterns == tuple(found.optimum_items for found in listed)
    assert checked.isolated == tuple(found.isolated for found in listed)


@pytest.mark.parametrize("name", ["sqrt17", "trivalued-three-equilibria"])
def test_a_proof_from_the_command_line(run, name):
    status, out, _ = run("enumerate", name, "--proof", "proof.json", "--json")
    shown, stored = json.loads(out), json.loads(Path("proof.json").read_text(encoding="utf-8"))
    assert (status, shown["proved"], shown["scope"]) == (0, "prices", "least price 0")
    assert stored["equilibria"] == shown["equilibria"]
    status, out, _ = run("verify", "proof.json", "--market", name, "--json")
    wanted = {"verdict": "certified", "complete": True, "proved": "prices"}
    assert status == 0 and json.loads(out).items() >= wanted.items()
    assert run("verify", "proof.json", "--market", "sevenths")[0] == 1


def test_cells_that_the_search_closes_without_algebra_are_in_the_proof(monkeypatch):
    monkeypatch.setattr(price_cells, "_MANY_ITEMS", 1)
    monkeypatch.setattr(price_cells, "_MANY_UNKNOWNS", 0)
    listed = enumerate_equilibria("sqrt17", proof=True)
    assert price_cells.BUDGETS in dict(listed.dropped) and verify(listed).proved == "prices"


def test_prices_that_are_not_proved_are_not_called_isolated(monkeypatch):
    prove = whole_proof.prove_cell
    monkeypatch.setattr(
        whole_proof,
        "prove_cell",
        lambda cell, known, rows: None if known else prove(cell, [], rows),
    )
    assert verify(enumerate_equilibria("several", proof=True)).proved == "prices"  # as a claim
    monkeypatch.setattr(by_claim, "of_prices", lambda *_: None)
    listed = enumerate_equilibria("several", proof=True)
    assert listed.proof.proved == verify(listed).proved == "patterns"
    assert all(found.isolated for found in listed) and not any(verify(listed).isolated)


def test_without_a_proof_the_list_is_complete_and_not_certified(run, monkeypatch):
    def give_up(*_):
        raise Undecided("the claim was not decided")

    # The price space of 17 items is too large to divide, so only a claim can prove the list.
    Path("wide.json").write_text(json.dumps({"values": [list(range(17))]}), encoding="utf-8")
    assert run("enumerate", "wide.json", "--proof", "claim.json")[0] == 0
    monkeypatch.setattr(by_claim, "proved_list", give_up)
    status, out, err = run("enumerate", "wide.json", "--proof", "proof.json")
    assert status == 3 and "complete, not certified" in out and "16 items" in err
    assert not Path("proof.json").exists()


def test_what_is_refused(run):
    with pytest.raises(InputError, match="enumerate does not cover"):
        enumerate_equilibria(Market([[1, "barred"], [1, 0]]))
    with pytest.raises(InputError, match="neither"):
        enumerate_equilibria("several", method="printed-goods", proof=True)
    with pytest.raises(InputError, match="no proof"):
        verify(enumerate_equilibria("several"))
    Path("m.json").write_text('{"values": [[1]]}', encoding="utf-8")
    for target in ("m.json", "-", "missing/proof.json"):
        assert run("enumerate", "m.json", "--proof", target)[0] == 2


def test_a_list_cut_short_has_the_answers_of_the_path_method(monkeypatch):
    def out_of_time(*_):
        raise OutOfTime("the time limit was reached")

    monkeypatch.setattr(exploration, "decided", out_of_time)
    listed = enumerate_equilibria("sqrt17", time_limit=1000, proof=True)
    assert (listed.complete, listed.proof, [f.isolated for f in listed]) == (False, None, [None])
    assert listed.overview.unique_prices is None and "Incomplete" in str(listed)


def test_workers_share_one_market_and_give_the_same_proof(monkeypatch):
    market = random_market("common", 4, 4)
    alone = enumerate_equilibria(market, proof=True)
    monkeypatch.setattr(exploration, "_TURN", 0)  # so every step is shared out
    shared = enumerate_equilibria(market, proof=True, jobs=2)
    assert (shared.to_json(), shared.proof) == (alone.to_json(), alone.proof)


def test_a_list_prints_and_iterates(run):
    listed = enumerate_equilibria("braverman")
    assert str(listed) + "\n" == run("enumerate", "braverman")[1]
    assert listed.to_json() == run("enumerate", "braverman", "--json")[1]
    assert len(listed) == 4 and list(listed) == list(listed.equilibria)


def test_the_end_of_a_continuum_is_not_called_isolated():
    listed = enumerate_equilibria(NOT_ISOLATED)
    assert listed[1].isolated and listed[1].certificate.prices == (0, 0)
    assert "isolated" not in str(listed) and "isolated" in str(enumerate_equilibria("several"))


def test_a_curve_is_apart_only_where_that_is_proved():
    at_zero = enumerate_equilibria(NOT_ISOLATED)[1].certificate
    x, y = Poly.variable(0), Poly.variable(1)
    parabola = Region([(y - x * x, "=="), (x, ">")])
    far_despite_its_closed_form = Region([(x * x * (x - 1), ">")])
    assert overview.is_apart(at_zero, [parabola]) is None
    assert overview.is_apart(at_zero, [far_despite_its_closed_form]) is True


def shares_vary(market, prices):
    """Whether some share differs between allocations, by linear programs over best bundles."""
    people = [i for i, count in enumerate(market.counts) for _ in range(count)]
    each = {
        key: [getattr(market, key)[i] for i in people] for key in ("values", "demands", "budgets")
    }
    market = Market(**each, capacities=market.capacities)
    rows = range(len(market.agents))
    columns = [(i, b) for i in rows for b in oracles.best_bundles(market, i, prices)]
    conditions = [lp.Condition({k: 1}) for k in range(len(columns))]
    for i in rows:
        hers = {k: 1 for k, (owner, _) in enumerate(columns) if owner == i}
        conditions.append(lp.Condition(hers, -market.counts[i] * market.demands[i], equal=True))
    for j, seats in enumerate(market.capacities):
        taken = {k: -bundle.get(j, 0) for k, (_, bundle) in enumerate(columns)}
        conditions.append(lp.Condition(taken, seats, equal=bool(prices[j])))
    for i, j in ((i, j) for i in rows for j in market.available):
        share = {k: bundle.get(j, 0) for k, (owner, bundle) in enumerate(columns) if owner == i}
        points = [lp.maximise({k: s * x for k, x in share.items()}, conditions) for s in (1, -1)]
        if len({sum(x * point[k] for k, x in share.items()) for point in points}) > 1:
            return True
    return False


def test_the_overview_agrees_with_the_definition():
    seen = set()
    for seed in range(45):
        market = awkward_market(seed, 4, 3)
        listed = enumerate_equilibria(market, method="fixed-agents", all_prices=seed % 3 == 0)
        certificates = [c for found in listed for c in found.certificates]
        utilities = {c.utilities for c in certificates}
        for outline in continua.outlines(listed):
            for towards in outline.points if outline.is_hull else ():
                # A point between a vertex and the centre is inside the continuum.
                mixed = [*outline.points, towards]
                inside = [Fraction(sum(column) / len(mixed)) for column in zip(*mixed, strict=True)]
                price_of = dict(zip(market.available, inside, strict=True))
                prices = [price_of.get(j, 0) for j in range(len(market.items))]
                assert oracles.pattern(market, prices) == outline.pattern.optimum_items
                best = [
                    oracles.best_bundles(market, i, prices)[0] for i in range(len(market.agents))
                ]
                rows = zip(best, market.values, market.demands, strict=True)
                utilities.add(tuple(d * sum(v[j] * x for j, x in b.items()) for b, v, d in rows))
        one_allocation = len(utilities) == len({c.allocation for c in certificates}) == 1
        one_allocation = one_allocation and not any(
            shares_vary(market, c.prices) for c in certificates
        )
        answers = listed.overview
        assert answers.unique_utilities == (len(utilities) == 1), seed
        assert answers.unique_allocation == one_allocation, seed
        seen.add((answers.unique_prices, answers.unique_utilities, answers.unique_allocation))
    assert len(seen) == 5


def test_agents_of_one_row_are_separate_people():
    for market in (Market([[1, 1]], counts=[2]), Market([[1, 1], [1, 1]])):
        assert enumerate_equilibria(market).overview.unique_allocation is False


def test_an_irrational_utility_can_be_constant_over_a_continuum():
    base = enumerate_equilibria("sqrt17").market
    values = [[*row, -100] for row in base.values] + [[0, 0, 0, 0, 1]]
    answers = enumerate_equilibria(values, method="fixed-goods").overview
    assert (answers.unique_prices, answers.unique_utilities) == (False, True)
    assert answers.some_rational is None


def test_the_page_draws_a_continuum():
    listed = enumerate_equilibria("braverman")
    (outline,) = continua.outlines(listed)
    assert sorted(prices[0] for prices in outline.points) == [Fraction(11, 10), Fraction(5, 4)]
    assert "band covers the prices of a continuum" in html_report(listed)

    x, y = Poly.variable(0), Poly.variable(1)
    curve = replace(listed[0], regions=(Region([(y - x * x, "=="), (1 - x, ">")]),))
    (trail,) = continua.outlines(replace(listed, equilibria=(curve,)))
    assert not trail.is_hull and len(trail.points) > 10
    assert all(abs(p[1] - p[0] ** 2) < 1e-9 for p in trail.points)


def test_a_guess_on_which_the_simplex_method_cycles_is_given_up():
    t = 10**12
    values = [
        [t + 1, 0, 2 * t - 1, 0],
        [2 * t, t - 1, t, t],
        [2 * t, 0, 1, t],
        [3 * t, 0, 2 * t + 1, 3 * t],
        [-1, 2 * t + 1, 2 * t, 1],
    ]
    market = Market(values, capacities=[1, 1, 1, 2], budgets=[1, t, t, Fraction(1, t), 1])
    listed = enumerate_equilibria(market, proof=True)
    assert verify(listed, market).patterns == tuple(found.optimum_items for found in listed)
