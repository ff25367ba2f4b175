"""Where to cut a cell. Floating point chooses, which only affects the size of the search."""

import numpy as np

from exactmarket.algebra.polytope import Vector
from exactmarket.solvers.complete.fixed_goods.array_cell import NEGATIVE, POSITIVE, ArrayCell
from exactmarket.solvers.complete.fixed_goods.estimates import NOISE, Estimator, Floats

_UNUSED = 0.001  # the stake that every bundle is credited with


def cutting_form(cell: ArrayCell, estimator: Estimator, vertices: Floats, use: Floats) -> Vector:
    """An open test to cut by, turned so that the bundles most in use pass it where it is ≥ 0.

    `use` is the part of her mass that a buyer would put on each live bundle. Comparisons of a price
    with a budget come first, since they bound the ratios. Beyond that a test is good if it would
    rule out much of what is used, and divides the cell evenly.
    """
    table = cell.table
    of_live = cell.tests[cell.is_live[table.owner[cell.tests]]]
    tests = of_live if len(of_live) else cell.tests
    stakes = np.full(len(table.bundles), _UNUSED)
    stakes[cell.is_live] += use**2
    stakes, passing = stakes[table.owner[tests]], table.passing[tests]
    forms, form_of_test = table.forms_of(tests)
    lost_below = np.bincount(form_of_test, stakes * (passing & NEGATIVE == 0))  # they fail there
    lost_above = np.bincount(form_of_test, stakes * (passing & POSITIVE == 0))

    in_floats = estimator.forms[forms]
    above = _parts_above(in_floats @ vertices)
    lost = (1 - above) * lost_below + above * lost_above
    merits = lost * (1 + np.sqrt(above * (1 - above)))
    across_a_budget = (in_floats[:, -1] != 0) & (above > 0) & (above < 1)
    best = np.lexsort((merits, across_a_budget))[-1]

    form = table.forms[forms[best]]
    opposite = tuple(-x for x in form)
    # If the hyperplane only touches the cell, then part that face from the rest. This is decided
    # exactly, since the other way round the cut would leave the cell as it is.
    signed = cell.cone.rays.signed(table.short.only(forms[[best]]))
    if not signed.min() < 0 < signed.max():
        return opposite if signed.max() > 0 else form
    return form if lost_below[best] >= lost_above[best] else opposite


def _parts_above(values: Floats) -> Floats:
    """Roughly how much of the cell has each form positive, judged by its values at the vertices."""
    sizes = abs(values)
    sizes *= sizes > NOISE
    parts: Floats = (sizes * (values > 0)).sum(axis=1) / np.maximum(sizes.sum(axis=1), NOISE)
    return parts
