"""One set of laws for every kind of number, with SymPy as the oracle."""

import pickle
from fractions import Fraction
from random import Random

import numpy as np
import pytest
import sympy

from exactmarket.algebra import recognise
from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import decimal, sign, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.roots import count_between
from exactmarket.algebra.system import System
from exactmarket.errors import Undecided

X, Y = Poly.variable(0), Poly.variable(1)
NEAR_ROOT_TWO = [(Fraction("1.41"), Fraction("1.42"))]
CUBIC = sympy.rootof(sympy.Symbol("x") ** 3 - 4 * sympy.Symbol("x") + 1, 1)
GENERATORS = {
    "rational": (Fraction(7, 5), sympy.Rational(7, 5)),
    "quadratic": (NumberField.checked([-17, 0, 1], -5, 0).generator, -sympy.sqrt(17)),
    "cubic": (NumberField.checked([1, -4, 0, 1], 0, 1).generator, CUBIC),
    "quotient in a box": (
        RootBox(System(1, ((X + 1, X),), (X * X - 2,)), NEAR_ROOT_TWO).number(Y),
        1 + 1 / sympy.sqrt(2),
    ),
}


def samples(name, count=12):
    ours, theirs = GENERATORS[name]
    rng = Random(name)
    for _ in range(count):
        c = [Fraction(rng.choice([-1, 1]) * rng.randint(1, 9), rng.randint(1, 9)) for _ in range(3)]
        yield c[0] + c[1] * ours - ours**2 * c[2], c[0] + c[1] * theirs - theirs**2 * c[2]


@pytest.mark.parametrize("name", GENERATORS)
def test_signs_floats_and_decimals(name):
    for ours, theirs in samples(name):
        value = Fraction(str(theirs.evalf(90)))
        assert sign(ours) == (value > 0) - (value < 0)
        assert float(ours) == pytest.approx(float(value), rel=1e-15)
        for digits in (0, 3, 70):
            assert Fraction(decimal(ours, digits)) == round(value, digits)


@pytest.mark.parametrize("name", GENERATORS)
def test_ring_and_order_laws(name):
    numbers = [ours for ours, _ in samples(name)]
    for a, b, c in zip(numbers, numbers[1:], numbers[2:], strict=False):
        assert a * (b + c) == a * b + c * a
        assert (a - b) + b == a == a / 3 * 3
        assert (a < b) == (float(a) < float(b)) != (a >= b)
        assert a + Fraction(1, 10**60) > a
    assert total(numbers) == sum(numbers)
    assert pickle.loads(pickle.dumps(numbers)) == numbers


@pytest.mark.parametrize("name", ["quadratic", "cubic"])
def test_field_numbers_divide_and_reach_sympy(name):
    for ours, theirs in samples(name, 4):
        assert ours * (1 / ours) == 1
        assert abs((ours.to_sympy() - theirs).evalf(40)) < 1e-30
        expected = sympy.minimal_polynomial(theirs, polys=True).all_coeffs()
        assert list(ours.minimal_polynomial) == expected[::-1]


@pytest.mark.parametrize("name", ["cubic", "quotient in a box"])
def test_numbers_of_other_libraries(name):
    x = GENERATORS[name][0]
    assert (x - np.uint8(2), np.uint8(2) > x, x / np.int64(2)) == (x - 2, True, x / 2)
    assert float("-inf") < x < float("inf") and x != float("nan")
    assert (round(x), f"{x:.3f}") == (round(float(x)), f"{float(x):.3f}")
    assert round(x, 30) == Fraction(x.decimal(30))
    assert x.decimal(np.int64(20)) == x.decimal(20)


def test_a_badly_scaled_box_is_proved():
    tiny = Fraction(1, 10**50)
    system = System(2, (), (X + Y - 2, X + Y * (1 + tiny) - 2 - tiny))
    assert RootBox(system, [(0, 2), (0, 2)]).number(Y) == 1


def test_a_number_is_the_same_in_two_fields():
    two = NumberField.checked([-2, 0, 1], 1, 2).generator
    fourth = NumberField.checked([-2, 0, 0, 0, 1], 1, 2).generator
    assert fourth**2 == two != -(fourth**2)
    assert fourth < two
    assert len({two, fourth**2}) == 1
    assert [str(x) for x in (two, -3 * two / 4, 1 - two)] == ["√2", "-3√2/4", "1 - √2"]


def test_a_hidden_zero_in_a_box_is_undecided_and_never_nonzero():
    root = RootBox(System(1, (), (X * X - 2,)), NEAR_ROOT_TWO).number(X)
    with pytest.raises(Undecided):
        sign(root**4 - 4)


def test_a_box_is_accepted_only_around_exactly_one_root():
    rng, accepted = Random(0), 0
    for _ in range(2000):
        roots = [Fraction(rng.randint(-8, 8), 2) for _ in range(3)]
        low = Fraction(rng.randint(-40, 40), 10)
        high = low + Fraction(rng.choice([1, 2, 3, 30]), 10)
        try:
            RootBox(
                System(1, (), ((X - roots[0]) * (X - roots[1]) * (X - roots[2]),)), [(low, high)]
            )
        except ValueError:
            continue
        accepted += 1
        assert sum(low <= root <= high for root in roots) == 1
    assert accepted > 10


def test_recognition_finds_a_field_of_degree_eight_and_no_field_for_pi():
    point = [sympy.sqrt(2), sympy.Rational(3, 7), 1 + sympy.sqrt(3), sympy.sqrt(5) / 9]
    digits = [Fraction(str(x.evalf(700))) for x in point]
    found = recognise.algebraic(digits, 2048, 8)
    assert (found[0] ** 2, found[1], (found[2] - 1) ** 2) == (2, Fraction(3, 7), 3)
    assert (9 * found[3]) ** 2 == 5
    assert recognise.algebraic([Fraction(str(sympy.pi.evalf(700)))], 2048, 8) is None


def test_roots_in_an_interval_are_counted_as_isolating_them_all_counts_them():
    counts = set()
    for seed in range(200):
        rng = Random(seed)
        poly = univariate([rng.randint(-9, 9) for _ in range(rng.randint(2, 6))] + [1])
        if [power for _, power in poly.factor()[1]] != [1]:
            continue
        low, high = (Fraction(rng.randint(-30, 30), 7) for _ in range(2))
        inside = sum(low < field.generator < high for field in NumberField.all(poly))
        assert count_between(poly, low, high) == inside, seed
        counts.add(inside)
    assert counts >= {0, 1, 2}


def test_a_quadratic_number_of_a_larger_field_is_written_with_a_radical():
    theta = NumberField.checked([1, 0, -10, 0, 1], 3, 4).generator  # √2 + √3
    assert str(theta * theta) == "5 + 2√6" and str((theta**3 - 9 * theta) / 2) == "√2"
    assert theta.radical() is None
