from fractions import Fraction
from random import Random

import pytest

from exactmarket import Market, Rejected, Undecided, catalog, solve, to_json
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.certificate import rules
from exactmarket.solvers.path import descent
from tests import entitlement_oracle
from tests.oracles import is_equilibrium, largest_violation, to_places


def assert_meets_the_definition(found):
    assert (
        min(p for p, seats in zip(found.prices, found.market.capacities, strict=True) if seats) == 0
    )
    if found.form == "isolated-root":  # the oracle divides, which these numbers cannot
        prices = [to_places(p, 60) for p in found.prices]
        allocation = [[to_places(x, 60) for x in row] for row in found.allocation]
        assert largest_violation(found.market, prices, allocation) < Fraction(1, 10**50)
    else:
        assert is_equilibrium(found.market, found.prices, found.allocation)


@pytest.mark.parametrize("seed", range(100))
def test_the_whole_model(seed):
    assert_meets_the_definition(solve(awkward_market(seed, 9, 7), method="path"))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("shape", [(4, 4), (10, 10), (3, 25), (40, 4)])
def test_the_families(family, shape):
    assert_meets_the_definition(solve(random_market(family, *shape), method="path"))


@pytest.mark.parametrize("entry", catalog.entries(), ids=lambda entry: entry.name)
def test_the_catalog(entry):
    assert entry.description and entry.source
    found = solve(entry.name, method="path")
    if entry.market.has_entitlements:
        assert entitlement_oracle.largest_violation(found) < 1e-7
    else:
        assert_meets_the_definition(found)


@pytest.mark.parametrize(
    "market",
    [
        Market([[5]]),
        Market([[0, 0], [0, 0]]),
        Market([[9, 1], [9, 2]], capacities=[0, 2]),
        Market([[-1, -2], [-3, 4]]).with_outside_option(),
        Market([[3, 2, 0], [3, 0, 2]], counts=[10**6, 1]).with_capacity("even"),
        Market([["1e300", "2e299", 0], ["3e-300", "2e-300", 0], [1, 1, 0]]),
        Market([[3, 2, 0], [3, 1, 0], [3, 0, 2]], budgets=["1e40", "2e40", "5e40"]),
        Market([[3, 2, 0], [3, 1, 0], [3, 0, 2]], budgets=[1, 100, 10000]),
    ],
)
def test_extreme_markets(market):
    assert_meets_the_definition(solve(market, method="path"))


@pytest.mark.parametrize(("size", "seed"), [(5, 5), (8, 3), (8, 9)])
def test_ties_that_rounding_has_broken(size, seed):
    rng = Random(seed)
    rows = [[rng.randint(0, 4) + (j == 0) for j in range(size)] for _ in range(size)]
    assert_meets_the_definition(solve([[v / sum(row) for v in row] for row in rows], method="path"))


def test_known_prices():
    assert solve("identical").prices == (Fraction(9, 5), Fraction(6, 5), 0)
    radicals = ["0", "(23 - √17)/32", "(9 + √17)/8", "(69 - 3√17)/32"]
    assert [str(price) for price in solve("sqrt17").prices] == radicals


def test_a_uniform_market_of_thirty_is_an_isolated_root():
    found = solve(random_market("uniform", 30, 30), method="path")
    assert found.form == "isolated-root"
    assert_meets_the_definition(found)


def test_three_independent_quadratics_give_a_field_of_degree_eight():
    blocks = [
        [[2, 4, 0, top], [0, 2, 0, 8], [2, 0, 5, 0], [0, 4, 5, 0]] for top in (8, "17/2", "33/4")
    ]
    rows = [[-100] * 4 * k + row + [-100] * 4 * (2 - k) for k in range(3) for row in blocks[k]]
    found = solve(rows, method="path")
    assert found.domain.degree == 8
    assert_meets_the_definition(found)


def test_the_same_seed_gives_the_same_certificate():
    market = random_market("likert", 12, 12)
    for seed in (0, 5):
        assert to_json(solve(market, seed=seed)) == to_json(solve(market, seed=seed))


def test_nothing_is_returned_that_the_checker_rejects(monkeypatch):
    def refuse(claim):
        raise Rejected("price", "for the sake of the test")

    monkeypatch.setattr(rules, "RULES", [refuse])
    with pytest.raises(Undecided):
        solve("identical", method="path")


def test_continuation_alone_certifies(monkeypatch):
    monkeypatch.setattr(descent, "tatonnement", lambda market: iter(()))
    assert_meets_the_definition(solve(random_market("uniform", 8, 8), method="path"))


def test_a_certificate_stays_short_where_many_shares_depend_on_many_quotients():
    found = solve(random_market("common", 40, 40, seed=1), method="path")
    assert found.form == "isolated-root"
    terms = [len(x.poly.terms) for row in found.allocation for x in row if hasattr(x, "poly")]
    assert sum(terms) <= 4 * len(terms)
