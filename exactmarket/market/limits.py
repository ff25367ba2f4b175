"""Limits on the units in a set of (agent, item) pairs. docs/explanation/rules.md has the model.

An *own* limit holds for each agent alone, and a *shared* one for all its agents together. An
agent's own limits must be nested or disjoint, and so must the shared ones and the capacities.
Budish, Che, Kojima and Milgrom (2013) call two such families a bihierarchy.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.entries import as_capacity, as_json, as_list, read_at, require_fields
from exactmarket.wording import listing, quote


@dataclass(frozen=True)
class Limit:
    """A bound on the units of some items, as an entry of `Market.limits`.

    Parameters
    ----------
    items
        The names of the items whose units are added up.
    max, min
        The most and the least that the sum may be. Only a shared limit may have a minimum.
    each
        Whether it is an own limit, for each agent alone, rather than for all together.
    agents
        The names of the agents to whom it applies; all of them by default.
    name
        What messages and reports call it.

    Raises
    ------
    InputError
        From `Market`, which checks its limits.

    Examples
    --------
    >>> from exactmarket import Limit, Market
    >>> slot = Limit(("Kiln", "Loom"), max=1, each=True, name="Monday")
    >>> Market([[3, 2, 1]], items=["Kiln", "Loom", "Press"], limits=[slot]).limits[0].max
    Fraction(1, 1)
    """

    items: tuple[str, ...]
    max: Fraction | None = None
    min: Fraction | None = None
    each: bool = False
    agents: tuple[str, ...] | None = None
    name: str | None = None

    @property
    def label(self) -> str:
        """What to call it in a sentence."""
        if self.name is not None:
            return f"the limit {quote(self.name)}"
        whom = "" if self.agents is None else f" for {listing('agent', self.agents, 3)}"
        return f"the limit on {listing('item', self.items, 3)}{whom}"

    def to_dict(self) -> dict[str, Any]:
        """The limit in its JSON layout."""
        entry: dict[str, Any] = {"items": list(self.items)}
        if self.agents is not None:
            entry["agents"] = list(self.agents)
        if self.min is not None:
            entry["min"] = as_json(self.min)
        if self.max is not None:
            entry["max"] = as_json(self.max)
        if self.each:
            entry["each"] = True
        if self.name is not None:
            entry["name"] = self.name
        return entry


@dataclass(frozen=True, eq=False)
class Bound:
    """Entry `index` of a market's limits, with agents and items by number."""

    index: int
    items: frozenset[int]
    agents: frozenset[int] | None  # None for all of them
    least: Fraction | None
    most: Fraction | None
    each: bool
    label: str

    def applies_to(self, agent: int) -> bool:
        return self.agents is None or agent in self.agents


def read_limits(raw: Any, agents: Collection[str], items: Collection[str]) -> tuple[Limit, ...]:
    """Checked limits, from `Limit` objects or from dicts with the same fields."""
    entries = [] if raw is None else as_list(raw, "limits")
    known = set(agents), set(items)
    return tuple(_read_limit(entry, f"limits[{k}]", *known) for k, entry in enumerate(entries))


def _read_limit(raw: Any, place: str, agents: set[str], items: set[str]) -> Limit:
    entry = vars(raw) if isinstance(raw, Limit) else raw
    if not isinstance(entry, Mapping):
        raise InputError(f'{place}: expected an object such as {{"items": ["Kiln"], "max": 2}}')
    require_fields(entry, Limit, "a limit", f"{place}: ")
    least, most = (
        None if entry.get(end) is None else read_at(f"{place}.{end}", as_capacity, entry[end])
        for end in ("min", "max")
    )
    each, name, whom = entry.get("each", False), entry.get("name"), entry.get("agents")
    if not isinstance(each, bool):
        raise InputError(f"{place}.each: expected true or false")
    if name is not None and not (isinstance(name, str) and name.strip()):
        raise InputError(f"{place}.name: a name must be text that is not blank")
    if least is None and most is None:
        raise InputError(f"{place}: a limit needs a max or a min")
    if each and least is not None:
        raise InputError(f"{place}: only a shared limit may have a min, and this is for each agent")
    if least is not None and most is not None and least > most:
        raise InputError(f"{place}: the min {spell(least)} is above the max {spell(most)}")
    return Limit(
        items=_members(entry["items"], f"{place}.items", "item", items),
        max=most,
        min=least,
        each=each,
        agents=None if whom is None else _members(whom, f"{place}.agents", "agent", agents),
        name=name,
    )


def _members(raw: Any, place: str, kind: str, known: set[str]) -> tuple[str, ...]:
    names = tuple(map(str, as_list(raw, place)))
    if not names:
        raise InputError(f"{place}: name at least one {kind}")
    seen = set()
    for name in names:
        if name not in known:
            raise InputError(f"{place}: the market has no {kind} named {quote(name)}")
        if name in seen:
            raise InputError(f"{place}: {quote(name)} is named twice")
        seen.add(name)
    return names


def bounds_of(
    limits: Sequence[Limit], agents: Sequence[str], items: Sequence[str]
) -> tuple[Bound, ...]:
    """The limits by number. Raises InputError, naming both, if two of them cross."""
    row = {name: i for i, name in enumerate(agents)}
    column = {name: j for j, name in enumerate(items)}
    bounds = []
    for k, limit in enumerate(limits):
        whom = None
        if limit.agents is not None and len(limit.agents) < len(agents):
            whom = frozenset(row[name] for name in limit.agents)
        what = frozenset(column[name] for name in limit.items)
        bounds.append(Bound(k, what, whom, limit.min, limit.max, limit.each, limit.label))
    _require_nested_own(bounds, len(agents))
    _require_nested_shared([bound for bound in bounds if not bound.each], items)
    return tuple(bounds)


def particular(bounds: Iterable[Bound], agents: int) -> list[tuple[Bound, ...]]:
    """For each agent, those of the limits that name her and leave some others out."""
    named: list[tuple[Bound, ...]] = [()] * agents
    for bound in bounds:
        for i in bound.agents or ():
            named[i] += (bound,)
    return named


def _require_nested_own(bounds: Sequence[Bound], agents: int) -> None:
    own = [bound for bound in bounds if bound.each]
    general = [bound for bound in own if bound.agents is None]
    for hers in dict.fromkeys(particular(own, agents)):
        _require_nested({bound: bound.items for bound in (*general, *hers)}, "items")


def _require_nested_shared(shared: Sequence[Bound], items: Sequence[str]) -> None:
    """A limit on all agents contains whole capacities; one on some agents must lie within one."""
    _require_nested({bound: bound.items for bound in shared if bound.agents is None}, "items")
    within: dict[int, dict[Bound, frozenset[int]]] = defaultdict(dict)
    for bound in shared:
        if bound.agents is None:
            continue
        if len(bound.items) > 1:
            raise InputError(
                f"limits[{bound.index}]: {bound.label} crosses the capacity of "
                f"{quote(items[min(bound.items)])}, since it covers several items for only some "
                "agents; give a limit for each item, or make it hold for each agent alone"
            )
        within[min(bound.items)][bound] = bound.agents
    for family in within.values():
        _require_nested(family, "agents")


def _require_nested(family: Mapping[Bound, frozenset[int]], members: str) -> None:
    """Going from large sets to small, each must lie wholly inside the last one that it meets."""
    innermost: dict[int, Bound] = {}
    for bound in sorted(family, key=lambda bound: -len(family[bound])):
        met = {innermost[member] for member in family[bound] if member in innermost}
        for other in sorted(met, key=lambda other: other.index):
            if not family[bound] <= family[other]:
                first, second = sorted((bound, other), key=lambda limit: limit.index)
                raise InputError(
                    f"limits[{first.index}] and limits[{second.index}]: {first.label} crosses "
                    f"{second.label}; they share some {members}, and neither contains the other, "
                    "so a draw could not always keep both"
                )
        innermost.update(dict.fromkeys(family[bound], bound))
