"""Random serial dictatorship.

In a random order, each agent takes her demand from the best items left, picking at random among
tied ones. She keeps her bars and every maximum, and goes short if nothing else is left.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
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


class _Turn(NamedTuple):
    kind: int
    need: int  # what she still lacks
    room: tuple[int, ...]  # under her own limits


class _State(NamedTuple):
    waiting: tuple[int, ...]  # how many of each kind have not had their turn
    stocks: tuple[int, ...]  # what is left
    turn: _Turn | None = None  # if somebody is in the middle of hers


def dictatorship(market: Market) -> RationalAllocation | None:
    """Exactly, by merging orders that lead to one state. None if that takes too many steps."""
    ranked = Ranked(market)
    if prod(count + 1 for count in ranked.counts) > MOST_STEPS:
        return None
    taken: dict[tuple[int, int], Rational] = defaultdict(lambda: ZERO)
    chances = {_State(tuple(ranked.counts), ranked.stocks): ONE}
    steps = 0
    while chances:
        following: dict[_State, Rational] = defaultdict(lambda: ZERO)
        for state, chance in chances.items():
            tick("random serial dictatorship")
            for odds, waiting, (k, need, room) in _turns(state, ranked):
                items, routes = ranked.kinds[k].best(state.stocks, room), ranked.kinds[k].routes
                if not items:  # she goes short
                    following[_State(waiting, state.stocks)] += chance * odds
                for j in items:
                    chance_of_each = chance * odds / len(items)
                    amount = min(need, int(routes.most(j, state.stocks, room)))
                    taken[k, j] += chance_of_each * amount
                    stocks = _less(state.stocks, routes.stocks[j], amount)
                    rest = _Turn(k, need - amount, _less(room, routes.own[j], amount))
                    following[_State(waiting, stocks, rest if rest.need else None)] += (
                        chance_of_each
                    )
                steps += len(items) or 1
                if steps > MOST_STEPS:
                    return None
        chances = following
    return ranked.shares(taken)


def _turns(state: _State, ranked: Ranked) -> Iterator[tuple[Rational, tuple[int, ...], _Turn]]:
    """Each possible next turn, with its odds and with who then waits."""
    if state.turn is not None:
        yield ONE, state.waiting, state.turn
        return
    everyone = sum(state.waiting)
    for k, (kind, count) in enumerate(zip(ranked.kinds, state.waiting, strict=True)):
        if count:
            turn = _Turn(k, kind.demand, kind.routes.room)
            yield mpq(count, everyone), _less(state.waiting, [k], 1), turn


def _less(row: tuple[int, ...], places: Iterable[int], amount: int) -> tuple[int, ...]:
    changed = list(row)
    for place in places:
        changed[place] -= amount
    return tuple(changed)


def sampled_dictatorship(market: Market, samples: int, seed: int) -> RationalAllocation:
    """The exact average over some random orders."""
    from exactmarket.decisions.random_orders import taken_in_random_orders  # it loads NumPy

    if sum(market.counts) > _MOST_AGENTS:
        raise InputError(f"random orders can be drawn for at most {_MOST_AGENTS:,} agents")
    ranked = Ranked(market)
    return ranked.shares(taken_in_random_orders(ranked, samples, seed), samples)
