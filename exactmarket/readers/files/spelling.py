"""Numbers as people type them, read exactly.

Only a spelling such as 1,234 has two readings. The other numbers of its table or an option settle
it, or else it is refused.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from functools import lru_cache

from exactmarket.algebra.rationals import parse
from exactmarket.wording import quote

MARKS = {"point": ".", "comma": ","}
UNSAVED = "#UNSAVED!"  # stands for a workbook's formula that has no saved result
UNSAVED_CAUSE = "a formula with no saved result; open the workbook in a spreadsheet, and save it"
_NO_ANSWER = {"", "-", "--", "–", "—", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}

# Not NFKC as a whole, which would make 22 of 2² and 11/2 of 1½.
_PLAIN = str.maketrans(
    {chr(code + 0xFEE0): chr(code) for code in range(0x21, 0x7F)}
    | dict.fromkeys("\xa0\u2009\u202f", " ")
    | {"−": "-", "–": "-", "⁄": "/", "’": "'"}
    | {c: " " + unicodedata.normalize("NFKC", c).replace("⁄", "/") for c in "¼½¾⅓⅔⅕⅛"}
)
# The usual spelling, which has one reading and is quick to read. Three places may be thousands.
_USUAL = re.compile(r"(-?[0-9]{1,30})(?:\.(?![0-9]{3}$)([0-9]{1,30}))?")
_RATIO = re.compile(r"([+-]?) *(?:([0-9]+) +)?([0-9]+ */ *[0-9]+)")
_DECIMAL = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])"
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{other} '])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?(?: ?%)?"
    )
    for mark, other in (".,", ",.")
}
# A number with a unit, a failed formula, or a fraction that a spreadsheet took for a date.
_SPOILT = re.compile(
    r"(?i)\D{0,6}[0-9][0-9.,/ ]*(?:[-–:] ?[^0-9]+|\D{0,8})|#[A-Z/0]+[!?]|Err:.*|[+-]?inf(inity)?"
    r"|[0-9]+-[0-9]+-[0-9]+(?:[ T]00:00:00)?"
)


class Stored(str):
    """The text of a number that a workbook or an array held as a number: its point is a point."""

    __slots__ = ()


class UnsettledMark(ValueError):
    """A number such as 1,234, whose mark may be a decimal mark or group thousands."""


def is_blank(text: str) -> bool:
    """Whether the cell is empty, or says that it has no answer."""
    return text.lower() in _NO_ANSWER


def is_number(text: str) -> bool:
    return bool(_USUAL.fullmatch(text) or _marks(text))


def is_spoilt(text: str) -> bool:
    """Whether text that is no number was probably meant as one."""
    return bool(_SPOILT.fullmatch(text[:100]))


def is_labelled_number(text: str) -> bool:
    """Such as "5 - love it", which is a point on a form's scale."""
    return bool(re.fullmatch(r"[0-9]+ ?[-–:=(] ?[^0-9]+", text[:100]))


def read_number(text: str, mark: str | None = ".") -> Fraction:
    """The exact value. `mark` is the decimal mark of 1.234 and 1,234; ValueError says what fails.

    >>> [str(read_number(text)) for text in ("0,5", "12.5%", "1 1/2", "1.234,5", "1,234")]
    ['1/2', '1/8', '3/2', '2469/2', '1234']
    """
    if usual := _USUAL.fullmatch(text):
        whole, places = usual.groups("")
        return Fraction(int(whole + places), 10 ** len(places))
    if text == UNSAVED:
        raise ValueError(UNSAVED_CAUSE)
    if not (marks := _marks(text)):
        raise ValueError(f"{quote(text)} is not a number" if text else "the value is blank")
    if not is_ambiguous(text):
        return _value(text, marks[0])
    if mark is None:
        raise UnsettledMark(f"{quote(text)} may have a decimal mark or a thousands mark")
    return _value(text, mark)


def is_ambiguous(text: str) -> bool:
    has_mark = "." in text or "," in text or not text.isascii()
    return has_mark and not _USUAL.fullmatch(text) and _is_split(text)


def settled_marks(cells: Iterable[str], separator: str) -> dict[str, str]:
    """For "." and ",", the decimal mark of numbers like 1.234 and 1,234, where the cells show it.

    A decimal comma elsewhere does not prove that a point groups thousands: people mix the two.
    """
    decimal, grouping = set(), set()
    for text in set(cells):
        if len(marks := _marks(text)) == 1:
            plain = text.translate(_PLAIN)
            decimal |= {marks} & set(plain)
            grouping |= set(".,") - {marks} & set(plain)
    if separator != ";" and "," not in decimal and "." not in grouping:
        decimal.add(".")
    return {mark: mark for mark in decimal - grouping} | {
        mark: "," if mark == "." else "." for mark in grouping - decimal
    }


def may_group_thousands(cells: Collection[str]) -> str | None:
    """A number such as 1.200 whose point, beside whole numbers such as 800, may be no decimal mark.

    >>> may_group_thousands(["1.200", "800"]), may_group_thousands(["1.200", "0.5", "800"])
    ('1.200', None)
    """
    pointed = [text for text in cells if "." in text and is_number(text)]
    if not pointed or any(isinstance(text, Stored) or not is_ambiguous(text) for text in pointed):
        return None
    wholes = [text for text in cells if text.isdecimal() and text != "0"]
    padded = any(text.endswith("0") for text in pointed)  # a decimal would be written 1.2
    suspect = any(len(text) == 3 for text in wholes) or (padded and wholes)
    return min(pointed) if suspect and all(len(text) <= 3 for text in wholes) else None


def has_decimal_comma(text: str, settled: Mapping[str, str]) -> bool:
    """`settled` is what `settled_marks` gives."""
    mark = settled.get(",") if is_ambiguous(text) else _marks(text)
    return mark == mark_in(text) == ","


def mark_in(text: str) -> str:
    return "," if "," in text.translate(_PLAIN) else "."


@lru_cache(maxsize=2**14)
def _marks(text: str) -> str:
    """The decimal marks under which the text is a number."""
    plain = text.translate(_PLAIN).strip()
    if _RATIO.fullmatch(plain):
        return ".,"
    return "".join(mark for mark, pattern in _DECIMAL.items() if pattern.fullmatch(plain))


@lru_cache(maxsize=2**14)
def _is_split(text: str) -> bool:
    return len(_marks(text)) == 2 and not set(".,").isdisjoint(text.translate(_PLAIN))


@lru_cache(maxsize=2**14)  # surveys repeat a few values very often
def _value(text: str, mark: str) -> Fraction:
    plain = text.translate(_PLAIN).strip()
    if ratio := _RATIO.fullmatch(plain):
        sign, whole, part = ratio.groups()
        size = parse(whole) + parse(part) if whole else parse(part)
        return -size if sign == "-" else size
    number = parse(re.sub(rf"[^0-9eE+{mark}-]", "", plain).replace(",", "."))
    return number / 100 if plain.endswith("%") else number
