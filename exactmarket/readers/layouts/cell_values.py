"""The values in the cells of a sheet, and what is doubtful about the cells that were used."""

from collections.abc import Iterable, Sequence

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files import spelling
from exactmarket.readers.files.tables import DECIMAL_MARKS, not_a_number
from exactmarket.readers.layouts import answers, remedies
from exactmarket.readers.layouts.sheet import ITEM, Sheet
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.notes import Refusal, Remedy, doubt
from exactmarket.wording import listing, quote


def value(sheet: Sheet, r: int, c: int) -> Entry | None:
    """What a cell says, or None if it is blank. An error names the place and the remedies."""
    try:
        return sheet.entry(sheet.table.rows[r][c])
    except ValueError as error:
        raise not_a_number(sheet.place(r, c), error, *_cures(sheet, r, c)) from None


def _cures(sheet: Sheet, r: int, c: int) -> list[Remedy]:
    column, text = sheet.columns[c], sheet.table.rows[r][c]
    # A word may be given a score, but a number with a unit or a failed formula must be mended.
    is_word = not spelling.is_spoilt(text) or spelling.is_labelled_number(text)
    cures = remedies.scoring(sheet, [c]) if text and is_word else []
    if column.is_text:
        is_one_of_many = sheet.role(c) == ITEM and not sheet.named("value_columns")
        if is_one_of_many and not answers.shares_words(sheet, c, sheet.free):
            cures = []  # words that no other column has are no answers to the same question
        return cures + [remedies.ignoring(sheet, [c], "if it is no item")] * is_one_of_many
    if not any(map(sheet.is_value, sheet.table.rows[r][1:])):
        return [remedies.skipping(sheet, [r], "if that is no agent")]
    return cures


def require_saved(sheet: Sheet) -> None:
    """Refuse formulas without results, except in columns that would not be read anyway."""
    if spelling.UNSAVED in (sheet.header or ()):
        raise InputError(f"the header has {spelling.UNSAVED_CAUSE}")
    named = sheet.named("value_columns")
    for c, column in enumerate(sheet.columns):
        if spelling.UNSAVED not in column.answers or c in sheet.named("ignore_columns"):
            continue
        if words.says(column.heading, words.STATISTIC | words.ASIDE):
            continue
        if named and c in sheet.free and c not in named and c > named[0]:
            continue
        r = column.cells.index(spelling.UNSAVED)
        raise Refusal(f"{sheet.place(r, c)}: {spelling.UNSAVED_CAUSE}")


def doubt_thousands(sheet: Sheet, columns: Iterable[int]) -> None:
    if sheet.options.decimal is None:
        texts = {text for c in columns for text in sheet.columns[c].answers}
        if (text := spelling.may_group_thousands(texts)) and sheet.table.marks.get(".") == ".":
            cause = f"{quote(text)} is read as a decimal, but its point may group thousands"
            doubt(cause, *DECIMAL_MARKS)


def doubt_hidden(sheet: Sheet, rows: Iterable[int], columns: Sequence[int]) -> None:
    """A row or column may be hidden because it is out of date, or only to save room."""
    table = sheet.table
    unasked = table.hidden_rows - sheet.kept_rows
    if hidden := [r for r in rows if table.row_numbers[r] in unasked]:
        doubt(
            f"the hidden {listing(table.units[0], [table.row_numbers[r] for r in hidden])} "
            f"{'is' if len(hidden) == 1 else 'are'} read too",
            remedies.skipping(sheet, hidden, "to leave out what is hidden"),
            remedies.keeping(sheet, hidden, "to confirm it"),
        )
    hidden = [c for c in columns if table.column_numbers[c] in table.hidden_columns]
    if hidden and not sheet.options.has("value_columns"):
        doubt(
            f"the hidden {listing(table.units[1], map(sheet.label, hidden))} "
            f"{'is' if len(hidden) == 1 else 'are'} read too",
            remedies.ignoring(sheet, hidden, "to leave out what is hidden"),
            remedies.naming(sheet, "value_columns", columns, "to confirm it"),
        )
