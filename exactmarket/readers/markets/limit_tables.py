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
from exactmarket.readers.markets.conflicts import column_of
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import Remarks
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural, quote

_EACH = frozenset({"each", "own"})
_YES, _NO = {"yes", "y", "true", "1", "x", "each", "own"}, {"no", "n", "false", "0", "shared"}
_BOUNDS = {"min": words.MINIMUM, "max": words.MAXIMUM}
_HEADINGS = "items, and max or min; name, agents and each are optional"


def apply(draft: Draft, source: object, remarks: Remarks) -> Draft:
    if isinstance(source, Mapping) and source.keys() == {"limits"}:
        source = source["limits"]
    if not isinstance(source, Table):
        return draft.with_limits(as_list(source, "limits"))
    table = _from_the_header(source, draft)
    _require_no_surplus_cells(table)
    columns = _columns(table, draft, remarks)
    table = _without_units_and_total(table, columns, remarks)
    items = _list_reader(draft.items, "item", remarks)
    agents = _list_reader(draft.agents, "agent", remarks)
    limits: dict[object, Limit] = {}
    for r in range(1, len(table.rows)):
        try:
            limit = _limit(table, r, columns, items, agents)
            label = r if limit.name is None else key(limit.name)
            limits[label] = limit = _joined(limits[label], limit) if label in limits else limit
            if limit.min is not None and limit.max is not None and limit.min > limit.max:
                raise ValueError(f"the min {limit.min} is above the max {limit.max}")
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{table.place(r)}: {error}") from None
    for limit in limits.values():
        if limit.min is None and limit.max is None:
            raise InputError(f"{limit.label} has neither a max nor a min")
    found = list(limits.values())
    if not {"items", "agents", "each"} & columns.keys():
        found = _of_groups(found, draft, remarks)
    remarks.note(plural(len(found), "limit"))
    # A limit that names no items covers them all.
    return draft.with_limits([replace(own, items=own.items or tuple(draft.items)) for own in found])


def _from_the_header(table: Table, draft: Draft) -> Table:
    """Without the titles above it."""
    for r, cells in enumerate(table.rows):
        if {"min", "max"} & set(map(_field, cells)) and sum(map(bool, cells)) > 1:
            return table.below(r).trimmed()
    cause = f"a table of limits needs a header: {_HEADINGS}"
    if column_of(table, draft.agents) is not None:
        cause += f"; give pairs that are barred as {option('conflicts')}"
    raise InputError(cause)


def _without_units_and_total(table: Table, columns: Mapping[str, int], remarks: Remarks) -> Table:
    bounds = [columns[field] for field in ("min", "max") if field in columns]
    labels = [[t for c, t in enumerate(row) if t and c not in bounds] for row in table.rows]
    last, extras = len(table.rows) - 1, []
    if last < 2:
        return table
    is_unnamed = not labels[1] or words.says(labels[1][0], words.UNIT)
    if is_unnamed and not any(map(is_number, table.rows[1])):
        extras.append(1)

    def adds_up(c: int) -> bool:
        *parts, total = (table.value(t) if is_number(t) else 0 for t in table.column(c)[1:])
        return not table.rows[last][c] or total == sum(parts)

    # With items of its own, a row that is named Total is a limit.
    is_total = len(labels[last]) == 1 and words.says(labels[last][0], words.TOTAL)
    if is_total and all(map(adds_up, bounds)):
        extras.append(last)
    if extras:
        remarks.note(f"skipped {table.lines(extras)}")
    return table.without(extras)


def _of_groups(limits: Sequence[Limit], draft: Draft, remarks: Remarks) -> list[Limit]:
    """Limits such as supervisors', whose names stand beside their items in the capacities."""
    names = {key(limit.name or "") for limit in limits} - {""}
    groups = max(draft.about_items, key=lambda own: len(names & {*map(key, own)}), default=())
    if names.isdisjoint(map(key, groups)):
        way = f"or else {option('capacities')} must give each item's group"
        raise InputError(f"the columns of a table of limits are {_HEADINGS}; {way}")
    members: dict[str, list[str]] = {}
    for item, group in zip(draft.items, groups, strict=True):
        members.setdefault(key(group), []).append(item)
    if free := [group for group in dict.fromkeys(groups) if group and key(group) not in names]:
        remarks.warn(f"no limit is given for {listing('group', free)}")
    named = ((limit, members.get(key(limit.name or "-"))) for limit in limits)
    return [replace(limit, items=tuple(items)) for limit, items in named if items]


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
    """The field of a limit that a column holds, if its heading says so."""
    singular = frozenset(word.removesuffix("s") for word in words.tokens(heading))
    if words.mentions(heading, words.MINIMUM):
        return "min"
    if words.mentions(heading, words.MAXIMUM) and heading.lower() not in ("limit", "limit name"):
        return "max"
    if words.mentions(heading, _EACH) or key(heading) == "peragent":
        return "each"
    if singular & words.ITEM - {"slot"}:
        return "items"
    return "agents" if singular & (words.PERSON - words.NAME | {"whom", "applie"}) else None


def _columns(table: Table, draft: Draft, remarks: Remarks) -> dict[str, int]:
    """Rule 4: a column that may bound something else, or may set the scope, is refused."""
    columns: dict[str, int] = {}
    named = {word for text in table.rows[0] if not _field(text) for word in words.tokens(text)}
    for c, heading in enumerate(table.rows[0]):
        field, cells = _field(heading), [text for text in table.column(c)[1:] if text]
        if field is None and not heading and c == 0:
            continue  # a data frame's index
        if field == "max" and words.mentions(heading, _EACH | {"per"}):
            cure = "head it max, and add a column each"
            raise InputError(
                f"{table.place(0, c)}: it is unclear whom {quote(heading)} is for; {cure}"
            )
        if field is None:
            are_numbers = c > 0 and cells and all(map(is_number, cells))
            is_clear = not are_numbers and not _may_set_the_scope(heading, cells, draft)
        else:
            is_clear = field not in _BOUNDS or words.names_a_bound(heading, _BOUNDS[field], named)
        if not is_clear:
            raise InputError(f"{table.place(0, c)}: {quote(heading)} is not one of {_HEADINGS}")
        if field is None and "name" in columns:
            remarks.note(f"ignored {listing(table.units[1], [heading])}")
        elif columns.setdefault(field or "name", c) != c:
            raise InputError(f"{table.place(0, c)}: a second column of {field}")
    return columns


def _may_set_the_scope(heading: str, cells: Sequence[str], draft: Draft) -> bool:
    """Whether a column under an unknown heading names agents, or says yes and no."""
    agent, texts = finder(draft.agents), [text for text in cells if not is_number(text)]
    names_agents = any(agent(re.split("[;|,]", text)[0]) is not None for text in texts)
    are_answers = bool(texts) and {*map(str.lower, texts)} <= _YES | _NO
    return (names_agents or are_answers) and not words.says(
        heading, words.NAME, words.NAME | {"limit"}
    )


_ListReader = Callable[[str], tuple[str, ...]]


def _limit(
    table: Table, r: int, columns: Mapping[str, int], items: _ListReader, agents: _ListReader
) -> Limit:
    def text(field: str) -> str:
        cell = table.rows[r][columns[field]] if field in columns else ""
        return "" if is_blank(cell) else cell

    def amount(field: str) -> Fraction | None:
        if sign := re.match("[<>=≤≥]+", text(field)):
            raise ValueError(f"leave out the {sign[0]}: a max means at most, and a min at least")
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


def _list_reader(names: Sequence[str], kind: str, remarks: Remarks) -> _ListReader:
    """A function from a cell such as "Kiln; Loom" to the market's names. It gives () for all."""
    find = finder(names)
    numbers = [match[1] if (match := re.search(r"([0-9]+)$", name)) else "" for name in names]
    times = Counter(numbers)
    by_number = {number: k for k, number in enumerate(numbers) if number and times[number] == 1}

    def index(entry: str) -> int | None:
        if (k := find(entry)) is None and (k := by_number.get(entry)) is not None:
            remarks.note(f"a bare number stands for the {kind} whose name ends in it")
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
