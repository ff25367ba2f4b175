"""The keywords of a fairpyx `Instance`, as a market with the rules that fairpyx keeps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from typing import Any

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED, as_list, as_number
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.markets.fields import by_index, in_order_of
from exactmarket.readers.notes import Hint, Refusal, Remarks
from exactmarket.readers.options import Recipe
from exactmarket.wording import listing, plural, quote, short

_OURS = {
    "valuations": "values",
    "agents": "agents",
    "items": "items",
    "item_capacities": "capacities",
    "agent_capacities": "demands",
    "agent_entitlements": "budgets",
}
_RULES = ("agent_conflicts", "item_conflicts", "item_weights")
_MOST_NAMED = 10  # conflicts in a warning


def document(source: Mapping[str, Any]) -> dict[str, Any]:
    """The instance without its rules, in our own JSON layout."""
    for name in source:
        if name not in _OURS and name not in _RULES:
            raise InputError(f"{quote(str(name))} is not a field of a fairpyx instance")
    found = {ours: source[name] for name, ours in _OURS.items() if source.get(name) is not None}
    if "items" not in found and isinstance(found.get("capacities"), Mapping):
        found["items"] = list(found["capacities"])  # these list items that nobody values too
    return found | _spread(found)


def with_rules(draft: Draft, source: Mapping[str, Any], options: Recipe, remarks: Remarks) -> Draft:
    draft, is_set = replace(draft, blank=Fraction(0)), "demand" in options or "demands" in options
    if not is_set:
        given = source.get("agent_capacities") is not None
        remarks.note("each agent gets exactly " + ("her agent_capacities" if given else "one item"))
    demands = _numbers(source.get("agent_capacities"), "agent_capacities")
    takes_several = is_set or max(demands, default=1) > 1
    has_weights = any(
        weight != 1 for weight in _numbers(source.get("item_weights"), "item_weights")
    )
    if options.get("ignore_constraints"):
        ignored = [name for name in _RULES[:2] if any(_entries(source.get(name)))]
        ignored += ["item_weights"] * has_weights
        ignored += ["the rule that an agent takes each item at most once"] * takes_several
        if ignored:
            remarks.note(f"ignored {', '.join(ignored)}")
        return draft
    if has_weights:
        hint = Hint({"ignore_constraints": True}, "to go on without any of the file's rules")
        raise Refusal("the model cannot keep item_weights", hint)
    bars = _conflicts(source, "agent_conflicts", draft.agents, draft.items)
    if pairs := sum(map(len, bars)):
        remarks.note(f"{plural(pairs, 'pair')} barred by agent_conflicts")
    draft = draft.with_bars(bars)
    clashes = _conflicts(source, "item_conflicts", draft.items, draft.items)
    if not takes_several:  # then nobody can get an item twice, or two that clash
        return draft
    remarks.note("each item at most once")
    groups = _groups(clashes, draft.items, remarks)
    limits = [{"items": [draft.items[j] for j in g], "max": 1, "each": True} for g in groups]
    draft = draft.with_parts(once=True).with_limits(limits)
    return draft if options.get("outside_option") else _within_reach(draft, groups, remarks)


def _within_reach(draft: Draft, groups: Sequence[Sequence[int]], remarks: Remarks) -> Draft:
    """fairpyx's agent_capacities are upper bounds, which conflicts may put out of reach."""
    group_of = {j: group[0] for group in groups for j in group}
    demands, lowered = _numbers(draft.parts.get("demands"), "agent_capacities"), []
    for i, (row, demand) in enumerate(zip(draft.rows, demands, strict=False)):
        reach = len({group_of.get(j, j) for j, entry in enumerate(row) if entry is not BARRED})
        if 0 < reach < demand:
            demands[i] = Fraction(reach)
            lowered.append(draft.agents[i])
    if not lowered:
        return draft
    remarks.note(f"fewer for {listing('agent', lowered)}, who can take no more")
    return draft.with_parts(demands=demands)


def _conflicts(
    source: Mapping[str, Any], field: str, owners: Sequence[str], items: Sequence[str]
) -> list[set[int]]:
    """For each agent or item, the items that it is in conflict with."""
    if source.get(field) is None:
        return [set() for _ in owners]
    kind = field.removesuffix("_conflicts")
    lists = in_order_of(owners, source[field], field, kind)
    if len(lists) != len(owners):
        raise InputError(f"{field}: {plural(len(lists), 'list')} for {plural(len(owners), kind)}")
    found = []
    for listed in lists:
        names = _entries(listed)
        if names and all(
            type(j) is int and str(j) not in items and 0 <= j < len(items) for j in names
        ):
            found.append(set(names))  # items without names go by position
        else:
            found.append(set(by_index(items, dict.fromkeys(map(str, names)), field, "item")))
    return found


def _groups(clashes: Sequence[set[int]], items: Sequence[str], remarks: Remarks) -> list[list[int]]:
    """Disjoint groups of items that all clash, so that an agent may have one of each group.

    A draw can keep an agent's limits only if they do not overlap, so other conflicts are lost.
    """
    pairs = {(min(j, k), max(j, k)) for j, others in enumerate(clashes) for k in others if j != k}
    neighbours: list[set[int]] = [set() for _ in items]
    for j, k in pairs:
        neighbours[j].add(k)
        neighbours[k].add(j)
    # Items with few conflicts go first, which keeps the most where conflicts form a chain.
    order = sorted(range(len(items)), key=lambda j: len(neighbours[j]))
    groups, grouped = [], set[int]()
    for j in order:
        group = {j}
        for k in sorted(neighbours[j] - grouped) if j not in grouped else ():
            if group <= neighbours[k]:
                group.add(k)
        if len(group) > 1:
            groups.append(sorted(group))
            grouped |= group
    lost = sorted(pairs - {pair for group in groups for pair in combinations(group, 2)})
    if groups:
        remarks.note(
            f"item_conflicts kept as {plural(len(groups), 'group')}, with one item of each at most"
        )
    if lost:
        named = [f"{short(items[j])!r} with {short(items[k])!r}" for j, k in lost[:_MOST_NAMED]]
        more = f" and {len(lost) - _MOST_NAMED} more" if len(lost) > _MOST_NAMED else ""
        remarks.warn(
            f"these item_conflicts overlap others, and are not kept: {', '.join(named)}{more}"
        )
    return groups


def _entries(part: Any) -> list[Any]:
    if isinstance(part, Mapping):
        return list(part.values())
    return [] if part is None else [part] if _is_single(part) else list(part)


def _is_single(part: Any) -> bool:
    return isinstance(part, str) or not isinstance(part, Iterable)


def _numbers(part: object, name: str) -> list[Fraction]:
    try:
        return list(map(as_number, _entries(part)))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _spread(document: dict[str, Any]) -> dict[str, Any]:
    """One number stands for the same number for every agent or item."""
    rows = _entries(document.get("values"))
    if not rows:
        return {}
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
