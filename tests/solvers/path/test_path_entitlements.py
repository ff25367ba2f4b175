"""Markets with priorities or endowments are solved, and meet their definition and guarantees."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from random import Random

import numpy as np
import pytest

from exactmarket import Market, Undecided, catalog, solve, to_json, verify
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.catalog.families import random_market, school_market
from exactmarket.market.reduction import reduce
from exactmarket.market.rows import SparseRow
from exactmarket.solvers.exact import thresholds
from exactmarket.solvers.path import descent, method
from exactmarket.solvers.path.layout import lay_out
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.smoothing import Smoothed, at_tau
from tests import entitlement_oracle as oracle
from tests import limit_oracle
from tests.oracles import is_equilibrium

FAMILIES = (priority_market, endowed_market)


def assert_sound(found):
    assert oracle.largest_violation(found) < 1e-6
    if found.market.priorities is None:
        assert oracle.largest_loss(found) <= found.market.slack + 1e-9
        assert limit_oracle.possible_gain(found) < 1e-5
    else:
        assert oracle.justified_envy(found.market, found.allocation) == []


def test_the_example_with_priorities():
    found = solve("priorities")
    assert (found.cutoffs, found.prices) == ((0, 1, 0), (3, 3, 0))


@pytest.mark.parametrize("slack", ["1", "1/2", "1/100", "1/100000"])
def test_the_exchange_market(slack):
    slack = Fraction(slack)
    found = solve(replace(catalog.load("exchange"), slack=slack))
    assert found.prices == (6 * slack / (1 + 2 * slack), 0)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("family", FAMILIES)
def test_seeded_markets(family, seed):
    found = solve(family(seed, 10, 6))
    assert verify(to_json(found), found.market).cutoffs == found.cutoffs
    assert_sound(found)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_full_system(family, seed, monkeypatch):
    for name in ("FEW_TYPES", "TYPES_WITH_FEW_PRICES", "MERGED_TYPES"):
        monkeypatch.setattr(thresholds, name, 0)
    assert_sound(solve(family(seed, 10, 6), method="path"))


def test_the_oracle_sees_what_is_wrong():
    found = solve("priorities")
    for forged in (replace(found, cutoffs=(1, 1, 0)), replace(found, prices=(2, 3, 0))):
        assert oracle.largest_violation(forged) > 0.01
    plain = solve(replace(found.market, priorities=None))
    assert oracle.justified_envy(found.market, plain.allocation)
    owned = solve("exchange")
    assert oracle.largest_violation(replace(owned, market=replace(owned.market, slack=1))) > 0.01


@pytest.mark.parametrize("seed", range(3))
def test_one_class_or_a_slack_of_one_gives_an_ordinary_equilibrium(seed):
    plain = random_market("likert", 5, 3, seed)
    equal_shares = [[Fraction(1, 3)] * 3] * 5
    for fields in ({"priorities": [[2] * 3] * 5}, {"endowments": equal_shares, "slack": 1}):
        found = solve(replace(plain, **fields))
        assert min(found.prices) == 0
        assert is_equilibrium(plain, found.prices, found.allocation)


@pytest.mark.parametrize("seed", range(5))
def test_strict_priorities_give_the_stable_matching_that_agents_like_best(seed):
    rng, n = Random(seed), 4
    values, columns = ([rng.sample(range(n), n) for _ in range(n)] for _ in range(2))
    market = Market(values, priorities=list(zip(*columns, strict=True)))
    matchings = [np.eye(n)[list(order)] for order in permutations(range(n))]
    stable = [x for x in matchings if not oracle.justified_envy(market, x)]
    assert list(solve(market).utilities) == list(np.max([(x * values).sum(1) for x in stable], 0))
    assert_sound(solve(market, method="path"))


def test_an_indifferent_agent_mostly_makes_way():
    """Deferred acceptance would put A1 in I1, and leave A2 nothing."""
    market = Market([[1, 1, 0], [1, 0, 0], [0, 0, 1]], priorities=[[0] * 3, [1] * 3, [1] * 3])
    assert_sound(found := solve(market))
    assert found.utilities[0] == 1 and found.utilities[1] > Fraction(1, 2)


def test_strict_priorities_are_solved_where_the_search_gives_up(monkeypatch):
    monkeypatch.setattr(method, "attempts", lambda *_: iter(()))
    assert_sound(solve(Market([[1, 1, 0]] * 3, priorities=[[0, 2, 1], [1, 0, 2], [2, 1, 0]])))


def test_fine_priorities_that_are_not_solved_get_advice(monkeypatch):
    monkeypatch.setattr(method, "attempts", lambda *_: iter(()))
    market = Market([[1, 0]] * 80, capacities=[3, 77], priorities=[[i // 2, 0] for i in range(80)])
    with pytest.raises(Undecided, match=r"'I1' has 40 priority classes.*quartiles"):
        solve(market)


def test_a_guaranteed_seat_is_a_fallback():
    """Everyone comes first at her own seat, and there is none to spare."""
    values = [[1, 2, "barred"], [3, 1, 2], ["barred", 2, 1]]
    market = Market(values, priorities=[[int(i != j) for j in range(3)] for i in range(3)])
    for found in (solve(market), solve(market, method="path")):
        assert_sound(found)
        assert min(found.utilities) >= 1


@pytest.mark.parametrize("fields", [{"priorities": [[0], [1]]}, {"endowments": [[1], [0]]}])
def test_agents_who_may_have_nothing(fields):
    market = Market([["barred"]] * 2, **fields, slack="1/2" if "endowments" in fields else None)
    assert_sound(solve(market, outside_option=True, method="path"))


def test_a_shared_maximum_is_part_of_what_an_endowment_is_worth():
    """The two owners hold the limit's two places, and sell a little of them to the third."""
    market = Market(
        [[1, 1]] * 3,
        capacities=[2, 2],
        limits=[{"items": ["I1", "I2"], "max": 2}],
        endowments=[[1, 0], [0, 1], [0, 0]],
        slack="1/2",
    )
    assert_sound(found := solve(market, outside_option=True))
    assert found.utilities == (Fraction(5, 6), Fraction(5, 6), Fraction(1, 3))


@pytest.mark.parametrize("barring", [False, True])
def test_schools_with_short_lists(barring):
    market = school_market(200, 15, listed=4, priorities=True)
    if barring:
        lists = [SparseRow(15, row.listed, "barred") for row in market.rows]
        market = replace(market, values=lists).with_outside_option()
    found = solve(market)
    assert len(set(found.cutoffs)) > 1 and any(found.prices)
    assert oracle.justified_envy(market, found.allocation) == []


def test_values_that_doubles_cannot_tell_apart():
    hair = Fraction(1, 10**20)
    values = [[3, 2, 0], [3, 2 + hair, 0], [3, 2 - hair, 0], [3, 2, 0]]
    classes = [[0, 1, 0]] * 3 + [[1, 0, 0]]
    assert_sound(solve(Market(values, capacities=[1, 2, 1], priorities=classes)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("family", FAMILIES)
def test_the_tangent_is_the_slope_of_the_path(family, seed):
    with np.errstate(all="ignore"):
        path = descent.tatonnement(Smoothed.of(lay_out(reduce(family(seed, 6, 4)))))
        at = next(at for at in path if at.point.tau < 0.05)

    def solved(tau):
        market, point = at_tau(at.market, at.point, tau)
        for _ in range(12):
            point, _ = point.advanced(Jacobian(market, point, tau).step())
        return market, point

    tau, step = at.point.tau, 1e-5
    (market, here), (_, there) = solved(tau), solved(tau * (1 + step))
    rates = Jacobian(market, here, tau).tangent().slacks / here.slacks
    assert np.allclose(rates, (there.slacks / here.slacks - 1) / step, atol=1e-3)
