"""A market from whatever the user has: a file, a catalog name or a Python object."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from exactmarket import catalog
from exactmarket.errors import InputError
from exactmarket.formats import jsontext, matrix
from exactmarket.formats.files import PathLike, inside, read_text
from exactmarket.market.model import Market


def read_market(
    source: Any, *, capacities: Any = None, capacity: Any = None, outside_option: bool = False
) -> Market:
    """The market in a path, a catalog name, a Market, rows, a dict, an array or a data frame.

    `capacities` is a path, a list or a dict by item name. `capacity` is one number for all items,
    or "even". `outside_option` adds an item worth 0 with room for everyone.
    """
    if capacities is not None and capacity is not None:
        raise InputError("give --capacities or --capacity, not both")
    market = _from_path(source) if isinstance(source, str | os.PathLike) else _from_object(source)
    if capacities is not None:
        market = replace(market, capacities=_capacities(capacities, market.items))
    if capacity is not None:
        market = market.with_capacity(capacity)
    return market.with_outside_option() if outside_option else market


def _from_path(path: PathLike) -> Market:
    with inside(path):
        if isinstance(path, str) and not os.path.isfile(path):
            if any(entry.name == path for entry in catalog.entries()):
                return catalog.load(path)
            if not os.path.exists(path):
                raise InputError("no such file, and no such name in `exactmarket catalog`")
        text = read_text(path)
        if os.fspath(path).lower().endswith(".json") or text.lstrip().startswith(("{", "[")):
            return _from_object(jsontext.loads(text))
        return matrix.read_matrix(text)


def _from_object(source: Any) -> Market:
    if isinstance(source, Market):
        return source
    if hasattr(source, "columns") and hasattr(source, "index"):  # a data frame
        # By column, since a whole frame's array would turn large integers into floats.
        columns = [source.iloc[:, k].to_numpy() for k in range(len(source.columns))]
        agents, items = map(str, source.index), map(str, source.columns)
        return Market(zip(*columns, strict=True), agents=agents, items=items)
    if not isinstance(source, Mapping):
        return Market(source)
    if source and all(isinstance(row, Mapping) for row in source.values()):
        return _from_nested(source)
    return Market.from_dict(source)


def _from_nested(source: Mapping[Any, Mapping[Any, Any]]) -> Market:
    """{agent: {item: value}}."""
    items = list(dict.fromkeys(item for row in source.values() for item in row))
    values = [[row.get(item) for item in items] for row in source.values()]
    return Market(values, agents=list(source), items=items)


def _capacities(source: Any, items: tuple[str, ...]) -> Any:
    if isinstance(source, str | os.PathLike):
        with inside(source):
            return matrix.read_capacities(read_text(source), items)
    if not hasattr(source, "items"):
        return source
    by_name = {str(name): capacity for name, capacity in source.items()}  # a dict or a series
    if len(by_name) < len(source):
        raise InputError("capacities: an item is named twice")
    if unknown := by_name.keys() - set(items):
        raise InputError(f"capacities: the market has no item {min(unknown)!r}")
    return [by_name.get(item) for item in items]
