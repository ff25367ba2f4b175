"""Which column names the agents, who appears twice, and their counts, demands and budgets."""

import re
from collections.abc import Sequence
from fractions import Fraction
from statistics import median_low

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.layouts.sheet import Column, Sheet, largest, like_labels, like_long_ids
from exactmarket.readers.names import distinct, key
from exactmarket.readers.notes import note
from exactmarket.readers.options import AGENT_COLUMNS
from exactmarket.wording import listing, quote

_MOMENT = re.compile(r"[0-9]+[-/.][0-9]+[-/.][0-9]+.*")


def id_columns(sheet: Sheet, candidates: Sequence[int]) -> list[int]:
    """The columns that together name an agent: none, one, or a first and a last name."""
    if sheet.options.id_column is not None:
        return sheet.named("id_column")
    columns = {c: sheet.columns[c] for c in candidates if any(sheet.columns[c].cells)}
    headed = {c for c, column in columns.items() if words.heads_agents(column.heading)}
    texts = {c for c, column in columns.items() if column.is_text and not _is_time(column)}
    names = sorted(c for c in texts & headed if words.mentions(columns[c].heading, words.NAME))
    if len(names) == 2 and any(map(_is_part_of_name, (columns[c].heading for c in names))):
        return names
    others = [c for c in texts if not words.says(columns[c].heading, words.ASIDE)]
    ranked = (
        names,
        headed & texts,
        [c for c in texts if words.mentions(columns[c].heading, words.NAME)],
        [c for c in headed if words.mentions(columns[c].heading, words.PERSON)],
        [c for c in texts if words.mentions(columns[c].heading, words.EMAIL)],
        [c for c in others if c == 0],
        [c for c in headed if c == 0],
        others,
        headed,
        [
            c
            for c in columns
            if c == 0 and sheet.header and words.is_corner(sheet.header[0] or "id")
        ],
    )
    return next(([min(found)] for found in ranked if found), [])


def _is_part_of_name(heading: str) -> bool:
    return words.mentions(heading, frozenset({"first", "given", "vorname", "prénom", "surname"}))


def _is_time(column: Column) -> bool:
    return all(_MOMENT.fullmatch(text) for text in column.cells if text)


def require_no_hidden_ids(sheet: Sheet, ids: Sequence[int], values: Sequence[int]) -> None:
    """Refuse to read a column of numbers as an item when it looks like the agents' ids."""
    if len(values) < 2:
        return
    first, *rest = cells = [sheet.columns[c].cells for c in values]
    leads = not ids or values[0] < ids[0] < values[-1]
    leads &= max(len(first), len(values)) > 2  # in 2 × 2, a column 1, 2 is most likely values
    if leads and sheet.options.id_column is None and like_labels(first, rest):
        hint = "--ignore-columns" if ids else "--id-column, or give --id-column none"
        raise InputError(f"{sheet.place(None, values[0])} could hold ids or values; see {hint}")
    if len(first) < 2 or sheet.options.id_column == "none":
        return
    # Elsewhere only a column that dwarfs the typical one is suspect.
    typical = median_low(map(largest, cells))
    for c, column in zip(values, cells, strict=True):
        if like_long_ids(column, typical):
            raise InputError(
                f"{sheet.place(None, c)} could hold ids or values; "
                "name it in --ignore-columns or in --value-columns"
            )


def name_of(sheet: Sheet, row: int, ids: Sequence[int]) -> str:
    name = " ".join(sheet.table.rows[row][c] for c in ids).strip()
    if not name:
        raise InputError(
            f"{sheet.place(row, ids[0])}: the name is blank; fill it in, or see --skip-rows "
            "and --id-column"
        )
    if re.match(r"#(?!\d|N/A)", sheet.table.rows[row][0]):
        raise InputError(f"{sheet.table.place(row)} may be commented out; see --skip-rows")
    if sheet.header and all(sheet.table.rows[row][c] == sheet.header[c] for c in ids):
        raise InputError(f"{sheet.table.place(row)} repeats the header; see --skip-rows")
    return name


def require_agent(sheet: Sheet, row: int, name: str) -> None:
    if words.names_no_agent(name):
        raise InputError(
            f"{sheet.table.place(row)}: {quote(name)} does not look like an agent; "
            f"rename it, or leave it out with --skip-rows {sheet.table.row_numbers[row]} "
            "and give any capacities with --capacities"
        )


def roster(sheet: Sheet, ids: Sequence[int], rows: Sequence[int]) -> tuple[list[int], list[str]]:
    """The rows that stand once repeats are settled, and their agents' names."""
    if not rows:
        raise InputError("the table has no agents")
    if not ids:
        note("no column of names")
        return list(rows), [f"A{k + 1}" for k in range(len(rows))]
    names = {r: name_of(sheet, r, ids) for r in rows}
    rule = sheet.options.duplicates
    if rule == "keep":
        return list(rows), distinct(list(names.values()))
    if sheet.options.id_column is None:
        _require_one_identity(sheet, names, ids)
    chosen: dict[str, int] = {}
    for r, name in names.items():
        earlier = chosen.setdefault(key(name), r)
        if earlier != r and rule is None:
            raise InputError(
                f"{quote(name)} is on {sheet.table.place(earlier)} and on {sheet.table.place(r)}; "
                "give --duplicates first or last to keep one answer, or keep for two agents"
                + ("; for a row per agent and item, --layout long" * (sheet.table.width == 3))
            )
        if rule == "last":
            chosen[key(name)] = r
    kept = sorted(chosen.values())
    note_dropped(sheet, sorted(set(rows) - set(kept)))
    return kept, [names[r] for r in kept]


def note_dropped(sheet: Sheet, rows: Sequence[int]) -> None:
    if rows:
        lines = listing(sheet.table.units[0], [sheet.table.row_numbers[r] for r in rows])
        note(f"skipped the repeated {lines}")


def _require_one_identity(sheet: Sheet, names: dict[int, str], ids: Sequence[int]) -> None:
    """Namesakes are not one person, and one address under two names may well be."""
    for c, column in enumerate(sheet.columns):
        personal = words.mentions(column.heading, words.PERSON) and words.heads_agents(
            column.heading
        )
        if c in ids or not (personal or words.says(column.heading, words.EMAIL)):
            continue
        if len(set(column.cells)) == 1 and len(column.cells) > 2:
            continue  # such as "anonymous" throughout
        seen: dict[tuple[int, str], tuple[str, int]] = {}
        for r, name in names.items():
            pair = key(name), key(column.cells[r])
            for side in (0, 1) if pair[1] else ():
                other, earlier = seen.setdefault((side, pair[side]), (pair[1 - side], r))
                if other != pair[1 - side]:
                    raise InputError(
                        f"{sheet.table.place(earlier)} and {sheet.table.place(r)} are one agent by "
                        f"only one of {quote(sheet.label(ids[0]))} and {quote(column.heading)}; "
                        "choose with --id-column"
                    )


def parts(sheet: Sheet, rows: Sequence[int]) -> dict[str, list[Fraction]]:
    """The counts, demands and budgets in the columns that the options name."""
    columns = {name: sheet.one(option) for name, option in AGENT_COLUMNS.items()}
    return {
        name: [sheet.table.number(r, c) for r in rows]
        for name, c in columns.items()
        if c is not None
    }
