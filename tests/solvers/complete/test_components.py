"""How many connected components a list has."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

from exactmarket import enumerate_equilibria
from exactmarket.algebra.polynomial import Poly
from exactmarket.solvers.complete.components import components
from exactmarket.solvers.complete.patterns.region import Region

X, Y = Poly.variable(0), Poly.variable(1)


def segment(low, high, lower=">", upper=">"):
    return Region([(Y, "=="), (X - low, lower), (high - X, upper)])


def point(x, y=0):
    return SimpleNamespace(prices=[Fraction(x), Fraction(y)])


@pytest.mark.parametrize(
    ("points", "regions", "count"),
    [
        ([], [segment(0, 1), segment(1, 2)], 2),
        ([point(1)], [segment(0, 1), segment(1, 2)], 1),
        ([], [segment(0, 1), segment(1, 2, lower=">=")], 1),
        ([point(3), point(1, 1)], [segment(0, 1), segment(2, 3)], 3),
        ([], [segment(0, 1, upper=">="), segment(2, 3), segment(1, 2, upper=">=")], 1),
        ([], [Region([(X * Y - 1, "==")])], None),
    ],
)
def test_convex_sets_are_joined_where_one_meets_the_closure_of_another(points, regions, count):
    assert components(points, regions) == count


def test_a_list_says_how_many():
    assert enumerate_equilibria("several").overview.components == 2
    continuum = enumerate_equilibria([[0, 0], [0, 1]])
    assert len(continuum) == 2 and "form 1 connected component." in str(continuum)
