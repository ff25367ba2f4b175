"""The path method on markets with rules, and the devices that large markets use."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from exactmarket import Market, Undecided, solve
from exactmarket.catalog.families import random_market, reviewers_market, school_market
from exactmarket.catalog.limited import limited_market
from exactmarket.market import reduction
from exactmarket.market.reduction import reduce
from exactmarket.runtime import deadline
from exactmarket.solvers.exact import thresholds
from exactmarket.solvers.path import buyers, descent, linearised, method, working_set
from exactmarket.solvers.path.layout import lay_out
from exactmarket.solvers.path.smoothing import Smoothed
from tests.limit_oracle import Rules, largest_violation, possible_gain

TATONNEMENT = descent.tatonnement  # before any fixture replaces it


def assert_meets_the_definition(found):
    assert largest_violation(found) < 1e-6
    assert possible_gain(found) < 1e-5


# Seeds 83 and 119 have `once` beside an own limit of 1 on the same item.
@pytest.mark.parametrize("seed", [*range(12), 83, 119])
def test_markets_with_every_kind_of_rule(seed):
    assert_meets_the_definition(solve(limited_market(seed), method="path"))


@pytest.mark.parametrize("seed", range(3))
def test_a_conference_as_if_it_were_large(monkeypatch, seed):
    monkeypatch.setattr(thresholds, "INTERIOR_POINT_PAIRS", 0)
    found = solve(reviewers_market(21, 14, seed, bids=3), method="path", time_limit=60)
    assert_meets_the_definition(found)
    assert [limit.min for limit in found.market.limits] == [4] * 14


def test_the_family_has_every_kind_of_rule():
    markets = [limited_market(seed) for seed in range(20)]
    limits = [limit for market in markets for limit in market.bounds]
    assert any(market.once for market in markets) and any(market.has_bars for market in markets)
    assert any(limit.least for limit in limits) and any(limit.each for limit in limits)
    assert any(limit.agents and not limit.each for limit in limits)
    assert any(max(reduce(market).components) > 1 for market in markets)


@pytest.mark.parametrize("seed", [*range(24), 83])
def test_the_first_point_is_a_strictly_feasible_allocation(seed):
    """So the columns, keepers and menus say what the rules say, and hide no equality."""
    reduced = reduce(market := limited_market(seed))
    layout = lay_out(reduced)
    shares = next(descent.tatonnement(Smoothed.of(layout))).point.shares
    assert shares.min() > 1e-6
    rows, rules = layout.rows.labels(), Rules(market)
    table = np.zeros((rules.n, rules.m))
    for i, kind in enumerate(reduced.type_of):
        for entry in np.flatnonzero((rows == kind) & (layout.columns < len(reduced.items))):
            table[i, reduced.items[layout.columns[entry]]] = shares[entry] * rules.demands[i]
        assert all(pairs @ table[i] <= most + 1e-9 for pairs, most in rules.own(i))
    assert table.sum(axis=1) == pytest.approx(rules.demands)
    assert (table <= rules.upper + 1e-9).all()
    for weights, least, most in filter(None, rules.shared()):
        assert least - 1e-9 <= (weights * table).sum() <= most + 1e-9
    # No feasible allocation uses a pair that the menus leave out.
    assert rules.least_overall(-1.0 * (table == 0)) == pytest.approx(0, abs=1e-7)


def test_prices_go_to_columns_and_back():
    for seed in range(10):
        reduced, found = reduce(market := limited_market(seed)), solve(market, method="path")
        columns = reduced.column_prices(found.prices, found.limit_prices)
        assert reduced.market_prices(columns) == (list(found.prices), list(found.limit_prices))


def test_a_satiated_type_has_no_regret():
    market = Market([[5, 2, 0]], demands=[2], once=True)
    reduced = reduce(market)
    regrets = buyers.regrets_against_best(reduced.menu(0), reduced.regrets[0])
    assert [5 * regret for regret in regrets] == [0, 0, 2, 3, 0, 0]


@pytest.fixture
def as_if_large(monkeypatch):
    """Only the linearised tâtonnement, with pools and working sets."""
    monkeypatch.setattr(reduction, "SPARSE_CELLS", 0)
    monkeypatch.setattr(buyers, "POOLED_PAIRS", 1)
    monkeypatch.setattr(method, "LINEARISED_CELLS", 0)
    monkeypatch.setattr(working_set, "LEAST_PAIRS", 0)
    monkeypatch.setattr(working_set, "LEAST_SAVING", 1.2)
    monkeypatch.setattr(working_set, "NEAREST", 2)
    monkeypatch.setattr(descent, "tatonnement", lambda market: iter(()))
    monkeypatch.setattr(descent, "continuation", lambda market: iter(()))


SCHOOLS = school_market(14, 9, listed=2)


@pytest.mark.parametrize(
    "market",
    [
        SCHOOLS,
        SCHOOLS.with_capacity("even"),
        replace(SCHOOLS, limits=[{"items": ["I1", "I2", "I3"], "max": 5}]),
        replace(SCHOOLS, limits=[{"items": ["I4"], "agents": ["A1", "A2", "A3"], "min": 1}]),
        Market([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]),
    ],
    ids=["spare seats", "no spare seats", "a shared limit", "a quota", "nobody needs the pool"],
)
def test_short_lists_use_a_pool(market, as_if_large):
    assert lay_out(reduce(market)).pools
    assert_meets_the_definition(solve(market, method="path"))


@pytest.fixture
def layouts(monkeypatch):
    """Whether each layout that the search makes is relaxed."""
    made = []

    def recorded(reduced, long=False, relax=False):
        made.append(relax)
        return lay_out(reduced, long, relax)

    monkeypatch.setattr(method, "lay_out", recorded)
    return made


def bids(wanted, papers, barred=()):
    """Each reviewer bids on her `wanted` papers, and takes two."""
    values = [[int(j in hers) * (1 + j % 2) for j in range(papers)] for hers in wanted]
    for i, j in barred:
        values[i][j] = "barred"
    seats = [Fraction(2 * len(wanted), papers)] * papers
    return Market(values, demands=[2] * len(wanted), capacities=seats, once=True)


def test_a_relaxed_pool_serves_reviewers_when_many_papers_are_unwanted(as_if_large, layouts):
    wanted = [{i % 4, (i + 1) % 4, 4 + i % 3} for i in range(16)]
    market = bids(wanted, 16, barred=[(i, 8 + i % 8) for i in range(16)])
    assert_meets_the_definition(solve(market, method="path"))
    assert layouts == [True]
    reduced = reduce(market)
    assert len(lay_out(reduced, relax=True).columns) < 16 * 10
    # The guess itself clears the market, although conflicts forbid some pieces of the pool.
    sold = np.zeros(len(reduced.capacities))
    for mass, row in zip(
        reduced.masses, next(method.attempts(reduced, 0)).approximation.shares, strict=True
    ):
        sold[list(row)] += float(mass) * np.array(list(row.values()))
    assert sold == pytest.approx(list(map(float, reduced.capacities)), abs=1e-2)


def test_the_true_rules_take_over_when_one_paper_alone_is_unwanted(as_if_large, layouts):
    market = bids([{(i + k) % 7 for k in range(3)} for i in range(7)] + [{0, 1}], 8)
    assert_meets_the_definition(solve(market, method="path"))
    assert layouts == [True, False]


def test_a_conference_is_laid_out_by_its_bids(monkeypatch):
    monkeypatch.setattr(reduction, "SPARSE_CELLS", 0)
    layout = lay_out(reduce(reviewers_market(210, 140, bids=6)), relax=True)
    assert len(layout.columns) < 210 * 20


def test_a_city_is_laid_out_by_its_lists():
    market = school_market(1000, 200, listed=5)
    assert sum(market.capacities) == 1050
    assert len(lay_out(reduce(market)).columns) < 1000 * 7


def test_a_working_set_takes_back_a_pair_that_a_step_would_reach(as_if_large):
    market = random_market("borda", 14, 14)
    whole = Smoothed.of(lay_out(reduce(market)))
    points = linearised.linearised_tatonnement(whole)
    listed = next(at for at in points if at.market.barrier.size < whole.barrier.size)
    assert listed.point.tau > 1e-3
    assert_meets_the_definition(solve(market, method="path"))

    pairs = working_set.WorkingSet(whole)
    point = pairs.renewed(next(at.point for at in TATONNEMENT(whole) if at.point.tau < 0.01))
    ahead = replace(point, lam=point.lam / 10)
    assert pairs.misses(ahead) and not pairs.misses(point)
    wider = pairs.widened(point, ahead)
    assert not pairs.misses(ahead) and len(wider.slacks) > len(point.slacks)
    layout = pairs.market.layout
    gaps = layout.from_columns(wider.prices) + layout.from_types(wider.lam) * layout.regrets
    assert wider.slacks == pytest.approx(gaps - layout.rows.spread(wider.t))


def test_every_newton_step_looks_at_the_clock(monkeypatch):
    steps = []
    jacobian = descent.Jacobian

    def late(*arguments, **keywords):
        steps.append(1)
        if len(steps) == 10:
            monkeypatch.setattr(deadline.time, "monotonic", lambda: float("inf"))
        return jacobian(*arguments, **keywords)

    monkeypatch.setattr(descent, "Jacobian", late)
    with pytest.raises(Undecided, match="time limit"):
        solve(random_market("uniform", 8, 8), method="path", time_limit=1000)
    assert len(steps) == 10


def test_a_huge_capacity_does_not_upset_the_search():
    market = Market([[3, 1, "barred"], [3, 2, 0]], capacities=[1, Fraction(10**30), 10**12])
    assert_meets_the_definition(solve(market, method="path"))
