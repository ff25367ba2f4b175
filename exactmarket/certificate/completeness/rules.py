"""The rules of a proof, one function for each, named as in docs/specifications/completeness.md.

A rule takes a cell, and returns the cells that are left to prove. Together they have every
equilibrium of that cell, except those that the rule accounts for. A rule that does not apply
raises Rejected.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from operator import mul
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ONE, ZERO, Interval, Rational, RationalLike
from exactmarket.certificate.completeness.bundles import Contender, linear_form
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.errors import Rejected
from exactmarket.runtime.deadline import tick

End: TypeAlias = tuple[int, int]  # the place of a live bundle, and LOW or HIGH
LOW, HIGH = 0, 1


def cut(cell: Cell, form: Vector) -> list[Cell]:
    return list(cell.halves(form))


def scope(cell: Cell) -> list[Cell]:
    """No item is free anywhere in the cell."""
    size = len(cell.capacities)
    if any(0 in cell.signs(linear_form(size, {j: 1}, 0)) for j in range(size)):
        raise Rejected("scope", "a price may be 0 in the cell")
    return []


def money(cell: Cell) -> list[Cell]:
    """Nobody can be satiated, so the items cost all the budgets."""
    if cell.someone_may_save:
        raise Rejected("money", "an agent may be satiated, and so may save")
    all_spent, _ = cell.halves(tuple(-x for x in cell.unspent))
    return [all_spent]


def weights(cell: Cell, y: Sequence[int]) -> list[Cell]:
    """The buyers can take at most the weight that the items have."""
    scores = []
    for bundle in cell.live:
        is_level = y[bundle.items[0]] == y[bundle.items[-1]]  # then its ends do not matter
        scores.append(
            [_mix(y, bundle, end) for end in ((ONE, ONE) if is_level else cell.ends(bundle))]
        )
    everywhere = set(cell.vertices)
    tight = dict.fromkeys(_tight_ends(cell, y, scores, "weights"), everywhere)
    return _with_idle(cell, tight)


def budgets(cell: Cell, forms: Sequence[Vector], multipliers: Sequence[int]) -> list[Cell]:
    """As `weights`, with y linear in the prices, and with multiples of the budget equations.

    At a vertex every number is scaled by the last coordinate of its ray.
    """
    tight: dict[End, set[int]] = {}
    for v, ray in enumerate(cell.cone.rays):
        tick()
        y = [sum(map(mul, form, ray)) for form in forms]
        scores = []
        for bundle in cell.live:
            multiplier = 0 if bundle.satiating else multipliers[bundle.buyer]
            budget = cell.buyers[bundle.buyer].budget * ray[-1]
            savings = [(end, budget - _mix(ray, bundle, end)) for end in cell.ends(bundle)]
            scores.append([_mix(y, bundle, end) + multiplier * saved for end, saved in savings])
        for end in _tight_ends(cell, y, scores, "budgets"):
            tight.setdefault(end, set()).add(v)
    return _with_idle(cell, tight)


def _mix(numbers: Sequence[int], bundle: Contender, ratio: Rational) -> Rational:
    first, last = numbers[bundle.items[0]], numbers[bundle.items[-1]]
    return ratio * (first - last) + last


def _tight_ends(
    cell: Cell, y: Sequence[int], scores: Sequence[Sequence[Rational]], rule: str
) -> Iterator[End]:
    """The ends that the buyers can take, if their scores must add up to y·C."""
    best: dict[int, Rational] = {}
    for bundle, its in zip(cell.live, scores, strict=True):
        best[bundle.buyer] = max(best.get(bundle.buyer, its[0]), *its)
    most = total(cell.buyers[i].mass * score for i, score in best.items())
    needed = total(map(mul, cell.capacities, y))
    if most > needed:
        raise Rejected(rule, "the buyers may take more weight than the items have")
    if most == needed:
        for k, bundle in enumerate(cell.live):
            yield from ((k, side) for side in (LOW, HIGH) if scores[k][side] == best[bundle.buyer])


def _with_idle(cell: Cell, tight: Mapping[End, set[int]]) -> list[Cell]:
    """A bundle is held only in the hull of vertices at which each end that it mixes is `tight`."""

    def may_be_held(k: int, bundle: Contender) -> bool:
        tick()
        at_low, at_high = tight.get((k, LOW), set()), tight.get((k, HIGH), set())
        if not (at_low or at_high):
            return False
        if cell.meets(at_low & at_high):
            return True
        sides = zip((at_low, at_high), cell.ends(bundle), strict=True)
        return any(at and cell.meets(at & cell.attaining(bundle, end)) for at, end in sides)

    live, idle = [], list(cell.idle)
    for k, bundle in enumerate(cell.live):
        if may_be_held(k, bundle):
            live.append(bundle)
        else:
            idle.append(bundle)
    return [replace(cell, live=tuple(live), idle=tuple(idle))]


def listed(cell: Cell, patterns: Collection[tuple[tuple[int, ...], ...]], rows: int) -> list[Cell]:
    """The market's `rows` have one pattern throughout the cell, and it is one of these."""
    pattern = cell.pattern()
    if pattern is None:
        raise Rejected("listed", "the pattern may vary over the cell")
    if pattern[:rows] not in patterns:
        raise Rejected("listed", "the cell's pattern is missing from the list, or is isolated")
    return []


def unique(
    cell: Cell, equations: Sequence[tuple[Vector, Vector]], known: Iterable[Sequence[Exact]]
) -> list[Cell]:
    """The cell has one of the `known` price vectors, and cannot have two of equilibria.

    Equation j is linear in the difference Δ of any two, and shows that |Δ_j| is not the greatest.
    """
    if not any(map(cell.contains, known)):
        raise Rejected("unique", "no listed prices are in the cell")
    for j, (y, flat) in enumerate(equations):
        if any(cell.cone.values(flat)):
            raise Rejected("unique", "a form is not 0 throughout the cell")
        slopes = slope_bounds(cell, y)
        lows = [low + x for (low, _), x in zip(slopes, flat, strict=False)]
        highs = [high + x for (_, high), x in zip(slopes, flat, strict=False)]
        others = total(max(-lows[k], highs[k]) for k in range(len(y)) if k != j)
        if lows[j] <= others:
            raise Rejected("unique", "an equation is not dominated by its own item")
    return []


def slope_bounds(cell: Cell, y: Sequence[RationalLike]) -> list[Interval]:
    """Bounds on numbers g_j with Σ g_j·Δ_j = 0, for the difference Δ of two equilibria's prices.

    Both sell the same weight y·C. What a buyer takes of it moves with the ratio q of a pair that is
    always optimum, and q moves by (q·Δ_cheap + (1 − q)·Δ_dear) / (p_dear − p_cheap).
    """
    lows, highs = [ZERO] * len(y), [ZERO] * len(y)
    for buyer, bundles in zip(cell.buyers, cell.live_by_buyer(), strict=True):
        tick()
        points = sorted({(buyer.regrets[j], y[j]) for bundle in bundles for j in bundle.items})
        (w0, y0), (w1, y1) = points[0], points[-1]
        on_line = all((weight - y0) * (w1 - w0) == (w - w0) * (y1 - y0) for w, weight in points)
        if bundles[0].tests or not on_line or (w0 == w1 and y0 != y1):
            raise Rejected("unique", "the weight that a buyer takes is not fixed by one bundle")
        cheap, dear = bundles[0].items[0], bundles[0].items[-1]
        if scale := buyer.mass * (y[cheap] - y[dear]):
            gaps = [mpq(ray[dear] - ray[cheap], ray[-1]) for ray in cell.cone.rays]
            if min(gaps) <= 0:
                raise Rejected("unique", "the two prices of a bundle may meet")
            low, high = cell.ends(bundles[0])
            for j, least, most in ((cheap, low, high), (dear, 1 - high, 1 - low)):
                extremes = scale * least / max(gaps), scale * most / min(gaps)
                lows[j] += min(extremes)
                highs[j] += max(extremes)
    return list(zip(lows, highs, strict=True))
