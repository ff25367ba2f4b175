"""Deferred acceptance (Gale and Shapley, 1962), in which the agents apply, with a single lottery.

Each applies for her demand to the best items that have not refused her, within her own rules. An
item with too many applicants refuses the last: by class, and within a class by the lottery. The
result does not depend on the order of the applications.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from heapq import heappop, heappush

from exactmarket.decisions.rankings import Ranked, RationalAllocation
from exactmarket.decisions.single_lottery import Person, averaged
from exactmarket.market.model import Market


def deferred_acceptance(
    market: Market, samples: int, seed: int
) -> tuple[RationalAllocation, int | None]:
    """For a market with priorities. The second part is as in `averaged`."""
    classes = [tuple(row) for row in market.priorities or ()]
    return averaged(market, Ranked(market), partial(one_run, classes), samples, seed)


def one_run(
    classes: Sequence[Sequence[int]], people: Sequence[Person], seats: list[int]
) -> Iterator[tuple[int, int, int]]:
    # By item, a heap of [−class, −lottery number, amount], so the last applicant is on top.
    kept: list[list[list[int]]] = [[] for _ in seats]
    applying = list(reversed(range(len(people))))
    while applying:
        person = people[number := applying.pop()]
        while person.need and (j := person.best()) is not None:
            amount = person.most(j)
            person.take(j, amount)
            heappush(kept[j], [-classes[person.row][j], -number, amount])
            seats[j] -= amount
            while seats[j] < 0:
                last = kept[j][0]
                refused = min(last[2], -seats[j])
                seats[j] += refused
                last[2] -= refused
                if not last[2]:
                    heappop(kept[j])
                people[-last[1]].take(j, -refused)
                people[-last[1]].strike_out(j)
                applying.append(-last[1])
    for j, applicants in enumerate(kept):
        yield from ((people[-number].row, j, amount) for _, number, amount in applicants)
