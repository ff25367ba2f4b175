"""Problem: decide large linear conditions on non-negative variables, exactly.

HiGHS guesses which conditions bind, elimination over Q computes that point, and it is checked. A
contradiction is a point of the dual conditions, found in the same way.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from exactmarket.algebra import lp
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational, simplest
from exactmarket.algebra.span import Span
from exactmarket.runtime.deadline import tick

Point: TypeAlias = defaultdict[Any, Rational]
_NOISE = 1e-9
_HIGHS = {
    "presolve": False,
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
}


@dataclass(frozen=True)
class Condition:
    """Σ terms[v]·v + constant is at least 0, or with `equal` exactly 0."""

    terms: Mapping[Any, Rational]
    constant: Rational = ZERO
    equal: bool = False
    why: str = ""

    def holds(self, point: Point) -> bool:
        value = sum((c * point[v] for v, c in self.terms.items()), self.constant)
        return bool(value == 0 if self.equal else value >= 0)

    @property
    def size(self) -> Rational:
        return ONE * max(map(abs, (self.constant, *self.terms.values()))) or ONE


@dataclass(frozen=True)
class Contradiction:
    """Weights by condition, negative only on equations. In the weighted sum no variable has a
    positive coefficient and the constant is negative, so no non-negative point meets them all."""

    weights: dict[int, Rational]


@dataclass(frozen=True)
class Guess:
    """A floating-point minimum of the worst violation, with its dual weights."""

    point: dict[Any, float]
    violation: float
    weights: dict[int, float]


def guess(conditions: Sequence[Condition], costs: Mapping[Any, float] | None = None) -> Guess:
    """With `costs` on some variables, their sum is added to the violation to be minimised."""
    import numpy as np
    from scipy.optimize import linprog
    from scipy.sparse import csr_array, diags_array, hstack, vstack

    tick("solving linear conditions")
    place = _numbered(conditions)
    nothing = Guess(dict.fromkeys(place, 0.0), float("inf"), {})
    try:
        entries = [
            (float(c), k, place.get(v, len(place)))
            for k, row in enumerate(conditions)
            for v, c in (*row.terms.items(), (None, row.constant))
        ]
    except OverflowError:
        return nothing
    values, *indices = zip(*entries, strict=True)
    rows = csr_array((values, indices))
    rows = diags_array(1 / np.maximum(abs(rows).max(axis=1).toarray().ravel(), 1e-300)) @ rows
    equations = [k for k, row in enumerate(conditions) if row.equal]
    rows = vstack([rows, -rows[equations]], format="csc")
    found = linprog(
        [*((costs or {}).get(v, 0.0) for v in place), 1.0],
        -hstack([rows[:, :-1], np.ones((rows.shape[0], 1))]),
        rows[:, [-1]].toarray().ravel(),
        method="highs-ds",
        options=_HIGHS,
    )
    if not found.success:
        return nothing
    duals = -found.ineqlin.marginals[: len(conditions)]
    duals[equations] += found.ineqlin.marginals[len(conditions) :]
    weights = {k: y for k, y in enumerate(duals.tolist()) if abs(y) > 1e-13}
    return Guess(dict(zip(place, found.x.tolist(), strict=False)), found.x[-1], weights)


def snap(
    conditions: Sequence[Condition], near: Mapping[Any, float], radius: float = _NOISE
) -> Point | None:
    """An exact point at which those conditions bind that seem to at `near`, if it meets them all.

    What they leave free becomes a short rational within `radius`.
    """
    noise = _NOISE * max([1.0, *near.values()])
    place = {v: k for v, k in _numbered(conditions).items() if near.get(v, 0) > noise / 1000}
    span = Span()
    for row in sorted(conditions, key=lambda row: not row.equal):
        size, terms = row.size, {v: c for v, c in row.terms.items() if v in place}
        slack = sum((float(c / size) * near[v] for v, c in terms.items()), row.constant / size)
        binds = row.equal or slack < noise
        if binds and (rest := span.reduce(_form(terms, row.constant, place))).degree():
            span.add(rest)
    free = {k: simplest(near[v] - radius, near[v] + radius) for v, k in place.items()}
    solved = span.solved()
    point: Point = defaultdict(lambda: ZERO)
    point.update({v: solved[k](free) if k in solved else free[k] for v, k in place.items()})
    fits = all(x >= 0 for x in point.values()) and all(row.holds(point) for row in conditions)
    return point if fits else None


def contradiction(
    conditions: Sequence[Condition], hint: Guess | None = None
) -> Contradiction | None:
    """A proof that the conditions cannot hold, if floating point can see one."""
    hint = hint or guess(conditions)
    if not hint.violation > 0:
        return None
    units = {k: (ONE if y > 0 else -ONE) / conditions[k].size for k, y in hint.weights.items() if y}
    if any(unit < 0 and not conditions[k].equal for k, unit in units.items()):
        return None
    columns: dict[Hashable, dict[int, Rational]] = defaultdict(dict)
    for k, unit in units.items():
        for v, c in conditions[k].terms.items():
            columns[v][k] = -c * unit
    dual = [*map(Condition, columns.values()), Condition(dict.fromkeys(units, ONE), -ONE, True)]
    found = snap(dual, {k: abs(hint.weights[k]) for k in units})
    weights = {k: found[k] * unit for k, unit in units.items() if found[k]} if found else {}
    proved = sum(y * conditions[k].constant for k, y in weights.items()) < 0
    return Contradiction(weights) if proved else None


def decide(conditions: Sequence[Condition]) -> Point | Contradiction:
    """A point that meets the conditions, or the proof that none does.

    >>> dict(decide([Condition({"x": 3}, -1, equal=True)]))
    {'x': mpq(1,3)}
    >>> decide([Condition({"x": -1}, -1)])
    Contradiction(weights={0: mpq(1,1)})
    """
    hint = guess(conditions)
    if proof := contradiction(conditions, hint):
        return proof
    point = snap(conditions, hint.point)
    return _simplex(conditions, set(hint.weights)) if point is None else point


def solution(conditions: Sequence[Condition]) -> Point | None:
    """A point that meets the conditions; None if there is none."""
    place = _numbered(conditions)
    # Rounded data usually break an equation by less than floating point can see.
    if Span(_form(row.terms, row.constant, place) for row in conditions if row.equal).has_one():
        return None
    found = decide(conditions)
    return None if isinstance(found, Contradiction) else found


def _simplex(conditions: Sequence[Condition], working: set[int]) -> Point | Contradiction:
    """The exact simplex method, on a set of conditions that grows by those it violates."""
    place = _numbered(conditions)
    signs: list[lp.Row] = [({k: ONE}, ZERO) for k in place.values()]
    while True:
        tick("solving linear conditions without floating point")
        sides = [(k, s) for k in sorted(working) for s in (1, -1)[: 1 + conditions[k].equal]]
        rows = [
            lp.row(_form(conditions[k].terms, conditions[k].constant, place) * side)
            for k, side in sides
        ]
        found = lp.feasible([*rows, *signs])
        if isinstance(found, lp.Farkas):
            weights: dict[int, Rational] = defaultdict(lambda: ZERO)
            for line, (k, side) in enumerate(sides):
                weights[k] += side * found.weights.get(line, 0)
            return Contradiction({k: y for k, y in weights.items() if y})
        point: Point = defaultdict(lambda: ZERO, {v: found[k] for v, k in place.items()})
        broken = [k for k, row in enumerate(conditions) if not row.holds(point)]
        if not broken:
            return point
        working.update(broken[: len(place) + 1])


def _numbered(conditions: Sequence[Condition]) -> dict[Any, int]:
    """The rarest variables come last, so that elimination takes them first and stays sparse."""
    uses = Counter(v for row in conditions for v in row.terms)
    return {v: k for k, (v, _) in enumerate(uses.most_common())}


def _form(terms: Mapping[Any, Rational], constant: Rational, place: Mapping[Any, int]) -> Poly:
    return Poly.collect([((), constant), *(((place[v],), c) for v, c in terms.items())])
