from collections import Counter
from fractions import Fraction
from random import Random

import pytest

from exactmarket.algebra.lp import Condition, Contradiction
from exactmarket.algebra.lp.guided import decide, solution


@pytest.mark.parametrize("blur", [0, Fraction(1, 10**25), 10**400])
def test_every_answer_proves_itself(blur):
    """Blurred constants are beyond floating point, which leaves it to the exact simplex."""
    kinds = set()
    for seed in range(60):
        rng = Random(seed)
        rows = [
            Condition(
                {v: Fraction(rng.randint(-2, 2)) for v in rng.sample("wxyz", 2)},
                Fraction(rng.randint(-1, 2) + blur * rng.randint(-1, 1)),
                equal=rng.random() < 0.25,
            )
            for _ in range(rng.randint(1, 7))
        ]
        found = decide(rows)
        kinds.add(refuted := isinstance(found, Contradiction))
        assert (solution(rows) is None) == refuted
        if refuted:
            total = Counter()
            for k, weight in found.weights.items():
                assert weight > 0 or rows[k].equal
                total.update(
                    {v: weight * c for v, c in {**rows[k].terms, 1: rows[k].constant}.items()}
                )
            assert total[1] < 0 and max(total.values()) <= 0
        else:
            assert all(x >= 0 for x in found.values())
            for row in rows:
                value = row.constant + sum(c * found[v] for v, c in row.terms.items())
                assert value == 0 or (value > 0 and not row.equal)
    assert kinds == {True, False}
