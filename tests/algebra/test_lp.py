from collections import Counter
from random import Random

import pytest

from exactmarket.algebra import lp
from exactmarket.algebra.lp import highs
from exactmarket.algebra.polynomial import Poly
from exactmarket.runtime.deadline import OutOfTime

X, Y = Poly.variable(0), Poly.variable(1)


def test_every_answer_carries_its_own_proof():
    rng, kinds = Random(0), Counter()
    for _ in range(400):
        size = rng.randint(1, 4)
        rows = [
            lp.Condition(
                {v: rng.randint(-2, 2) for v in range(size)},
                rng.randint(-2, 2),
                equal=rng.random() < 0.1,
            )
            for _ in range(rng.randint(1, 9))
        ]
        found = lp.feasible(rows)
        kinds[type(found)] += 1
        if isinstance(found, lp.Contradiction):
            weights = found.weights.items()
            assert all(w > 0 or rows[k].equal for k, w in weights)
            assert all(sum(w * rows[k].terms[v] for k, w in weights) == 0 for v in range(size))
            assert sum(w * rows[k].constant for k, w in weights) < 0
        else:
            for row in rows:
                value = sum(c * found[v] for v, c in row.terms.items()) + row.constant
                assert value == 0 or (value > 0 and not row.equal)
    assert len(kinds) == 2 and min(kinds.values()) > 100


def test_the_interior_finds_hidden_equations_and_respects_strictness():
    point, hull = lp.interior([], [X - Y, Y - X, X, 1 - Y])
    assert 0 < point[0] == point[1] < 1
    assert len(hull) == 1
    assert lp.interior([], [X - Y], [Y - X]) is None
    assert lp.interior([X - 1], [], [X - 1]) is None
    assert lp.interior([X - 1, X], []) is None


@pytest.mark.parametrize("method", ["simplex", "interior-point"])
def test_highs_agrees_with_the_exact_simplex(method):
    rng, size = Random(0), 5
    for _ in range(10):
        table = [[rng.randint(0, 4) for _ in range(size)] for _ in range(4)]
        gains = [rng.randint(-1, 5) for _ in range(size)]
        rows = [lp.Condition({v: -c for v, c in enumerate(line)}, 9) for line in table]
        rows += [lp.Condition({v: c}, end) for v in range(size) for c, end in ((1, 0), (-1, 2))]
        best = lp.maximise(dict(enumerate(gains)), rows)
        places = [(r, v) for r in range(4) for v in range(size)]
        entries = [table[r][v] for r, v in places]
        matrix = highs.sparse_matrix(entries, *zip(*places, strict=True), shape=(4, size))
        costs = [-gain for gain in gains]
        found = highs.minimise(costs, at_most=(matrix, [9] * 4), upper=2, method=method)
        exact = sum(gain * best[v] for v, gain in enumerate(gains))
        assert found.point @ gains == pytest.approx(float(exact))


def test_highs_is_given_the_time_that_is_left(monkeypatch):
    monkeypatch.setattr(highs, "time_left", lambda: 0.0)
    matrix = highs.sparse_matrix([1, 2, 2, 1], [0, 0, 1, 1], [0, 1, 0, 1], shape=(2, 2))
    with pytest.raises(OutOfTime):
        highs.minimise([-1, -1], at_most=(matrix, [1, 1]))
