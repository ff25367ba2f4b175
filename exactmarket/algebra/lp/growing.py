"""A floating-point linear program that gains and loses rows, as a depth-first search needs.

HiGHS solves it by the dual simplex method, from the basis that it last had. Its answers are
guesses, as those of `highs` are.

On an infeasible program with many ties, HiGHS can reject one pivot after another for minutes. So
one more column eases all the inequalities, at a high cost. Its duals then refute them instead.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from exactmarket.algebra.lp.highs import step_cap
from exactmarket.runtime.deadline import tick, time_left

_MOST_PIVOTS = 3  # for each row; beyond that the method has stalled on ties
_PENALTY = 1e4  # for each unit by which the inequalities are eased
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "objective_bound": 1e-5,  # duals which show that z_0 < 0 are as good as Farkas's weights
    "simplex_scale_strategy": 0,  # the caller has scaled the rows and columns
    "simplex_dual_edge_weight_strategy": 1,  # Devex, whose weights cost nothing for a new basis
}


class Row(NamedTuple):
    """Σ entries[k]·z_k + constant is at least 0, or with `equal` exactly 0."""

    entries: Mapping[int, float]
    constant: float
    equal: bool


@dataclass(frozen=True)
class Answer:
    """A best `point` with the dual `weights` of the rows; or no point, and Farkas's weights.

    The point's z_0 is less the cost of any easing. Both are empty if HiGHS failed.
    """

    point: Sequence[float]
    weights: Sequence[float]


class GrowingProgram:
    """Maximise z_0, which lies in [0, 1]. Each other column is free or `nonnegative`.

    >>> program = GrowingProgram([False])
    >>> program.add([Row({0: -1, 1: 1}, 0, False), Row({1: -2}, 1, False)])
    >>> program.solve().point
    [0.5, 0.5]
    """

    def __init__(self, nonnegative: Sequence[bool]) -> None:
        import highspy

        self._statuses = highspy.HighsModelStatus
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        lower = [0.0, *(0.0 if is_bounded else -inf for is_bounded in nonnegative)]
        self._highs.addVars(len(lower), lower, [1.0] + [inf] * len(nonnegative))
        self._highs.changeColCost(0, -1.0)
        self._easing = len(lower)
        self._highs.addVar(0.0, inf)
        self._highs.changeColCost(self._easing, _PENALTY)

    def add(self, rows: Sequence[Row]) -> None:
        starts: list[int] = []
        columns: list[int] = []
        entries: list[float] = []
        for row in rows:
            starts.append(len(columns))
            columns += row.entries
            entries += row.entries.values()
            if not row.equal:
                columns.append(self._easing)
                entries.append(1.0)
        lower = [-row.constant for row in rows]
        upper = [-row.constant if row.equal else inf for row in rows]
        self._highs.addRows(len(rows), lower, upper, len(columns), starts, columns, entries)

    def state(self) -> tuple[int, Any]:
        """What `restore` returns to."""
        return self._highs.getNumRow(), self._highs.getBasis()

    def restore(self, state: tuple[int, Any]) -> None:
        rows, basis = state
        if later := list(range(rows, self._highs.getNumRow())):
            self._highs.deleteRows(len(later), later)
            if basis.valid:
                self._highs.setBasis(basis)

    def solve(self) -> Answer:
        highs = self._highs
        most_steps = step_cap(highs.getNumRow() + 100, _MOST_PIVOTS)
        highs.setOptionValue("simplex_iteration_limit", most_steps)
        for _ in range(2):  # a warm start can fail where a cold one succeeds
            left = time_left()
            highs.setOptionValue("time_limit", inf if left is None else highs.getRunTime() + left)
            highs.run()
            tick()
            status = highs.getModelStatus()
            if status == self._statuses.kOptimal:
                solution = highs.getSolution()
                best, *others, easing = solution.col_value
                return Answer([best - _PENALTY * easing, *others], solution.row_dual)
            if status == self._statuses.kObjectiveBound:
                return Answer((), highs.getSolution().row_dual)
            if status == self._statuses.kInfeasible:
                _, has_ray, ray = highs.getDualRay()
                if has_ray:
                    return Answer((), ray.tolist())
            highs.clearSolver()
        return Answer((), ())
