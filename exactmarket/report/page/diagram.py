"""Each price and each utility against a family's parameter, with a colour for each pattern."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from colorsys import hls_to_rgb
from dataclasses import dataclass
from math import ceil, isqrt, log10
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from exactmarket.algebra.cells.lazard import fibre
from exactmarket.algebra.cells.lifting import conjugate_roots
from exactmarket.algebra.cells.signs import NONZERO, as_relation, to_flint
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, Interval, Rational, fraction
from exactmarket.report.markup import Html, tag
from exactmarket.report.page import continua
from exactmarket.report.page.canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    figure,
    image,
    mark,
    rough,
    short,
)
from exactmarket.report.variation import pattern_numbers
from exactmarket.solvers.complete.patterns.region import Region as RegionOfPrices
from exactmarket.solvers.families.branches import Curve, Region
from exactmarket.solvers.families.formulas import Constant, Formula, Quotient, Root, Surd
from exactmarket.solvers.families.results import Branch, Piece, Variation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = (BLUE, ORANGE, "#2e8b57", "#8e44ad", "#c0392b", "#0e9aa7", "#9a7d0a", "#d35490", INK)
_STEPS_OF_CURVE, _STEPS_OF_REGION = 48, 12
_ACROSS, _MOST_PANELS, _MOST_IN_LEGEND = 4, 12, 32
_MOST_LABELS = 5  # of breakpoints, across one panel
_INSIDE = mpq(1, 10**9)  # how far inside an open end a formula is drawn, as a part of the width
_CAPTION = (
    "A line is one equilibrium for each value, and a band is a continuum. Dashes mark the "
    "breakpoints. A dot or a bar holds at just one value, and a ring is an end that is left out."
)


@dataclass(frozen=True)
class _Trace:
    """A branch at some values of the parameter, with the range of each price and each utility."""

    piece: Piece
    branch: Branch
    rows: list[tuple[Rational, list[Interval]]]


def diagrams(found: Variation) -> Iterator[Html]:
    market = found.family.sample
    traces = [_trace(piece, branch) for piece in found for branch in piece.equilibria]
    for title, names, first in (
        ("Price", market.items, 0),
        ("Utility", market.agents, len(market.items)),
    ):
        if traces:
            yield tag("h2", f"{title} against {found.family.names[0]}")
            caption = _CAPTION + f" These are the first {_MOST_PANELS}." * (
                len(names) > _MOST_PANELS
            )
            drawn = _panels(found, traces, title, names[:_MOST_PANELS], first)
            yield tag("figure", drawn, tag("figcaption", caption))


def _panels(
    found: Variation, traces: Sequence[_Trace], title: str, names: Sequence[str], first: int
) -> Html:
    (parameter,), numbers = found.family.parameters, pattern_numbers(found)
    across = min(len(names), _ACROSS)
    down = ceil(len(names) / across)
    x_unit = _unit([parameter.low, parameter.high])
    with figure(10.2 if across > 2 else 3.4 * across, 2.7 * down + 0.4) as drawn:
        drawn.set_layout_engine("constrained")
        for k, name in enumerate(names):
            axes = drawn.add_subplot(down, across, k + 1)
            numbers_drawn = [x for trace in traces for _, row in trace.rows for x in row[first + k]]
            y_unit = _unit(numbers_drawn)
            for trace in traces:
                colour = _colour(numbers[trace.branch.optimum_items])
                xs = [float(t / x_unit) for t, _ in trace.rows]
                ends = [
                    [float(row[first + k][end] / y_unit) for _, row in trace.rows] for end in (0, 1)
                ]
                _paint(axes, trace, xs, ends, colour)
            axes.set_title(
                f"{title} of {short(name)}{_in_units(y_unit)}", loc="left", fontsize=10, pad=16
            )
            axes.set_xlabel(parameter.name + _in_units(x_unit))
            _mark_breakpoints(axes, found, x_unit)
            if not any(numbers_drawn):
                axes.set_ylim(-0.1, 1)
        handles = [axes.plot([], [], color=_colour(n), linewidth=3)[0] for n in numbers.values()]
        labels = [f"Pattern {n}" for n in numbers.values()]
        if len(handles) <= _MOST_IN_LEGEND:
            columns = min(len(handles), 2 * across)
            drawn.legend(handles, labels, loc="outside lower center", ncols=columns, frameon=False)
        return image(
            drawn, f"{title} against {parameter.name}; the formulas are in the tables below"
        )


def _colour(pattern: int) -> str:
    """Past the chosen ones, hues step round by the golden angle, and shades take turns."""
    if pattern <= len(_COLOURS):
        return _COLOURS[pattern - 1]
    parts = hls_to_rgb(pattern * 0.382 % 1, (0.3, 0.62, 0.45)[pattern % 3], 0.6)
    return "#" + "".join(f"{round(255 * part):02x}" for part in parts)


def _paint(
    axes: Axes, trace: _Trace, xs: list[float], ends: list[list[float]], colour: str
) -> None:
    low, high = ends
    dots: dict[str, Any] = {"color": colour, "markersize": 5, "clip_on": False}
    if not xs:
        return
    if trace.piece.is_point and low != high:
        axes.plot(xs * 2, low + high, color=colour, linewidth=4, alpha=0.6, zorder=3)
    elif trace.piece.is_point:
        axes.plot(xs, low, "o", zorder=5, **dots)
    elif low != high:
        axes.fill_between(xs, low, high, color=colour, alpha=0.25, linewidth=1, zorder=1)
    else:
        axes.plot(xs, low, color=colour, linewidth=1.8, zorder=2)
        axes.plot(
            [xs[0], xs[-1]], [low[0], low[-1]], "o", markerfacecolor="white", zorder=4, **dots
        )


def _mark_breakpoints(axes: Axes, found: Variation, unit: Rational) -> None:
    (parameter,) = found.family.parameters
    if parameter.low < parameter.high:
        low, high = float(parameter.low / unit), float(parameter.high / unit)
        axes.set_xlim(low - (high - low) / 25, high + (high - low) / 25)
    last = None
    for point in found.breakpoints:
        x = rough(point)
        axes.axvline(float(x / unit), color=GREY, linestyle="--", linewidth=0.8, zorder=0)
        if last is None or (x - last) * _MOST_LABELS > parameter.high - parameter.low:
            last = x
            on_top = axes.get_xaxis_transform()
            axes.text(float(x / unit), 1.01, mark(point), transform=on_top, ha="center", fontsize=8)


def _unit(numbers: Sequence[Rational]) -> Rational:
    """A power of ten by which to divide numbers that floats could not hold."""
    size = max((max(x, -x) for x in numbers), default=ONE) or ONE
    power = round(log10(int(size.numerator)) - log10(int(size.denominator)))
    return ONE if abs(power) < 50 else mpq(10) ** power


def _in_units(unit: Rational) -> str:
    power = round(log10(int(unit.numerator)) - log10(int(unit.denominator)))
    return f", in units of 1e{power}" if power else ""


def _trace(piece: Piece, branch: Branch) -> _Trace:
    low, high, shape = rough(piece.low), rough(piece.high), branch.shape
    values = [low]
    if not piece.is_point:
        # Closer towards the ends, where a curve may turn vertical.
        steps = _STEPS_OF_CURVE if isinstance(shape, Curve) else _STEPS_OF_REGION
        inner = (mpq(k * k * (3 * steps - 2 * k), steps**3) for k in range(1, steps))
        values = [low + (high - low) * part for part in (_INSIDE, *inner, 1 - _INSIDE)]
    rows = []
    for t in values:
        # Rounding an irrational end may have put the value outside.
        if not piece.is_point and t not in piece.stretch:
            continue
        points = [_on_curve(shape, t)] if isinstance(shape, Curve) else _in_region(branch, shape, t)
        numbers = [_numbers(branch, point) for point in points]
        if numbers := [row for row in numbers if row]:
            rows.append((t, [_extent(column) for column in zip(*numbers, strict=True)]))
    return _Trace(piece, branch, rows)


def _extent(numbers: Sequence[Rational]) -> Interval:
    return min(numbers), max(numbers)


def _numbers(branch: Branch, point: dict[int, Rational]) -> list[Rational]:
    """The prices and the utilities; none where a formula is 0/0."""
    try:
        return [_value(f, point) for f in (*branch.price_formulas, *branch.shape.utilities)]
    except ZeroDivisionError:
        return []


def _value(formula: Formula, point: dict[int, Rational]) -> Rational:
    if isinstance(formula, Constant):
        return rough(formula.number)
    if isinstance(formula, Root):
        return point[formula.variable]
    if isinstance(formula, Quotient):
        return formula.above(point) / formula.below(point)
    assert isinstance(formula, Surd)
    above, below = fraction(formula.radicand(point)).as_integer_ratio()
    root = mpq(isqrt(above * below << 256), below << 128)
    number = (formula.a(point) + formula.b(point) * root) / formula.c(point)
    return 1 / number if formula.is_inverted else number


def _on_curve(curve: Curve, t: Rational) -> dict[int, Rational]:
    """The parameter, and the prices that are roots."""
    point = {0: t}
    for formula in curve.prices:
        if isinstance(formula, Root):
            poly = fibre(
                to_flint(formula.poly, 1 + formula.variable), dict(point), formula.variable
            )
            point[formula.variable] = sorted(map(rough, conjugate_roots(poly)))[formula.index]
    return point


def _in_region(branch: Branch, region: Region, t: Rational) -> list[dict[int, Rational]]:
    """Points just inside its vertices; or if it is curved, a spread of its points."""
    family = branch.family
    market = family.at({family.names[0]: fraction(t)})
    images = {0: Poly.constant(t)} | {v: Poly.variable(j) for v, j in enumerate(branch.columns, 1)}
    stated = (
        (poly.substitute(images), signs) for poly, signs in region.in_full if signs != NONZERO
    )
    conditions = RegionOfPrices(as_relation(poly, signs) for poly, signs in stated if poly.degree())
    points, is_hull = continua.points_of(market, conditions)
    if is_hull and points:
        centre = [total(column) / len(points) for column in zip(*points, strict=True)]
        points = [[x + (c - x) * _INSIDE for x, c in zip(p, centre, strict=True)] for p in points]
    return [{0: t} | {v: p[j] for v, j in enumerate(branch.columns, 1)} for p in points]
