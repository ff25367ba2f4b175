"""The arguments of the public functions, read as the verbs read a market's numbers."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from operator import index
from typing import SupportsIndex, TypeAlias, TypeVar

from exactmarket.algebra.numbers import Algebraic, ExactLike, Number
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.entries import (
    as_list,
    as_number,
    from_frame,
    in_order,
    is_labelled,
    read_at,
)
from exactmarket.market.model import Market

NumberLike: TypeAlias = ExactLike | float | str | Decimal
Vector: TypeAlias = Iterable[NumberLike]
MarketLike: TypeAlias = Market | Iterable[Vector]
T = TypeVar("T")


def read_number(raw: NumberLike, place: str) -> Number:
    """An exact number as it is, and a float or text as the decimal or ratio that it spells."""
    return raw if isinstance(raw, Algebraic) else read_at(place, as_number, raw)


@dataclass(frozen=True)
class Axis:
    """What the entries of a vector stand for. A labelled series is matched to any `names`."""

    kind: str  # "item" or "agent"
    length: int
    names: Sequence[str] | None

    @staticmethod
    def items(market: Market) -> Axis:
        return Axis("item", len(market.items), market.items)

    @staticmethod
    def agents(market: Market) -> Axis:
        return Axis("agent", len(market.agents), market.agents)

    def ordered(self, raw: Iterable[T], place: str) -> list[T]:
        """One entry for each agent or item, in the axis's order."""
        if self.names is None:
            entries = as_list(raw, place)
        else:
            entries = in_order(raw, place, self.kind, self.names)
        if len(entries) != self.length:
            raise InputError(f"{place}: its length is {len(entries)}, and should be {self.length}")
        return entries

    def read(self, raw: Vector, place: str) -> list[Number]:
        entries = self.ordered(raw, place)
        return [read_number(entry, f"{place}[{k}]") for k, entry in enumerate(entries)]


def read_first_vector(raw: Vector, place: str) -> tuple[list[Number], Axis]:
    """A number for each item, where there is no market: this vector says what the items are."""
    entries = as_list(raw, place)
    items = Axis("item", len(entries), _labels(raw))
    return items.read(entries, place), items


def read_first_table(raw: Iterable[Vector], place: str) -> tuple[list[list[Number]], Axis]:
    """A row for each agent, where there is no market; and the axis of those agents."""
    if hasattr(raw, "columns"):
        rows, names, _ = from_frame(raw, None, None)
    else:
        rows, names = as_list(raw, place), None
    agents = Axis("agent", len(rows), names)
    if not rows:
        return [], agents
    rows[0], items = read_first_vector(rows[0], f"{place}[0]")
    return read_table(rows, place, agents, items), agents


def read_table(raw: Iterable[Vector], place: str, agents: Axis, items: Axis) -> list[list[Number]]:
    """A row for each agent, with a number for each item."""
    if hasattr(raw, "columns"):
        try:
            raw, _, _ = from_frame(raw, agents.names, items.names)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    return [items.read(row, f"{place}[{i}]") for i, row in enumerate(agents.ordered(raw, place))]


def _labels(raw: Vector) -> list[str] | None:
    """Those of a labelled series."""
    return list(map(str, raw.keys())) if is_labelled(raw) and hasattr(raw, "keys") else None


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
