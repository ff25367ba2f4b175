"""Whether a table is what it is taken for: one table, with agents down and values in its cells."""

from collections.abc import Sequence

from exactmarket.readers import words
from exactmarket.readers.evidence.budgets import chance_of_one_sum
from exactmarket.readers.evidence.lines import UNLIKELY, Line, filled, sample
from exactmarket.readers.evidence.rankings import Answer, are_picks, beyond_ticks, ranking_lengths
from exactmarket.readers.layouts import remedies
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.names import key
from exactmarket.readers.notes import Refusal, Remedy, doubt

_ENOUGH_COLUMNS = 3  # that are rankings
_USUAL_TOP = 100  # of scores
_STEM = 4  # letters
_RARE = UNLIKELY / 10


def _either_way(sheet: Sheet, ids: Sequence[int]) -> list[Remedy]:
    """Nothing, if the user has said which way the table lies."""
    if not ids or sheet.named("id_column") or sheet.options.transpose:
        return []
    return [
        Remedy({"transpose": True}, "if the agents are across"),
        remedies.naming(sheet, "id_column", ids, "if they are down"),
    ]


def require_agents_down_by_labels(sheet: Sheet, ids: Sequence[int]) -> None:
    if not (ways := _either_way(sheet, ids)):
        return
    column = sheet.columns[ids[0]]
    if words.heads_items(column.heading):
        raise Refusal(f"{sheet.place(None, ids[0])} seems to list items", *ways)
    if len(column.answers) > 1 and all(map(words.is_ordinal, column.answers)):
        raise Refusal(f"{sheet.place(None, ids[0])} seems to number choices", *ways)


def require_agents_down_by_numbers(
    sheet: Sheet, ids: Sequence[int], columns: Sequence[Line], rows: Sequence[Answer]
) -> None:
    """It is an agent who ranks the items, or shares out points among them."""
    ways = _either_way(sheet, ids)
    if not ways or sheet.clues.is_frame or sheet.clues.export or ranking_lengths(rows):
        return
    lengths = ranking_lengths(map(filled, columns))
    are_ranked = beyond_ticks(lengths) >= _ENOUGH_COLUMNS
    if are_ranked and (min(lengths) < len(rows) or sheet.options.ranks):
        raise Refusal("each column numbers the rows 1, 2, …, as an agent's ranks do", *ways)
    rows_differ = len({round(sum(row), 6) for row in rows}) > 1
    if rows_differ and all(map(any, columns)) and chance_of_one_sum(sample(columns)) <= _RARE:
        doubt("every column has the same sum, as if each were one agent's answer", *ways)


def require_values(sheet: Sheet, columns: Sequence[int], answers: Sequence[Answer]) -> None:
    """Numbers may also name items, under headings such as "first wish" in any language."""
    if sheet.options.layout or sheet.options.ranks is not None or sheet.clues.is_frame:
        return
    ways = (
        remedies.choosing(
            sheet, sheet.in_order_of_headings(columns), "if they name items, best first"
        ),
        Remedy({"layout": "matrix"}, "if they are values"),
    )
    known, own = sheet.clues.capacity_names, [sheet.columns[c] for c in columns]
    names_cells = all(key(text) in known for column in own for text in column.answers)
    if names_cells and sheet.header and not any(key(column.heading) in known for column in own):
        raise Refusal("the capacities name the numbers in the cells, and no heading", *ways)
    # People may also give each item a score of its own, so the headings or the numbers must agree.
    is_off_scale = min((min(answer) for answer in answers if answer), default=0) > _USUAL_TOP
    if (is_off_scale or _are_alike([column.heading for column in own])) and are_picks(answers):
        doubt("no agent gives a number twice, so the numbers may name items", *ways)


def _are_alike(headings: Sequence[str]) -> bool:
    """Such as "Vœu 1" and "Vœu 2", or "Erstwunsch" and "Zweitwunsch"."""
    stems = {words.without_digits(heading) for heading in headings}
    return "" not in headings and len({stem[-_STEM:] for stem in stems}) == 1


def doubt_second_table(
    sheet: Sheet, rows: Sequence[int], names: Sequence[str], items: Sequence[str]
) -> None:
    """After an empty row there may be a table of the items, whose rows would be agents."""
    numbers, known = sheet.table.row_numbers, set(map(key, items))
    gaps = [k for k in range(1, len(rows)) if numbers[rows[k]] - numbers[rows[k] - 1] > 1]
    if not gaps or sheet.is_kept(rows[-1]):
        return
    above, below = names[: gaps[-1]], names[gaps[-1] :]
    listed = sum(key(name) in known for name in below)
    if 2 * listed >= len(below) and not any(key(name) in known for name in above):
        second = rows[gaps[-1] :]
        doubt(
            f"{sheet.table.place(second[0])} may start a table of items, but is read as an agent",
            remedies.skipping(sheet, second, "to leave that table out"),
            remedies.keeping(sheet, second, "to confirm the agents"),
        )
