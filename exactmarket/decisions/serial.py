"""Probabilistic serial: for one unit of time, all eat their best items at the speed of demand.

An agent with tied items is only promised some of them, and moves over when others need the room,
as in Katta and Sethuraman's extension. So items run out only when a set of agents has eaten all
that its members like best. Without ties this is the usual rule.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.decisions.rankings import Ranked, RationalAllocation
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

Plates: TypeAlias = dict[int, dict[int, Rational]]  # for each item, how much each kind has of it


def probabilistic_serial(market: Market) -> RationalAllocation:
    """Exactly.

    >>> [str(x) for x in probabilistic_serial(Market([[2, 1, 0], [2, 1, 0], [1, 2, 0]]))[0]]
    ['1/2', '1/6', '1/3']
    """
    ranked = Ranked(market)
    speeds = [count * kind.demand for count, kind in zip(ranked.counts, ranked.kinds, strict=True)]
    seats, since = list(ranked.seats), [ZERO] * len(speeds)  # when each began on her present tier
    eaten: dict[tuple[int, int], Rational] = {}
    while True:
        wanted = [kind.best(seats) for kind in ranked.kinds]
        # Find when the next items run out: each set that is left short gives an earlier time.
        time, tight = ONE, set[int]()
        while True:
            needs = [speed * (time - start) for speed, start in zip(speeds, since, strict=True)]
            plates, stuck = _serve(wanted, needs, seats)
            if not stuck:
                break
            tight, gone = stuck, {j for k in stuck for j in wanted[k]}
            stock = sum(seats[j] for j in gone) + sum(speeds[k] * since[k] for k in tight)
            time = mpq(stock) / sum(speeds[k] for k in tight)
        for j in gone if tight else plates:
            eaten |= {(k, j): amount for k, amount in plates[j].items()}
            seats[j] = 0
        if not tight:
            return ranked.shares(eaten)
        for k in tight:
            since[k] = time


def _serve(
    wanted: Sequence[Sequence[int]], needs: Sequence[Rational], seats: Sequence[int]
) -> tuple[Plates, set[int]]:
    """A maximum flow, and a set of kinds whose needs exceed their items; empty if all are met."""
    plates: Plates = defaultdict(dict)
    left: list[Rational] = list(map(mpq, seats))
    stuck: set[int] = set()
    for kind, need in enumerate(needs):
        tick("probabilistic serial")
        while need and kind not in stuck:
            if not (chain := _make_room(kind, wanted, plates, left, stuck)):
                continue
            swaps = [(k, old) for (k, _), (_, old) in pairwise(chain)]
            amount = min(need, left[chain[0][1]], *(plates[old][k] for k, old in swaps))
            for k, j in chain:
                plates[j][k] = plates[j].get(k, ZERO) + amount
            for k, old in swaps:
                if rest := plates[old].pop(k) - amount:
                    plates[old][k] = rest
            left[chain[0][1]] -= amount
            need -= amount
    return plates, stuck


def _make_room(
    kind: int,
    wanted: Sequence[Sequence[int]],
    plates: Plates,
    left: Sequence[Rational],
    stuck: set[int],
) -> list[tuple[int, int]]:
    """A shortest chain of (kind, item) from a spare seat back to `kind`, in which each gives up
    the item of the next. Where there is none, all who were asked become `stuck`."""
    gives_up, taker, queue = {kind: -1}, dict[int, int](), [kind]
    for k in queue:
        fresh = [j for j in wanted[k] if j not in taker]
        taker |= dict.fromkeys(fresh, k)
        for j in filter(left.__getitem__, fresh):
            chain = [(k, j)]
            while (old := gives_up[chain[-1][0]]) >= 0:
                chain.append((taker[old], old))
            return chain
        for j in fresh:
            movers = [other for other in plates[j] if other not in gives_up and other not in stuck]
            gives_up |= dict.fromkeys(movers, j)
            queue += movers
    stuck.update(queue)
    return []
