"""The rules of a proof, one function for each, named as in docs/completeness.md.

A rule takes a cell, and returns the cells that are left to prove. Together they have every
equilibrium of that cell, except those that the rule accounts for. A rule that does not apply
raises Rejected.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from operator import mul

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.polytope import Vector
from exactmarket.algebra.rationals import ZERO, Interval, Rational, RationalLike
from exactmarket.certificate.completeness.bundles import Contender, linear_form
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.errors import Rejected
from exactmarket.runtime.deadline import tick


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
    scores = [[_mix(y, bundle, end.ratio) for end in cell.ends(bundle)] for bundle in cell.live]
    tight = _tight_ends(cell, y, scores, "weights")
    return _with_idle(cell, [[cell.all_vertices * is_tight for is_tight in its] for its in tight])


def budgets(cell: Cell, forms: Sequence[Vector], multipliers: Sequence[int]) -> list[Cell]:
    """As `weights`, with y linear in the prices, and with multiples of the budget equations.

    At a vertex every number is scaled by the last coordinate of its ray.
    """
    tight_vertices = [[0, 0] for _ in cell.live]
    for v, ray in enumerate(cell.cone.rays):
        tick()
        y = [sum(map(mul, form, ray)) for form in forms]
        scores = []
        for bundle in cell.live:
            multiplier = 0 if bundle.satiating else multipliers[bundle.buyer]
            budget = cell.buyers[bundle.buyer].budget * ray[-1]
            hers = []
            for ratio, _ in cell.ends(bundle):
                saving = budget - _mix(ray, bundle, ratio)
                hers.append(_mix(y, bundle, ratio) + multiplier * saving)
            scores.append(hers)
        for k, (low, high) in enumerate(_tight_ends(cell, y, scores, "budgets")):
            tight_vertices[k][0] |= low << v
            tight_vertices[k][1] |= high << v
    return _with_idle(cell, tight_vertices)


def _mix(numbers: Sequence[int], bundle: Contender, ratio: Rational) -> Rational:
    first, last = numbers[bundle.items[0]], numbers[bundle.items[-1]]
    return ratio * (first - last) + last


def _tight_ends(
    cell: Cell, y: Sequence[int], scores: Sequence[Sequence[Rational]], rule: str
) -> list[list[bool]]:
    """Which ends of the live bundles the buyers can take, if their scores must add up to y·C."""
    best: dict[int, Rational] = {}
    for bundle, its in zip(cell.live, scores, strict=True):
        best[bundle.buyer] = max(best.get(bundle.buyer, its[0]), *its)
    most = total(cell.buyers[i].mass * score for i, score in best.items())
    needed = total(map(mul, cell.capacities, y))
    if most > needed:
        raise Rejected(rule, "the buyers may take more weight than the items have")
    if most < needed:
        return [[False, False]] * len(scores)
    pairs = zip(cell.live, scores, strict=True)
    return [[score == best[bundle.buyer] for score in its] for bundle, its in pairs]


def _with_idle(cell: Cell, tight_vertices: Sequence[Sequence[int]]) -> list[Cell]:
    """A bundle is held only in the hull of vertices where each end that it mixes is tight."""
    live, idle = [], list(cell.idle)
    for bundle, (low_tight, high_tight) in zip(cell.live, tight_vertices, strict=True):
        low, high = cell.ends(bundle)
        ways = low_tight & high_tight, low_tight & low.vertices, high_tight & high.vertices
        if any(map(cell.meets, filter(None, ways))):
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
            (low, _), (high, _) = cell.ends(bundles[0])
            for j, least, most in ((cheap, low, high), (dear, 1 - high, 1 - low)):
                extremes = scale * least / max(gaps), scale * most / min(gaps)
                lows[j] += min(extremes)
                highs[j] += max(extremes)
    return list(zip(lows, highs, strict=True))
