"""The options that say how a market is read. docs/inputs.md explains each."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from exactmarket.errors import InputError

Columns = str | int | Sequence[str | int]
CHOICES = {
    "separator": ("comma", "semicolon", "tab", "bar", "space"),
    "decimal": ("point", "comma"),
    "header": ("yes", "no"),
    "layout": ("matrix", "long", "choices"),
    "duplicates": ("first", "last", "keep"),
}
AGENT_COLUMNS = {"counts": "count_column", "demands": "demand_column", "budgets": "budget_column"}
# Options that would do nothing to a source that is not a table.
TABLE_ONLY = (
    *("sheet", "separator", "header", "layout", "skip_rows"),
    *("id_column", "item_column", "value_columns", "ignore_columns", *AGENT_COLUMNS.values()),
)


@dataclass(frozen=True)
class Options:
    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip_rows: Columns | None = None
    header: str | None = None
    transpose: bool = False
    layout: str | None = None
    id_column: str | int | None = None
    item_column: str | int | None = None
    value_columns: Columns | None = None
    ignore_columns: Columns | None = None
    count_column: str | int | None = None
    demand_column: str | int | None = None
    budget_column: str | int | None = None
    duplicates: str | None = None
    ranks: bool | None = None  # False says that a column headed "rank" holds plain values
    scores: Any = None
    missing: Any = None
    ignore_constraints: bool = False
    capacities_sheet: str | int | None = None
    capacities_column: str | int | None = None

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if (value := getattr(self, name)) is not None and value not in allowed:
                raise InputError(f"{flag(name)}: {value!r} is not one of {', '.join(allowed)}")

    def refuse(self, names: Sequence[str], source: str) -> None:
        """An option that is passed over in silence would leave the user with another market."""
        for name in names:
            if (value := getattr(self, name)) is not None and value is not False:
                raise InputError(f"{flag(name)} does not apply to {source}")


NAMES = tuple(field.name for field in fields(Options))


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def entries(option: Columns | None) -> list[str]:
    """An option that may be given once or several times, as a list."""
    if option is None:
        return []
    return [str(option)] if isinstance(option, str | int) else list(map(str, option))
