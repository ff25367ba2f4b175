"""Which columns hold an agent's first, second and later choices."""

from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.layouts import agents, remedies
from exactmarket.readers.layouts.sheet import Column, Sheet
from exactmarket.readers.notes import Refusal, Remedy, doubt
from exactmarket.wording import listing

_ENOUGH_ANSWERS = 3  # to expect that one of them is in another column too


def numbered(sheet: Sheet) -> dict[int, int]:
    """The place that each column's heading gives it."""
    columns = sheet.named("value_columns") or sheet.free
    places = {c: words.choice_number(sheet.columns[c].heading) for c in columns}
    return {c: place for c, place in places.items() if place is not None}


def choose(sheet: Sheet) -> list[int]:
    """The columns of choices, best first."""
    places, named = numbered(sheet), sheet.named("value_columns")
    if named and len(places) < len(named):
        return named
    if not places:
        return _unnumbered(sheet)
    ordered = sorted(places, key=places.__getitem__)
    if named:
        return ordered
    first = min(places[ordered[0]], 1)
    is_counted = [places[c] for c in ordered] == list(range(first, first + len(ordered)))
    if not is_counted:
        likely = [c for c in ordered if c not in apart(sheet, ordered)]
        others = _others_with_items(sheet, likely)
        ways = [_with(likely, others), likely] if others else [likely]
        raise Refusal(
            f"{listing('column', map(sheet.label, ordered))} do not count 1, 2, 3",
            *(_naming(sheet, way) for way in ways),
        )
    if others := _others_with_items(sheet, ordered):
        doubt(
            f"{sheet.place(None, others[0])} names items too, but is ignored",
            _naming(sheet, _with(ordered, others)),
            remedies.ignoring(sheet, others, "if it holds no choices"),
        )
    return ordered


def apart(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    """Columns in which people write something of their own, beside others that share items."""
    shares = {c: _share_of_items(sheet, c, columns) for c in columns}
    if not any(share >= 1 / 2 for share in shares.values()):
        return []

    def is_free_text(column: Column) -> bool:
        different = len(column.answers)
        return different >= _ENOUGH_ANSWERS and 3 * different > 2 * sum(column.answers.values())

    return [c for c in columns if shares[c] < 1 / 4 and is_free_text(sheet.columns[c])]


def _share_of_items(sheet: Sheet, c: int, columns: Sequence[int]) -> float:
    """How many of the column's answers are in one of the other columns."""
    answers, others = sheet.columns[c].answers, [sheet.columns[k] for k in columns if k != c]
    shared = sum(n for text, n in answers.items() if any(text in o.answers for o in others))
    return shared / sum(answers.values()) if shared else 0


def _others_with_items(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    others = [c for c in sheet.free if c not in columns and sheet.columns[c].is_text]
    # Agents may choose each other, so the first column and their names do not count.
    others = [c for c in others if c and not words.is_personal(sheet.columns[c].heading)]
    return [c for c in others if 2 * _share_of_items(sheet, c, columns) >= 1]


def _with(ordered: Sequence[int], others: Sequence[int]) -> list[int]:
    """Each of the others goes after the choices that stand to its left."""
    merged = list(ordered)
    for c in others:
        merged.insert(max((k + 1 for k, left in enumerate(merged) if left < c), default=0), c)
    return merged


def _naming(sheet: Sheet, columns: Sequence[int]) -> Remedy:
    return remedies.choosing(sheet, columns, "if these are the choices, best first")


def _unnumbered(sheet: Sheet) -> list[int]:
    """Every column that does not describe the agent."""
    if sheet.options.id_column is None and not any(map(words.heads_agents, sheet.header or ())):
        raise Refusal(
            "the first column could name agents or their first choices",
            remedies.naming(sheet, "id_column", [0], "for agents"),
            Remedy({"id_column": "none"}, "for choices"),
        )
    ids = agents.id_columns(sheet, sheet.free)
    columns = [
        c
        for c in sheet.free
        if c not in ids
        and not words.is_personal(sheet.columns[c].heading)
        and not sheet.columns[c].is_time
    ]
    if not columns:
        raise InputError("no column holds choices")
    return sheet.in_order_of_headings(columns)
