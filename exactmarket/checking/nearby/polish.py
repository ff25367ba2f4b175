"""Problem: on a support with many equilibria, guess the one that is closest to the candidate.

Only spending is not linear. With it linearised, each linear program is a step of Newton's method.
"""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.lp.guided import guess
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.conditions import on_prices, on_shares
from exactmarket.checking.conditions.bargains import Bargains, cost_of, in_prices, slope_of, times
from exactmarket.checking.conditions.on_shares import Reached
from exactmarket.checking.conditions.variables import (
    Linear,
    Terms,
    Variable,
    in_unknowns,
    limit_price,
    price,
    share,
)
from exactmarket.checking.limit_blocks import blocks_of, is_satiated
from exactmarket.checking.nearby.columns import NoisyBundle
from exactmarket.checking.nearby.completion import with_prices, with_shares
from exactmarket.market.prices import worth
from exactmarket.market.scaled import ScaledProblem

_DISTANCE = Variable("distance")
_DISTANCE_COST = 1e-4  # against 1 for a violation, so that meeting the conditions comes first
_GUESSED_REACH = mpq(100)  # how much further a guessed number may move than a given one
_MOST_STEPS = 4
_LAST_STEP = 3e-6  # the error after a step is about its square


def polished(given: Box, start: Box) -> Box | None:
    """A point that meets the conditions of the start's support to about ten digits.

    `start` has both halves, and its radius is the noise. `given` has the candidate's own.
    """
    held = []
    for problem, shares in zip(start.problems, start.shares, strict=True):
        hers = shares or {problem.items[0]: ZERO}
        held.append(NoisyBundle(hers, dict.fromkeys(hers, start.radius)).held)
    reached = _reached(start)
    bargains, spends_all = _choices(start, held, reached)
    fixed = [
        *on_shares.feasibility(start, held, reached),
        *_distances(given, start, held),
        *bargains.conditions,
    ]
    point = start
    for _ in range(_MOST_STEPS):
        spending = [
            _spending(start, point, problem, items, equal)
            for problem, items, equal in zip(start.problems, held, spends_all, strict=True)
        ]
        found = guess([*fixed, *spending], {_DISTANCE: _DISTANCE_COST})
        if not found.violation < float(start.radius):
            return None
        before = [*point.prices, *point.limit_prices]
        point = with_prices(with_shares(point, found.point), found.point)
        after = [*point.prices, *point.limit_prices]
        step = max(abs(float(new - old)) for new, old in zip(after, before, strict=True))
        if step < _LAST_STEP:
            break
    return point


def _choices(
    start: Box, held: Sequence[Sequence[int]], reached: Reached
) -> tuple[Bargains, list[bool]]:
    """The conditions on prices for these items to be held, and who then spends all that she may."""
    bargains = Bargains(start.market)
    bargains.free_unless(reached)
    on_prices.keep_cheapest(bargains, start, start.centre)
    spends_all = []
    for problem, items in zip(start.each_problem(), held, strict=True):
        blocks = blocks_of(problem.groups, items, reached.own[problem.index])
        satiated = is_satiated(blocks, problem.regrets)
        spends_all.append(not satiated)
        if not (satiated and problem.is_unhindered):
            bargains.none_for(problem, blocks, slope_of(problem, blocks))
        elif start.cheapest:
            bargains.none_among_favourites(problem, items)
    return bargains, spends_all


def _reached(start: Box) -> Reached:
    """What seems both reached and priced stays reached, and the rest stays free."""
    likely, priced = on_shares.likely_reached(start), on_shares.priced(start)
    return Reached(
        {*likely.items} & {*priced.items} if start.has_spare_seats else likely.items,
        {*likely.maximums} & {*priced.maximums},
        {*likely.minimums} & {*priced.minimums},
        likely.own,
    )


def _distances(given: Box, start: Box, held: Sequence[Sequence[int]]) -> Iterator[Linear]:
    """A part that was only guessed may move further, but not so far as to spoil the step."""

    def near(terms: Terms, target: Rational, was_given: bool) -> Iterator[Linear]:
        reach = ONE if was_given else _GUESSED_REACH
        yield Condition({_DISTANCE: reach, **terms}, -target)
        yield Condition({_DISTANCE: reach, **{v: -c for v, c in terms.items()}}, target)

    for j in start.market.available:
        yield from near({price(j): ONE}, start.prices[j], bool(given.prices))
    for bound in start.market.shared_limits:
        yield from near(limit_price(bound), start.limit_prices[bound.index], given.has_charges)
    for i, items in enumerate(held):
        for j in items:
            yield from near({share(i, j): ONE}, start.shares[i].get(j, ZERO), bool(given.shares))


def _spending(
    start: Box, at: Box, problem: ScaledProblem, held: Sequence[int], equal: bool
) -> Linear:
    """Her budget, with P·s replaced by its tangent P̂·s + P·ŝ − P̂·ŝ at the point `at`."""
    charges = at.centre.charges(problem.menu)
    shares = {j: at.shares[problem.index].get(j, ZERO) for j in held}
    allowance = cost_of(start.centre.allowance_bundle(problem.menu))
    terms = in_prices(problem, allowance + times(cost_of(shares), -ONE))
    for unknown, coefficient in in_unknowns(problem.income._replace(constant=ZERO)):
        terms[unknown] = terms.get(unknown, ZERO) + coefficient
    terms |= {share(problem.index, j): -charges[j] for j in held}
    return Condition(terms, problem.budget + worth(shares, charges), equal)
