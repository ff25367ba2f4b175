"""A market from whatever the user has: a file, a catalog name or a Python object."""

import os
from pathlib import Path
from typing import Any

from exactmarket import catalog
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.readers import kinds
from exactmarket.readers.files import jsontext
from exactmarket.readers.files.source import is_workbook, read_bytes, text_of
from exactmarket.readers.markets import objects, preflib
from exactmarket.readers.markets.draft import Draft, finish
from exactmarket.readers.notes import gathering, note
from exactmarket.readers.options import NAMES, TABLE_ONLY, Options
from exactmarket.runtime.paths import STDIN, PathLike, inside, label


def read_market(
    source: Any,
    *,
    capacities: Any = None,
    capacity: Any = None,
    outside_option: bool = False,
    **options: Any,
) -> Market:
    """The market in a path, a catalog name, a Market, rows, a dict, an array or a data frame.

    `capacities` is a path, a list or a dict by item name. `capacity` is one number for all items,
    or "even". `outside_option` adds an item worth 0 with room for everyone. The other options are
    those of docs/inputs.md. What was inferred or skipped is logged as one warning.
    """
    if capacities is not None and capacity is not None:
        raise InputError("give --capacities or --capacity, not both")
    if unknown := options.keys() - set(NAMES):
        raise TypeError(f"read_market() has no option {min(unknown)!r}")
    how = Options(**options)
    if capacities is None:
        how.refuse(("capacities_sheet", "capacities_column"), "a market without --capacities")
    if isinstance(source, Market) and capacities is None and how == Options():
        market = source
    else:
        market = _read(source, capacities, how)
    if capacity is not None:
        market = market.with_capacity(capacity)
    return market.with_outside_option() if outside_option else market


def _read(source: Any, capacities: Any, options: Options) -> Market:
    path = source if kinds.is_path(source) else None
    with gathering() as notes:
        with inside(path):
            if path is None:
                draft = objects.read(kinds.parsed(source), options)
            else:
                draft = _from_path(path, options)
        if capacities is not None:
            from exactmarket.readers.markets.capacities import apply

            draft = apply(draft, capacities, options)
        with inside(path):
            market = finish(draft, options)
    if notes:
        note(("" if path is None else f"{label(path)}: ") + "; ".join([market.size, *notes]))
    return market


def _from_path(path: PathLike, options: Options) -> Draft:
    if isinstance(path, str) and path != STDIN and not os.path.isfile(path):
        if any(entry.name == path for entry in catalog.entries()):
            return objects.read(catalog.load(path), options)
        if not os.path.exists(path):
            raise InputError("no such file, and no such name in `exactmarket catalog`")
    data, suffix = read_bytes(path), Path(path).suffix[1:].lower()
    if is_workbook(data):
        return _from_table(data, options)
    text = text_of(data, options.encoding)
    if suffix == "json" or jsontext.is_json(text):
        return objects.read(jsontext.loads(text), options)
    if suffix in preflib.KINDS or preflib.is_preflib(text):
        options.refuse((*TABLE_ONLY, "transpose"), "PrefLib files")
        return preflib.read(text, suffix if suffix in preflib.KINDS else None)
    return _from_table(text, options)


def _from_table(content: bytes | str, options: Options) -> Draft:
    from exactmarket.readers import layouts
    from exactmarket.readers.files import tables

    table = tables.parse_table(
        content,
        sheet=None if options.sheet is None else str(options.sheet),
        separator=options.separator,
        decimal=options.decimal,
    )
    return layouts.read(table, options)
