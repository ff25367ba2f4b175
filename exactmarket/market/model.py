"""A matching market, in the user's own terms."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational, Real
from typing import Any, TypeVar

from exactmarket.algebra.rationals import fraction, parse, spell
from exactmarket.errors import InputError
from exactmarket.runtime.display import InNotebooks
from exactmarket.wording import plural

OUTSIDE_OPTION = "outside option"
MAX_COUNT = 10**9
T = TypeVar("T")


@dataclass(frozen=True, init=False)
class Market(InNotebooks):
    """Agents with values for items of limited capacity. Every number is kept as a Fraction.

    Row i of `values` stands for `counts[i]` identical agents. Each must get `demands[i]` units
    and may spend `budgets[i]`. Capacities, counts, demands and budgets default to 1. A float is
    read as the decimal that it prints as. A labelled series is matched to the names.

    >>> Market([[0.1, "1/3"]]).values
    ((Fraction(1, 10), Fraction(1, 3)),)
    """

    values: tuple[tuple[Fraction, ...], ...]
    agents: tuple[str, ...]
    items: tuple[str, ...]
    capacities: tuple[Fraction, ...]
    counts: tuple[int, ...]
    demands: tuple[Fraction, ...]
    budgets: tuple[Fraction, ...]

    def __init__(
        self,
        values: Iterable[Iterable[Any]],
        *,
        agents: Iterable[Any] | None = None,
        items: Iterable[Any] | None = None,
        capacities: Iterable[Any] | None = None,
        counts: Iterable[Any] | None = None,
        demands: Iterable[Any] | None = None,
        budgets: Iterable[Any] | None = None,
    ) -> None:
        agents = None if agents is None else as_list(agents, "agents")
        items = None if items is None else as_list(items, "items")
        rows = as_rows(values, agents, items)
        if not rows or not rows[0]:
            raise InputError("values: a market needs at least one agent and one item")
        who = _names(agents, "agents", "A", len(rows))
        what = _names(items, "items", "I", len(rows[0]))
        parts = {
            "values": tuple(
                _each(row, f"values[{i}]", "item", what, as_number) for i, row in enumerate(rows)
            ),
            "agents": who,
            "items": what,
            "capacities": _each(capacities, "capacities", "item", what, as_capacity),
            "counts": _each(counts, "counts", "agent", who, _count),
            "demands": _each(demands, "demands", "agent", who, _positive),
            "budgets": _each(budgets, "budgets", "agent", who, _positive),
        }
        for name, part in parts.items():
            object.__setattr__(self, name, part)

    def __repr__(self) -> str:
        return f"<Market of {self.size}>"

    @property
    def size(self) -> str:
        """Such as "3 agents × 2 items"."""
        return f"{plural(sum(self.counts), 'agent')} × {plural(len(self.items), 'item')}"

    @property
    def available(self) -> tuple[int, ...]:
        """The items that have any capacity. The others are in no bundle."""
        return tuple(j for j, seats in enumerate(self.capacities) if seats)

    @property
    def total_demand(self) -> Fraction:
        return sum((c * d for c, d in zip(self.counts, self.demands, strict=True)), Fraction(0))

    def with_capacity(self, capacity: Any) -> Market:
        """The same capacity for every item; "even" spreads the total demand over them."""
        if capacity == "even":
            capacity = self.total_demand / len(self.items)
        try:
            return replace(self, capacities=(as_capacity(capacity),) * len(self.items))
        except ValueError as error:
            raise InputError(f"capacity: {error}") from None

    def with_outside_option(self) -> Market:
        """One more item, worth 0 and with room for all: the paper's "at most one unit"."""
        if OUTSIDE_OPTION in self.items:
            raise InputError(f"the market already has an item named {OUTSIDE_OPTION!r}")
        return replace(
            self,
            values=tuple((*row, Fraction(0)) for row in self.values),
            items=(*self.items, OUTSIDE_OPTION),
            capacities=(*self.capacities, self.total_demand),
        )

    def require_seats(self) -> None:
        """Raise unless everyone's demand can be met."""
        if (seats := sum(self.capacities)) < self.total_demand:
            raise InputError(
                f"too few seats: the agents need {spell(self.total_demand)} and the items have "
                f"{spell(seats)}; give more with --capacity N|even or --capacities FILE, "
                "or add --outside-option"
            )

    def to_dict(self) -> dict[str, Any]:
        """The market in its JSON layout, with nothing left to defaults."""
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> Market:
        known = [field.name for field in fields(Market)]
        for key in document:
            if key not in known:
                raise InputError(f"{key!r} is not a field of a market ({', '.join(known)})")
        if "values" not in document:
            raise InputError("the field 'values' is missing")
        return Market(**document)


def _plain(part: Any) -> Any:
    if isinstance(part, tuple):
        return [_plain(entry) for entry in part]
    if isinstance(part, str):
        return part
    # Larger integers would lose digits in readers that hold JSON numbers as doubles.
    return int(part) if part.denominator == 1 and abs(part.numerator) < 2**53 else spell(part)


_parse = lru_cache(maxsize=4096)(parse)  # surveys repeat a few values very often
_whole = lru_cache(maxsize=4096)(Fraction)


def as_number(raw: Any) -> Fraction:
    """The exact value of a number or its text; ValueError says why there is none."""
    if type(raw) is Fraction:
        return raw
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


def as_capacity(raw: Any) -> Fraction:
    if (number := as_number(raw)) < 0:
        raise ValueError(f"{spell(number)} is negative")
    return number


def _positive(raw: Any) -> Fraction:
    if (number := as_number(raw)) <= 0:
        raise ValueError(f"{spell(number)} is not positive")
    return number


def _count(raw: Any) -> int:
    if (number := _positive(raw)).denominator != 1:
        raise ValueError(f"{spell(number)} is not a whole number")
    if number > MAX_COUNT:
        raise ValueError(f"the count is beyond the limit of {MAX_COUNT:,}")
    return int(number)


def as_list(raw: Any, place: str) -> list[Any]:
    if hasattr(raw, "columns"):  # it would yield its headings or its columns
        way = "give the frame itself to read_market" if place == "values" else "give one column"
        raise InputError(f"{place}: expected a list, and got a data frame; {way}")
    if isinstance(raw, str | bytes | Mapping | Set) or not isinstance(raw, Iterable):
        raise InputError(f"{place}: expected a list")
    try:
        return list(raw)
    except TypeError:  # an array of no dimensions
        raise InputError(f"{place}: expected a list") from None


def is_labelled(raw: Any) -> bool:
    """Whether it is a series whose index is not just 0, 1, 2, …."""
    return _is_series(raw) and list(raw.index) != list(range(len(raw)))


def _is_series(raw: Any) -> bool:
    return hasattr(raw, "iloc") and not hasattr(raw, "columns")


def as_rows(values: Any, agents: Any, items: Any) -> list[list[Any]]:
    rows = _in_order(values, "values", "agent", agents)
    return [_in_order(row, f"values[{i}]", "item", items) for i, row in enumerate(rows)]


def _in_order(raw: Any, place: str, kind: str, names: Any) -> list[Any]:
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


def _each(
    raw: Any, place: str, kind: str, names: tuple[str, ...], read: Callable[[Any], T]
) -> tuple[T, ...]:
    """One number for each name, 1 by default."""
    entries = [1] * len(names) if raw is None else _in_order(raw, place, kind, names)
    if len(entries) != len(names):
        raise InputError(
            f"{place}: {plural(len(entries), 'number')} for {plural(len(names), kind)}"
        )
    numbers = []
    for k, entry in enumerate(entries):
        try:
            numbers.append(read(entry))
        except ValueError as error:
            raise InputError(f"{place}[{k}] ({kind} {names[k]!r}): {error}") from None
    return tuple(numbers)


def _names(raw: Any, place: str, prefix: str, count: int) -> tuple[str, ...]:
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
