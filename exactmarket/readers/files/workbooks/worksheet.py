"""One sheet of a workbook, whichever format it came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TypeAlias

from exactmarket.errors import InputError
from exactmarket.readers.files.bounds import require_table_size
from exactmarket.readers.files.delimited import Row
from exactmarket.readers.files.spelling import Stored
from exactmarket.readers.names import tidy

_LAST_ROW = 2**20


@dataclass
class Worksheet:
    """The rows that are not empty. Rows and columns are numbered from 1."""

    rows: list[Row] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    cells: int = 0

    def add(self, number: int, cells: list[str], hidden: bool = False) -> None:
        self.cells += len(cells)
        if number > _LAST_ROW:
            raise InputError(f"a row lies beyond row {_LAST_ROW:,}, the last of a spreadsheet")
        require_table_size(self.cells)
        if any(cells):
            self.rows.append((number, cells))
            if hidden:
                self.hidden_rows.add(number)

    @property
    def holds_table(self) -> bool:
        """Rather than a note, or nothing."""
        return sum(sum(map(bool, cells)) > 1 for _, cells in self.rows) > 1


# A sheet's name, whether it is visible, and a function that reads it.
Tab: TypeAlias = tuple[str, bool, Callable[[], Worksheet]]


@lru_cache(maxsize=2**14, typed=True)  # many cells may share one long string
def cell_text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else tidy(str(value))
