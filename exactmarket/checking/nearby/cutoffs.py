"""Guesses at the cut-offs that a candidate leaves out."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.nearby.completion import on_offer
from exactmarket.checking.refutations.priorities import Bounds
from exactmarket.checking.violations import violations
from exactmarket.errors import InputError, Undecided
from exactmarket.market.reduction import reduce
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.path import method as path

_AMPLIFICATION = 100  # a violation of this many times the noise is put down to a wrong cut-off


def guessed_cutoffs(given: Box, noises: Sequence[Rational]) -> Iterator[tuple[int, ...]]:
    """The likeliest first. `given` is the candidate as a box of radius 0, without cut-offs."""
    for noise in noises if given.shares else ():
        bounds = Bounds.of(on_offer(given).within(noise))
        possible = [
            bounds.cutoffs(j) or [bounds.rank(bounds.last_holder[j], j)]
            for j in range(len(given.market.items))
        ]
        yield tuple(each[0] for each in possible)  # the worst class that holds each item
        if given.prices and noise == noises[0]:
            yield _best_fitting(given, possible, noise)
    with suppress(InputError, Undecided):  # the market need not have an equilibrium
        yield path.solve(reduce(given.market)).cutoffs
    tick()


def _best_fitting(
    given: Box, possible: Sequence[Sequence[int]], noise: Rational
) -> tuple[int, ...]:
    """A price may be for a class that buys nothing. So raise each cut-off where that fits."""

    def misfit(cutoffs: Sequence[int]) -> tuple[bool, Rational]:
        box = given.at(cutoffs)
        return box is None, total(each.amount for each in violations(box)) if box else ZERO

    best = [each[0] for each in possible]
    least = misfit(best)
    for j, each in enumerate(possible):
        for cutoff in each[1:] if given.prices[j] > noise else ():
            if least <= (False, _AMPLIFICATION * noise):
                break
            if (found := misfit(raised := [*best[:j], cutoff, *best[j + 1 :]])) <= least:
                best, least = raised, found
    return tuple(best)
