"""Values that may not be the numbers that they seem.

Whatever is read into a cell's spelling gets a notice, and a warning if another reading fits too.
"""

import re
from collections.abc import Collection, Sequence
from statistics import median_high

from exactmarket.readers.files import spelling
from exactmarket.readers.files.tables import DECIMAL_MARKS
from exactmarket.readers.notes import Hint
from exactmarket.readers.options import with_blank
from exactmarket.readers.proposing.proposal import Proposal, filled
from exactmarket.wording import quote

_CODES = (99, 999, 9999, -9, -99, -999, -9999)  # which survey programs write for no answer
_FAR = 5  # times the top of a typical column
_GROUPED = re.compile(r"[0-9]([,.'\s])[0-9]{3}(?![0-9])")
_COUNTING = re.compile("[1-9][0-9]{0,5}")


def codes_in(p: Proposal, columns: Sequence[int]) -> list[int]:
    """The numbers of all nines that are far off the scale, and have no other number near them."""
    numbers = [set(filled(list(map(p.number, p.columns[c].answers)))) for c in columns]
    others = [rest for own in numbers if (rest := own.difference(_CODES))]

    def is_apart(code: int) -> bool:
        beside = [n for own in numbers if code in own for n in own.difference(_CODES)]
        if not beside or p.table.is_frame or str(code) == str(p.recipe.get("bar")):
            return False
        if code < 0:
            return min(map(min, others)) >= 0
        return _FAR * max([*beside, median_high(map(max, others))]) <= code

    return list(filter(is_apart, _CODES))


def doubt(p: Proposal, columns: Sequence[int], codes: Sequence[int]) -> None:
    if codes and not p.values:
        p.remarks.warn(
            f"{codes[0]} is read as a number, but may stand for no answer",
            Hint(with_blank(p.recipe, codes[0]), f"if {codes[0]} means no answer"),
            p.naming("value_columns", columns, f"if {codes[0]} is a value"),
        )
    note_blanks(p, columns)
    texts = list(dict.fromkeys(text for c in columns for text in p.columns[c].answers))
    is_assumed = "decimal" not in p.recipe and p.table.marks.get(".") == "."
    if is_assumed and (text := spelling.may_group_thousands(texts)):
        cause = f"{quote(text)} is read as a decimal, but its point may group thousands"
        p.remarks.warn(cause, *DECIMAL_MARKS)
    if p.table.is_frame or not (marked := list(filter(_has_marks, texts))):
        return
    if "decimal" not in p.recipe:
        _note_marks(p, marked)
        _doubt_commas(p, columns, texts)
    if not p.values:
        _doubt_slashes_and_percents(p, columns, texts)


def note_blanks(p: Proposal, columns: Sequence[int]) -> None:
    """A dash may be the low end of a scale, and "None" or "NA" an item."""
    gappy = (p.columns[c] for c in columns if p.columns[c].filled < len(p.table.rows))
    texts = (text for column in gappy for text in dict.fromkeys(column.cells))
    if text := next((t for t in texts if t and spelling.is_blank(t) and not p.is_value(t)), None):
        p.remarks.note(f"{quote(text)} is read as no answer")


def _has_marks(text: str) -> bool:
    """Whether it is a number with more than digits, a sign and one point."""
    return not text.lstrip("-").replace(".", "", 1).isdecimal() and spelling.is_number(text)


def _note_marks(p: Proposal, numbers: Sequence[str]) -> None:
    decimals = [text for text in numbers if spelling.has_decimal_comma(text, p.table.marks)]
    if decimals:
        p.remarks.note(f"the comma in {quote(decimals[0])} is read as a decimal mark")
    elif text := next((t for t in numbers if (m := _GROUPED.search(t)) and m[1] != "."), None):
        p.remarks.note(f"{quote(text)} is read as one number, with a thousands mark")


def _two_numbers(p: Proposal, texts: Collection[str], mark: str, columns: int) -> list[str]:
    """The cells such as "1,3", if every number in any cell could be a rank or an item's number.

    One ending throughout, as in 1,5 and 3,5 or in 2/5 and 4/5, shows that they are single numbers.
    """
    parts = {text: text.split(mark) for text in texts if spelling.is_number(text) and text != "0"}
    pool = {part for own in parts.values() for part in own}
    if not all(map(_COUNTING.fullmatch, pool)):
        return []
    doubles = [text for text, own in parts.items() if len(own) == 2]
    endings = {parts[text][1] for text in doubles}
    is_one_scale = endings == {"5"} if mark == "," else len(endings) == 1
    are_small = max(map(int, pool), default=0) <= max(len(p.table.rows), columns, 2 * len(pool))
    return doubles if are_small and not is_one_scale else []


def _doubt_commas(p: Proposal, columns: Sequence[int], texts: Collection[str]) -> None:
    if not (doubles := _two_numbers(p, texts, ",", len(columns))):
        return
    hints = [] if p.decided.get("item_column") else _as_two_numbers(p, columns)
    hints.append(Hint({"decimal": "comma"}, "if the comma is a decimal mark"))
    if p.remarks.about_direction is None:
        p.remarks.about_direction = len(p.remarks.warnings)
    p.remarks.warn(f"{quote(doubles[0])} is read as a decimal, but may be two numbers", *hints)


def _as_two_numbers(p: Proposal, columns: Sequence[int]) -> list[Hint]:
    if not columns[1:]:
        return [
            p.choosing(columns, "if each cell ranks items' numbers, best first", list_mark=","),
            p.choosing(columns, "if each cell lists equal wishes", list_mark=",", ticks=True),
        ]
    # Without ties among the first numbers, the decimals are in the same order as those are.
    firsts = [[int(n) for n in own] for own in p.answers_in(columns)]
    if all(len(set(own)) == len(own) for own in firsts):
        when = "if the first number is the agent's rank, 1 best"
        return [Hint({"decimal": "comma", "ranks": True}, when)]
    when = "if each number, with its heading, is a wish, and all are equal"
    return [p.choosing(columns, when, list_mark=",", ticks=True, by_heading=True)]


def _doubt_slashes_and_percents(p: Proposal, columns: Sequence[int], texts: Sequence[str]) -> None:
    """Nobody writes a fraction as 3/1 or 2/2, or means 80 beside 50% as 160 times as much."""
    wholes = [t for t in _two_numbers(p, texts, "/", len(columns)) if p.table.value(t) % 1 == 0]
    if wholes:
        cause = f"{quote(wholes[0])} is read as a fraction, but may be two numbers"
    elif text := _without_its_percent_sign(p, texts):
        cause = f"{quote(text)} is read as a hundred times {quote(text + '%')}, beside percentages"
    else:
        return
    p.remarks.warn(cause, p.naming("value_columns", columns, "if that is meant"))


def _without_its_percent_sign(p: Proposal, texts: Sequence[str]) -> str | None:
    """A number above 1 and up to 100, beside percentages that go no higher than 100%."""
    percents = filled([p.number(text) for text in texts if text.endswith("%")])
    if not percents or not all(-1 <= share <= 1 for share in percents):
        return None
    return next((text for text in texts if 1 < (p.number(text) or 0) <= 100), None)
