"""One NumPy, pandas and SymPy program runs alike on a certificate of each number form."""

import copy
import math
import pickle
from decimal import Decimal
from fractions import Fraction
from operator import eq, ge, gt, le, lt, ne

import numpy as np
import pandas as pd
import pytest
import sympy

from exactmarket import Algebraic, InputError, Market, verify
from exactmarket.algebra.field import NumberField
from tests.certificate.forge import FORMS, stored


@pytest.fixture(scope="module", params=FORMS)
def found(request):
    return verify(stored(request.param))


def entries(found):
    shares = [share for row in found.allocation for share in row]
    return [*found.prices, *found.utilities, *shares]


def to_60_places(x):
    return x if isinstance(x, Fraction) else Fraction(x.decimal(60))


def test_each_form_is_what_it_is_called(found):
    irrational = [x for x in entries(found) if not isinstance(x, Fraction)]
    assert all(isinstance(x, Algebraic) for x in irrational)
    assert bool(irrational) == (found.form != "rational")


def test_numpy(found):
    shares, prices = found.to_numpy(), found.to_numpy("prices")
    assert shares.dtype == prices.dtype == float
    assert np.allclose(found.prices, prices) and np.allclose(found.allocation, shares)
    assert not np.allclose(found.prices, prices + 0.001)
    assert np.array_equal(np.array(found.utilities, dtype=float), found.to_numpy("utilities"))
    exact = found.to_numpy(exact=True)
    assert (exact.sum(axis=1) == found.market.demands).all()
    values = np.array(found.market.values)
    assert ((exact * values).sum(axis=1) == found.to_numpy("utilities", exact=True)).all()
    assert np.allclose(exact @ found.to_numpy("prices", exact=True), shares @ prices)
    assert np.allclose(exact * 0.5, shares / 2) and np.allclose(exact.mean(), shares.mean())


def test_pandas(found):
    market, table = found.market, found.to_frame()
    assert (tuple(table.index), tuple(table.columns)) == (market.agents, market.items)
    exact = found.to_frame(exact=True)
    assert exact.sum(axis=1).tolist() == list(market.demands)
    pd.testing.assert_frame_equal(exact.astype(float), table)
    prices = found.to_series("prices", exact=True)
    assert prices[market.items[1]] == found.price(market.items[1])
    assert prices.max() == max(found.prices) and prices.nunique() == len(set(found.prices))
    assert np.allclose(table @ found.to_series("prices"), (exact @ prices).astype(float))
    assert found.to_series("utilities").index.tolist() == list(market.agents)


def test_sympy_is_exact(found):
    for x in dict.fromkeys(entries(found)[:12]):
        expression = sympy.sympify(x)
        assert not expression.atoms(sympy.Float)
        error = sympy.N(2 * expression + 1, 55) - sympy.Rational(2 * to_60_places(x) + 1)
        assert abs(error) < 1e-48


def test_whole_parts_and_formats(found):
    for x in entries(found)[:12]:
        for y in (x, -x, 7 * x - 3):
            near = to_60_places(y)
            for whole in (int, math.floor, math.ceil, math.trunc, round):
                assert whole(y) == whole(near) and type(whole(y)) is int
            assert y // 2 == near // 2 and float(y % 2) == pytest.approx(float(near % 2))
        assert Fraction(f"{x:.40f}") == round(to_60_places(x), 40)
        for spec in (".3f", "+10.2f", ".4e", ".5g", ".1%", ">12,.2f", ".3"):
            assert format(x, spec) == format(float(x), spec)
        assert f"{x}" == str(x) and f"{x:>40}" == str(x).rjust(40)


def test_a_result_of_arithmetic_takes_every_format_of_a_float(found):
    x = max(found.prices)
    for y in (x, -x, 1 - x / 3, x**2, sum(found.prices), round(x * 1000, 2), abs(x % 1)):
        for spec in (".3", "010.3", "^12.4", "n", ".3n", "_.2f", "z.1f", "#.0f", "#.2f", "=+9.2f"):
            assert format(y, spec) == format(float(y), spec)
        assert Fraction(f"{y:z#_.40f}") == round(to_60_places(y), 40)
        assert f"{abs(y):+}".startswith("+")


def test_a_comparison_agrees_with_its_mirror_image(found):
    x = max(found.prices)
    assert x == sympy.sympify(x) and x != sympy.sympify(x) + 1
    others = [sympy.sympify(x), sympy.pi, Decimal("1.5"), np.array([0, 9])]
    others += [np.float32(1.5), math.inf, -math.inf, math.nan]
    for y in others:
        for relation, mirrored in ((eq, eq), (ne, ne), (lt, gt), (ge, le)):
            assert np.array_equal(relation(x, y), mirrored(y, x))
    assert -math.inf < x < math.inf and not (x < math.nan or x >= math.nan or x == "a")
    with pytest.raises(TypeError):
        lt(x, "a")


def test_a_float_makes_a_float(found):
    x = max(found.prices)
    near = float(x)
    for mixed, expected in (
        (x + 0.5, near + 0.5),
        (0.5 - x, 0.5 - near),
        (np.float64(2) * x, 2 * near),
        (x / 0.5, near * 2),
        (0.5 / x, 0.5 / near),
        (x**0.5, near**0.5),
        (2.0**x, 2**near),
    ):
        assert isinstance(mixed, float) and mixed == pytest.approx(expected)


def test_division_is_exact(found):
    a, b = sorted(found.prices)[-2:]
    assert a / b * b == a and (1 / b) * b == 1 and b / b == 1 and (a / b + 1) * b == a + b
    assert float(a / b) == pytest.approx(float(a) / float(b)) and a / b <= 1 <= b**-2 * b * b
    with pytest.raises(ZeroDivisionError):
        a / (b - b)


def test_copies_are_equal_and_hash_alike(found):
    for x in entries(found)[:6]:
        for same in (pickle.loads(pickle.dumps(x)), copy.deepcopy(x), x + 1 - 1):
            assert same == x and hash(same) == hash(x)
    assert hash(sum(found.allocation[0])) == hash(found.market.demands[0])


def test_numbers_of_two_fields_combine():
    two, three, cube = (
        NumberField.checked(polynomial, 1, 2).generator
        for polynomial in ([-2, 0, 1], [-3, 0, 1], [-2, 0, 0, 1])
    )
    assert (two + three).minimal_polynomial == (1, 0, -10, 0, 1)
    assert (two * three) ** 2 == 6 and two + three - two == three
    assert (two + three + cube - three - cube) * two == 2
    assert float(cube / two) == pytest.approx(2 ** (1 / 3 - 1 / 2))
    minus_two = NumberField.checked([-2, 0, 1], -2, -1).generator
    eight = NumberField.checked([-8, 0, 1], 2, 3).generator
    assert two + minus_two == 0 and eight / two == 2


def test_an_unknown_part_is_refused(found):
    with pytest.raises(InputError, match="of: 'budgets' is not one of"):
        found.to_numpy("budgets")


def test_a_market_takes_a_frame_as_it_stands():
    frame = pd.DataFrame({"Phone": [2**60 + 1, 0], "Total": [0.1, "barred"]}, index=["Ivy", "Omar"])
    market = Market(frame)
    assert (market.agents, market.items) == (("Ivy", "Omar"), ("Phone", "Total"))
    assert market.values == ((2**60 + 1, Fraction(1, 10)), (0, "barred"))
    assert Market(frame, items=["Total", "Phone"]).values[1] == ("barred", 0)
    assert Market(pd.DataFrame([[1, 2]])) == Market([[1, 2]])
    with pytest.raises(InputError, match="items: the names differ"):
        Market(frame, items=["Kiln", "Loom"])
