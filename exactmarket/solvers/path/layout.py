"""The reduced market as flat arrays, whose size follows the pairs that can be bought.

A *row* is a buyer with a menu. The types come first, then the keepers of pools (`buyers.py`), and
then a *dummy* buyer for each menu. A dummy has no mass and no regrets, so she holds a cheapest
bundle and takes no seats; what she spends is the allowance of the types with her menu.

A row has an *entry* for each column that she may buy, and one for the unused *room* of each of her
limits. Parts and limits are then all *groups* of entries with a fixed sum.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.reduction import Reduced
from exactmarket.market.type_menu import Group
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.garbage import collector_paused
from exactmarket.solvers.exact.floats import Array, array
from exactmarket.solvers.path.buyers import Pool, Row, rows_of
from exactmarket.solvers.path.classes import Classes
from exactmarket.solvers.path.ragged import Grid, Indices, Placed, Runs, indices, totals


@dataclass(frozen=True)
class Level:
    """Groups that do not overlap. Limits on one column are a level, and so are the parts."""

    pairs: Indices | slice  # the entries of the groups' columns, group after group
    groups: Runs  # cuts those into the groups
    rooms: Indices | None  # the entry of each group's room; parts have none
    units: Array
    rows: Indices  # the row of each group
    grid: Grid  # where the pairs stand in a matrix of groups by columns

    @cached_property
    def holds_caps(self) -> bool:
        """Whether these are the limits on one column each."""
        return self.rooms is not None and bool(self.groups.lengths.max() == 1)


@dataclass(frozen=True)
class Endowments:
    """The units whose price each type may spend beside her budget."""

    owned: Placed  # of types by columns
    units: Array  # of each type, in all

    def worth(self, prices: Array, least: Array) -> Array:
        """To each type, at what these prices are above the `least` that she sees."""
        return np.asarray(self.owned.matrix @ prices - self.units * least)


@dataclass(frozen=True)
class Layout:
    """Masses and capacities are in units of all the seats, and budgets in units of `money`."""

    rows: Runs  # cuts the entries into rows
    columns: Indices  # of each entry; a room has the number after the last column
    regrets: Array  # of each entry; 0 on the bundles that a type likes best
    levels: tuple[Level, ...]  # from the innermost limits to the parts
    masses: Array  # of each row
    budgets: Array  # of each type
    dummies: Indices  # the row of each type's dummy
    capacities: Array
    anchors: Indices  # a column of each component, whose price stays where it starts
    money: Rational  # the mean budget
    limits: tuple[Group, ...]  # the limit of each room, in the order of the entries
    pools: tuple[Pool, ...]
    endowments: Endowments | None = None
    classes: Classes | None = None
    has_composite: bool = False  # whether the anchor stands for many columns (`neighbourhood.py`)

    @property
    def types(self) -> int:
        return len(self.budgets)

    @property
    def rows_are_parts(self) -> bool:
        """Whether every row is one part, with no limits."""
        return len(self.levels) == 1 and len(self.levels[0].groups) == len(self.rows)

    @property
    def is_rectangle(self) -> bool:
        """Whether every row may buy any mix of all the columns."""
        return self.rows_are_parts and self.levels[0].grid.cells is None

    @property
    def has_short_lists(self) -> bool:
        """Whether most columns are barred to a type, or are among her worst."""
        wanted = int(self.type_sums((self.regrets < 1).astype(int)).sum())
        return 2 * wanted < self.types * len(self.capacities)

    def type_sums(self, numbers: Array) -> Array:
        """From a number for each entry, the sum over each type's entries."""
        return self.rows.sums(numbers)[: self.types]

    def column_sums(self, numbers: Array) -> Array:
        """From a number for each entry, the sum over each column's entries."""
        return totals(self.columns, numbers, len(self.capacities) + 1)[:-1]

    def from_types(self, numbers: Array) -> Array:
        """Each type's number at all her entries, and 0 at those of the other rows."""
        padded = np.zeros(len(self.rows), dtype=numbers.dtype)
        padded[: self.types] = numbers
        return self.rows.spread(padded)

    def from_columns(self, numbers: Array) -> Array:
        """Each column's number at all its entries, and 0 at the rooms."""
        padded = np.zeros(len(numbers) + 1, dtype=numbers.dtype)
        padded[:-1] = numbers
        return padded[self.columns]

    @cached_property
    def entry_masses(self) -> Array:
        return self.rows.spread(self.masses)

    @cached_property
    def type_pairs(self) -> Selection:
        """The types' pairs, in a matrix with a line for each type, and perhaps for other rows.

        Where each row is one part, this is the parts' own grid, which makes their products quicker.
        """
        if self.rows_are_parts and self.endowments is None:
            return Selection(slice(None), self.levels[0].grid)
        return self._selection(np.arange(len(self.rows)) < self.types, np.arange(len(self.rows)))

    @cached_property
    def dummy_pairs(self) -> Selection:
        """The dummies' pairs, in a matrix of dummies by columns."""
        rows = np.arange(len(self.rows))
        return self._selection(np.isin(rows, self.dummies), rows)

    @cached_property
    def pairs_by_dummy(self) -> Selection:
        """The types' pairs, each in the line of her dummy."""
        rows = np.arange(len(self.rows))
        return self._selection(rows < self.types, np.append(self.dummies, rows[self.types :]))

    def _selection(self, chosen: Array, line_of_row: Indices) -> Selection:
        """The pairs of the chosen rows, in a matrix with one line for each distinct number."""
        is_pair = self.columns < len(self.capacities)
        entries = np.flatnonzero(self.rows.spread(chosen) & is_pair)
        lines = self.rows.spread(line_of_row)[entries]
        entries = entries[np.argsort(lines, kind="stable")]
        lengths = np.bincount(lines)
        grid = Grid.of(Runs.of(lengths[lengths > 0]), self.columns[entries], len(self.capacities))
        return Selection(compact(entries), grid)


@dataclass(frozen=True)
class Selection:
    """Some entries, and where they stand in a matrix."""

    entries: Indices | slice
    grid: Grid

    def of(self, numbers: Array) -> Placed:
        """From a number for every entry."""
        return Placed(self.grid, numbers[self.entries])


@collector_paused()
def lay_out(reduced: Reduced, long: bool = False, relax: bool = False) -> Layout:
    """In doubles or in long floats, and perhaps with a relaxed pool (`buyers.py`).

    OverflowError if a number is too large for a double.
    """
    tick("search: laying out the market")
    rows, dummies, pools = rows_of(reduced, relax)
    capacities = [*reduced.capacities, *(pool.capacity for pool in pools)]
    seats = total(reduced.capacities)
    money = total(m * b for m, b in zip(reduced.masses, reduced.budgets, strict=True)) / seats
    columns: list[int] = []
    regrets: list[Rational] = []
    for row in rows:
        columns += row.menu.columns
        columns += [len(capacities)] * len(row.menu.limits)
        regrets += row.regrets
    runs = Runs.of([len(row.regrets) for row in rows])
    entry_columns = indices(columns)
    return Layout(
        rows=runs,
        columns=entry_columns,
        regrets=array(regrets, long),
        levels=tuple(
            draft.finished(entry_columns, len(capacities), long) for draft in _levels(rows, runs)
        ),
        masses=array([row.mass / seats if row.mass else ZERO for row in rows], long),
        budgets=array([budget / money for budget in reduced.budgets], long),
        dummies=indices(dummies),
        capacities=array([capacity / seats for capacity in capacities], long),
        anchors=np.unique(reduced.components, return_index=True)[1],
        money=money,
        limits=tuple(limit for row in rows for limit in row.menu.limits),
        pools=pools,
        endowments=_endowments(reduced, len(capacities), long) if reduced.endowments else None,
        classes=_classes(reduced, rows, entry_columns) if reduced.classes else None,
    )


def _endowments(reduced: Reduced, width: int, long: bool) -> Endowments:
    owned = reduced.endowments
    grid = Grid.of(Runs.of([*map(len, owned)]), indices([j for row in owned for j in row]), width)
    units = array([units for row in owned for units in row.values()], long)
    return Endowments(Placed(grid, units), array([total(row.values()) for row in owned], long))


def _classes(reduced: Reduced, rows: Sequence[Row], columns: Indices) -> Classes:
    """Rooms, the pool and its keeper have no class of their own."""
    given: list[int] = []
    for row, classes in zip_longest(rows, reduced.classes, fillvalue=None):
        assert row is not None, "every type has a row"
        given += [(classes or {}).get(column, -1) for column in row.menu.columns]
        given += [-1] * len(row.menu.limits)
    return Classes.of(columns, indices(given), len(reduced.capacities) + 1)


class _LevelDraft:
    """A level while its groups are being gathered."""

    def __init__(self) -> None:
        self.pairs: list[int] = []
        self.lengths: list[int] = []
        self.rooms: list[int] = []
        self.units: list[Rational] = []
        self.rows: list[int] = []

    def add(self, row: int, pairs: Sequence[int], units: Rational) -> None:
        self.pairs += pairs
        self.lengths.append(len(pairs))
        self.units.append(units)
        self.rows.append(row)

    def finished(self, columns: Indices, width: int, long: bool) -> Level:
        pairs, groups = compact(indices(self.pairs)), Runs.of(self.lengths)
        return Level(
            pairs=pairs,
            groups=groups,
            rooms=indices(self.rooms) if self.rooms else None,
            units=array(self.units, long),
            rows=indices(self.rows),
            grid=Grid.of(groups, columns[pairs], width),
        )


def _levels(rows: Sequence[Row], runs: Runs) -> list[_LevelDraft]:
    """A limit goes one level above the highest limit inside it."""
    limits: dict[int, _LevelDraft] = defaultdict(_LevelDraft)
    parts = _LevelDraft()
    for i, (row, start) in enumerate(zip(rows, runs.starts.tolist(), strict=True)):
        tick()
        end = start
        for part in row.menu.parts:
            parts.add(i, range(end, end + len(part.columns)), part.units)
            end += len(part.columns)
        if not row.menu.limits:
            continue
        entry_of = {column: entry for entry, column in enumerate(row.menu.columns, start)}
        height_of: dict[int, int] = {}  # of the outermost limit so far around each column
        for room, limit in enumerate(row.menu.limits, end):
            height = 0
            if len(limit.columns) > 1:
                height = 1 + max(height_of.get(column, 0) for column in limit.columns)
                height_of.update(dict.fromkeys(limit.columns, height))
            limits[height].add(i, [entry_of[column] for column in limit.columns], limit.units)
            limits[height].rooms.append(room)
    return [*(limits[height] for height in sorted(limits)), parts]


def compact(entries: Indices) -> Indices | slice:
    """A slice for consecutive entries, since taking a slice copies nothing."""
    if (np.diff(entries) == 1).all():
        return slice(int(entries[0]), int(entries[-1]) + 1)
    return entries
