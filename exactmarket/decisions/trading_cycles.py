"""Top trading cycles (Shapley and Scarf, 1974), with seats that nobody owns and with newcomers.

Each person points to her best item that is left. An item points to its first owner in the lottery,
or to the first person of all if it has no owner left. Along a cycle, all get what they point to, in
the largest amount that is possible. Whoever has her demand leaves, and gives up the rest of what
she owns. With whole seats this is the mechanism of Abdulkadiroğlu and Sönmez (1999).
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from exactmarket.decisions.rankings import Ranked, RationalAllocation
from exactmarket.decisions.single_lottery import Person, averaged
from exactmarket.market.entitlements import owned
from exactmarket.market.model import Market


def top_trading_cycles(
    market: Market, samples: int, seed: int
) -> tuple[RationalAllocation, int | None]:
    """For a market with endowments and no shared limit. The second part is as in `averaged`."""
    rows = [owned(market, i) for i in range(len(market.agents))]
    ranked = Ranked(market, [units for row in rows for units in row.values()])
    whole = [{j: int(units * ranked.scale) for j, units in row.items()} for row in rows]
    return averaged(market, ranked, partial(one_run, whole), samples, seed)


def one_run(
    endowments: Sequence[Mapping[int, int]], people: Sequence[Person], seats: list[int]
) -> Iterator[tuple[int, int, int]]:
    left = [dict(endowments[person.row]) for person in people]  # what each still owns
    owners: list[list[int]] = [[] for _ in seats]  # by item, the first in the lottery on top
    for number in reversed(range(len(people))):
        for j in left[number]:
            owners[j].append(number)

    def choice(person: Person) -> int | None:
        while person.need and (j := person.best()) is not None:
            if seats[j]:
                return j
            person.strike_out(j)
        person.need = 0  # she may go short
        return None

    def owner(j: int) -> int | None:
        while owners[j] and not (people[owners[j][-1]].need and left[owners[j][-1]][j]):
            owners[j].pop()
        return owners[j][-1] if owners[j] else None

    for first in range(len(people)):
        path: dict[int, int] = {}  # each person so far, with the item that she points to
        number = first
        while people[first].need:
            if (wanted := choice(people[number])) is None:
                number = path.popitem()[0] if path else first
                continue
            path[number] = wanted
            number = first if (seller := owner(wanted)) is None else seller
            if number not in path:
                continue
            cycle = []
            while number in path:
                buyer, item = path.popitem()
                cycle.append((people[buyer], item, owner(item)))
            amount = min(
                min(person.most(k), seats[k] if seller is None else left[seller][k])
                for person, k, seller in cycle
            )
            for person, k, seller in cycle:
                person.take(k, amount)
                seats[k] -= amount
                if seller is not None:
                    left[seller][k] -= amount
                yield person.row, k, amount
            number = path.popitem()[0] if path else first
