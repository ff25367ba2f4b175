"""Problem: solve sign conditions, by the cheapest step that applies.

The steps of `steps` remove variables while that needs no new numbers. What they leave goes to a
cylindrical decomposition.
"""

from collections.abc import Iterable, Iterator, Mapping, Set

from exactmarket.algebra import rationals
from exactmarket.algebra.cells import steps
from exactmarket.algebra.cells.cylinder import decompose
from exactmarket.algebra.cells.signs import (
    ANY_SIGN,
    ZERO,
    Condition,
    Coordinates,
    Form,
    FormCondition,
    Signs,
    as_forms,
    factors,
    is_product,
    sign_at,
)
from exactmarket.algebra.cells.simplify import linear_part, simplified
from exactmarket.algebra.cells.steps import Part, Solution
from exactmarket.algebra.numbers import Exact
from exactmarket.runtime.deadline import tick


def solutions(conditions: Iterable[Condition], size: int) -> Iterator[tuple[list[Exact], bool]]:
    """Points that meet the conditions, each with a flag that is true for a sample of a continuum.

    If no flag is true, the set is finite and these are all its points, once each. Otherwise it is
    infinite, and that sample comes last.
    """
    for point, continuum in solve(as_forms(conditions, size), frozenset(range(size))):
        yield [point[v] for v in range(size)], continuum
        if continuum:
            return


def first_point(conditions: Iterable[FormCondition], free: frozenset[int]) -> Coordinates | None:
    """A point that meets the conditions; None if there is none."""
    return next((point for point, _ in solve(conditions, free)), None)


def is_empty(conditions: Iterable[Condition], size: int) -> bool:
    return next(solutions(conditions, size), None) is None


def irredundant(kept: list[Condition], tried: Iterable[Condition], size: int) -> list[Condition]:
    """The same set. Each of those that are `tried` goes in turn, if the others imply it."""
    for poly, signs in tried:
        others = [condition for condition in kept if condition != (poly, signs)]
        if is_empty([*others, (poly, ANY_SIGN - signs)], size):
            kept = others
    return kept


def solve(given: Iterable[FormCondition], free: frozenset[int]) -> Iterator[Solution]:
    """As `solutions`, in the `free` variables. It need not stop after a sample of a continuum."""
    tick()
    conditions = simplified(given)
    if conditions is None or (polyhedron := linear_part(conditions)) is None:
        return
    if polyhedron.hull:
        parts = steps.on_hull(conditions, polyhedron.hull)
    else:
        inside: Coordinates = {v: polyhedron.inside.get(v, rationals.ZERO) for v in sorted(free)}
        if _holds_nearby(conditions, inside):
            yield inside, bool(free)
            return
        parts = next_step(conditions, free)
    if not parts:
        yield from decompose(conditions, free)
    for part in parts:
        for point, continuum in solve(part.conditions, free - part.removed):
            lifted, had_choice = part.lift(point)
            yield lifted, continuum or had_choice


def _holds_nearby(conditions: Mapping[Form, Signs], inside: Coordinates) -> bool:
    """Whether every condition holds strictly at the point, and so all around it."""
    if ZERO in conditions.values():
        return False
    return all(sign_at(form, inside) in signs - ZERO for form, signs in conditions.items())


def next_step(conditions: Mapping[Form, Signs], removable: Set[int]) -> list[Part]:
    """The parts of a step towards removing these variables; none if no step applies."""
    involved = [form for form in conditions if not removable.isdisjoint(form.degrees)]
    equations = [form for form in involved if conditions[form] == ZERO]
    for equation in equations:
        if is_product(equation):
            return steps.by_factors(conditions, equation)
    if chosen := pivot(equations, removable):
        return steps.by_substitution(conditions, *chosen)
    # Cases that each end in a decomposition cost more than one decomposition of the whole.
    may_split = all(_is_multilinear(form, removable) for form in involved)
    if may_split and not equations and (product := next(filter(is_product, involved), None)):
        return steps.by_sign(conditions, steps.unsigned_factors(conditions, product)[0])
    variable = _bounded_variable(conditions, removable)
    parts = [] if variable is None else steps.between_bounds(conditions, variable)
    return parts if may_split or len(parts) == 1 else []


def _is_multilinear(form: Form, variables: Set[int]) -> bool:
    """Whether none of its factors has a square of any of these variables."""
    _, parts = factors(form)
    return all(factor.degrees.get(v, 0) <= 1 for factor, _ in parts for v in variables)


def pivot(equations: Iterable[Form], removable: Set[int]) -> tuple[Form, int] | None:
    """An equation a·x + b = 0 and its variable x, such that x = −b/a raises degrees least."""

    def cost(choice: tuple[Form, int]) -> tuple[bool, int, int, int]:
        equation, variable = choice
        a, _ = steps.slope_and_rest(equation, variable)
        brings_in_others = len(removable & equation.degrees.keys()) > 1
        return brings_in_others, a.degree, variable, equation.degree

    choices = []
    for equation in equations:
        for variable, degree in equation.degrees.items():
            if degree == 1 and variable in removable:
                choices.append((equation, variable))
    return min(choices, key=cost, default=None)


def _bounded_variable(conditions: Mapping[Form, Signs], removable: Set[int]) -> int | None:
    """The cheapest variable x that is only in inequalities a·x + b."""
    costs = {}
    for variable in sorted(removable):
        forms = [form for form in conditions if variable in form.degrees]
        if not forms or any(f.degrees[variable] > 1 or conditions[f] == ZERO for f in forms):
            continue
        slopes = {steps.slope_and_rest(form, variable)[0] for form in forms}
        splits = sum(len(steps.unsigned_factors(conditions, a)) for a in slopes)
        # A linear program copes with a variable that is in linear conditions alone.
        harmless = all(form.degree == 1 for form in forms)
        costs[variable] = harmless, splits, sum(len(form.degrees) > 1 for form in forms)
    return min(costs, key=costs.__getitem__, default=None)
