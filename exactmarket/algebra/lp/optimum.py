"""Problem: the least value of a linear cost, over variables that cannot be negative, exactly.

Give each condition a weight that is not negative, so that no variable's coefficient in their
weighted sum is above its cost. Then the cost is at least minus the sum's constant. HiGHS guesses
the best weights, and they are made exact. The bound is the least value if some point meets every
weighted condition with equality, and uses only variables whose cost is just their coefficient.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import cast

from exactmarket.algebra.lp import highs, simplex
from exactmarket.algebra.lp.conditions import Condition, Contradiction, V
from exactmarket.algebra.lp.guided import snap, solution
from exactmarket.algebra.numbers import Algebraic, Exact, total
from exactmarket.algebra.rationals import ZERO, Rational


def least_cost(costs: Mapping[V, Rational], conditions: Sequence[Condition[V, Exact]]) -> Exact:
    """There must be a least. Of the numbers in the conditions, the constants may be irrational.

    >>> least_cost({"x": 3, "y": 5}, [Condition({"x": 2, "y": 3}, -1)])
    mpq(3,2)
    """
    opposites = [
        Condition({v: -c for v, c in each.terms.items()}, -each.constant)
        for each in conditions
        if each.equal
    ]
    rows = [*(Condition(each.terms, each.constant) for each in conditions), *opposites]
    columns: dict[V, dict[int, Rational]] = defaultdict(dict, {v: {} for v in costs})
    for k, row in enumerate(rows):
        for v, coefficient in row.terms.items():
            columns[v][k] = -cast(Rational, coefficient)
    dual = {v: Condition(column, costs.get(v, ZERO)) for v, column in columns.items()}
    weights = None
    with suppress(OverflowError):
        weights = _likely_weights(list(dual.values()), rows)
    if weights is not None and _is_reached(conditions, dual, weights):
        return -total(y * rows[k].constant for k, y in weights.items() if y)
    number_of = {v: k for k, v in enumerate(dual)}
    gains: dict[int, Exact] = {number_of[v]: -cost for v, cost in costs.items()}
    point = simplex.maximise(gains, simplex.nonnegative(conditions, number_of))
    return total(cost * point[number_of[v]] for v, cost in costs.items())


def _likely_weights(
    dual: Sequence[Condition[int, Rational]], rows: Sequence[Condition[V, Exact]]
) -> Mapping[int, Rational] | None:
    """Exact weights that meet the dual conditions, and seem to give the best bound."""
    cells = [(float(c), k, j) for j, each in enumerate(dual) for k, c in each.terms.items()]
    entries, at_rows, at_columns = zip(*cells, strict=True)
    table = highs.sparse_matrix(entries, at_rows, at_columns, (len(rows), len(dual)))
    best = highs.minimise(
        [float(each.constant) for each in dual],
        at_most=(table, [float(row.constant) for row in rows]),
        tolerance=highs.FINEST_TOLERANCE,
    )
    return None if best is None else snap(dual, dict(enumerate((-best.at_most_duals).tolist())))


def _is_reached(
    conditions: Sequence[Condition[V, Exact]],
    dual: Mapping[V, Condition[int, Rational]],
    weights: Mapping[int, Rational],
) -> bool:
    """Whether some point has the cost that these weights show to be the least possible."""
    used = [
        v for v, each in dual.items() if Condition(each.terms, each.constant, True).holds(weights)
    ]
    number_of = {v: k for k, v in enumerate(used)}
    narrowed = [
        Condition(
            {v: c for v, c in each.terms.items() if v in number_of},
            each.constant,
            each.equal or bool(weights.get(k)),
        )
        for k, each in enumerate(conditions)
    ]
    if any(isinstance(each.constant, Algebraic) for each in conditions):
        found = simplex.feasible(simplex.nonnegative(narrowed, number_of))
        return not isinstance(found, Contradiction)
    return solution(cast(list[Condition[V, Rational]], narrowed)) is not None
