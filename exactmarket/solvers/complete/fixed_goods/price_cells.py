"""Theorem A.1: divide price space until every buyer's optimum bundles are the same across a cell.

Each step is a rule of the proof checker. So the tree that lists the patterns is also the proof that
there are no others, but for the cells of a single pattern.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from exactmarket.algebra.array_cone import Flags, ShortForms
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import Buyer, buyers_of
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.checker import MAX_VERTICES
from exactmarket.certificate.completeness.nodes import node
from exactmarket.errors import Rejected
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.complete.exploration import Step
from exactmarket.solvers.complete.fixed_goods.array_cell import NULL, ArrayCell
from exactmarket.solvers.complete.fixed_goods.array_weights import still_live
from exactmarket.solvers.complete.fixed_goods.cutting import budget_form, cutting_form
from exactmarket.solvers.complete.fixed_goods.estimates import Estimator, Floats
from exactmarket.solvers.complete.fixed_goods.weights import Clearing
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.complete.proving.prover import prove_cell

HALL = "no amounts of optimum bundles clear the market (Lemmas A.3 and A.4)"
MONEY = "the items cost more or less than the agents spend"
NO_BUNDLE = "an agent has no optimum bundle that she could hold"
BUDGETS = "no amounts of optimum bundles fit both the seats and the budgets"

_MANY_ITEMS = 7
_MANY_UNKNOWNS = 2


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
        whole = ArrayCell.of(Cell.whole(buyers, self.reduced.capacities))
        buyer_of_type = tuple(buyer_of_row[row] for row in rows)
        of_rows = tuple(buyer_of_row[: len(self.reduced.type_of)])
        search = _Search(Estimator(whole.table), buyer_of_type, of_rows, self.all_prices)
        # With one budget, most tests are alike along each ray from the prices that all equal it.
        # So the first free item is sought late, or the same cuts would be made for each item.
        has_one_budget = len({buyer.budget for buyer in buyers if buyer.budget}) == 1
        # With no price fixed at 0, a cell can be a cube. Its cuts must fit the checker's size cap.
        has_room = 2 * 2 ** len(self.reduced.capacities) <= MAX_VERTICES
        return Step(parts=[PriceCell(search, whole, is_comparing=has_one_budget and has_room)])


@dataclass(frozen=True)
class _Search:
    """What all the cells of one search share."""

    estimator: Estimator
    buyer_of_type: tuple[int, ...]
    buyer_of_row: tuple[int, ...]
    all_prices: bool


@dataclass(frozen=True)
class PriceCell:
    search: _Search
    cell: ArrayCell
    is_comparing: bool  # whether prices are still being compared with the market's one budget
    priced: int = 0  # so many of the first items are known not to be free
    is_tried: bool = False  # whether the trial of a short proof is past, in a cell around this one

    def step(self) -> Step:
        search, cell, size = self.search, self.cell, len(self.cell.table.capacities)
        # The first walls are the prices, then the constant, and then the money that is unspent.
        first_free = self.priced if self.priced < size else None
        if first_free is None and not search.all_prices:
            return Step(sketch=[node("scope")])
        if not (self.is_comparing or first_free is None or cell.lies_on(first_free)):
            if cell.signs_of(ShortForms.of([{first_free: 1}]))[0] & NULL:
                return self._cut(tuple(-x for x in cell.walls[first_free]))
            return replace(self, priced=self.priced + 1).step()

        if not cell.lies_on(size + 1) and not cell.someone_may_save:
            all_spent, _ = cell.halves(tuple(-x for x in cell.walls[size + 1]))
            return self._then(node("money"), [all_spent], MONEY)

        estimator = search.estimator
        vertices = estimator.vertices(cell.cone.rays)
        ends = estimator.ends(vertices, cell.live)
        clearing = Clearing(estimator.amounts, size, cell.live, ends)
        for y in clearing.weights(lambda: cell.plain):
            if (stays := _by_weights(cell, y, ends)) is None:
                continue
            if (count := np.count_nonzero(stays)) == 0:
                return Step([HALL], sketch=[node("weights", y)])
            if count < len(stays):
                return self._then(node("weights", y), [cell.with_live(stays)], HALL)
            break

        if self.is_comparing:
            form = budget_form(cell, clearing.use()) if len(cell.open_tests) else None
            return self._cut(form) if form else replace(self, is_comparing=False).step()
        if len(cell.open_tests):
            return self._cut(cutting_form(cell, estimator, vertices, clearing.use()))

        # Only idle bundles are left to cut by, which seldom changes whether the market can clear.
        pattern = cell.plain.pattern()
        is_worth_it = self._is_worth_a_trial(has_one_pattern=pattern is not None)
        if is_worth_it and (nodes := prove_cell(cell.plain, [], search.buyer_of_row, briefly=True)):
            return Step(cells=[BUDGETS], sketch=nodes)
        if pattern is None:
            form = cutting_form(cell, estimator, vertices, clearing.use())
            return replace(self, is_tried=True)._cut(form)
        of_types = tuple(pattern[buyer] for buyer in search.buyer_of_type)
        return Step(cells=[Proposal(of_types, first_free)], sketch=[cell.plain])

    def _is_worth_a_trial(self, has_one_pattern: bool) -> bool:
        """Algebra is slow in many unknowns, and a node or two usually show a cell to be empty."""
        unknowns = self.cell.cone.dimension - 1
        if len(self.cell.table.capacities) < _MANY_ITEMS:
            return False
        if self.is_tried:
            return has_one_pattern and unknowns > _MANY_UNKNOWNS
        return unknowns >= _MANY_UNKNOWNS

    def _cut(self, form: Vector) -> Step:
        return self._then(node("cut", form), self.cell.halves(form), NO_BUNDLE)

    def _then(self, written: str, cells: Sequence[ArrayCell], reason: str) -> Step:
        """Go on with the cells that a rule leaves. Those that it closes are dropped."""
        progress = self.is_comparing, self.priced, self.is_tried
        left = [cell for cell in cells if not cell.is_closed]
        parts = [PriceCell(self.search, cell, *progress) for cell in left]
        return Step([reason] * (len(cells) - len(parts)), parts, [written])


def _by_weights(cell: ArrayCell, y: Vector, ends: Floats) -> Flags | None:
    """For each live bundle, whether the rule `weights` leaves it so; None if it rejects y."""
    if (stays := still_live(cell, y, ends)) is not None:
        return stays
    try:
        (left,) = rules.weights(cell.plain, y)
    except Rejected:
        return None
    kept = {(bundle.buyer, bundle.items) for bundle in left.live}
    return np.array([(bundle.buyer, bundle.items) in kept for bundle in cell.plain.live])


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
