"""Problem: solve sign conditions by cylindrical decomposition, building as little as possible.

Coordinates are chosen one at a time. Where an implied equation leaves finitely many choices, those
are tried and nothing is projected. Inequalities join the decomposition only when a sample point
shows that they matter.
"""

from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import pairwise
from math import prod

from exactmarket.algebra.cells.lazard import fibre, lazard_evaluation, lazard_projection, resultant
from exactmarket.algebra.cells.lifting import conjugate_roots, extensions, gcd
from exactmarket.algebra.cells.signs import ZERO, Coordinates, Form, Signs, irreducibles, sign_at
from exactmarket.algebra.numbers import between
from exactmarket.runtime.deadline import tick


def decompose(
    conditions: dict[Form, Signs], free: frozenset[int]
) -> Iterator[tuple[Coordinates, bool]]:
    """Isolated solutions, each once, until one is found on a continuum."""
    cylinder = _Cylinder(conditions, free)
    seen: list[Coordinates] = []
    while True:
        for point, continuum in cylinder.above({}, continuum=False):
            if continuum and (doubtful := cylinder.doubtful(point)):
                cylinder.activate(doubtful)
                break
            if continuum or point not in seen:
                seen.append(point)
                yield point, continuum
        else:
            return


class _Cylinder:
    """A decomposition for the *active* conditions. Level k is that of the k-th variable chosen.

    A *sector* is an open interval between two roots, over a point of the levels below.
    """

    def __init__(self, conditions: dict[Form, Signs], free: frozenset[int]) -> None:
        self.conditions = conditions
        self.equations = [form for form, signs in conditions.items() if signs == ZERO]

        def key(v: int) -> tuple[int, int, int]:
            """What the equations fix comes first, and what is cheapest to project comes last."""
            degrees = [form.degrees.get(v, 0) for form in self.equations]
            return -max(degrees, default=0), -sum(f.degrees.get(v, 0) for f in conditions), v

        self.order = sorted(free, key=key)
        self.levels: list[list[Form]] = [[] for _ in self.order]
        for form in conditions:
            self.levels[self.level(form)].append(form)
        self.active = dict.fromkeys([*self.equations, *self.levels[0]])
        self._projections: list[list[Form]] = []

    def level(self, form: Form) -> int:
        return max(map(self.order.index, form.degrees), default=0)

    def activate(self, form: Form) -> None:
        self.active[form] = None
        self._projections = []

    def doubtful(self, point: Coordinates) -> Form | None:
        """The simplest inactive condition that does not hold strictly at the point."""
        waiting = [form for form in self.conditions if form not in self.active]
        for form in sorted(waiting, key=lambda form: (self.level(form), form.degree)):
            if sign_at(form, point) not in self.conditions[form] - ZERO:
                return form
        return None

    @cached_property
    def implied(self) -> list[list[Form]]:
        """For each level, equations that every solution meets: resultants of those above."""
        nonzero = irreducibles(f.poly for f, signs in self.conditions.items() if 0 not in signs)
        levels: list[list[Form]] = [[] for _ in self.order]
        for form in self.equations:
            levels[self.level(form)].append(form)
        for k in range(len(self.order) - 1, 0, -1):
            variable = self.order[k]
            lowest = sorted(levels[k], key=lambda form: (form.degrees[variable], form.degree))
            # Each equation with the lowest; any more would only repeat the work.
            for other in lowest[1:]:
                if not (poly := resultant(lowest[0], other, variable)).is_zero():
                    parts = [f.poly for f in irreducibles([poly]) if f not in nonzero]
                    form = Form.of(prod(parts, start=poly**0))
                    levels[self.level(form)].append(form)
        return levels

    def projection(self, level: int) -> list[Form]:
        """The polynomials whose roots divide this level, for the active conditions."""
        if not self._projections:
            self._projections = [irreducibles(form.poly for form in self.active)]
        while (top := len(self.order) - len(self._projections)) > level:
            self._projections.append(lazard_projection(self._projections[-1], self.order[top]))
        forms = self._projections[len(self.order) - 1 - level]
        return [form for form in forms if self.order[level] in form.degrees]

    def above(self, point: Coordinates, continuum: bool) -> Iterator[tuple[Coordinates, bool]]:
        """A sample of each cell over the point on which the active conditions hold.

        Until a sector is entered the sample is the whole cell, so every condition can prune it.
        """
        level = len(point)
        if level == len(self.order):
            yield point, continuum
            return
        for longer, sector in self._stack(point, self.order[level]):
            tick()
            wide = continuum or sector  # whether the sample stands for more than itself
            forms = [form for form in self.levels[level] if not wide or form in self.active]
            if all(sign_at(form, longer) in self.conditions[form] for form in forms):
                yield from self.above(longer, wide)

    def _stack(self, point: Coordinates, variable: int) -> Iterator[tuple[Coordinates, bool]]:
        """A sample of each cell of the line over the point, and whether that cell is a sector."""
        fibres = [fibre(form.poly, point, variable) for form in self.implied[len(point)]]
        if any(fibres):
            common = reduce(gcd, filter(None, fibres))
            yield from ((longer, False) for longer in extensions(point, variable, common))
            return
        polys = [lazard_evaluation(f.poly, point, variable) for f in self.projection(len(point))]
        # Sectors need no wider field, so they go first. Extra cuts only repeat a sector.
        cuts = sorted(root for poly in polys for root in conjugate_roots(poly))
        for low, high in pairwise([None, *cuts, None]):
            if low is None or high is None or low != high:
                yield point | {variable: between(low, high)}, True
        seen = []
        for poly in polys:
            for longer in extensions(point, variable, poly):
                if longer[variable] not in seen:
                    seen.append(longer[variable])
                    yield longer, False
