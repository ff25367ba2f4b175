"""Problem: find the equations for the rule `unique`.

Each admissible set of weights, and each form that is 0 on the cell, gives one equation on the
difference of two equilibria's prices. Its coefficients are known within bounds. An approximate
inverse of their midpoints combines them into equations that nearly read Δ_j = 0.
"""

from collections.abc import Sequence
from operator import mul

import numpy as np
from gmpy2 import mpq

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Vector, primitive
from exactmarket.algebra.rationals import Interval, Rational
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.rules import slope_bounds
from exactmarket.market.demand import extremes
from exactmarket.solvers.complete.rounding import kernel, power_of_two_near
from exactmarket.solvers.exact.faces import off_line

_LEAST_WIDTH = mpq(1, 10**4)  # of its size, which even an exact equation is taken to have
_STEPS = 2**24  # the greatest factor of an equation is rounded to this many


def dominant_equations(cell: Cell) -> list[tuple[Vector, Vector]]:
    """A guess at weights and a form for each item. Raises Rejected if slopes have no bounds."""
    m = len(cell.capacities)
    on_lines: list[Poly] = []
    for buyer, bundles in zip(cell.buyers, cell.live_by_buyer(), strict=True):
        w, items = buyer.regrets, sorted({j for bundle in bundles for j in bundle.items})
        best, worst = extremes(w, items)
        line = None if w[best] == w[worst] else (best, worst)
        on_lines += [off_line(w, j, best, line) for j in items]
    at_vertices = [
        Poly.collect(((c,), mpq(x)) for c, x in enumerate(ray)) for ray in cell.cone.rays
    ]

    # An equation is written as its weights and then its form, of which one is 0 here.
    basis: list[tuple[Vector, list[Interval]]] = []
    for y in kernel(dict.fromkeys(on_lines), m):
        basis.append(((*y, *[0] * (m + 1)), slope_bounds(cell, y)))
    for flat in kernel(at_vertices, m + 1):
        basis.append(((*[0] * m, *flat), [(mpq(x), mpq(x)) for x in flat[:m]]))
    basis = [(numbers, slopes) for numbers, slopes in basis if _width(slopes)]

    # Dividing by the widths makes the inverse of least norm the one with the least error.
    widths = [power_of_two_near(_width(slopes)) for _, slopes in basis]
    midpoints = np.zeros((len(basis), m))
    for k, (_, slopes) in enumerate(basis):
        midpoints[k] = [float((low + high) / 2 / widths[k]) for low, high in slopes]
    equations = []
    for row in np.linalg.pinv(midpoints):
        steps = np.rint(row / (abs(row).max(initial=0) or 1) * _STEPS).tolist()
        factors = [int(x) / width for x, width in zip(steps, widths, strict=True)]
        columns = ([numbers[c] for numbers, _ in basis] for c in range(2 * m + 1))
        combined = primitive([total(map(mul, factors, column)) for column in columns])
        equations.append((combined[:m], combined[m:]))
    return equations


def _width(slopes: Sequence[Interval]) -> Rational:
    size = max(max(-low, high) for low, high in slopes)
    return total(high - low for low, high in slopes) + size * _LEAST_WIDTH
