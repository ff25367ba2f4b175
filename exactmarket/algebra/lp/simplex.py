"""Problem: find a point that meets linear conditions, or prove that there is none, exactly.

The simplex method on a sparse tableau, with Bland's rule so that it ends, in the form of Dutertre
and de Moura (CAV 2006). Variables are numbered from 0, and are free: they may be negative unless a
condition says otherwise. Numbers may be rational or lie in one number field.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Generic

from exactmarket.algebra.lp.conditions import Condition, Contradiction, N, V
from exactmarket.algebra.rationals import ONE, ZERO
from exactmarket.runtime.deadline import tick

_ENTRIES_IN_A_STEP = 50  # of the tableau, which take about as long as other counted steps


class _Tableau(Generic[N]):
    """Each basic unknown as its value plus a combination of the others, which are all 0.

    An unknown is a variable v, with the key ~v < 0, or the slack of inequality k, with the key
    k ≥ 0. Slacks must not be negative. An equation is two opposite inequalities.
    """

    def __init__(self, conditions: Sequence[Condition[int, N]]) -> None:
        self.lines: dict[int, dict[int, N]] = {}
        self.values: dict[int, N] = {}
        self.origins: list[tuple[int, int]] = []  # each slack's condition, and its sign in it
        for position, condition in enumerate(conditions):
            for side in (1, -1) if condition.equal else (1,):
                self.add_line(condition, side)
                self.origins.append((position, side))

    def add_line(self, form: Condition[int, N], side: int = 1) -> int:
        """The key of a new basic unknown. Without an origin it has no bound, as an objective."""
        key, unit = len(self.lines), ONE * side
        self.lines[key] = {~v: unit * c for v, c in form.terms.items() if c}
        self.values[key] = unit * form.constant
        return key

    def basic_slacks(self) -> list[int]:
        slacks = len(self.origins)
        return [key for key in self.lines if 0 <= key < slacks]

    def improving(self, basic: int) -> int | None:
        """The first unknown that can move so as to raise this one. A variable can go either way."""
        movable = (key for key, rate in self.lines[basic].items() if key < 0 or rate > 0)
        return min(movable, default=None)

    def pivot(self, leaving: int, entering: int) -> None:
        """Solve the line of `leaving` for `entering`, and substitute that in the other lines."""
        old_line = self.lines.pop(leaving)
        tick(steps=1 + len(old_line) * len(self.lines) // _ENTRIES_IN_A_STEP)
        scale = -ONE / old_line.pop(entering)
        line: dict[int, N] = {key: rate * scale for key, rate in old_line.items()}
        line[leaving] = -scale
        value = self.values.pop(leaving) * scale
        for basic, other in self.lines.items():
            factor = other.pop(entering, None)
            if factor is None:
                continue
            self.values[basic] += factor * value
            for key, rate in line.items():
                if combined := other.get(key, ZERO) + factor * rate:
                    other[key] = combined
                else:
                    del other[key]
        self.lines[entering], self.values[entering] = line, value

    def repair(self) -> Contradiction[N] | None:
        """Pivot until no slack is negative, or until one is and nothing can raise it."""
        while broken := [key for key in self.basic_slacks() if self.values[key] < 0]:
            leaving = min(broken)
            entering = self.improving(leaving)
            if entering is None:
                return self._contradiction(leaving)
            self.pivot(leaving, entering)
        return None

    def _contradiction(self, stuck: int) -> Contradiction[N]:
        """The line says that `stuck`, plus positive multiples of other slacks, is negative."""
        multiples: dict[int, N] = {stuck: ONE}
        multiples.update((key, -rate) for key, rate in self.lines[stuck].items())
        weights: dict[int, N] = {}
        for key, multiple in multiples.items():
            position, side = self.origins[key]
            weights[position] = weights.get(position, ZERO) + multiple * side
        return Contradiction(weights)

    def point(self) -> defaultdict[int, N]:
        variables = {~key: value for key, value in self.values.items() if key < 0}
        return defaultdict(lambda: ZERO, variables)


def feasible(conditions: Sequence[Condition[int, N]]) -> defaultdict[int, N] | Contradiction[N]:
    """A point that meets every condition, or the proof that none does.

    >>> dict(feasible([Condition({0: 2}, -1), Condition({0: -1}, 3)]))
    {0: mpq(1,2)}
    >>> feasible([Condition({0: 2}, -1), Condition({0: -1}, 0)])
    Contradiction(weights={1: mpq(1,1), 0: mpq(1,2)})
    """
    tableau = _Tableau(conditions)
    return tableau.repair() or tableau.point()


def nonnegative(
    conditions: Iterable[Condition[V, N]], number_of: Mapping[V, int]
) -> list[Condition[int, N]]:
    """With numbered variables, and then the conditions that those are not negative."""
    numbered = [
        Condition({number_of[v]: c for v, c in each.terms.items()}, each.constant, each.equal)
        for each in conditions
    ]
    return numbered + [Condition({k: ONE}) for k in number_of.values()]


def maximise(
    objective: Mapping[int, N], conditions: Sequence[Condition[int, N]]
) -> defaultdict[int, N]:
    """A best point; ValueError if the conditions cannot hold or the objective is unbounded.

    >>> dict(maximise({0: 1}, [Condition({0: 2}, -1), Condition({0: -1}, 3)]))
    {0: mpq(3,1)}
    """
    tableau = _Tableau(conditions)
    goal = tableau.add_line(Condition(objective))
    if tableau.repair():
        raise ValueError("the linear program is infeasible")
    while (entering := tableau.improving(goal)) is not None:
        direction = 1 if tableau.lines[goal][entering] > 0 else -1
        stops = []  # how far `entering` can move before each falling slack reaches 0
        for slack in tableau.basic_slacks():
            rate = tableau.lines[slack].get(entering, ZERO) * direction
            if rate < 0:
                stops.append((tableau.values[slack] / -rate, slack))
        if not stops:
            raise ValueError("the linear program is unbounded")
        _, leaving = min(stops)
        tableau.pivot(leaving, entering)
    return tableau.point()
