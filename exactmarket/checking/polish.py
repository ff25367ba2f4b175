"""Problem: on a support with many equilibria, guess the one that is closest to the candidate.

Only spending is not linear. With it linearised, each linear program is a step of Newton's method.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.lp.guided import guess
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking import halves
from exactmarket.checking.box import Box, dot
from exactmarket.checking.completion import unsold, with_shares
from exactmarket.checking.supports import support

_DISTANCE = ("distance",)
_STEPS = 4


def polished(start: Box, noise: Rational) -> Box | None:
    """A point that meets the conditions of the start's support to about ten digits."""
    held, items = support(start, noise), range(len(start.prices))
    full = {j for j in items if start.prices[j] > noise}.difference(unsold(start, noise))
    fixed = [*halves.feasibility(start, held, full), *_distances(start, held)]
    if start.has_spare_seats:  # otherwise every item sells out, whatever its price
        fixed += [Condition({("p", j): -ONE}) for j in items if j not in full]
    seen: set[Any] = set()
    needy = [any(start.reduced.regrets[i][j] for j in held[i]) for i in start.agents]
    for i in start.agents:
        if needy[i] or start.cheapest:
            lam = halves.weight(start, i, held[i]) if needy[i] else None
            fixed += halves.no_bargain(start, i, held[i], lam, seen)
    point = start
    for _ in range(_STEPS):
        spending = [_spending(point, i, held[i], needy[i]) for i in start.agents]
        found = guess([*fixed, *spending], {_DISTANCE: 1e-4})
        if not found.violation < float(noise):
            return None
        prices = [mpq(found.point["p", j]) for j in items]
        moved = max(abs(new - old) for new, old in zip(prices, point.prices, strict=True))
        point = replace(with_shares(point, found.point), prices=prices)
        if float(moved) < 3e-6:  # the error of a step is about its square
            break
    return point


def _distances(box: Box, held: Sequence[Sequence[int]]) -> Iterator[halves.Linear]:
    """A half that was only guessed may move further, but not so far as to spoil the step."""
    prices, shares = box.candidate.prices, box.candidate.allocation
    targets: list[tuple[Any, Rational, int]]
    targets = [(("p", j), p, 1 if prices else 100) for j, p in enumerate(box.prices)]
    for i, items in enumerate(held):
        targets += [(("s", i, j), box.shares[i].get(j, ZERO), 1 if shares else 100) for j in items]
    for variable, target, reach in targets:
        yield Condition({_DISTANCE: ONE * reach, variable: ONE}, -target)
        yield Condition({_DISTANCE: ONE * reach, variable: -ONE}, target)


def _spending(box: Box, i: int, held: Sequence[int], equal: bool) -> halves.Linear:
    shares = {j: box.shares[i].get(j, ZERO) for j in held}
    terms: dict[Any, Rational] = {("p", j): -x for j, x in shares.items()}
    terms |= {("s", i, j): -box.prices[j] for j in held}
    return Condition(terms, box.market.budgets[i] + dot(shares, box.prices), equal)
