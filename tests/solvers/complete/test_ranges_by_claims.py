"""Ranges of expressions, ranges under rules, and their proofs."""

import json
from fractions import Fraction

import pytest

from exactmarket import InputError, Market, equilibrium_range, prove, solve, verify
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market


@pytest.mark.parametrize("seed", range(5))
def test_an_expression_has_the_range_that_the_list_gives(seed):
    market = awkward_market(seed, 3, 3)
    listed = equilibrium_range(market, "utility:A1")
    turned = equilibrium_range(market, "1 - 2*utility(A1)")
    assert (turned.min.value, turned.max.value) == (
        1 - 2 * listed.max.value,
        1 - 2 * listed.min.value,
    )


@pytest.mark.parametrize("seed", range(4))
def test_under_rules_the_ends_are_proved_and_attained(seed):
    market = limited_market(seed, 3, 3)
    found = equilibrium_range(market, "welfare", proof=True)

    def welfare(certificate):
        return sum(n * u for n, u in zip(market.counts, certificate.utilities, strict=True))

    assert found.complete and verify(found.proof, market)
    assert all(welfare(verify(end.certificate)) == end.value for end in (found.min, found.max))
    assert found.min.value <= welfare(solve(market)) <= found.max.value


def test_a_range_with_a_bar_is_tight():
    market = Market([[0, 0, "barred"], [0, 1, 0], [0, 0, 0]])
    found = equilibrium_range(market, "price(I2) - price(I1)")
    assert (found.min.value, found.max.value) == (0, 1)
    assert not prove(market, f"price(I2) - price(I1) <= {1 - Fraction(1, 10**6)}")


def test_an_allowance_stays_the_least_cost_while_a_range_is_widened():
    values = [["barred", "barred", 1, 0], ["barred", 1, "barred", 0], [0, 0, 0, 1], [0, 0, 0, 1]]
    found = equilibrium_range(Market(values, capacities=[2, 1, 1, 1]), "price(I3) - price(I2)")
    assert (found.complete, found.min.value, found.max.value) == (True, -3, 3)
    assert equilibrium_range(limited_market(12, 3, 3), "utility:A1", proof=True).proof


def test_a_price_without_a_bound_is_not_called_complete():
    found = equilibrium_range([[1, "barred"], ["barred", 1]], "price:I1", proof=True)
    assert found.min.value == 0 and not found.complete and found.proof is None
    assert "no greatest value" in found.shortfall


@pytest.mark.parametrize("of", ["price(I1)*price(I2)", "1/welfare", "welfare > 1", "price(I9)"])
def test_only_a_linear_expression_has_a_range(of):
    with pytest.raises(InputError):
        equilibrium_range("several", of)


def test_the_command_writes_a_proof_with_irrational_ends(run):
    status, out, _ = run("range", "irrational", "--of", "price:I1", "--proof", "p.json", "--json")
    assert status == 0 and json.loads(out)["proved"]
    assert run("verify", "p.json", "--market", "irrational")[0] == 0


def test_a_share_of_a_row_comes_with_a_caveat():
    market = Market([[2, 2, 0]], counts=[3])
    assert "kept alike" in str(equilibrium_range(market, "share:A1:I1"))
    assert "kept alike" not in str(equilibrium_range(market, "welfare"))
