"""Names, numbers and lists as Coq text. Nothing from a market reaches a file by another way."""

from collections.abc import Iterable

from gmpy2 import lcm, mpz

from exactmarket.algebra.rationals import RationalLike, rounded, spell

MAX_PLACES = 20  # of a decimal in a market


def string(name: str) -> str:
    r"""A name as a Coq string, where it can be neither code nor the end of a comment.

    Coq doubles a quotation mark. A character that does not print is spelt as in Python, so that
    no name can draw lines of its own in the file.

    >>> print(string('Zoë "*)\n'))
    "Zoë ""*)\n"
    """
    shown = (c if c.isprintable() and c != "\\" else ascii(c)[1:-1] for c in name)
    return '"' + "".join(shown).replace('"', '""') + '"'


def argument(text: str) -> str:
    """The text in brackets, unless it is one word or number."""
    return text if text.replace(".", "").replace("_", "").isalnum() else f"({text})"


def number(q: RationalLike) -> str:
    """A whole number or a ratio, as an argument."""
    return argument(spell(q))


def rational(q: RationalLike, places: int = MAX_PLACES) -> str:
    """A number, exactly: as a decimal if that many places are enough, and otherwise as a ratio.

    >>> from fractions import Fraction
    >>> rational(Fraction(7, 20)), rational(Fraction(-1, 3))
    ('0.35', '-1/3')
    """
    return rounded(q, places) if 10**places % q.denominator == 0 else spell(q)


def inline(entries: Iterable[str]) -> str:
    return f"[{'; '.join(entries)}]"


def indices(numbers: Iterable[int]) -> str:
    return inline(map(str, numbers)) + "%N"


def lines(entries: Iterable[str]) -> str:
    """A list with an entry to a line."""
    body = ";".join(f"\n    {entry}" for entry in entries)
    return f"[{body}]"


def definition(name: str, kind: str, **fields: str) -> str:
    """The definition of a record."""
    body = ";\n".join(f"  {field} := {text}" for field, text in fields.items())
    return f"Definition {name} : {kind} := {{|\n{body}\n|}}.\n"


def common_denominator(numbers: Iterable[RationalLike]) -> mpz:
    """An mpz, since Python will not print an int of many thousand digits."""
    return lcm(1, *(q.denominator for q in numbers))
