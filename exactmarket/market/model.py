"""A matching market, in the user's own terms."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, cast

from gmpy2 import mpq

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market import entitlements
from exactmarket.market.entries import (
    BARRED,
    Barred,
    Value,
    as_capacity,
    as_class,
    as_count,
    as_json,
    as_list,
    as_names,
    as_positive,
    as_rows,
    as_slack,
    from_frame,
    one_for_each,
    read_at,
    read_table,
    read_values,
    require_fields,
)
from exactmarket.market.limits import Bound, Limit, bounds_of, read_limits
from exactmarket.market.rows import MOST_WRITTEN_OUT, SparseRow, as_sparse, sparse, stored
from exactmarket.market.valuation import Valuation, valuation
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.display import InNotebooks
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

OUTSIDE_OPTION = "outside option"
_MOST_READ_BY_EYE = 10**5  # cells; a larger market with limits is written in sparse rows


@dataclass(frozen=True, init=False)
class Market(InNotebooks):
    """Agents with values for items of limited capacity. Every number is kept as a Fraction.

    Parameters
    ----------
    values
        A row for each agent and a column for each item, or a data frame whose labels name them.
        A float is read as the decimal that it prints as. The word "barred" in place of a number
        keeps that agent from that item.
    agents, items
        Their names; A1, A2, … and I1, I2, … by default.
    capacities
        The units of each item.
    counts, demands, budgets
        Row i stands for `counts[i]` identical agents. Each must get `demands[i]` units, and may
        spend `budgets[i]`. These and the capacities default to 1, and a labelled series is
        matched to the names.
    once
        Whether an agent may have at most one unit of each item but the outside option.
    limits
        `Limit` objects, or dicts with their fields.
    priorities
        Each agent's class at each item, in the layout of the values. Class 0 is the best.
    endowments
        The units of each item that an agent owns at the start, in the layout of the values.
    slack
        With endowments, a number α from 0 to 1. She may spend α times her budget, plus 1 − α
        times what her endowment is worth.

    Raises
    ------
    InputError
        If an entry is malformed, two limits cross, or the parts do not go together.

    Examples
    --------
    >>> Market([[0.1, "1/3", "barred"]]).values
    ((Fraction(1, 10), Fraction(1, 3), 'barred'),)
    """

    values: tuple[Sequence[Value], ...]
    agents: tuple[str, ...]
    items: tuple[str, ...]
    capacities: tuple[Fraction, ...]
    counts: tuple[int, ...]
    demands: tuple[Fraction, ...]
    budgets: tuple[Fraction, ...]
    once: bool = False
    limits: tuple[Limit, ...] = ()
    priorities: tuple[SparseRow[int], ...] | None = None
    endowments: tuple[SparseRow[Fraction], ...] | None = None
    slack: Fraction | None = None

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
        once: bool = False,
        limits: Iterable[Limit | Mapping[str, Any]] | None = None,
        priorities: Iterable[Iterable[Any]] | None = None,
        endowments: Iterable[Iterable[Any]] | None = None,
        slack: Any = None,
    ) -> None:
        agents = None if agents is None else as_list(agents, "agents")
        items = None if items is None else as_list(items, "items")
        if hasattr(values, "columns") and hasattr(values, "iloc"):
            values, agents, items = from_frame(values, agents, items)
        rows = as_rows(values, agents, items)
        if not rows or not rows[0]:
            raise InputError("values: a market needs at least one agent and one item")
        if not isinstance(once, bool):
            raise InputError("once: expected true or false")
        who = as_names(agents, "agents", "A", len(rows))
        what = as_names(items, "items", "I", len(rows[0]))
        table = []
        for i, row in enumerate(rows):
            tick()
            table.append(read_values(row, f"values[{i}]", what))
        checked_limits = read_limits(limits, who, what)
        parts = {
            "values": stored(table),
            "agents": who,
            "items": what,
            "capacities": one_for_each(capacities, "capacities", "item", what, as_capacity),
            "counts": one_for_each(counts, "counts", "agent", who, as_count),
            "demands": one_for_each(demands, "demands", "agent", who, as_positive),
            "budgets": one_for_each(budgets, "budgets", "agent", who, as_positive),
            "once": once,
            "limits": checked_limits,
            "bounds": bounds_of(checked_limits, who, what),  # now, to refuse limits that cross
        }
        if priorities is not None:
            parts["priorities"] = read_table(priorities, "priorities", who, what, as_class)
        if endowments is not None:
            parts["endowments"] = read_table(endowments, "endowments", who, what, as_capacity)
        if slack is not None:
            parts["slack"] = read_at("slack", as_slack, slack)
        for name, part in parts.items():
            object.__setattr__(self, name, part)
        entitlements.require_defined(self)
        if capacities is not None:  # otherwise they may yet be set
            entitlements.require_owned_seats(self)

    def __repr__(self) -> str:
        return f"<Market of {self.size}>"

    @property
    def size(self) -> str:
        """Such as "3 agents × 2 items"."""
        return f"{plural(sum(self.counts), 'agent')} × {plural(len(self.items), 'item')}"

    @property
    def cells(self) -> int:
        return len(self.agents) * len(self.items)

    @cached_property
    def available(self) -> tuple[int, ...]:
        """The items that have any capacity. The others are in no bundle."""
        return tuple(j for j, seats in enumerate(self.capacities) if seats)

    @cached_property
    def total_demand(self) -> Fraction:
        return sum((c * d for c, d in zip(self.counts, self.demands, strict=True)), Fraction(0))

    @cached_property
    def rows(self) -> tuple[SparseRow[Value], ...]:
        """Each agent's values, as her commonest one and those that differ from it."""
        rows = []
        for row in self.values:
            tick()
            rows.append(sparse(row))
        return tuple(rows)

    @cached_property
    def valuations(self) -> tuple[Valuation, ...]:
        """The same, as the fast rationals that the package computes with."""
        unavailable = frozenset(range(len(self.items))).difference(self.available)
        ratio = cache(mpq)  # a few values repeat very often
        found = []
        for row in self.rows:
            tick()
            found.append(valuation(row, unavailable, ratio))
        return tuple(found)

    @cached_property
    def bounds(self) -> tuple[Bound, ...]:
        """The limits, with agents and items by number."""
        return bounds_of(self.limits, self.agents, self.items)

    @cached_property
    def shared_limits(self) -> tuple[Bound, ...]:
        return tuple(bound for bound in self.bounds if not bound.each)

    @cached_property
    def has_bars(self) -> bool:
        for row in self.values:
            given = as_sparse(row)
            cells = row if given is None else (given.default, *given.listed.values())
            if Barred in set(map(type, cells)) and (given is None or BARRED in row):
                return True
        return False

    @cached_property
    def worst_classes(self) -> tuple[int, ...]:
        """With priorities, the worst class that any agent has at each item."""
        return entitlements.worst_classes(self.priorities or (), len(self.items))

    @property
    def has_rules(self) -> bool:
        """Whether it has a bar, `once` or a limit."""
        return bool(self.once or self.limits or self.has_bars)

    @property
    def has_entitlements(self) -> bool:
        """Whether it has priorities or endowments."""
        return self.priorities is not None or self.endowments is not None

    @property
    def is_plain(self) -> bool:
        """Whether it has neither rules nor entitlements."""
        return not (self.has_rules or self.has_entitlements)

    def require_no_entitlements(self, what: str) -> None:
        """Raise if it has any. `what` is the verb or method that does not cover them."""
        if self.has_entitlements:
            kind = "endowments" if self.priorities is None else "priorities"
            raise InputError(
                f"{what} does not cover markets with {kind}; `solve` finds one equilibrium"
            )

    def require_plain(
        self, what: str, instead: str = "`solve` finds one equilibrium that keeps them"
    ) -> None:
        """Raise unless the market is plain. `what` is the verb or method that needs that."""
        self.require_no_entitlements(what)
        rules = {"barred pairs": self.has_bars, option("once"): self.once, "limits": self.limits}
        if present := [name for name, has in rules.items() if has]:
            raise InputError(
                f"{what} does not cover markets with rules, and this one has "
                f"{' and '.join(present)}; {instead}"
            )

    @property
    def plain_values(self) -> tuple[Sequence[Fraction], ...]:
        """The values of a plain market, which are all numbers."""
        self.require_plain("this method")
        return cast(tuple[Sequence[Fraction], ...], self.values)

    def with_capacity(self, capacity: Any) -> Market:
        """The same capacity for every item; "even" spreads the total demand over them."""
        if isinstance(capacity, Iterable) and not isinstance(capacity, str):
            many = option("capacities")
            raise InputError(f"capacity: this is one number for all items; give several as {many}")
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
        last = len(self.items)

        def widened(rows: Sequence[SparseRow[Any]], cell: Any) -> tuple[SparseRow[Any], ...]:
            return tuple(
                SparseRow(last + 1, {**row.listed, last: cell}, row.default) for row in rows
            )

        return replace(
            self,
            values=widened(self.rows, Fraction(0)),
            priorities=self.priorities and widened(self.priorities, 0),
            endowments=self.endowments and widened(self.endowments, Fraction(0)),
            items=(*self.items, OUTSIDE_OPTION),
            capacities=(*self.capacities, self.total_demand),
        )

    def require_seats(self) -> None:
        """Raise unless the items have as many seats as the agents need."""
        if (seats := sum(self.capacities)) < self.total_demand:
            raise InputError(
                f"too few seats: the agents need {spell(self.total_demand)} and the items have "
                f"{spell(seats)}; give more with {option('capacity', 'even')}, with a number "
                f"there or with {option('capacities')}, or add {option('outside_option', True)}"
            )

    def to_dict(self) -> dict[str, Any]:
        """The market in its JSON layout, with no number left to defaults."""
        layout: dict[str, Any] = {
            "values": self._json_rows(self.rows),
            "agents": list(self.agents),
            "items": list(self.items),
        }
        for name in ("capacities", "counts", "demands", "budgets"):
            layout[name] = list(map(as_json, getattr(self, name)))
        if self.once:
            layout["once"] = True
        if self.limits:
            layout["limits"] = [limit.to_dict() for limit in self.limits]
        if self.priorities is not None:
            layout["priorities"] = self._json_rows(self.priorities)
        if self.endowments is not None and self.slack is not None:
            layout["endowments"] = self._json_rows(self.endowments)
            layout["slack"] = as_json(self.slack)
        return layout

    def _json_rows(self, rows: Sequence[SparseRow[Value | int]]) -> list[Any]:
        """Rows are sparse only in large markets that the first layout cannot hold anyway."""
        may_be_sparse = self.cells > (MOST_WRITTEN_OUT if self.is_plain else _MOST_READ_BY_EYE)
        written: list[Any] = []
        for row in rows:
            tick()
            default = as_json(row.default)
            listed = {j: as_json(value) for j, value in row.listed.items()}
            if may_be_sparse and 2 * len(listed) < len(row):
                places, cells = list(listed), list(listed.values())
                written.append({"items": places, "values": cells, "default": default})
            else:
                written.append(list(SparseRow(len(row), listed, default)))
        return written

    @staticmethod
    def from_dict(document: Mapping[str, Any]) -> Market:
        require_fields(document, Market, "a market")
        return Market(**document)
