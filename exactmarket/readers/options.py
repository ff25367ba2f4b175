"""The options that say how a market is read. `read_market` documents each."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import TypeAlias, TypedDict

from exactmarket.errors import InputError
from exactmarket.market.entries import as_number
from exactmarket.market.model import Market
from exactmarket.readers.files.spelling import is_number, read_number
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import PathLike

# Arrays, data frames and dicts are iterable, so no heavy library is needed to name them.
MarketSource: TypeAlias = Market | PathLike | Iterable[object]
Number: TypeAlias = int | float | str | Fraction | Decimal
Numbers: TypeAlias = Iterable[Number] | Mapping[str, Number]  # in order, or by name
Column: TypeAlias = str | int  # a heading, or a number from 1
Columns: TypeAlias = Column | Sequence[Column]
Blanks: TypeAlias = str | int | Sequence[str | int]
Limits: TypeAlias = PathLike | Iterable[object]


class MarketOptions(TypedDict, total=False):
    """The keywords of `read_market`, for a verb that takes `**options: Unpack[MarketOptions]`."""

    agents: Iterable[object] | None
    items: Iterable[object] | None
    capacities: PathLike | Numbers | None
    capacity: Number | None
    counts: Numbers | None
    demands: Numbers | None
    demand: Number | None
    budgets: Numbers | None
    outside_option: bool
    once: bool
    bar: Number | None
    minimum: Number | None
    limits: Limits | None
    ignore_constraints: bool
    missing: Number | None
    blank: Blanks | None
    ranks: bool | None
    scores: Numbers | None
    duplicates: str | None
    first_mention: bool
    strict: bool
    sheet: str | int | None
    layout: str | None
    transpose: bool
    header: str | None
    skip_rows: Columns | None
    keep_rows: Columns | None
    id_column: Column | None
    value_columns: Columns | None
    ignore_columns: Columns | None
    item_column: Column | None
    count_column: Column | None
    demand_column: Column | None
    budget_column: Column | None
    capacities_sheet: str | int | None
    capacities_column: Column | None
    minimum_column: Column | None
    group_column: Column | None
    group_capacity_column: Column | None
    limits_sheet: str | int | None
    separator: str | None
    decimal: str | None
    encoding: str | None


@dataclass(frozen=True, eq=False)
class Options:
    """The same keywords with their defaults, as the readers pass them around."""

    agents: Iterable[object] | None = None
    items: Iterable[object] | None = None
    capacities: PathLike | Numbers | None = None
    capacity: Number | None = None
    counts: Numbers | None = None
    demands: Numbers | None = None
    demand: Number | None = None
    budgets: Numbers | None = None
    outside_option: bool = False
    once: bool = False
    bar: Number | None = None
    minimum: Number | None = None
    limits: Limits | None = None
    ignore_constraints: bool = False
    missing: Number | None = None
    blank: Blanks | None = None
    ranks: bool | None = None  # False says that numbers which look like ranks are plain values
    scores: Numbers | None = None
    duplicates: str | None = None
    first_mention: bool = False
    strict: bool = False
    sheet: str | int | None = None
    layout: str | None = None
    transpose: bool = False
    header: str | None = None
    skip_rows: Columns | None = None
    keep_rows: Columns | None = None
    id_column: Column | None = None
    value_columns: Columns | None = None
    ignore_columns: Columns | None = None
    item_column: Column | None = None
    count_column: Column | None = None
    demand_column: Column | None = None
    budget_column: Column | None = None
    capacities_sheet: str | int | None = None
    capacities_column: Column | None = None
    minimum_column: Column | None = None
    group_column: Column | None = None
    group_capacity_column: Column | None = None
    limits_sheet: str | int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in allowed:
                raise InputError(f"{option(name)}: {value!r} is not one of {', '.join(allowed)}")
        for first, second in _RIVALS:
            if self.has(first) and self.has(second):
                raise InputError(f"give {option(first)} or {option(second)}, not both")
        self._require_capacities_in_their_place()
        if self.capacities is None:
            self.refuse(_ABOUT_CAPACITIES, f"a market without {option('capacities')}")
        if self.limits is None:
            self.refuse(["limits_sheet"], f"a market without {option('limits')}")

    def _require_capacities_in_their_place(self) -> None:
        one, several = option("capacity"), option("capacities")
        if _is_one_capacity(self.capacities) and not _is_file(self.capacities):
            instead = option("capacity", self.capacities)
            raise InputError(f"{several} has a number for each item; for one number give {instead}")
        if _is_file(self.capacity) and not _is_one_capacity(self.capacity):
            raise InputError(f"{one} is one number for all items; give a file as {several}")

    def has(self, name: str) -> bool:
        value = getattr(self, name)
        return value is not None and value is not False

    def refuse(self, names: Sequence[str], source: str) -> None:
        """An option that is passed over in silence would leave the user with another market."""
        for name in filter(self.has, names):
            raise InputError(f"{option(name)} does not apply to {source}")


NAMES = tuple(field.name for field in fields(Options))
CHOICES = {
    "separator": ("comma", "semicolon", "tab", "bar", "space"),
    "decimal": ("point", "comma"),
    "header": ("yes", "no"),
    "layout": ("matrix", "long", "choices"),
    "duplicates": ("first", "last", "keep"),
}
AGENT_COLUMNS = {"counts": "count_column", "demands": "demand_column", "budgets": "budget_column"}
CAPACITY_COLUMNS = ("capacities_column", "minimum_column", "group_column", "group_capacity_column")
# Options that would do nothing to a source that is not a table.
TABLE_ONLY = (
    *("sheet", "separator", "header", "layout", "skip_rows", "keep_rows", "first_mention"),
    "blank",
    *("id_column", "item_column", "value_columns", "ignore_columns", *AGENT_COLUMNS.values()),
)
_ABOUT_CAPACITIES = ("capacities_sheet", *CAPACITY_COLUMNS)
_RIVALS = (("capacities", "capacity"), ("demands", "demand"), *AGENT_COLUMNS.items())


def _is_one_capacity(given: object) -> bool:
    if isinstance(given, str):
        return given == "even" or is_number(given)
    return isinstance(given, Real | Decimal)


def _is_file(given: object) -> bool:
    return isinstance(given, str | os.PathLike) and os.path.isfile(given)


def option_number(keyword: str, raw: Number) -> Fraction:
    try:
        return read_number(raw) if isinstance(raw, str) else as_number(raw)
    except ValueError as error:
        raise InputError(f"{option(keyword)}: {error}") from None


def entries(value: Columns | None) -> list[str]:
    """An option that may be given once or several times, as a list."""
    if value is None:
        return []
    return [str(value)] if isinstance(value, str | int | float) else list(map(str, value))


def with_blank(options: Options, text: object) -> dict[str, object]:
    """The setting under which this text stands for no answer too."""
    return {"blank": ", ".join([*entries(options.blank), str(text)])}
