"""Columns of words, which may hold the real preferences: answers to be scored, or choices."""

from collections import Counter
from collections.abc import Sequence

from exactmarket.readers import words
from exactmarket.readers.evidence.lines import is_running_number
from exactmarket.readers.layouts import remedies
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.notes import Refusal, Remedy, doubt
from exactmarket.wording import quote

_ENOUGH_ROWS = 3  # to expect that somebody gives two items the same answer


def require_none_lost(
    sheet: Sheet, ids: Sequence[int], columns: Sequence[int], numeric: Sequence[int]
) -> None:
    """Words that recur from column to column must not be passed over for a few stray numbers."""
    texts = [c for c in columns if sheet.columns[c].is_text and not sheet.columns[c].is_time]
    worded = [c for c in texts if shares_words(sheet, c, texts)]
    if worded:
        numeric = [c for c in numeric if not is_running_number(sheet.line(c))]
    if numeric and len(worded) <= len(numeric):
        return
    cures = _cures(sheet, worded or texts)
    if any(2 * len(sheet.columns[c].answers) <= len(sheet.table.rows) for c in ids):
        cures.insert(0, remedies.AS_PAIRS)
    if not numeric:
        c = next(iter(worded or texts or columns), 0)
        holds = f"{sheet.place(0, c)} holds {quote(sheet.table.rows[0][c])}"
        raise Refusal(f"{holds}, and no column holds values", *cures)
    cause = f"{sheet.place(None, worded[0])} and others hold answers in words"
    confirm = remedies.naming(sheet, "value_columns", numeric, "if only the numbers count")
    if len(numeric) == 1:
        raise Refusal(f"{cause}, which would be lost", *cures, confirm)
    doubt(f"{cause}, which are ignored", *cures, confirm)


def shares_words(sheet: Sheet, c: int, among: Sequence[int]) -> bool:
    own = sheet.columns[c].answers.keys()
    return any(not own.isdisjoint(sheet.columns[k].answers) for k in among if k != c)


def rows_with_a_repeat(sheet: Sheet, columns: Sequence[int]) -> int:
    """People give many items the same answer, but seldom choose one item twice."""
    said = ([row[c] for c in columns if not sheet.is_blank(row[c])] for row in sheet.table.rows)
    return sum(len(set(own)) < len(own) for own in said)


def _cures(sheet: Sheet, columns: Sequence[int]) -> list[Remedy]:
    if not columns:
        return []
    as_answers = remedies.scoring(sheet, columns)
    if words.are_answers(text for c in columns for text in sheet.columns[c].answers):
        return as_answers
    as_choices = [
        remedies.choosing(sheet, way, "if these name her choices, best first")
        for way in _ways_to_choose(sheet, columns)
    ]
    if len(columns) == 1 or len(sheet.table.rows) < _ENOUGH_ROWS:
        return as_answers + as_choices
    repeats = rows_with_a_repeat(sheet, columns)
    return as_answers if 4 * repeats > len(sheet.table.rows) else as_choices


def _ways_to_choose(sheet: Sheet, columns: Sequence[int]) -> list[list[int]]:
    """Beside a series such as "Vœu 1" and "Vœu 2", a further column may list what she refuses."""
    stems = {c: words.without_digits(sheet.columns[c].heading) for c in columns}
    commonest, times = Counter(stems.values()).most_common(1)[0]
    series = sheet.in_order_of_headings([c for c in columns if stems[c] == commonest])
    if times == len(columns):
        return [series]
    return [series, list(columns)] if times > 1 else [list(columns)]
