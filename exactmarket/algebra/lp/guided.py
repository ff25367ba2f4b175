"""Problem: decide many rational conditions on variables that cannot be negative, exactly.

HiGHS guesses which conditions bind, elimination over Q computes that point, and it is checked. A
contradiction is a point of the dual conditions, found in the same way. Where floating point cannot
see the answer, the exact simplex method takes over.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Generic

from exactmarket.algebra.lp import highs, simplex
from exactmarket.algebra.lp.conditions import Condition, Contradiction, V
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational, largest_size, simplest
from exactmarket.algebra.span import Span
from exactmarket.runtime.deadline import tick

_BINDING_SLACK = 1e-9  # a condition with less slack, relative to the point, is taken to bind
_ZERO_VARIABLE = 1e-12  # a smaller variable, relative to the point, is taken for 0
_ZERO_WEIGHT = 1e-13  # a smaller dual weight is taken for 0
_TINY = 1e-300  # in place of the size of a row of zeros


@dataclass(frozen=True)
class Guess(Generic[V]):
    """A floating-point point whose worst `violation` is least, with the dual weights of that."""

    point: dict[V, float]
    violation: float
    weights: dict[int, float]


def guess(
    conditions: Sequence[Condition[V, Rational]], costs: Mapping[V, float] | None = None
) -> Guess[V]:
    """Minimise the worst violation, plus any `costs` of variables. Each row is scaled to size 1.

    If HiGHS fails, or a number is beyond floating point, the violation is infinite.
    """
    import numpy as np
    from scipy.sparse import diags_array, hstack, vstack

    tick("solving linear conditions")
    column_of = _numbered(conditions)
    failure = Guess(dict.fromkeys(column_of, 0.0), inf, {})
    entries, rows, columns = [], [], []
    try:
        for row, condition in enumerate(conditions):
            tick()
            entries += [*map(float, condition.terms.values()), float(condition.constant)]
            columns += [*map(column_of.__getitem__, condition.terms), len(column_of)]
            rows += [row] * (len(condition.terms) + 1)
    except OverflowError:
        return failure
    # The last column holds the constants.
    shape = (len(conditions), len(column_of) + 1)
    table = highs.sparse_matrix(entries, rows, columns, shape).tocsr()
    sizes = abs(table).max(axis=1).toarray().ravel()
    table = diags_array(1 / np.maximum(sizes, _TINY)) @ table
    equations = [row for row, condition in enumerate(conditions) if condition.equal]
    table = vstack([table, -table[equations]], format="csc")
    # With the violation z as one more variable, each row says −(terms + z) ≤ constant.
    left = -hstack([table[:, :-1], np.ones((table.shape[0], 1))])
    constants = table[:, [-1]].toarray().ravel()
    objective = [(costs or {}).get(variable, 0.0) for variable in column_of]
    best = highs.minimise(
        [*objective, 1.0], at_most=(left, constants), tolerance=highs.FINEST_TOLERANCE
    )
    if best is None:
        return failure
    duals = -best.at_most_duals[: len(conditions)]
    duals[equations] += best.at_most_duals[len(conditions) :]
    weights = {row: y for row, y in enumerate(duals.tolist()) if abs(y) > _ZERO_WEIGHT}
    *point, violation = best.point.tolist()
    return Guess(dict(zip(column_of, point, strict=True)), violation, weights)


def snap(
    conditions: Sequence[Condition[V, Rational]],
    near: Mapping[V, float],
    radius: float = _BINDING_SLACK,
) -> defaultdict[V, Rational] | None:
    """An exact point at which those conditions bind that seem to at `near`, if it meets them all.

    What they leave free becomes a short rational within `radius`.
    """
    scale = max([1.0, *near.values()])
    numbered = _numbered(conditions).items()
    positive = {v: k for v, k in numbered if near.get(v, 0) > _ZERO_VARIABLE * scale}
    binding = Span()
    for condition in sorted(conditions, key=lambda condition: not condition.equal):
        tick()
        terms = {v: c for v, c in condition.terms.items() if v in positive}
        if not condition.equal:
            size = _size(condition)
            slack = sum(float(c / size) * near[v] for v, c in terms.items())
            if slack + float(condition.constant / size) >= _BINDING_SLACK * scale:
                continue
        rest = binding.reduce(_form(terms, condition.constant, positive))
        if rest.degree():  # otherwise it adds nothing, or only seemed to bind
            binding.add(rest)
    solved = binding.solved()
    free = {
        k: simplest(near[v] - radius, near[v] + radius)
        for v, k in positive.items()
        if k not in solved
    }
    point: defaultdict[V, Rational] = defaultdict(lambda: ZERO)
    for variable, k in positive.items():
        point[variable] = solved[k](free) if k in solved else free[k]
    if any(x < 0 for x in point.values()):
        return None
    return point if next(_broken(conditions, point), None) is None else None


def contradiction(
    conditions: Sequence[Condition[V, Rational]], hint: Guess[V] | None = None
) -> Contradiction[Rational] | None:
    """A proof that the conditions cannot hold, if floating point can see one."""
    hint = hint or guess(conditions)
    if not hint.violation > 0:
        return None
    if any(y < 0 and not conditions[k].equal for k, y in hint.weights.items()):
        return None
    # The weight of condition k will be units[k] times an unknown that is not negative.
    units = {k: (ONE if y > 0 else -ONE) / _size(conditions[k]) for k, y in hint.weights.items()}
    columns: dict[V, dict[int, Rational]] = defaultdict(dict)
    for k, unit in units.items():
        for variable, coefficient in conditions[k].terms.items():
            columns[variable][k] = -coefficient * unit
    dual = [Condition(column) for column in columns.values()]  # no coefficient is positive
    dual.append(Condition(dict.fromkeys(units, ONE), -ONE, equal=True))  # the unknowns sum to 1
    unknowns = snap(dual, {k: abs(hint.weights[k]) for k in units})
    if unknowns is None:
        return None
    weights = {k: unknowns[k] * unit for k, unit in units.items() if unknowns[k]}
    constant = sum(y * conditions[k].constant for k, y in weights.items())
    return Contradiction(weights) if constant < 0 else None


def decide(
    conditions: Sequence[Condition[V, Rational]],
) -> defaultdict[V, Rational] | Contradiction[Rational]:
    """A point that meets the conditions, or the proof that none does.

    >>> dict(decide([Condition({"x": 3}, -1, equal=True)]))
    {'x': mpq(1,3)}
    >>> decide([Condition({"x": -1}, -1)])
    Contradiction(weights={0: mpq(1,1)})
    """
    if not conditions:
        return defaultdict(lambda: ZERO)
    hint = guess(conditions)
    if proof := contradiction(conditions, hint):
        return proof
    point = snap(conditions, hint.point)
    return _by_simplex(conditions, set(hint.weights)) if point is None else point


def solution(conditions: Sequence[Condition[V, Rational]]) -> defaultdict[V, Rational] | None:
    """A point that meets the conditions; None if there is none."""
    number_of = _numbered(conditions)
    equations = (_form(each.terms, each.constant, number_of) for each in conditions if each.equal)
    # Rounded data usually break an equation by less than floating point can see.
    if Span(equations).has_one():
        return None
    found = decide(conditions)
    return None if isinstance(found, Contradiction) else found


def _by_simplex(
    conditions: Sequence[Condition[V, Rational]], working: set[int]
) -> defaultdict[V, Rational] | Contradiction[Rational]:
    """The exact simplex method, on a working set of conditions that grows by those it violates."""
    number_of = _numbered(conditions)
    while True:
        tick("solving linear conditions without floating point")
        chosen = sorted(working)
        found = simplex.feasible(simplex.nonnegative((conditions[k] for k in chosen), number_of))
        if isinstance(found, Contradiction):
            weights = {k: found.weights.get(place, ZERO) for place, k in enumerate(chosen)}
            return Contradiction({k: y for k, y in weights.items() if y})
        point = defaultdict(lambda: ZERO, {v: found[k] for v, k in number_of.items()})
        broken = list(_broken(conditions, point))
        if not broken:
            return point
        working.update(broken[: len(number_of) + 1])


def _broken(
    conditions: Sequence[Condition[V, Rational]], point: Mapping[V, Rational]
) -> Iterator[int]:
    """The positions of the conditions that the point does not meet."""
    for position, condition in enumerate(conditions):
        tick()
        if not condition.holds(point):
            yield position


def _size(condition: Condition[V, Rational]) -> Rational:
    """Its largest number, by which `guess` divides it."""
    return largest_size((condition.constant, *condition.terms.values()))


def _numbered(conditions: Sequence[Condition[V, Rational]]) -> dict[V, int]:
    """The rarest variables come last, so that elimination takes them first and stays sparse."""
    uses = Counter(variable for condition in conditions for variable in condition.terms)
    return {variable: k for k, (variable, _) in enumerate(uses.most_common())}


def _form(terms: Mapping[V, Rational], constant: Rational, number_of: Mapping[V, int]) -> Poly:
    monomials = [((number_of[variable],), c) for variable, c in terms.items()]
    return Poly.collect([((), constant), *monomials])
