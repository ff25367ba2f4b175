"""Problem: find the numbers for the rule `budgets`, by one linear program.

Its unknowns are a form y_j(p) for each item, and a multiplier for each buyer's budget equation.
Unlike fixed weights, these see that the ratios of different bundles depend on the same prices.

The program gives every inequality of the rule a slack of 1, where that is possible. The others
can only hold as equations, which are then solved exactly.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpz_mat
from gmpy2 import mpq
from numpy.typing import NDArray

from exactmarket.algebra.array_cone import Flags
from exactmarket.algebra.lp import highs
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.solvers.complete.rounding import power_of_two_near, solution_near

_LARGEST = 1e6  # of an unknown, so that a slack of 1 is far above rounding error
_NO_SLACK = 1e-4


class _Rule:
    """The rule's scores at each vertex, in exact tables. An *end* is one of a live bundle.

    The forms need only the d coordinates that are independent in the cell. Unknown j·d + c is
    coefficient c of y_j, and the multipliers come after. Masses and capacities are parts of all the
    seats. Each unknown is measured in its `unit`, which makes its greatest coefficient about 1.
    """

    def __init__(self, cell: Cell) -> None:
        seats, size = sum(cell.capacities, ZERO), len(cell.capacities)
        ends = [(bundle, q) for bundle in cell.live for q in dict.fromkeys(cell.ends(bundle))]
        self.owners = np.array([bundle.buyer for bundle, _ in ends])
        self.capacities = np.array([capacity / seats for capacity in cell.capacities])
        points = np.array([[mpq(x, ray[-1]) for x in ray] for ray in cell.cone.rays])
        self.taken = np.full((len(ends), size), ZERO)  # by end and item, with the buyer's mass
        self.saved = np.full((len(points), len(ends)), ZERO)  # by vertex and end, likewise
        for e, (bundle, ratio) in enumerate(ends):
            buyer, first, last = cell.buyers[bundle.buyer], bundle.items[0], bundle.items[-1]
            mass = buyer.mass / seats
            self.taken[e, last] = mass * (1 - ratio)
            self.taken[e, first] = mass * ratio
            if not bundle.satiating:
                cost = points[:, first] * ratio + points[:, last] * (1 - ratio)
                self.saved[:, e] = (buyer.budget - cost) * mass

        self.coordinates = _independent_coordinates(cell)
        points = points[:, self.coordinates]
        of_points = np.array([_unit(column) for column in points.T])
        hers = [self.saved[:, self.owners == i] for i in range(len(cell.buyers))]
        of_savings = np.array([_unit(savings) for savings in hers])
        self.points, self.saved = points / of_points, self.saved / of_savings[self.owners]
        self.units: list[Rational] = [*of_points.tolist() * size, *of_savings.tolist()]
        self.first_multiplier = size * len(self.coordinates)

    def weight(self, vertex: int, amounts: NDArray[Any]) -> Poly:
        """That of these amounts of the items."""
        point = self.points[vertex]
        terms = ((j * len(point), x) for j, x in enumerate(amounts) if x)
        return Poly.collect(((k,), x * p) for j, x in terms for k, p in enumerate(point, j))

    def score(self, vertex: int, end: int) -> Poly:
        multiplier = Poly.variable(self.first_multiplier + int(self.owners[end]))
        saved: Rational = self.saved[vertex, end]
        return self.weight(vertex, self.taken[end]) + multiplier * saved


def budget_weights(cell: Cell) -> tuple[list[Vector], Vector] | None:
    """A guess at forms and multipliers with which the rule closes the cell, or idles a bundle."""
    rule = _Rule(cell)
    if (solved := _most_slack(rule, len(cell.buyers))) is None:
        return None
    guess, has_slack = solved
    in_units = solution_near(dict.fromkeys(_equations(rule, has_slack)), guess)
    numbers = primitive([x / unit for x, unit in zip(in_units, rule.units, strict=True)])
    size = len(cell.capacities)
    forms = np.zeros((size, size + 1), object)
    forms[:, rule.coordinates] = np.array(numbers[: rule.first_multiplier], object).reshape(
        size, -1
    )
    return list(map(tuple, forms.tolist())), numbers[rule.first_multiplier :]


def _independent_coordinates(cell: Cell) -> list[int]:
    """Some that fix all the others, throughout the cell. The last, which stands for 1, is one."""
    echelon, _, rank = fmpz_mat([ray[::-1] for ray in cell.cone.rays]).rref()
    last = len(cell.capacities)
    return [last - next(c for c, x in enumerate(row) if x) for row in echelon.tolist()[:rank]]


def _unit(coefficients: NDArray[Any]) -> Rational:
    return power_of_two_near(abs(coefficients).max() or ONE)


def _most_slack(rule: _Rule, buyers: int) -> tuple[list[Rational], Flags] | None:
    """The unknowns, and which inequalities have slack; None if none has.

    Each vertex has a row of inequalities: score ≤ s_i for each end, and then Σ s_i ≤ the items'
    weight. Each s_i is one more variable, for that buyer and vertex.
    """
    vertices, ends = rule.saved.shape
    is_hers = np.vstack([rule.owners[:, None] == np.arange(buyers), np.zeros(buyers)])
    amounts = np.vstack([rule.taken, -rule.capacities]).astype(float)
    saved = np.hstack([rule.saved.astype(float), np.zeros((vertices, 1))])
    of_forms = amounts[None, :, :, None] * rule.points.astype(float)[:, None, None, :]
    of_unknowns = np.dstack([of_forms.reshape(*saved.shape, -1), saved[:, :, None] * is_hers])
    of_bounds = np.vstack([-is_hers[:-1], np.ones(buyers)])

    rows, unknowns, bounds = saved.size, len(rule.units), vertices * buyers
    table = np.dstack([of_unknowns, np.broadcast_to(of_bounds, (*saved.shape, buyers))])
    table = table.reshape(rows, -1)
    row, column = table.nonzero()
    entries, each = table[row, column], np.arange(rows)
    column = column + (column >= unknowns) * (row // (ends + 1) * buyers)  # a vertex's own s_i
    matrix = highs.sparse_matrix(
        np.append(entries, np.ones(rows)),
        np.append(row, each),
        np.append(column, unknowns + bounds + each),
        (rows, unknowns + bounds + rows),
    )
    best = highs.minimise(
        [0] * (unknowns + bounds) + [-1] * rows,
        at_most=(matrix, np.zeros(rows)),
        lower=[-_LARGEST] * unknowns + [-np.inf] * bounds + [0] * rows,
        upper=[_LARGEST] * unknowns + [np.inf] * bounds + [1] * rows,
    )
    if best is None or best.point[-rows:].max() < _NO_SLACK:
        return None
    steps = np.rint(best.point[:unknowns] / (_NO_SLACK / unknowns)).tolist()
    return [mpq(int(x)) for x in steps], (best.point[-rows:] >= _NO_SLACK).reshape(saved.shape)


def _equations(rule: _Rule, has_slack: Flags) -> Iterator[Poly]:
    """Where the sum has no slack, it and the scores without slack hold exactly."""
    for vertex in np.flatnonzero(~has_slack[:, -1]).tolist():
        tight: list[list[Poly]] = [[] for _ in range(rule.owners.max() + 1)]
        for end in np.flatnonzero(~has_slack[vertex, :-1]).tolist():
            tight[rule.owners[end]].append(rule.score(vertex, end))
        if all(tight):
            for hers in tight:
                yield from (score - other for score, other in pairwise(hers))
            yield Poly.sum(hers[0] for hers in tight) - rule.weight(vertex, rule.capacities)
