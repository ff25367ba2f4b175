"""Where to cut a cell. Floating point chooses, which only affects the size of the search.

In both functions, `use` is the part of her mass that a buyer would put on each live bundle.
"""

import numpy as np

from exactmarket.algebra.polytope import Vector
from exactmarket.solvers.complete.fixed_goods.array_cell import NEGATIVE, POSITIVE, ArrayCell
from exactmarket.solvers.complete.fixed_goods.estimates import NOISE, Estimator, Floats

_UNUSED = 0.001  # the use that every bundle is credited with
_SLIVER = 1e-10  # a form with less of the cell on one side may only touch it


def budget_form(cell: ArrayCell, use: Floats) -> Vector | None:
    """The budget less a price that passes it in the cell: of the item most needed to be cheap."""
    table, forms = cell.table, cell.tests.forms
    candidates = table.has_constant[forms].nonzero()[0]
    signed = cell.cone.rays.signed(table.short.only(forms[candidates]))
    candidates = candidates[(signed.min(axis=1) < 0) & (signed.max(axis=1) > 0)]
    if not len(candidates):
        return None
    _, lost_above = _losses(cell, use)
    return _opposite(table.forms[forms[candidates[lost_above[candidates].argmax()]]])


def cutting_form(cell: ArrayCell, estimator: Estimator, vertices: Floats, use: Floats) -> Vector:
    """An open test to cut by, turned so that the bundles most in use pass it where it is ≥ 0.

    Comparisons of a price with a budget come first, since they bound the ratios. Beyond that a test
    is good if, over most of the cell, it would rule out much of what is used.
    """
    table, forms = cell.table, cell.tests.forms
    lost_below, lost_above = _losses(cell, use)
    values = estimator.forms.take(forms, 0) @ vertices
    # From −1 to 1: roughly, the part of the cell where it is positive, less the other part.
    balance = values.sum(axis=1) / (abs(values).sum(axis=1) + NOISE * _SLIVER)
    merits = lost_below + lost_above + balance * (lost_above - lost_below)
    across_a_budget = table.has_constant[forms] & (abs(balance) < 1 - _SLIVER)
    best = np.lexsort((merits, across_a_budget))[-1]

    form = table.forms[forms[best]]
    # If the hyperplane only touches the cell, then part that face from the rest. This is decided
    # exactly, since the other way round the cut would leave the cell as it is.
    exact = cell.cone.rays.values(form).tolist()
    if not min(exact) < 0 < max(exact):
        return _opposite(form) if max(exact) > 0 else form
    return form if lost_below[best] >= lost_above[best] else _opposite(form)


def _losses(cell: ArrayCell, use: Floats) -> tuple[Floats, Floats]:
    """For each form to cut by, what is ruled out where it is negative, and where it is positive.

    Each buyer adds the cube of the part of her use that she loses, since she can replace a little
    far more easily than most of it.
    """
    tests = cell.tests
    stakes = np.zeros(len(cell.is_live))
    stakes[cell.is_live] = use
    stakes = stakes[tests.owners] + _UNUSED
    buyers = cell.table.columns[0][tests.owners]
    is_first = tests.is_first.copy()  # of the tests that one buyer has of one form
    is_first[1:] |= buyers[1:] != buyers[:-1]
    firsts = is_first.nonzero()[0]

    def lost(sign: int) -> Floats:
        part = np.minimum(np.add.reduceat(stakes * (tests.passing & sign == 0), firsts), 1)
        return np.bincount(tests.form_of[firsts], part * part * part).astype(float, copy=False)

    return lost(NEGATIVE), lost(POSITIVE)


def _opposite(form: Vector) -> Vector:
    return tuple(-x for x in form)
