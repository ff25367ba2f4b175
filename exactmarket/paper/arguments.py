"""The arguments of the public functions, read as the verbs read a market's numbers."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from operator import index
from typing import SupportsIndex, TypeAlias, TypeVar

from exactmarket.algebra.numbers import Algebraic, ExactLike, Number
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.entries import as_list, as_number
from exactmarket.market.model import Market

NumberLike: TypeAlias = ExactLike | float | str | Decimal
Vector: TypeAlias = Iterable[NumberLike]
MarketLike: TypeAlias = Market | Iterable[Vector]
T = TypeVar("T")


def read_number(raw: NumberLike, place: str) -> Number:
    """An exact number as it is, and a float or text as the decimal or ratio that it spells."""
    if isinstance(raw, Algebraic):
        return raw
    try:
        return as_number(raw)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def read_vector(raw: Vector, place: str, length: int | None = None) -> list[Number]:
    entries = read_entries(raw, place, length)
    return [read_number(entry, f"{place}[{k}]") for k, entry in enumerate(entries)]


def read_table(
    raw: Iterable[Vector], place: str, height: int | None = None, width: int | None = None
) -> list[list[Number]]:
    """Rows of equal length. A data frame is taken by position."""
    rows: list[list[Number]] = []
    for i, row in enumerate(read_entries(_without_labels(raw), place, height)):
        rows.append(read_vector(row, f"{place}[{i}]", len(rows[0]) if rows else width))
    return rows


def read_entries(raw: Iterable[T], place: str, length: int | None = None) -> list[T]:
    entries = as_list(raw, place)
    if length is not None and len(entries) != length:
        raise InputError(f"{place}: its length is {len(entries)}, and should be {length}")
    return entries


def _without_labels(table: Iterable[Vector]) -> Iterable[Vector]:
    return table.to_numpy(dtype=object) if hasattr(table, "to_numpy") else table


def read_item(raw: SupportsIndex, place: str, count: int) -> int:
    """The index of one of `count` items."""
    if (
        isinstance(raw, bool)
        or not isinstance(raw, SupportsIndex)
        or index(raw) not in range(count)
    ):
        raise InputError(f"{place}: expected an item's index, from 0 to {count - 1}, not {raw!r}")
    return index(raw)


def read_plain_market(raw: MarketLike) -> Market:
    """A market with no limits, or the rows of one. Files and names are for `read_market`."""
    if isinstance(raw, str | Mapping) or not isinstance(raw, Market | Iterable):
        raise InputError("market: expected a Market or rows of values; read_market makes one")
    market = raw if isinstance(raw, Market) else Market(raw)
    market.require_plain("the paper's model")
    return market


def require_plain_certificate(raw: Certificate) -> None:
    if not isinstance(raw, Certificate):
        raise InputError("certificate: expected a Certificate; verify reads one from a file")
    read_plain_market(raw.market)
