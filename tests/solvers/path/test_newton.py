"""Newton's step against a dense Jacobian, which is written from the equations alone."""

from dataclasses import replace

import numpy as np
import pytest

from exactmarket.catalog.families import random_market, school_market
from exactmarket.catalog.limited import limited_market
from exactmarket.market import reduction
from exactmarket.solvers.exact.floats import long_precision
from exactmarket.solvers.path import buyers, descent, price_system, ragged
from exactmarket.solvers.path.layout import lay_out
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.smoothing import Iterate, Smoothed

TAU = 0.3
MARKETS = {
    "square": random_market("uniform", 6, 4),
    "wide": random_market("uniform", 2, 30),
    "school": school_market(12, 9, listed=2),
    "wide, once": replace(
        random_market("uniform", 2, 30), once=True, demands=[5, 7], capacities=[1] * 30
    ),
    **{f"rules {seed}": limited_market(seed) for seed in range(12)},
}


class Equations:
    """The smoothed market as a function of one vector (x, p, λ, μ)."""

    def __init__(self, market):
        self.market, layout = market, market.layout
        entries, columns = len(layout.columns), len(layout.capacities)
        self.row = layout.rows.labels()
        self.in_column = np.eye(columns + 1)[layout.columns, :columns]
        groups, self.units, self.owner = [], [], []
        for level in layout.levels:
            members = np.split(np.arange(entries)[level.pairs], level.groups.starts[1:])
            for k, pairs in enumerate(members):
                rooms = [] if level.rooms is None else [level.rooms[k]]
                groups.append(np.isin(np.arange(entries), [*pairs, *rooms]))
            self.units += list(level.units)
            self.owner += list(level.rows)
        self.a = np.array(groups, dtype=float)
        self.cuts = np.cumsum([entries, columns, layout.types])

    def point(self, vector, tau=TAU):
        x, p, lam, mu = np.split(vector, self.cuts)
        layout = self.market.layout
        lam_of_row = np.append(lam, np.zeros(len(layout.rows) - layout.types))
        s = self.in_column @ p + lam_of_row[self.row] * layout.regrets + self.a.T @ mu
        return Iterate(p, lam, -np.bincount(self.owner, self.units * mu), s, 0, x, tau)

    def residuals(self, vector, tau=TAU):
        at, layout = self.point(vector, tau), self.market.layout
        r = np.bincount(self.row, layout.regrets * at.shares)[: layout.types]
        spent = at.t[: layout.types] - at.lam * r - at.t[layout.dummies]
        clearing = (layout.masses[self.row] * at.shares) @ self.in_column - layout.capacities
        clearing[layout.anchors] = at.prices[layout.anchors]
        budgets = spent + tau * (at.lam - self.market.budget_shift) - layout.budgets
        products = at.shares * at.slacks - tau * self.market.barrier
        return np.concatenate([products, self.a @ at.shares - self.units, clearing, budgets])

    def jacobian(self, vector):
        """The equations are quadratic, so central differences are exact."""
        steps = np.eye(len(vector))
        return (
            np.array([self.residuals(vector + e) - self.residuals(vector - e) for e in steps]).T / 2
        )

    def somewhere(self, rng):
        vector = rng.uniform(0.5, 1, self.cuts[-1] + len(self.units))
        vector[self.cuts[0] + self.market.layout.anchors] = 0
        return vector


def assert_same(found, expected):
    for name in ("prices", "lam", "t", "slacks", "shares"):
        got = np.array(getattr(found, name), dtype=float)
        assert got == pytest.approx(getattr(expected, name), rel=1e-6, abs=1e-8), name


@pytest.fixture
def as_if_large(monkeypatch):
    """Pools, sparse products and Woodbury's identity wherever they apply."""
    monkeypatch.setattr(reduction, "SPARSE_CELLS", 0)
    monkeypatch.setattr(buyers, "POOLED_PAIRS", 1)
    monkeypatch.setattr(ragged, "SPARSE_CELLS", 0)
    monkeypatch.setattr(ragged, "SPARSE_FILL", 1)
    monkeypatch.setattr(ragged, "DENSE_SPEED", 0)
    monkeypatch.setattr(ragged, "BLOCK", 20)
    monkeypatch.setattr(price_system, "MANY_COLUMNS", 0)


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("name", MARKETS)
def test_the_step_is_that_of_the_dense_jacobian(name, large, request):
    if large:
        request.getfixturevalue("as_if_large")
    rng = np.random.default_rng(0)
    market = Smoothed.of(lay_out(reduction.reduce(MARKETS[name])), rng)
    equations = Equations(market)
    vector = equations.somewhere(rng)
    step = np.linalg.solve(equations.jacobian(vector), -equations.residuals(vector))
    jacobian = Jacobian(market, equations.point(vector), TAU)
    assert_same(jacobian.step(), equations.point(step))
    assert bool(market.layout.pools) == (large and name == "school")
    assert jacobian.prices.by_lines or not (large and name.startswith("wide"))


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.parametrize("name", ["square", "wide", "school", "rules 1", "rules 3"])
def test_a_step_runs_forward_unless_the_dense_determinant_has_turned(name, large, request):
    if large:
        request.getfixturevalue("as_if_large")
    rng = np.random.default_rng(0)
    market = Smoothed.of(lay_out(reduction.reduce(MARKETS[name])), rng)
    equations, types = Equations(market), market.layout.types
    vector = equations.somewhere(rng)

    def dense_sign(damping):
        matrix = equations.jacobian(vector)
        matrix[-types:, equations.cuts[1] : equations.cuts[2]] += np.diag(damping)
        return np.linalg.slogdet(matrix)[0]

    forward, seen = dense_sign(np.full(types, 1e6)), set()
    for k in range(types + 1):  # k types are damped the wrong way, by much or by little
        for size in (0.03, 1e6):
            damping = np.where(np.arange(types) < k, -size, size)
            found = Jacobian(market, equations.point(vector), TAU, damping).runs_forward()
            assert found == (dense_sign(damping) == forward)
            seen.add(found)
    assert seen == {True, False}


def test_clipping_leaves_each_part_its_units():
    market = Smoothed.of(lay_out(reduction.reduce(MARKETS["square"])))
    point = Iterate.first(market, TAU)
    swings = np.random.default_rng(0).normal(size=len(point.shares)) * 5
    step = replace(point.times(0), shares=swings)
    after, length = point.advanced_with_clipping(step, market.layout, clipped_rows=0.9)
    assert (point.shares + length * swings).min() < 0 < after.shares.min()
    assert market.layout.rows.sums(after.shares) == pytest.approx(1)


def test_long_floats_take_the_same_step():
    reduced = reduction.reduce(MARKETS["rules 3"])
    with long_precision():
        short, long = (Smoothed.of(lay_out(reduced, long)) for long in (False, True))
        steps = [Jacobian(its, Iterate.first(its, TAU), TAU).step() for its in (long, short)]
    assert steps[0].shares.dtype == object
    assert_same(*steps)


@pytest.mark.parametrize("name", ["square", "rules 1", "rules 3"])
def test_the_tangent_points_to_the_next_solution(name):
    market = Smoothed.of(lay_out(reduction.reduce(MARKETS[name])))
    point = next(at.point for at in descent.tatonnement(market) if at.point.tau < 0.1)
    here = descent.polish(market, descent.polish(market, point))
    nudge = 1e-5
    there = descent.polish(market, replace(here, tau=here.tau * (1 + nudge)))
    tangent = Jacobian(market, here, here.tau).tangent()
    assert (there.slacks - here.slacks) / nudge == pytest.approx(tangent.slacks, abs=1e-2)
    assert (there.shares - here.shares) / nudge == pytest.approx(tangent.shares, abs=1e-3)


@pytest.mark.parametrize("name", ["square", "rules 1", "rules 3"])
def test_the_tangent_follows_noise_that_grows_with_tau(name):
    market = Smoothed.of(lay_out(reduction.reduce(MARKETS[name])))
    point = next(at.point for at in descent.tatonnement(market) if at.point.tau < 0.1)
    here = descent.polish(market, descent.polish(market, point))
    nudge, noise = 1e-5, market.regrets * np.sin(np.arange(len(market.regrets)))
    noisier = replace(market, layout=replace(market.layout, regrets=market.regrets + nudge * noise))
    missing = market.layout.from_types(here.lam) * nudge * noise
    there = descent.polish(noisier, replace(here, tau=here.tau * (1 + nudge), clipped=-missing))
    tangent = Jacobian(market, here, here.tau).tangent(noise)
    for part in ("slacks", "shares", "lam"):
        change = (getattr(there, part) - getattr(here, part)) / nudge
        assert change == pytest.approx(getattr(tangent, part), abs=1e-2)


def test_a_whole_step_undoes_clipping():
    market = Smoothed.of(lay_out(reduction.reduce(MARKETS["square"])))
    solution = descent.polish(market, next(descent.tatonnement(market)).point)
    extra = 1e-3 * np.arange(len(solution.slacks))
    clipped = replace(solution, slacks=solution.slacks + extra, clipped=extra)
    back = clipped.plus(Jacobian(market, clipped, clipped.tau).step(), 1)
    assert not back.clipped.any()
    assert_same(back, solution)
