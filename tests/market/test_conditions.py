"""The conditions, multiplied out into clauses, have the equilibria as their solutions."""

from fractions import Fraction

import pytest

from exactmarket import solve
from exactmarket.algebra.formulas import multiplied_out
from exactmarket.algebra.polynomial import Poly
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market
from exactmarket.market.conditions import Conditions
from tests.smt import expression, holds, real, satisfiable


def is_solution(found, prices):
    """Whether the other unknowns have values, given these prices and the certificate's shares."""
    conditions = Conditions(found.market, found.forcing)
    parts = list(conditions.parts())
    names = [*conditions.unknowns(), *(name for part in parts for name in part.unknowns)]
    variable = {name: k for k, name in enumerate(names)}
    given = {f"p_{j}": price for j, price in enumerate(prices)}
    given |= {f"q_{b.index}": found.limit_prices[b.index] for b in found.market.shared_limits}
    for shares, row in zip(conditions.shares, found.allocation, strict=True):
        given |= {name: row[j] for j, name in shares.items()}
    constraints = [
        expression(Poly.variable(variable[name])) == real(x) for name, x in given.items()
    ]
    for formula in (formula for part in parts for formula in part.formulas):
        constraints.append(holds(multiplied_out(formula, variable)))
    return satisfiable(constraints, seconds=60)


@pytest.mark.parametrize("family", [awkward_market, limited_market])
def test_an_equilibrium_meets_them_and_other_prices_do_not(family):
    rational = [found for seed in range(10) if (found := solve(family(seed, 3, 3))).domain is None]
    assert rational
    for found in rational:
        assert is_solution(found, found.prices)
        assert is_solution(found, [Fraction(-1, 9), *found.prices[1:]]) is False


def test_money_left_over_is_no_solution():
    found = solve([[1, 0], [1, 0]])
    assert is_solution(found, [2, 0])
    assert is_solution(found, [1, 0]) is False
    assert is_solution(found, [3, 0]) is False
