"""Numbers, names and tables as terminal text."""

from collections.abc import Sequence

from exactmarket.algebra.field import FieldNumber
from exactmarket.algebra.numbers import Algebraic, ExactLike, decimal
from exactmarket.algebra.rationals import spell

DIGITS = 6
_SHORT = 28


def closed_form(x: ExactLike) -> str | None:
    """A ratio or a radical, if the number has a short one."""
    if isinstance(x, Algebraic):
        text = str(x) if isinstance(x, FieldNumber) and x.radical() else None
    else:
        text = spell(x)
    return text if text and len(text) <= _SHORT else None


def number(x: ExactLike, digits: int = DIGITS) -> str:
    """Exact where that is short, with the decimal beside it.

    >>> from fractions import Fraction
    >>> number(Fraction(2)), number(Fraction(9, 5)), number(Fraction(1, 3), 3)
    ('2', '9/5 = 1.8', '1/3 ≈ 0.333')
    """
    exact, rounded = closed_form(x), decimal(x, digits)
    if exact == rounded:
        return rounded
    ends = not isinstance(x, Algebraic) and (x * 10**digits).denominator == 1
    return f"{exact or ''} {'=' if ends else '≈'} {rounded}".lstrip(" =")


def printable(text: str) -> str:
    """Control characters are spelt out, so that a name cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table(headers: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    from tabulate import tabulate

    cells = [[printable(cell) for cell in row] for row in rows]
    return tabulate(cells, [printable(header) for header in headers], disable_numparse=True)
