"""A neighbourhood's solution solves its part of the whole market's equations."""

from dataclasses import replace

import numpy as np
import pytest

from exactmarket import solve
from exactmarket.catalog.families import random_market, school_market
from exactmarket.market.reduction import reduce
from exactmarket.solvers.path import descent, linearised, method, neighbourhood
from exactmarket.solvers.path.layout import lay_out
from exactmarket.solvers.path.neighbourhood import Neighbourhood
from exactmarket.solvers.path.smoothing import Smoothed, budget_errors, charges, excess_demand
from tests.limit_oracle import largest_violation, possible_gain

MARKETS = {
    "school": school_market(150, 40, listed=3),
    "admissions": school_market(60, 12, listed=3, priorities=True),
    "once": replace(
        random_market("uniform", 24, 24), once=True, demands=[2] * 24, capacities=[2] * 24
    ),
}


@pytest.fixture(autouse=True)
def any_size(monkeypatch):
    monkeypatch.setattr(neighbourhood, "LARGEST_PART", 0.999)


@pytest.mark.parametrize("name", MARKETS)
def test_its_solution_clears_the_free_columns_and_moves_no_other_price(name):
    whole = Smoothed.of(lay_out(reduce(MARKETS[name])))
    at = next(at for at in descent.tatonnement(whole) if at.point.tau < 0.01)
    whole, layout = at.market, at.market.layout
    before = descent.polish(whole, descent.polish(whole, at.point))
    by_price = np.argsort(before.prices[: len(MARKETS[name].items)])
    dearest = by_price[~np.isin(by_price, layout.anchors)][-3:]
    capacities = layout.capacities.copy()
    capacities[dearest[:2]] += np.array([1, -1]) * 1e-3 * capacities[dearest].min()
    whole = replace(whole, layout=replace(layout, capacities=capacities))
    changes = np.isin(np.arange(len(capacities)), dearest).astype(float)

    near = Neighbourhood.of(whole, before, changes, tolerance=1)
    assert np.flatnonzero(near.free).tolist() == sorted(dearest)
    assert not near.rows.all()
    solved = descent.polish(near.market, descent.polish(near.market, near.start))
    after = near.in_whole_market(solved)

    assert ((after.prices != before.prices) == near.free).all()
    left = np.abs(excess_demand(whole, after)[dearest]).max()
    assert left < np.abs(excess_demand(whole, before)).max() / 10  # outsiders' small shares moved
    assert np.abs(budget_errors(whole, after)[near.rows[: layout.types]]).max() < 1e-8
    assert after.shares * after.slacks == pytest.approx(after.tau * whole.barrier, rel=1e-4)
    if layout.rows_are_parts:
        cost = charges(whole, after.prices) + layout.from_types(after.lam) * whole.regrets
        assert after.slacks - after.clipped == pytest.approx(cost - layout.rows.spread(after.t))


@pytest.mark.parametrize("name", ["school", "once"])
def test_a_descent_through_neighbourhoods_ends_at_an_equilibrium(name, monkeypatch):
    monkeypatch.setattr(method, "LINEARISED_CELLS", 0)
    monkeypatch.setattr(linearised, "FIRST_STEPS", 1)
    monkeypatch.setattr(linearised, "FEW_ENTRIES", 0)
    monkeypatch.setattr(descent, "tatonnement", lambda market: iter(()))
    monkeypatch.setattr(descent, "continuation", lambda market: iter(()))
    visits, left = [], Neighbourhood.in_whole_market
    monkeypatch.setattr(Neighbourhood, "in_whole_market", lambda *at: visits.append(1) or left(*at))
    found = solve(MARKETS[name], method="path")
    assert visits
    assert largest_violation(found) < 1e-6 and possible_gain(found) < 1e-5
