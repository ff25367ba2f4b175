"""The proofs behind a large root box: the rounded Krawczyk operator, and the lazy span."""

from random import Random

import pytest
from flint import arb, ctx, fmpz_mat
from gmpy2 import mpq

from exactmarket.algebra import krawczyk, rootbox
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ball, ends
from exactmarket.algebra.rootbox import RootBox
from exactmarket.algebra.span import LazySpan, Span
from exactmarket.algebra.system import System

SIZE = rootbox.FEW_UNKNOWNS + 5
Z = [Poly.variable(k) for k in range(2 * SIZE)]


def planted(seed):
    """A sparse system with quotients and badly scaled rows, and one of its roots."""
    rng = Random(seed)
    root = [mpq(rng.randint(10, 40), 13) for _ in range(SIZE)]
    quotients = [(Z[k] * Z[rng.randrange(SIZE)], Z[rng.randrange(SIZE)] + 7) for k in range(SIZE)]
    point = root + [above(root) / below(root) for above, below in quotients]
    equations = []
    for k in range(SIZE):
        form = Z[k] * 9 + Z[rng.randrange(SIZE)] - Z[SIZE + rng.randrange(SIZE)]
        equations.append((form - form(point)) * mpq(10) ** rng.randint(-30, 30))
    return System(SIZE, tuple(quotients), tuple(equations)), root


def around(root, width, rng):
    """A box that holds the root somewhere off its centre."""
    lows = [x - width * mpq(rng.randint(3, 7), 10) for x in root]
    return [(low, low + width) for low in lows]


@pytest.fixture
def only_rounded(monkeypatch):
    monkeypatch.setattr(rootbox, "_MANY_UNKNOWNS", 0)


@pytest.mark.parametrize("digits", [3, 40])
def test_a_large_box_is_proved_and_refined(only_rounded, digits):
    system, root = planted(digits)
    box = RootBox(system, around(root, mpq(1, 10**digits), Random(0)))
    low, high = box.number(Z[3]).interval(100)
    assert low <= root[3] <= high and high - low <= mpq(1, 10**100)


def test_a_large_box_beside_the_root_is_refused(only_rounded):
    system, root = planted(0)
    width = mpq(1, 10**40)
    sides = around(root, width, Random(0))
    sides[7] = (root[7] + width / 10**6, root[7] + width)
    with pytest.raises(ValueError, match="does not prove"):
        RootBox(system, sides)


@pytest.mark.parametrize("gap", [0, mpq(1, 10**41)], ids=["a double root", "two roots"])
def test_a_large_box_without_one_simple_root_is_refused(gap):
    equations = (Z[0] * (Z[0] - gap), *(Z[k] - Z[k - 1] for k in range(1, SIZE)))
    with pytest.raises(ValueError):
        RootBox(System(SIZE, (), equations), [(mpq(-1, 10**40), mpq(2, 10**40))] * SIZE)


@pytest.mark.parametrize("error", [0, 2**40, 2**56, 2**62])
def test_the_rounded_operator_keeps_the_root_whatever_the_inverse(monkeypatch, error):
    rng, honest = Random(error), krawczyk.guess_inverse

    def spoilt(rows):
        (band,), exponent = honest(rows)
        noise = fmpz_mat(SIZE, SIZE, [rng.randint(-error, error) for _ in range(SIZE**2)])
        return [band + noise], exponent

    monkeypatch.setattr(krawczyk, "guess_inverse", spoilt)
    system, root = planted(1)
    with ctx.workprec(200):
        for width in (mpq(1, 10), mpq(1, 10**30)):
            box = [ball(low, high) for low, high in around(root, width, rng)]
            image = krawczyk.RoundedKrawczyk(system, box)(box)
            for x, (low, high) in zip(root, map(ends, image), strict=True):
                assert low <= x <= high


def test_the_two_operators_agree_across_bands(monkeypatch):
    monkeypatch.setattr("exactmarket.algebra.inverse._BAND_ROWS", 16)
    system, root = planted(2)
    with ctx.workprec(200):
        box = [ball(low, high) for low, high in around(root, mpq(1, 10**12), Random(0))]
        rounded = krawczyk.RoundedKrawczyk(system, box)(box)
        for ours, theirs in zip(rounded, krawczyk.krawczyk(system, box), strict=True):
            assert ours.overlaps(theirs) and ours.rad() < arb(10) ** -20


def test_full_precision_takes_over_where_doubles_cannot_invert():
    tiny = mpq(1, 10**25)
    equations = (Z[0] + Z[1] - 2, Z[0] + Z[1] * (1 + tiny) - 2 - tiny, *(z - 1 for z in Z[2:SIZE]))
    box = RootBox(System(SIZE, (), equations), [(1 - tiny**2, 1 + tiny**2)] * SIZE)
    assert box.number(Z[1]) == 1


def test_a_wide_box_is_refined_to_a_thousand_digits():
    equations = (Z[0] * Z[0] - 2, *(z - 1 for z in Z[1:SIZE]))
    box = RootBox(System(SIZE, (), equations), [(mpq(13, 10), mpq(17, 10))] + [(0, 2)] * (SIZE - 1))
    low, high = box.number(Z[0]).interval(1000)
    assert low**2 < 2 < high**2


@pytest.mark.parametrize("condition_bits", [44, 46, 48])
def test_a_box_that_doubles_can_barely_invert_is_refined(condition_bits):
    tiny = mpq(1, 3 << condition_bits)
    equations = (Z[0] + Z[1] - 2, Z[0] + Z[1] * (1 + tiny) - 2 - tiny, *(z - 1 for z in Z[2:SIZE]))
    box = RootBox(System(SIZE, (), equations), around([1] * SIZE, mpq(1, 10**40), Random(0)))
    low, high = box.number(Z[1]).interval(1000)
    assert low <= 1 <= high


@pytest.mark.parametrize("seed", range(40))
def test_the_lazy_span_is_the_span(seed):
    rng = Random(seed)
    monomials = [(rng.randrange(6), 9)[: rng.randint(1, 2)] for _ in range(12)]
    point = [mpq(rng.randint(1, 9)) for _ in range(10)]

    def vanishing():
        poly = Poly.collect((m, rng.randint(-2, 2)) for m in rng.sample(monomials, 2 + seed % 3))
        return poly - poly(point)

    polys = [vanishing() for _ in range(rng.randint(2, 9))]
    lazy, whole = LazySpan(polys), Span(polys)
    for _ in range(10):
        member = Poly.sum(poly * rng.randint(-1, 1) for poly in polys)
        assert member in lazy and member + 1 not in lazy
        other = member + vanishing()
        assert (other in lazy) == (not whole.reduce(other))
