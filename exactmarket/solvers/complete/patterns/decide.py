"""Problem: find the equilibria that have a given pattern and a given first free item.

Cheap exact tests come first. What survives is a few bilinear equations and some linear
inequalities, which the cell engine decides. docs/enumeration.md lists the steps.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import NONNEGATIVE, NONZERO, ZERO, Condition
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, coefficients
from exactmarket.algebra.rationals import ONE, Interval
from exactmarket.certificate.claim import Certificate
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.certify import certify
from exactmarket.solvers.complete.patterns import clearing
from exactmarket.solvers.complete.patterns.groups import grouped, ungrouped
from exactmarket.solvers.complete.patterns.price_polyhedron import price_polyhedron
from exactmarket.solvers.complete.patterns.region import Region, in_prices
from exactmarket.solvers.complete.patterns.transport import feasible_flow, usable_edges
from exactmarket.solvers.exact.equations import Core, core
from exactmarket.solvers.exact.support import Misread, Support

NO_ALLOCATION = "no allocation fits the optimum items"
LINEAR = "the linear conditions contradict each other"
NONLINEAR = "the budget equations have no root in the cell"


class Dropped(Exception):
    """The cell is proved to hold no equilibrium, for the reason given."""


@dataclass(frozen=True)
class Found:
    certificate: Certificate
    region: Region | None  # given once, with the sample that shows the prices to be a continuum


def equilibria(reduced: Reduced, pattern: Pattern, first_free: int | None) -> Iterator[Found]:
    """One for each price vector if those are finitely many, or else up to one on a continuum.

    `first_free` is the first item of price 0, or None if every price is to be positive.
    """
    groups = grouped(reduced, pattern)
    merged = groups.merged
    flow = feasible_flow(groups.pattern, merged.masses, merged.capacities)
    if flow is None:
        raise Dropped(NO_ALLOCATION)
    held = usable_edges(groups.pattern, flow)

    free = () if first_free is None else (first_free,)
    try:
        left = core(merged, Support(held, groups.pattern, free, groups.spenders))
    except Misread:
        raise Dropped(LINEAR) from None

    polyhedron = price_polyhedron(reduced, pattern, first_free, left.prices, left.system.unknowns)
    if polyhedron is None:
        raise Dropped(LINEAR)
    cone, walls = polyhedron
    ranges = _ranges(cone, left)

    shares = clearing.parametrised(merged, held, left.regrets, len(ranges))
    hall = clearing.hall_inequalities(shares, ranges)
    if hall is None:
        raise Dropped(LINEAR)

    stated = [*walls, *((form, NONNEGATIVE) for form in hall)]
    equations = [(equation, ZERO) for equation in left.system.polynomials()]
    empty = True
    for point, continuum in solutions([*stated, *_implied(left, ranges), *equations], len(ranges)):
        prices = [price(point) for price in left.prices]
        rows = clearing.allocation(shares, point)
        if rows is None:
            raise AssertionError("the Hall inequalities hold, yet no shares exist")
        certificate = certify(reduced, prices, ungrouped(reduced, groups, prices, rows))
        empty = False
        yield Found(certificate, in_prices(reduced, left, stated) if continuum else None)
    if empty:
        raise Dropped(NONLINEAR)


def _ranges(cone: Cone, left: Core) -> list[Interval]:
    """Bounds on each unknown, and then on each quotient, over the prices of the pattern."""
    size = left.system.unknowns
    unknowns = [(Poly.variable(v), Poly.constant(ONE)) for v in range(size)]
    ranges = []
    for above, below in (*unknowns, *left.system.quotients):
        ranges.append(cone.ratios(coefficients(above, size), coefficients(below, size)))
    return ranges


def _implied(left: Core, ranges: Sequence[Interval]) -> Iterator[Condition]:
    """Conditions that follow from the others, and let linear programs discard more."""
    for _, below in left.system.quotients:
        yield below, NONZERO
    for v in range(left.system.unknowns, len(ranges)):
        low, high = ranges[v]
        yield Poly.variable(v) - low, NONNEGATIVE
        yield high - Poly.variable(v), NONNEGATIVE
