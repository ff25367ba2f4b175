"""Results are reused by value, and the checker loads no more algebra than it needs."""

import subprocess
import sys

from gmpy2 import mpq

from exactmarket.algebra.field import NumberField, univariate
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.reuse import reusing_results
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.system import System

Z = Poly.variable(0)


def roots_of_two():
    """−√2 and √2 in fields, and again in boxes. Each pair is written as the same polynomial."""
    fields = NumberField.all(univariate([-2, 0, 1]))
    system, low, high = System(1, (), (Z * Z - 2,)), mpq(14, 10), mpq(15, 10)
    boxes = [RootBox(system, [side]) for side in ((-high, -low), (low, high))]
    return [field.generator for field in fields] + [box.number(Z) for box in boxes]


def test_a_result_is_reused_for_an_equal_operand_but_not_for_another_root():
    roots = roots_of_two()
    with reusing_results():
        results = [x * 3 + 1 for x in roots]
        for x, result in zip(roots, results, strict=True):
            copy = x.domain.number(x.poly)
            assert copy is not x and copy * 3 + 1 is result
    assert [x.decimal(3) for x in results] == ["-3.243", "5.243"] * 2


def test_a_long_sum_tells_the_same_polynomial_of_two_roots_apart():
    minus, plus, _, boxed = roots_of_two()
    assert total([minus] * 5 + [plus] * 6 + [mpq(1)] * 2) == plus + 2
    assert total([1 / boxed] * 6 + [3 / boxed] * 2) == 12 / boxed


def test_the_checker_loads_nothing_that_only_users_and_solvers_need():
    program = "import sys, exactmarket.certificate.checker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    unneeded = ("arrays", "compositum", "flows", "ratios", "substitution", "symbolic")
    assert not {f"exactmarket.algebra.{name}" for name in unneeded} & set(loaded)
