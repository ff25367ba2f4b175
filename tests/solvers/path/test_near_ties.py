"""Values with floating-point noise are solved as given."""

from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest

from benchmarks.awkward_values import twins
from exactmarket import Market, solve
from exactmarket.catalog.entitled import endowed_market
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.catalog.limited import limited_market
from exactmarket.market.reduction import reduce
from exactmarket.solvers.exact.floats import long_precision
from exactmarket.solvers.path import descent, linearised, near_ties
from exactmarket.solvers.path.layout import lay_out
from exactmarket.solvers.path.smoothing import Smoothed, overspending
from tests.solvers.path.test_path import assert_meets_the_definition


def with_noise(market, seed, digits=16):
    rng = Random(seed)

    def noisy(value):
        return value if value == "barred" else value + Fraction(rng.randint(-1, 1), 10**digits)

    return replace(market, values=[list(map(noisy, row)) for row in market.values])


@pytest.mark.parametrize("seed", range(10))
def test_a_noisy_market_is_solved_as_given(seed):
    market = with_noise(random_market("likert", 20, 5, seed), seed)
    found = solve(market, method="path")
    assert found.market == market
    assert_meets_the_definition(found)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("seeded", [awkward_market, limited_market, endowed_market])
def test_the_descent_ends_on_the_path_of_the_true_market(seeded, seed):
    descend = linearised.linearised_tatonnement if seed % 2 else descent.tatonnement
    reduced = reduce(with_noise(seeded(seed, 6, 5), seed))
    with np.errstate(all="ignore"), long_precision():
        market = Smoothed.of(lay_out(reduced, long=True))
        noises = near_ties.noise_in(market.layout)
        path = near_ties.through_near_ties(descend, lay_out(reduced), noises, market)
        at = next(at for at in path if at.point.tau < 1e-21)
        market, point = at.market, descent.polish(at.market, at.point)
        layout = market.layout
        sold = layout.column_sums(layout.entry_masses * point.shares)
        assert np.abs(sold - layout.capacities).max() < 1e-20
        assert np.abs(point.shares * point.slacks / market.barrier / point.tau - 1).max() < 1e-2
        assert np.abs(overspending(market, point, point.shares, point.tau)).max() < 1e-9
        # No slack has drifted from the prices: what is left of them is constant on each part.
        rest = point.slacks - layout.from_columns(point.prices)
        rest -= layout.from_types(point.lam) * market.regrets
        for level in layout.levels[:-1]:
            rest[level.pairs] -= level.groups.spread(rest[level.rooms])
        parts = layout.levels[-1]
        first = parts.groups.spread(rest[parts.pairs][parts.groups.starts])
        assert np.abs(rest[parts.pairs] - first).max() < 1e-40


@pytest.mark.parametrize("digits", [16, 30, 50])
@pytest.mark.parametrize("seed", range(4))
def test_a_scaled_back_start_has_the_slacks_of_the_true_market(seed, digits, monkeypatch):
    reduced = reduce(with_noise(random_market("likert", 6, 5, seed), seed, digits))
    starts = []
    monkeypatch.setattr(
        descent, "tatonnement_from", lambda _, at, *rest: starts.append(at) or iter(())
    )
    with np.errstate(all="ignore"), long_precision():
        market = Smoothed.of(lay_out(reduced, long=True))
        layout, descend = market.layout, linearised.linearised_tatonnement
        list(
            near_ties.through_near_ties(
                descend, lay_out(reduced), near_ties.noise_in(layout), market
            )
        )
        start = starts[0]
        costs = layout.from_columns(start.prices) + layout.from_types(start.lam) * market.regrets
        error = start.slacks - start.clipped - (costs - layout.rows.spread(start.t))
        assert np.abs(error / start.slacks).max() < 1e-6


def test_noise_is_not_magnified_across_a_true_gap():
    def noises(third_value):
        market = Market([[1, Fraction(1, 10**15), third_value, 0], [0, 1, 2, 3]])
        with long_precision():
            return near_ties.noise_in(lay_out(reduce(market), long=True)).astype(float)

    assert noises(Fraction(1, 2)).min() == pytest.approx(-1e-15, rel=1e-6, abs=0)
    assert not noises(Fraction(1, 10**7)).any()


@pytest.mark.parametrize(("gap", "is_near"), [(0, False), ("1e-12", True), ("1e-6", False)])
def test_a_near_tie_is_between_two_values_of_one_agent(gap, is_near):
    half, other = Fraction(1, 2), Fraction(1, 2) + Fraction(1, 10**12)
    market = Market([[1, half, half + Fraction(gap), 0], [0, other, 1, 1]])
    assert near_ties.has_near_tie(lay_out(reduce(market))) == is_near


@pytest.mark.parametrize("seed", [2116, 2152])
def test_a_price_that_only_a_product_of_two_noises_fixes(seed):
    market = next(twins("noise", 100, 20, seed))
    assert_meets_the_definition(solve(market, method="path", time_limit=120))
