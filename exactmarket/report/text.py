"""Numbers, names and tables as terminal text."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from gmpy2 import mpq

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import (
    Algebraic,
    Exact,
    ExactLike,
    bounds,
    decimal,
    total,
)
from exactmarket.algebra.rationals import rounded, spell

DIGITS = 6
_SHORT = 28  # characters of an exact form that is still worth showing
_SHORT_BITS = 16 * _SHORT  # far more than its digits can bring into a coefficient
_GAP = 2  # spaces between columns
_NARROW = re.compile("[ -~≈√×]*")  # what numbers are written in


def exact_form(x: ExactLike) -> str | None:
    """A ratio or a radical, if the number has one."""
    if not isinstance(x, Algebraic):
        return spell(x)
    text = str(x) if isinstance(x, FieldNumber) else ""
    return text if "√" in text else None


def closed_form(x: ExactLike) -> str | None:
    """A ratio or a radical, if the number has a short one."""
    if isinstance(x, FieldNumber) and _is_too_long(x):
        return None
    text = exact_form(x)
    return text if text and len(text) <= _SHORT else None


def _is_too_long(x: FieldNumber) -> bool:
    """Whether it is not worth seeking a radical, which costs some factoring.

    A short radical has long coefficients only as far as the field's own polynomial makes it so.
    """
    field = x.domain
    from_field = 2 * field.degree * max(c.bit_length() for c in field.polynomial)
    bits: int = max(x.poly.numer().height_bits(), x.poly.denom().bit_length())
    return bits > from_field + _SHORT_BITS


def number(x: ExactLike, digits: int = DIGITS) -> str:
    """Exact where that is short, with the decimal beside it.

    >>> from fractions import Fraction
    >>> number(Fraction(2)), number(Fraction(9, 5)), number(Fraction(1, 3), 3)
    ('2', '9/5 = 1.8', '1/3 ≈ 0.333')
    """
    exact, nearest = closed_form(x), decimal(x, digits)
    if exact == nearest:
        return nearest
    ends = not isinstance(x, Algebraic) and (x * 10**digits).denominator == 1
    return f"{exact or ''} {'=' if ends else '≈'} {nearest}".lstrip(" =")


def number_of_sum(terms: Sequence[Exact], digits: int) -> str:
    """As `number`. An isolated root has no closed form, so its terms' bounds mostly say enough."""
    if any(type(x) is Algebraic for x in terms):
        low, high = map(sum, zip(*map(bounds, terms), strict=True))
        nearest = rounded(low, digits)
        # If the bounds hold that very decimal, the terms may cancel to it.
        if nearest == rounded(high, digits) and not low <= mpq(nearest) <= high:
            return f"≈ {nearest}"
    return number(total(terms), digits)


def brief(x: ExactLike, digits: int) -> str:
    """The exact form alone if that is short, and otherwise the decimal."""
    return closed_form(x) or number(x, digits)


def printable(text: str) -> str:
    """Control characters are spelt out, so that a name cannot steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Left-aligned columns under a rule.

    A draw may have a million rows, for which a general table library needs gigabytes.

    >>> print(table(["Item", "Price"], [["東京", "2"], ["Library", "0"]]))
    Item     Price
    -------  -------
    東京     2
    Library  0
    """
    columns = []
    for header, *cells in zip_longest(headers, *rows, fillvalue=""):  # a row may end early
        texts = list(map(str.strip, (header, *cells)))
        if _NARROW.fullmatch("".join((header, *cells))):  # then a character takes one column
            width = max(len(header) + _GAP, *map(len, texts))
            texts.insert(1, "-" * width)
            columns.append([text.ljust(width + _GAP) for text in texts])
        else:
            texts = [printable(text).strip() for text in (header, *cells)]
            width = max(_width(printable(header)) + _GAP, *map(_width, texts))
            texts.insert(1, "-" * width)
            columns.append([text + " " * (width + _GAP - _width(text)) for text in texts])
    return "\n".join(map(str.rstrip, map("".join, zip(*columns, strict=True))))


def _width(text: str) -> int:
    """The columns that it takes on a terminal."""
    if text.isascii() or _NARROW.fullmatch(text):
        return len(text)
    from wcwidth import wcswidth

    return wcswidth(text)
