"""The cells that the paper's two methods search, where they fit in a plane.

Both pictures cut a rectangle by lines, exactly, and draw a wall where two pieces differ.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import atan2, cos, dist, pi, sin
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import total
from exactmarket.algebra.polytope import Cone, primitive
from exactmarket.algebra.rationals import ONE, ZERO, Rational, RationalLike
from exactmarket.certificate.claim import Certificate
from exactmarket.market.demand import extremes, optimum_items
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.report.markup import Html, tag
from exactmarket.report.page.canvas import BLUE, INK, figure, image, mark, rough, short
from exactmarket.report.page.continua import Outline, Spot, outlines, paint
from exactmarket.solvers.complete.listing import Enumeration

Line: TypeAlias = tuple[RationalLike, RationalLike, RationalLike]  # a·x + b·y + c = 0
Marked: TypeAlias = Sequence[tuple[int, Certificate]]  # with the number of each one's pattern
_MOST_LINES = 40  # more would be a smear
_COLOURS = ((0.15, 0.39, 0.66), (0.90, 0.45, 0.05), (0.10, 0.60, 0.42))
_DIRECTIONS = [(cos(angle), sin(angle)) for angle in (pi / 2, 7 * pi / 6, 11 * pi / 6)]


@dataclass(frozen=True)
class Piece:
    corners: list[Spot]
    cell: Hashable  # the same for pieces of one cell
    blend: Sequence[Rational]  # how much of each colour it gets


def pictures(listed: Enumeration) -> Iterator[Html]:
    """Those that fit the market. A continuum is always shown in one of prices."""
    reduced, continua = reduce(listed.market), outlines(listed)
    marked = [(k, c) for k, found in enumerate(listed, 1) for c in found.certificates]
    three_goods, two_types = len(reduced.items) == 3, len(set(reduced.type_of)) == 2
    if three_goods:
        yield _three_goods(reduced, marked, continua)
    if two_types:
        yield _two_types(reduced, marked, continua)
    if continua and not three_goods:
        yield _price_profiles(reduced, marked, continua)


def _cut(
    lines: Iterable[Line], place: Callable[[Rational, Rational], Spot]
) -> Iterator[tuple[list[Spot], tuple[Rational, Rational]]]:
    """The pieces of the unit square: the corners of each on the page, and a point inside it."""
    cones = [Cone.orthant(3).cut((-1, 0, 1)).cut((0, -1, 1))]
    for form in sorted({primitive(line) for line in lines}):
        parts = (cone.split(form)[::2] if cone.sign(form) is None else [cone] for cone in cones)
        cones = [cone for part in parts for cone in part]
    for cone in cones:
        inside, *corners = [(mpq(x, h), mpq(y, h)) for x, y, h in (cone.centre(), *cone.rays)]
        corners.sort(key=lambda c: atan2(float(c[1] - inside[1]), float(c[0] - inside[0])))
        yield [place(*corner) for corner in corners], inside


def price_pieces(reduced: Reduced, types: Sequence[int], top: Rational) -> Iterator[Piece]:
    """Prices up to `top`, in three rhombi: one for each item that may be the free one."""
    for j, k in combinations(range(3), 2):

        def prices(x: Rational, y: Rational, j: int = j, k: int = k) -> list[Rational]:
            return [{j: x, k: y}.get(item, ZERO) for item in range(3)]

        lines: list[Line] = [(1, -1, 0)]
        for i in types:
            w, budget = reduced.regrets[i], reduced.budgets[i] / top
            free = w[3 - j - k]
            lines += [(1, 0, -budget), (0, 1, -budget), (w[k] - free, free - w[j], 0)]
        for corners, inside in _cut(lines, lambda x, y: _projected(prices(x, y))):
            pattern, blend = [], [ZERO] * 3
            for i in types:
                values = [-w for w in reduced.regrets[i]]
                pattern.append(optimum_items(values, prices(*inside), reduced.budgets[i] / top))
                for item in pattern[-1]:
                    blend[item] += reduced.masses[i] / len(pattern[-1])
            yield Piece(corners, tuple(pattern), blend)


def _projected(prices: Sequence[Rational]) -> Spot:
    """Adding one amount to all three prices does not move the point."""
    x, y = (
        sum(float(p) * way[a] for p, way in zip(prices, _DIRECTIONS, strict=True)) for a in (0, 1)
    )
    return x, y


def _three_goods(reduced: Reduced, marked: Marked, continua: Sequence[Outline]) -> Html:
    types = sorted(set(reduced.type_of))
    found = [[rough(certificate.prices[j]) for j in reduced.items] for _, certificate in marked]
    budgets = {reduced.budgets[i] for i in types}
    shown = [*found, *(prices for outline in continua for prices in outline.points)]
    top = max([2 * max(budgets), *(max(prices) * mpq(6, 5) for prices in shown)])
    caption = (
        "Prices whose least is 0. Each axis is the price of one item, and between two axes the "
        "third item is free. Within a cell nobody's optimum items change; its colour mixes theirs."
    )
    if any(map(min, found)):
        caption += " Prices with no free item are drawn less their least, so cells do not apply."
    with figure(4.5, 4.5) as drawn:
        axes = drawn.add_axes((0, 0, 1, 1), aspect="equal", xlim=(-1.1, 1.1), ylim=(-1.03, 1.15))
        axes.axis("off")
        _paint(axes, list(price_pieces(reduced, types[:_MOST_LINES], top)))
        for j, (x, y), colour in zip(reduced.items, _DIRECTIONS, _COLOURS, strict=True):
            arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 1.4, "shrinkA": 0}
            axes.annotate("", (1.07 * x, 1.07 * y), (0, 0), arrowprops=arrow)
            name = f"price of\n{short(reduced.market.items[j], 14)}"
            spot = (1.04 * x, -0.72) if y < 0 else (0.2, 1.04)
            axes.text(*spot, name, color=colour, ha="center", va="center", weight="bold")
        if len(budgets) == 1:
            level = float(min(budgets) / top)
            axes.plot([-0.025, 0.025], [level, level], color=_COLOURS[0])
            name = f"budget {mark(min(budgets))}"
            axes.text(-0.04, level + 0.01, name, ha="right", fontsize=8)
        for outline in continua:
            spots = [_projected([price / top for price in prices]) for prices in outline.points]
            paint(axes, spots, outline.is_hull)
        _mark(axes, marked, [_projected([price / top for price in prices]) for prices in found])
        return _captioned(drawn, caption + _legend(continua), len(types), "agent types")


def bid_pieces(reduced: Reduced, items: Sequence[int]) -> Iterator[Piece]:
    """In x = λ₁/(λ₁ + λ₂) and 2y − 1 = (t₁ − t₂)/(λ₁ + λ₂), each item's tie is a line."""
    first, second = reduced.regrets[:2]
    lines = {j: (-first[j] - second[j], 2 * ONE, second[j] - 1) for j in items}
    for corners, (x, y) in _cut(lines.values(), lambda x, y: (float(x), float(2 * y - 1))):
        won = tuple(j for j, (a, b, c) in lines.items() if a * x + b * y + c > 0)
        seats_won = total(reduced.capacities[j] for j in won)
        seats_lost = total(reduced.capacities[j] for j in items if j not in won)
        yield Piece(corners, won, (seats_won, seats_lost, ZERO))


def _two_types(reduced: Reduced, marked: Marked, continua: Sequence[Outline]) -> Html:
    market, rows = reduced.market, [reduced.type_of.index(k) for k in (0, 1)]
    first, second = (short(market.agents[i]) for i in rows)
    points = []
    for _, certificate in marked:
        witnesses = [certificate.witnesses[i] for i in rows]
        a, b = (rough(w.lam) * reduced.ranges[i] for w, i in zip(witnesses, rows, strict=True))
        lead = rough(witnesses[0].t - witnesses[1].t)
        points.append((float(a / (a + b)), float(lead / (a + b))))
    items = range(len(reduced.items))[:_MOST_LINES]
    caption = (
        "Each type has a weight λ, the money that she would pay for one unit less of regret, and a "
        "level t, the most that she would pay for a favourite. She proposes the price t − λ·w for "
        "an item of regret w, which is 0 for a favourite and 1 for her worst item. Above an "
        f"item's line the first type ({first}, blue) proposes more, and below it the second "
        f"({second}, orange). Within a cell the same type wins each item."
    )
    with figure(3.8, 4) as drawn:
        axes = drawn.add_axes((0, 0, 1, 1), xlim=(0, 1), ylim=(-1, 1), yticks=[-1, 0, 1])
        axes.set(xlabel="the first type's part of the weight, λ₁ / (λ₁ + λ₂)")
        axes.set(ylabel="her lead in level, (t₁ − t₂) / (λ₁ + λ₂)")
        _paint(axes, list(bid_pieces(reduced, items)))
        names = defaultdict(list)
        for j in items if len(items) <= 12 else ():
            names[round(float(reduced.regrets[0][j]) * 16) / 16].append(
                market.items[reduced.items[j]]
            )
        for level, group in names.items():
            axes.text(1.015, level, short(", ".join(group), 24), va="center", fontsize=8)
        for outline in continua:
            paint(axes, [_bids_at(reduced, outline, p) for p in outline.points], outline.is_hull)
        _mark(axes, marked, points)
        return _captioned(drawn, caption + _legend(continua), len(reduced.items), "items")


def _bids_at(reduced: Reduced, outline: Outline, prices: Sequence[Rational]) -> Spot:
    """Where prices of a continuum lie in the plane of two types.

    If a type's optimum items are equally good, her λ is not fixed by the prices. It is then taken
    as near to that of the pattern's certificate as they allow.
    """
    weights, levels = [], []
    for kind in (0, 1):
        row, w = reduced.type_of.index(kind), reduced.regrets[kind]
        optimum = [reduced.items.index(j) for j in outline.pattern.optimum_items[row]]
        best, _ = extremes(w, optimum)
        slopes = {
            j: (prices[best] - p) / (w[j] - w[best])
            for j, p in enumerate(prices)
            if w[j] != w[best]
        }
        lam = rough(outline.pattern.certificate.witnesses[row].lam) * reduced.ranges[row]
        lam = max([lam, *(slope for j, slope in slopes.items() if w[j] > w[best])])
        lam = min([lam, *(slope for j, slope in slopes.items() if w[j] < w[best] or j in optimum)])
        weights.append(lam)
        levels.append(prices[best] + lam * w[best])
    both = total(weights) or ONE
    return float(weights[0] / both), float((levels[0] - levels[1]) / both)


def _price_profiles(reduced: Reduced, marked: Marked, continua: Sequence[Outline]) -> Html:
    """For any number of items."""
    unit, places = max(reduced.budgets), range(len(reduced.items))
    caption = (
        "Each line joins the prices of one certified equilibrium, and is numbered by pattern. "
        "A blue band covers the prices of a continuum."
    )
    with figure(4.5, 3) as drawn:
        axes = drawn.add_axes((0, 0, 1, 1), xlabel="item", ylabel="price ÷ the greatest budget")
        axes.set_xticks(places, [short(reduced.market.items[j], 10) for j in reduced.items])
        for outline in (outline for outline in continua if outline.points):
            by_item = list(zip(*outline.points, strict=True))
            least = [float(min(prices) / unit) for prices in by_item]
            most = [float(max(prices) / unit) for prices in by_item]
            axes.fill_between(places, least, most, color=BLUE, alpha=0.3, linewidth=0)
        lines = [[float(rough(c.prices[j]) / unit) for j in reduced.items] for _, c in marked]
        for line in lines:
            axes.plot(places, line, color=INK, linewidth=0.8)
        widest = max(places, key=lambda j: len({line[j] for line in lines}))
        _mark(axes, marked, [(widest, line[widest]) for line in lines])
        return _captioned(drawn, caption, len(places), "items")


def _legend(continua: Sequence[Outline]) -> str:
    legend = " Dots are certified equilibria, numbered by pattern."
    if continua:
        legend += " A grey bar, patch or trail is a continuum, of which its dot is a sample."
    return legend


def _paint(axes: Any, pieces: Sequence[Piece]) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    sides: dict[frozenset[Spot], list[Hashable]] = defaultdict(list)
    tints = []
    for piece in pieces:
        for side in zip(piece.corners, piece.corners[1:] + piece.corners[:1], strict=True):
            sides[frozenset(side)].append(piece.cell)
        parts = [float(part / sum(piece.blend)) for part in piece.blend]
        mixed = (sum(p * c[k] for p, c in zip(parts, _COLOURS, strict=True)) for k in range(3))
        tints.append([0.58 + 0.42 * channel for channel in mixed])
    walls = [sorted(side) for side, cells in sides.items() if len(set(cells)) > 1]
    shapes = [piece.corners for piece in pieces]
    axes.add_collection(PolyCollection(shapes, facecolors=tints, edgecolors=tints, linewidths=0.4))
    axes.add_collection(LineCollection(walls, colors=INK, lw=0.7 if len(walls) < 60 else 0.35))


def _mark(axes: Any, marked: Marked, points: Sequence[Spot]) -> None:
    """Dots that nearly meet share a label."""
    spots: dict[Spot, list[str]] = defaultdict(list)
    for (number, _), point in zip(marked, points, strict=True):
        axes.plot(*point, "o", color=INK, markeredgecolor="white", clip_on=False, zorder=5)
        spots[next((near for near in spots if dist(near, point) < 0.06), point)].append(str(number))
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"}
    place = {"xytext": (7, 6), "textcoords": "offset points", "zorder": 6}
    for point, numbers in spots.items():
        axes.annotate(short(", ".join(numbers)), point, weight="bold", bbox=box, **place)


def _captioned(drawn: Any, caption: str, count: int, kind: str) -> Html:
    if count > _MOST_LINES:
        caption += f" Only the first {_MOST_LINES} of {count} {kind} are drawn."
    return tag("figure", image(drawn, caption), tag("figcaption", caption))
