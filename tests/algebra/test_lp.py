from collections import Counter
from random import Random

from exactmarket.algebra import lp
from exactmarket.algebra.polynomial import Poly

X, Y = Poly.variable(0), Poly.variable(1)


def test_every_answer_carries_its_own_proof():
    rng, kinds = Random(0), Counter()
    for _ in range(400):
        size = rng.randint(1, 4)
        rows = [
            ({v: rng.randint(-2, 2) for v in range(size)}, rng.randint(-2, 2))
            for _ in range(rng.randint(1, 9))
        ]
        found = lp.feasible(rows)
        kinds[type(found)] += 1
        if isinstance(found, lp.Farkas):
            weights = found.weights.items()
            assert all(w > 0 for _, w in weights)
            assert all(sum(w * rows[k][0][v] for k, w in weights) == 0 for v in range(size))
            assert sum(w * rows[k][1] for k, w in weights) < 0
        else:
            assert all(sum(a[v] * found[v] for v in a) + c >= 0 for a, c in rows)
    assert len(kinds) == 2 and min(kinds.values()) > 100


def test_the_interior_finds_hidden_equations_and_respects_strictness():
    point, hull = lp.interior([], [X - Y, Y - X, X, 1 - Y])
    assert 0 < point[0] == point[1] < 1
    assert len(hull) == 1
    assert lp.interior([], [X - Y], [Y - X]) is None
    assert lp.interior([X - 1], [], [X - 1]) is None
    assert lp.interior([X - 1, X], []) is None
