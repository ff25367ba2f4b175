"""Which column names the agents, who appears twice, and their counts, demands and budgets."""

import re
from collections.abc import Sequence
from fractions import Fraction
from statistics import median_low

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts import remedies
from exactmarket.readers.layouts.labels import largest, like_labels, like_long_ids
from exactmarket.readers.layouts.sheet import IGNORED, LEFT_OUT, Column, Sheet
from exactmarket.readers.markets.draft import numbered
from exactmarket.readers.names import distinct, key
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import AGENT_COLUMNS, option_number
from exactmarket.wording import listing, quote

_COMMENT = re.compile(r"#(?!\d|N/A)")
EITHER_ANSWER = (
    Remedy({"duplicates": "first"}, "to keep the earlier"),
    Remedy({"duplicates": "last"}, "to keep the later"),
)


def id_columns(sheet: Sheet, candidates: Sequence[int]) -> list[int]:
    """The columns that together name an agent: none, one, or a first and a last name."""
    if sheet.options.has("id_column") or sheet.named("id_column"):
        ids, why = sheet.named("id_column"), sheet.why_named("id_column")
    else:
        ids, why = _likeliest_ids(sheet, candidates)
        if ids and not sheet.columns[ids[0]].is_text and not (sheet.clues.is_frame and ids == [0]):
            note(f"ids from {sheet.table.place(None, ids[0])}")
    sheet.take(ids, "the agents' names", why)
    return ids


def _likeliest_ids(sheet: Sheet, candidates: Sequence[int]) -> tuple[list[int], str]:
    columns = {c: sheet.columns[c] for c in candidates if _could_name(sheet.columns[c])}
    headed = {c for c, column in columns.items() if words.heads_agents(column.heading)}
    texts = {c for c, column in columns.items() if column.is_text and not column.is_time}

    def mentioning(among: set[int], kind: frozenset[str]) -> list[int]:
        return sorted(c for c in among if words.mentions(columns[c].heading, kind))

    by_heading, by_cells = "its heading says so", "it is the first column of text"
    names = mentioning(texts & headed, words.NAME)
    if len(names) == 2 and mentioning(set(names), words.PART_OF_A_NAME):
        return names, by_heading
    other_texts = {c for c in texts if not words.says(columns[c].heading, words.ASIDE)}
    # Under unknown headings, remarks or a class may stand before the names.
    if sheet.options.duplicates is None and any(_is_roll(columns[c]) for c in other_texts):
        other_texts = {c for c in other_texts if _is_nearly_a_roll(columns[c])}
    has_corner = sheet.header is not None and words.is_corner(sheet.header[0] or "id")
    likeliest_first = (
        (names, by_heading),
        (headed & texts, by_heading),
        (mentioning(texts, words.NAME), by_heading),
        (mentioning(headed, words.PERSON), by_heading),
        (mentioning(texts, words.EMAIL), by_heading),
        (other_texts & {0}, by_cells),
        (headed & {0}, by_heading),
        (other_texts, by_cells),
        (headed, by_heading),
        (columns.keys() & {0} if has_corner else set(), "it stands under the corner"),
    )
    return next((([min(found)], why) for found, why in likeliest_first if found), ([], ""))


def _is_roll(column: Column) -> bool:
    """Whether it has different text on every row."""
    return column.is_text and not column.is_time and len(column.answers) == len(column.cells)


def _is_nearly_a_roll(column: Column) -> bool:
    """As names are, of which a few may be repeated or left out."""
    return 3 * len(column.answers) >= 2 * len(column.cells)


def _other_rolls(sheet: Sheet, ids: Sequence[int]) -> list[Remedy]:
    """Columns that name every row, where no heading has shown that `ids` hold the names."""
    if sheet.named("id_column") or words.is_corner(sheet.columns[ids[0]].heading):
        return []
    rolls = [c for c in sheet.free if sheet.role(c) == IGNORED and _is_roll(sheet.columns[c])]
    return [remedies.naming(sheet, "id_column", [c], "if it holds the names") for c in rolls[:1]]


def _could_name(column: Column) -> bool:
    return any(column.cells) and column.answers.keys() != {"anonymous"}


def require_no_hidden_ids(sheet: Sheet, ids: Sequence[int], values: Sequence[int]) -> None:
    """Refuse to read a column of numbers as an item when it looks like the agents' ids."""
    if len(values) < 2 or sheet.clues.is_frame:
        return
    first, *rest = cells = [sheet.columns[c].cells for c in values]

    def refusal(c: int) -> Refusal:
        if ids:
            as_ids = remedies.ignoring(sheet, [c], "for ids")
            as_values = remedies.naming(sheet, "value_columns", values, "for values")
        else:
            as_ids = remedies.naming(sheet, "id_column", [c], "for ids")
            as_values = Remedy({"id_column": "none"}, "for values")
        return Refusal(f"{sheet.place(None, c)} could hold ids or values", as_ids, as_values)

    leads = not ids or values[0] < ids[0] < values[-1]
    leads &= max(len(first), len(values)) > 2  # in 2 × 2, a column 1, 2 is most likely values
    if leads and sheet.options.id_column is None and like_labels(first, rest):
        raise refusal(values[0])
    if len(first) < 2 or sheet.options.id_column == "none":
        return
    # Elsewhere only a column that dwarfs the typical one is suspect.
    typical = median_low(map(largest, cells))
    for c, column in zip(values, cells, strict=True):
        if like_long_ids(column, typical):
            raise refusal(c)


def names_in(sheet: Sheet, columns: Sequence[int], rows: Sequence[int]) -> list[str]:
    """The name on each of the rows. A row without one is refused, as are stray lines."""
    table = sheet.table
    if len(columns) == 1:
        names = [sheet.columns[columns[0]].cells[r] for r in rows]
    else:
        names = [" ".join(table.rows[r][c] for c in columns).strip() for r in rows]
    if not all(names):
        blank = [r for r, name in zip(rows, names, strict=True) if not name]
        cures = _other_rolls(sheet, columns)
        if 2 * len(blank) < len(rows):
            cures.append(remedies.skipping(sheet, blank, "to leave out what has none"))
        raise Refusal(f"{sheet.place(blank[0], columns[0])}: the name is blank", *cures)
    comments = {text for text in sheet.columns[0].answers if _COMMENT.match(text)}
    heading = " ".join(sheet.header[c] for c in columns).strip() if sheet.header else None
    for r, name in zip(rows, names, strict=True):
        if name == heading and not sheet.is_kept(r):
            raise _row_refusal(sheet, r, "it repeats the header")
        if comments and table.rows[r][0] in comments and not sheet.is_kept(r):
            raise _row_refusal(sheet, r, "it may be commented out")
    return names


def require_agent(sheet: Sheet, r: int, name: str) -> None:
    if words.names_no_agent(name) and not sheet.is_kept(r) and not sheet.clues.is_frame:
        cause = f"{quote(name)} does not look like an agent"
        if words.hints_at_capacities(name):
            cause += " (name it Capacity if it holds capacities)"
        raise _row_refusal(sheet, r, cause)


def _row_refusal(sheet: Sheet, r: int, cause: str) -> Refusal:
    return Refusal(
        f"{sheet.table.place(r)}: {cause}",
        remedies.skipping(sheet, [r], "to leave it out"),
        remedies.keeping(sheet, [r], "if it is an agent"),
    )


def roster(sheet: Sheet, ids: Sequence[int], rows: Sequence[int]) -> tuple[list[int], list[str]]:
    """The rows that stand once repeats are settled, and their agents' names."""
    if not rows:
        raise InputError("the table has no agents")
    if ids:
        names = dict(zip(rows, names_in(sheet, ids, rows), strict=True))
        rows = _without_repeats(sheet, ids, names)
        kept_names = distinct([names[r] for r in rows])
    else:
        note("no column of names")
        kept_names = numbered("A", len(rows))
    sheet.take_rows(rows, "agents", "nothing sets them apart")
    return list(rows), kept_names


def _without_repeats(sheet: Sheet, ids: Sequence[int], names: dict[int, str]) -> list[int]:
    rule = sheet.options.duplicates
    if sheet.options.id_column is None and rule != "keep":
        _require_one_identity(sheet, names, ids)
    rows_of: dict[str, list[int]] = {}
    for r, name in names.items():
        rows_of.setdefault(key(name), []).append(r)
    if len(rows_of) == len(names):
        return list(names)
    # People seldom answer twice. If most of them seem to, each row holds one of their values.
    mostly = 2 * sum(len(rows) > 1 for rows in rows_of.values()) > max(2, len(rows_of))
    if rule is None:
        first, second, *_ = min((rows for rows in rows_of.values() if rows[1:]), key=lambda r: r[1])
        places = f"{sheet.table.place(first)} and on {sheet.table.place(second)}"
        raise Refusal(
            f"{quote(names[second])} is on {places}",
            *[remedies.AS_PAIRS] * mostly,
            *_other_rolls(sheet, ids),
            *EITHER_ANSWER,
            Remedy({"duplicates": "keep"}, "for two agents"),
        )
    if mostly and sheet.options.layout is None:
        confirm = Remedy({"layout": "matrix"}, "if each row is a whole answer")
        cause = "most names are on several rows, each read as a whole answer"
        doubt(cause, remedies.AS_PAIRS, confirm)
    if rule == "keep":
        return list(names)
    kept = sorted(rows[0 if rule == "first" else -1] for rows in rows_of.values())
    note_repeats(sheet, sorted(names.keys() - kept))
    return kept


def note_repeats(sheet: Sheet, rows: Sequence[int]) -> None:
    if rows:
        lines = listing(sheet.table.units[0], [sheet.table.row_numbers[r] for r in rows])
        note(f"skipped the repeated {lines}")
        sheet.take_rows(rows, LEFT_OUT, f"the {sheet.options.duplicates} answer counts")


def _require_one_identity(sheet: Sheet, names: dict[int, str], ids: Sequence[int]) -> None:
    """Namesakes are not one person, and one address under two names may well be."""
    for c, column in enumerate(sheet.columns):
        heading = column.heading
        is_personal = words.mentions(heading, words.PERSON) and words.heads_agents(heading)
        is_used = sheet.role(c) not in (IGNORED, LEFT_OUT)
        if is_used or not (is_personal or words.says(heading, words.EMAIL)):
            continue
        if not _could_name(column) or (len(column.answers) == 1 < column.texts - 1):
            continue  # such as one address throughout
        if words.mentions(heading, words.PART_OF_A_NAME | {"last", "family"}):
            continue  # people share these
        row_of_name: dict[str, int] = {}
        row_of_cell: dict[str, int] = {}
        for r, name in names.items():
            if not (cell := key(column.cells[r])):
                continue
            earlier = {row_of_name.setdefault(key(name), r), row_of_cell.setdefault(cell, r)}
            if len(earlier) > 1:
                raise Refusal(
                    f"{sheet.table.place(min(earlier))} and {sheet.table.place(r)} are one agent "
                    f"by only one of {quote(sheet.label(ids[0]))} and {quote(heading)}",
                    remedies.naming(sheet, "id_column", ids),
                    remedies.naming(sheet, "id_column", [c], "to say which counts"),
                )


def parts(sheet: Sheet, rows: Sequence[int]) -> dict[str, Sequence[Fraction]]:
    """The counts, demands and budgets in the columns that the options name."""
    found: dict[str, Sequence[Fraction]] = {}
    for part, keyword in AGENT_COLUMNS.items():
        if (c := sheet.one(keyword)) is not None:
            read = _demand if part == "demands" else _number
            found[part] = [read(sheet, r, c) for r in rows]
    return found


def _number(sheet: Sheet, r: int, c: int) -> Fraction:
    return sheet.table.number(r, c)


def _demand(sheet: Sheet, r: int, c: int) -> Fraction:
    if not is_blank(sheet.table.rows[r][c]):
        return _number(sheet, r, c)
    if sheet.options.demand is None:
        remedy = Remedy({"demand": 1}, "or another number, to fill such blanks")
        raise Refusal(f"{sheet.place(r, c)}: the demand is blank", remedy)
    return option_number("demand", sheet.options.demand)
