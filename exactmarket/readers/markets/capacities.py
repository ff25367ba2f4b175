"""Capacities from a file or an object of their own, with any minimums and groups beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.market.entries import as_capacity, as_list
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import Hint, Refusal, Remarks
from exactmarket.readers.options import CAPACITY_COLUMNS, Recipe, entries, refuse
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural, quote

Listed = tuple[str, str | None, object]  # a place, an item unless they go by position, its capacity
_HEADING = words.MAXIMUM | words.MINIMUM | words.TOTAL


def names_in(source: object) -> frozenset[str]:
    """All that could be an item's name, which shows what columns of a market are items."""
    if not isinstance(source, Table):
        return frozenset(key(item) for _, item, _ in _of_object(source) if item)
    texts = {text for cells in source.rows for text in cells if text and not is_number(text)}
    headings = {text for text in texts if words.is_corner(text) or words.says(text, _HEADING)}
    return frozenset(map(key, texts - headings))


def located(table: Table, items: Sequence[str], recipe: Recipe) -> tuple[Sheet, int | None]:
    """The items' rows under their header, and the column of their names, if they have any."""
    find = finder(items)
    if len(table.rows) == 1 and all(map(is_number, table.rows[0])) and len(items) > 1:
        table = table.transposed()
    if table.width == 1 and is_number(table.rows[-1][0]):
        return Sheet(table.below(not is_number(table.rows[0][0])), None, recipe), None

    def named(cells: Sequence[str]) -> int:
        is_header = any(find(text) is None and words.says(text, words.CAPACITY) for text in cells)
        return 0 if is_header else len(set(map(find, cells)) - {None})

    if max(map(named, table.rows)) > max(map(named, table.transposed().rows)):
        table = table.transposed()
    names = max(range(table.width), key=lambda c: named(table.column(c)))
    header, first = _header_and_first_item(table, names, items)
    return Sheet(table.below(first), header, recipe), names


def _header_and_first_item(
    table: Table, names: int, items: Sequence[str]
) -> tuple[Sequence[str] | None, int]:
    """Above the first item that the market knows are titles, the header, units and other items."""
    rows, labels, find = table.rows, table.column(names), finder(items)
    top = next((r for r, text in enumerate(labels) if find(text) is not None), len(rows))
    has_number = [any(map(is_number, (*row[:names], *row[names + 1 :]))) for row in rows]
    stems = set(map(words.without_digits, items)) - {""}  # P9 is an item beside P1 and P2

    def is_header(r: int) -> bool:
        return words.is_corner(labels[r]) or any(words.says(text, _HEADING) for text in rows[r])

    above = [r for r in range(top) if not has_number[r]]
    above = [r for r in above if words.without_digits(labels[r]) not in stems]
    if not (wide := [r for r in above if sum(map(bool, rows[r])) >= min(2, table.width)]):
        return None, next(r for r in range(len(rows) + 1) if r not in above)
    header = max(filter(is_header, wide), default=wide[-1 if any(has_number) else 0])
    has_units = any(has_number) and header + 1 in above
    return rows[header], header + 1 + has_units


def apply(draft: Draft, source: object, recipe: Recipe, remarks: Remarks) -> Draft:
    if source is None:
        return draft
    if "capacities" in draft.parts:
        remarks.note(f"{option('capacities')} replaces the market's own")
    if not isinstance(source, Table):
        refuse(recipe, CAPACITY_COLUMNS[1:], "capacities that are not in a table")
        return _matched(draft, _of_object(source), recipe, remarks)[0]
    sheet, names = located(source, draft.items, recipe)
    table, column = sheet.table, 0 if names is None else sheet.one("capacities_column")
    rows = range(len(table.rows))
    items = [None if names is None else table.rows[r][names] for r in rows]
    seats = [Fraction(1) if column is None else table.number(r, column) for r in rows]
    listed: list[Listed] = [(table.place(r), items[r], seats[r]) for r in rows]
    if words.says(items[-1] or "", words.TOTAL) and items[-1] not in draft.items:
        if 2 * seats[-1] != sum(seats):
            raise InputError(f"{listed[-1][0]}: the total is not the sum of the capacities")
        remarks.note(f"skipped the total on {listed.pop()[0]}")
    draft, row_of = _matched(draft, listed, recipe, remarks)
    draft = draft.with_limits(_minimums(sheet, row_of, seats) + _groups(sheet, row_of))
    others = [table.column(c) for c in range(table.width) if c not in (names, column)]
    facts = [[cells[row_of[item]] for item in draft.items] for cells in others]
    return replace(draft, about_items=facts)


def _of_object(source: object) -> list[Listed]:
    if isinstance(source, Mapping) and len(source) == 1:
        ((name, inner),) = source.items()
        if name in ("capacities", "item_capacities") and isinstance(inner, dict | list):
            source = inner
    if hasattr(source, "items"):  # a dict or a series
        return [("capacities", str(name), raw) for name, raw in source.items()]
    return [(f"capacities[{k}]", None, raw) for k, raw in enumerate(as_list(source, "capacities"))]


def _matched(
    draft: Draft, listed: Sequence[Listed], recipe: Recipe, remarks: Remarks
) -> tuple[Draft, dict[str, int]]:
    """The draft with its capacities, and the entry of each item."""
    names, find = [item for _, item, _ in listed if item is not None], finder(draft.items)
    if not names and ((draft.open_ended and draft.ranked) or len(listed) != len(draft.items)):
        have = f"{plural(len(listed), 'capacity value')} for {plural(len(draft.items), 'item')}"
        raise InputError(f"{have}, without names; give each item's name beside its capacity")
    if not names and len(listed) > 1 and isinstance(recipe.get("capacities"), str):
        remarks.note("capacities without names are in the order of the items")
    if draft.open_ended and (more := [name for name in names if name and find(name) is None]):
        remarks.note(f"nobody chose {listing('item', more)}")
        draft = draft.with_items(list(dict.fromkeys(more)))
    find, entry_of, capacities = finder(draft.items), dict[str, int](), {}
    for k, (place, name, raw) in enumerate(listed):
        if (j := k if name is None else find(name)) is None:
            cause = f"{place}: the market has no item {quote(name or '')}"
            raise Refusal(cause, *_other_ways(draft, names, recipe))
        if entry_of.setdefault(draft.items[j], k) != k:
            raise InputError(f"{place}: a second capacity for item {quote(draft.items[j])}")
        try:
            capacities[j] = as_capacity(raw)
        except ValueError as error:
            raise InputError(f"{place} (item {quote(draft.items[j])}): {error}") from None
    if lacking := [item for item in draft.items if item not in entry_of]:
        ignored = ",".join([*entries(recipe, "ignore_columns"), *lacking])
        hints = [Hint({"ignore_columns": ignored}, "to leave out what has none")]
        cause = f"no capacity is given for item {quote(lacking[0])}"
        raise Refusal(cause, *hints * (recipe.get("layout") == "matrix"))
    return draft.with_parts(capacities=[capacities[j] for j in sorted(capacities)]), entry_of


def _other_ways(draft: Draft, names: Sequence[str], recipe: Recipe) -> list[Hint]:
    if not recipe.get("transpose") and None not in map(finder(draft.agents), names):
        return [Hint({"transpose": True}, "if the market's rows are items")]
    return as_limits(recipe) * (set(map(finder(draft.items), names)) == {None})


def as_limits(recipe: Recipe) -> list[Hint]:
    """The hint to give the same file as the limits."""
    if not isinstance(path := recipe.get("capacities"), str) or "limits" in recipe:
        return []
    return [Hint({"limits": path}, "in place of the capacities, if the file holds limits")]


def _minimums(
    sheet: Sheet, row_of: Mapping[str, int], seats: Sequence[Fraction]
) -> list[dict[str, object]]:
    table, c, limits = sheet.table, sheet.one("minimum_column"), list[dict[str, object]]()
    for item, r in row_of.items():
        if c is None or is_blank(table.rows[r][c]) or not (least := table.number(r, c)):
            continue
        if not 0 < least <= seats[r]:
            cause = f"the minimum {least} is not between 0 and the capacity {seats[r]}"
            raise InputError(f"{table.place(r)} (item {quote(item)}): {cause}")
        limits.append({"items": [item], "min": least})
    return limits


def _groups(sheet: Sheet, row_of: Mapping[str, int]) -> list[dict[str, object]]:
    table, group, cap = sheet.table, sheet.one("group_column"), sheet.one("group_capacity_column")
    if group is None or cap is None:
        return []
    members: dict[str, dict[str, int]] = {}
    for item, r in row_of.items():
        if not is_blank(name := table.rows[r][group]):
            members.setdefault(key(name), {})[item] = r
        elif not is_blank(table.rows[r][cap]):
            raise InputError(f"{table.place(r)}: a group's capacity, but no group")
    limits: list[dict[str, object]] = []
    for own in members.values():
        name = table.rows[min(own.values())][group]
        # It need only stand beside one item of the group.
        caps = {table.number(r, cap): r for r in own.values() if not is_blank(table.rows[r][cap])}
        if len(caps) > 1:
            first, second, *_ = map(table.place, caps.values())
            raise InputError(f"{first} and {second} give {quote(name)} two capacities")
        limits += [{"items": list(own), "max": most, "name": name} for most in caps]
    return limits
