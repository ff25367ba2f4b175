"""A cell's vertices and ends in floating point, to guide the search. Nothing here decides."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.array_cone import DIGIT_BITS, Rays
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ONE
from exactmarket.certificate.completeness.bundles import Contender
from exactmarket.solvers.complete.fixed_goods.array_cell import BundleTable

Floats: TypeAlias = NDArray[np.float64]
Ends: TypeAlias = tuple[float, float]  # a bundle's least and greatest ratio

NOISE = 1e-12  # a form that is smaller at a vertex is taken to be 0 there
_SINGLE = 1.0, 1.0
_FARTHEST = 10**6  # budgets, beyond which a vertex is drawn in
_SAFE_BITS = 400  # a double holds the product of two such numbers


class Estimator:
    """Prices are measured in the greatest budget, and each form is scaled, so nothing overflows."""

    def __init__(self, table: BundleTable) -> None:
        unit = max(buyer.budget for buyer in table.buyers) or ONE
        self._budgets = [float(buyer.budget / unit) for buyer in table.buyers]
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

    def ends(self, vertices: Floats, live: Sequence[Contender]) -> list[Ends]:
        """As `Cell.ends`, for each bundle."""
        keys = [(bundle.items, self._budgets[bundle.buyer]) for bundle in live]
        pairs = [key for key in dict.fromkeys(keys) if len(key[0]) == 2]
        if not pairs:
            return [_SINGLE] * len(live)
        items, budgets = map(np.array, zip(*pairs, strict=True))
        cheap, dear = vertices[items.T]
        money = budgets[:, None] * vertices[-1]
        gaps = dear - cheap
        gaps[abs(gaps) <= NOISE * money] = np.nan  # the ratio is 0/0, or the pair is ruled out
        over, under = dear - money, money - cheap
        is_bounded = (np.minimum(over, under) >= -NOISE * money).all(axis=1)
        with np.errstate(over="ignore"):
            ratios = over / gaps
        lows, highs = np.fmin.reduce(ratios, axis=1), np.fmax.reduce(ratios, axis=1)
        lows, highs = np.where(is_bounded, [np.fmax(lows, 0), np.fmin(highs, 1)], [[0], [1]])
        found = dict(zip(pairs, zip(lows.tolist(), highs.tolist(), strict=True), strict=True))
        return [found.get(key, _SINGLE) for key in keys]
