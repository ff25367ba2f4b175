"""Files about the people of a draw: who has withdrawn, and the columns to put beside each name.

The market is known by now, so its names show which column holds the people, and which columns
hold only what the market has already.
"""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches
from functools import partial
from itertools import permutations
from typing import Any

from exactmarket.decisions.people import row_of_each
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.readers import words
from exactmarket.readers.files.source import is_workbook, read_bytes, text_of
from exactmarket.readers.files.tables import Table, parse_table
from exactmarket.readers.markets import frames
from exactmarket.readers.names import distinct, finder, key
from exactmarket.readers.notes import Remarks, note
from exactmarket.readers.options import Recipe
from exactmarket.runtime.option_names import option
from exactmarket.runtime.paths import STDIN, PathLike, inside, label
from exactmarket.wording import listing, quote

Finder = Callable[[str], int | None]
Rows = dict[int, list[int]]  # for each row of the market that a table names, its rows there
_OWN_HEADINGS = ("agent", "item", "rank", "change", "position", "holds")  # of a draw's tables
_MOST_ROWS_ABOVE = 10  # in which a heading is sought


def withdrawn_people(given: PathLike | Iterable[object], people: Sequence[str]) -> list[int]:
    """Each entry is a person's name, or else a file of names. A repeated name counts once."""
    entries = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    find, found = finder(people), []
    for entry in entries:
        if not isinstance(entry, os.PathLike) and (person := find(str(entry))) is not None:
            found.append(person)
        elif isinstance(entry, os.PathLike) or entry == STDIN or os.path.exists(str(entry)):
            path = entry if isinstance(entry, os.PathLike) else str(entry)
            with inside(path):
                named = _people_in(read_bytes(path), people, find)
            if not named:
                note(f"warning: {label(path)} names nobody")
            found += named
        else:
            cause = f"no person and no file is named {quote(str(entry))}"
            raise InputError(f"{option('withdrawn')}: {cause}; {_nearest(str(entry), people)}")
    return list(dict.fromkeys(found))


def _people_in(data: bytes, people: Sequence[str], find: Finder) -> list[int]:
    """One name on each line, in quotes or not, perhaps under a heading. There may be none yet."""
    if is_workbook(data):
        raise InputError("is a workbook; give a text file with one name on each line")
    found = []
    for number, line in enumerate(text_of(data).splitlines() if data.strip() else [], 1):
        name = line.strip()
        if find(name) is None and len(name) > 1 and name[0] == name[-1] == '"':
            name = name[1:-1].replace('""', '"')
        if (person := find(name)) is not None:
            found.append(person)
        elif name and not (number == 1 and words.heads_agents(name) and name.isalpha()):
            cause = f"no person is named {quote(name)}"
            raise InputError(f"line {number}: {cause}; {_nearest(name, people)}")
    return found


def _nearest(name: str, people: Sequence[str]) -> str:
    close = get_close_matches(name, people, n=1)
    return f"the closest is {quote(close[0])}" if close else f"the first is {quote(people[0])}"


def joined_columns(
    source: object, market: Market, id_column: str | int | None, recipe: Recipe
) -> dict[str, tuple[str, ...]]:
    """By heading, a table's other columns, with an entry for each person.

    `source` is a path or a data frame, and `recipe` has the options for its file.
    """
    path = source if isinstance(source, str | os.PathLike) else None
    with inside(path):
        table = _table(source, recipe)
        ids, rows = _people_of(table, market, id_column)
    headings = _headings(table, min(min(lines) for lines in rows.values()))
    find_item = finder(market.items)
    columns = [
        c
        for c in range(table.width)
        if c not in ids and not _is_in_the_market(table, c, headings[c], rows, find_item)
    ]
    names = distinct([*_OWN_HEADINGS, *(headings[c] for c in columns)])[len(_OWN_HEADINGS) :]

    where = option("join") if path is None else label(path)
    matched = " and ".join(quote(headings[c]) for c in ids) or "the order of the rows"
    if names:
        note(f"{where}: joined {listing('column', names)}, by {matched}")
    else:
        note(f"{where}: it has no columns but names and values, so there is nothing to add")
    if absent := [name for i, name in enumerate(market.agents) if i not in rows]:
        note(f"warning: {where}: no row for {listing('agent', absent)}, whose cells are empty")
    joined = {}
    for name, c in zip(names, columns, strict=True):
        cells = {i: "; ".join(_entries(table, c, lines)) for i, lines in rows.items()}
        joined[name] = tuple(cells.get(i, "") for i in row_of_each(market))
    return joined


def _table(source: Any, recipe: Recipe) -> Table:
    if hasattr(source, "columns") and hasattr(source, "index"):
        table = frames.as_table(source)
        if source.index.name is None and list(source.index) == list(range(len(source.index))):
            return table.transposed().keeping(range(1, table.width)).transposed()  # mere numbers
        return table
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{option('join')}: expected a table's path, or a data frame")
    data, remarks = read_bytes(source), Remarks()
    content = data if is_workbook(data) else text_of(data, recipe.get("encoding"), remarks)
    table = parse_table(content, recipe, "sheet", remarks)
    for text in (*remarks.notes, *(f"warning: {warning}" for warning in remarks.warnings)):
        note(f"{label(source)}: {text}")
    return table


def _people_of(
    table: Table, market: Market, id_column: str | int | None
) -> tuple[tuple[int, ...], Rows]:
    """The columns that name the most agents: one, or a first and a last name. And their rows."""
    rows_by = partial(_rows_by, table, market.agents)
    columns = range(table.width) if id_column is None else [_column(table, id_column)]
    variety = {c: len(set(table.column(c))) for c in columns}
    matches: dict[tuple[int, ...], Rows] = {}
    for c in sorted(columns, key=lambda c: -variety[c]):
        # Ratings repeat too much to name as many, even allowing for namesakes.
        if 2 * variety[c] >= max(map(len, matches.values()), default=0):
            matches[c,] = rows_by([c])
    if id_column is None and max(map(len, matches.values())) < len(market.agents):
        top = table.rows[:_MOST_ROWS_ABOVE]
        parts = [c for c in columns if any(words.mentions(row[c], words.NAME) for row in top)]
        matches |= {ids: rows_by(ids) for ids in permutations(parts, 2)}
    most = max(map(len, matches.values()))
    if not most:
        return (), _in_order(table, market, id_column)
    ids, *rivals = (ids for ids, rows in matches.items() if len(rows) == most)
    for rival in rivals:
        if matches[rival] != matches[ids]:
            places = " and ".join(table.place(None, both[0]) for both in (ids, rival))
            raise InputError(f"{places} both hold agents' names; give {option('id_column')}")
    return ids, matches[ids]


def _rows_by(table: Table, agents: Sequence[str], ids: Sequence[int]) -> Rows:
    """The rows of each agent, if these columns hold the names.

    The readers tell namesakes apart by other cells, as in "Ada (7b)", or by order, as in "Ada (2)".
    """
    find, names = finder(agents), [" ".join(cells[c] for c in ids) for cells in table.rows]
    numbered = distinct(names)
    by_order = set(numbered)
    namesakes: dict[str, dict[int, str]] = defaultdict(dict)  # what marks each, by their one name
    for i, agent in enumerate(agents):
        name, bracket, marks = agent.removesuffix(")").rpartition(" (")
        if bracket and not (agent in by_order and find(name) is not None):
            namesakes[key(name)][i] = marks

    rows: Rows = defaultdict(list)
    for r, (name, cells) in enumerate(zip(names, table.rows, strict=True)):
        marked = [i for i, marks in namesakes.get(key(name), {}).items() if _has(cells, marks)]
        named = [i for i in (find(numbered[r]), find(name)) if i is not None]
        if len(found := marked or named[:1]) == 1:
            rows[found[0]].append(r)
    return dict(rows)


def _has(cells: Sequence[str], marks: str) -> bool:
    keys = set(map(key, cells))
    return key(marks) in keys or keys.issuperset(map(key, marks.split(", ")))


def _in_order(table: Table, market: Market, id_column: str | int | None) -> Rows:
    """Agents who had no names were numbered by their rows, below the headings."""
    rows = len(market.agents)
    is_numbered = market.agents == tuple(f"A{i + 1}" for i in range(rows))
    if id_column is None and is_numbered and len(table.rows) == rows + 1:
        return {i: [i + 1] for i in range(rows)}
    where = "" if id_column is None else f" in the column {quote(str(id_column))}"
    raise InputError(f"no cell{where} holds an agent's name, such as {quote(market.agents[0])}")


def _column(table: Table, id_column: str | int) -> int:
    for cells in table.rows[:_MOST_ROWS_ABOVE]:
        if not str(id_column).isdecimal() and (c := finder(cells)(str(id_column))) is not None:
            return c
    for c, number in enumerate(table.column_numbers):
        if str(number) == str(id_column):
            return c
    raise InputError(f"{option('id_column')}: no column is {quote(str(id_column))}")


def _headings(table: Table, first_person: int) -> list[str]:
    """From the first of the fullest rows above the people. A title has few cells."""
    above = table.rows[:first_person]
    cells = max(above, key=lambda row: sum(map(bool, row)), default=[""] * table.width)
    return [str(cell) or f"column {n}" for cell, n in zip(cells, table.column_numbers, strict=True)]


def _entries(table: Table, c: int, lines: Sequence[int]) -> list[str]:
    """The different things that one person's rows say in a column."""
    return list(dict.fromkeys(str(table.rows[r][c]) for r in lines if table.rows[r][c]))


def _is_in_the_market(table: Table, c: int, heading: str, rows: Rows, find_item: Finder) -> bool:
    """Whether a column holds an item's values, ranked choices, or a part of a row for each pair."""
    if any(find_item(part) is not None for part in (heading, *(words.grid(heading) or ()))):
        return True
    entries = [_entries(table, c, lines) for lines in rows.values()]
    if words.choice_number(heading) is not None:
        return all(find_item(cell) is not None for hers in entries for cell in hers)
    return 2 * sum(len(hers) > 1 for hers in entries) > len(entries)
