"""A cell's vertices and ends in floating point, to guide the search. Nothing here decides."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.array_cone import DIGIT_BITS, Rays, Whole
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.completeness.bundles import Buyer
from exactmarket.solvers.complete.fixed_goods.array_cell import BundleTable

Floats: TypeAlias = NDArray[np.float64]

NOISE = 1e-12  # a form that is smaller at a vertex is taken to be 0 there
_FARTHEST = 10**6  # budgets, beyond which a vertex is drawn in
_SAFE_BITS = 400  # a double holds the product of two such numbers


def parts_of_the_seats(capacities: Sequence[Rational], buyers: Sequence[Buyer]) -> Floats:
    """The capacities, and then the masses."""
    seats = sum(capacities, ZERO)
    return np.array([float(x / seats) for x in (*capacities, *(buyer.mass for buyer in buyers))])


class Estimator:
    """Prices are measured in the greatest budget, and each form is scaled, so nothing overflows."""

    def __init__(self, table: BundleTable) -> None:
        unit = max(buyer.budget for buyer in table.buyers) or ONE
        self._budgets = np.array([float(buyer.budget / unit) for buyer in table.buyers])
        _, firsts = np.unique(table.columns[3], return_index=True)
        self._kinds = table.columns[:, firsts]  # a bundle of each kind
        self.amounts = parts_of_the_seats(table.capacities, table.buyers)
        self._top, self._bottom = int(unit.numerator), int(unit.denominator)
        self.forms = np.array(list(map(self._form, table.forms)))

    def _form(self, form: Vector) -> list[float]:
        whole = [*(slope * self._top for slope in form[:-1]), form[-1] * self._bottom]
        greatest = max(map(abs, whole))
        return [x / greatest for x in whole]

    def vertices(self, rays: Rays) -> Floats:
        """A column for each, whose last entry is 1 unless it is drawn in."""
        bits = DIGIT_BITS * len(rays.digits)
        if max(bits, self._top.bit_length(), self._bottom.bit_length()) < _SAFE_BITS:
            scaled = rays.digits[-1].astype(float)
            for digits in rays.digits[-2::-1]:
                scaled = scaled * 2.0**DIGIT_BITS + digits
            scaled[-1] *= self._top / self._bottom
        else:
            exact = rays.exact * self._bottom
            exact[-1] = rays.exact[-1] * self._top
            scaled = (exact / exact.max(axis=0)).astype(float)
        vertices: Floats = scaled / np.maximum(scaled[-1], scaled.max(axis=0) / _FARTHEST)
        return vertices

    def ends(self, vertices: Floats, live: Whole) -> Floats:
        """As `Cell.ends`, for the columns of some bundles: the low ends, and the high ends."""
        kind = live[3]
        kinds = np.bincount(kind).nonzero()[0]
        buyer, cheap, dear, _ = self._kinds.take(kinds, 1)
        money = self._budgets[buyer][:, None] * vertices[-1]
        over, under = vertices.take(dear, 0) - money, money - vertices.take(cheap, 0)
        noise, gaps = NOISE * money, over + under
        is_bounded = (np.minimum(over, under) + noise).min(axis=1) >= 0
        gaps[gaps <= noise] = np.nan  # the ratio is 0/0, or it does not bound the ends
        with np.errstate(over="ignore"):
            ratios = over / gaps
        ends = np.empty((2, len(kinds)))
        # A single has no ratio that is a number, so both its ends come out as 1.
        ends[0] = np.fmax(np.where(is_bounded, np.fmin.reduce(ratios, axis=1), 0), cheap == dear)
        ends[1] = np.fmin(np.where(is_bounded, np.fmax.reduce(ratios, axis=1), 1), 1)
        of_bundles: Floats = ends.take(kinds.searchsorted(kind), 1)
        return of_bundles
