"""Problem: find a point that meets linear inequalities, or prove that there is none.

The simplex method on a sparse exact tableau, with Bland's rule so that it ends, in the form of
Dutertre and de Moura (CAV 2006). Numbers may be rational or lie in one number field.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.algebra.span import Span
from exactmarket.runtime.deadline import tick

Row: TypeAlias = tuple[Mapping[int, Exact], Exact]  # (a, c) stands for Σ a[v]·x_v + c ≥ 0


@dataclass(frozen=True)
class Farkas:
    """Positive weights on some rows, under which they sum to a negative constant."""

    weights: dict[int, Exact]


def row(form: Poly) -> Row:
    """The row that says a linear polynomial is at least 0."""
    return {monomial[0]: c for monomial, c in form.terms.items() if monomial}, form[()]


class _Tableau:
    """Key k ≥ 0 is the slack of row k, and ~v is variable v. Whatever is not basic is 0."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.lines = {k: {~v: ONE * c for v, c in a.items() if c} for k, (a, _) in enumerate(rows)}
        self.values = {k: ONE * c for k, (_, c) in enumerate(rows)}
        self.slacks = len(rows)  # any later line is an objective, which has no bound

    def bounded(self) -> list[int]:
        return [k for k in self.lines if 0 <= k < self.slacks]

    def improving(self, basic: int) -> int | None:
        """The first key that can move so as to raise this line."""
        return min((k for k, c in self.lines[basic].items() if k < 0 or c > 0), default=None)

    def pivot(self, leaving: int, entering: int) -> None:
        tick()
        line = self.lines.pop(leaving)
        scale = -1 / line.pop(entering)
        line = {k: c * scale for k, c in line.items()} | {leaving: -scale}
        value = self.values.pop(leaving) * scale
        for basic, other in self.lines.items():
            if (factor := other.pop(entering, None)) is not None:
                self.values[basic] += factor * value
                for k, c in line.items():
                    if total := other.get(k, ZERO) + factor * c:
                        other[k] = total
                    else:
                        del other[k]
        self.lines[entering], self.values[entering] = line, value

    def repair(self) -> Farkas | None:
        while broken := [k for k in self.bounded() if self.values[k] < 0]:
            leaving = min(broken)
            if (entering := self.improving(leaving)) is None:
                return Farkas({leaving: ONE} | {k: -c for k, c in self.lines[leaving].items()})
            self.pivot(leaving, entering)
        return None

    def point(self) -> defaultdict[int, Exact]:
        return defaultdict(lambda: ZERO, {~k: x for k, x in self.values.items() if k < 0})


def feasible(rows: Sequence[Row]) -> defaultdict[int, Exact] | Farkas:
    """A point that meets every row, or the proof that none does. Variables are free.

    >>> dict(feasible([({0: 2}, -1), ({0: -1}, 3)]))
    {0: mpq(1,2)}
    >>> feasible([({0: 2}, -1), ({0: -1}, 0)])
    Farkas(weights={1: mpq(1,1), 0: mpq(1,2)})
    """
    tableau = _Tableau(rows)
    return tableau.repair() or tableau.point()


def maximise(objective: Mapping[int, Exact], rows: Sequence[Row]) -> defaultdict[int, Exact]:
    """A best point; ValueError if the rows are infeasible or the objective is unbounded.

    >>> dict(maximise({0: 1}, [({0: 2}, -1), ({0: -1}, 3)]))
    {0: mpq(3,1)}
    """
    tableau, goal = _Tableau([*rows, (objective, 0)]), len(rows)
    tableau.slacks = goal
    if tableau.repair():
        raise ValueError("the linear program is infeasible")
    while (entering := tableau.improving(goal)) is not None:
        way = tableau.lines[goal][entering]
        rates = ((k, tableau.lines[k].get(entering, ZERO)) for k in tableau.bounded())
        limits = [(tableau.values[k] / abs(rate), k) for k, rate in rates if rate * way < 0]
        if not limits:
            raise ValueError("the linear program is unbounded")
        tableau.pivot(min(limits)[1], entering)
    return tableau.point()


def interior(
    zero: Iterable[Poly], nonnegative: Sequence[Poly], positive: Sequence[Poly] = ()
) -> tuple[defaultdict[int, Rational], dict[int, Poly]] | None:
    """A point in the relative interior of a rational polyhedron; None if that is empty.

    With it comes the affine hull, as some variables in terms of the others.
    """
    hull, forms = Span(zero), [*nonnegative, *positive]
    while not hull.has_one():
        solved = hull.solved()
        reduced = {k: form.substitute(solved) for k, form in enumerate(forms)}
        live = [k for k, form in reduced.items() if form or k >= len(nonnegative)]
        # With one more variable h ≥ 1 for the constants, "> 0" scales up to "≥ 1".
        h = 1 + max((v for form in forms for v in form.variables()), default=0)
        h = max([h, *(1 + v for image in solved.values() for v in image.variables())])
        lifted = [({**a, h: c}, -ONE) for a, c in (row(reduced[k]) for k in live)]
        found = feasible([*lifted, ({h: ONE}, -ONE)])
        if not isinstance(found, Farkas):
            scale = found.pop(h)
            point = defaultdict(lambda: ZERO, {v: x / scale for v, x in found.items()})
            point.update({v: image(point) for v, image in solved.items()})
            return point, solved
        # These forms have a positive combination that is at most 0, so all of them must be 0.
        if any(k == len(live) or live[k] >= len(nonnegative) for k in found.weights):
            break
        for k in found.weights:
            hull.add(forms[live[k]])
    return None
