"""Problem: find the equilibria that have a given pattern and a given first free item.

Cheap exact tests come first. What survives is a few bilinear equations and some linear
inequalities, which the cell engine decides.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import NONNEGATIVE, NONZERO, POSITIVE, ZERO, Condition
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, coefficients, primitive
from exactmarket.algebra.rationals import Interval
from exactmarket.certificate.claim import Certificate
from exactmarket.market.demand import Pattern
from exactmarket.market.reduction import Reduced
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.certify import certify
from exactmarket.solvers.complete.patterns import clearing
from exactmarket.solvers.complete.patterns.groups import grouped, ungrouped
from exactmarket.solvers.complete.patterns.price_polyhedron import price_conditions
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


def equilibria(reduced: Reduced, pattern: Pattern, free: int) -> Iterator[Found]:
    """One for each price vector if those are finitely many, or else up to one on a continuum."""
    groups = grouped(reduced, pattern)
    merged = groups.merged
    flow = feasible_flow(groups.pattern, merged.masses, merged.capacities)
    if flow is None:
        raise Dropped(NO_ALLOCATION)
    held = usable_edges(groups.pattern, flow)
    try:
        left = core(merged, Support(held, groups.pattern, (free,), groups.spenders))
    except Misread:
        raise Dropped(LINEAR) from None
    cone, walls = _price_cell(reduced, pattern, free, left)
    ranges = _ranges(cone, left)
    shares = clearing.parametrised(merged, held, left.regrets, len(ranges))
    cuts = clearing.hall_inequalities(shares, ranges)
    if cuts is None:
        raise Dropped(LINEAR)
    stated = [*walls, *((cut, NONNEGATIVE) for cut in cuts)]
    conditions = [*stated, *_implied(left, ranges), *((f, ZERO) for f in left.system.polynomials())]
    empty = True
    for point, continuum in solutions(conditions, len(ranges)):
        prices = [price(point) for price in left.prices]
        if (rows := clearing.allocation(shares, point)) is None:
            raise AssertionError("the Hall inequalities hold, yet no shares exist")
        certificate = certify(reduced, prices, ungrouped(reduced, groups, prices, rows))
        empty = False
        yield Found(certificate, in_prices(reduced, left, stated) if continuum else None)
    if empty:
        raise Dropped(NONLINEAR)


def _price_cell(
    reduced: Reduced, pattern: Pattern, free: int, left: Core
) -> tuple[Cone, list[Condition]]:
    """The closure of the pattern's prices, in the core's unknowns, and the conditions it needs."""
    prices, size = left.prices, left.system.unknowns
    # No more can be paid than all the budgets, which also bounds the cell.
    paid = Poly.sum(p * seats for p, seats in zip(prices, reduced.capacities, strict=True))
    money = sum(m * b for m, b in zip(reduced.masses, reduced.budgets, strict=True))
    conditions = [(p, POSITIVE if j < free else NONNEGATIVE) for j, p in enumerate(prices)]
    conditions.append((money - paid, NONNEGATIVE))
    cone, walls = Cone.orthant(size + 1), {}
    types = zip(reduced.regrets, reduced.budgets, pattern, strict=True)
    for batch in (conditions, *(price_conditions(*its, prices) for its in types)):
        tick()
        for form, signs in batch:
            vector = primitive(coefficients(form, size))
            if (vector, signs) not in walls:
                walls[vector, signs] = form
                cone = cone.section(vector) if signs == ZERO else cone.cut(vector)
                if not cone.rays or (signs == POSITIVE and not cone.sign(vector)):
                    raise Dropped(LINEAR)
    everywhere = (1 << len(cone.rays)) - 1
    flat, faces = [], {}
    for (vector, signs), form in walls.items():
        face = cone.zeros(vector)
        if face != everywhere:
            faces[face, signs] = form
        elif signs == POSITIVE:
            raise Dropped(LINEAR)
        elif form:
            flat.append((form, ZERO))
    # A wall is needless if another that is as strict covers all that it touches.
    needed = [
        (form, signs)
        for (face, signs), form in faces.items()
        if face
        and not any(f | face == f and s <= signs and (f, s) != (face, signs) for f, s in faces)
    ]
    return cone, [*flat, *needed]


def _ranges(cone: Cone, left: Core) -> list[Interval]:
    """Bounds on each unknown and quotient over the cell."""
    size, one = left.system.unknowns, Poly.constant(1)
    pairs = [*((Poly.variable(v), one) for v in range(size)), *left.system.quotients]
    return [cone.ratios(coefficients(n, size), coefficients(d, size)) for n, d in pairs]


def _implied(left: Core, ranges: Sequence[Interval]) -> Iterator[Condition]:
    """Conditions that follow from the cell, and let linear programs discard more."""
    yield from ((below, NONZERO) for _, below in left.system.quotients)
    for v, (low, high) in list(enumerate(ranges))[left.system.unknowns :]:
        yield Poly.variable(v) - low, NONNEGATIVE
        yield high - Poly.variable(v), NONNEGATIVE
