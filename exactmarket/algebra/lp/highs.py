"""Solve one linear program in floating point, by the HiGHS that comes with SciPy.

Its answers are guesses: a caller computes and checks an exact point before it relies on one.
A program comes in as arrays, so a large sparse one needs no Python object for each entry.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from exactmarket.runtime.deadline import OutOfTime, tick, time_left

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray
    from scipy.sparse import sparray

Method: TypeAlias = Literal["simplex", "interior-point"]

_SCIPY_METHODS = {"simplex": "highs-ds", "interior-point": "highs-ipm"}
_LIMIT_REACHED = 1  # a status of SciPy's `linprog`
_STEPS = 100  # for each row and variable. Rounding can make the simplex method cycle for ever.
_MOST_STEPS = 2**31 - 1  # that HiGHS can count

FINEST_TOLERANCE = 1e-10  # that HiGHS accepts


@dataclass(frozen=True)
class Optimum:
    """A vertex of least cost. A row's dual is what the cost would rise by, per unit of its side."""

    point: NDArray[np.float64]
    at_most_duals: NDArray[np.float64]


def step_cap(size: int, steps_for_each: int = _STEPS) -> int:
    """The steps that HiGHS may take on a program of this size."""
    return min(steps_for_each * size, _MOST_STEPS)


def sparse_matrix(
    entries: ArrayLike, rows: ArrayLike, columns: ArrayLike, shape: tuple[int, int]
) -> sparray:
    """The matrix with `entries[k]` in `rows[k]` and `columns[k]`. Entries in one place add up."""
    from scipy.sparse import coo_array

    return coo_array((entries, (rows, columns)), shape=shape, dtype=float)


def minimise(
    costs: ArrayLike,
    *,
    equal: tuple[sparray, ArrayLike] | None = None,
    at_most: tuple[sparray, ArrayLike] | None = None,
    lower: ArrayLike = 0.0,
    upper: ArrayLike = float("inf"),
    method: Method = "simplex",
    tolerance: float | None = None,
) -> Optimum | None:
    """Minimise costs·x, where A·x = b for the pair (A, b) in `equal`, and A·x ≤ b for `at_most`.

    `lower` and `upper` bound every variable alike, or each by its own entry. Both methods end at
    a vertex; "interior-point" is the quicker on a large program with many ties. `tolerance` is
    the violation that HiGHS may overlook, 1e-7 by default and at least FINEST_TOLERANCE.

    The result is None if HiGHS finds no optimum, or takes so many steps that it seems to cycle. It
    stops at the surrounding time limit, and then this raises OutOfTime.

    >>> total = sparse_matrix([1, 1], rows=[0, 0], columns=[0, 1], shape=(1, 2))
    >>> minimise([3, 5], equal=(total, [2]), upper=[1.5, 4]).point.tolist()
    [1.5, 0.5]
    """
    import numpy as np
    from scipy.optimize import linprog

    tick()
    size = np.shape(costs)
    rows = sum(np.size(sides) for _, sides in filter(None, (equal, at_most)))
    most_steps = step_cap(rows + size[0])
    options: dict[str, float] = {"presolve": False, "maxiter": most_steps}
    if tolerance is not None:
        options["primal_feasibility_tolerance"] = tolerance
        options["dual_feasibility_tolerance"] = tolerance
    if (seconds := time_left()) is not None:
        options["time_limit"] = seconds
    bounds = np.column_stack([np.broadcast_to(lower, size), np.broadcast_to(upper, size)])
    found = linprog(
        costs,
        *(at_most or (None, None)),
        *(equal or (None, None)),
        bounds=bounds,
        method=_SCIPY_METHODS[method],
        options=options,
    )
    if found.status == _LIMIT_REACHED and seconds is not None and found.nit < most_steps:
        raise OutOfTime("the time limit was reached")
    if not found.success:
        return None
    return Optimum(found.x, found.ineqlin.marginals)
