"""Theorem A.1: divide price space until every buyer's optimum bundles are the same across a cell.

Each step is a rule of the proof checker, applied by the checker's own code. So the tree that lists
the patterns is also the proof that there are no others, but for the cells of a single pattern.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import sqrt

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import Buyer, buyers_of, linear_form
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.nodes import node
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.complete.exploration import Step
from exactmarket.solvers.complete.fixed_goods.weights import Clearing, confirmed_weights
from exactmarket.solvers.complete.patterns.decide import Proposal

HALL = "no amounts of optimum bundles clear the market (Lemmas A.3 and A.4)"
MONEY = "the items cost more or less than the agents spend"
NO_BUNDLE = "an agent has no optimum bundle that she could hold"

_UNUSED = 0.01  # how much a bundle that the amounts do not use counts in choosing a cut
_UNEVEN = 0.3  # the evenness that even a cut along a face is credited with
_FIXED_POINT = 40  # the binary places to which a form is measured at a vertex


@dataclass(frozen=True)
class PriceSpace:
    """The first part of the search."""

    reduced: Reduced
    all_prices: bool  # whether to go on where no item is free

    def step(self) -> Step:
        buyers, buyer_of_row = merged_buyers(self.reduced.market)
        row_of_type = {kind: row for row, kind in enumerate(self.reduced.type_of)}
        # The only type without a row is that for spare seats, which is the last buyer too.
        rows = [row_of_type.get(kind, -1) for kind in range(len(self.reduced.masses))]
        whole = Cell.whole(buyers, self.reduced.capacities)
        buyer_of_type = tuple(buyer_of_row[row] for row in rows)
        return Step(parts=[PriceCell(whole, buyer_of_type, self.all_prices)])


@dataclass(frozen=True)
class PriceCell:
    cell: Cell
    buyer_of_type: tuple[int, ...]
    all_prices: bool

    def step(self) -> Step:
        cell, size = self.cell, len(self.cell.capacities)
        prices = (linear_form(size, {j: 1}, 0) for j in range(size))
        first_free = next((j for j, price in enumerate(prices) if 0 in cell.signs(price)), None)
        if first_free is None:
            if not self.all_prices:
                return Step(sketch=[node("scope")])
        elif 1 in cell.signs(linear_form(size, {first_free: 1}, 0)):
            return self._cut(linear_form(size, {first_free: -1}, 0))

        if not cell.someone_may_save and any(cell.cone.values(cell.unspent)):
            return self._then(node("money"), rules.money(cell), MONEY)

        clearing = Clearing(cell)
        if confirmed := confirmed_weights(clearing):
            y, left = confirmed
            if len(left.live) < len(cell.live):
                return self._then(node("weights", y), [left], HALL)

        pattern = cell.pattern()
        if pattern is None:
            return self._cut(cutting_form(cell, clearing.use()))
        of_types = tuple(pattern[buyer] for buyer in self.buyer_of_type)
        return Step(cells=[Proposal(of_types, first_free)], sketch=[cell])

    def _cut(self, form: Vector) -> Step:
        return self._then(node("cut", form), rules.cut(self.cell, form), NO_BUNDLE)

    def _then(self, written: str, cells: Sequence[Cell], reason: str) -> Step:
        """Go on with the cells that a rule leaves. Those that it closes are dropped."""
        parts = [replace(self, cell=cell) for cell in cells if not cell.is_closed]
        return Step([reason] * (len(cells) - len(parts)), parts, [written])


def merged_buyers(market: Market) -> tuple[list[Buyer], list[int]]:
    """The checker's buyers, with those merged whom every rule treats alike; and where each went."""
    alike: dict[Buyer, list[Buyer]] = {}
    likenesses = []
    for buyer in buyers_of(market):
        widest = max(buyer.regrets) or 1
        likenesses.append(Buyer(ZERO, buyer.budget, tuple(w / widest for w in buyer.regrets)))
        alike.setdefault(likenesses[-1], []).append(buyer)
    merged = [replace(like, mass=total(b.mass for b in group)) for like, group in alike.items()]
    place = {likeness: k for k, likeness in enumerate(alike)}
    return merged, [place[likeness] for likeness in likenesses]


def cutting_form(cell: Cell, use: Sequence[float]) -> Vector:
    """An open test to cut by, turned so that the bundles most in use pass it where it is ≥ 0.

    Comparisons of a price with a budget come first, since they bound the ratios. Beyond that a
    test is good if it would rule out much of the nearest allocation, and divides the cell evenly.
    """
    lost_below: dict[Vector, float] = defaultdict(float)  # the use of the bundles that fail there
    lost_above: dict[Vector, float] = defaultdict(float)
    in_use = [(bundle, part) for bundle, part in zip(cell.live, use, strict=True) if bundle.tests]
    for bundle, part in in_use or [(bundle, 0) for bundle in cell.idle]:
        for form, passing in bundle.tests:
            lost_below[form] += 0 if -1 in passing else part + _UNUSED
            lost_above[form] += 0 if 1 in passing else part + _UNUSED

    def merit(form: Vector) -> tuple[bool, float]:
        above = _part_above(cell, form)
        lost = lost_below[form] * (1 - above) + lost_above[form] * above
        return form[-1] != 0 and 0 < above < 1, lost * (_UNEVEN + sqrt(above * (1 - above)))

    form = max(lost_below, key=merit)
    opposite, signs = tuple(-x for x in form), cell.signs(form)
    if len(signs) == 2:  # the hyperplane only touches the cell, so part that face from the rest
        return opposite if 1 in signs else form
    return form if lost_below[form] >= lost_above[form] else opposite


def _part_above(cell: Cell, form: Vector) -> float:
    """Roughly how much of the cell has the form positive, judged by its vertices."""
    above = below = 0
    for value, ray in zip(cell.cone.values(form), cell.cone.rays, strict=True):
        size = (abs(value) << _FIXED_POINT) // ray[-1]
        if value > 0:
            above += size + 1
        elif value < 0:
            below += size + 1
    return above / (above + below)
