"""Where to cut a cell. Floating point chooses, which only affects the size of the search."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from exactmarket.algebra.polytope import Vector
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.solvers.complete.fixed_goods.weights import Floats

_UNUSED = 0.01  # the use that every bundle is credited with
_UNEVEN = 0.3  # the evenness that even a cut along a face is credited with
_NOISE = 1e-12  # a form that is smaller at a vertex is taken to be 0 there
_FARTHEST = 10**6  # budgets, beyond which a vertex is drawn in


def cutting_form(cell: Cell, use: Sequence[float]) -> Vector:
    """An open test to cut by, turned so that the bundles most in use pass it where it is ≥ 0.

    `use` is the part of her mass that a buyer would put on each live bundle. Comparisons of a price
    with a budget come first, since they bound the ratios. Beyond that a test is good if it would
    rule out much of what is used, and divides the cell evenly.
    """
    lost_below: dict[Vector, float] = defaultdict(float)  # the use of the bundles that fail there
    lost_above: dict[Vector, float] = defaultdict(float)
    in_use = [(bundle, part) for bundle, part in zip(cell.live, use, strict=True) if bundle.tests]
    for bundle, part in in_use or [(bundle, 0) for bundle in cell.idle]:
        for form, passing in bundle.tests:
            lost_below[form] += 0 if -1 in passing else part + _UNUSED
            lost_above[form] += 0 if 1 in passing else part + _UNUSED

    forms = list(lost_below)
    above = _parts_above(cell, forms)
    lost = (1 - above) * list(lost_below.values()) + above * list(lost_above.values())
    merits = lost * (_UNEVEN + np.sqrt(above * (1 - above)))
    across_a_budget = np.array([form[-1] != 0 for form in forms]) & (above > 0) & (above < 1)
    form = forms[np.lexsort((merits, across_a_budget))[-1]]

    opposite, signs = tuple(-x for x in form), cell.signs(form)
    if len(signs) == 2:  # the hyperplane only touches the cell, so part that face from the rest
        return opposite if 1 in signs else form
    return form if lost_below[form] >= lost_above[form] else opposite


def _parts_above(cell: Cell, forms: Sequence[Vector]) -> Floats:
    """Roughly how much of the cell has each form positive, judged by its values at the vertices."""
    unit = max(buyer.budget for buyer in cell.buyers)
    top, bottom = int(unit.numerator), int(unit.denominator)
    vertices = []
    for *prices, one in cell.cone.rays:
        scale = max(one * top, max(prices) * bottom // _FARTHEST)
        vertices.append([price * bottom / scale for price in prices] + [one * top / scale])
    values = np.array([_in_floats(form, top, bottom) for form in forms]) @ np.array(vertices).T
    above = np.where(values > _NOISE, values, 0).sum(axis=1)
    below = np.where(values < -_NOISE, -values, 0).sum(axis=1)
    parts: Floats = above / np.maximum(above + below, _NOISE)
    return parts


@lru_cache(maxsize=2**16)
def _in_floats(form: Vector, top: int, bottom: int) -> list[float]:
    """For prices in units of top / bottom, and scaled so that nothing overflows."""
    whole = [*(slope * top for slope in form[:-1]), form[-1] * bottom]
    greatest = max(map(abs, whole))
    return [x / greatest for x in whole]
