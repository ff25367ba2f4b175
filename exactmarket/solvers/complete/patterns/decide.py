"""Problem: find the equilibria that have a given pattern and a given first free item.

Cheap exact tests come first. What survives is a few bilinear equations and some linear
inequalities, which the cell engine decides. docs/explanation/enumeration.md lists the steps.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import NONNEGATIVE, NONZERO, POSITIVE, ZERO, Condition
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Exact, bounds
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.polytope import Cone, coefficients
from exactmarket.algebra.rationals import ONE, Interval
from exactmarket.algebra.span import Span
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import Rejected
from exactmarket.market import demand
from exactmarket.market.demand import Pattern, extremes
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.certify import certify
from exactmarket.solvers.complete.patterns import clearing
from exactmarket.solvers.complete.patterns.groups import Groups, grouped, ungrouped
from exactmarket.solvers.complete.patterns.price_polyhedron import price_polyhedron
from exactmarket.solvers.complete.patterns.region import Region, in_prices
from exactmarket.solvers.complete.patterns.transport import feasible_flow, usable_edges
from exactmarket.solvers.exact.equations import Core, core
from exactmarket.solvers.exact.support import Support, SupportFailed

NO_ALLOCATION = "no allocation fits the optimum items"
LINEAR = "the linear conditions contradict each other"
NONLINEAR = "the budget equations have no root in the cell"


class Dropped(Exception):
    """The cell is proved to hold no equilibrium, for the reason given."""


class Proposal(NamedTuple):
    pattern: Pattern  # of the types
    first_free: int | None  # the first item of price 0, or None if every price is positive

    def rank(self) -> tuple[Pattern, bool, int]:
        """A key to sort by."""
        return self.pattern, self.first_free is None, self.first_free or 0


@dataclass(frozen=True)
class Found:
    certificate: Certificate
    region: Region | None  # given once, with the sample that shows the prices to be a continuum
    utilities_vary: bool = False  # over that continuum


@dataclass(frozen=True)
class PatternSystem:
    """Conditions whose solutions are, one for one, the equilibrium prices of a proposal.

    Their variables are those of the `core`: some prices, and then quotients of linear forms.
    """

    reduced: Reduced
    proposal: Proposal
    groups: Groups
    core: Core
    shares: clearing.ShareForms
    stated: list[Condition]  # the walls of the pattern's prices, and the Hall inequalities
    ranges: list[Interval]  # of each variable

    def solutions(self, *further: Condition) -> Iterator[tuple[list[Exact], bool]]:
        """Every solution; or if they are infinitely many, some, and last one that is flagged."""
        equations = [(equation, ZERO) for equation in self.core.system.polynomials()]
        conditions = [*self.stated, *_implied(self.core, self.ranges), *equations, *further]
        return solutions(conditions, len(self.ranges))

    def prices(self, solution: Sequence[Exact]) -> list[Exact]:
        return [price(solution) for price in self.core.prices]

    def certificate(self, solution: Sequence[Exact]) -> Certificate:
        reduced, prices = self.reduced, self.prices(solution)
        rows = clearing.allocation(self.shares, solution)
        if rows is None:
            raise AssertionError("the Hall inequalities hold, yet no shares exist")
        try:
            found = certify(reduced, prices, ungrouped(reduced, self.groups, prices, rows))
        except Rejected as failure:  # a fault of ours, which must not read as a proved no
            raise AssertionError(f"the checker rejects a cell's witness: {failure}") from None
        if demand.pattern(reduced.market, found.prices) != of_agents(
            reduced, self.proposal.pattern
        ):
            raise AssertionError("an equilibrium does not have the pattern of its cell")
        return found


def of_agents(reduced: Reduced, pattern: Pattern) -> Pattern:
    """A pattern of the types, in the rows and items of the user's market."""
    return tuple(tuple(reduced.items[j] for j in pattern[kind]) for kind in reduced.type_of)


def pattern_system(
    reduced: Reduced, proposal: Proposal, labels: Sequence[Hashable] | None = None
) -> PatternSystem:
    """Raises Dropped if a linear test already shows that there is no solution.

    Types with different `labels` are kept in different groups.
    """
    pattern, first_free = proposal
    groups = grouped(reduced, pattern, labels)
    merged = groups.merged
    flow = feasible_flow(groups.pattern, merged.masses, merged.capacities)
    if flow is None:
        raise Dropped(NO_ALLOCATION)
    held = usable_edges(groups.pattern, flow)

    free = () if first_free is None else (first_free,)
    try:
        left = core(merged, Support(held, groups.pattern, free, groups.spenders))
    except SupportFailed:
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
    return PatternSystem(reduced, proposal, groups, left, shares, stated, ranges)


def decided(reduced: Reduced, proposal: Proposal) -> str | list[Found]:
    """Why there is no equilibrium; or each one, or if they are infinitely many, up to a sample."""
    try:
        system = pattern_system(reduced, proposal)
    except Dropped as reason:
        return str(reason)
    found = []
    for solution, continuum in system.solutions():
        certificate = system.certificate(solution)
        if continuum:
            region = in_prices(reduced, system.core, system.stated, solution)
            found.append(Found(certificate, region, _utilities_vary(system, solution)))
        else:
            found.append(Found(certificate, None))
    return found or NONLINEAR


def _utilities_vary(system: PatternSystem, sample: Sequence[Exact]) -> bool:
    """Whether some type has another utility at another solution.

    Hers is constant if her optimum items are equally good. If not, it is fixed by the ratio
    over / gap in which she would mix the worst of them with the best.
    """
    reduced, prices = system.reduced, system.core.prices
    linear = Span()  # forms that are all 0 just where the rational ratios are as at the sample
    changes: list[Condition] = []
    for w, budget, items in zip(
        reduced.regrets, reduced.budgets, system.proposal.pattern, strict=True
    ):
        best, worst = extremes(w, items)
        if w[best] == w[worst]:
            continue
        over, gap = prices[best] - budget, prices[best] - prices[worst]
        ratio = over(sample) / gap(sample)
        if isinstance(ratio, FieldNumber):
            changes += _other_than(ratio, over, gap)
        elif new := linear.add(over - gap * bounds(ratio)[0]):
            changes.append((new, NONZERO))
    return any(next(system.solutions(change), None) for change in dict.fromkeys(changes))


def _other_than(ratio: FieldNumber, over: Poly, gap: Poly) -> list[Condition]:
    """The ways for over / gap to differ from an irrational number, where gap is positive."""
    polynomial = ratio.minimal_polynomial
    low, high = ratio.isolating_interval()
    degree = len(polynomial) - 1
    cleared = Poly.sum(over**k * gap ** (degree - k) * c for k, c in enumerate(polynomial))
    return [(gap * low - over, POSITIVE), (over - gap * high, POSITIVE), (cleared, NONZERO)]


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
