"""Numbers such as -99, which survey programs write in place of no answer."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

from exactmarket.readers.evidence.lines import filled
from exactmarket.readers.layouts import remedies
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.notes import Remedy, doubt
from exactmarket.readers.options import entries, with_blank

_CODES = (99, 999, 9999, -9, -99, -999, -9999)
_FAR = 5  # times the top of a typical column


def codes_in(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    """The numbers of all nines that are far off the scale, and have no other number near them."""
    if sheet.clues.is_frame:
        return []
    numbers = [set(filled(sheet.line(c))) for c in columns]
    others = [rest for own in numbers if (rest := own.difference(_CODES))]

    def is_apart(code: int) -> bool:
        beside = [n for own in numbers if code in own for n in own.difference(_CODES)]
        if not beside:
            return False
        if code < 0:
            return min(map(min, others)) >= 0
        return _FAR * max([*beside, median_high(map(max, others))]) <= code

    return [code for code in _CODES if is_apart(code) and str(code) != str(sheet.options.bar)]


def without(sheet: Sheet, codes: Sequence[int]) -> Sheet:
    """The sheet as evidence: a code would make the columns that lack it look strange."""
    if not codes:
        return sheet
    blank = [*entries(sheet.options.blank), *map(str, codes)]
    return replace(sheet, options=replace(sheet.options, blank=blank))


def doubt_codes(sheet: Sheet, codes: Sequence[int], columns: Sequence[int]) -> None:
    if codes and not sheet.options.has("value_columns"):
        doubt(
            f"{codes[0]} is read as a number, but may stand for no answer",
            Remedy(with_blank(sheet.options, codes[0]), "if it does"),
            remedies.naming(sheet, "value_columns", columns, "to confirm the values"),
        )
