"""A table under its header: what each column holds, and which columns the options name."""

import re
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.readers import words
from exactmarket.readers.evidence.lines import Line
from exactmarket.readers.files.spelling import Stored, is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets import scores
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.names import key
from exactmarket.readers.notes import Role, account, note
from exactmarket.readers.options import AGENT_COLUMNS, Options, entries
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, quote

_MOMENT = re.compile(r"[0-9]+[-/.][0-9]+[-/.][0-9]+.*")
_VAST = 1e50  # products of larger numbers could overflow a float
ITEM, IGNORED, LEFT_OUT = "an item", "ignored", "left out"  # roles that later steps ask about


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    answers: Mapping[str, int]  # how often each cell that is not blank occurs
    numbers: int  # how many cells are numbers, bars, or words that the options give a number
    texts: int  # how many are anything else but blank

    @property
    def is_text(self) -> bool:
        return self.texts > self.numbers

    @property
    def is_worded(self) -> bool:
        """Whether most cells are words, with or without a score."""
        worded = sum(times for text, times in self.answers.items() if not is_number(text))
        return 2 * worded > self.numbers + self.texts

    @property
    def is_time(self) -> bool:
        return self.is_text and all(map(_MOMENT.fullmatch, self.answers))

    @property
    def repeats(self) -> bool:
        return len(self.answers) < self.numbers + self.texts


@dataclass(frozen=True)
class Clues:
    """What is known about a table beside its cells and the options."""

    is_frame: bool = False  # a program made it, so no heading is held against a row or column
    capacity_names: frozenset[str] = frozenset()  # the file of capacities, by `names.key`
    export: str = ""  # the program or kind of form that it came from, if that is recognised
    # The columns that such an export has for an option which the user did not give:
    columns: Mapping[str, Sequence[int]] = field(default_factory=dict)
    blank_is_zero: bool = False
    titles: Sequence[str] = ()  # the lines above the header


@dataclass(frozen=True)
class Sheet:
    table: Table  # the rows below the header
    header: Sequence[str] | None
    options: Options
    clues: Clues = Clues()
    # Caches: what each text says, and each column as evidence.
    _typed: dict[str, Entry | None] = field(default_factory=dict, init=False)
    _stored: dict[str, Entry | None] = field(default_factory=dict, init=False)
    _lines: dict[int, Line] = field(default_factory=dict, init=False)

    @cached_property
    def columns(self) -> list[Column]:
        found = []
        for c in range(self.table.width):
            cells = self.table.column(c)
            answers = {text: n for text, n in Counter(cells).items() if not self.is_blank(text)}
            numbers = sum(times for text, times in answers.items() if self.is_value(text))
            heading = self.header[c] if self.header else ""
            found.append(Column(heading, cells, answers, numbers, sum(answers.values()) - numbers))
        return found

    @cached_property
    def free(self) -> list[int]:
        """The columns that no option has given a role or set aside."""
        roles = ("id_column", "item_column", "ignore_columns", *AGENT_COLUMNS.values())
        taken = {c for keyword in roles for c in self.named(keyword)}
        return [c for c in range(self.table.width) if c not in taken]

    def recognised_as(self, export: str, **columns: Sequence[int]) -> "Sheet":
        """With the columns that such an export has for each of these options."""
        note(f"read as {export}")
        clues = replace(self.clues, export=export, columns={**self.clues.columns, **columns})
        return replace(self, clues=clues)

    # What the cells hold

    @cached_property
    def _worded(self) -> Mapping[str, Entry]:
        return scores.BARRING_WORDS | scores.of_words(self.options.scores)

    @cached_property
    def blanks(self) -> set[str | Fraction]:
        """What the user has said to stand for no answer."""
        found = []
        for text in entries(self.options.blank):
            is_one = is_number(text) or any(text in cells for cells in self.table.rows)
            found += [text] if is_one else text.split(",")
        return {self.gist(text.strip()) for text in found}

    def gist(self, text: str) -> str | Fraction:
        """What a cell says, however it is spelt."""
        with suppress(ValueError):
            return self.table.value(text)
        return key(text)

    def is_blank(self, text: str) -> bool:
        return is_blank(text) or (bool(self.blanks) and self.gist(text) in self.blanks)

    def is_value(self, text: str) -> bool:
        return is_number(text) or self._word_value(text) is not None

    def _word_value(self, text: str) -> Entry | None:
        if (worded := self._worded.get(key(text))) is not None:
            return worded
        if self.options.ranks and words.is_ordinal(text):
            return words.choice_number(text)
        return None

    def entry(self, text: str) -> Entry | None:
        """What a cell says, or None if it is blank. ValueError says why it is no value."""
        # A stored number equals its text, but its point is never a thousands mark.
        known = self._stored if type(text) is Stored else self._typed
        if text in known:
            return known[text]
        if not text and self.table.separator == " ":  # spaces cannot show which cell is blank
            raise ValueError("the line has too few cells")
        # A number needs looking up among the words only if the scores have words of their own.
        may_be_word = self.options.scores is not None or not is_number(text)
        found = self._word_value(text) if may_be_word else None
        if found is None and not self.is_blank(text):
            found = self.table.value(text)
        known[text] = found
        return found

    def line(self, c: int) -> Line:
        """A column as evidence: its numbers roughly, and None for all other cells."""
        if c not in self._lines:
            rough = {text: self._roughly(text) for text in self.columns[c].answers}
            self._lines[c] = list(map(rough.get, self.columns[c].cells))
        return self._lines[c]

    def _roughly(self, text: str) -> float | None:
        try:
            entry = self.entry(text)
            number = None if entry is None or entry is BARRED else float(entry)
        except (ValueError, OverflowError):  # it is dealt with once it is read as a value
            return None
        return number if number is None or abs(number) < _VAST else None

    def in_order_of_headings(self, columns: Sequence[int]) -> list[int]:
        """By the numbers in headings such as "Vœu 2" and "Vœu 1", or else as they are."""
        headings = {c: self.columns[c].heading for c in columns}
        if len(set(map(words.without_digits, headings.values()))) > 1:
            return list(columns)
        return sorted(columns, key=lambda c: [*map(int, re.findall("[0-9]{1,9}", headings[c]))])

    # Words for messages, and the account of what was taken for what

    def place(self, row: int | None, column: int) -> str:
        heading = self.columns[column].heading
        return self.table.place(row, column) + (f" ({quote(heading)})" if heading else "")

    def label(self, column: int) -> str:
        return self.columns[column].heading or f"number {self.table.column_numbers[column]}"

    def take(self, columns: Iterable[int], taken_for: str, why: str) -> None:
        """Record what these columns are, unless that has been said already."""
        for c in columns:
            role = Role(self.table.place(None, c), self.columns[c].heading, taken_for, why)
            account().columns.setdefault(self.table.column_numbers[c], role)

    def role(self, c: int) -> str | None:
        """What the column has been taken for so far."""
        role = account().columns.get(self.table.column_numbers[c])
        return None if role is None else role.taken_for

    def take_rows(self, rows: Iterable[int], taken_for: str, why: str, label: str = "") -> None:
        take_rows(self.table, rows, taken_for, why, label)

    def why_named(self, keyword: str) -> str:
        if self.options.has(keyword):
            return f"named by {option(keyword)}"
        return f"as in {self.clues.export}"

    def ignore_the_rest(self) -> None:
        """Note the columns that have not been taken for anything."""
        self.take(self.named("ignore_columns"), IGNORED, self.why_named("ignore_columns"))
        for part, keyword in AGENT_COLUMNS.items():
            self.take(self.named(keyword), f"the {part}", self.why_named(keyword))
        ignored = [c for c in self.free if self.role(c) is None]
        if ignored:
            note(f"ignored {listing(self.table.units[1], map(self.label, ignored))}")
        for c in ignored:
            self.take([c], IGNORED, self._why_ignored(self.columns[c]))

    def _why_ignored(self, column: Column) -> str:
        if not column.answers:
            return "it is empty"
        if column.is_text:
            return "it holds times" if column.is_time else "it holds text"
        if self.named("value_columns"):
            return f"not among the values, {self.why_named('value_columns')}"
        return "its heading or place shows that it holds no values"

    # The columns that options name

    def one(self, keyword: str) -> int | None:
        if len(found := self.named(keyword)) > 1:
            raise InputError(f"{option(keyword)} takes one column")
        return found[0] if found else None

    def named(self, keyword: str) -> list[int]:
        """The columns that an option lists, by heading or number, singly or as FIRST:LAST."""
        usual = self.clues.columns.get(keyword, ())
        if not self.options.has(keyword):
            return [c for c in usual if keyword != "value_columns" or c in self.free]
        found = list(usual) if keyword == "ignore_columns" else []
        for entry in entries(getattr(self.options, keyword)):
            if keyword == "id_column" and entry == "none":
                continue
            for part in [entry] if self.matching(entry) else entry.split(","):
                columns = self.matching(part) or self._span(part)
                if not columns:
                    have = listing("column", map(self.label, range(self.table.width)))
                    raise InputError(f"{option(keyword)}: no {quote(part.strip())} among {have}")
                found += columns
        return list(dict.fromkeys(found))

    @cached_property
    def _heading_keys(self) -> list[set[str]]:
        """A form's column answers to its question and to its item as well."""
        return [
            {key(name) for name in (heading, *(words.grid(heading) or ())) if heading}
            for heading in self.header or ()
        ]

    @cached_property
    def kept_rows(self) -> set[int]:
        """The numbers of the rows that the user has confirmed as agents."""
        return rows_named(self.table, self.options, "keep_rows")

    def is_kept(self, r: int) -> bool:
        return self.table.row_numbers[r] in self.kept_rows

    def _span(self, text: str) -> Sequence[int]:
        ends = [self.matching(end) for end in text.split(":")]
        return range(ends[0][0], ends[1][-1] + 1) if len(ends) == 2 and all(ends) else []

    def matching(self, name: str) -> list[int]:
        """By the exact heading, else by one like it, else by number. "#3" is always a number."""
        headings = self.header or ()
        if headings.count(name) == 1:
            return [headings.index(name)]
        alike = [c for c, keys in enumerate(self._heading_keys) if key(name) in keys]
        number = key(name).removeprefix("#")
        return alike or [c for c, k in enumerate(self.table.column_numbers) if str(k) == number]


def rows_named(table: Table, options: Options, keyword: str) -> set[int]:
    """The numbers of the table's rows that an option such as "2,7:9" lists."""
    named: set[int] = set()
    for entry in entries(getattr(options, keyword) or None):
        for part in entry.split(","):
            if not (ends := re.fullmatch(r" *([0-9]{1,9})(?:[:-]([0-9]{1,9}))? *", part)):
                cause = f"{quote(part)} is not a number, or a span such as 2:4"
                raise InputError(f"{option(keyword)}: {cause}")
            start = bisect_left(table.row_numbers, int(ends[1]))
            stop = bisect_right(table.row_numbers, int(ends[2] or ends[1]))
            named.update(table.row_numbers[start:stop])
    return named


def take_rows(table: Table, rows: Iterable[int], taken_for: str, why: str, label: str = "") -> None:
    """Record what these rows are, unless that has been said already."""
    roles, unit = account().rows, table.units[0]
    numbers = (table.row_numbers[r] for r in rows)
    for run in runs(number for number in numbers if number not in roles):
        place = f"{unit} {run[0]}" if len(run) == 1 else f"{unit}s {run[0]} to {run[-1]}"
        roles[run[0]] = Role(place, label, taken_for, why)


def runs(numbers: Iterable[int]) -> list[range]:
    """Rising numbers, as stretches without a gap.

    >>> runs([2, 3, 4, 7])
    [range(2, 5), range(7, 8)]
    """
    found: list[range] = []
    for number in numbers:
        if found and found[-1].stop == number:
            found[-1] = range(found[-1].start, number + 1)
        else:
            found.append(range(number, number + 1))
    return found
