"""The equilibria of one pattern throughout a stretch: finitely many curves, or some regions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from exactmarket.algebra import rationals
from exactmarket.algebra.cells.elimination import irredundant, is_empty
from exactmarket.algebra.cells.parametric import Case, Slice, root_index
from exactmarket.algebra.cells.quotients import RationalFunction, substituted, unknowns
from exactmarket.algebra.cells.signs import (
    ANY_SIGN,
    NONZERO,
    ZERO,
    Condition,
    Coordinates,
)
from exactmarket.algebra.cells.stretches import PARAMETER, Stretch
from exactmarket.algebra.numbers import Algebraic, Exact, fast
from exactmarket.algebra.polynomial import Poly
from exactmarket.errors import Undecided
from exactmarket.market.demand import Pattern
from exactmarket.market.family import Family
from exactmarket.solvers.complete.patterns.decide import Proposal
from exactmarket.solvers.families.formulas import (
    Constant,
    Formula,
    Quotient,
    Root,
    at_quadratic_root,
)
from exactmarket.solvers.families.segments import Segment


class Kind(NamedTuple):
    """A pattern of the family's agents, and for each whether her optimum items differ in value.

    The second part says which formula gives her utility.
    """

    pattern: Pattern
    mixes: tuple[bool, ...]


@dataclass(frozen=True)
class Curve:
    """One price vector for each value of the parameter."""

    prices: tuple[Formula, ...]  # by column
    utilities: tuple[Formula, ...]

    def passes(self, parameter: Exact, prices: Sequence[Exact]) -> bool:
        point = dict(enumerate([parameter, *map(fast, prices)]))
        return all(formula.is_at(point, point[v]) for v, formula in enumerate(self.prices, 1))


@dataclass(frozen=True)
class Region:
    """The prices that these formulas give, wherever the prices in them meet the conditions."""

    prices: tuple[Quotient, ...]
    utilities: tuple[Quotient, ...]
    conditions: tuple[Condition, ...]

    @property
    def in_full(self) -> list[Condition]:
        """As conditions on the parameter and all the prices."""
        stated = list(self.conditions)
        for v, price in enumerate(self.prices, 1):
            stated += [(price.below, NONZERO), (Poly.variable(v) * price.below - price.above, ZERO)]
        return [(poly, signs) for poly, signs in stated if poly.degree()]

    def shortened(self, stretch: Stretch) -> Region:
        """Without the conditions that the others imply there. The longest are tried first."""
        tried = sorted(self.conditions, key=lambda c: (-c[0].degree(), -len(c[0].terms)))
        kept = irredundant([*stretch.conditions(), *self.conditions], tried, 1 + len(self.prices))
        return replace(self, conditions=tuple(c for c in self.conditions if c in kept))


def are_same(first: Sequence[Region], second: Sequence[Region], stretch: Stretch) -> bool:
    """Whether two unions of regions are proved to be the same set, throughout the stretch."""
    if set(first) == set(second):
        return True
    return all(
        _is_covered([*stretch.conditions(), *region.in_full], others)
        for some, others in ((first, second), (second, first))
        for region in some
    )


def _is_covered(conditions: list[Condition], regions: Sequence[Region]) -> bool:
    """Whether what the first region leaves out lies in the others."""
    size = 1 + len(regions[0].prices)
    for poly, signs in regions[0].in_full:
        outside = [*conditions, (poly, ANY_SIGN - signs)]
        if not is_empty(outside, size) and not (regions[1:] and _is_covered(outside, regions[1:])):
            return False
        conditions = [*conditions, (poly, signs)]
    return True


@dataclass(frozen=True, eq=False)
class Found:
    """Some equilibria that have a proposal's pattern."""

    family: Family
    segment: Segment
    proposal: Proposal
    slice: Slice

    @cached_property
    def kind(self) -> Kind:
        segment = self.segment
        choices = [
            segment.choice(segment.buyers[b], self.proposal.pattern[b]) for b in segment.buyer_of
        ]
        pattern = tuple(tuple(segment.items[j] for j in choice.items) for choice in choices)
        return Kind(pattern, tuple(choice.dear != choice.cheap for choice in choices))

    def _formulas(self, case: Case) -> tuple[list[RationalFunction], list[RationalFunction]]:
        """The prices and the utilities, in the parameter and the case's unknowns."""
        segment, (t, *p) = self.segment, case.formulas
        utilities = []
        for b, demand in zip(segment.buyer_of, self.family.sample.demands, strict=True):
            buyer = segment.buyers[b]
            choice = segment.choice(buyer, self.proposal.pattern[b])
            dear, cheap = choice.dear, choice.cheap
            utility = substituted(buyer.values[cheap], [t])
            if dear != cheap:
                part = (substituted(buyer.budget, [t]) - p[cheap]) / (p[dear] - p[cheap])
                utility += part * substituted(buyer.values[dear] - buyer.values[cheap], [t])
            utilities.append(utility * demand)
        return p, utilities

    @cached_property
    def curves(self) -> list[Curve]:
        """If the slice has finitely many points."""
        assert self.slice.points is not None
        formulas = self._formulas(self.slice.case)
        return [
            Curve(*(tuple(self._along(f, point) for f in functions) for functions in formulas))
            for point in self.slice.points
        ]

    def _along(self, function: RationalFunction, point: Coordinates) -> Formula:
        case = self.slice.case
        if self.slice.stretch.is_point:
            return Constant(
                fast(function.at([point.get(v, rationals.ZERO) for v in range(case.size)]))
            )
        equations = {max(equation.degrees): equation for equation in case.equations}
        if equations.keys() != case.unknowns:
            raise Undecided(
                "a curve of equilibria has fewer equations than unknowns, so no formula"
            )
        for x, equation in equations.items():
            if len(equations) == 1 and equation.degrees[x] == 2:
                return at_quadratic_root(function, equation, x, point)
            if function is case.formulas[x]:
                return Root(equation.as_poly, x, root_index(equation, point))
        return Quotient.of(function)

    def region(self, stretch: Stretch) -> Region:
        """All of its case, throughout a stretch within that of the slice."""
        case = self.slice.case.whole or self.slice.case
        conditions = [
            (form.as_poly, signs)
            for form, signs in case.conditions.items()
            if form.degrees.keys() - {PARAMETER}
        ]
        formulas = self._formulas(case)
        if stretch.is_point and not isinstance(stretch.low, Algebraic):
            values = unknowns(case.size)
            values[PARAMETER] = values[PARAMETER] * 0 + stretch.low
            conditions = [(substituted(f, values).parts()[0], signs) for f, signs in conditions]
            for functions in formulas:
                parts = (function.parts() for function in functions)
                functions[:] = [substituted(a, values) / substituted(b, values) for a, b in parts]
        prices, utilities = (tuple(map(Quotient.of, functions)) for functions in formulas)
        return Region(prices, utilities, tuple(c for c in conditions if c[0].degree()))
