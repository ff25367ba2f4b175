"""Problem: find the numbers for the rule `budgets`, by one linear program.

Its unknowns are a form y_j(p) for each item, and a multiplier for each buyer's budget equation.
Unlike fixed weights, these see that the ratios of different bundles depend on the same prices.

The program gives every inequality of the rule a slack of 1, where that is possible. The others
can only hold as equations, which are then solved exactly.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from gmpy2 import mpq
from scipy.sparse import csr_array, eye_array, hstack

from exactmarket.algebra.lp import highs
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.solvers.complete.rounding import power_of_two_near, solution_near

_LARGEST = 1e6  # of an unknown, so that a slack of 1 is far above rounding error
_NO_SLACK = 1e-4


@dataclass(frozen=True)
class _AtVertex:
    """The rule at one vertex, as linear polynomials in the unknowns.

    With m items, unknown j·(m + 1) + c is coefficient c of y_j, and the multipliers come after.
    """

    scores: list[list[Poly]]  # by buyer: her mass times the score of each end of her live bundles
    needed: Poly  # the weight of all the items


def budget_weights(cell: Cell) -> tuple[list[Vector], Vector] | None:
    """A guess at forms and multipliers with which the rule closes the cell, or idles a bundle."""
    m = len(cell.capacities)
    first_multiplier = m * (m + 1)
    vertices = [_at_vertex(cell, ray) for ray in cell.cone.rays]
    solved = _most_slack(vertices, first_multiplier + len(cell.buyers))
    if solved is None:
        return None
    guess, has_slack = solved
    numbers = solution_near(dict.fromkeys(_equations(vertices, iter(has_slack))), guess)
    forms = [numbers[j * (m + 1) : (j + 1) * (m + 1)] for j in range(m)]
    return forms, numbers[first_multiplier:]


def _at_vertex(cell: Cell, ray: Vector) -> _AtVertex:
    m = len(cell.capacities)
    point = [mpq(x, ray[-1]) for x in ray]
    y = [Poly.collect(((j * (m + 1) + c,), x) for c, x in enumerate(point)) for j in range(m)]
    scores: list[list[Poly]] = [[] for _ in cell.buyers]
    for bundle in cell.live:
        buyer, first, last = cell.buyers[bundle.buyer], bundle.items[0], bundle.items[-1]
        multiplier = Poly.variable(m * (m + 1) + bundle.buyer)
        for ratio in dict.fromkeys(cell.ends(bundle)):
            score = y[first] * ratio + y[last] * (1 - ratio)
            if not bundle.satiating:
                cost = point[first] * ratio + point[last] * (1 - ratio)
                score += multiplier * (buyer.budget - cost)
            scores[bundle.buyer].append(score * buyer.mass)
    return _AtVertex(scores, Poly.sum(y[j] * seats for j, seats in enumerate(cell.capacities)))


def _most_slack(
    vertices: Sequence[_AtVertex], unknowns: int
) -> tuple[list[Rational], list[bool]] | None:
    """The unknowns, and which inequalities have slack; None if none has.

    At each vertex come the inequalities score ≤ s_i, and then Σ s_i ≤ needed, where s_i is one more
    variable for each buyer.
    """
    rows: list[Poly] = []
    bounds: list[tuple[int, int, int]] = []  # the coefficient, row and column of each s_i
    count = 0
    for vertex in vertices:
        last_row = len(rows) + sum(map(len, vertex.scores))
        for hers in vertex.scores:
            bounds += [(-1, len(rows) + k, count) for k in range(len(hers))]
            bounds.append((1, last_row, count))
            rows += hers
            count += 1
        rows.append(-vertex.needed)

    # Each unknown is measured in a unit that makes its greatest coefficient about 1.
    sizes = [ZERO] * unknowns
    for row in rows:
        for (v,), coefficient in row.terms.items():
            sizes[v] = max(sizes[v], coefficient, -coefficient)
    units = [power_of_two_near(size or ONE) for size in sizes]
    scaled = np.zeros((len(rows), unknowns))
    for k, row in enumerate(rows):
        for (v,), coefficient in row.terms.items():
            scaled[k, v] = float(coefficient / units[v])
    entries, in_rows, in_columns = zip(*bounds, strict=True)
    of_bounds = highs.sparse_matrix(entries, in_rows, in_columns, (len(rows), count))
    matrix = hstack([csr_array(scaled), of_bounds, eye_array(len(rows))])

    slacks = len(rows)
    best = highs.minimise(
        [0] * (unknowns + count) + [-1] * slacks,
        at_most=(matrix, np.zeros(slacks)),
        lower=[-_LARGEST] * unknowns + [-np.inf] * count + [0] * slacks,
        upper=[_LARGEST] * unknowns + [np.inf] * count + [1] * slacks,
    )
    if best is None or best.point[-slacks:].max() < _NO_SLACK:
        return None
    steps = np.rint(best.point[:unknowns] / (_NO_SLACK / unknowns)).tolist()
    guess = [int(x) / unit for x, unit in zip(steps, units, strict=True)]
    return guess, (best.point[-slacks:] >= _NO_SLACK).tolist()


def _equations(vertices: Sequence[_AtVertex], has_slack: Iterator[bool]) -> Iterator[Poly]:
    """Where the sum has no slack, it and the scores without slack hold exactly."""
    for vertex in vertices:
        tight = [[score for score in hers if not next(has_slack)] for hers in vertex.scores]
        if not next(has_slack) and all(tight):
            for hers in tight:
                yield from (score - other for score, other in pairwise(hers))
            yield Poly.sum(hers[0] for hers in tight) - vertex.needed
