"""Agents down and items across, as in a spreadsheet or a form's export."""

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NoReturn

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts import agents
from exactmarket.readers.layouts.sheet import Sheet, like_labels
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.notes import note
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.wording import listing, quote

# A number with a unit, a failed formula, or a fraction that a spreadsheet took for a date.
_SPOILT = re.compile(
    r"(?i)\D{0,6}[0-9][0-9.,/ ]*(?:[-–:] ?[^0-9]+|\D{0,8})|#[A-Z/0]+[!?]|Err:.*|[+-]?inf(inity)?"
    r"|[0-9]+-[0-9]+-[0-9]+(?:[ T]00:00:00)?"
)


def read(sheet: Sheet) -> Draft:
    values = sheet.named("value_columns")
    if clash := sorted(set(values) - set(sheet.free)):
        raise InputError(f"{sheet.place(None, clash[0])} is named by two options")
    ids = agents.id_columns(sheet, sorted(set(sheet.free) - set(values)))
    if ids and sheet.options.id_column is None and words.heads_items(sheet.columns[ids[0]].heading):
        _require_transposed(sheet, ids[0])
    if not values:
        values = _value_columns(sheet, ids)
        agents.require_no_hidden_ids(sheet, ids, values)
    require_direction(sheet, values)
    if ids and sheet.options.id_column is None and not sheet.columns[ids[0]].is_text:
        note(f"ids from {sheet.table.place(None, ids[0])}")
    sheet.note_ignored([*ids, *values])
    rows, parts = _agent_rows(sheet, ids, values)
    rows, names = agents.roster(sheet, ids, rows)
    items = _items(sheet, values)

    def place(i: int, j: int) -> str:
        return f"{sheet.place(rows[i], values[j])}, agent {quote(names[i])}"

    grid = [[sheet.value(r, c) for c in values] for r in rows]
    if silent := [n for n, row in zip(names, grid, strict=True) if all(v is None for v in row)]:
        note(f"no answer at all from {listing('agent', silent)}")
    return Draft(grid, names, items, place, parts | agents.parts(sheet, rows))


def _require_transposed(sheet: Sheet, column: int) -> None:
    if not sheet.options.transpose:
        raise InputError(
            f"{sheet.place(None, column)} seems to list items; give --transpose, "
            "or name it with --id-column if it lists agents"
        )


def require_direction(sheet: Sheet, values: Sequence[int]) -> None:
    """Ranks read as values would give everyone what she likes least."""
    for c in values if sheet.options.ranks is None else ():
        heading = sheet.columns[c].heading
        parts = words.grid(heading)
        if words.mentions(parts[0], words.RANK) if parts else words.says(heading, words.RANK):
            raise InputError(
                f"{sheet.place(None, c)} seems to hold ranks; give --ranks if 1 is best, "
                "or --no-ranks if a higher number is better"
            )


def _value_columns(sheet: Sheet, ids: Sequence[int]) -> list[int]:
    columns = {c: sheet.columns[c] for c in sheet.free if c not in ids}
    columns = {c: column for c, column in columns.items() if not _is_aside(sheet, c)}
    numeric = [c for c, column in columns.items() if column.numbers]
    questions: dict[str, list[int]] = {}
    for c, column in columns.items():
        if parts := words.grid(column.heading):
            questions.setdefault(parts[0], []).append(c)
    grids = [group for group in questions.values() if len(group) > 1]
    if grid := next((group for group in grids if set(group) & set(numeric)), None):
        for c in sorted(set(numeric) - set(grid)):
            _doubt(sheet, c, "has numbers, and is not part of the question before or after it")
        return grid
    if not numeric:
        c = next(iter(columns), 0)
        raise InputError(
            f"{sheet.place(0, c)} holds {quote(sheet.table.rows[0][c])}, and no column holds "
            "values; for ranked names give --layout choices, for answers in words "
            "--scores WORD=NUMBER,…, and otherwise see --separator"
        )
    totals = [c for c in numeric if words.says(columns[c].heading, words.TOTAL)]
    if totals and _is_total(sheet, totals[-1], numeric):
        del columns[totals[-1]]
    values = []
    for c, column in columns.items():
        if not column.numbers and not _is_item(sheet, c, numeric):
            continue
        if words.says(column.heading, words.DOUBTFUL):
            _doubt(sheet, c, "does not look like an item")
        values.append(c)
    return values


def _is_aside(sheet: Sheet, c: int) -> bool:
    """Whether the heading rules out an item, as for times, comments and further ids."""
    column = sheet.columns[c]
    heading, unanswered = column.heading, column.is_text or not column.numbers
    if not heading:
        is_index = c == 0 and like_labels(column.cells, [["0"]])
        return sheet.header is not None and (is_index or not column.numbers)
    if not (words.says(heading, words.ASIDE) or words.heads_agents(heading)):
        return heading.endswith("?") and unanswered
    # A phone may be an item, so a column of ordinary numbers is not dropped for its heading alone.
    long_numbers = all(len(text) > 6 for text in column.cells if not is_blank(text))
    if not (unanswered or long_numbers or words.mentions(heading, words.SERIAL)):
        _doubt(sheet, c, "does not look like an item")
    return True


def _is_item(sheet: Sheet, c: int, numeric: Sequence[int]) -> bool:
    """Whether a column without a number is an item all the same, and must not be passed over."""
    column = sheet.columns[c]
    if words.says(column.heading, words.DOUBTFUL):
        return False
    spoilt = sum(1 for text in column.cells if _SPOILT.fullmatch(text[:100]))
    return not column.texts or numeric[0] < c < numeric[-1] or 2 * spoilt > column.texts


def _is_total(sheet: Sheet, c: int, numeric: Sequence[int]) -> bool:
    return all(
        sheet.value(r, c) == sum(sheet.value(r, k) or 0 for k in numeric if k != c)
        for r in range(len(sheet.table.rows))
    )


def _doubt(sheet: Sheet, c: int, cause: str) -> NoReturn:
    word = sheet.columns[c].heading.lower().removesuffix("s")
    role = f"--{word}-column, " if f"{word}s" in AGENT_COLUMNS else ""
    raise InputError(
        f"{sheet.place(None, c)} {cause}; name it with {role}--ignore-columns, "
        "or list the items with --value-columns"
    )


def _items(sheet: Sheet, values: Sequence[int]) -> list[str]:
    if sheet.header is None:
        return [f"I{k + 1}" for k in range(len(values))]
    items = [sheet.header[c] for c in values]
    grids = [parts for item in items if (parts := words.grid(item))]
    if len(grids) == len(items) == len({item for _, item in grids}):
        items = [item for _, item in grids]
    seen: dict[str, int] = {}
    for c, item in zip(values, items, strict=True):
        if not item:
            r = next((r for r, text in enumerate(sheet.columns[c].cells) if text), 0)
            raise InputError(
                f"{sheet.table.place(r, c)}: a number under no heading; "
                "look for a stray separator, or see --ignore-columns and --skip-rows"
            )
        if seen.setdefault(item, c) != c:
            raise InputError(f"{sheet.place(None, c)} repeats an item; see --ignore-columns")
    return items


def _agent_rows(
    sheet: Sheet, ids: Sequence[int], values: Sequence[int]
) -> tuple[list[int], dict[str, Any]]:
    """The rows that are agents, and the capacities in a row that is not."""
    rows: list[int] = []
    parts: dict[str, Any] = {}
    totalled = False
    for r, cells in enumerate(sheet.table.rows):
        name = " ".join(cells[c] for c in ids).strip() or (cells[0] if 0 not in values else "")
        place = sheet.table.place(r)
        if words.names_capacities(name) and not parts:
            parts["capacities"] = [_capacity(sheet, r, c) for c in values]
            note(f"capacities from {place}")
        elif words.says(name, words.TOTAL) and not totalled and _sums_up(sheet, r, rows, values):
            totalled = True
            note(f"skipped the totals on {place}")
        elif ids and not name and all(is_blank(cells[c]) for c in values):
            note(f"skipped {place}, which has no name and no value")
        else:
            agents.require_agent(sheet, r, name)
            if not parts and _could_be_capacities(sheet, r, name, values):
                note(
                    f"{quote(name)} on {place} is read as an agent "
                    "(name it Capacity if it holds capacities)"
                )
            rows.append(r)
    return rows, parts


def _could_be_capacities(sheet: Sheet, r: int, name: str, values: Sequence[int]) -> bool:
    """Max is a name too. With more words, as in Max Weber, only the table's ends are suspect."""
    at_end = r == 0 or r >= len(sheet.table.rows) - 2
    if not words.hints_at_capacities(name) or not (at_end or len(words.tokens(name)) == 1):
        return False
    return all((sheet.value(r, c) or 0) >= 0 for c in values)


def _capacity(sheet: Sheet, r: int, c: int) -> Fraction:
    if (capacity := sheet.table.number(r, c)) < 0:
        raise InputError(f"{sheet.place(r, c)}: a capacity cannot be negative")
    return capacity


def _sums_up(sheet: Sheet, r: int, rows: Sequence[int], values: Sequence[int]) -> bool:
    return all(sheet.value(r, c) == sum(sheet.value(k, c) or 0 for k in rows) for c in values)
