"""The keywords of a fairpyx `Instance`, as a market in our own JSON layout."""

from collections.abc import Iterable, Mapping
from typing import Any

from exactmarket.errors import InputError
from exactmarket.market.model import as_list, as_number
from exactmarket.readers.notes import note
from exactmarket.wording import quote

_OURS = {
    "valuations": "values",
    "agents": "agents",
    "items": "items",
    "item_capacities": "capacities",
    "agent_capacities": "demands",
    "agent_entitlements": "budgets",
}
_CONSTRAINTS = ("agent_conflicts", "item_conflicts", "item_weights")


def translate(source: Mapping[str, Any], ignore_constraints: bool) -> dict[str, Any]:
    for name in source:
        if name not in _OURS and name not in _CONSTRAINTS:
            raise InputError(f"{quote(str(name))} is not a field of a fairpyx instance")
    if lacking := ", ".join(_constraints(source)):
        if not ignore_constraints:
            raise InputError(
                f"the model cannot keep {lacking}; give --ignore-constraints to go on without"
            )
        note(f"ignored {lacking}")
    given = source.get("agent_capacities") is not None
    note("each agent gets exactly " + ("her agent_capacities" if given else "one item"))
    document = {ours: source[name] for name, ours in _OURS.items() if source.get(name) is not None}
    if "items" not in document and isinstance(document.get("capacities"), Mapping):
        document["items"] = list(document["capacities"])  # these list items that nobody values too
    return document | _spread(document)


def _constraints(source: Mapping[str, Any]) -> list[str]:
    found = [name for name in _CONSTRAINTS[:2] if any(_entries(source.get(name)))]
    if any(weight != 1 for weight in _numbers(source, "item_weights")):
        found.append("item_weights")
    if any(demand > 1 for demand in _numbers(source, "agent_capacities")):
        found.append("the rule that an agent takes each item at most once")
    return found


def _entries(part: Any) -> list[Any]:
    if isinstance(part, Mapping):
        return list(part.values())
    return [] if part is None else [part] if _is_single(part) else list(part)


def _is_single(part: Any) -> bool:
    return isinstance(part, str) or not isinstance(part, Iterable)


def _numbers(source: Mapping[str, Any], name: str) -> list[Any]:
    try:
        return list(map(as_number, _entries(source.get(name))))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _spread(document: dict[str, Any]) -> dict[str, Any]:
    """One number stands for the same number for every agent or item."""
    rows = _entries(document.get("values"))
    if "items" in document:
        items = len(as_list(document["items"], "items"))
    elif all(isinstance(row, Mapping) for row in rows):
        items = len({str(item) for row in rows for item in row})
    else:
        items = len(_entries(rows[0]))
    sizes = {"capacities": items, "demands": len(rows), "budgets": len(rows)}
    return {
        name: [document[name]] * size
        for name, size in sizes.items()
        if name in document and _is_single(document[name])
    }
