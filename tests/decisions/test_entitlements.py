"""Draws, lotteries, explanations and comparisons under priorities and endowments."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from random import Random

import pytest

from exactmarket import Market, Undecided, compare, draw, explain, lottery, solve
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.decisions import draw as drawing
from exactmarket.decisions.deferred_acceptance import deferred_acceptance
from exactmarket.decisions.losses import losses
from exactmarket.decisions.stability import claims_in_shares, require_stable
from exactmarket.decisions.trading_cycles import top_trading_cycles
from exactmarket.decisions.waiting import Seating
from tests.decisions.entitled_draws import draws, envy_in
from tests.entitlement_oracle import justified_envy, largest_loss

# A1 wants to stay, and the two others want her seat.
STAYER = Market(
    [[1, 0, 0], [1, 0, 0], [1, 0, 0]], endowments=[[1, 0, 0], [0, 1, 0], [0, 0, 1]], slack="1/10"
)


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("seed", range(12))
def test_no_draw_and_no_outcome_has_justified_envy(seed):
    certificate = solve(market := priority_market(seed, 10, 5))
    for found in (*draws(certificate, range(2)), *lottery(certificate).outcomes[:3]):
        assert envy_in(market, found.assignment) == []


def test_the_check_of_stability_agrees_with_the_oracle():
    verdicts = set()
    for seed in range(25):
        market = priority_market(seed, 6, 4)
        unheeded = draw(solve(replace(market, priorities=None)), "s").assignment
        try:
            require_stable(market, [unheeded])
            is_stable = True
        except Undecided:
            is_stable = False
        assert is_stable == (not envy_in(market, unheeded))
        verdicts.add(is_stable)
    assert verdicts == {True, False}


def test_an_unstable_draw_is_never_shown(monkeypatch):
    certificate = solve(
        Market([[1, 0]] * 3, capacities=[1, 2], priorities=[[0, 0], [1, 0], [2, 0]])
    )
    assert "Checked to be stable" in words(draw(certificate, "s", withdrawn=["A1"]))
    monkeypatch.setattr(Seating, "_offers", lambda self: iter(()))  # her seat stays empty
    with pytest.raises(Undecided, match="stability: 'A2' at 'I1'"):
        draw(certificate, "s", withdrawn=["A1"])
    monkeypatch.setattr(drawing, "rounded_at_random", lambda *_: ((1,), (0,), (1,)))
    with pytest.raises(Undecided, match="stability: 'A1' at 'I1'"):
        draw(certificate, "s")


def test_an_explanation_names_what_was_closed_and_what_was_free():
    first, second = (explain("priorities", agent) for agent in ("A1", "A2"))
    assert (first.closed, first.prices) == ((), (3, 0, 0))
    assert (second.closed, second.prices[1:]) == (("I1",), (3, 0))
    assert "I2 3 0 1 free to her class" in words(first)
    assert "I1 was closed to her class" in words(second) and "arred" not in words(second)
    assert json.loads(second.to_json())["explanations"][0]["closed"] == ["I1"]


def test_an_explanation_gives_her_income():
    found = explain("exchange", "A1")
    assert found.income == found.cost == Fraction(1, 4)
    assert "costs the whole income of 1/4" in words(found)


def test_the_summary_and_the_draw_say_who_loses():
    certificate = solve(STAYER)
    assert certificate.utilities[0] == Fraction(14, 15)
    said = words(certificate)
    assert "1 of 3 owners loses on average, by at most 6.67%" in said and "A1 I1 1/15" in said
    assert "A draw can give 1 owner something worse" in said
    for found in (draw(certificate, str(seed)) for seed in range(40)):
        is_named = "than with what they owned: A1" in words(found)
        assert is_named == (found.by_name()["A1"] != ("I1",))


@pytest.mark.parametrize("seed", range(10))
def test_losses_agree_with_the_oracle(seed):
    certificate = solve(market := endowed_market(seed, 8, 4))
    greatest = max((loss.relative for loss in losses(market, certificate.utilities)), default=0)
    assert largest_loss(certificate) - 1e-9 <= float(greatest) <= market.slack


def strict(seed, agents, items):
    rng = Random(seed)
    return rng, [rng.sample(range(items), items) for _ in range(agents)]


def average(matchings, items):
    by_agent = zip(*matchings, strict=True)
    return tuple(tuple(Fraction(got.count(j), len(got)) for j in range(items)) for got in by_agent)


@pytest.mark.parametrize("seed", range(6))
def test_deferred_acceptance_gives_the_best_stable_matching_of_each_lottery(seed):
    rng, values = strict(seed, 4, 3)
    classes = [[rng.randrange(2) for _ in range(3)] for _ in values]

    def best_stable(number):
        def is_stable(got):
            return not any(
                values[i][j] > values[i][got[i]]
                and (classes[i][j], number[i]) < (classes[k][j], number[k])
                for i in range(4)
                for k, j in enumerate(got)
            )

        stable = filter(is_stable, set(permutations([0, 1, 2, 2])))
        return max(stable, key=lambda got: sum(values[i][j] for i, j in enumerate(got)))

    market = Market(values, capacities=[1, 1, 2], priorities=classes)
    expected = average(list(map(best_stable, permutations(range(4)))), 3)
    assert deferred_acceptance(market, 1, 0) == (expected, None)


@pytest.mark.parametrize("seed", range(8))
def test_top_trading_cycles_is_you_request_my_house_i_get_your_turn(seed):
    rng, values = strict(seed, 4, 5)
    tenant = dict(zip(rng.sample(range(5), 4), range(rng.randint(2, 4)), strict=False))

    def in_turn(order):
        line, got, loop = list(order), {}, []
        while line:
            i = loop[-1][0] if loop else line[0]
            loop[-1:] = [(i, max(set(range(5)) - set(got.values()), key=values[i].__getitem__))]
            owner, waiting = tenant.get(loop[-1][1]), [k for k, _ in loop]
            if owner in line and owner not in waiting:
                loop.append((owner, None))
                continue
            start = waiting.index(owner) if owner in waiting else len(loop) - 1
            got |= dict(loop[start:])
            line, loop = [k for k in line if k not in got], loop[:start]
        return [got[i] for i in range(4)]

    owned = [[int(tenant.get(j) == i) for j in range(5)] for i in range(4)]
    expected = average(list(map(in_turn, permutations(range(4)))), 5)
    assert top_trading_cycles(Market(values, endowments=owned, slack=1), 1, 0) == (expected, None)


@pytest.mark.parametrize("seed", range(10))
def test_both_keep_the_rules_and_their_promises_in_the_whole_model(seed):
    market = priority_market(seed, 8, 4)
    found = compare(market, samples=1)
    shares = found.deferred_acceptance.allocation
    assert found.deferred_acceptance.audit is not None and not found.equilibrium.passed_over
    for each in (*found.mechanisms[1:], *found.others):
        envious = {market.agents[i] for i, _, _ in justified_envy(market, each.allocation)}
        assert set(each.passed_over) == envious
    if found.deferred_acceptance.samples and set(market.counts) == {1}:  # one lottery is stable
        assert not claims_in_shares(market, [dict(enumerate(row)) for row in shares])
    found = compare(market := endowed_market(seed, 8, 4), samples=3)
    if market.shared_limits:
        assert found.top_trading_cycles is None and "keeps no shared limit" in words(found)
    else:
        assert found.top_trading_cycles.audit is not None
        assert market.limits or market.once or not found.top_trading_cycles.losers


def test_a_comparison_still_has_three_mechanisms():
    found = compare(STAYER)
    equilibrium, _, _ = found.mechanisms
    assert found.others == (found.top_trading_cycles, found.best_total)
    assert (equilibrium.losers, found.top_trading_cycles.losers) == (("A1",), ())
    document = json.loads(found.to_json())
    assert len(document["mechanisms"]) == 3
    assert [each["name"] for each in document["others"]] == ["top trading cycles", "best total"]
