"""A continuum of equilibrium prices, as points that a picture can join."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import RELATIONS, ZERO
from exactmarket.algebra.hull import lower_hull
from exactmarket.algebra.numbers import total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, coefficients, primitive
from exactmarket.algebra.rationals import Rational
from exactmarket.market.model import Market
from exactmarket.report.page.canvas import INK, rough
from exactmarket.solvers.complete.listing import Enumeration, PatternEquilibria
from exactmarket.solvers.complete.patterns.region import Region

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Spot: TypeAlias = tuple[float, float]  # a place in a picture
MOST_ITEMS = 12  # with more, a continuum may have too many vertices to draw
_SLICES = 16  # across each price of a curved continuum


@dataclass(frozen=True)
class Outline:
    """The prices of the available items at some points of a continuum."""

    pattern: PatternEquilibria
    points: list[list[Rational]]
    is_hull: bool  # whether it is their convex hull, up to its edge; if not, they are samples


def outlines(listed: Enumeration) -> list[Outline]:
    market, drawn = listed.market, []
    for found in listed if len(market.available) <= MOST_ITEMS else ():
        for region in found.regions:
            points, is_hull = points_of(market, region)
            drawn.append(
                Outline(found, [[p[j] for j in market.available] for p in points], is_hull)
            )
    return drawn


def points_of(market: Market, region: Region) -> tuple[list[list[Rational]], bool]:
    """Its vertices, with True; or if it is curved, samples of it."""
    points = _vertices(market, region)
    if not points or all(poly.degree() <= 1 for poly, _ in region):
        return points, True
    return list(_samples(market, region, points)), False


def _vertices(market: Market, region: Region) -> list[list[Rational]]:
    """Those of its linear conditions, within what the budgets can pay."""
    size = len(market.items)
    money = total(budget * n for budget, n in zip(market.budgets, market.counts, strict=True))
    cone = Cone.orthant(size + 1, zero=set(range(size)) - set(market.available))
    cone = cone.cut(primitive([*(-seats for seats in market.capacities), money]))
    for poly, relation in region:
        if poly.degree() <= 1:
            form = primitive(coefficients(poly, size))
            cone = cone.section(form) if relation == "==" else cone.cut(form)
    return [[mpq(x, ray[-1]) for x in ray[:-1]] for ray in cone.rays]


def _samples(
    market: Market, region: Region, around: Sequence[Sequence[Rational]]
) -> Iterator[list[Rational]]:
    """A point of the region on each of some slices through the polytope `around` it."""
    conditions = [(poly, RELATIONS[relation]) for poly, relation in region]
    for j in market.available:
        low, high = min(p[j] for p in around), max(p[j] for p in around)
        for k in range(1, _SLICES) if low < high else ():
            on_slice = Poly.variable(j) - (low + (high - low) * k / _SLICES), ZERO
            for point, _ in solutions([*conditions, on_slice], len(market.items)):
                yield list(map(rough, point))


def paint(axes: Axes, spots: Sequence[Spot], is_hull: bool) -> None:
    """A dark bar or patch; or for samples, a trail of small dots."""
    xs, ys = [mpq(x) for x, _ in spots], [mpq(y) for _, y in spots]
    if not is_hull:
        axes.plot([x for x, _ in spots], [y for _, y in spots], ".", color=INK, alpha=0.6, zorder=4)
        return
    places = range(len(spots))
    below = lower_hull(xs, ys, places)
    above = lower_hull([-x for x in xs], [-y for y in ys], places)
    across, up = zip(*(spots[k] for k in (*below, *above)), strict=True)
    axes.fill(
        across, up, color=INK, alpha=0.5, linewidth=5, joinstyle="round", zorder=4, clip_on=False
    )
