"""The fields of a market that options give outright: names, counts, demands and budgets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactmarket.errors import InputError
from exactmarket.market import noise
from exactmarket.market.entries import as_list, as_names, is_labelled
from exactmarket.market.model import Market
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, numbered
from exactmarket.readers.notes import Remarks
from exactmarket.readers.options import AGENT_COLUMNS, Recipe, option_number
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_NEEDED_BY_ALL = {"capacities": "capacity"} | {part: part[:-1] for part in AGENT_COLUMNS}

MOST_PLACES = 1000
ADJUSTMENTS = {"capacity", "outside_option", "round", "top", "place_most"}  # these need no reading


def with_names(draft: Draft, recipe: Recipe) -> Draft:
    if "agents" in recipe:
        draft = replace(draft, agents=_named(draft.agents, recipe["agents"], "agents", "A"))
    if "items" in recipe:
        draft = replace(draft, items=_named(draft.items, recipe["items"], "items", "I"))
    return draft


def apply(draft: Draft, recipe: Recipe, remarks: Remarks) -> Draft:
    draft = with_names(draft, recipe)
    for part in filter(recipe.__contains__, AGENT_COLUMNS):
        draft = draft.with_parts(
            **{part: in_order_of(draft.agents, recipe.get(part), part, "agent")}
        )
    if "demand" in recipe:
        if (demand := option_number("demand", recipe["demand"])) <= 0:
            raise InputError(f"{option('demand')}: {recipe['demand']} is not positive")
        if "demand_column" not in recipe:  # or else it has only filled that column's blanks
            if "demands" in draft.parts:
                remarks.note(f"{option('demand')} replaces the market's own demands")
            draft = draft.with_parts(demands=[demand] * len(draft.agents))
    return draft.with_parts(once=True) if recipe.get("once") else draft


def with_minimum(draft: Draft, recipe: Recipe) -> Draft:
    if (least := option_number("minimum", recipe.get("minimum", 0))) < 0:
        raise InputError(f"{option('minimum')}: {recipe['minimum']} is negative")
    return draft.with_limits([{"items": [item], "min": least} for item in draft.items if least])


def adjusted(market: Market, recipe: Recipe, remarks: Remarks) -> Market:
    """With the fields that apply to a finished market."""
    if (capacity := recipe.get("capacity")) is not None:
        market = market.with_capacity(capacity)
    if "round" in recipe:
        places = option_number("round", recipe["round"])
        if places.denominator != 1 or not 0 <= places <= MOST_PLACES:
            cause = f"{recipe['round']} is not a whole number from 0 to {MOST_PLACES}"
            raise InputError(f"{option('round')}: {cause}")
        market = noise.rounded(market, int(places))
    if recipe.get("outside_option"):
        market = market.with_outside_option()
    if "top" in recipe or recipe.get("place_most"):
        from exactmarket.decisions.top import tightened

        market, notices = tightened(market, recipe.get("top"), recipe.get("place_most", False))
        remarks.notes += notices
    return market


def note_noise(market: Market, remarks: Remarks) -> None:
    if (value := noise.noisy_value(market)) is not None:
        remarks.note(
            f"values such as {float(value)!r} look like floating-point noise, which counts as a "
            f"real preference ({option('round', 6)} removes it)"
        )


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
