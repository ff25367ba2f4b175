"""Tables that known programs export. Each recogniser fills in what the user would have to say."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exactmarket.readers import words
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts import choices, remedies
from exactmarket.readers.layouts.header import without_skipped
from exactmarket.readers.layouts.sheet import Clues, Sheet, take_rows
from exactmarket.readers.markets import scores
from exactmarket.readers.names import key
from exactmarket.readers.notes import Refusal, Remedy, doubt, note
from exactmarket.readers.options import Options

_MOST_TITLES = 10
_QUALTRICS_OWN_COLUMNS = {  # by `names.key`
    *("startdate", "enddate", "status", "ipaddress", "progress", "duration(inseconds)"),
    *("finished", "recordeddate", "responseid", "recipientlastname", "recipientfirstname"),
    *("recipientemail", "externalreference", "locationlatitude", "locationlongitude"),
    *("distributionchannel", "userlanguage"),
}
_QUALTRICS_GRID = re.compile(r".+_[0-9]+")
_QUALTRICS_TRIALS = {"1", "2", "Survey Preview", "Survey Test"}  # values of its column Status


def qualtrics(table: Table, options: Options, clues: Clues) -> Sheet | None:
    """Its header has a row of codes, a row of questions and, in CSV, a row of import ids."""
    if options.transpose or (options.has("skip_rows") and options.has("value_columns")):
        return None  # the user has said how to read it
    top = next((r for r, cells in enumerate(table.rows[:_MOST_TITLES]) if _are_codes(cells)), None)
    if top is None:
        return None
    table = without_skipped(table.keeping(range(top, len(table.rows))), options)
    if len(table.rows) < 3 or not _are_codes(table.rows[0]):
        return None
    if any(text[:1].isdigit() for text in table.rows[1][:2]):  # a date, so the questions are gone
        return None
    codes, questions = list(map(key, table.rows[0])), table.rows[1]
    start = 3 if any(text.startswith('{"ImportId"') for text in table.rows[2]) else 2
    take_rows(table, range(start), "the header", "as in a Qualtrics export")
    rows = list(range(start, len(table.rows)))
    if "status" in codes:
        trials = {r for r in rows if table.rows[r][codes.index("status")] in _QUALTRICS_TRIALS}
        take_rows(table, sorted(trials), "left out", "it is a preview or a test")
        if trials:
            note("previews and tests are left out")
        rows = [r for r in rows if r not in trials]
    header = list(map(_qualtrics_heading, codes, questions))
    sheet = Sheet(table.keeping(rows), header, options, clues)
    ids = _qualtrics_ids(sheet, codes)
    own = [c for c, code in enumerate(codes) if code in _QUALTRICS_OWN_COLUMNS and c not in ids]
    return _recognised(sheet, "a Qualtrics export", {"id_column": ids, "ignore_columns": own})


def _are_codes(cells: Sequence[str]) -> bool:
    """Its questions repeat some codes, with spaces; and so may any other form."""
    codes = _QUALTRICS_OWN_COLUMNS.intersection(key(text) for text in cells if " " not in text)
    return len(codes) >= 3 and not codes.isdisjoint({"startdate", "responseid"})


def _qualtrics_heading(code: str, question: str) -> str:
    """A grid's "Question - Item" is put as other forms put it."""
    asked, dash, item = question.replace(" – ", " - ").rpartition(" - ")
    return f"{asked} [{item}]" if dash and _QUALTRICS_GRID.fullmatch(code) else question


def _qualtrics_ids(sheet: Sheet, codes: list[str]) -> list[int]:
    """The recipient's name if there is one, else an answer that names her, else the response."""

    def own(*wanted: str) -> list[int]:
        return [codes.index(code) for code in wanted if code in codes]

    asked = [
        [c]
        for c, column in enumerate(sheet.columns)
        if codes[c] not in _QUALTRICS_OWN_COLUMNS
        and column.is_text
        and words.mentions(column.heading, words.NAME | words.EMAIL)
    ]
    if len(asked) > 1 and words.mentions(sheet.columns[asked[0][0]].heading, words.PART_OF_A_NAME):
        asked.insert(0, asked[0] + asked[1])
    recipient = own("recipientfirstname", "recipientlastname")
    for columns in (recipient, *asked, own("recipientemail"), own("responseid")):
        if columns and all(sheet.columns[columns[0]].cells):
            return columns
    return []


def recognise(sheet: Sheet) -> Sheet:
    """The sheet with what its kind of export implies, if it is of a known kind."""
    if sheet.header is None or sheet.options.has("value_columns"):
        return _ordinals(sheet) or sheet
    for recogniser in (_hotcrp, _fair_allocation, _ordinals, _ranking_in_one_cell):
        if found := recogniser(sheet):
            return found
    return sheet


def _recognised(sheet: Sheet, export: str, columns: dict[str, list[int]]) -> Sheet:
    note(f"read as {export}")
    clues = replace(sheet.clues, export=export, columns={**sheet.clues.columns, **columns})
    return replace(sheet, clues=clues)


def _hotcrp(sheet: Sheet) -> Sheet | None:
    """Review preferences. HotCRP leaves a preference of 0 blank, or leaves out its row."""
    header = list(sheet.header or ())
    roles = {"id_column": "email", "item_column": "paper", "value_columns": "preference"}
    if not {"title", *roles.values()} <= set(header) or sheet.options.layout not in (None, "long"):
        return None
    columns = {keyword: [header.index(heading)] for keyword, heading in roles.items()}
    return _with_points(_recognised(sheet, "a HotCRP export", columns))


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
    return _with_points(_recognised(sheet, export, {"value_columns": items}))


def _with_points(sheet: Sheet) -> Sheet:
    """For a program in which a higher number is better, and a blank is 0."""
    options = sheet.options if sheet.options.ranks else replace(sheet.options, ranks=False)
    return replace(sheet, options=options, clues=replace(sheet.clues, blank_is_zero=True))


def _ordinals(sheet: Sheet) -> Sheet | None:
    """A grid with a column for each item, whose cells say "1st choice", "2nd choice" and so on."""
    options = sheet.options
    if options.ranks is False or options.layout == "choices" or scores.of_words(options.scores):
        return None
    columns = {c: sheet.columns[c] for c in sheet.named("value_columns") or sheet.free}
    ranked = [
        c
        for c, column in columns.items()
        if column.answers
        and all(map(words.is_ordinal, column.answers))
        and not words.asks_for_choice(column.heading)
    ]
    if len(ranked) < 2:
        return None
    # An item that nobody chose has an empty column, in the same question or beside the others.
    question = _question(columns[ranked[0]].heading)
    unchosen = [
        c
        for c, column in columns.items()
        if not column.answers
        and _question(column.heading) == question
        and (question or c > ranked[0])
        and not words.mentions(column.heading, words.ASIDE)
    ]
    if question:
        ranked = [c for c in ranked if _question(columns[c].heading) == question]
    sheet = replace(sheet, options=replace(options, ranks=True))
    return _recognised(sheet, "a grid of ranks", {"value_columns": sorted(ranked + unchosen)})


def _question(heading: str) -> str | None:
    return parts[0] if (parts := words.grid(heading)) else None


def _ranking_in_one_cell(sheet: Sheet) -> Sheet | None:
    """Microsoft Forms gives a ranking as "Kiln;Loom;Press;", and ticked boxes in the same way."""
    if sheet.options.layout not in (None, "choices"):
        return None
    columns = {c: sheet.columns[c] for c in sheet.free}
    columns = {c: column for c, column in columns.items() if not words.is_personal(column.heading)}
    marks = {c: mark for c, column in columns.items() if (mark := choices.list_mark(column))}
    if not marks or sum(words.asks_for_choice(column.heading) for column in columns.values()) > 1:
        return None
    rankings = [
        c
        for c, mark in marks.items()
        if choices.is_full_ranking(columns[c], mark)
        or words.mentions(columns[c].heading, words.RANK)
    ]
    numeric = [c for c, column in columns.items() if column.numbers > column.texts]

    def as_choices(c: int) -> Remedy:
        settings = {"layout": "choices", "value_columns": remedies.references(sheet, [c])}
        return Remedy(settings, "if it is the ranking, best first")

    if len(numeric) > 1:  # a matrix, beside which a list is another question
        if rankings:
            confirm = remedies.naming(sheet, "value_columns", numeric, "if the numbers count")
            cause = f"{sheet.place(None, rankings[0])} holds rankings, which are ignored"
            doubt(cause, as_choices(rankings[0]), confirm)
        return None
    if len(rankings) == 1:
        sheet = replace(sheet, options=replace(sheet.options, layout="choices"))
        return _recognised(sheet, "a form with a ranking", {"value_columns": rankings})
    if numeric and not rankings:
        return None
    lists = rankings or list(marks)
    cause = (
        "is one of several rankings" if rankings else "holds lists, whose order may mean nothing"
    )
    raise Refusal(f"{sheet.place(None, lists[0])} {cause}", *map(as_choices, lists))
