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
from exactmarket.readers.files.tables import Table, from_rows
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import Remarks
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural, quote

_EACH = frozenset({"each", "own"})
_YES, _NO = {"yes", "y", "true", "1", "x", "each", "own"}, {"no", "n", "false", "0", "shared"}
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
    items, agents = (
        _list_reader(draft.items, "item", remarks),
        _list_reader(draft.agents, "agent", remarks),
    )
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
    if _column_of(table, draft.agents) is not None:
        cause += f"; give pairs that are barred as {option('conflicts')}"
    raise InputError(cause)


def _without_units_and_total(table: Table, columns: Mapping[str, int], remarks: Remarks) -> Table:
    bounds = [columns[field] for field in ("min", "max") if field in columns]
    labels = [
        next((t for c, t in enumerate(row) if t and c not in bounds), "") for row in table.rows
    ]
    last, extras = len(table.rows) - 1, []
    if (
        last > 1
        and not any(map(is_number, table.rows[1]))
        and any(table.rows[1][c] for c in bounds)
        and (not labels[1] or words.says(labels[1], words.UNIT))
    ):
        extras.append(1)

    def adds_up(c: int) -> bool:
        *parts, total = (table.value(t) if is_number(t) else 0 for t in table.column(c)[1:])
        return not table.rows[last][c] or total == sum(parts)

    # With items of its own, a row that is named Total is a limit.
    is_bare = sum(bool(t) for c, t in enumerate(table.rows[last]) if c not in bounds) == 1
    if is_bare and words.says(labels[last], words.TOTAL) and all(map(adds_up, bounds)):
        extras.append(last)
    if extras:
        remarks.note(f"skipped {table.lines(extras)}")
    return table.without(extras)


def _of_groups(limits: Sequence[Limit], draft: Draft, remarks: Remarks) -> list[Limit]:
    """Limits such as supervisors', whose names stand beside their items in the capacities."""
    names = {key(limit.name or "") for limit in limits} - {""}
    matching = (cells for cells in draft.about_items.values() if names & set(map(key, cells)))
    if not (
        groups := max(matching, key=lambda cells: len(names & set(map(key, cells))), default=())
    ):
        way = f"or else {option('capacities')} must give each item's group"
        raise InputError(f"the columns of a table of limits are {_HEADINGS}; {way}")
    members: dict[str, list[str]] = {}
    for item, group in zip(draft.items, groups, strict=True):
        members.setdefault(key(group), []).append(item)
    if free := [group for group in dict.fromkeys(groups) if group and key(group) not in names]:
        remarks.warn(f"no limit is given for {listing('group', free)}")
    named = ((limit, members.get(key(limit.name or "-"))) for limit in limits)
    return [replace(limit, items=tuple(items)) for limit, items in named if items]


def with_conflicts(draft: Draft, source: object, remarks: Remarks) -> Draft:
    """Bar the pairs in a table, whose columns of agents and items show by their names."""
    if source is None:
        return draft
    if not isinstance(source, Table):
        pairs = [
            list(map(str, as_list(pair, "conflicts"))) for pair in as_list(source, "conflicts")
        ]
        return (
            with_conflicts(draft, from_rows([*enumerate(pairs, 1)], ""), remarks)
            if pairs
            else draft
        )
    who = _column_of(source, draft.agents)
    what = _column_of(source, draft.items, but=who)
    if who is None or what is None:
        raise InputError("it needs a column of the market's agents, and one of its items")
    agent, item = finder(draft.agents), finder(draft.items)
    # OpenReview follows each pair with -1 for a conflict, and 0 for none.
    codes = next(
        (
            source.column(c)
            for c in {2} - {who, what}
            if source.width == 3 and "-1" in source.column(c)
        ),
        None,
    )
    bars: list[set[int]] = [set() for _ in draft.agents]
    for r, cells in enumerate(source.rows):
        i, j = agent(cells[who]), item(cells[what])
        if (i is None and j is None and not any(bars)) or (codes and codes[r] == "0"):
            continue  # a title or the header
        if i is None or j is None or (codes and codes[r] != "-1"):
            kind, c = ("agent", who) if i is None else ("item", what) if j is None else ("rule", 2)
            raise InputError(f"{source.place(r, c)}: the market has no {kind} {quote(cells[c])}")
        bars[i].add(j)
    remarks.note(f"{plural(sum(map(len, bars)), 'pair')} barred")
    return draft.with_bars(bars)


def _column_of(table: Table, names: Sequence[str], but: int | None = None) -> int | None:
    """The first of the columns that hold most of these names, if any holds one."""
    find = finder(names)
    counts = {
        c: sum(find(t) is not None for t in table.column(c)) for c in range(table.width) if c != but
    }
    return max(counts, key=counts.__getitem__) if any(counts.values()) else None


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
    own_words = {word for text in table.rows[0] if not _field(text) for word in words.tokens(text)}
    is_name = finder([*draft.agents, *draft.items, *_YES, *_NO])
    for c, heading in enumerate(table.rows[0]):
        field, cells = _field(heading), [text for text in table.column(c)[1:] if text]
        place, kind = table.place(0, c), words.MINIMUM if field == "min" else words.MAXIMUM
        if field is None and not heading and c == 0:
            continue  # a data frame's index
        if field == "max" and words.mentions(heading, _EACH | {"per"}):
            cure = "head it max, and add a column each"
            raise InputError(f"{place}: it is unclear whom {quote(heading)} is for; {cure}")
        if field is None:
            firsts = (re.split("[;|,]", text)[0] for text in cells if not is_number(text))
            is_scope = any(is_name(text) is not None for text in firsts)
            is_unclear = (is_scope and not words.mentions(heading, words.NAME)) or (
                c > 0 and cells and all(map(is_number, cells))
            )
        else:
            is_unclear = field in ("min", "max") and not words.names_a_bound(
                heading, kind, own_words
            )
        if is_unclear:
            raise InputError(f"{place}: {quote(heading)} is not one of {_HEADINGS}")
        if field is None and "name" in columns:
            remarks.note(f"ignored {listing(table.units[1], [heading])}")
        elif columns.setdefault(field or "name", c) != c:
            raise InputError(f"{place}: a second column of {field}")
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
