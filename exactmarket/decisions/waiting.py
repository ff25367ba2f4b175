"""Problem: hand out the seats of those who withdraw, and leave nobody else worse off.

Each item has a waiting list of the people who would rather have it than something that they hold,
by their priority class and then by lot. A free seat goes to the first on its list who can take it,
and the seat that she leaves goes the same way. docs/specifications/waiting-lists.md specifies each
step, so that others can replay it. Any change to the order of the moves needs a new GENERATOR.
"""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from exactmarket.algebra.rationals import Rational
from exactmarket.decisions.people import Assignment, Units, row_of_each, within_shared_limits
from exactmarket.market.menu import menus
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

GENERATOR = "exactmarket-waiting/1"


class Move(NamedTuple):
    """A person gives up a unit of one item for a unit of a better one. All three are indices."""

    person: int
    gave_up: int
    got: int


class Seating:
    """An assignment as it changes."""

    def __init__(self, market: Market, assignment: Assignment, seed: bytes) -> None:
        self.market, self.held = market, list(assignment)
        self.moves: list[Move] = []
        self._seed = seed
        self._row, self._menus = list(row_of_each(market)), menus(market)
        self._taken = Counter(j for units in assignment for j in units)
        self._within = within_shared_limits(market, assignment)
        self._waiting = self._lists()

    def withdraw(self, person: int) -> None:
        """Free her seats, and then make moves until there is none."""
        for j in self.held[person]:
            self._count(person, j, -1)
        self.held[person] = ()
        while move := min(self._offers(), key=self._precedence, default=None):
            tick()
            units = list(self.held[move.person])
            units.remove(move.gave_up)
            self.held[move.person] = tuple(sorted([*units, move.got]))
            self._count(move.person, move.gave_up, -1)
            self._count(move.person, move.got, 1)
            self.moves.append(move)

    def waiting_list(self, j: int) -> list[int]:
        return [person for person in self._waiting.get(j, ()) if any(self._swaps(person, j))]

    def _lists(self) -> dict[int, list[int]]:
        """By item and in order, whoever values it above her worst unit. Moves add nobody."""
        waiting: dict[int, list[int]] = defaultdict(list)
        wanted: dict[tuple[int, Units], list[int]] = {}  # people who fare alike wait alike
        for person in sorted(range(len(self.held)), key=self._number):
            tick()
            if (alike := (self._row[person], self.held[person])) not in wanted:
                wanted[alike] = self._better_items(*alike)
            for j in wanted[alike]:
                waiting[j].append(person)
        if (classes := self.market.priorities) is not None:
            for j, people in waiting.items():
                class_of = {person: classes[self._row[person]][j] for person in people}
                people.sort(key=class_of.__getitem__)
        return dict(waiting)

    def _better_items(self, i: int, units: Units) -> list[int]:
        if not units:
            return []
        values = self.market.valuations[i]
        worst = min(map(values.value, units))
        wants_unlisted = values.unlisted is not None and values.unlisted > worst
        items = self._menus[i].items if wants_unlisted else values.listed
        return [j for j in items if values.value(j) > worst and self.market.capacities[j]]

    def _number(self, person: int) -> bytes:
        """Her lottery number. The least comes first."""
        return hashlib.sha256(f"{GENERATOR}:{person}:".encode() + self._seed).digest()

    def _value(self, person: int, j: int) -> Rational:
        return self.market.valuations[self._row[person]].value(j)

    def _offers(self) -> Iterator[Move]:
        """For each item with a free seat, the move of the first on its list who can take it."""
        for j, people in self._waiting.items():
            if people and self._taken[j] + 1 <= self.market.capacities[j]:
                swaps = (move for person in people for move in self._swaps(person, j))
                if move := next(filter(self._keeps_shared_limits, swaps), None):
                    yield move
                else:  # so that later steps need not pass those who have moved beyond it
                    people[:] = [person for person in people if self._worse_units(person, j)]

    def _precedence(self, move: Move) -> tuple[bytes, Rational, int]:
        return self._number(move.person), -self._value(move.person, move.got), move.got

    def _worse_units(self, person: int, j: int) -> list[int]:
        """The items that she holds and values below j, the worst first."""
        held = sorted({(self._value(person, k), k) for k in self.held[person]})
        return [k for value, k in held if value < self._value(person, j)]

    def _swaps(self, person: int, j: int) -> Iterator[Move]:
        """The ways in which her own rules let her gain by item j."""
        menu, units = self._menus[self._row[person]], self.held[person]
        if j in menu.capped and j in units:
            return
        full = [
            bound
            for bound in menu.own_of.get(j, ())
            if sum(k in bound.items for k in units) + 1 > (bound.most or 0)
        ]
        for k in self._worse_units(person, j):
            if all(k in bound.items for bound in full):
                yield Move(person, k, j)

    def _keeps_shared_limits(self, move: Move) -> bool:
        shared = self._menus[self._row[move.person]].shared
        left, entered = set(shared[move.gave_up]), set(shared[move.got])
        within = self._within
        return all(b.most is None or within[b] + 1 <= b.most for b in entered - left) and all(
            b.least is None or within[b] - 1 >= b.least for b in left - entered
        )

    def _count(self, person: int, j: int, change: int) -> None:
        self._taken[j] += change
        for bound in self._menus[self._row[person]].shared[j]:
            self._within[bound] += change
