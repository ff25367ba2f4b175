"""A draw as the tables that are sent out: by person, by item, and the waiting lists.

Going without is an empty cell here, so the outside option is in none of them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeAlias

from exactmarket.decisions.choices import outside_option
from exactmarket.decisions.draw import Draw
from exactmarket.report.blocks import Records, listed

Cell: TypeAlias = str | int | None
_NO_SEAT: Sequence[tuple[Cell, Cell]] = [(None, None)]
_MOST_SIDE_BY_SIDE = 50  # units of one person


@dataclass(frozen=True)
class _Person:
    name: str
    seats: Sequence[tuple[str, int]]  # each unit's item and rank, the best first
    details: Sequence[Cell]


class Rosters:
    def __init__(self, draw: Draw) -> None:
        self.draw, items = draw, draw.market.items
        columns = {"change": _changes(draw)} if draw.withdrawn else {}
        joined = draw.joined or {}
        self._details, cells = [*columns, *joined], [*columns.values(), *joined.values()]
        self._people = []
        for k, (units, ranks) in enumerate(zip(draw.assignment, draw.ranks, strict=True)):
            seats = sorted((rank, j) for j, rank in zip(units, ranks, strict=True) if rank)
            named = [(items[j], rank) for rank, j in seats]
            self._people.append(_Person(draw.people[k], named, [c[k] or None for c in cells]))

    def by_unit(self) -> Records:
        """A row for each unit, and one for whoever gets none."""
        rows = (
            [person.name, *seat, *person.details]
            for person in self._people
            for seat in person.seats or _NO_SEAT
        )
        return Records(["agent", "item", "rank", *self._details], rows)

    def by_person(self) -> Records:
        """A row for each person, as a mail merge needs it, unless somebody has very many units."""
        most = max(len(person.seats) for person in self._people)
        if not 1 < most <= _MOST_SIDE_BY_SIDE:
            return self.by_unit()
        headings = [f"{word} {k + 1}" for k in range(most) for word in ("item", "rank")]
        rows = (
            [p.name, *chain(*p.seats), *[None] * 2 * (most - len(p.seats)), *p.details]
            for p in self._people
        )
        return Records(["agent", *headings, *self._details], rows)

    def of_items(self) -> dict[str, Records]:
        """Each item's roster, in the market's order."""
        market, outside = self.draw.market, outside_option(self.draw.market)
        rows: dict[str, list[list[Cell]]] = defaultdict(list)
        for person in self._people:
            for item, rank in person.seats:
                rows[item].append([item, person.name, rank, *person.details])
        columns = ["item", "agent", "rank", *self._details]
        real = (item for j, item in enumerate(market.items) if j != outside)
        return {item: Records(columns, rows[item]) for item in real}

    def waiting(self) -> Records:
        by_name = {person.name: person for person in self._people}

        def rows() -> Iterator[list[Cell]]:
            for item, names in self.draw.waiting_lists().items():
                for position, name in enumerate(names, 1):
                    person = by_name[name]
                    holds = ", ".join(held for held, _ in person.seats) or None
                    yield [item, position, name, holds, *person.details]

        return Records(["item", "position", "agent", "holds", *self._details], rows())


def _changes(draw: Draw) -> list[str]:
    """For each person, what has changed since the first draw."""
    items, outside = draw.market.items, outside_option(draw.market)
    lost: dict[int, Counter[int]] = defaultdict(Counter)
    for move in draw.moves:
        lost[move.person][move.gave_up] += 1
        lost[move.person][move.got] -= 1
    gone = set(draw.withdrawn)
    changes = ["withdrawn" if person in gone else "" for person in draw.people]
    for person, units in lost.items():
        left = [items[j] for j in sorted(+units) if j != outside]
        changes[person] = changes[person] or (f"moved from {listed(left)}" if left else "placed")
    return changes
