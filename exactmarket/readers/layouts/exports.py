"""Tables that known programs export. Each recogniser fills in what the user would have to say."""

from dataclasses import replace

from exactmarket.readers import words
from exactmarket.readers.layouts import lists, remedies
from exactmarket.readers.layouts.sheet import Column, Sheet
from exactmarket.readers.markets import scores
from exactmarket.readers.notes import Refusal, Remedy, doubt

_MOST_OTHER_ANSWERS = 2  # beside the ordinals of a column, such as "not at all"
_FEW_FACTS = 2  # columns of numbers, such as ages, that may stand beside the real answers


def recognise(sheet: Sheet) -> Sheet:
    """The sheet with what its kind of export implies, if it is of a known kind."""
    if sheet.header is None or sheet.options.has("value_columns"):
        return _ordinals(sheet) or sheet
    for recogniser in (_hotcrp, _fair_allocation, _ordinals, _ranking_in_one_cell):
        if found := recogniser(sheet):
            return found
    return sheet


def _hotcrp(sheet: Sheet) -> Sheet | None:
    """Review preferences. HotCRP leaves a preference of 0 blank, or leaves out its row."""
    header = list(sheet.header or ())
    roles = {"id_column": "email", "item_column": "paper", "value_columns": "preference"}
    if not {"title", *roles.values()} <= set(header) or sheet.options.layout not in (None, "long"):
        return None
    columns = {keyword: [header.index(heading)] for keyword, heading in roles.items()}
    return _with_points(sheet.recognised_as("a HotCRP export", **columns))


def _fair_allocation(sheet: Sheet) -> Sheet | None:
    """Moodle follows each item's rating with "Item - Text" and "Item - Allocation".

    Those words change with the site's language. Whatever the strategy, a higher rating is better.
    """
    header = sheet.header or ()
    ratings: dict[tuple[str, ...], list[int]] = {}
    for c, item in enumerate(header[:-2]):
        endings = tuple(later.removeprefix(item).strip() for later in header[c + 1 : c + 3])
        if item and all(ending.startswith("- ") for ending in endings):
            ratings.setdefault(endings, []).append(c)
    if len(ratings) != 1:
        return None
    (items,) = ratings.values()
    if items != list(range(items[0], items[-1] + 1, 3)) or items[0] == 0:
        return None
    # A first row without a name lists the groups that each item is open to.
    if not any(sheet.table.rows[0][: items[0]]):
        doubt("the items are restricted to groups, and that is not read; bar those pairs")
        sheet = replace(sheet, table=sheet.table.keeping(range(1, len(sheet.table.rows))))
    if any(sheet.columns[c].is_text for c in items):
        return None
    export = "an export of Moodle's Fair Allocation"
    return _with_points(sheet.recognised_as(export, value_columns=items))


def _with_points(sheet: Sheet) -> Sheet:
    """For a program in which a higher number is better, and a blank is 0."""
    options = sheet.options if sheet.options.ranks else replace(sheet.options, ranks=False)
    return replace(sheet, options=options, clues=replace(sheet.clues, blank_is_zero=True))


def _ordinals(sheet: Sheet) -> Sheet | None:
    """A grid with a column for each item, whose cells say "1st choice", "2nd choice" and so on."""
    options = sheet.options
    if options.ranks is False or options.layout == "choices" or scores.values_words(options.scores):
        return None
    columns = {c: sheet.columns[c] for c in sheet.named("value_columns") or sheet.free}
    ranked = [c for c, column in columns.items() if _holds_ordinals(column)]
    if len(ranked) < 2:
        return None
    grids: dict[str | None, list[int]] = {_question(columns[c]): [] for c in ranked}
    for c, column in columns.items():
        question = _question(column)
        # An item that nobody chose has an empty column, in the question or after the others.
        is_unchosen = not column.answers and c > ranked[0] and not words.is_personal(column.heading)
        if question in grids and (question or c in ranked or is_unchosen):
            grids[question].append(c)
    first, *later = grids.values()
    if later and not options.has("value_columns"):
        either = [remedies.naming(sheet, "value_columns", grid) for grid in grids.values()]
        raise Refusal(f"{sheet.place(None, later[0][0])} starts a second question", *either)
    sheet = replace(sheet, options=replace(options, ranks=True))
    return sheet.recognised_as("a grid of ranks", value_columns=first)


def _holds_ordinals(column: Column) -> bool:
    if not column.is_worded or words.asks_for_choice(column.heading):
        return False
    others = [text for text in column.answers if not words.is_ordinal(text)]
    return len(others) < len(column.answers) and len(others) <= _MOST_OTHER_ANSWERS


def _question(column: Column) -> str | None:
    return parts[0] if (parts := words.grid(column.heading)) else None


def _ranking_in_one_cell(sheet: Sheet) -> Sheet | None:
    """Microsoft Forms gives a ranking as "Kiln;Loom;Press;", and ticked boxes in the same way."""
    if sheet.options.layout not in (None, "choices"):
        return None
    columns = {c: sheet.columns[c] for c in sheet.free}
    columns = {c: column for c, column in columns.items() if not words.is_personal(column.heading)}
    marks = {c: mark for c, column in columns.items() if (mark := lists.mark_of(column))}
    if not marks or sum(words.asks_for_choice(column.heading) for column in columns.values()) > 1:
        return None
    rankings = [c for c, mark in marks.items() if lists.is_ranking(columns[c], mark)]
    numeric = [c for c, column in columns.items() if column.numbers > column.texts]

    def as_choices(c: int) -> Remedy:
        return remedies.choosing(sheet, [c], "if it is the ranking, best first")

    ordered = rankings
    if not rankings and len(numeric) <= _FEW_FACTS:
        ordered = [
            c for c in marks if lists.differ_in_order(lists.entries_in(columns[c], marks[c]))
        ]
    if len(numeric) > 1:  # a matrix, beside which a list is another question
        if ordered:
            confirm = remedies.naming(sheet, "value_columns", numeric, "if the numbers count")
            cause = f"{sheet.place(None, ordered[0])} holds rankings, which are ignored"
            doubt(cause, as_choices(ordered[0]), confirm)
        return None
    if len(rankings) == 1:
        sheet = replace(sheet, options=replace(sheet.options, layout="choices"))
        return sheet.recognised_as("a form with a ranking", value_columns=rankings)
    if not rankings and (sheet.options.layout == "choices" or (numeric and not ordered)):
        return None
    listed = rankings or list(marks)
    cause = (
        "is one of several rankings" if rankings else "holds lists, whose order may mean nothing"
    )
    ways = [*map(as_choices, listed), *(remedies.as_values(sheet, c) for c in numeric)]
    raise Refusal(f"{sheet.place(None, listed[0])} {cause}", *ways)
