"""The fields of a market that options give outright: names, counts, demands and budgets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactmarket.errors import InputError
from exactmarket.market.entries import as_list, as_names, is_labelled
from exactmarket.readers.markets.draft import Draft, numbered
from exactmarket.readers.names import finder
from exactmarket.readers.notes import note
from exactmarket.readers.options import AGENT_COLUMNS, Options, option_number
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_NEEDED_BY_ALL = {
    "capacities": "capacity",
    "counts": "count",
    "demands": "demand",
    "budgets": "budget",
}


def apply(draft: Draft, options: Options) -> Draft:
    if options.agents is not None:
        draft = replace(draft, agents=_named(draft.agents, options.agents, "agents", "A"))
    if options.items is not None:
        draft = replace(draft, items=_named(draft.items, options.items, "items", "I"))
    for part in AGENT_COLUMNS:
        if (given := getattr(options, part)) is not None:
            draft = draft.with_parts(**{part: in_order_of(draft.agents, given, part, "agent")})
    if options.demand is not None:
        demand = option_number("demand", options.demand)
        if demand <= 0:
            raise InputError(f"{option('demand')}: {options.demand} is not positive")
        if options.demand_column is None:  # or else it has only filled that column's blanks
            if "demands" in draft.parts:
                note(f"{option('demand')} replaces the market's own demands")
            draft = draft.with_parts(demands=[demand] * len(draft.agents))
    return draft.with_parts(once=True) if options.once else draft


def _named(own: Sequence[str], given: object, keyword: str, prefix: str) -> Sequence[str]:
    """Names go by position, so they must not replace others that may be in another order."""
    names = as_names(given, keyword, prefix, len(own))
    positions = list(map(str, range(len(own))))
    if list(own) not in (list(names), numbered(prefix, len(own)), positions):
        raise InputError(f"{option(keyword)}: the {keyword} have other names already")
    return names


def in_order_of(names: Sequence[str], given: object, place: str, kind: str) -> list[object]:
    """A list as it stands, or the entries of a dict or a labelled series in the names' order."""
    if is_labelled(given) and hasattr(given, "items"):
        if len(by_label := dict(given.items())) < len(as_list(given, place)):
            raise InputError(f"{place}: the series has a label twice")
        given = by_label
    if not isinstance(given, Mapping):
        return as_list(given, place)
    found = by_index(names, given, place, kind)
    for k, name in enumerate(names):
        if k not in found and place in _NEEDED_BY_ALL:
            cause = f"no {_NEEDED_BY_ALL[place]} is given for {kind} {quote(name)}"
            raise InputError(f"{place}: {cause}")
    return [found.get(k) for k in range(len(names))]


def by_index(
    names: Sequence[str], given: Mapping[object, object], place: str, kind: str
) -> dict[int, object]:
    find, found = finder(names), {}
    for name, entry in given.items():
        if (k := find(str(name))) is None:
            raise InputError(f"{place}: the market has no {kind} {quote(str(name))}")
        if k in found:
            raise InputError(f"{place}: {kind} {quote(names[k])} is named twice")
        found[k] = entry
    return found
