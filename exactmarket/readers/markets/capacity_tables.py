"""A table of items and their capacities, perhaps with a minimum, a group and the group's cap."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.evidence.lines import is_running_number
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import Options
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, quote

_LIKE_A_ROOM_NUMBER = 100
_LONG_RUN = 4  # items numbered 1, 2, 3, 4 are unlikely to have just those capacities


@dataclass(frozen=True)
class Seats:
    """What the source of capacities says about one item."""

    place: str
    item: str | None  # None where items go by position
    capacity: object
    minimum: Fraction = Fraction(0)
    group: str = ""
    group_capacity: Fraction | None = None


def is_name(text: str) -> bool:
    """Rather than a number or a heading, either of which might be an item's name by chance."""
    heading = words.MAXIMUM | words.MINIMUM | words.TOTAL
    return bool(text) and not (
        is_number(text) or words.is_corner(text) or words.says(text, heading)
    )


def read(table: Table, draft: Draft, options: Options) -> list[Seats]:
    """Names down a column or along a row, with their capacities beside them; or a bare list."""
    if table.width == 1 or (len(table.rows) == 1 and all(map(is_number, table.rows[0]))):
        return _bare_list(table if table.width == 1 else table.transposed(), len(draft.items))
    find, across = finder(draft.items), table.transposed()

    def known_items(lines: Table) -> list[int]:
        counts = []
        for cells in lines.rows:
            is_header = any(find(c) is None and words.says(c, words.CAPACITY) for c in cells)
            counts.append(0 if is_header else len(set(map(find, cells)) - {None}))
        return counts

    down, along = known_items(across), known_items(table)
    if max(along) > max(down):
        table, down = across, along
    names = down.index(max(down))
    first = _first_item(table, names, find)
    if first > 1:
        note(f"skipped {listing(table.units[0], table.row_numbers[: first - 1])}")
    return _NamedTable(table, names, first, options, len(draft.agents)).seats()


def _bare_list(table: Table, items: int) -> list[Seats]:
    if items == 1 and [is_number(cell) for cell in table.column(0)] == [True] * 2:
        return [Seats(table.place(1), table.rows[0][0], table.number(1, 0))]
    first = 0 if is_number(table.rows[0][0]) else 1
    if items > 1:
        note("capacities without names are in the order of the items")
    return [Seats(table.place(r), None, table.number(r, 0)) for r in range(first, len(table.rows))]


def _first_item(table: Table, names: int, find: Callable[[str], int | None]) -> int:
    for r, cells in enumerate(table.rows):
        if any(is_number(text) for c, text in enumerate(cells) if c != names):
            while r and find(table.rows[r - 1][names]) is not None:
                r -= 1  # an item whose capacity is no number, rather than a header
            return r
    raise InputError("expected a capacity beside each item's name, and found no number")


@dataclass(frozen=True)
class _NamedTable:
    table: Table
    names: int  # the column of the items' names
    first: int  # the row of the first item
    options: Options
    agents: int

    @cached_property
    def header(self) -> Sequence[str]:
        above = (
            cells
            for cells in reversed(self.table.rows[: self.first])
            if not all(map(is_blank, cells))
        )
        return next(above, [""] * self.table.width)

    @cached_property
    def numeric(self) -> list[int]:
        return [c for c in self.others if any(map(is_number, self.table.column(c)[self.first :]))]

    @property
    def others(self) -> list[int]:
        return [c for c in range(self.table.width) if c != self.names]

    def label(self, c: int) -> str:
        return self.header[c] or str(self.table.column_numbers[c])

    def named(self, keyword: str) -> int | None:
        if (wanted := getattr(self.options, keyword)) is None:
            return None
        for labels in (self.header, list(map(str, self.table.column_numbers))):
            if (column := finder(labels)(str(wanted))) is not None:
                return column
        raise InputError(f"{option(keyword)}: there is no column {quote(str(wanted))}")

    def seats(self) -> list[Seats]:
        table = self.table
        minimum, group, cap = self._rule_columns()
        capacity = self._capacity_column({minimum, group, cap, *self._headed_rules()})

        def optional(r: int, c: int | None) -> Fraction | None:
            return None if c is None or is_blank(table.rows[r][c]) else table.number(r, c)

        rows = self._without_total(capacity)
        return [
            Seats(
                table.place(r),
                table.rows[r][self.names],
                table.number(r, capacity),
                minimum=optional(r, minimum) or Fraction(0),
                group=""
                if group is None or is_blank(table.rows[r][group])
                else table.rows[r][group],
                group_capacity=optional(r, cap),
            )
            for r in rows
        ]

    def _without_total(self, capacity: int) -> range:
        table, last = self.table, len(self.table.rows) - 1
        if not words.says(table.rows[last][self.names], words.TOTAL):
            return range(self.first, last + 1)
        rows = range(self.first, last)
        if table.number(last, capacity) != sum(table.number(r, capacity) for r in rows):
            raise InputError(f"{table.place(last)}: the total is not the sum of the capacities")
        note(f"skipped the total on {table.place(last)}")
        return rows

    def _headed_rules(self) -> tuple[int | None, int | None, int | None]:
        """The columns of minimums, groups and their caps, as far as headings show them.

        A cap repeats its group's heading, as "supervisor capacity" does beside "supervisor".
        """
        minimums = [c for c in self.numeric if words.mentions(self.header[c], words.MINIMUM)]
        minimum = minimums[0] if len(minimums) == 1 else None
        for cap in self.numeric if len(self.numeric) > 1 + len(minimums) else ():
            for group in self.others:
                own = set(words.tokens(self.header[group])) - words.MAXIMUM - words.NAME
                is_cap = cap != group and words.mentions(self.header[cap], words.MAXIMUM)
                if is_cap and own and own <= set(words.tokens(self.header[cap])):
                    return minimum, group, cap
        return minimum, None, None

    def _rule_columns(self) -> tuple[int | None, int | None, int | None]:
        keywords = ("minimum_column", "group_column", "group_capacity_column")
        columns = {keyword: self.named(keyword) for keyword in keywords}
        taken = {self.named("capacities_column"), *columns.values()}
        headed = zip(keywords, self._headed_rules(), strict=True)
        unasked = {
            k: c for k, c in headed if c is not None and c not in taken and columns[k] is None
        }
        if unasked and not self.options.ignore_constraints:
            labels = listing(self.table.units[1], map(self.label, unasked.values()))
            if self.options.capacities_column is None:
                note(f"limits from {labels}")
                columns |= unasked
            else:  # whoever names a column gets no others unasked
                use = Remedy({k: self.label(c) for k, c in unasked.items()}, "to keep those rules")
                doubt(f"{labels} may hold rules", use, Remedy({"ignore_constraints": True}))
        minimum, group, cap = columns.values()
        if (group is None) != (cap is None):
            raise InputError(f"{option(keywords[1])} and {option(keywords[2])} go together")
        return minimum, group, cap

    def _capacity_column(self, taken: set[int | None]) -> int:
        if (column := self.named("capacities_column")) is not None:
            return column
        free = [c for c in self.others if c not in taken]
        headed = [c for c in free if words.mentions(self.header[c], words.CAPACITY)]
        headed = headed or [c for c in free if words.mentions(self.header[c], words.MAXIMUM)]
        found = headed or [c for c in free if c in self.numeric]
        choices = [Remedy({"capacities_column": self.label(c)}) for c in found or self.numeric]
        if len(found) != 1:
            labels = listing(self.table.units[1], map(self.label, found or self.numeric))
            cause = (
                "could be capacities" if found else "may hold minimums, and none holds capacities"
            )
            raise Refusal(f"{labels} {cause}", *choices)
        (column,) = found
        place = f"{self.table.units[1]} {self.label(column)}"
        if not headed and self._looks_like_labels(column):
            confirm = Remedy(choices[0].settings, "to confirm it")
            doubt(f"{place} is read as the capacities, but looks like labels", confirm)
        elif len(self.others) > 1:
            note(f"capacities from {place}")
        return column

    def _looks_like_labels(self, c: int) -> bool:
        if words.says(self.header[c], words.ITEM | words.SERIAL | words.FACT):
            return True
        texts = self.table.column(c)[self.first :]
        numbers = [float(text) for text in texts if text.isdecimal() and len(text) < 20]
        if len(set(numbers)) < max(len(texts), 2):
            return False
        is_vast = min(numbers) >= max(_LIKE_A_ROOM_NUMBER, self.agents)
        return is_vast or (len(numbers) >= _LONG_RUN and is_running_number(numbers))
