"""Problem: prove that a cell of one pattern has no equilibrium prices but the known ones.

The cell is cut into ever smaller ones. Weights close those away from the known prices, and the
rule `unique` closes the one around each. This can fail: at a multiple root, for one.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, pairwise
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, bounds
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import Rational, simplest
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import Contender, linear_form
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.nodes import node
from exactmarket.errors import Rejected
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.fixed_goods.weights import confirmed_weights
from exactmarket.solvers.complete.proving.budget_weights import budget_weights
from exactmarket.solvers.complete.proving.uniqueness import dominant_equations

PriceVector: TypeAlias = Sequence[Exact]  # of the available items
Applied: TypeAlias = tuple[str, list[Cell]]  # a node, and the cells that it leaves

_MOST_NODES = 300  # for one cell of the search; beyond that, the proof of a claim is quicker
_FEW_NODES = 3
_MOST_CUTS = 120  # on the way down to any smaller cell


def prove_cell(
    cell: Cell, known: Sequence[PriceVector], buyer_of_row: Sequence[int], *, briefly: bool = False
) -> list[str] | None:
    """The nodes, or None if none were found. `buyer_of_row` says how buyers were merged.

    `briefly` allows only a few nodes, and no cut that merely halves the cell.
    """
    nodes: list[str] = []
    most_nodes = _FEW_NODES if briefly else _MOST_NODES
    due, most_walls = [(cell, known)], len(cell.walls) + _MOST_CUTS
    while due:
        tick()
        cell, candidates = due.pop()
        if len(nodes) == most_nodes or len(cell.walls) > most_walls:
            return None
        inside = [prices for prices in candidates if cell.contains(prices)]
        applied = next(_nodes_that_apply(cell, inside, buyer_of_row), None)
        if applied is None:
            if briefly or not (form := _narrowing_cut(cell, inside)):
                return None
            applied = node("cut", form), rules.cut(cell, form)
        written, left = applied
        nodes.append(written)
        due += [(part, inside) for part in reversed(left) if not part.is_closed]
    return nodes


def _nodes_that_apply(
    cell: Cell, inside: Sequence[PriceVector], buyer_of_row: Sequence[int]
) -> Iterator[Applied]:
    """The cheapest and most decisive first."""
    if confirmed := confirmed_weights(cell):
        y, left = confirmed
        if len(left.live) < len(cell.live):
            yield node("weights", y), [left]
        if form := _face_required(cell, y):
            yield node("cut", form), rules.cut(cell, form)
    if len(inside) == 1:
        with suppress(Rejected):
            equations = dominant_equations(cell)
            yield node("unique", *chain(*equations)), rules.unique(cell, equations, inside)
    if not inside and (guess := budget_weights(cell)):
        forms, multipliers = guess
        with suppress(Rejected):
            (left,) = rules.budgets(cell, forms, multipliers)
            if len(left.live) < len(cell.live):
                by_row = tuple(multipliers[buyer] for buyer in buyer_of_row)
                yield node("budgets", *forms, by_row), [left]


def _face_required(cell: Cell, y: Vector) -> Vector | None:
    """Weights that the buyers only just reach may keep a bundle to one end; cut that face off."""
    for bundle in cell.live:
        low, high = cell.ends(bundle)
        first, last = y[bundle.items[0]], y[bundle.items[-1]]
        if low != high and first != last:
            if first > last:
                return _ratio_at_least(cell, bundle, high)
            return tuple(-x for x in _ratio_at_least(cell, bundle, low))
    return None


def _ratio_at_least(cell: Cell, pair: Contender, ratio: Rational) -> Vector:
    """The form that is at least 0 where she can afford no more of the dear item than 1 − ratio."""
    (cheap, dear), budget = pair.items, cell.buyers[pair.buyer].budget
    return linear_form(len(cell.capacities), {cheap: ratio, dear: 1 - ratio}, -budget)


def _narrowing_cut(cell: Cell, inside: Sequence[PriceVector]) -> Vector | None:
    """Halve the widest range of a pair's ratio or, around known prices, of its gap in price."""
    size, cuts = len(cell.capacities), []
    for pair in cell.live:
        if len(pair.items) == 1:
            continue
        (cheap, dear), budget = pair.items, cell.buyers[pair.buyer].budget
        low, high = cell.ends(pair)
        ratios = [(p[dear] - budget) / (p[dear] - p[cheap]) for p in inside]
        if low < high:
            cuts.append((high - low, _ratio_at_least(cell, pair, _away_from(ratios, low, high))))
        gaps = [mpq(ray[dear] - ray[cheap], ray[-1]) for ray in cell.cone.rays]
        if inside and min(gaps) < max(gaps):
            gap = _away_from([p[dear] - p[cheap] for p in inside], min(gaps), max(gaps))
            cuts.append((1 - min(gaps) / max(gaps), linear_form(size, {dear: 1, cheap: -1}, -gap)))
    return max(cuts)[1] if cuts else None


def _away_from(known: Sequence[Exact], low: Rational, high: Rational) -> Rational:
    """A short rational near the middle of the longest part of [low, high] with no known value."""
    marks = sorted([low, high, *(min(max(bounds(x)[0], low), high) for x in known)])
    length, start = max((right - left, left) for left, right in pairwise(marks))
    return simplest(start + length * 2 / 5, start + length * 3 / 5)
