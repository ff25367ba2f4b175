"""Theorem A.1: divide price space until every buyer's optimum bundles are the same across a cell.

Each step is a rule of the proof checker, applied by the checker's own code. So the tree that lists
the patterns is also the proof that there are no others, but for the cells of a single pattern.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ZERO
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import Buyer, buyers_of
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.nodes import node
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.complete.exploration import Step
from exactmarket.solvers.complete.fixed_goods.cutting import cutting_form
from exactmarket.solvers.complete.fixed_goods.weights import Clearing, confirmed_weights
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.complete.proving.prover import prove_cell

HALL = "no amounts of optimum bundles clear the market (Lemmas A.3 and A.4)"
MONEY = "the items cost more or less than the agents spend"
NO_BUNDLE = "an agent has no optimum bundle that she could hold"
BUDGETS = "no amounts of optimum bundles fit both the seats and the budgets"

_MANY_ITEMS = 7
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
        whole = Cell.whole(buyers, self.reduced.capacities)
        buyer_of_type = tuple(buyer_of_row[row] for row in rows)
        of_rows = tuple(buyer_of_row[: len(self.reduced.type_of)])
        return Step(parts=[PriceCell(whole, buyer_of_type, of_rows, self.all_prices)])


@dataclass(frozen=True)
class PriceCell:
    cell: Cell
    buyer_of_type: tuple[int, ...]
    buyer_of_row: tuple[int, ...]
    all_prices: bool

    def step(self) -> Step:
        cell, size = self.cell, len(self.cell.capacities)
        first_free = None
        for j, price in enumerate(cell.walls[:size]):  # the first walls are the prices
            if 0 in (signs := cell.signs(price)):
                if 1 in signs:
                    return self._cut(tuple(-x for x in price))
                first_free = j
                break
        if first_free is None and not self.all_prices:
            return Step(sketch=[node("scope")])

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
        # Algebra is slow in many unknowns, and a node or two usually show a cell to be empty.
        if size >= _MANY_ITEMS and (nodes := prove_cell(cell, [], self.buyer_of_row, _TRIAL_NODES)):
            return Step(cells=[BUDGETS], sketch=nodes)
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
