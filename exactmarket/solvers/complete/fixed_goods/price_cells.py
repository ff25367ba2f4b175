"""Theorem A.1: divide price space until every buyer's optimum bundles are the same across a cell.

Each step is a rule of the proof checker. So the tree that lists the patterns is also the proof that
there are no others, but for the cells of a single pattern.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import Buyer, buyers_of
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.nodes import node
from exactmarket.errors import Rejected
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.complete.exploration import Step
from exactmarket.solvers.complete.fixed_goods.array_cell import NULL, ArrayCell
from exactmarket.solvers.complete.fixed_goods.cutting import cutting_form
from exactmarket.solvers.complete.fixed_goods.estimates import Estimator
from exactmarket.solvers.complete.fixed_goods.shortfall import falls_short
from exactmarket.solvers.complete.fixed_goods.weights import Clearing
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.complete.proving.prover import prove_cell

HALL = "no amounts of optimum bundles clear the market (Lemmas A.3 and A.4)"
MONEY = "the items cost more or less than the agents spend"
NO_BUNDLE = "an agent has no optimum bundle that she could hold"
BUDGETS = "no amounts of optimum bundles fit both the seats and the budgets"

_MANY_ITEMS = 7
_MANY_UNKNOWNS = 2
_TRIAL_NODES = 3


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
        return Step(parts=[PriceCell(search, whole)])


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
    priced: int = 0  # so many of the first items are known not to be free

    def step(self) -> Step:
        cell, size = self.cell, len(self.cell.capacities)
        # The first walls are the prices, then the constant, and then the money that is unspent.
        first_free = self.priced if self.priced < size else None
        if first_free is not None and not cell.lies_on(first_free):
            price = cell.walls[first_free]
            if cell.signs(price) & NULL:
                return self._cut(tuple(-x for x in price))
            return replace(self, priced=self.priced + 1).step()
        if first_free is None and not self.search.all_prices:
            return Step(sketch=[node("scope")])

        if not cell.lies_on(size + 1) and not cell.someone_may_save:
            all_spent, _ = cell.halves(tuple(-x for x in cell.walls[size + 1]))
            return self._then(node("money"), [all_spent], MONEY)

        estimator = self.search.estimator
        vertices = estimator.vertices(cell.cone.rays)
        ends = estimator.ends(vertices, cell.live)
        clearing = Clearing(cell, ends)
        for y in clearing.weights():
            if falls_short(cell, y, ends):
                return Step([HALL], sketch=[node("weights", y)])
            with suppress(Rejected):
                (left,) = rules.weights(cell.plain, y)
                if len(left.live) < len(cell.live):
                    return self._then(node("weights", y), [cell.with_live(left.live)], HALL)
                break

        if len(cell.tests):
            return self._cut(cutting_form(cell, estimator, vertices, clearing.use()))
        return self._proposed(cell.plain, first_free)

    def _proposed(self, cell: Cell, first_free: int | None) -> Step:
        """The step for a cell of one pattern."""
        search, pattern = self.search, cell.pattern()
        assert pattern is not None
        proposal = Proposal(tuple(pattern[buyer] for buyer in search.buyer_of_type), first_free)
        # Algebra is slow in many unknowns, and a node or two usually show a cell to be empty.
        is_large = len(cell.capacities) >= _MANY_ITEMS
        is_hard = is_large and self.cell.cone.dimension - 1 >= _MANY_UNKNOWNS
        if is_hard and (nodes := prove_cell(cell, [], search.buyer_of_row, _TRIAL_NODES)):
            return Step(cells=[BUDGETS], sketch=nodes)
        return Step(cells=[proposal], sketch=[cell])

    def _cut(self, form: Vector) -> Step:
        return self._then(node("cut", form), self.cell.halves(form), NO_BUNDLE)

    def _then(self, written: str, cells: Sequence[ArrayCell], reason: str) -> Step:
        """Go on with the cells that a rule leaves. Those that it closes are dropped."""
        parts = [PriceCell(self.search, cell, self.priced) for cell in cells if not cell.is_closed]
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
