"""Options that might settle a doubt about some rows or columns of a sheet, ready to be typed."""

import re
from collections.abc import Iterable, Sequence

from exactmarket.readers.files.spelling import is_number
from exactmarket.readers.layouts.sheet import Sheet, runs
from exactmarket.readers.markets import scores
from exactmarket.readers.names import key
from exactmarket.readers.notes import Remedy
from exactmarket.readers.options import entries

_PLAIN_HEADING = re.compile(r"\w[^,:`]{0,29}")  # one that can stand in a list of columns
MOST_WORDS = 12  # in a scale of answers
_LONGEST_LIST = 3  # of neighbouring columns; more are given as FIRST:LAST
AS_PAIRS = Remedy({"layout": "long", "duplicates": None}, "for a row per agent and item")


def _reference(sheet: Sheet, c: int) -> str:
    """What an option must say to get just this column."""
    heading, number = sheet.columns[c].heading, str(sheet.table.column_numbers[c])
    if _PLAIN_HEADING.fullmatch(heading) and sheet.matching(heading) == [c]:
        return heading
    return number if sheet.matching(number) == [c] else f"#{number}"


def references(sheet: Sheet, columns: Iterable[int]) -> str:
    parts = []
    for run in runs(sorted(set(columns))):
        if len(run) > _LONGEST_LIST:
            parts.append(f"{_reference(sheet, run[0])}:{_reference(sheet, run[-1])}")
        else:
            parts += [_reference(sheet, c) for c in run]
    return ",".join(parts)


def naming(sheet: Sheet, keyword: str, columns: Iterable[int], when: str = "") -> Remedy:
    return Remedy({keyword: references(sheet, columns)}, when)


def as_values(sheet: Sheet, c: int) -> Remedy:
    return naming(sheet, "value_columns", [c], "if it holds the values")


def choosing(sheet: Sheet, columns: Sequence[int], when: str) -> Remedy:
    """These columns as choices, in this order."""
    is_in_order = list(columns) == sorted(columns)
    listed = (
        references(sheet, columns)
        if is_in_order
        else ",".join(_reference(sheet, c) for c in columns)
    )
    return Remedy({"layout": "choices", "value_columns": listed}, when)


def ignoring(sheet: Sheet, columns: Iterable[int], when: str = "") -> Remedy:
    given = set(sheet.named("ignore_columns")) - set(sheet.clues.columns.get("ignore_columns", ()))
    return naming(sheet, "ignore_columns", [*given, *columns], when)


def skipping(sheet: Sheet, rows: Iterable[int], when: str = "") -> Remedy:
    return _listing_rows(sheet, "skip_rows", rows, when)


def keeping(sheet: Sheet, rows: Iterable[int], when: str = "") -> Remedy:
    return _listing_rows(sheet, "keep_rows", rows, when)


def _listing_rows(sheet: Sheet, keyword: str, rows: Iterable[int], when: str) -> Remedy:
    spans = entries(getattr(sheet.options, keyword))
    for run in runs(sheet.table.row_numbers[r] for r in sorted(rows)):
        spans.append(f"{run[0]}:{run[-1]}" if len(run) > 1 else str(run[0]))
    return Remedy({keyword: ",".join(spans)}, when)


def scoring(sheet: Sheet, columns: Iterable[int]) -> list[Remedy]:
    """A score for each word in these columns, if they hold only a few words."""
    texts = [text for c in columns for text in sheet.columns[c].answers if not is_number(text)]
    answers = list({key(text): text for text in texts}.values())
    if not 0 < len(answers) <= MOST_WORDS:
        return []
    return [scores.remedy_for(answers, sheet.options.scores, bool(sheet.options.ranks))]
