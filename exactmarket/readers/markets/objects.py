"""Markets in JSON documents and Python objects: lists, arrays and dicts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from exactmarket.errors import InputError
from exactmarket.market.entries import Barred, as_list, as_names, as_rows, is_labelled, read_values
from exactmarket.market.model import Market
from exactmarket.market.rows import SparseRow
from exactmarket.readers import kinds
from exactmarket.readers.files.bounds import require_cells, require_pairs
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets import fairpyx, frames
from exactmarket.readers.markets.draft import Draft, DraftRow
from exactmarket.readers.markets.fields import by_index, in_order_of
from exactmarket.readers.names import ends
from exactmarket.readers.notes import Remarks
from exactmarket.readers.options import TABLE_ONLY, Recipe, refuse
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_FIELDS = [field.name for field in fields(Market)]
_PARTS = {"capacities": "item", "counts": "agent", "demands": "agent", "budgets": "agent"}


def read(source: object, options: Recipe, remarks: Remarks, *, is_json: bool) -> Draft | Table:
    kinds.refuse_results(source)
    is_result = isinstance(getattr(source, "market", None), Market)  # some of which iterate
    if is_result or not isinstance(source, Market | Iterable):
        kinds.refuse_type(source, "market")
    if frames.is_tabular(source):
        refuse(options, ("sheet", "separator", "header"), "a data frame or a list of records")
        if len((table := frames.as_table(source, options.get("decimal"))).rows) < 2:
            raise InputError("a market needs at least one agent and one item")
        return table
    refuse(options, TABLE_ONLY, "JSON, lists and dicts")
    if isinstance(source, Market):
        return _draft({name: getattr(source, name) for name in _FIELDS}, options, remarks)
    if not isinstance(source, Mapping):
        return _draft({"values": source}, options, remarks)
    if "valuations" in source:
        draft = _draft(fairpyx.document(source), options, remarks)
        return fairpyx.with_rules(draft, source, options, remarks)
    if not _is_by_agent(source):
        return _draft(dict(source), options, remarks)
    draft = _draft({"values": source}, options, remarks)
    if is_json and not options.get("transpose"):  # pandas writes the items' names outermost
        swap = f"{option('transpose', True)} swaps agents and items"
        remarks.note(f"the agents are {ends(draft.agents)} ({swap})")
    return draft


def _is_by_agent(source: Mapping[Any, Any]) -> bool:
    """{agent: {item: value}} or {agent: [value]}, rather than the fields of a market."""

    def is_row(row: object) -> bool:
        if isinstance(row, str) or not isinstance(row, Iterable):
            return False
        entries = row.values() if isinstance(row, Mapping) else row
        return all(isinstance(entry, str) or not isinstance(entry, Iterable) for entry in entries)

    return bool(source) and not source.keys() & _FIELDS and all(map(is_row, source.values()))


def _draft(document: dict[str, Any], options: Recipe, remarks: Remarks) -> Draft:
    if "values" not in document or not document.keys() <= set(_FIELDS):
        Market.from_dict(document)  # which says what is wrong
    if isinstance(document["values"], Mapping):
        document |= _unnested(document)
    given_names = {}
    for kind in ("agents", "items"):
        names = document.get(kind)
        given_names[kind] = None if names is None else as_list(names, kind)
    cells = _cells(document["values"], given_names["agents"], given_names["items"])
    agents = as_names(given_names["agents"], "agents", "A", len(cells))
    items = as_names(given_names["items"], "items", "I", len(cells[0]))
    rows = [_row(row, f"values[{i}]", items) for i, row in enumerate(cells)]
    if options.get("transpose"):
        if document.keys() - {"values", "agents", "items"}:
            raise InputError(f"{option('transpose')} applies to bare values, not to a whole market")
        rows = _transposed(rows)
        agents = as_names(given_names["items"], "items", "A", len(rows))
        items = as_names(given_names["agents"], "agents", "I", len(rows[0]))
    parts: dict[str, object] = {"once": document.get("once", False)}
    for part, kind in _PARTS.items():
        if document.get(part) is not None:
            names = items if kind == "item" else agents
            parts[part] = in_order_of(names, document[part], part, kind)
    for part in ("priorities", "endowments", "slack"):
        if document.get(part) is not None:
            parts[part] = document[part]
    if "ranks" not in options and _are_full_rankings(rows):
        remarks.note(f"a higher number is read as better ({option('ranks', True)} if 1 is best)")

    def place(i: int, j: int) -> str:
        return f"agent {quote(agents[i])}, item {quote(items[j])}"

    limits = document.get("limits")
    return Draft(
        rows, agents, items, place, parts, () if limits is None else as_list(limits, "limits")
    )


def _unnested(document: Mapping[str, Any]) -> dict[str, Any]:
    """Values by agent's name, and perhaps by item's name, as rows in order."""
    nested, items = document["values"], document.get("items")
    agents = _texts(nested if document.get("agents") is None else document["agents"], "agents")
    rows = in_order_of(agents, nested, "values", "agent")
    named = [_as_dict(row) if is_labelled(row) else row for row in rows]
    dicts = [row for row in named if isinstance(row, Mapping)]
    if len(dicts) < len(named):
        return {"values": named, "agents": agents}
    if items is None:
        items = dict.fromkeys(str(item) for row in dicts for item in row)
    items = _texts(items, "items")
    require_pairs(len(agents), len(items))
    index = {item: j for j, item in enumerate(items)}
    values = []
    for agent, row in zip(agents, dicts, strict=True):
        if row.keys() <= index.keys():
            listed = {index[item]: cell for item, cell in row.items()}
        else:
            listed = by_index(items, row, f"agent {quote(agent)}", "item")
        values.append(SparseRow(len(items), listed, None))
    return {"values": values, "agents": agents, "items": items}


def _as_dict(series: Any) -> dict[str, object]:
    if len(entries := {str(name): entry for name, entry in series.items()}) < len(series):
        raise InputError("values: a series has a label twice; give each item one value")
    return entries


def _texts(names: object, place: str) -> list[str]:
    return list(map(str, names if isinstance(names, Mapping) else as_list(names, place)))


def _cells(values: Any, agents: object, items: object) -> list[Sequence[object]]:
    if len(shape := getattr(values, "shape", ())) == 2:
        require_cells(*shape)
    rows = as_rows(values, agents, items)
    if not rows or not rows[0]:
        raise InputError("values: a market needs at least one agent and one item")
    require_pairs(len(rows), len(rows[0]))
    return rows


def _row(cells: Sequence[object], place: str, items: tuple[str, ...]) -> DraftRow:
    """The model reads the cells, with 0 standing in for the blanks."""
    if isinstance(cells, SparseRow):
        listed, default = cells.listed, cells.default
    else:
        listed, default = dict(enumerate(cells)), None
    has_default = not _is_blank(default)
    given = listed
    if not all(
        issubclass(kind, int | Fraction | Barred) for kind in set(map(type, listed.values()))
    ):
        given = {j: cell for j, cell in listed.items() if not _is_blank(cell)}
    if has_default and len(given) < len(listed):
        return _row(list(cells), place, items)  # a blank must not take the default
    values = read_values(SparseRow(len(cells), given, default if has_default else 0), place, items)
    assert isinstance(values, SparseRow)
    return values if has_default else replace(values, default=None)


def _is_blank(raw: object) -> bool:
    if isinstance(raw, int | Fraction):
        return False
    return raw is None or (isinstance(raw, str | Real | Decimal) and is_blank(str(raw).strip()))


def _transposed(rows: Sequence[DraftRow]) -> list[DraftRow]:
    columns: list[dict[int, Any]] = [{} for _ in range(len(rows[0]))]
    for i, row in enumerate(rows):
        for j, entry in row.listed.items() if row.default is None else enumerate(row):
            columns[j][i] = entry
    return [SparseRow(len(rows), column, None) for column in columns]


def _are_full_rankings(rows: Sequence[DraftRow]) -> bool:
    places = set(range(1, len(rows[0]) + 1))
    return len(places) > 2 and all(set(row) == places for row in rows)
