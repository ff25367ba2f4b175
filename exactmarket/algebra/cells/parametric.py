"""Problem: say how the solutions of some sign conditions depend on a parameter.

The parameter is variable 0. The *shown* variables come next, and then the *hidden* ones, which must
enter linearly. The answer is a list of cases. In each, some shown variables are quotients of
polynomials in the parameter and in the other shown ones, which are its *unknowns*. Each case has
finitely many *critical values* of the parameter, between which its solutions move continuously.
docs/explanation/families.md has the argument.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

from exactmarket.algebra.cells import steps
from exactmarket.algebra.cells.elimination import next_step, pivot, solve
from exactmarket.algebra.cells.lazard import fibre, lazard_projection, resultant
from exactmarket.algebra.cells.lifting import extensions
from exactmarket.algebra.cells.quotients import RationalFunction, substituted, unknowns
from exactmarket.algebra.cells.signs import (
    NONZERO,
    ZERO,
    Condition,
    Coordinates,
    Form,
    FormCondition,
    Signs,
    as_form,
    as_forms,
    in_powers,
    irreducibles,
    is_product,
    sign_at,
)
from exactmarket.algebra.cells.simplify import linear_part, simplified
from exactmarket.algebra.cells.stretches import PARAMETER, Stretch, roots
from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Domain, Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True, eq=False)
class Case:
    """The solutions that meet `conditions`, which are on the parameter and the `unknowns`.

    Each of the `solved` variables is the root of its linear equation, whose slope is not 0 here.
    """

    size: int  # of the parameter and the shown variables
    conditions: Mapping[Form, Signs]
    unknowns: frozenset[int]
    solved: tuple[tuple[int, Form], ...] = ()
    whole: Case | None = None  # if it is the inside or a face of another case, that one

    @cached_property
    def formulas(self) -> list[RationalFunction]:
        """The parameter and each shown variable, in the parameter and the unknowns."""
        values = unknowns(self.size)
        for variable, equation in reversed(self.solved):
            slope, rest = steps.slope_and_rest(equation, variable)
            values[variable] = substituted(-rest.as_poly, values) / substituted(
                slope.as_poly, values
            )
        return values

    @cached_property
    def equations(self) -> list[Form]:
        return [form for form, signs in self.conditions.items() if signs == ZERO]

    @cached_property
    def pin(self) -> Form | None:
        """An equation in the parameter alone."""
        return next((form for form in self.equations if _is_in_parameter(form)), None)


@dataclass(frozen=True)
class Slice:
    """A case throughout a stretch, and its solutions at that stretch's sample.

    `points` is None if they are infinitely many. If not, each moves continuously with the
    parameter, and no others come or go.
    """

    case: Case
    stretch: Stretch
    points: list[Coordinates] | None

    def at(self, point: Stretch) -> Slice:
        """The same case at one value within the stretch."""
        if self.stretch.is_point:
            return self
        return Slice(self.case, point, _solutions(self.case, point))


def slices(conditions: Sequence[Condition], shown: int, hidden: int, over: Stretch) -> list[Slice]:
    """All that are not empty, with `shown` and `hidden` variables, over a rational stretch."""
    size = 1 + shown + hidden
    start = Case(1 + shown, {}, frozenset(range(1, size)))
    found = []
    for case in _cases(start, as_forms([*conditions, *over.conditions()], size)):
        cuts = (root for form in _critical(case) for root in roots(form))
        for stretch in over.divided(cuts):
            if (points := _solutions(case, stretch)) != []:
                found.append(Slice(case, stretch, points))
    return found


def critical_values(conditions: Sequence[Condition], size: int) -> set[Exact]:
    """Values of the parameter, between which the conditions have a solution always or never."""
    forms = _deciding_emptiness(as_forms(conditions, size), frozenset(range(1, size)))
    return {root for form in dict.fromkeys(forms) for root in roots(form)}


def _cases(outer: Case, given: Iterable[FormCondition]) -> Iterator[Case]:
    """Take exact steps, until the hidden variables are gone and no equation can be simplified."""
    tick()
    conditions = simplified(given)
    if conditions is None or (polyhedron := linear_part(conditions)) is None:
        return
    case = replace(outer, conditions=conditions)
    present = {v for form in conditions for v in form.degrees}
    hidden = {v for v in present if v >= case.size}
    if (on_hull := _on_hull(case, polyhedron.hull)) is not None:
        yield from _cases(*on_hull)
    elif hidden:
        if not (parts := next_step(conditions, hidden)):
            raise AssertionError("a hidden variable does not enter the conditions linearly")
        for part in parts:
            yield from _cases(case, part.conditions)
    else:
        yield from _without_hidden(replace(case, unknowns=case.unknowns & set(range(case.size))))


def _on_hull(case: Case, hull: Mapping[int, Poly]) -> tuple[Case, list[FormCondition]] | None:
    """With the linear equations solved. One that fixes the parameter stays, as a condition."""
    if not hull:
        return None
    if hull.keys() == {PARAMETER} and sum(PARAMETER in f.degrees for f in case.conditions) == 1:
        return None
    ring = next(iter(case.conditions)).poly.context().nvars()
    equations = {v: as_form(Poly.variable(v) - image, ring) for v, image in hull.items()}
    (part,) = steps.on_hull(case.conditions, hull)
    kept = [(equations[PARAMETER], ZERO)] if PARAMETER in hull else []
    solved = tuple(pair for pair in equations.items() if PARAMETER < pair[0] < case.size)
    inner = replace(case, unknowns=case.unknowns - hull.keys(), solved=case.solved + solved)
    return inner, [*part.conditions, *kept]


def _without_hidden(case: Case) -> Iterator[Case]:
    conditions, equations = case.conditions, case.equations
    if product := next(filter(is_product, equations), None):
        parts = steps.by_factors(conditions, product)
    elif case.pin is not None:
        yield case
        return
    elif chosen := pivot(equations, case.unknowns):
        equation, variable = chosen
        solved = (*case.solved, (variable, equation))
        for part in steps.by_substitution(conditions, equation, variable):
            inner = replace(case, unknowns=case.unknowns - part.removed, solved=solved)
            yield from _cases(inner if part.removed else case, part.conditions)
        return
    elif pair := next((p for p in combinations(equations, 2) if _last(p[0]) == _last(p[1])), None):
        parts = _by_division(conditions, *pair)
    elif not equations and (weak := _weak_inequality(case)):
        parts, case = steps.by_sign(conditions, weak), replace(case, whole=case.whole or case)
    else:
        yield case
        return
    for part in parts:
        yield from _cases(case, part.conditions)


def _last(form: Form) -> int:
    return max(form.degrees)


def _is_in_parameter(form: Form) -> bool:
    return form.degrees.keys() <= {PARAMETER}


def _weak_inequality(case: Case) -> Form | None:
    weak = (form for form, signs in case.conditions.items() if 0 in signs)
    return next((form for form in weak if not _is_in_parameter(form)), None)


def _by_division(conditions: Mapping[Form, Signs], *pair: Form) -> list[steps.Part]:
    """A step of Euclid's algorithm on two equations f = 0 = g that have the same last variable x.

    If f = a·x^d + … and g = b·x^e + … with d ≤ e, then where a ≠ 0, g may be replaced by
    a·g − b·x^(e−d)·f. Where a = 0, f loses its first term.
    """
    variable = _last(pair[0])
    f, g = sorted(pair, key=lambda form: form.degrees[variable])
    x, d, e = f.poly.context().gen(variable), f.degrees[variable], g.degrees[variable]
    a, b = in_powers(f.poly, variable)[d], in_powers(g.poly, variable)[e]
    others = [(form, signs) for form, signs in conditions.items() if form not in pair]
    remainder, tail = a * g.poly - b * x ** (e - d) * f.poly, f.poly - a * x**d
    return [
        steps.Part([*others, (Form.of(a), NONZERO), (f, ZERO), (Form.of(remainder), ZERO)]),
        steps.Part([*others, (Form.of(a), ZERO), (Form.of(tail), ZERO), (g, ZERO)]),
    ]


def _critical(case: Case) -> list[Form]:
    """Polynomials in the parameter, among whose roots are the critical values."""
    if case.pin is not None:
        return [case.pin]
    if not case.equations:  # the solutions form an open set, so only emptiness can change
        return list(_deciding_emptiness(case.conditions.items(), case.unknowns))
    if len(case.unknowns) > 1:
        return _projected(case.conditions, case.unknowns)
    (equation,), (x,) = case.equations, case.unknowns
    polys = [in_powers(equation.poly, x)[-1]]
    for form in [
        Form.of(equation.poly.derivative(x)),
        *irreducibles(f.poly for f in case.conditions),
    ]:
        if form != equation:
            polys.append(resultant(equation, form, x) if x in form.degrees else form.poly)
    return irreducibles(polys)


def _deciding_emptiness(given: Iterable[FormCondition], free: frozenset[int]) -> Iterator[Form]:
    """Polynomials in the parameter, whose signs say whether there is a solution."""
    tick()
    conditions = simplified(given)
    if conditions is None or linear_part(conditions) is None:
        return
    if not (parts := next_step(conditions, free)):
        yield from _projected(conditions, free)
    for part in parts:
        yield from _deciding_emptiness(part.conditions, free - part.removed)


def _projected(forms: Iterable[Form], variables: Iterable[int]) -> list[Form]:
    projected = irreducibles(form.poly for form in forms)
    for variable in sorted(variables, reverse=True):
        projected = lazard_projection(projected, variable)
    return projected


def _solutions(case: Case, stretch: Stretch) -> list[Coordinates] | None:
    """At the sample, each with the parameter and the unknowns; None if they are infinitely many."""
    tick()
    at: Coordinates = {PARAMETER: stretch.sample}
    conditions = case.conditions
    if any(sign_at(f, at) not in signs for f, signs in conditions.items() if _is_in_parameter(f)):
        return []
    if not case.unknowns:
        return [at]
    if len(case.unknowns) == 1:
        (x,) = case.unknowns
        for equation in case.equations:
            if x in equation.degrees and (poly := fibre(equation.poly, at, x)):
                points = extensions(at, x, poly)
                return [p for p in points if all(sign_at(f, p) in s for f, s in conditions.items())]
    ring = next(iter(conditions)).poly.context().nvars()
    there = as_forms(Stretch(stretch.sample, stretch.sample).conditions(), ring)
    found = []
    for point, continuum in solve([*conditions.items(), *there], case.unknowns | {PARAMETER}):
        if continuum:
            return None
        found.append(point)
    return found


def root_index(equation: Form, point: Mapping[int, Exact]) -> int:
    """How many real roots in its last variable an equation has below the point's coordinate."""
    variable = _last(equation)
    earlier = _in_one_field({v: point[v] for v in equation.degrees if v != variable})
    if not (poly := fibre(equation.poly, earlier, variable)):
        raise Undecided("an equation vanishes along a curve of solutions, which so has no formula")
    return sum(root[variable] < point[variable] for root in extensions(earlier, variable, poly))


def _in_one_field(point: Coordinates) -> Coordinates:
    irrational = {v: x for v, x in point.items() if isinstance(x, FieldNumber)}
    field: Domain | None = None
    for x in irrational.values():
        field = x.domain if field is None or field == x.domain else field.with_numbers_of(x.domain)
    return point | {v: field.number(field.express(x)) for v, x in irrational.items() if field}
