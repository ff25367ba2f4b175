"""The refutations without a margin, on facts that have nothing to do with markets."""

from itertools import pairwise
from random import Random

import pytest
from gmpy2 import mpq

from exactmarket.algebra.cells import find_point
from exactmarket.algebra.facts import Fact, all_of, any_of
from exactmarket.algebra.kernel import kernel_point
from exactmarket.algebra.polynomial import Poly
from exactmarket.certificate.claims.tree import check_tree
from exactmarket.solvers.claims.elimination import Unrefuted, eliminate
from exactmarket.solvers.claims.hints import Hints, Implication
from exactmarket.solvers.claims.proofs import steps_of
from exactmarket.solvers.claims.search import Solution
from exactmarket.solvers.claims.whole import refute

x, y, z = map(Poly.variable, range(3))


def is_refuted(facts):
    """With a refutation that the checker accepts."""
    system = all_of(*facts)
    try:
        return check_tree(system, steps_of(eliminate(facts, 10**6), system)) > 0
    except Unrefuted:
        return False


def random_facts(rng, monomials, count):
    def poly():
        return Poly.sum(m * rng.randint(-2, 2) for m in rng.sample(monomials, 3))

    polys = [poly() * poly() if rng.random() < 0.2 else poly() for _ in range(count)]
    return [Fact(p, rng.choice([">=", ">", "=="])) for p in polys]


@pytest.mark.parametrize(
    ("monomials", "count", "may_miss"),
    [([x**0, x, x**2, x**3], 2, 0), ([x**0, x, y, z], 5, 2), ([x**0, x, y, x * y, x * x], 3, 2)],
    ids=["one variable", "linear factors", "two variables"],
)
def test_it_refutes_what_the_cell_engine_finds_empty(monomials, count, may_miss):
    rng, empty, refuted = Random(0), 0, 0
    for _ in range(60):
        facts = random_facts(rng, monomials, count)
        is_empty, found = find_point(facts) is None, is_refuted(facts)
        assert is_empty or not found
        empty, refuted = empty + is_empty, refuted + found
    assert 10 < empty <= refuted + may_miss


@pytest.mark.parametrize(
    "facts",
    [
        [(x * x - 2, "=="), (x, ">"), (x**3 - 2 * x, ">")],
        [(x * x - 2, ">="), (2 - x * x, ">="), (x * y - 1, "=="), (2 * y * y - 1, ">")],
        [(x * y - 1, "=="), (x, ">"), (2 - x - y, ">")],
        [(x * x + y * y - 1, "=="), (x * x - y * y - 2, "==")],
        [(x * x + y * y - 1, "=="), (x + y - 2, ">=")],
        [(1 - x * x - y * y, ">="), (3 * x + 4 * y - 5, ">")],
        [(x * x - 2, "=="), (y * y - 3, "=="), (x, ">"), (y, ">"), (x + y - 4, ">")],
        [(-x * x - y * y + x * y, ">")],
    ],
    ids=range(8),
)
def test_tangents_and_irrational_points(facts):
    assert is_refuted([Fact(*fact) for fact in facts])


def test_a_search_needs_no_market():
    sides = Hints(sides=[(frozenset({0}), frozenset({1}))], products=[(x, y)])
    box = all_of(*(Fact(poly, ">=") for poly in (x, y, 1 - x, 1 - y)))
    either = any_of(Fact(x * y - 1, ">"), Fact(x + y - x * y - 1, ">"))
    system = all_of(box, either)
    assert check_tree(system, refute(system, sides))
    found = refute(system := all_of(box, Fact(x - y, "=="), Fact(2 * x * y - 1, "==")), sides)
    assert isinstance(found, Solution)
    assert system.holds(found.point)


def test_a_long_chain_of_clauses_is_within_the_depth_of_calls():
    links = [Poly.variable(k) for k in range(400)]
    chain = (any_of(Fact(a, "=="), Fact(b, ">")) for a, b in pairwise(links))
    system = all_of(Fact(links[0], ">"), *chain, any_of(Fact(links[-1], "=="), Fact(x, "==")))
    assert check_tree(system, refute(system, Hints()))


def test_a_false_hint_proves_nothing():
    hints = Hints(implications=[Implication(Fact(1 - x, ">="), about=frozenset({0}))])
    with pytest.raises(AssertionError, match="hint"):
        refute(all_of(Fact(x - 2, ">")), hints)


@pytest.mark.parametrize("density", [0.1, 1])
def test_an_exact_kernel_point_near_a_guess(density):
    rng, size = Random(0), 40
    point = {k: mpq(rng.randint(1, 99), rng.randint(1, 99)) for k in range(size)}
    equations = []
    for _ in range(size - 3):
        row = {k: mpq(rng.randint(1, 9)) for k in range(1, size) if rng.random() < density}
        if row:
            equations.append({0: -sum(c * point[k] for k, c in row.items()) / point[0], **row})
    found = kernel_point(map(dict, equations), {k: mpq(float(q)) for k, q in point.items()})
    assert all(sum(c * found[k] for k, c in row.items()) == 0 for row in equations)
    assert all(abs(found[k] / point[k] - 1) < 1e-4 for k in point)
