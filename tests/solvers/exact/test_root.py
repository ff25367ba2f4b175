"""The exact forms of an approximate root."""

from fractions import Fraction

import numpy as np
import pytest

from exactmarket.algebra import recognise
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.system import System
from exactmarket.solvers.exact.refinement import nearest_root
from exactmarket.solvers.exact.root import exact_roots


def roots(offset):
    """Of x² = 2 and x³ = 2·x + offset."""
    x = Poly.variable(0)
    system = System(1, (), (x * x - 2, x * x * x - x * 2 - offset))
    return list(exact_roots(system, nearest_root(system, np.array([1.4]))))


def test_an_equation_that_the_others_imply_does_no_harm():
    ((root,),) = roots(0)
    assert root * root == 2


def test_no_field_is_sought_for_a_root_that_only_doubles_accept(monkeypatch):
    monkeypatch.setattr(recognise, "algebraic", lambda *_: pytest.fail("a field was sought"))
    assert roots(Fraction(1, 10**20)) == []
