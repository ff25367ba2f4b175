"""Problem: find exact shares on a support, once each type's regret is known exactly.

That is a linear system, with many solutions where there are ties. Floating point chooses among
them, and exact elimination computes the one chosen.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.linear import Span
from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.polynomial import Monomial, Poly
from exactmarket.algebra.rationals import ONE, simplest
from exactmarket.limits import tick
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.reading import Misread

Guess = dict[tuple[int, int], float]  # the shares of the (type, item) pairs in a support


def support(held: Sequence[Sequence[int]], shares: NDArray[np.float64]) -> Guess:
    return {(i, j): float(shares[i, j]) for i, items in enumerate(held) for j in items}


def vertex(reduced: Reduced, guess: Guess, regrets: Sequence[float]) -> Guess:
    """Shares with the same regrets on as few pairs as possible: most agents get whole seats."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    tick("exact stage: choosing among tied allocations")
    n, seats = len(regrets), sum(reduced.masses)
    entries = [
        (float(value), row, column)
        for column, (i, j) in enumerate(guess)
        for row, value in (
            (i, 1),
            (n + i, reduced.regrets[i][j]),
            (2 * n + j, reduced.masses[i] * n / seats),
        )
    ]
    values, *places = zip(*entries, strict=True)
    goal = [*[1.0] * n, *regrets, *(float(c * n / seats) for c in reduced.capacities)]
    matrix = coo_array((values, places), shape=(len(goal), len(guess)))
    found = linprog([-x for x in guess.values()], A_eq=matrix, b_eq=goal, method="highs-ds")
    if not found.success:
        raise Misread("no shares fit the regrets")
    return {pair: x for pair, x in zip(guess, found.x, strict=True) if x > 1e-11}


def exact_shares(
    reduced: Reduced, guess: Guess, regrets: Sequence[Poly], point: Sequence[Exact], radius: float
) -> list[dict[int, Exact]]:
    """Shares on the guess's pairs. Those that nothing fixes get short rationals within `radius`.

    `regrets` are linear in the variables of `point`; the shares are numbered after those.
    """
    tick("exact stage: solving for the shares")
    pairs = dict(enumerate(guess, len(point)))
    rows: list[list[int]] = [[] for _ in regrets]
    columns: list[list[int]] = [[] for _ in reduced.capacities]
    for k, (i, j) in pairs.items():
        rows[i].append(k)
        columns[j].append(k)

    def largest_share(monomial: Monomial) -> tuple[float, Monomial]:
        # A large share can best absorb the rounding of the others.
        return guess[pairs[monomial[0]]] if monomial and monomial[0] in pairs else -1, monomial

    span = Span(order=largest_share)
    for w, row, regret in zip(reduced.regrets, rows, regrets, strict=True):
        span.add(Poly({(k,): ONE for k in row}) - 1)
        if len({w[pairs[k][1]] for k in row}) > 1:
            span.add(Poly.collect(((k,), w[pairs[k][1]]) for k in row) - regret)
    for column, capacity in zip(columns, reduced.capacities, strict=True):
        span.add(Poly({(k,): reduced.masses[pairs[k][0]] for k in column}) - capacity)
    if span.has_one():
        raise Misread("no shares fit the regrets")
    solved = span.solved()
    near = [simplest(x - min(radius, x / 2), x + radius) for x in guess.values()]
    values = [*point, *near]
    return [
        {pairs[k][1]: solved[k](values) if k in solved else values[k] for k in row} for row in rows
    ]
