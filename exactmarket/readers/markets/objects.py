"""Markets in JSON documents and Python objects: lists, arrays, dicts and data frames."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from numbers import Rational, Real
from typing import Any

from exactmarket.algebra.rationals import fraction, spell
from exactmarket.errors import InputError
from exactmarket.market.model import Market, as_list, as_rows, is_labelled
from exactmarket.readers import kinds
from exactmarket.readers.files.bounds import require_cells
from exactmarket.readers.files.spelling import Stored, is_blank
from exactmarket.readers.markets import fairpyx
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, tidy
from exactmarket.readers.options import TABLE_ONLY, Options
from exactmarket.wording import quote

_FIELDS = [field.name for field in fields(Market)]
_PARTS = ("capacities", "counts", "demands", "budgets")


def read(source: Any, options: Options) -> Draft:
    kinds.refuse_results(source)
    if not isinstance(source, Market | Iterable):
        kinds.refuse_type(source, "market")
    if hasattr(source, "columns") and hasattr(source, "iloc"):
        return _from_cells(_frame_cells(source), options)
    if isinstance(source, list) and source and all(isinstance(row, Mapping) for row in source):
        return _from_cells(_record_cells(source), options)
    options.refuse(TABLE_ONLY, "JSON, lists and dicts")
    if isinstance(source, Market):
        document = {name: getattr(source, name) for name in _FIELDS}
    elif not isinstance(source, Mapping):
        document = {"values": source}
    elif "valuations" in source:
        document = fairpyx.translate(source, options.ignore_constraints)
    else:
        document = {"values": source} if _is_by_agent(source) else dict(source)
    if isinstance(document.get("values"), Mapping):
        document |= _unnested(document)
    if options.transpose:
        document = _transposed(document)
    return _draft(document)


def by_name(given: Mapping[Any, Any], names: Sequence[str], place: str, kind: str) -> list[Any]:
    """The entries in the order of the names, with None for those that have none."""
    find, found = finder(names), {}
    for name, entry in given.items():
        if (k := find(str(name))) is None:
            raise InputError(f"{place}: the market has no {kind} {quote(str(name))}")
        if k in found:
            raise InputError(f"{place}: {kind} {quote(names[k])} is named twice")
        found[k] = entry
    return [found.get(k) for k in range(len(names))]


def _is_by_agent(source: Mapping[Any, Any]) -> bool:
    """{agent: {item: value}} or {agent: [value]}, rather than the fields of a market."""

    def is_row(row: Any) -> bool:
        if isinstance(row, str) or not isinstance(row, Iterable):
            return False
        entries = row.values() if isinstance(row, Mapping) else row
        return all(isinstance(entry, str) or not isinstance(entry, Iterable) for entry in entries)

    return bool(source) and not source.keys() & _FIELDS and all(map(is_row, source.values()))


def _unnested(document: Mapping[str, Any]) -> dict[str, Any]:
    nested, items = document["values"], document.get("items")
    agents = _texts(nested if document.get("agents") is None else document["agents"], "agents")
    rows = by_name(nested, agents, "values", "agent")
    rows = [_as_dict(row) if is_labelled(row) else row for row in rows]
    if not all(isinstance(row, Mapping) for row in rows):
        return {"values": rows, "agents": agents}
    if items is None:
        items = dict.fromkeys(str(item) for row in rows for item in row)
    items = _texts(items, "items")
    require_cells(len(agents), len(items))
    exact = set(items)
    values = [
        [row.get(item) for item in items]
        if row.keys() <= exact
        else by_name(row, items, f"agent {quote(agent)}", "item")
        for agent, row in zip(agents, rows, strict=True)
    ]
    return {"values": values, "agents": agents, "items": items}


def _as_dict(series: Any) -> dict[str, Any]:
    if len(entries := {str(name): entry for name, entry in series.items()}) < len(series):
        raise InputError("values: a series has a label twice; give each item one value")
    return entries


def _texts(names: Any, place: str) -> list[str]:
    return list(map(str, names if isinstance(names, Mapping) else as_list(names, place)))


def _rows(document: Mapping[str, Any]) -> list[list[Any]]:
    values = document["values"]
    if len(shape := getattr(values, "shape", ())) == 2:
        require_cells(*shape)
    if not hasattr(values, "iloc"):
        values = as_list(values, "values")
    require_cells(len(values), 1)
    rows = as_rows(values, document.get("agents"), document.get("items"))
    require_cells(len(rows), max(map(len, rows), default=0))
    return rows


def _transposed(document: dict[str, Any]) -> dict[str, Any]:
    if "values" not in document or document.keys() & set(_PARTS):
        raise InputError("--transpose applies to bare values, and not to a whole market")
    if len(set(map(len, rows := _rows(document)))) > 1:
        raise InputError("values: the rows differ in length")
    names = {"agents": document.get("items"), "items": document.get("agents")}
    return document | names | {"values": list(zip(*rows, strict=True))}


def _draft(document: dict[str, Any]) -> Draft:
    """The model checks everything, with 0 standing in for the blanks."""
    rows = _rows(document) if "values" in document else []
    blanks = [(i, j) for i, row in enumerate(rows) for j, raw in enumerate(row) if _is_blank(raw)]
    for i, j in blanks:
        rows[i][j] = 0
    named = [name for name in _PARTS if hasattr(document.get(name), "items")]
    plain = {name: part for name, part in document.items() if name not in named}
    market = Market.from_dict(plain | {"values": rows} if "values" in document else plain)
    parts = {name: getattr(market, name) for name in _PARTS if document.get(name) is not None}
    for name in named:
        kind, names = ("item", market.items) if name == "capacities" else ("agent", market.agents)
        parts[name] = by_name(document[name], names, name, kind)
    values: list[list[Any]] = [list(row) for row in market.values]
    for i, j in blanks:
        values[i][j] = None

    def place(i: int, j: int) -> str:
        return f"agent {quote(market.agents[i])}, item {quote(market.items[j])}"

    return Draft(values, market.agents, market.items, place, parts)


def _is_blank(raw: Any) -> bool:
    if type(raw) is int or isinstance(raw, Rational):
        return False
    return raw is None or (isinstance(raw, str | Real | Decimal) and is_blank(str(raw).strip()))


def _frame_cells(frame: Any) -> list[list[Any]]:
    require_cells(*frame.shape)
    # By column, since a whole frame's array would turn large integers into floats.
    columns = [frame.iloc[:, k].to_numpy() for k in range(len(frame.columns))]
    index = frame.index.to_frame()
    names = [index.iloc[:, k].to_numpy() for k in range(len(index.columns))]
    headings = ["" if name is None else name for name in frame.index.names]
    if len(names) == 1:  # whatever it is called, it names the rows
        headings = [""]
    return [[*headings, *frame.columns], *map(list, zip(*names, *columns, strict=True))]


def _record_cells(records: list[Mapping[Any, Any]]) -> list[list[Any]]:
    keys = list(dict.fromkeys(key for record in records for key in record))
    require_cells(len(records), len(keys))
    if any(isinstance(part, list | Mapping) for record in records for part in record.values()):
        raise InputError("a list of records must hold only names and numbers")
    return [keys, *([record.get(key) for key in keys] for record in records)]


def _from_cells(cells: list[list[Any]], options: Options) -> Draft:
    from exactmarket.readers import layouts
    from exactmarket.readers.files import tables

    options.refuse(("sheet", "separator", "header"), "a data frame or a list of records")
    if len(cells) < 2:
        raise InputError("a market needs at least one agent and one item")
    rows = [(k, list(map(_cell, row))) for k, row in enumerate(cells)]
    table = tables.from_rows(rows, "", options.decimal)
    return layouts.read(table, replace(options, header="yes"))


def _cell(raw: Any) -> str:
    if raw is None:
        return ""
    if isinstance(raw, Rational) and not isinstance(raw, bool):
        return spell(fraction(raw))
    if isinstance(raw, Real | Decimal):
        return "" if is_blank(str(raw)) else Stored(raw)
    return tidy(str(raw))
