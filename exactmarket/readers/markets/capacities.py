"""Capacities from a file or an object of their own, matched to a market's items."""

import os
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactmarket.errors import InputError
from exactmarket.market.model import as_capacity, as_list
from exactmarket.readers import words
from exactmarket.readers.files import jsontext
from exactmarket.readers.files.source import is_workbook, read_bytes, text_of
from exactmarket.readers.files.spelling import is_number
from exactmarket.readers.files.tables import Table, parse_table
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder
from exactmarket.readers.notes import gathering, note
from exactmarket.readers.options import Options
from exactmarket.runtime.paths import inside, label
from exactmarket.wording import listing, plural, quote

Entry = tuple[str, str | None, Any]  # a place, an item's name if it has one, and a capacity


def apply(draft: Draft, source: Any, options: Options) -> Draft:
    if "capacities" in draft.parts:
        note("--capacities replaces the market's own")
    if not isinstance(source, str | os.PathLike):
        return _matched(draft, _object_entries(source))
    with inside(source), gathering() as notes:
        data = read_bytes(source)
        text = None if is_workbook(data) else text_of(data, options.encoding)
        if text is not None and jsontext.is_json(text):
            entries = _object_entries(jsontext.loads(text))
        else:
            table = parse_table(
                text or data,
                sheet=None if options.capacities_sheet is None else str(options.capacities_sheet),
                sheet_option="--capacities-sheet",
                decimal=options.decimal,
            )
            entries = _table_entries(table, draft, options)
        draft = _matched(draft, entries)
    if notes:
        note(f"{label(source)}: {', '.join(notes)}")
    return draft


def _matched(draft: Draft, entries: list[Entry]) -> Draft:
    names = [name for _, name, _ in entries if name is not None]
    if not names and (draft.open_ended or len(entries) != len(draft.items)):
        have = f"{plural(len(entries), 'capacity value')} for {plural(len(draft.items), 'item')}"
        raise InputError(f"{have}, without names; give each item's name beside its capacity")
    find = finder(draft.items)
    if draft.open_ended and (more := [name for name in names if name and find(name) is None]):
        note(f"nobody chose {listing('item', more)}")
        draft = draft.with_items(list(dict.fromkeys(more)))
        find = finder(draft.items)
    found: dict[int, Fraction] = {}
    for k, (place, name, raw) in enumerate(entries):
        if (j := k if name is None else find(name)) is None:
            raise InputError(f"{place}: the market has no item {quote(name or '')}")
        if j in found:
            raise InputError(f"{place}: a second capacity for item {quote(draft.items[j])}")
        try:
            found[j] = as_capacity(raw)
        except ValueError as error:
            raise InputError(f"{place} (item {quote(draft.items[j])}): {error}") from None
    for j, item in enumerate(draft.items):
        if j not in found:
            raise InputError(f"no capacity is given for item {quote(item)}")
    return replace(draft, parts={**draft.parts, "capacities": [found[j] for j in sorted(found)]})


def _object_entries(source: Any) -> list[Entry]:
    if isinstance(source, dict) and len(source) == 1:
        ((name, inner),) = source.items()
        if name in ("capacities", "item_capacities") and isinstance(inner, dict | list):
            source = inner
    if hasattr(source, "items"):  # a dict or a series
        return [("capacities", str(name), raw) for name, raw in source.items()]
    return [(f"capacities[{k}]", None, raw) for k, raw in enumerate(as_list(source, "capacities"))]


def _table_entries(table: Table, draft: Draft, options: Options) -> list[Entry]:
    """Names down a column or along a row, with their capacities beside them; or a bare list."""
    if table.width == 1 or (len(table.rows) == 1 and all(map(is_number, table.rows[0]))):
        if table.width > 1:
            table = table.transposed()
        if len(draft.items) == 1 and [is_number(cell) for cell in table.column(0)] == [True] * 2:
            return [(table.place(1), table.rows[0][0], table.number(1, 0))]
        first = 0 if is_number(table.rows[0][0]) else 1
        if len(draft.items) > 1:
            note("capacities without names are in the order of the items")
        return [(table.place(r), None, table.number(r, 0)) for r in range(first, len(table.rows))]
    find, across = finder(draft.items), table.transposed()

    def known(lines: Table) -> list[int]:
        return [
            len({find(cell) for cell in cells} - {None})
            * all(find(cell) is not None or not words.says(cell, words.CAPACITY) for cell in cells)
            for cells in lines.rows
        ]

    down, along = known(across), known(table)
    if max(along) > max(down):
        table, down = across, along
    return _named_entries(table, down.index(max(down)), find, options)


def _named_entries(
    table: Table, names: int, find: Callable[[str], int | None], options: Options
) -> list[Entry]:
    others = [c for c in range(table.width) if c != names]
    numeric = (r for r, cells in enumerate(table.rows) if any(is_number(cells[c]) for c in others))
    if (first := next(numeric, None)) is None:
        raise InputError("expected a capacity beside each item's name, and found no number")
    while first and find(table.rows[first - 1][names]) is not None:
        first -= 1  # an item whose capacity is no number, rather than a header
    column = _capacity_column(table, first, others, options)
    if first > 1:
        note(f"skipped {listing(table.units[0], table.row_numbers[: first - 1])}")
    entries: list[Entry] = [
        (table.place(r), table.rows[r][names], table.number(r, column))
        for r in range(first, len(table.rows))
    ]
    place, name, last = entries[-1]
    if words.says(name or "", words.TOTAL):
        if last != sum(raw for _, _, raw in entries[:-1]):
            raise InputError(f"{place}: the total is not the sum of the capacities above it")
        note(f"skipped the total on {place}")
        entries.pop()
    return entries


def _capacity_column(table: Table, first: int, others: list[int], options: Options) -> int:
    header = table.rows[first - 1] if first else [""] * table.width
    if options.capacities_column is not None:
        wanted = str(options.capacities_column)
        for labels in (header, list(map(str, table.column_numbers))):
            if (column := finder(labels)(wanted)) is not None:
                return column
        raise InputError(f"--capacities-column: there is no column {quote(wanted)}")
    numeric = [c for c in others if any(map(is_number, table.column(c)[first:]))]
    headed = [c for c in others if words.mentions(header[c], words.CAPACITY)]
    shown = {c: header[c] or table.column_numbers[c] for c in others}
    if len(found := headed or numeric) > 1:
        columns = listing(table.units[1], map(shown.get, found))
        raise InputError(f"{columns} could be capacities; name one with --capacities-column")
    if len(others) > 1:
        note(f"capacities from {table.units[1]} {shown[found[0]]}")
    return found[0]
