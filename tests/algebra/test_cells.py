from collections import Counter
from fractions import Fraction
from itertools import product
from random import Random

import pytest
import sympy
import z3

from exactmarket.algebra.cells import Poly, find_point, sign_cells, variables
from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.projection import projection
from exactmarket.algebra.cells.quotients import unknowns
from exactmarket.algebra.cells.signs import RELATIONS
from exactmarket.algebra.numbers import sign
from exactmarket.errors import InputError, Undecided
from tests.smt import COMPARE, expression, real, satisfiable

x, y, z, w = variables(4)
CIRCLE = x**2 + y**2 - 1
MOST_TIMED_OUT = 0.03


def random_poly(rng, size, degree):
    terms = []
    for _ in range(rng.randint(2, 4)):
        monomial = tuple(sorted(rng.choices(range(size), k=rng.randint(0, degree))))
        terms.append((monomial, rng.choice([-3, -2, -1, 1, 1, 2])))
    return Poly.collect(terms)


def random_conditions(seed):
    rng = Random(seed)
    size = rng.choice([1, 2, 2, 3, 3])
    polys = [random_poly(rng, size, 3 if size < 3 else 2) for _ in range(rng.randint(2, 4))]
    if rng.random() < 0.3:
        polys[0] = polys[0] * random_poly(rng, size, 1) ** rng.randint(1, 2)
    return [(poly, rng.choice([*RELATIONS, "==", "=="])) for poly in polys]


def in_z3(conditions):
    return [z3.Or([COMPARE[s](expression(p)) for s in RELATIONS[r]]) for p, r in conditions]


def assert_enough_compared(verdicts):
    """A question on which Z3 runs out of time, which it answers with None, tests nothing."""
    assert verdicts[None] <= MOST_TIMED_OUT * verdicts.total(), f"Z3's verdicts: {verdicts}"


def test_a_comparison_fails_if_z3_times_out_too_often():
    assert_enough_compared(Counter({True: 50, False: 48, None: 2}))
    with pytest.raises(AssertionError, match="verdicts"):
        assert_enough_compared(Counter({True: 50, False: 40, None: 10}))


def test_the_decision_agrees_with_z3():
    verdicts = Counter()
    for seed in range(400):
        conditions = random_conditions(seed)
        point, expected = find_point(conditions), satisfiable(in_z3(conditions))
        verdicts[expected] += 1
        assert expected in (None, point is not None), seed
        if point is not None:
            assert holds(conditions, point)
    assert_enough_compared(verdicts)
    assert min(verdicts[True], verdicts[False]) > 80


def assert_cells_match_z3(polys):
    """Every sign vector is compared: a time-out is None, which equals neither answer."""
    cells = sign_cells(polys)
    found = [cell.signs for cell in cells]
    assert found == sorted(set(found))
    assert all(tuple(sign(poly(cell.witness)) for poly in polys) == cell.signs for cell in cells)
    for signs in product((-1, 0, 1), repeat=len(polys)):
        asked = [COMPARE[s](expression(poly)) for poly, s in zip(polys, signs, strict=True)]
        assert satisfiable(asked, 60) == (signs in found), signs


@pytest.mark.parametrize(
    "polys",
    [
        [CIRCLE, (x - 2) ** 2 + y**2 - 1],
        [x**2 + y**2 - 2, x**2 + y**2 - x * y - 1, x * y - 1],
        [y**2 - x**3, y - x**2, x],
        [(x**2 - 2) ** 2 + (y**2 - 3) ** 2, x * y - 2, x],
        [y**2 - x**2 * (x - 1), x - Fraction(1, 2)],
        [CIRCLE**2 * (x - y), CIRCLE**3, (x - y) ** 2],
        [x**2 - y**2 * z, x**2 + y**2, z + 1],
        [x * z**2 + y * z + x * y, x**2 + y**2 + z**2 - 2, z],
        [(x**2 - 2) * z**2 + (y**2 - 2) * w**2, z**2 + w**2 - 1, (x**2 - 2) ** 2 + (x - y) ** 2],
        [x**2 - 2, y**2 - x - 1, z**2 - x * y - 1],
        [x + y, x - y, x, 2 * x + 2 * y],
        [x - x, x**2 + 1, x**0],
    ],
    ids=[
        "tangent circles",
        "tangent conics",
        "a cusp",
        "isolated irrational points",
        "a curve with an isolated point",
        "repeated factors",
        "the handle of Whitney's umbrella",
        "vanishing on a fibre",
        "vanishing over an irrational point",
        "a tower of fields",
        "lines through a point",
        "constants",
    ],
)
def test_hard_cells_agree_with_z3(polys):
    assert_cells_match_z3(polys)


@pytest.mark.parametrize("seed", range(20))
def test_random_cells_agree_with_z3(seed):
    rng = Random(seed)
    assert_cells_match_z3([random_poly(rng, 2, rng.choice([1, 2, 3])) for _ in range(3)])


@pytest.mark.parametrize(("a", "b", "count"), [(x**2, y**2, 1), (x**2 - 2, y**2 - 3, 4)])
def test_points_over_a_fibre_where_the_projection_vanishes(a, b, count):
    """Plain substitution in place of Lazard's evaluation finds none of these."""
    equations = [a**4 + 2 * b**4, w * (w - z**3) + a, w * (w - 5 + 2 * z**3) + b]
    conditions = [*((poly, RELATIONS["=="]) for poly in equations), (w, RELATIONS[">"])]
    assert [point[3] for point, _ in solutions(conditions, 4)] == [Fraction(5, 3)] * count


def test_a_square_that_is_not_positive_is_an_equation():
    polys = [x * x + y * y + z * z - 5, x * y + z - 1, y * z - x + 2]
    point = find_point([(poly**2, "<=") for poly in polys])
    assert [poly(point) for poly in polys] == [0, 0, 0]
    assert find_point([(x**2, "<")]) is None


def test_lines_in_general_position_have_the_known_number_of_cells():
    n = 7
    assert len(sign_cells([y - k * x + k * k for k in range(n)])) == 2 * n * n + 1


def near(point, radius):
    gaps = [z3.Real(f"z{v}") - real(float(c)) for v, c in enumerate(point)]
    return z3.And([side * gap < real(radius) for gap in gaps for side in (1, -1)])


def test_a_finite_set_is_listed_whole_and_a_continuum_is_named():
    verdicts = Counter()
    for seed in range(300):
        conditions = random_conditions(seed)
        size = 1 + max((v for poly, _ in conditions for v in poly.variables()), default=0)
        found = list(solutions([(poly, RELATIONS[r]) for poly, r in conditions], size))
        if not found:
            continue
        constraints = in_z3(conditions) + [z3.Not(near(point, 1e-10)) for point, _ in found]
        last, continuum = found[-1]
        if continuum:
            constraints.append(near(last, 1e-2))
        else:
            assert len({tuple(point) for point, _ in found}) == len(found)
        has_more = satisfiable(constraints)
        verdicts[has_more] += 1
        assert has_more in (None, continuum), seed
    assert_enough_compared(verdicts)
    assert min(verdicts[True], verdicts[False]) > 15


def multilinear_conditions(seed):
    """Like the paper's, these polynomials have degree 1 in each variable."""
    rng, conditions = Random(seed), []
    for _ in range(rng.randint(3, 6)):
        monomials = [tuple(sorted(rng.sample(range(3), rng.randint(0, 2)))) for _ in range(3)]
        poly = Poly.collect((monomial, rng.choice([-2, -1, 1, 2])) for monomial in monomials)
        conditions.append((poly, rng.choice([*RELATIONS, "<=", ">="])))
    return conditions


def test_the_decision_on_multilinear_conditions_agrees_with_z3():
    verdicts = Counter()
    for seed in range(60):
        conditions = multilinear_conditions(seed)
        point, expected = find_point(conditions), satisfiable(in_z3(conditions))
        verdicts[expected] += 1
        assert expected in (None, point is not None), seed
        assert point is None or holds(conditions, point)
    assert_enough_compared(verdicts)
    assert min(verdicts[True], verdicts[False]) > 5


def holds(conditions, point):
    return all(sign(poly(point)) in RELATIONS[relation] for poly, relation in conditions)


def test_bounds_that_meet_leave_one_point():
    pinched = [(x * y - 1, ">="), (x * y - x * x, "<="), (x * x - 1, "<="), (x, ">")]
    assert list(solutions([(p, RELATIONS[r]) for p, r in pinched], 2)) == [([1, 1], False)]


@pytest.mark.parametrize("seed", range(4))
def test_the_cells_within_a_region_are_those_of_the_plane_that_meet_it(seed):
    rng = Random(seed)
    wall, *polys = (random_poly(rng, 2, 2) for _ in range(3))
    expected = {cell.signs[1:] for cell in sign_cells([wall, *polys]) if cell.signs[0] >= 0}
    inside = sign_cells(polys, within=[(wall, ">=")])
    assert [cell.signs for cell in inside] == sorted(expected)
    assert all(wall(cell.witness) >= 0 for cell in inside)


def test_a_projection_has_just_the_points_under_the_set():
    outcomes = Counter()
    for seed in range(12):
        conditions = multilinear_conditions(seed)[:3]
        found = projection([(poly, RELATIONS[r]) for poly, r in conditions], 3, hidden=[2])
        assert all(holds(conditions, point) for point in found.points)
        for a, b in product([-1, 0, 1, 2], repeat=2):
            expected = find_point([*conditions, (x - a, "=="), (y - b, "==")]) is not None
            in_region = any(all(sign(p((a, b))) in s for p, s in its) for its in found.regions)
            assert expected == (in_region or [a, b] in [point[:2] for point in found.points]), seed
            outcomes[expected] += 1
    assert min(outcomes[True], outcomes[False]) > 20


def test_a_projection_is_finite_when_only_hidden_variables_move():
    conditions = [(x * x - 2, "=="), (x * y - 1, ">")]
    found = projection([(poly, RELATIONS[r]) for poly, r in conditions], 2, hidden=[1])
    assert not found.regions and [a * a for a, _ in found.points] == [2, 2]
    with pytest.raises(Undecided, match="linearly"):
        projection([(CIRCLE, RELATIONS["=="])], 2, hidden=[1])


def test_a_cleared_quotient_keeps_its_sign():
    u, v = unknowns(2)
    quotient = (u * u - 1) / (u - 1) / (2 - v) - Fraction(1, 2)
    for point in product([-3, 0, 2], [-1, 5]):
        value = Fraction(point[0] + 1, 2 - point[1]) - Fraction(1, 2)
        assert quotient.at(point) == value
        assert sign(quotient.cleared(point)(point)) == sign(value)


def test_sympy_polynomials_give_the_same_cells():
    a, b = sympy.symbols("a b")
    expected = sign_cells([CIRCLE, y - x / 10, x**0])
    assert sign_cells([sympy.Poly(a**2 + b**2 - 1), b - 0.1 * a, sympy.S.One]) == expected
    assert find_point([(a - 1, "=="), (b - 2, "==")], symbols=[b, a]) == (2, 1)
    for polys in ([sympy.sqrt(2) * a], [sympy.sin(a)], [1 / a], [a, x], [a > 0], [a + sympy.oo]):
        with pytest.raises(InputError, match="polys, entry"):
            sign_cells(polys)
    with pytest.raises(InputError, match="symbols: b is used"):
        sign_cells([a * b], symbols=[a])


def test_bad_input_and_time_limits():
    with pytest.raises(InputError, match=r"conditions\[0\]"):
        find_point([(x, "=>")])
    with pytest.raises(InputError, match="entry 1"):
        sign_cells([x, "x + 1"])
    for inexact in (lambda: x * 0.1, lambda: x + 0.1, lambda: x / 0.1):
        with pytest.raises(TypeError):
            inexact()
    with pytest.raises(Undecided):
        sign_cells([CIRCLE], time_limit=-1)
