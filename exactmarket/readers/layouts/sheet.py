"""A table under its header: what each column holds, and which columns the options name."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number, read_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets import scores
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import note
from exactmarket.readers.options import AGENT_COLUMNS, Options, entries, flag
from exactmarket.wording import listing, quote


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    numbers: int  # how many cells are numbers, or words that the options give a number
    texts: int  # how many are anything else but blank

    @property
    def is_text(self) -> bool:
        return self.texts > self.numbers


@dataclass(frozen=True)
class Sheet:
    table: Table  # the rows below the header
    header: Sequence[str] | None
    options: Options

    @cached_property
    def columns(self) -> list[Column]:
        found = []
        for c, cells in enumerate(self.table.transposed().rows):
            filled = {text: times for text, times in Counter(cells).items() if not is_blank(text)}
            numbers = sum(times for text, times in filled.items() if self.is_value(text))
            heading = self.header[c] if self.header else ""
            found.append(Column(heading, cells, numbers, sum(filled.values()) - numbers))
        return found

    @cached_property
    def free(self) -> list[int]:
        """The columns that no option has given a role or set aside."""
        roles = ("id_column", "item_column", "ignore_columns", *AGENT_COLUMNS.values())
        taken = {c for option in roles for c in self.named(option)}
        return [c for c in range(self.table.width) if c not in taken]

    @cached_property
    def _labels(self) -> dict[str, Fraction]:
        return scores.labels(self.options.scores)

    def is_value(self, text: str) -> bool:
        return is_number(text) or self._worded(text) is not None

    def _worded(self, text: str) -> Fraction | None:
        if self._labels:
            return self._labels.get(key(text))
        if self.options.ranks and not is_number(text) and words.asks_for_choice(text):
            return Fraction(words.choice_number(text) or 0)  # such as "2nd choice"
        return None

    def value(self, row: int, column: int) -> Fraction | None:
        """The number in a cell, or None if it is blank."""
        text = self.table.rows[row][column]
        try:
            if (worded := self._worded(text)) is not None:
                return worded
            if not text and self.table.separator == " ":  # spaces cannot show which cell is blank
                raise ValueError("the line has too few cells")
            return None if is_blank(text) else self.table.value(text)
        except ValueError as error:
            hint = "" if is_number(text) or not text else self._hint(column)
            raise InputError(f"{self.place(row, column)}: {error}{hint}") from None

    def _hint(self, column: int) -> str:
        if self.columns[column].is_text:
            return "; see --ignore-columns, or --scores WORD=NUMBER,… for answers in words"
        return "; correct it, or see --skip-rows"

    def place(self, row: int | None, column: int) -> str:
        heading = self.columns[column].heading
        return self.table.place(row, column) + (f" ({quote(heading)})" if heading else "")

    def label(self, column: int) -> str:
        return self.columns[column].heading or f"number {self.table.column_numbers[column]}"

    def note_ignored(self, used: Iterable[int]) -> None:
        if ignored := sorted(set(self.free) - set(used)):
            note(f"ignored {listing(self.table.units[1], map(self.label, ignored))}")

    def one(self, option: str) -> int | None:
        if len(found := self.named(option)) > 1:
            raise InputError(f"{flag(option)} takes one column")
        return found[0] if found else None

    def named(self, option: str) -> list[int]:
        """The columns that an option lists, by heading or number, singly or as FIRST:LAST."""
        found: list[int] = []
        for entry in entries(getattr(self.options, option)):
            if option == "id_column" and entry == "none":
                continue
            for part in [entry] if self._matching(entry) else entry.split(","):
                ends = [self._matching(end) for end in part.split(":")]
                span = range(ends[0][0], ends[1][-1] + 1) if len(ends) == 2 and all(ends) else []
                if not (columns := self._matching(part) or span):
                    have = listing("column", map(self.label, range(self.table.width)))
                    raise InputError(f"{flag(option)}: no {quote(part.strip())} among {have}")
                found += columns
        return list(dict.fromkeys(found))

    def _matching(self, name: str) -> list[int]:
        headings = [column.heading for column in self.columns]
        if headings.count(name) == 1:
            return [headings.index(name)]
        alike = [
            c
            for c, heading in enumerate(headings)
            if heading and key(name) in map(key, (heading, *(words.grid(heading) or ())))
        ]
        numbered = finder(list(map(str, self.table.column_numbers)))(name)
        return alike or ([] if numbered is None else [numbered])


def like_labels(line: Sequence[str], others: Iterable[Sequence[str]]) -> bool:
    """Whether a row or column of numbers looks like ids, beside the other cells.

    Ids are distinct whole numbers that count up, lie beyond the values or are spelt unlike them.
    """
    if not (numbers := _distinct_wholes(line)):
        return False
    if not (rest := {text for cells in others for text in cells if is_number(text)}):
        return False
    steps = {after - before for before, after in pairwise(numbers)}
    beyond = sorted(numbers)[len(line) // 2] > largest(rest)
    return (
        (steps == {1} and (len(line) > 2 or numbers[0] <= 1))
        or (len(line) >= 5 and min(steps) > 0)
        or (beyond and (len(line) >= 5 or min(numbers) >= 100))
        or (len(line) > 2 and all(map(str.isdigit, line)) and not any(map(str.isdigit, rest)))
        or any(len(text) > 1 and text.isdigit() and text[0] == "0" for text in line)
    )


def like_long_ids(line: Sequence[str], typical: Fraction) -> bool:
    return min(_distinct_wholes(line), default=0) >= 10 * max(typical, Fraction(100))


def _distinct_wholes(line: Sequence[str]) -> list[int]:
    """The numbers of a line that has only distinct whole ones, and otherwise none."""
    if len(set(line)) < len(line):
        return []
    numbers = [int(text) for text in map(key, line) if text.isdecimal() and len(text) < 30]
    return numbers if len(set(numbers)) == len(line) else []


def largest(cells: Iterable[str]) -> Fraction:
    return max(map(_size, set(cells)), default=Fraction(0))


def _size(text: str) -> Fraction:
    try:
        return read_number(text)
    except ValueError:  # it is refused with its place once it is read as a value
        return Fraction(0)
