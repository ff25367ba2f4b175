"""The rules of the tree. Each forgery here would refute a system that has a solution."""

import pytest
from gmpy2 import mpq

from exactmarket import InputError, Rejected
from exactmarket.algebra.facts import Fact, all_of, any_of
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims import tree
from exactmarket.certificate.claims.tree import ABSURD, Derive, Split, check_tree

x, y = Poly.variable(0), Poly.variable(1)
ONE, one = mpq(1), Poly.constant(1)


def absurd(*products, multiples=()):
    return Derive(ABSURD, tuple((ONE, factors) for factors in products), multiples)


def test_a_square_is_not_negative():
    system = all_of(Fact(2 * x - x * x - 2, ">="))
    assert check_tree(system, [absurd((2 * x - x * x - 2,), (x - 1, x - 1), ())]) == 1


def test_cases_and_a_derived_fact():
    system = all_of(any_of(Fact(x, "=="), Fact(y, "==")), Fact(x * y, ">"))
    steps = [
        0,
        Derive(Fact(-x * y, "=="), (), ((x, -y),)),
        absurd((x * y,), (-x * y,)),
        absurd((x * y,), multiples=((y, -x),)),
    ]
    assert check_tree(system, steps) == 4
    for wrong in (steps[:-1], [*steps, steps[-1]]):
        with pytest.raises(Rejected, match="rule tree"):
            check_tree(system, wrong)


WEAK = Fact(x, ">="), Fact(-x, ">=")
FORGERIES = {
    "nothing strict": (WEAK, [absurd((x,), (-x,))]),
    "the empty sum": ((), [absurd()]),
    "a square taken for positive": (WEAK, [absurd((x, x), (x, -x))]),
    "one strict factor": ((*WEAK, Fact(y, ">")), [absurd((x, y), (-x, y))]),
    "weight 0": (WEAK, [Derive(ABSURD, ((mpq(0), ()),))]),
    "a negative weight": ((), [Derive(ABSURD, ((ONE, ()), (-ONE, ())))]),
    "an unknown factor": ((Fact(x, ">"),), [absurd((x,), (-x,))]),
    "an unknown cube": ((Fact(x**3, ">"),), [absurd((x**3,), (-x, -x, -x))]),
    "a multiple of an inequality": ((Fact(x, ">"),), [absurd((x,), multiples=((x, -one),))]),
    "a wrong sum": ((Fact(x, ">"),), [absurd((x,))]),
    "an equation from an inequality": (
        (Fact(x, ">"),),
        [Derive(Fact(x, "=="), ((ONE, (x,)),)), absurd((x,), multiples=((x, -one),))],
    ),
    "strict from weak": (WEAK, [Derive(Fact(x, ">"), ((ONE, (x,)),)), absurd((x,), (-x,))]),
    "a split that leaves out 0": (WEAK, [Split(x, 2), absurd((x,), (-x,)), absurd((x,), (-x,))]),
    "a missing third case": (WEAK, [Split(x, 3), absurd((x,), (-x,)), absurd((x,), (-x,))]),
    "a fact of another case": (
        (Fact(-x, ">"),),
        [Split(x, 2), absurd((x,), (-x,)), absurd((x,), (-x,))],
    ),
    "a clause of another case": (
        (any_of(all_of(Fact(x, ">"), any_of()), Fact(y, ">")),),
        [0, 1, 1],
    ),
    "a clause from the end": ((any_of(all_of(Fact(x, ">"), any_of()), Fact(y, ">")),), [0, -1, -1]),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_rejected(name):
    parts, steps = FORGERIES[name]
    with pytest.raises(Rejected):
        check_tree(all_of(*parts), steps)


def test_size_caps(monkeypatch):
    wide = Poly.sum(map(Poly.variable, range(4000)))
    with pytest.raises(InputError, match="size cap"):
        check_tree(all_of(), [absurd((wide, wide), ())])
    with pytest.raises(InputError, match="size cap"):
        check_tree(all_of(Fact(wide, ">")), [Derive(ABSURD, ((mpq(2) ** 2**24, (wide,)),))])
    monkeypatch.setattr(tree, "MAX_OPEN", 10)
    with pytest.raises(InputError, match="open cases"):
        check_tree(all_of(), [Split(x, 3)] * 10)
