"""A claim's text, and the system that says where it holds."""

import operator
import re
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from exactmarket import InputError, Market
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims.language import Quantity, read_claim, spelt
from exactmarket.certificate.claims.meaning import where

NAMES = ["I1", "two words", 'a "b" \\', "it's", "and", "12", "Zoë"]
MARKET = Market([[0] * 8], items=[*NAMES, "closed"], capacities=[1] * 7 + [0])
RELATIONS = {"<": "lt", "<=": "le", "==": "eq", "!=": "ne", ">=": "ge", ">": "gt"}


def value(text, x=0, y=0):
    """Its truth where price(I1) is x and welfare is y. Both systems must agree on it."""
    tree = read_claim(text, MARKET)
    holds, fails = (
        where(truth, tree, lambda q: Poly.variable(q.kind == "welfare")).holds([x, y])
        for truth in (True, False)
    )
    assert holds != fails
    return holds


def expression(rng, depth):
    """Random text, and the function that it stands for."""
    if not depth:
        return rng.choice(
            [
                ("price(I1)", lambda x, y: x),
                ("welfare", lambda x, y: y),
                ("1", lambda *_: Fraction(1)),
            ]
        )
    (a, f), (b, g) = expression(rng, depth - 1), expression(rng, rng.randrange(depth))
    sign, apply = rng.choice(
        [("+", operator.add), ("-", operator.sub), ("*", operator.mul), ("/", operator.truediv)]
    )
    power = rng.choice([0, 1, 1, 1, 2])
    return f"({a} {sign} {b})^{power}", lambda x, y: apply(f(x, y), g(x, y)) ** power


def test_a_comparison_means_what_arithmetic_says_and_is_false_on_division_by_zero():
    rng = Random(0)
    for _ in range(80):
        (a, f), (b, g), sign = expression(rng, 2), expression(rng, 1), rng.choice(list(RELATIONS))
        for x, y in product(map(Fraction, (-1, 0, 2)), repeat=2):
            try:
                expected = getattr(operator, RELATIONS[sign])(f(x, y), g(x, y))
            except ZeroDivisionError:
                expected = False
            assert value(f"{a} {sign} {b}", x, y) == expected


@pytest.mark.parametrize(
    "text",
    [
        "1 + 2*3 == 7 and 2 - 1 - 1 == 0 and 8/2/2 == 2 and -2^2 == -4 and 2*-3 == -6",
        "0.1 + .2 = 3e-1 and 2**3 ≥ 8 and 1 ≠ −1",
        "1 < 2 <= 2 and not 1 < 2 < 2",
        "true or true and false",
        "not true or true",
        "false implies true implies false",
        "not (true implies false) and (1 + 1)*2 > 3",
    ],
)
def test_precedence_and_spellings(text):
    assert value(text)


@pytest.mark.parametrize("name", NAMES)
def test_any_name_can_be_spelt(name):
    assert read_claim(f"price({spelt(name)}) > 0", MARKET).operands[0] == Quantity("price", (name,))


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("▶", "the text ends"),
        ("price(I1) >=▶", "the text ends"),
        ("▶price(I1) + 1", "a statement is due"),
        ("1 + ▶(1 < 2) > 0", "a number is due"),
        ("1 < 2 and ▶3", "a statement is due"),
        ("price(▶I9) > 0", "no item 'I9'"),
        ("price(▶two words) > 0", 'did you mean "two words"'),
        ("share(▶I1, A1) > 0", "no agent 'I1'"),
        ("share(A1▶) > 0", "expected ','"),
        ("price(▶closed) > 0", "capacity 0"),
        ("2 ▶price(I1) > 0", "expected an operator"),
        ("1 < 2 ▶&& 2 < 3", "expected an operator"),
        ("welfare^▶1.5 > 0", "whole power"),
        ("welfare^▶101 > 0", "whole power"),
        ("welfare/▶0 > 0", "divides by 0"),
        ("▶1e9999 > 0", "exponent"),
        ("(1 < 2▶", "expected ')'"),
        ("▶__import__('os')", "neither a number nor a quantity"),
    ],
)
def test_an_error_marks_its_place(marked, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        read_claim(marked.replace("▶", ""), MARKET)
    assert repr(marked) in str(caught.value)


@pytest.mark.parametrize(
    "text",
    [
        "(" * 5000 + "true" + ")" * 5000,
        "not " * 5000 + "true",
        "-" * 5000 + "1 > 0",
        "true implies " * 5000 + "true",
        "(((9^100)^100)^100)^100 > 0",
        "1" * 1_000_001,
    ],
    ids=range(6),
)
def test_size_caps(text):
    with pytest.raises(InputError, match="size cap"):
        value(text)


def test_a_long_claim_needs_no_recursion():
    assert value(" and ".join(["1 + 1 > 0"] * 2000))
