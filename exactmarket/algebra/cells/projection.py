"""Problem: find which values some variables take on a set, whatever the others do.

Those values are the set's *projection*, and the other variables are *hidden*. They are removed by
the steps of `steps`, so they must enter the conditions linearly, as the shares of a market do.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from exactmarket.algebra import rationals
from exactmarket.algebra.cells import steps
from exactmarket.algebra.cells.elimination import (
    first_point,
    irredundant,
    is_empty,
    next_step,
    solve,
)
from exactmarket.algebra.cells.signs import (
    NONZERO,
    ZERO,
    Condition,
    Coordinates,
    Form,
    FormCondition,
    Signs,
    as_forms,
)
from exactmarket.algebra.cells.simplify import linear_part, simplified
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.errors import Undecided


@dataclass(frozen=True)
class Projection:
    """The projection is the union of the `regions` and of the projections of the `points`."""

    points: list[list[Exact]]  # each has every variable, and meets the conditions
    regions: list[list[Condition]]  # infinite together, with no hidden variable and no "≠ 0"


def projection(conditions: Iterable[Condition], size: int, hidden: Iterable[int]) -> Projection:
    """The projection of a set in `size` variables. It is finite exactly if it has no regions.

    >>> from exactmarket.algebra.cells.signs import POSITIVE
    >>> x, y = Poly.variable(0), Poly.variable(1)
    >>> projection([(x * y - 1, ZERO), (y, POSITIVE)], 2, hidden=[1]).regions
    [[(1*z0, frozenset({1}))]]
    """
    everything, unseen = frozenset(range(size)), frozenset(hidden)
    shown = everything - unseen
    found = Projection([], [])
    for piece, lift in _pieces(as_forms(conditions, size), unseen, shown):
        points = []
        for point, continuum in solve(piece.items(), shown):
            if continuum:
                found.regions.extend(_described(piece, size))
                break
            lifted = lift(point)
            points.append([lifted[v] for v in range(size)])
        else:
            found.points.extend(points)
    return found


def _pieces(
    given: Iterable[FormCondition], hidden: frozenset[int], shown: frozenset[int]
) -> Iterator[tuple[dict[Form, Signs], Callable[[Coordinates], Coordinates]]]:
    """Conditions on the shown variables, each with the way back to a whole solution."""
    conditions = simplified(given)
    if conditions is None:
        return
    if all(hidden.isdisjoint(form.degrees) for form in conditions):
        yield conditions, lambda point: point | dict.fromkeys(hidden, rationals.ZERO)
        return
    parts = next_step(conditions, hidden)
    if not parts:
        raise Undecided("a hidden variable does not enter the conditions linearly")
    for part in parts:
        still_hidden = hidden - part.removed
        if len(parts) > 1 and first_point(part.conditions, shown | still_hidden) is None:
            continue
        for piece, lift in _pieces(part.conditions, still_hidden, shown):
            yield piece, _followed_by(lift, part)


def _followed_by(
    lift: Callable[[Coordinates], Coordinates], part: steps.Part
) -> Callable[[Coordinates], Coordinates]:
    return lambda point: part.lift(lift(point))[0]


def _described(conditions: Mapping[Form, Signs], size: int) -> list[list[Condition]]:
    """The set as regions that a person can read: linear equations solved, and nothing implied."""
    solved: list[Condition] = []
    while (polyhedron := linear_part(dict(conditions))) and polyhedron.hull:
        solved += [(Poly.variable(v) - image, ZERO) for v, image in polyhedron.hull.items()]
        (part,) = steps.on_hull(conditions, polyhedron.hull)
        conditions = simplified(part.conditions) or {}
    rest = [(form.as_poly, signs) for form, signs in conditions.items()]
    needed = irredundant(rest, sorted(rest, key=lambda condition: -condition[0].degree()), size)
    return [[*solved, *sided] for sided in _without_nonzero(needed, size)]


def _without_nonzero(conditions: Sequence[Condition], size: int) -> Iterator[Sequence[Condition]]:
    """The non-empty sets that come of replacing each "≠ 0" by "< 0" or by "> 0"."""
    for k, (poly, signs) in enumerate(conditions):
        if signs == NONZERO:
            for side in (-1, 1):
                sided = [*conditions[:k], (poly, frozenset({side})), *conditions[k + 1 :]]
                if not is_empty(sided, size):
                    yield from _without_nonzero(sided, size)
            return
    yield conditions
