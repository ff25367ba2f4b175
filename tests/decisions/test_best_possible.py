"""The best possible figures, and the options that ensure them, against independent oracles."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, product
from random import Random

import numpy as np
import pytest

from exactmarket import InputError, Market, best_possible, catalog, compare, read_market, solve
from exactmarket.algebra import min_cost_flow
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market
from exactmarket.decisions import allocations
from exactmarket.decisions.best_possible import Optima
from exactmarket.decisions.tally import expected_tally
from tests.decisions.cases import broken_rules, each_person, rank_table
from tests.limit_oracle import Rules


def short_lists(seed):
    """Mostly unlisted items, with some bars and some values below the unlisted ones."""
    rng = Random(seed)
    n, m = rng.randint(3, 9), rng.randint(5, 11)
    cells = [0] * 12 + [1, 2, 3, 5, -1, "barred"]
    values = [[rng.choice(cells) for _ in range(m)] for _ in range(n)]
    limits = [
        {"items": ["I1", "I2"], "max": 1, "each": True},
        {"items": ["I2", "I3", "I4"], "max": 2},
        {"items": ["I5"], "max": 1, "agents": ["A1", "A2"]},
    ]
    market = Market(
        values,
        capacities=rng.choices([0, 1, 1, 2], k=m),
        demands=rng.choices([1, 1, 2], k=n),
        limits=rng.sample(limits, rng.randint(0, 3)),
    )
    return market.with_outside_option()


def markets(count):
    for seed in range(count):
        yield from (limited_market(seed), awkward_market(seed, 6, 6), short_lists(seed))


def by_linear_programs(market):
    rules, ranks = Rules(market), np.array(rank_table(market))
    people = rules.counts[:, None] * np.ones(rules.m)
    outside = people * [item == "outside option" for item in market.items]
    unplaced = rules.least_overall(outside)
    tops = range(ranks.max() + 1)
    worst = next(
        k for k in tops if rules.least_overall(people * (ranks > k), (outside, unplaced)) < 1e-6
    )
    return (
        float(market.total_demand) - unplaced,
        worst or None,
        -rules.least_overall(-people * rules.values),
    )


@pytest.mark.parametrize("with_arrays", [False, True])
def test_each_figure_is_that_of_a_linear_program(with_arrays, monkeypatch):
    if with_arrays:
        monkeypatch.setattr(min_cost_flow, "MOST_WITHOUT_ARRAYS", 0)
    for market in markets(20):
        best = best_possible(market)
        placed, worst, total = by_linear_programs(market)
        assert best.worst_rank == worst
        assert (float(best.placed), float(best.total_value)) == pytest.approx((placed, total))


def test_each_figure_is_that_of_every_assignment_in_turn():
    for seed in range(25):
        market = limited_market(seed, 3, 3)
        if sum(market.counts) > 3:
            continue
        rows, ranks = each_person(market, range(len(market.agents))), rank_table(market)
        items = range(len(market.items))
        bundles = [combinations_with_replacement(items, int(market.demands[i])) for i in rows]
        aims, totals = [], []
        for assignment in product(*bundles):
            if not broken_rules(market, assignment):
                pairs = [(i, j) for i, held in zip(rows, assignment, strict=True) for j in held]
                got = [ranks[i][j] for i, j in pairs if ranks[i][j]]
                aims.append((-len(got), max(got, default=None)))
                totals.append(sum(market.values[i][j] for i, j in pairs))
        best = best_possible(market)
        assert ((-best.placed, best.worst_rank), best.total_value) == (min(aims), max(totals))


def test_the_assignment_of_best_total_keeps_the_rules_and_has_that_total():
    for market in markets(20):
        if set(market.counts) == {1} and (optima := Optima(market)).is_whole:
            held = [
                [j for j, x in row.items() for _ in range(int(x))] for row in optima.best_holdings()
            ]
            assert not broken_rules(market, held)
            values = (market.values[i][j] for i, units in enumerate(held) for j in units)
            assert sum(values) == optima.best.total_value


def test_a_market_that_is_large_enough_for_arrays():
    market = catalog.random_market("school", 70, 14).with_capacity(Fraction(16, 3))
    best = best_possible(market)
    assert (best.placed, best.worst_rank, float(best.total_value)) == pytest.approx(
        by_linear_programs(market)
    )


def test_compare_says_what_the_best_total_gives_up():
    found = compare([[10, 9, 0], [10, 2, 0], [10, 8, 1]])
    assert found.best_total.allocation == ((0, 1, 0), (1, 0, 0), (0, 0, 1))
    assert sum(found.best_total.utilities) == found.best_possible.total_value == 20
    assert [grudge.agent for grudge in found.best_total.envy.grudges] == ["A3", "A1"]
    assert "1 agent worse off and 2 agents envying another" in " ".join(str(found).split())


def test_top_bars_just_the_worse_choices_and_least_is_the_least():
    for market in (m for m in markets(10) if "outside option" not in m.items):
        least, ranks = by_linear_programs(market)[1], rank_table(market)
        kept = [
            tuple("barred" if rank > least else v for v, rank in zip(*row, strict=True))
            for row in zip(market.values, ranks, strict=True)
        ]
        assert read_market(market, top="least") == replace(market, values=kept)
        assert read_market(market, top=least) == replace(market, values=kept)
        if least > 1:
            with pytest.raises(InputError, match=f"top={least} is the least"):
                read_market(market, top=least - 1)


def test_top_least_and_place_most_reach_both_figures():
    for seed in range(8):
        best = best_possible(market := short_lists(seed))
        tally = expected_tally(solve(market, top="least", place_most=True))
        assert tally.worst_rank == best.worst_rank
        assert float(tally.placed) == pytest.approx(float(best.placed))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"top": 0}, "whole number"),
        ({"top": "2.5"}, "whole number"),
        ({"top": True}, "whole number"),
        ({"place_most": True}, "outside_option"),
        ({"top": "least", "bar": 0}, "no assignment keeps every rule: agents A1, A2"),
    ],
)
def test_an_option_that_cannot_hold_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read_market([[1, 0], [1, 0]], **options)


def test_past_the_size_cap_a_summary_says_so_and_the_verb_refuses(monkeypatch):
    monkeypatch.setattr(allocations, "MOST_UNLISTED_PAIRS", 5)
    market = Market([[1, 0, 0, 0]] * 2, demands=[2, 2], once=True)
    assert "No best possible is shown" in str(solve(market))
    with pytest.raises(InputError, match="this market has 6"):
        best_possible(market)
    assert best_possible(replace(market, once=False)).total_value == 1
