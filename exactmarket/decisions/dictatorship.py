"""Random serial dictatorship.

In a random order, each agent takes her demand from the best items left, picking at random among
tied ones.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from math import prod
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.decisions.rankings import Ranked, RationalAllocation
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MOST_STEPS = 300_000  # about a second of exact work
_MOST_AGENTS = 10**6

# How many of each kind wait, the seats left, the kind whose turn it is, and what she still needs.
_State: TypeAlias = tuple[tuple[int, ...], tuple[int, ...], int, int]


def dictatorship(market: Market) -> RationalAllocation | None:
    """Exactly, by merging orders that lead to one state. None if that takes too many steps."""
    ranked = Ranked(market)
    if prod(count + 1 for count in ranked.counts) > MOST_STEPS:
        return None
    taken: dict[tuple[int, int], Rational] = defaultdict(lambda: ZERO)
    states: dict[_State, Rational] = {(tuple(ranked.counts), ranked.seats, 0, 0): ONE}
    steps = 0
    while states:
        following: dict[_State, Rational] = defaultdict(lambda: ZERO)
        for state, chance in states.items():
            tick("random serial dictatorship")
            for odds, waiting, k, need in _turns(state):
                left = state[1]
                for j in (items := ranked.kinds[k].best(left)):
                    part = chance * odds / len(items)
                    amount = min(wanted := need or ranked.kinds[k].demand, left[j])
                    taken[k, j] += part * amount
                    after = _less(left, j, amount)
                    following[waiting, after, k if wanted > amount else 0, wanted - amount] += part
                if (steps := steps + len(items)) > MOST_STEPS:
                    return None
        states = following
    return ranked.shares(taken)


def _turns(state: _State) -> Iterator[tuple[Rational, tuple[int, ...], int, int]]:
    """Who picks next, and how likely that is: the same agent until she has enough."""
    waiting, _, kind, need = state
    if need:
        yield ONE, waiting, kind, need
    else:
        everyone = sum(waiting)
        yield from (
            (mpq(n, everyone), _less(waiting, k, 1), k, 0) for k, n in enumerate(waiting) if n
        )


def _less(row: tuple[int, ...], place: int, amount: int) -> tuple[int, ...]:
    return (*row[:place], row[place] - amount, *row[place + 1 :])


def sampled_dictatorship(market: Market, samples: int, seed: int) -> RationalAllocation:
    """The exact average over some random orders, which is itself a feasible allocation."""
    if sum(market.counts) > _MOST_AGENTS:
        raise InputError(f"random orders can be drawn for at most {_MOST_AGENTS:,} agents")
    ranked, chance = Ranked(market), random.Random(seed)
    order = [k for k, count in enumerate(ranked.counts) for _ in range(count)]
    taken: Counter[tuple[int, int]] = Counter()
    for number in range(samples):
        tick(f"random order {number + 1} of {samples}")
        chance.shuffle(order)
        left = list(ranked.seats)
        for k in order:
            need = ranked.kinds[k].demand
            while need:
                j = chance.choice(ranked.kinds[k].best(left))
                amount = min(need, left[j])
                taken[k, j] += amount
                left[j] -= amount
                need -= amount
    return ranked.shares(taken, samples)
