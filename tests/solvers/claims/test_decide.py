"""Verdicts on claims, against the definition in Z3, the complete list, and the path method."""

from fractions import Fraction
from random import Random

import pytest
import z3

from exactmarket import Market, equilibrium_range, prove, read_market, solve
from exactmarket.catalog.families import awkward_market, planted_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.claims.scope import ALL_PRICES, LEAST_PRICE_ZERO
from exactmarket.solvers.claims.decide import decide, equilibria_of
from exactmarket.solvers.claims.optimum import bound_claim
from exactmarket.solvers.claims.suprema import Unbounded, rising_suprema
from tests import limit_oracle
from tests.oracles import is_equilibrium
from tests.smt import equilibrium_outside, real, satisfiable


def by_search_alone(market, claim, scope=LEAST_PRICE_ZERO):
    return decide(equilibria_of(read_market(market), scope), claim, known=[])


def greatest(market, unknown, way=1, scope=LEAST_PRICE_ZERO):
    equilibria = equilibria_of(read_market(market), scope)
    *_, last = rising_suprema(equilibria, equilibria.polynomial(unknown) * way)
    return last.value * way


@pytest.mark.parametrize(
    ("market", "claim", "verdict"),
    [
        ("irrational", "11*price(I1)^2 - 32*price(I1) + 16 == 0", "proved"),
        ("irrational", "11*price(I1)^2 - 32*price(I1) + 16 != 0", "false"),
        ("braverman", "price(I1) > 11/10", "false"),
        ("several", "utility(A1) + utility(A2) < 5/3", "false"),
        ("several", "price(I1)*price(I2) <= 2", "proved"),
        ("several", "1/price(I1) > 0", "false"),
        ("several", "not 1/price(I1) < 1", "proved"),
        ("satiated", "price(I1) == 2 and share(A3, I2) == 1", "proved"),
        ("cheapest-bundle", "share(A2, I1) == 1", "proved"),
        ([[0]], "false", "false"),
    ],
)
def test_known_claims(market, claim, verdict):
    assert by_search_alone(market, claim).verdict == verdict


def test_items_without_seats_and_spare_seats():
    market = Market([[1, 5, 0], [1, 5, 0]], capacities=[1, 0, 3])
    claim = "share(A1, I2) == 0 and price(I3) == 0 and price(I1) == 2"
    assert by_search_alone(market, claim, ALL_PRICES)


def test_z3_agrees_from_the_definition():
    verdicts = []
    for seed in range(16):
        rng, market = Random(seed), awkward_market(seed, 2, 3)
        j, k, at = rng.choice(market.available), rng.choice(market.available), solve(market)
        if at.domain is not None:
            continue
        bound = at.prices[j] + at.allocation[0][k]
        found = by_search_alone(market, f"price(I{j + 1}) + share(A1, I{k + 1}) <= {bound}")
        beyond = z3.Real(f"p{j}") + real(market.demands[0]) * z3.Real(f"x0_{k}") > real(bound)
        assert satisfiable([*equilibrium_outside(market, []), beyond], 60) == (not found)
        if not found:
            broken = found.counterexample
            assert is_equilibrium(market, broken.prices, broken.allocation)
        verdicts.append(found.verdict)
    assert set(verdicts) == {"proved", "false"}


@pytest.mark.parametrize("seed", range(4))
def test_the_ends_of_a_range_are_found_and_proved(seed):
    market = planted_market(seed, 3, 3)
    listed = equilibrium_range(market, "share:A1:I1")
    assert greatest(market, "s_0_0", -1) == listed.min.value
    assert greatest(market, "s_0_0") == listed.max.value
    assert prove(market, bound_claim("share(A1, I1)", "<=", listed.max.value))


def test_an_irrational_end():
    end = greatest("irrational", "p_0")
    assert end.minimal_polynomial == (16, -32, 11)
    assert prove("irrational", bound_claim("price(I1)", ">=", end))
    assert not prove("irrational", bound_claim("price(I1)", "<=", end - Fraction(1, 10**30)))


def test_a_price_may_have_no_bound_under_rules():
    apart = [[1, "barred"], ["barred", 1]]
    with pytest.raises(Unbounded):
        greatest(apart, "p_0")
    assert prove(apart, "price(I1) <= 1000").counterexample.price("I1") > 1000


def test_under_rules_the_search_misses_no_equilibrium_of_the_path_method():
    for seed in range(12):
        market = limited_market(seed, 3, 3)
        known = solve(market, seed=seed)
        if known.domain is None:
            same = (
                f"utility({a}) == {u}" for a, u in zip(market.agents, known.utilities, strict=True)
            )
            broken = by_search_alone(market, f"not ({' and '.join(same)})").counterexample
            assert broken.utilities == known.utilities
            assert limit_oracle.largest_violation(broken) < 1e-7
