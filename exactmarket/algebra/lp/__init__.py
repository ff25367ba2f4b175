"""Linear programs. State one as a list of `Condition`s, and choose by its size and its numbers.

| Module | For | Variables |
|---|---|---|
| `simplex` | small programs, also over a number field | numbered, and free |
| `relative_interior` | the same, with strict inequalities | numbered, and free |
| `guided` | large rational programs; HiGHS guesses, and exact arithmetic decides | ≥ 0 |
| `highs` | a floating-point guess alone, from sparse arrays | between bounds |
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from exactmarket.algebra.lp import simplex
from exactmarket.algebra.lp.conditions import Condition, Contradiction, N, at_least_zero
from exactmarket.algebra.lp.relative_interior import interior
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Poly

__all__ = ["Condition", "Contradiction", "at_least_zero", "feasible", "interior", "maximise"]

# The rest serves callers that still state a condition as a pair.
Row: TypeAlias = tuple[Mapping[int, Exact], Exact]
Farkas = Contradiction


def row(form: Poly) -> Row:
    condition = at_least_zero(form)
    return condition.terms, condition.constant


def feasible(conditions: Sequence[Condition[int, N]]) -> defaultdict[int, N] | Contradiction[N]:
    return simplex.feasible([Condition(*c) if isinstance(c, tuple) else c for c in conditions])


def maximise(
    objective: Mapping[int, N], conditions: Sequence[Condition[int, N]]
) -> defaultdict[int, N]:
    stated = [Condition(*c) if isinstance(c, tuple) else c for c in conditions]
    return simplex.maximise(objective, stated)
