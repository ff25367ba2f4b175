"""An export of Qualtrics, whose header is a row of codes, a row of questions and perhaps ids.

StartDate,   …, Q1,        Q2_1,        Q2_2
Start Date,  …, Your name, Rate - Kiln, Rate - Loom
{"ImportId":"startDate"}, …
"""

import re
from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.header import without_skipped
from exactmarket.readers.layouts.sheet import LEFT_OUT, Clues, Sheet, take_rows
from exactmarket.readers.names import key
from exactmarket.readers.notes import note
from exactmarket.readers.options import Options

_EXPORT = "a Qualtrics export"
_MOST_TITLES = 10
_OWN_COLUMNS = {  # by `names.key`
    *("startdate", "enddate", "status", "ipaddress", "progress", "duration(inseconds)"),
    *("finished", "recordeddate", "responseid", "recipientlastname", "recipientfirstname"),
    *("recipientemail", "externalreference", "locationlatitude", "locationlongitude"),
    *("distributionchannel", "userlanguage"),
}
_PART_OF_A_GRID = re.compile(r"(.+)_[0-9]+")
_TRIALS = {"1", "2", "Survey Preview", "Survey Test"}  # values of its column Status


def sheet_of(table: Table, options: Options, clues: Clues) -> Sheet | None:
    """None unless the table is such an export, and the user has left the reading to us."""
    if options.transpose or (options.has("skip_rows") and options.has("value_columns")):
        return None
    top = next((r for r, cells in enumerate(table.rows[:_MOST_TITLES]) if _are_codes(cells)), None)
    if top is None:
        return None
    table = without_skipped(table.keeping(range(top, len(table.rows))), options)
    if len(table.rows) < 3 or not _are_codes(table.rows[0]):
        return None
    if any(text[:1].isdigit() for text in table.rows[1][:2]):  # a date, so the questions are gone
        return None
    codes = list(map(key, table.rows[0]))
    sheet = Sheet(_responses(table, codes), _headings(codes, table.rows[1]), options, clues)
    ids = _ids(sheet, codes)
    own = [c for c, code in enumerate(codes) if code in _OWN_COLUMNS and c not in ids]
    return sheet.recognised_as(_EXPORT, id_column=ids, ignore_columns=own)


def _are_codes(cells: Sequence[str]) -> bool:
    """The questions repeat some codes with spaces, and so may any other form."""
    codes = _OWN_COLUMNS.intersection(key(text) for text in cells if " " not in text)
    return len(codes) >= 3 and not codes.isdisjoint({"startdate", "responseid"})


def _responses(table: Table, codes: list[str]) -> Table:
    start = 3 if any(text.startswith('{"ImportId"') for text in table.rows[2]) else 2
    take_rows(table, range(start), "the header", f"as in {_EXPORT}")
    rows = set(range(start, len(table.rows)))
    if "status" in codes:
        status = table.column(codes.index("status"))
        if trials := {r for r in rows if status[r] in _TRIALS}:
            take_rows(table, sorted(trials), LEFT_OUT, "it is a preview or a test")
            note("previews and tests are left out")
            rows -= trials
    if not rows:
        raise InputError("the survey has no responses, but for previews and tests")
    return table.keeping(sorted(rows))


def _headings(codes: Sequence[str], questions: Sequence[str]) -> list[str]:
    """A grid's "Question - Item" becomes "Question [Item]". Either part may hold a dash too."""
    headings = [question.replace(" – ", " - ") for question in questions]
    grids: dict[str, list[int]] = {}
    for c, code in enumerate(codes):
        if part := _PART_OF_A_GRID.fullmatch(code):
            grids.setdefault(part[1], []).append(c)
    for grid in grids.values():
        parts = {c: headings[c].split(" - ") for c in grid}
        shared = min(map(len, parts.values())) - 1  # how many parts the question has
        while len({tuple(own[:shared]) for own in parts.values()}) > 1:
            shared -= 1
        for c, own in parts.items() if shared else ():
            question = " - ".join(own[:shared]).replace("[", "(")
            headings[c] = f"{question} [{' - '.join(own[shared:])}]"
    return headings


def _ids(sheet: Sheet, codes: list[str]) -> list[int]:
    """The recipient's name if there is one, else an answer that names her, else the response."""

    def own(*wanted: str) -> list[int]:
        return [codes.index(code) for code in wanted if code in codes]

    asked = []
    for c, column in enumerate(sheet.columns):
        names_her = column.is_text and words.mentions(column.heading, words.NAME | words.EMAIL)
        if names_her and codes[c] not in _OWN_COLUMNS:
            asked.append(c)
    answers = [[c] for c in asked]
    if asked and words.mentions(sheet.columns[asked[0]].heading, words.PART_OF_A_NAME):
        answers.insert(0, asked[:2])
    recipient = own("recipientfirstname", "recipientlastname")
    for columns in (recipient, *answers, own("recipientemail"), own("responseid")):
        if columns and all(sheet.columns[columns[0]].cells):
            return columns
    return []
