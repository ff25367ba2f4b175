"""Limits from a table with a row for each, such as PrefLib's file of supervisors, or from JSON.

name,items,min,max,each,agents
Dr Voss,Kiln;Loom,,3,,
Monday,Kiln;Press,,1,yes,
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.market.entries import as_list
from exactmarket.market.limits import Limit
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import note
from exactmarket.wording import listing, plural, quote

_EACH = frozenset({"each", "own"})
_YES, _NO = {"yes", "y", "true", "1", "x", "each", "own"}, {"no", "n", "false", "0", "shared"}
_HEADINGS = "items, and max or min; name, agents and each are optional"


def read(source: object, draft: Draft) -> Sequence[object]:
    if isinstance(source, Mapping) and source.keys() == {"limits"}:
        source = source["limits"]
    if not isinstance(source, Table):
        return as_list(source, "limits")
    table, limits = _from_the_header(source), dict[object, Limit]()
    _require_no_surplus_cells(table)
    columns = _columns(table)
    items, agents = _list_reader(draft.items, "item"), _list_reader(draft.agents, "agent")
    for r in range(1, len(table.rows)):
        try:
            limit = _limit(table, r, columns, items, agents)
            label = r if limit.name is None else key(limit.name)
            limits[label] = _joined(limits[label], limit) if label in limits else limit
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{table.place(r)}: {error}") from None
    for limit in limits.values():
        if limit.min is None and limit.max is None:
            raise InputError(f"{limit.label} has neither a max nor a min")
    note(plural(len(limits), "limit"))
    # A limit that names no items covers them all.
    return [replace(limit, items=limit.items or tuple(draft.items)) for limit in limits.values()]


def _from_the_header(table: Table) -> Table:
    """Without the titles above it."""
    for r, cells in enumerate(table.rows):
        if {"min", "max"} & set(map(_field, cells)) and sum(map(bool, cells)) > 1:
            return table.keeping(range(r, len(table.rows))).trimmed()
    raise InputError(f"a table of limits needs a header: {_HEADINGS}")


def _require_no_surplus_cells(table: Table) -> None:
    """A list of items that is written with the file's separator spills into further cells."""
    if not table.separator:
        return
    headed = max(c for c, heading in enumerate(table.rows[0]) if heading) + 1
    for r, cells in enumerate(table.rows):
        if any(cells[headed:]):
            mark = "|" if table.separator == ";" else ";"
            raise InputError(
                f"{table.place(r)}: this row has more cells than the header; "
                f"within one cell, put {mark} between the names"
            )


def _field(heading: str) -> str | None:
    """The field of a limit that a column holds, going by its heading."""
    singular = frozenset(word.removesuffix("s") for word in words.tokens(heading))
    if words.mentions(heading, words.MINIMUM):
        return "min"
    if words.mentions(heading, words.MAXIMUM) and heading.lower() not in ("limit", "limit name"):
        return "max"
    if words.mentions(heading, _EACH) or key(heading) == "peragent":
        return "each"
    if singular & words.ITEM - {"slot"}:
        return "items"
    return "agents" if singular & (words.PERSON - words.NAME) else None


def _columns(table: Table) -> dict[str, int]:
    columns: dict[str, int] = {}
    for c, heading in enumerate(table.rows[0]):
        field, cells = _field(heading), [text for text in table.column(c)[1:] if text]
        if field is None and not heading and c == 0:
            continue  # a data frame's index
        if field is None and cells and all(map(is_number, cells)) and c > 0:
            raise InputError(f"{table.place(0, c)}: {quote(heading)} is not one of {_HEADINGS}")
        if field is None and "name" in columns:
            note(f"ignored {listing(table.units[1], [heading])}")
        elif columns.setdefault(field or "name", c) != c:
            raise InputError(f"{table.place(0, c)}: a second column of {field}")
        elif field == "max" and words.mentions(heading, _EACH | {"per"}):
            cause = (
                f"it is unclear whom {quote(heading)} is for; head it max, and add a column each"
            )
            raise InputError(f"{table.place(0, c)}: {cause}")
    if not {"items", "agents", "each"} & columns.keys():
        raise InputError(f"{table.place(0)}: the columns of a table of limits are {_HEADINGS}")
    return columns


_ListReader = Callable[[str], tuple[str, ...]]


def _limit(
    table: Table, r: int, columns: Mapping[str, int], items: _ListReader, agents: _ListReader
) -> Limit:
    def text(field: str) -> str:
        cell = table.rows[r][columns[field]] if field in columns else ""
        return "" if is_blank(cell) else cell

    def amount(field: str) -> Fraction | None:
        if (number := table.number(r, columns[field]) if text(field) else None) and number < 0:
            raise ValueError(f"the {field} is negative")
        return number

    if text("each") and text("each").lower() not in _YES | _NO:
        raise ValueError(f"{quote(text('each'))} is neither yes nor no")
    if "items" in columns and not text("items"):
        raise ValueError("no item is named; write all for every item")
    return Limit(
        items=items(text("items")),
        max=amount("max"),
        min=amount("min"),
        each=text("each").lower() in _YES,
        agents=agents(text("agents")) or None,
        name=text("name") or None,
    )


def _joined(first: Limit, later: Limit) -> Limit:
    """Rows with one name are one limit, whose items they list between them."""
    for field in ("max", "min", "agents"):
        if len({getattr(first, field), getattr(later, field)} - {None}) > 1:
            raise ValueError(f"{first.label} has another {field} on an earlier row")
    return replace(
        first,
        items=tuple(dict.fromkeys(first.items + later.items))
        if first.items and later.items
        else (),
        max=later.max if first.max is None else first.max,
        min=later.min if first.min is None else first.min,
        each=first.each or later.each,
        agents=first.agents or later.agents,
    )


def _list_reader(names: Sequence[str], kind: str) -> _ListReader:
    """A function from a cell such as "Kiln; Loom" to the market's names. It gives () for all."""
    find = finder(names)
    numbers = [match[1] if (match := re.search(r"([0-9]+)$", name)) else "" for name in names]
    times = Counter(numbers)
    by_number = {number: k for k, number in enumerate(numbers) if number and times[number] == 1}

    def index(entry: str) -> int | None:
        if (k := find(entry)) is None and (k := by_number.get(entry)) is not None:
            note(f"a bare number stands for the {kind} whose name ends in it")
        return k

    def listed(text: str) -> tuple[str, ...]:
        if find(text) is None and text.lower() in ("", "all", "*"):
            return ()
        mark = next((mark for mark in ";|, " if mark in text), " ")
        entries = [text] if find(text) is not None else text.split(mark)
        found = []
        for entry in filter(None, map(str.strip, entries)):
            if (k := index(entry)) is None:
                raise ValueError(
                    f"the market has no {kind} {quote(text if mark == ' ' else entry)}"
                )
            found.append(names[k])
        return tuple(dict.fromkeys(found))

    return listed
