"""Problem: find an exact solution of homogeneous linear equations, near a guessed one.

Sparse Gaussian elimination takes the short equations, and FLINT takes the dense rest. The unknowns
that stay free get short rationals next to their guesses, and those fix the others.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush

from flint import fmpq_mat

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ZERO, Rational, simplest, to_fmpq, to_mpq
from exactmarket.runtime.deadline import tick

_MOST_FILL = 100  # entries that one step of the sparse elimination may add
_CLOSENESS = 10**9  # a free unknown differs from its guess by at most one part in this many

Equation = dict[int, Rational]


def kernel_point(
    equations: Iterable[Equation], guess: Mapping[int, Rational]
) -> dict[int, Rational]:
    """A value for each unknown of `guess`, such that every Σ equation[k]·value[k] is 0.

    The equations are used up.

    >>> from gmpy2 import mpq
    >>> kernel_point([{0: mpq(1), 1: mpq(-3)}], {0: mpq(1), 1: mpq(0.3333333333)})
    {1: mpq(1,3), 0: mpq(1,1)}
    """
    solved, rest = _eliminate_sparse(dict(enumerate(equations)))
    solved += _eliminate_dense(rest)
    pivots = {pivot for pivot, _ in solved}
    values = {
        k: simplest(*sorted([near - near / _CLOSENESS, near + near / _CLOSENESS]))
        for k, near in guess.items()
        if k not in pivots
    }
    for pivot, others in reversed(solved):
        values[pivot] = total([c * values[k] for k, c in others.items()])
    return values


def _eliminate_sparse(
    equations: dict[int, Equation],
) -> tuple[list[tuple[int, Equation]], list[Equation]]:
    """Unknowns as combinations of later and free ones, and the equations that are left."""
    places: dict[int, set[int]] = defaultdict(set)
    for e, equation in equations.items():
        for k in equation:
            places[k].add(e)
    queue = [(len(equation), e) for e, equation in equations.items()]
    heapify(queue)
    solved = []
    while queue:
        length, e = heappop(queue)
        if not length or len(equations.get(e, ())) != length:
            continue
        pivot = min(equations[e], key=lambda k: len(places[k]))
        if (length - 1) * (len(places[pivot]) - 1) > _MOST_FILL:
            continue
        tick()
        equation = equations.pop(e)
        for k in equation:
            places[k].discard(e)
        scale = -1 / equation.pop(pivot)
        others = {k: c * scale for k, c in equation.items()}
        solved.append((pivot, others))
        for changed in places.pop(pivot):
            target = equations[changed]
            factor = target.pop(pivot)
            for k, c in others.items():
                if combined := target.get(k, ZERO) + factor * c:
                    target[k] = combined
                    places[k].add(changed)
                else:
                    del target[k]
                    places[k].discard(changed)
            heappush(queue, (len(target), changed))
    return solved, [equation for equation in equations.values() if equation]


def _eliminate_dense(equations: list[Equation]) -> list[tuple[int, Equation]]:
    unknowns = sorted({k for equation in equations for k in equation})
    column = {k: place for place, k in enumerate(unknowns)}
    matrix = fmpq_mat(len(equations), len(unknowns))
    for e, equation in enumerate(equations):
        for k, c in equation.items():
            matrix[e, column[k]] = to_fmpq(c)
    reduced, rank = matrix.rref()
    pivots: list[int] = []
    for place in range(len(unknowns)):
        if len(pivots) < rank and reduced[len(pivots), place]:
            pivots.append(place)
    free = sorted(set(range(len(unknowns))).difference(pivots))
    return [
        (unknowns[pivot], {unknowns[place]: -to_mpq(reduced[e, place]) for place in free})
        for e, pivot in enumerate(pivots)
    ]
