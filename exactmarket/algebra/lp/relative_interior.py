"""Problem: find a point well inside a rational polyhedron, and the equations that it hides.

Ask for a point at which every inequality is strict. If there is none, the contradiction names
inequalities that can only hold as equations. Solve those, and ask again.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from exactmarket.algebra.lp.conditions import Condition, Contradiction, at_least_zero
from exactmarket.algebra.lp.simplex import feasible
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.algebra.span import Span


class Polyhedron(NamedTuple):
    inside: defaultdict[int, Rational]  # a point of its relative interior
    hull: dict[int, Poly]  # its affine hull, as some variables in terms of the others


def interior(
    zero: Iterable[Poly], nonnegative: Sequence[Poly], positive: Sequence[Poly] = ()
) -> Polyhedron | None:
    """The set where linear forms have these signs; None if it is empty."""
    hull, forms = Span(zero), [*nonnegative, *positive]
    while not hull.has_one():
        solved = hull.solved()
        on_hull = [form.substitute(solved) for form in forms]
        open_forms = [k for k, form in enumerate(on_hull) if form or k >= len(nonnegative)]
        variables = {v for form in (*forms, *solved.values()) for v in form.variables()}
        scale = 1 + max(variables, default=0)
        conditions = [_strict(on_hull[k], scale) for k in open_forms]
        found = feasible([*conditions, Condition({scale: ONE}, -ONE)])
        if not isinstance(found, Contradiction):
            size = found.pop(scale)
            point = defaultdict(lambda: ZERO, {v: x / size for v, x in found.items()})
            point.update({v: image(point) for v, image in solved.items()})
            return Polyhedron(point, solved)
        # These forms have a positive combination that is at most 0, so all of them must be 0.
        if len(conditions) in found.weights:
            return None  # the combination is even below 0
        vanishing = [open_forms[position] for position in found.weights]
        if any(k >= len(nonnegative) for k in vanishing):
            return None
        for k in vanishing:
            hull.add(forms[k])
    return None


def _strict(form: Poly, scale: int) -> Condition[int, Rational]:
    """With the point multiplied by the variable `scale` ≥ 1, "above 0" becomes "at least 1"."""
    weak = at_least_zero(form)
    return Condition({**weak.terms, scale: weak.constant}, -ONE)
