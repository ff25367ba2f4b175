"""Numbers such as -99, which survey programs write in place of no answer."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median_high

from exactmarket.readers.evidence.lines import filled
from exactmarket.readers.layouts import remedies
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.notes import Remedy, doubt

_CODES = (99, 999, 9999, -9, -99, -999, -9999)
_FAR = 5  # times the top of a typical column


def code_in(sheet: Sheet, columns: Sequence[int]) -> int | None:
    """A number of all nines that is far off the scale, and has no other number near it."""
    if sheet.options.blank is not None or sheet.options.bar is not None or sheet.clues.is_frame:
        return None
    numbers = [set(filled(sheet.line(c))) for c in columns]
    for code in _CODES:
        holding = [own - {code} for own in numbers if code in own]
        others = [rest for own in numbers if (rest := own - {code})]
        if not holding or not others:
            continue
        beside = [number for own in holding for number in own]
        if code < 0:
            is_apart = min(map(min, others)) >= 0
        else:
            is_apart = _FAR * max([*beside, median_high(map(max, others))]) <= code
        if is_apart and beside:
            return code
    return None


def without(sheet: Sheet, code: int | None) -> Sheet:
    """The sheet as evidence: a code would make the columns that lack it look strange."""
    return sheet if code is None else replace(sheet, options=replace(sheet.options, blank=code))


def doubt_code(sheet: Sheet, code: int | None, columns: Sequence[int]) -> None:
    if code is not None and not sheet.options.has("value_columns"):
        doubt(
            f"{code} is read as a number, but may stand for no answer",
            Remedy({"blank": code}, "if it does"),
            remedies.naming(sheet, "value_columns", columns, "to confirm the values"),
        )
