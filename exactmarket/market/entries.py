"""The numbers, names and lists of a market, from whatever Python objects hold them.

Every error names the place, such as `values[2][0]`, and the cause.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import fields
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction
from functools import lru_cache
from numbers import Rational, Real
from typing import Any, Final, TypeAlias, TypeVar

from exactmarket.algebra.rationals import PublicFraction, fraction, parse, spell
from exactmarket.errors import InputError
from exactmarket.market.rows import SparseRow, as_sparse, sparse
from exactmarket.runtime.deadline import tick
from exactmarket.wording import plural

MAX_COUNT = MAX_CLASS = 10**9
T = TypeVar("T")
H = TypeVar("H", int, Fraction)


class Barred(StrEnum):
    """What stands in place of a value where an agent may not have an item."""

    BARRED = "barred"

    def __repr__(self) -> str:
        return repr(self.value)


BARRED: Final = Barred.BARRED
Value: TypeAlias = Fraction | Barred

_parse = lru_cache(maxsize=4096)(parse)  # surveys repeat a few values very often
_whole = lru_cache(maxsize=4096)(PublicFraction)


def as_number(raw: Any) -> Fraction:
    """The exact value of a number or its text; ValueError says why there is none."""
    if type(raw) in (Fraction, PublicFraction):
        number: Fraction = raw
        return number
    if type(raw) is int:
        return _whole(raw)
    if isinstance(raw, bool):
        raise ValueError("a bool is not a number")
    if isinstance(raw, Rational):
        return fraction(raw)
    if raw is None or (isinstance(raw, str) and not raw.strip()):
        raise ValueError("the value is blank")
    if isinstance(raw, str | Real | Decimal):
        return _parse(str(raw))
    raise ValueError(f"a {type(raw).__name__} is not a number")


def read_at(place: str, read: Callable[[Any], T], raw: Any) -> T:
    """What `read` makes of an entry. Its ValueError becomes an InputError that names the place."""
    try:
        return read(raw)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def as_value(raw: Any) -> Value:
    """A number, or the word "barred"."""
    if isinstance(raw, str) and raw.strip().lower() == BARRED:
        return BARRED
    return as_number(raw)


def as_capacity(raw: Any) -> Fraction:
    if (number := as_number(raw)) < 0:
        raise ValueError(f"{spell(number)} is negative")
    return number


def as_positive(raw: Any) -> Fraction:
    if (number := as_number(raw)) <= 0:
        raise ValueError(f"{spell(number)} is not positive")
    return number


def as_count(raw: Any) -> int:
    if (number := as_positive(raw)).denominator != 1:
        raise ValueError(f"{spell(number)} is not a whole number")
    if number > MAX_COUNT:
        raise ValueError(f"the count is beyond the limit of {MAX_COUNT:,}")
    return int(number)


def as_class(raw: Any) -> int:
    if (number := as_capacity(raw)).denominator != 1:
        raise ValueError(f"{spell(number)} is not a whole number")
    if number > MAX_CLASS:
        raise ValueError(f"a class is at most {MAX_CLASS:,}")
    return int(number)


def as_slack(raw: Any) -> Fraction:
    if not 0 <= (number := as_number(raw)) <= 1:
        raise ValueError(f"{spell(number)} is not between 0 and 1")
    return number


def as_list(raw: Any, place: str) -> list[Any]:
    if hasattr(raw, "columns"):  # it would yield its headings or its columns
        raise InputError(f"{place}: expected a list, and got a data frame; give one column")
    if isinstance(raw, str | bytes | Mapping | Set) or not isinstance(raw, Iterable):
        raise InputError(f"{place}: expected a list")
    try:
        return list(raw)
    except TypeError:  # an array of no dimensions
        raise InputError(f"{place}: expected a list") from None


def require_fields(entry: Mapping[str, Any], record: Any, what: str, place: str = "") -> None:
    """Raise unless each key is a field of the dataclass `record`, whose first one is needed."""
    known = [field.name for field in fields(record)]
    for key in entry:
        if key not in known:
            raise InputError(f"{place}{key!r} is not a field of {what} ({', '.join(known)})")
    if known[0] not in entry:
        raise InputError(f"{place}the field {known[0]!r} is missing")


def is_labelled(raw: Any) -> bool:
    """Whether it is a series whose index is not just 0, 1, 2, …."""
    return _is_series(raw) and list(raw.index) != list(range(len(raw)))


def _is_series(raw: Any) -> bool:
    return hasattr(raw, "iloc") and not hasattr(raw, "columns")


def from_frame(frame: Any, agents: Any, items: Any) -> tuple[Any, Any, Any]:
    """A data frame as it stands: its rows, and the names of its agents and items.

    Names that are given pick rows and columns by their labels, or else name unlabelled ones.
    """
    # By column, since a whole frame's array would turn large integers into floats.
    columns = [frame.iloc[:, k].to_numpy() for k in range(len(frame.columns))]
    rows, agents = _labelled(frame.index, agents, "agents")
    places, items = _labelled(frame.columns, items, "items")
    return [[columns[j][i] for j in places] for i in rows], agents, items


def _labelled(index: Any, names: Any, place: str) -> tuple[Sequence[int], Any]:
    positions, labels = range(len(index)), list(map(str, index))
    if list(index) == list(positions) and (names is None or sorted(labels) != _sorted(names)):
        return positions, names
    if names is None:
        return positions, labels
    if sorted(labels) != _sorted(names):
        raise InputError(f"{place}: the names differ from the labels of the data frame")
    position = dict(zip(labels, positions, strict=True))
    return [position[str(name)] for name in names], names


def _sorted(names: Iterable[Any]) -> list[str]:
    return sorted(map(str, names))


def as_rows(values: Any, agents: Any, items: Any, table: str = "values") -> list[Sequence[Any]]:
    """Each row as a list, or as a sparse row if it is given as one. Its cells are not yet read."""
    rows: list[Sequence[Any]] = []
    for i, row in enumerate(in_order(values, table, "agent", agents)):
        place = f"{table}[{i}]"
        if isinstance(row, Mapping) and "default" in row:
            rows.append(_from_json(row, place, items))
        else:
            rows.append(as_sparse(row) or in_order(row, place, "item", items))
    return rows


def _from_json(row: Mapping[str, Any], place: str, items: Any) -> SparseRow[Any]:
    if row.keys() != {"items", "values", "default"}:
        raise InputError(f"{place}: a sparse row has the fields items, values and default")
    if items is None:
        raise InputError(f"{place}: a sparse row needs the names in the market's field 'items'")
    places = as_list(row["items"], f"{place}.items")
    cells = as_list(row["values"], f"{place}.values")
    if not all(type(j) is int and 0 <= j < len(items) for j in places):
        raise InputError(f"{place}.items: expected whole numbers from 0 to {len(items) - 1}")
    if len(set(places)) < len(places):
        raise InputError(f"{place}.items: an item is listed twice")
    if len(cells) != len(places):
        counted = f"{plural(len(cells), 'value')} for {plural(len(places), 'item')}"
        raise InputError(f"{place}: {counted}")
    return SparseRow(len(items), dict(zip(places, cells, strict=True)), row["default"])


def read_values(row: Sequence[Any], place: str, items: tuple[str, ...]) -> Sequence[Value]:
    """One agent's cells as numbers and bars."""
    return _read_row(row, place, items, as_value)


def read_table(
    raw: Any, table: str, agents: tuple[str, ...], items: tuple[str, ...], read: Callable[[Any], H]
) -> tuple[SparseRow[H], ...]:
    """A further table in the layout of the values. A data frame is matched to the names."""
    if hasattr(raw, "columns") and hasattr(raw, "iloc"):
        try:
            raw = from_frame(raw, agents, items)[0]
        except InputError:
            raise InputError(f"{table}: the data frame's labels are not the market's") from None
    rows = as_rows(raw, agents, items, table)
    if len(rows) != len(agents):
        raise InputError(f"{table}: {plural(len(rows), 'row')} for {plural(len(agents), 'agent')}")
    found = []
    for i, row in enumerate(rows):
        tick()
        found.append(sparse(_read_row(row, f"{table}[{i}]", items, read)))
    return tuple(found)


def _read_row(
    row: Sequence[Any], place: str, items: tuple[str, ...], read: Callable[[Any], T]
) -> Sequence[T]:
    if len(row) != len(items):
        raise InputError(f"{place}: {plural(len(row), 'number')} for {plural(len(items), 'item')}")
    if not isinstance(row, SparseRow):
        return _read_cells(row, range(len(row)), place, "item", items, read)
    if row.listed and not 0 <= min(row.listed) <= max(row.listed) < len(items):
        raise InputError(f"{place}: a listed item is not between 0 and {len(items) - 1}")
    default = read_at(f"{place}.default", read, row.default)
    cells = _read_cells(list(row.listed.values()), row.listed, place, "item", items, read)
    return SparseRow(len(row), dict(zip(row.listed, cells, strict=True)), default)


def _read_cells(
    cells: Sequence[Any],
    columns: Iterable[int],
    place: str,
    kind: str,
    names: tuple[str, ...],
    read: Callable[[Any], Any],
) -> tuple[Any, ...]:
    kinds = set(map(type, cells))  # large tables are read far quicker a row at a time
    if read is as_value and kinds <= {Fraction, PublicFraction, Barred}:
        return tuple(cells)
    if kinds == {int}:
        if read is as_value:
            return tuple(map(_whole, cells))
        with suppress(ValueError):  # the loop below says where
            return tuple(map({cell: read(cell) for cell in set(cells)}.__getitem__, cells))
    values = []
    for j, cell in zip(columns, cells, strict=True):
        try:
            values.append(read(cell))
        except ValueError as error:
            raise InputError(f"{place}[{j}] ({kind} {names[j]!r}): {error}") from None
    return tuple(values)


def in_order(raw: Any, place: str, kind: str, names: Any) -> list[Any]:
    """A list as it stands, or a series in the order of the names."""
    entries = as_list(raw, place)
    if not _is_series(raw):
        return entries
    labels = list(map(str, raw.index))
    wanted = [] if names is None else list(map(str, as_list(names, f"{kind}s")))
    if sorted(labels) == sorted(wanted):
        found = dict(zip(labels, entries, strict=True))
        return [found[name] for name in wanted]
    if is_labelled(raw):
        odd = min(set(labels) ^ set(wanted) or {Counter(labels).most_common(1)[0][0]})
        raise InputError(
            f"{place}: the labels of the series differ from the {kind}s' names at {odd!r}; "
            f"make them match `{kind}s`, or give .tolist() to go by position"
        )
    return entries


def one_for_each(
    raw: Any, place: str, kind: str, names: tuple[str, ...], read: Callable[[Any], T]
) -> tuple[T, ...]:
    """One number for each name, 1 by default."""
    entries = [1] * len(names) if raw is None else in_order(raw, place, kind, names)
    if len(entries) != len(names):
        raise InputError(
            f"{place}: {plural(len(entries), 'number')} for {plural(len(names), kind)}"
        )
    return _read_cells(entries, range(len(entries)), place, kind, names, read)


def as_names(raw: Any, place: str, prefix: str, count: int) -> tuple[str, ...]:
    if raw is None:
        return tuple(f"{prefix}{k + 1}" for k in range(count))
    entries = as_list(raw, place)
    if len(entries) != count:
        raise InputError(f"{place}: {plural(len(entries), 'name')}, but values has {count}")
    for k, entry in enumerate(entries):
        if not isinstance(entry, str | Real | Decimal) or not str(entry).strip():
            raise InputError(f"{place}[{k}]: a name must be text that is not blank")
    names = tuple(map(str, entries))
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise InputError(f"{place}: the name {name!r} appears {times} times")
    return names


def as_json(number: Value | int) -> int | str:
    """A number or a bar, as a market file holds it."""
    if isinstance(number, Barred):
        return number.value
    # Larger integers would lose digits in readers that hold JSON numbers as doubles.
    if number.denominator == 1 and abs(number.numerator) < 2**53:
        return number.numerator
    return spell(number)
