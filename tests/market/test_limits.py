"""Menus, demand, feasibility and forcing against linear programs over the definition."""

import pickle
from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from exactmarket import InputError, Market
from exactmarket.market import rows
from exactmarket.market.demand import best_bundle
from exactmarket.market.feasibility import forcing_prices, narrows
from exactmarket.market.levels import narrowing
from exactmarket.market.menu import menus
from exactmarket.market.prices import PriceList
from exactmarket.market.problem import offers
from exactmarket.market.scaled import scaled_problems
from tests.limit_oracle import Rules

ITEMS = ["Kiln", "Loom", "Press", "Forge"]
AGENTS = ["Ivy", "Omar", "Pia"]


def tight_market(seed):
    """Small, with every kind of limit, and often infeasible or only just feasible."""
    rng = Random(seed)
    order = rng.sample(ITEMS, 4)
    limits = [
        {"items": order[:3], "max": rng.randint(1, 2), "each": True},
        {"items": order[:2], "max": rng.choice([0, "1/2", 1]), "each": True, "agents": ["Ivy"]},
        {"items": ITEMS[:2], "min": rng.randint(0, 3), "max": rng.randint(3, 4)},
        {"items": ITEMS[:1], "min": rng.randint(1, 2)},
        {"items": order[:1], "agents": AGENTS[:2], "max": rng.randint(0, 2)},
        {"items": order[:1], "agents": AGENTS[:1], "min": rng.choice(["1/2", 1])},
    ]
    return Market(
        [[rng.choice([0, 1, 1, 2, 5, "barred"]) for _ in ITEMS] for _ in AGENTS],
        agents=AGENTS,
        items=ITEMS,
        capacities=[rng.choice([0, 1, 2, 2, 3, 4]) for _ in ITEMS],
        counts=[rng.choice([1, 1, 2]) for _ in AGENTS],
        demands=[rng.choice([1, 1, 2, "3/2"]) for _ in AGENTS],
        once=rng.random() < 0.5,
        limits=[limit for limit in limits if rng.random() < 0.4],
    )


def feasible_markets(seeds):
    for seed in range(seeds):
        try:
            yield (market := tight_market(seed)), forcing_prices(market)
        except InputError:
            continue


def test_a_market_is_refused_exactly_when_no_allocation_is_feasible():
    refusals = 0
    for seed in range(200):
        market = tight_market(seed)
        if Rules(market).least_overall(np.zeros((3, 4))) is None:
            refusals += 1
            with pytest.raises(InputError, match=r"no assignment keeps every rule|too few seats"):
                forcing_prices(market)
        else:
            assert len(forcing_prices(market).prices) == 4
    assert 40 < refusals < 160


def test_forcing_leaves_exactly_the_pairs_that_some_feasible_allocation_uses():
    narrowed = 0
    for market, forcing in feasible_markets(50):
        rules, narrowed = Rules(market), narrowed + narrows(market, forcing)
        for i, menu in enumerate(offers(market, forcing)):
            out, fixed, _ = narrowing(menu)
            for j in menu.items:
                pair = np.outer(np.arange(3) == i, np.arange(4) == j).astype(float)
                can_hold = -rules.least_overall(-pair) > 1e-7
                assert can_hold == (j in menu.cheapest(lambda k, j=j: k != j))
                assert not (can_hold and j in out)
                assert j not in fixed or rules.least_overall(pair) > 1 - 1e-7
    assert narrowed >= 5


def test_demand_agrees_with_linear_programs():
    for seed, (market, forcing) in enumerate(feasible_markets(70)):
        rng, rules = Random(seed), Rules(market)
        prices = [Fraction(rng.randint(0, 6), 2) for _ in ITEMS]
        limit_prices = [Fraction(0 if k.each else rng.randint(-2, 2)) for k in market.limits]
        p = rules.charges(prices, limit_prices)
        y = rules.charges(forcing.prices, forcing.limit_prices)
        listed = PriceList(market, prices, limit_prices)
        for i, problem in enumerate(scaled_problems(market, forcing)):
            charges, v = listed.charges(problem.menu), rules.values[i]
            on_offer, least = (y[i], rules.least(i, y[i])), listed.allowance(problem.menu)
            assert float(least) == pytest.approx(rules.least(i, p[i], on_offer), abs=1e-6)
            assert best_bundle(problem, charges, least - Fraction(1, 9)) is None
            bundle = best_bundle(problem, charges, least + Fraction(1, 3))
            x = np.array([float(bundle.get(j, 0)) for j in range(4)])
            top = -rules.least(i, -v, on_offer, (p[i], float(least) + 1 / 3))
            assert v @ x == pytest.approx(top, abs=1e-6)
            assert p[i] @ x == pytest.approx(rules.least(i, p[i], on_offer, (-v, -v @ x)), abs=1e-6)


def market_with(values=((1, 2, 3, 4),) * 3, **fields):
    return Market(values, agents=AGENTS, items=ITEMS, **fields)


@pytest.mark.parametrize(
    ("market", "evidence"),
    [
        (
            market_with([[1, 2, "barred", "barred"]] * 3),
            "agents Ivy, Omar, Pia must have 3, but they can take only items Kiln, Loom, with room "
            "for 2",
        ),
        (market_with([["barred"] * 4, *[[1] * 4] * 2]), "agent Ivy must have 1, but no item"),
        (
            market_with(limits=[{"items": ITEMS, "max": 2, "name": "Dr Voss"}]),
            "at most 2 can pass the limit 'Dr Voss'",
        ),
        (
            market_with(capacities=[9] * 4, demands=[5, 1, 1], once=True),
            "agent Ivy must have 5, but one unit of an item each gives at most 4",
        ),
        (
            market_with(capacities=[9] * 4, limits=[{"items": ["Kiln"], "min": 4}]),
            "the limit on item Kiln must have at least 4, and can get at most 3",
        ),
    ],
)
def test_an_infeasible_market_is_refused_with_its_evidence(market, evidence):
    with pytest.raises(InputError, match=evidence):
        forcing_prices(market)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (
            [{"items": ITEMS[:2], "max": 1, "name": "A"}, {"items": ITEMS[1:3], "max": 1}],
            "the limit 'A' crosses the limit on items Loom, Press",
        ),
        (
            [
                {"items": ITEMS[:2], "max": 1, "each": True},
                {"items": ITEMS[1:3], "max": 1, "each": True, "agents": ["Pia"]},
            ],
            r"limits\[0\] and limits\[1\]",
        ),
        (
            [{"items": ["Kiln"], "max": 1, "agents": pair} for pair in (AGENTS[:2], AGENTS[1:])],
            "they share some agents",
        ),
        ([{"items": ITEMS[:2], "max": 1, "agents": ["Ivy"]}], "crosses the capacity of 'Kiln'"),
        ([{"items": ["Kiln"], "min": 1, "each": True}], "only a shared limit may have a min"),
        ([{"items": ["Kiln"], "min": 2, "max": 1}], "the min 2 is above the max 1"),
        ([{"items": ["Kiln"]}], "needs a max or a min"),
        (
            [{"items": ["Oven"], "max": 1}],
            r"limits\[0\].items: the market has no item named 'Oven'",
        ),
        ([{"items": "Kiln", "max": 1}], r"limits\[0\].items: expected a list"),
        ([{"items": ["Kiln"], "most": 1}], "'most' is not a field of a limit"),
        ([{"items": ["Kiln"], "max": -1}], r"limits\[0\].max: -1 is negative"),
    ],
)
def test_bad_limits_are_refused(limits, message):
    with pytest.raises(InputError, match=message):
        market_with(limits=limits)


def test_own_limits_of_different_agents_may_overlap():
    limits = [
        {"items": items, "max": 1, "each": True, "agents": [agent]}
        for items, agent in ((ITEMS[:2], "Ivy"), (ITEMS[1:3], "Omar"))
    ]
    assert [len(menu.own) for menu in menus(market_with(limits=limits))] == [1, 1, 0]


def test_a_market_with_rules_survives_its_layout_a_copy_and_a_pickle():
    for seed in range(40):
        market = tight_market(seed)
        assert Market.from_dict(market.to_dict()) == market == replace(market)
        assert pickle.loads(pickle.dumps(market)) == market


def test_sparse_rows_are_the_same_market_and_stay_sparse_when_large(monkeypatch):
    short = [{"items": [3], "values": ["1/2"], "default": "barred"}] * 3
    small = market_with(short)
    assert small == market_with([["barred"] * 3 + [0.5]] * 3)
    assert all(isinstance(row, tuple) for row in small.values)
    monkeypatch.setattr(rows, "MOST_WRITTEN_OUT", 5)
    large = market_with(short)
    assert all(isinstance(row, rows.SparseRow) for row in large.with_outside_option().values)
    assert large == small and hash(large) == hash(small) and not large.is_plain


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"items": [4], "values": [1], "default": 0}, "whole numbers from 0 to 3"),
        ({"items": [1, 1], "values": [1, 2], "default": 0}, "listed twice"),
        ({"items": [1], "values": [], "default": 0}, "0 values for 1 item"),
        ({"items": [1], "values": ["x"], "default": 0}, r"values\[0\]\[1\] \(item 'Loom'\)"),
        ({"items": [], "values": [], "default": None}, r"values\[0\].default: the value is blank"),
        ({"default": 0}, "has the fields items, values and default"),
    ],
)
def test_bad_sparse_rows_are_refused(row, message):
    with pytest.raises(InputError, match=message):
        market_with([row] * 3)


def test_several_capacities_in_place_of_one_are_refused():
    with pytest.raises(InputError, match="give several as `capacities`"):
        market_with().with_capacity(np.ones(4))
