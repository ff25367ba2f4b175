"""The paper's objects, and sign cells."""

from fractions import Fraction
from itertools import combinations

import pytest

from exactmarket import Certificate, Market, Undecided, paper, solve, verify
from exactmarket.algebra.cells import Cell, Poly, find_point, sign_cells, variables

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
SIGNS = {"<": {-1}, "<=": {-1, 0}, "==": {0}, "!=": {-1, 1}, ">=": {0, 1}, ">": {1}}


def sign(number):
    return (number > 0) - (number < 0)


def test_bundling():
    shares, prices = [THIRD, HALF, Fraction(1, 6)], [0, 1, 3]
    amounts = paper.bundling(shares, prices)
    assert {(bundle.items, bundle.ratio) for bundle in amounts} == {((0, 2), 2 * THIRD), ((1,), 1)}
    for bundle, amount in amounts.items():
        assert isinstance(bundle, paper.Bundle) and bundle.mix(numbers=prices) == 1
        assert all(amount * part == shares[j] for j, part in bundle.shares.items())
    assert paper.bundling(shares=shares, prices=[0, 2, 6], budget=2) == amounts


def test_optimum_and_candidate_bundles():
    values, prices = [4, 2, 0], [2, 1, 0]
    assert paper.optimum_items(values, prices) == (0, 1, 2)
    assert paper.optimum_items(values=values, prices=prices, budget=2) == (0,)
    best = paper.optimum_bundles(values, prices)
    assert {frozenset(bundle.items) for bundle in best} == {frozenset({1}), frozenset({0, 2})}
    (favourite,) = paper.optimum_bundles(values=values, prices=prices, budget=2)
    assert favourite.shares == {0: 1}
    assert set(paper.candidate_bundles(values=values, utility=2)) == set(best)
    assert paper.pattern(market=Market([values, [3, 2, 0]]), prices=prices) == ((0, 1, 2), (1,))


def test_prices_follow_from_special_items():
    assert paper.proposed_prices([4, 2, 0], 2, 0, 2) == (2, 1, 0)
    doubled = paper.proposed_prices(values=[4, 2, 0], utility=2, special=0, price=4, budget=2)
    assert doubled == (4, 2, 0)
    found = solve("sqrt17")
    specials = [(j, found.prices[j]) for j in (3, 3, 2, 2)]
    assert paper.propagate_prices(found.market.values, found.utilities, specials) == found.prices
    alone = paper.propagate_prices(
        values=[[4, 2, 0]], utilities=[2], specials=[(0, 4)], budgets=[2]
    )
    assert alone == doubled


def test_the_equilibrium_conditions():
    market, halves = Market([[1, 0], [1, 0]]), [[HALF, HALF], [HALF, HALF]]
    met = paper.equilibrium_conditions(market=market, prices=[2, 0], allocation=halves)
    assert isinstance(met, paper.Conditions)
    assert met.items_sold and met.units_received and met.budgets_spent and met.only_optimum_items
    unmet = paper.equilibrium_conditions(market, [1, 0], [[0, HALF], [0, HALF]])
    assert not unmet.items_sold and not unmet.units_received
    assert not unmet.budgets_spent and not unmet.only_optimum_items


def test_structured_and_nearly_integral_allocations():
    found = solve(Market([list(range(8))] * 2, demands=[4, 4]))
    structured = verify(paper.structured_allocation(certificate=found))
    assert (structured.prices, structured.utilities) == (found.prices, found.utilities)
    for first, second in combinations(structured.allocation, 2):
        assert sum(1 for x, y in zip(first, second, strict=True) if x and y) <= 5
    rounded = paper.nearly_integral(certificate=found)
    assert isinstance(rounded, paper.NearlyIntegral)
    assert isinstance(rounded.certificate, Certificate) and len(rounded.set_aside) <= 5
    assert sorted([*rounded.items[0], *rounded.items[1], *rounded.set_aside]) == list(range(8))
    for i, whole in enumerate(rounded.items):
        assert len(whole) + rounded.units_lost[i] == 4
        assert sum(whole) + rounded.utility_lost[i] == found.utilities[i]  # item j is worth j


def test_polynomials():
    x, y = variables(count=2)
    assert isinstance(x, Poly) and ((x + y) ** 2 / 2 - x * y)((1, 2)) == Fraction(5, 2)
    with pytest.raises((TypeError, ValueError)):
        x * 0.5


def test_sign_cells():
    x, y = variables(2)
    polys = [x**2 + y**2 - 2, x * y - 1]
    cells = list(sign_cells(polys=polys, time_limit=600))
    assert [cell.signs for cell in cells] == [(-1, -1), (0, -1), (0, 0), (1, -1), (1, 0), (1, 1)]
    for cell in cells:
        assert isinstance(cell, Cell)
        assert tuple(sign(poly(cell.witness)) for poly in polys) == cell.signs
    assert find_point([(polys[0], "<"), (polys[1], ">=")]) is None
    with pytest.raises(Undecided):
        list(sign_cells(polys, time_limit=1e-9))


@pytest.mark.parametrize("relation", SIGNS)
def test_find_point(relation):
    (x,) = variables(1)
    point = find_point(conditions=[(x**2 - 2, relation)], time_limit=600)
    assert sign(point[0] ** 2 - 2) in SIGNS[relation]
