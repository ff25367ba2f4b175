from fractions import Fraction
from math import ceil
from random import Random

import pytest

from exactmarket.algebra.rationals import fraction, parse, rounded, simplest, spell


@pytest.mark.parametrize("text", ["0", "-7", "+3/9", "0.125", "-.5", "5.", "1e-3", "-2.5E+2"])
def test_parse_agrees_with_the_standard_library(text):
    assert parse(text) == Fraction(text)


@pytest.mark.parametrize(
    "text", ["", ".", "1/0", "1/-2", "nan", "0x10", "1_0", "1e", "1e999999999"]
)
def test_parse_refuses(text):
    with pytest.raises(ValueError):
        parse(text)


def test_numbers_longer_than_pythons_digit_limit_round_trip():
    long = Fraction(10**6000 + 1, 3)
    assert parse(spell(long)) == long
    assert type(fraction(simplest(long, long)).numerator) is int


def test_rounded_is_within_half_a_unit():
    rng = Random(0)
    for _ in range(500):
        q, digits = Fraction(rng.randint(-999, 999), rng.randint(1, 400)), rng.randint(0, 4)
        assert abs(Fraction(rounded(q, digits)) - q) <= Fraction(1, 2 * 10**digits)


def test_simplest_has_the_least_denominator():
    rng = Random(0)
    for _ in range(500):
        low, high = sorted(Fraction(rng.randint(-60, 60), rng.randint(1, 60)) for _ in range(2))
        found = simplest(low, high)
        assert low <= found <= high
        assert found.denominator == next(d for d in range(1, 61) if ceil(low * d) <= high * d)
