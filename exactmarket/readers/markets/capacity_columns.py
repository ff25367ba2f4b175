"""Which columns of a table of items hold their capacities, minimums, groups and groups' caps."""

import os
from dataclasses import dataclass

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.evidence.lines import is_running_number
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.names import finder
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import CAPACITY_COLUMNS, Options
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, quote

_LIKE_A_ROOM_NUMBER = 100
_LONG_RUN = 4  # items numbered 1, 2, 3, 4 are unlikely to have just those capacities
_CAPACITY, _MINIMUM, _GROUP, _GROUP_CAPACITY = CAPACITY_COLUMNS


@dataclass(frozen=True)
class Columns:
    capacity: int
    minimum: int | None
    group: int | None
    group_capacity: int | None


class _Beside:
    """The columns beside the items' names."""

    def __init__(self, table: Table, names: int, first: int) -> None:
        above = [cells for cells in table.rows[:first] if not all(map(is_blank, cells))]
        self.table, self.header = table, above[-1] if above else [""] * table.width
        self.cells = {c: table.column(c)[first:] for c in range(table.width) if c != names}
        self.numeric = [c for c, cells in self.cells.items() if any(map(is_number, cells))]

    def label(self, c: int) -> str:
        return self.header[c] or str(self.table.column_numbers[c])

    def listed(self, columns: list[int]) -> str:
        return listing(self.table.units[1], map(self.label, columns))

    def headed(self, columns: list[int], kind: frozenset[str]) -> list[int]:
        return [c for c in columns if words.mentions(self.header[c], kind)]

    def find(self, keyword: str, wanted: str) -> int:
        for labels in (self.header, list(map(str, self.table.column_numbers))):
            if (column := finder(labels)(wanted)) is not None:
                return column
        raise InputError(f"{option(keyword)}: there is no column {quote(wanted)}")

    def remedy(self, columns: dict[str, int], when: str = "") -> Remedy:
        return Remedy({keyword: self.label(c) for keyword, c in columns.items()}, when)


def choose_columns(table: Table, names: int, first: int, options: Options, agents: int) -> Columns:
    """`names` is the column of the items' names, and `first` the row of the first item."""
    beside = _Beside(table, names, first)
    chosen = {
        keyword: beside.find(keyword, str(getattr(options, keyword)))
        for keyword in filter(options.has, CAPACITY_COLUMNS)
    }
    if (_GROUP in chosen) != (_GROUP_CAPACITY in chosen):
        raise InputError(f"{option(_GROUP)} and {option(_GROUP_CAPACITY)} go together")
    rules = _headed_rules(beside, chosen)
    if _CAPACITY not in chosen:
        chosen[_CAPACITY] = _capacities(beside, {*chosen.values(), *rules.values()}, agents)
    if not options.ignore_constraints:
        if rules and not options.has(_CAPACITY):
            note(f"limits from {beside.listed(list(rules.values()))}")
            chosen |= rules
        elif rules:  # whoever names a column gets no others unasked
            _doubt_unread(beside, rules)
        if _GROUP not in chosen | rules:
            _doubt_groups(beside, chosen, options)
    return Columns(chosen[_CAPACITY], *map(chosen.get, (_MINIMUM, _GROUP, _GROUP_CAPACITY)))


def _headed_rules(beside: _Beside, chosen: dict[str, int]) -> dict[str, int]:
    """The columns of minimums, groups and their caps, as far as their headings show them."""
    free = [c for c in beside.numeric if c not in chosen.values()]
    minimums = beside.headed(free, words.MINIMUM)
    rules = {_MINIMUM: minimums[0]} if len(minimums) == 1 and _MINIMUM not in chosen else {}
    bounds = [c for c in beside.headed(free, words.MAXIMUM) if c not in minimums]
    if _GROUP not in chosen and len(bounds) + (_CAPACITY in chosen) > 1:
        for cap in bounds:
            if groups := [c for c in beside.cells if _repeats_heading(beside, cap, c)]:
                return rules | {_GROUP: groups[0], _GROUP_CAPACITY: cap}
    return rules


def _repeats_heading(beside: _Beside, cap: int, group: int) -> bool:
    """As "supervisor capacity" does beside "supervisor"."""
    own = set(words.tokens(beside.header[group])) - words.NAME - words.SERIAL
    is_repeated = own <= set(words.tokens(beside.header[cap]))
    return bool(own) and own.isdisjoint(words.MAXIMUM) and is_repeated


def _doubt_groups(beside: _Beside, chosen: dict[str, int], options: Options) -> None:
    """A bound that is the same throughout each group of items may be meant for the group."""
    for cap in beside.headed(beside.numeric, words.MAXIMUM):
        for group in (c for c in beside.cells if c not in beside.numeric):
            names = beside.cells[group]
            pairs = set(zip(names, beside.cells[cap], strict=True))
            if not 1 < len(set(names)) == len(pairs) < len(names):
                continue
            if cap not in chosen.values():
                _doubt_unread(beside, {_GROUP: group, _GROUP_CAPACITY: cap})
                return
            if _repeats_heading(beside, cap, group) and not options.has(_CAPACITY):
                whose = f"each item's capacity, and not as that of its {quote(beside.label(group))}"
                confirm = beside.remedy({_CAPACITY: cap}, "to confirm it")
                doubt(f"{beside.listed([cap])} is read as {whose}", *as_limits(options), confirm)
                return


def _doubt_unread(beside: _Beside, rules: dict[str, int]) -> None:
    doubt(
        f"{beside.listed(list(rules.values()))} may hold rules, which are not read",
        beside.remedy(rules, "to keep them"),
        Remedy({"ignore_constraints": True}, "to leave them"),
    )


def as_limits(options: Options) -> list[Remedy]:
    """The remedy of giving the same file as the limits."""
    if not isinstance(options.capacities, str | os.PathLike) or options.has("limits"):
        return []
    moved = {"capacities": None, "limits": os.fspath(options.capacities)}
    return [Remedy(moved, "in place of the capacities, if the file holds limits")]


def _capacities(beside: _Beside, taken: set[int], agents: int) -> int:
    free = [c for c in beside.cells if c not in taken]
    bounds = beside.headed(free, words.MAXIMUM)
    of_people = [c for c in bounds if words.bounds_people(beside.header[c])]
    headed = beside.headed(free, words.CAPACITY) or (bounds if of_people else [])
    numeric = [c for c in free if c in beside.numeric]
    found = headed or bounds or numeric
    if not found:
        raise InputError(f"no column holds capacities, beside {beside.listed(sorted(taken))}")
    if len(found) > 1:
        raise Refusal(f"{beside.listed(found)} could be capacities", *_choices(beside, found))
    is_fact = words.mentions(beside.header[found[0]], words.FACT | {"cost", "price", "fee"})
    if bounds and not headed and (is_fact or len(numeric) > 1):
        cause = "is read as the capacities, but may bound something else"
        doubt(f"{beside.listed(found)} {cause}", *(beside.remedy({_CAPACITY: c}) for c in numeric))
    elif not headed and not bounds and _looks_like_labels(beside, found[0], agents):
        confirm = beside.remedy({_CAPACITY: found[0]}, "to confirm it")
        doubt(f"{beside.listed(found)} is read as the capacities, but looks like labels", confirm)
    elif len(beside.cells) > 1:
        note(f"capacities from {beside.listed(found)}")
    return found[0]


def _choices(beside: _Beside, columns: list[int]) -> list[Remedy]:
    """Either of two may be the minimum of the other; the trial of each shows which can be."""
    choices = [beside.remedy({_CAPACITY: c}) for c in columns]
    for least, most in (columns, columns[::-1]) if len(columns) == 2 else ():
        choices.append(beside.remedy({_CAPACITY: most, _MINIMUM: least}))
    return choices


def _looks_like_labels(beside: _Beside, c: int, agents: int) -> bool:
    if words.says(beside.header[c], words.ITEM | words.SERIAL | words.FACT):
        return True
    texts = beside.cells[c]
    numbers = [float(text) for text in texts if text.isdecimal()]
    if len(set(numbers)) < max(len(texts), 2):
        return False
    is_vast = min(numbers) >= max(_LIKE_A_ROOM_NUMBER, agents)
    return is_vast or (len(numbers) >= _LONG_RUN and is_running_number(numbers))
