"""Data frames and lists of records, which are laid out like the tables of a file.

A program made them, so they are taken as they stand: a column of numbers is an item whatever it is
called. Only plain ids, a `Total` that adds up and a row named `Capacity` are understood otherwise.
A column named `Budget`, `Demand` or `Count` gets a warning.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from numbers import Rational, Real
from typing import Any

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.entries import as_number
from exactmarket.readers.files import tables
from exactmarket.readers.files.bounds import require_cells
from exactmarket.readers.files.spelling import Stored, is_blank
from exactmarket.readers.names import tidy


def is_tabular(source: object) -> bool:
    if isinstance(source, list):
        return bool(source) and all(isinstance(row, Mapping) for row in source)
    return hasattr(source, "columns") and hasattr(source, "iloc")


def as_table(source: Any, decimal: str | None = None) -> tables.Table:
    """Its first row is the header."""
    cells = _of_records(source) if isinstance(source, list) else _of_frame(source)
    return replace(of_rows(cells, decimal), is_frame=not isinstance(source, list), is_headed=True)


def of_rows(cells: Sequence[Sequence[object]], decimal: str | None = None) -> tables.Table:
    rows = [(k, list(map(_text, row))) for k, row in enumerate(cells)]
    return tables.from_rows(rows, "", decimal)


def beside(given: Any) -> object:
    """What stands in place of a file. pandas heads an unnamed series with 0, which is no number."""
    if not hasattr(given, "columns"):
        return given
    return as_table(given.set_axis(["capacity"], axis=1) if list(given.columns) == [0] else given)


def _of_frame(frame: Any) -> list[Sequence[object]]:
    require_cells(*frame.shape)
    # By column, since a whole frame's array would turn large integers into floats.
    columns = [frame.iloc[:, k].to_numpy() for k in range(len(frame.columns))]
    index = frame.index.to_frame()
    names = [index.iloc[:, k].to_numpy() for k in range(len(index.columns))]
    headings = ["" if name is None else name for name in frame.index.names]
    if len(names) == 1:  # whatever it is called, it names the rows
        headings = [""]
    return [[*headings, *frame.columns], *zip(*names, *columns, strict=True)]


def _of_records(records: list[Mapping[object, object]]) -> list[Sequence[object]]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    require_cells(len(records), len(keys))
    if any(isinstance(part, list | Mapping) for record in records for part in record.values()):
        raise InputError("a list of records must hold only names and numbers")
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _text(raw: object) -> str:
    if raw is None:
        return ""
    if isinstance(raw, str):
        return tidy(str(raw))
    if isinstance(raw, Rational) and not isinstance(raw, bool):
        return spell(as_number(raw))
    if isinstance(raw, Real | Decimal):
        return "" if is_blank(str(raw)) else Stored(raw)
    return tidy(str(raw))
