"""The average of a mechanism over one lottery of all people, and over how each breaks her ties.

Amounts are whole multiples of a common unit, as in `rankings.py`, so the sums are exact.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, permutations, product
from random import Random
from typing import TypeAlias

from exactmarket.decisions.people import MOST_UNITS, row_of_each
from exactmarket.decisions.rankings import Kind, Ranked, RationalAllocation
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MOST_LOTTERIES = 10_000  # with more, some are drawn at random


class Person:
    """One person in one run: her strict ranking, what she still needs, and her room."""

    __slots__ = ("_listed", "_rest", "need", "own", "room", "row")

    def __init__(self, row: int, kind: Kind, ranking: Iterable[int]) -> None:
        self.row, self.need = row, kind.demand
        self.own, self.room = kind.routes.own, list(kind.routes.room)
        self._listed: list[int] = []  # the start of her ranking, less what she has struck out
        self._rest = iter(ranking)

    def best(self) -> int | None:
        """The first item of her ranking for which her own limits have room."""
        for j in self._listed:
            if self.most(j):
                return j
        for j in self._rest:
            self._listed.append(j)
            if self.most(j):
                return j
        return None

    def most(self, j: int) -> int:
        own = self.own[j]
        return min(self.need, *(self.room[limit] for limit in own)) if own else self.need

    def take(self, j: int, amount: int) -> None:
        """A negative amount gives some back."""
        self.need -= amount
        for limit in self.own[j]:
            self.room[limit] -= amount

    def strike_out(self, j: int) -> None:
        if j in self._listed:
            self._listed.remove(j)


# From the people in the order of the lottery and the seats, to (row, item, amount) of each gift.
Run: TypeAlias = Callable[[Sequence[Person], list[int]], Iterable[tuple[int, int, int]]]


def averaged(
    market: Market, ranked: Ranked, run: Run, samples: int, seed: int
) -> tuple[RationalAllocation, int | None]:
    """The shares, and the number of random lotteries; None if all were gone through."""
    if sum(market.counts) > MOST_UNITS:
        raise InputError(f"a lottery can be drawn for at most {MOST_UNITS:,} agents")
    people = [(i, ranked.kinds[ranked.kind_of[i]]) for i in row_of_each(market)]
    is_exact = _are_few(people)
    taken, runs = Counter[tuple[int, int]](), 0
    for order in _every_lottery(people) if is_exact else _lotteries(people, samples, seed):
        tick(f"lottery {(runs := runs + 1)}")
        for i, j, amount in run(order, list(ranked.stocks[: ranked.items])):
            taken[i, j] += amount
    return ranked.shares_of_rows(taken, market.counts, runs), None if is_exact else samples


def _are_few(people: Sequence[tuple[int, Kind]]) -> bool:
    """Whether the orders of the people, times those of each one's tied items, are few."""
    sizes = chain([len(people)], (len(tier) for _, kind in people for tier in kind.tiers))
    lotteries = 1
    for factor in chain.from_iterable(range(2, size + 1) for size in sizes):
        if (lotteries := lotteries * factor) > MOST_LOTTERIES:
            return False
    return True


def _every_lottery(people: Sequence[tuple[int, Kind]]) -> Iterator[list[Person]]:
    for order in permutations(people):
        for rankings in product(*(product(*map(permutations, kind.tiers)) for _, kind in order)):
            each = zip(order, rankings, strict=True)
            yield [Person(i, kind, chain(*tiers)) for (i, kind), tiers in each]


def _lotteries(
    people: Sequence[tuple[int, Kind]], samples: int, seed: int
) -> Iterator[list[Person]]:
    rng = Random(seed)

    def ranking(kind: Kind) -> Iterator[int]:
        """Ties are broken only as far as she gets, since most people never reach her last tier."""
        for tier in kind.tiers:
            left = list(tier)
            while left:
                yield left.pop(int(rng.random() * len(left)))

    for _ in range(samples):
        yield [Person(i, kind, ranking(kind)) for i, kind in rng.sample(people, len(people))]
