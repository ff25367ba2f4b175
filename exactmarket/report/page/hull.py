"""One agent's items in the plane of price and value, with their upper hull and her budget.

These few shapes are written as SVG directly: a plotting library takes tens of milliseconds for
each picture, and a report may have thousands.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.market.demand import frontier
from exactmarket.market.model import Market
from exactmarket.report.markup import Html, tag
from exactmarket.report.page.canvas import mark, rough, short

ScreenPoint: TypeAlias = tuple[float, float]  # y grows downwards
_LEFT, _RIGHT, _TOP, _BOTTOM, _AXIS = 52, 280, 32, 140, 156
_MOST_NAMED = 8


def picture(
    market: Market, i: int, prices: Mapping[int, Rational], shares: Mapping[int, Exact]
) -> Html:
    """`prices` are rationals near those of the available items."""
    values = {j: mpq(market.values[i][j]) for j in prices}
    demand = mpq(market.demands[i])
    budget, worst, best = (
        mpq(market.budgets[i]) / demand,
        min(values.values()),
        max(values.values()),
    )
    across = (_RIGHT - _LEFT) / max(budget, *prices.values())
    up = (_BOTTOM - _TOP) / (best - worst or ONE)
    points = {
        j: (_LEFT + float(price * across), _TOP + float((best - values[j]) * up))
        for j, price in prices.items()
    }
    parts = {j: float(rough(share) / demand) for j, share in shares.items()}
    x, y = (sum(part * points[j][axis] for j, part in parts.items()) for axis in (0, 1))
    hull = [points[j] for j in _corners(values, prices)]
    line = round(_LEFT + float(budget * across), 1)
    named = points if len(points) <= _MOST_NAMED else shares
    levels = {_TOP: best} | ({_BOTTOM: worst} if worst < best else {})
    return tag(
        "svg",
        tag("path", class_="axis", d=f"M{_LEFT - 12} {_TOP - 14}V{_AXIS}H{_RIGHT + 12}"),
        *(_text(mark(value), _LEFT - 16, at + 3, "tick end") for at, value in levels.items()),
        _text("value", _LEFT - 12, _TOP - 20, "tick"),
        *([_text("price 0", _LEFT, _AXIS + 14, "tick")] if line > _LEFT + 55 else []),
        tag("path", class_="budget", d=f"M{line} {_TOP - 6}V{_AXIS}"),
        _text(f"budget {mark(budget)}", min(line, _RIGHT - 14), _AXIS + 14, "limit"),
        tag("path", class_="hull", d=f"M{'L'.join(map(_pair, hull))}H{_RIGHT + 12}"),
        tag("path", class_="dot", d=_dots(points.values())),
        tag("path", class_="dot held", d=_dots(points[j] for j in shares)),
        tag("circle", class_="bundle", cx=round(x, 1), cy=round(y, 1), r=6),
        *_names([(market.items[j], points[j], j in shares) for j in named]),
        viewBox="0 0 304 176",
        role="img",
        aria_label=f"Prices and values for {market.agents[i]}",
    )


def _corners(values: Mapping[int, Rational], prices: Mapping[int, Rational]) -> list[int]:
    """The items at the corners of her frontier."""
    items = list(prices)
    hers = frontier([-values[j] for j in items], [prices[j] for j in items])
    return [items[k] for k in hers.corners]


def _pair(point: ScreenPoint) -> str:
    return f"{point[0]:.1f} {point[1]:.1f}"


def _dots(points: Iterable[ScreenPoint]) -> str:
    """Strokes of no length, whose round caps are the dots."""
    return "".join(f"M{_pair(point)}h0" for point in sorted(set(points)))


def _text(words: str, x: float, y: float, style: str) -> Html:
    return tag("text", words, x=round(x), y=round(y), class_=style)


def _names(items: Sequence[tuple[str, ScreenPoint, bool]]) -> Iterator[Html]:
    """Held items are named first. A name that would cover a dot or another name is left out."""
    spots: dict[tuple[bool, ScreenPoint], list[str]] = defaultdict(list)
    for name, point, is_held in items:
        spots[not is_held, point].append(name)
    taken = [(x, y + 3, 3.0, 7) for _, (x, y) in spots]
    for (other, (x, y)), names in sorted(spots.items()):
        words = short(", ".join(names), 18)
        half = (2.7 if other else 3.2) * len(words)
        # The hull rises and is concave, so it never passes above left or below right of a dot.
        left, right = (x - half + 3, y - 8), (x + half + 5, y + 11)
        below, above = (x, y + 15), (x, y - 10)
        for a, b in (right, below, left) if other else (left, right, above, below):
            inside = a - half >= _LEFT - 12 and a + half <= _RIGHT + 24
            if inside and all(abs(a - c) > half + w or abs(b - d) > h for c, d, w, h in taken):
                taken.append((a, b, half + 2, 10))
                yield _text(words, a, b, "tick" if other else "name")
                break
