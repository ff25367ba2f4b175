"""Capacities from a file or an object of their own, matched to a market's items."""

from collections.abc import Mapping
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.market.entries import as_capacity, as_list
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets import capacity_tables
from exactmarket.readers.markets.capacity_columns import as_limits
from exactmarket.readers.markets.capacity_tables import Seats
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import Refusal, Remedy, note
from exactmarket.readers.options import CAPACITY_COLUMNS, Options, entries
from exactmarket.wording import listing, plural, quote


def names_in(source: object) -> frozenset[str]:
    """All that could be an item's name, as evidence of which columns of a market are items."""
    if isinstance(source, Table):
        texts = {text for cells in source.rows for text in cells}
        return frozenset(key(text) for text in texts if capacity_tables.is_name(text))
    return frozenset(key(seats.item) for seats in _of_object(source) if seats.item)


def apply(draft: Draft, source: object, options: Options) -> Draft:
    """With the capacities, and any minimums and groups beside them."""
    if isinstance(source, Table):
        listed = capacity_tables.read(source, draft, options)
    else:
        options.refuse(CAPACITY_COLUMNS[1:], "capacities that are not in a table")
        listed = _of_object(source)
    draft = _with_unchosen_items(draft, listed)
    of_item = _matched(draft, listed, options)
    capacities = [_capacity(of_item[item], item) for item in draft.items]
    return draft.with_parts(capacities=capacities).with_limits(_limits(of_item))


def _of_object(source: object) -> list[Seats]:
    if isinstance(source, Mapping) and len(source) == 1:
        ((name, inner),) = source.items()
        if name in ("capacities", "item_capacities") and isinstance(inner, dict | list):
            source = inner
    if hasattr(source, "items") and not hasattr(source, "columns"):  # a dict or a series
        return [Seats("capacities", str(name), raw) for name, raw in source.items()]
    numbers = as_list(source, "capacities")
    return [Seats(f"capacities[{k}]", None, raw) for k, raw in enumerate(numbers)]


def _with_unchosen_items(draft: Draft, listed: list[Seats]) -> Draft:
    names = [seats.item for seats in listed if seats.item is not None]
    if not names and ((draft.open_ended and draft.ranked) or len(listed) != len(draft.items)):
        have = f"{plural(len(listed), 'capacity value')} for {plural(len(draft.items), 'item')}"
        raise InputError(f"{have}, without names; give each item's name beside its capacity")
    find = finder(draft.items)
    if draft.open_ended and (more := [name for name in names if name and find(name) is None]):
        note(f"nobody chose {listing('item', more)}")
        return draft.with_items(list(dict.fromkeys(more)))
    return draft


def _matched(draft: Draft, listed: list[Seats], options: Options) -> dict[str, Seats]:
    find, of_item = finder(draft.items), dict[str, Seats]()
    for k, seats in enumerate(listed):
        j = k if seats.item is None else find(seats.item)
        if j is None:
            turn = Remedy({"transpose": True}, "if the market's rows are items")
            cause = f"{seats.place}: the market has no item {quote(seats.item or '')}"
            raise Refusal(cause, *[turn] * (not options.transpose), *as_limits(options))
        if of_item.setdefault(draft.items[j], seats) is not seats:
            raise InputError(f"{seats.place}: a second capacity for item {quote(draft.items[j])}")
    if lacking := [item for item in draft.items if item not in of_item]:
        ignored = ",".join([*entries(options.ignore_columns), *lacking])
        remedy = Remedy({"ignore_columns": ignored}, "to leave out what has none")
        raise Refusal(
            f"no capacity is given for item {quote(lacking[0])}", remedy, *as_limits(options)
        )
    return of_item


def _capacity(seats: Seats, item: str) -> Fraction:
    try:
        capacity = as_capacity(seats.capacity)
    except ValueError as error:
        raise InputError(f"{seats.place} (item {quote(item)}): {error}") from None
    if not 0 <= seats.minimum <= capacity:
        cause = f"the minimum {seats.minimum} is not between 0 and the capacity {capacity}"
        raise InputError(f"{seats.place} (item {quote(item)}): {cause}")
    return capacity


def _limits(of_item: Mapping[str, Seats]) -> list[dict[str, object]]:
    limits: list[dict[str, object]] = []
    groups: dict[str, list[str]] = {}
    for item, seats in of_item.items():
        if seats.minimum:
            limits.append({"items": [item], "min": seats.minimum})
        if seats.group:
            groups.setdefault(key(seats.group), []).append(item)
        elif seats.group_capacity is not None:
            raise InputError(f"{seats.place}: a group's capacity, but no group")
    for items in groups.values():
        rows = [of_item[item] for item in items]
        caps = {seats.group_capacity: seats.place for seats in rows}
        caps.pop(None, None)  # it need only stand beside one item of the group
        if len(caps) > 1:
            first, second, *_ = caps.values()
            raise InputError(f"{first} and {second} give {quote(rows[0].group)} two capacities")
        limits += [{"items": items, "max": cap, "name": rows[0].group} for cap in caps]
    return limits
