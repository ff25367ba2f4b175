"""The allocation as a heat map, under a bar for each item's price.

Its rectangles and words are written as SVG directly: loading a plotting library takes as long as
solving a market of a thousand agents.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from math import ceil, cos, radians, sin, sqrt
from typing import Any
from unicodedata import east_asian_width

from gmpy2 import mpq

from exactmarket.algebra.numbers import is_zero
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.market.entries import BARRED
from exactmarket.report.equilibrium import row_name
from exactmarket.report.markup import Html, opening, tag
from exactmarket.report.page.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    chance,
    embedded,
    mark,
    part_of,
    rough,
    short,
)

_MOST_NAMED = 60  # rows or columns that still get their names
_MOST_WRITTEN, _MOST_WRITTEN_ROWS = 12, 40  # columns and rows whose cells still get their numbers
_MOST_LINES = 600  # about one for each pixel of the height
_DARK = 0.22  # the part from which a cell needs white letters
_COLOURS = ("#f6f8fb", "#7fb0e0", BLUE, "#12335c")  # from nothing to everything, evenly spaced
_SHADES = 64

# Lengths are in pixels. The cells' top left corner is the origin, and y grows downwards.
_FONT, _SMALL_FONT = 12, 9
_BAR, _BARS_BASE, _BARS_TOP = 100, -12, -140
_KEY_GAP, _KEY_WIDTH, _BESIDE = 14, 13, 90  # the key is in the margin beside the cells
_TILT = 50  # degrees


@dataclass(frozen=True)
class _Grid:
    """The market's rows and items in the order in which they are drawn."""

    rows: Sequence[int]
    columns: Sequence[int]

    @property
    def width(self) -> float:
        return min(800, 105 + 65 * len(self.columns))

    @property
    def height(self) -> float:
        return min(615, 58 + 26 * len(self.rows))

    def x(self, column: float) -> float:
        return column * self.width / len(self.columns)

    def y(self, row: float) -> float:
        return row * self.height / len(self.rows)


def heatmap(certificate: Certificate) -> Html:
    market, holdings = certificate.market, certificate.holdings
    prices = [rough(price) for price in certificate.prices]
    columns = list(market.available)
    rows = list(range(len(market.agents)))
    # A share is a chance, unless it is more than one unit.
    are_chances = market.once or max(market.demands) <= 1
    are_chances = are_chances or all(at_least(ONE, x) for row in holdings for x in row.values())
    parts = [
        {j: part_of(share, ONE if are_chances else demand) for j, share in held.items()}
        for held, demand in zip(holdings, market.demands, strict=True)
    ]
    caption = f"Prices, and below them each agent's {'chances' if are_chances else 'shares'}."
    if not all(map(is_zero, certificate.limit_prices)):
        caption += " The prices of shared limits come on top."
    if len(columns) > _MOST_WRITTEN:
        columns.sort(key=lambda j: -prices[j])
        caption += " The dearest items are on the left."
    if len(rows) > _MOST_NAMED:
        place = {j: k for k, j in enumerate(columns)}
        rows.sort(key=lambda i: [place[j] for j in sorted(parts[i], key=lambda j: -parts[i][j])])
        line = "one row" if len(rows) <= _MOST_LINES else "the average of some rows"
        caption += f" Each thin line is {line} of the market, sorted by the largest share."

    grid = _Grid(rows, columns)
    size = _FONT if max(len(rows), len(columns)) <= _MOST_WRITTEN_ROWS else _SMALL_FONT
    bars, left_of_bars = _bars(grid, certificate, prices)
    of_rows, left_of_rows = _row_names(grid, certificate, size)
    of_columns, left_of_columns, below = _column_names(grid, certificate, size)
    left = ceil(max(left_of_bars, left_of_rows, left_of_columns)) + 4
    width, height = ceil(left + grid.width + _BESIDE), ceil(grid.height + below - _BARS_TOP)
    drawn = tag(
        "svg",
        *bars,
        *_cells(grid, parts),
        *_in_cells(grid, certificate, parts),
        *of_rows,
        *of_columns,
        *_key(grid, "Chance" if are_chances else "Part of demand"),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"{-left} {_BARS_TOP} {width} {height}",
        font_family="DejaVu Sans, Verdana, sans-serif",
        font_size=_FONT,
        fill=INK,
    )
    # In an img element, no part of an SVG can touch the page.
    picture = opening("img", src=embedded(drawn.encode(), "image/svg+xml"), alt=caption)
    return tag("figure", picture, tag("figcaption", caption))


def _bars(
    grid: _Grid, certificate: Certificate, prices: Sequence[Rational]
) -> tuple[list[Html], float]:
    """The shapes, and the margin that they need on the left."""
    market, columns = certificate.market, grid.columns
    budgets = {mpq(b / d) for b, d in set(zip(market.budgets, market.demands, strict=True))}
    top = max([*(prices[j] for j in columns), min(budgets)])

    def level(price: Rational) -> float:
        return _BARS_BASE - _BAR * float(price / top)  # dividing first keeps it within a float

    tops = [level(prices[j]) for j in columns]
    boxes = (_box(grid.x(k + 0.15), y, grid.x(0.7), _BARS_BASE - y) for k, y in enumerate(tops))
    shapes = [
        tag("path", d="".join(boxes), fill="#b9c2ce"),
        tag("path", d=f"M0 {_BARS_TOP + 4}V{_BARS_BASE}H{grid.width}", fill="none", stroke=GREY),
    ]
    # With allowances or endowments, agents have other sums.
    if len(budgets) == 1 and not (certificate.allowances or market.endowments):
        y = level(min(budgets))
        shapes.append(tag("path", d=f"M0 {y:.1f}H{grid.width}", stroke=ORANGE, stroke_dasharray=4))
        shapes.append(_text("budget", grid.width + 8, y, "start", fill=ORANGE))
    ticks: dict[float, str] = {_BARS_BASE: "0"}
    if len(columns) <= _MOST_WRITTEN:
        halo: dict[str, Any] = {"stroke": "white", "stroke_width": 4, "paint_order": "stroke"}
        for k, (j, y) in enumerate(zip(columns, tops, strict=True)):
            shapes.append(_text(mark(certificate.prices[j]), grid.x(k + 0.5), y - 11, **halo))
    elif tops[0] < _BARS_BASE - _FONT:
        ticks[tops[0]] = mark(certificate.prices[columns[0]])
    shapes += [_text(words, -6, y, "end") for y, words in ticks.items()]
    left = max(_length(words, _FONT) for words in ticks.values()) + 6 + _FONT
    shapes.append(_text("Price", -left, (_BARS_TOP + _BARS_BASE) / 2, turn=90))
    return shapes, left + _FONT / 2


def _cells(grid: _Grid, parts: Sequence[dict[int, float]]) -> Iterator[Html]:
    """A line for each row, or for as many neighbouring rows as it takes to fit."""
    place = {j: k for k, j in enumerate(grid.columns)}
    rows_to_a_line = ceil(len(grid.rows) / _MOST_LINES)
    boxes: dict[int, list[str]] = defaultdict(list)  # by shade
    for start in range(0, len(grid.rows), rows_to_a_line):
        rows, line = grid.rows[start : start + rows_to_a_line], defaultdict[int, float](float)
        for i in rows:
            for j, part in parts[i].items():
                line[place[j]] += part / len(rows)
        width, height = max(grid.x(1), 1), max(grid.y(len(rows)), 1)  # less might not be drawn
        for k, part in line.items():
            boxes[ceil(_SHADES * _depth(part))].append(
                _box(grid.x(k), grid.y(start), width, height)
            )
    yield tag("path", d=_box(0, 0, grid.width, grid.height), fill=_COLOURS[0])
    for shade, alike in sorted(boxes.items()):
        colour = _colour(shade / _SHADES)
        yield tag("path", d="".join(alike), fill=colour, shape_rendering="crispEdges")


def _in_cells(
    grid: _Grid, certificate: Certificate, parts: Sequence[dict[int, float]]
) -> Iterator[Html]:
    """Lines between the cells and words in them, where there is room."""
    rows, columns = grid.rows, grid.columns
    if len(rows) > _MOST_NAMED:
        return
    lines = [f"M0 {grid.y(k):.1f}H{grid.width}" for k in range(1, len(rows))]
    if len(columns) <= _MOST_NAMED:
        lines += [f"M{grid.x(k):.1f} 0V{grid.height}" for k in range(1, len(columns))]
    yield tag("path", d="".join(lines), stroke="white", stroke_width=2)
    if len(columns) > _MOST_WRITTEN or len(rows) > _MOST_WRITTEN_ROWS:
        return
    for (row, i), (k, j) in product(enumerate(rows), enumerate(columns)):
        centre = grid.x(k + 0.5), grid.y(row + 0.5)
        if j in parts[i]:
            colour = "white" if parts[i][j] > _DARK else INK
            yield _text(chance(certificate.holdings[i][j]), *centre, fill=colour)
        elif certificate.market.rows[i][j] is BARRED:
            yield _text("barred", *centre, fill=GREY, font_size=_FONT - 1)


def _row_names(grid: _Grid, certificate: Certificate, size: int) -> tuple[list[Html], float]:
    """The shapes, and the margin that they need on the left."""
    market = certificate.market
    if len(grid.rows) > _MOST_NAMED:
        return [_text(f"{sum(market.counts)} agents", -_FONT, grid.height / 2, turn=90)], 2 * _FONT
    names = [short(row_name(market, i), 28) for i in grid.rows]
    shapes = [_text(s, -6, grid.y(k + 0.5), "end", font_size=size) for k, s in enumerate(names)]
    return shapes, max(_length(name, size) for name in names) + 6


def _column_names(
    grid: _Grid, certificate: Certificate, size: int
) -> tuple[list[Html], float, float]:
    """The shapes, and the margins that they need on the left and below."""
    y = grid.height + _FONT
    if len(grid.columns) > _MOST_NAMED:
        return [_text(f"{len(grid.columns)} items", grid.width / 2, y)], 0, 2 * _FONT
    names = {
        grid.x(k + 0.5): short(certificate.market.items[j]) for k, j in enumerate(grid.columns)
    }
    longest = max(_length(name, size) for name in names.values())
    if longest < grid.x(1):
        return [_text(name, x, y, font_size=size) for x, name in names.items()], 0, 2 * _FONT
    shapes = [_text(name, x, y - 4, "end", _TILT, font_size=size) for x, name in names.items()]
    left = max(_length(name, size) * cos(radians(_TILT)) - x for x, name in names.items())
    return shapes, left + size, longest * sin(radians(_TILT)) + 2 * _FONT


def _key(grid: _Grid, title: str) -> Iterator[Html]:
    last = len(_COLOURS) - 1
    stops = (tag("stop", offset=f"{k / last:.3f}", stop_color=c) for k, c in enumerate(_COLOURS))
    yield tag("linearGradient", *stops, id="key", x2=0, y1=1)
    x = grid.width + _KEY_GAP
    yield tag("path", d=_box(x, 0, _KEY_WIDTH, grid.height), fill="url(#key)")
    for part in (0, 0.1, 0.5, 1):
        yield _text(f"{part:.0%}", x + _KEY_WIDTH + 5, grid.height * (1 - _depth(part)), "start")
    yield _text(title, grid.width + _BESIDE - _FONT, grid.height / 2, turn=90)


def _depth(part: float) -> float:
    """Of a colour, from 0 to 1. The square root keeps a small chance visible."""
    return sqrt(min(max(part, 0), 1))


def _colour(depth: float) -> str:
    steps = list(pairwise(bytes.fromhex(colour[1:]) for colour in _COLOURS))
    step = min(int(depth * len(steps)), len(steps) - 1)
    along, channels = depth * len(steps) - step, zip(*steps[step], strict=True)
    return "#" + bytes(round(light + along * (dark - light)) for light, dark in channels).hex()


def _box(x: float, y: float, width: float, height: float) -> str:
    return f"M{x:.2f} {y:.2f}H{x + width:.2f}V{y + height:.2f}H{x:.2f}z"


def _text(
    words: str, x: float, y: float, anchor: str = "middle", turn: int = 0, **style: object
) -> Html:
    """Words whose middle is at the height y, turned anticlockwise by so many degrees."""
    moved = f"translate({x:.1f} {y:.1f})" + (f" rotate({-turn})" if turn else "")
    return tag("text", words, transform=moved, dy="0.35em", text_anchor=anchor, **style)


def _length(words: str, size: int) -> float:
    """A generous guess, since the browser chooses the font."""
    wide = sum(c in "MWmw@%…" or east_asian_width(c) in "WF" for c in words)
    capitals = sum(map(str.isupper, words))
    return size * (0.62 * len(words) + 0.4 * wide + 0.12 * capitals)
