"""Candidates with exact irrational numbers, against SymPy's reading of the same expressions."""

import json
from pathlib import Path
from random import Random

import pytest
import sympy

from exactmarket import InputError, Market, check, export, solve
from exactmarket.algebra.numbers import decimal
from exactmarket.readers.candidates.halves import read_candidate
from exactmarket.readers.candidates.radicals import read_radical

PRICES = ["0", "(23 - √17)/32", "(9 + sqrt(17))/8", "(69 - 3*sqrt(17))/32"]


def expression(rng, depth):
    if not depth:
        return rng.choice(["2", "(-3)", "(5/7)", "sqrt(2)", "sqrt(3)", "sqrt(8)", "2**(1/3)"])
    a, b = expression(rng, depth - 1), expression(rng, depth - 1)
    return rng.choice([f"({a} + {b})", f"({a} - {b})", f"{a}*{b}", f"({a})**2", f"{a}/(9 + {b})"])


def test_random_expressions_have_the_value_that_sympy_gives():
    rng = Random(0)
    for k in range(60):
        text = expression(rng, 2) if k % 3 else f"sqrt(11 + {expression(rng, 1)})"
        try:
            found = read_radical(text)
        except ValueError as error:  # a sum of many roots may pass the size cap
            assert "size cap" in str(error) and k % 3
            continue
        assert abs(sympy.Rational(decimal(found, 40)) - sympy.N(text, 60)) < 1e-39, text


@pytest.mark.parametrize(
    "text",
    [
        "(69 − 3√17)/32",
        "69/32 - 3*sqrt(17)/32",
        "3(23 - √17)/32",
        "(69 - 3 Sqrt[17])/32",
        r"$\frac{69 - 3\sqrt{17}}{32}$",
        r"\left(69 - 3\cdot\sqrt[4]{289}\right)/32",
        "(69 - 3*17**0.5)/32",
        "(69 - 3*math.sqrt(17))/32",
        "(69 - √153)/32",
        "Rational(69, 32) - root(153, 2)/32",
        "48/(23 + √17)",
        "3*CRootOf(16*x**2 - 23*x + 8, 0)",
        "CRootOf((x + 1)^2 (16x^2 - 69x + 72), 2)",
    ],
)
def test_spellings_of_one_number(text):
    assert read_radical(text) == solve("sqrt17").prices[3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("√-2", "expected a number"),
        ("sqrt(1 - √2)", "not real"),
        ("(-8)^(1/3)", "not real"),
        ("1/2√3", "two readings"),
        ("1/(√2 - √2)", "divides by 0"),
        ("2^√2", "must be rational"),
        ("sqrt(2", "the text ends"),
        ("1 1/2 + √2", "expected an operator"),
        ("sqrt(x)", "found 'x'"),
        ("CRootOf(x^2 + 1, 0)", "no real root"),
        ("CRootOf(x^2 - y, 0)", "found 'y'"),
        ("CRootOf(1/x, 0)", "only be added and multiplied"),
        ("sqrt(__import__('os').getpid())", "found '__import__'"),
        ("9**9**9", "size cap"),
        ("((9**99)**99)**99", "size cap"),
        ("2^(1/99999999999)", "size cap"),
        ("2^(1/9) + 3^(1/9)", "size cap"),
        pytest.param("√" * 31 + "1", "size cap", id="deep"),
        pytest.param("√2+" * 40_000, "size cap", id="long"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(text, cause):
    with pytest.raises(InputError, match=f"prices, item 'I2': .*{cause}"):
        check([[1, 0]], [0, text])


def test_all_numbers_of_a_candidate_share_one_field():
    texts = ["√8", "√3", "1 + √2", "√6"]
    prices = read_candidate(Market([[1] * 4]), texts, None).prices
    assert list(prices) == list(map(read_radical, texts))
    assert [x.domain.degree for x in prices] == [4] * 4 and len({x.domain for x in prices}) == 1
    with pytest.raises(InputError, match="size cap"):
        check([[1, 0]], ["2^(1/9)", "3^(1/9)"])


@pytest.mark.parametrize("name", ["sqrt17", "cubic"])
def test_sympy_numbers_are_exact(name):
    found = solve(name)
    prices = [sympy.sympify(price) for price in found.prices]
    shares = [[sympy.sympify(x) for x in row] for row in found.allocation]
    for given in ((prices, None), (None, shares), (sympy.Matrix(prices), sympy.Matrix(shares))):
        assert check(name, *given, tolerance=0).verdict == "exact"
    assert check(name, prices, shares, definition="relative").epsilon == 0
    for number in (sympy.pi, sympy.I, sympy.Symbol("p"), sympy.oo):
        with pytest.raises(InputError, match="is not a number"):
            check(name, [number, *prices[1:]])


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"prices": PRICES}),
        "item,price\n" + "".join(f"I{j + 1},{p}\n" for j, p in enumerate(PRICES)),
        ";".join(PRICES),
        "\n".join(PRICES),
    ],
)
def test_radicals_in_files_are_exact(run, text):
    Path("c").write_text(text, "utf-8")
    assert run("check", "sqrt17", "c", "--tolerance", 0)[1].startswith("Exact")
    Path("c").write_text(text.replace("(9 +", "(9.000000000001 +"), "utf-8")
    assert run("check", "sqrt17", "c")[1].startswith("Near")
    Path("c").write_text(text.replace("sqrt(17))/8", "sqrt(-17))/8"), "utf-8")
    assert "not real" in run("check", "sqrt17", "c")[2]


@pytest.mark.parametrize(
    ("name", "to"),
    [("sqrt17", "csv"), ("sqrt17", "latex"), ("cubic", "sympy"), ("cubic", "smtlib")],
)
def test_an_export_with_exact_numbers_comes_back_exact(tmp_path, name, to):
    (tmp_path / "c").write_text(export(solve(name), to), "utf-8")
    assert check(name, tmp_path / "c", tolerance=0).verdict == "exact"
