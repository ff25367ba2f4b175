"""Random serial dictatorship.

In a random order, each agent takes her demand from the best items left, picking at random among
tied ones.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import prod
from typing import NamedTuple

from gmpy2 import mpq

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.decisions.rankings import Ranked, RationalAllocation
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MOST_STEPS = 300_000  # about a second of exact work
_MOST_AGENTS = 10**6


class _State(NamedTuple):
    waiting: tuple[int, ...]  # how many of each kind have not had their turn
    seats: tuple[int, ...]  # what is left of each item
    kind: int = 0  # whose turn it is, if she needs more
    need: int = 0


def dictatorship(market: Market) -> RationalAllocation | None:
    """Exactly, by merging orders that lead to one state. None if that takes too many steps."""
    ranked = Ranked(market)
    if prod(count + 1 for count in ranked.counts) > MOST_STEPS:
        return None
    taken: dict[tuple[int, int], Rational] = defaultdict(lambda: ZERO)
    chances = {_State(tuple(ranked.counts), ranked.seats): ONE}
    steps = 0
    while chances:
        following: dict[_State, Rational] = defaultdict(lambda: ZERO)
        for state, chance in chances.items():
            tick("random serial dictatorship")
            for odds, waiting, k, need in _turns(state, ranked):
                items = ranked.kinds[k].best(state.seats)
                chance_of_each = chance * odds / len(items)
                for j in items:
                    amount = min(need, state.seats[j])
                    taken[k, j] += chance_of_each * amount
                    seats = _less(state.seats, j, amount)
                    unmet = (k, need - amount) if amount < need else (0, 0)
                    following[_State(waiting, seats, *unmet)] += chance_of_each
                steps += len(items)
                if steps > MOST_STEPS:
                    return None
        chances = following
    return ranked.shares(taken)


def _turns(state: _State, ranked: Ranked) -> Iterator[tuple[Rational, tuple[int, ...], int, int]]:
    """Each possible next turn: its odds, who then waits, the kind that picks, and her need."""
    if state.need:
        yield ONE, state.waiting, state.kind, state.need
        return
    everyone = sum(state.waiting)
    for k, count in enumerate(state.waiting):
        if count:
            yield mpq(count, everyone), _less(state.waiting, k, 1), k, ranked.kinds[k].demand


def _less(row: tuple[int, ...], place: int, amount: int) -> tuple[int, ...]:
    return (*row[:place], row[place] - amount, *row[place + 1 :])


def sampled_dictatorship(market: Market, samples: int, seed: int) -> RationalAllocation:
    """The exact average over some random orders, which is itself a feasible allocation."""
    from exactmarket.decisions.random_orders import taken_in_random_orders  # it loads NumPy

    if sum(market.counts) > _MOST_AGENTS:
        raise InputError(f"random orders can be drawn for at most {_MOST_AGENTS:,} agents")
    ranked = Ranked(market)
    return ranked.shares(taken_in_random_orders(ranked, samples, seed), samples)
