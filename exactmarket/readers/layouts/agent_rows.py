"""Which rows of a matrix are agents."""

from collections.abc import Sequence
from fractions import Fraction

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts import agents, oddities, remedies
from exactmarket.readers.layouts.oddities import Oddity
from exactmarket.readers.layouts.sheet import LEFT_OUT, Sheet
from exactmarket.readers.notes import doubt, note
from exactmarket.wording import quote


def labels(sheet: Sheet, ids: Sequence[int], columns: Sequence[int]) -> list[str]:
    """Each row's name, or else what stands in its first cell, as "Total" often does."""
    return [
        " ".join(cells[c] for c in ids).strip() or ("" if 0 in columns else cells[0])
        for cells in sheet.table.rows
    ]


def candidates(
    sheet: Sheet, names: Sequence[str], columns: Sequence[int]
) -> tuple[list[int], int | None]:
    """The rows that could be agents, and the row of capacities if there is one."""
    rows, capacities = [], None
    for r, name in enumerate(names):
        if sheet.is_kept(r):
            rows.append(r)
        elif capacities is None and words.names_capacities(name):
            capacities = r
            sheet.take_rows([r], "capacities", "its label says so", name)
            note(f"capacities from {sheet.table.place(r)}")
        elif not name and any(names) and all(is_blank(sheet.table.rows[r][c]) for c in columns):
            _leave_out(sheet, r, name, "has no name and no value")
        else:
            rows.append(r)
    return rows, capacities


def odd_rows(
    sheet: Sheet, names: Sequence[str], columns: Sequence[int], rows: Sequence[int]
) -> dict[int, Oddity]:
    across = list(zip(*map(sheet.line, columns), strict=True))
    may_settle = any(names) and not sheet.clues.is_frame
    lines, own_names = [across[r] for r in rows], [names[r] for r in rows]
    found = oddities.among_rows(lines, own_names, may_settle=may_settle)
    return {rows[k]: oddity for k, oddity in found.items() if not sheet.is_kept(rows[k])}


def choose(
    sheet: Sheet, names: Sequence[str], rows: Sequence[int], odd: dict[int, Oddity]
) -> list[int]:
    """The agents among the candidate rows."""
    chosen = []
    for r in rows:
        if r in odd and odd[r].settled:
            _leave_out(sheet, r, names[r], odd[r].reason)
            continue
        agents.require_agent(sheet, r, names[r])
        chosen.append(r)
    if doubtful := [r for r in chosen if r in odd]:
        said = [f"{_named(sheet, r, names[r])} {odd[r].reason}" for r in doubtful]
        verdict, them = ("they are", "them") if len(doubtful) > 1 else ("it is", "it")
        doubt(
            f"{', '.join(said)}, but {verdict} read among the agents",
            remedies.skipping(sheet, doubtful, f"to leave {them} out"),
            remedies.keeping(sheet, doubtful, "to confirm the agents"),
        )
    for r in doubtful:
        sheet.take_rows([r], "an agent, in doubt", f"it {odd[r].reason}", names[r])
    return chosen


def note_possible_capacities(sheet: Sheet, names: Sequence[str], rows: Sequence[int]) -> None:
    """Max is a name too. With more words, as in Max Weber, only the table's ends are suspect."""
    for r in rows:
        at_end = r == 0 or r >= len(names) - 2
        if words.hints_at_capacities(names[r]) and (at_end or len(words.tokens(names[r])) == 1):
            place, cure = sheet.table.place(r), "name it Capacity if it holds capacities"
            note(f"{quote(names[r])} on {place} is read as an agent ({cure})")


def capacities_in(sheet: Sheet, r: int, columns: Sequence[int]) -> list[Fraction]:
    capacities = [sheet.table.number(r, c) for c in columns]
    for c, capacity in zip(columns, capacities, strict=True):
        if capacity < 0:
            raise InputError(f"{sheet.place(r, c)}: a capacity cannot be negative")
    return capacities


def _named(sheet: Sheet, r: int, name: str) -> str:
    return sheet.table.place(r) + (f" ({quote(name)})" if name else "")


def _leave_out(sheet: Sheet, r: int, name: str, reason: str) -> None:
    sheet.take_rows([r], LEFT_OUT, f"it {reason}", name)
    note(f"left out {_named(sheet, r, name)}, which {reason}")
