"""Users' text as LaTeX that needs no package, and in which nothing is a command."""

import re
import unicodedata

from exactmarket.report.blocks import legible

UNSET = r"\hzcharacter"  # shows a character that pdfTeX's own fonts lack

_ESCAPES = str.maketrans(
    {c: rf"\{c}" for c in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # After the \\ that ends a row, [ and * would be read as its options. The rest form ligatures.
    | {c: f"{{{c}}}" for c in '[*`"'}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_MARKS_BELOW = {"\u0323": "d", "\u0326": "textcommabelow", "\u0327": "c", "\u0328": "k"}
_LETTERS = {
    "ß": "ss",
    "æ": "ae",
    "Æ": "AE",
    "ø": "o",
    "Ø": "O",
    "œ": "oe",
    "Œ": "OE",
    "ı": "i",
    "ł": "l",
    "Ł": "L",
    "–": "textendash",
    "—": "textemdash",
    "…": "dots",
    "‘": "textquoteleft",
    "’": "textquoteright",
    "“": "textquotedblleft",
    "”": "textquotedblright",
    "¡": "textexclamdown",
    "¿": "textquestiondown",
}
# These, the ogonek and stacked accents need the font encoding T1, which LaTeX always has loaded.
_T1_LETTERS = {"þ": "th", "Þ": "TH", "ð": "dh", "Ð": "DH", "đ": "dj", "Đ": "DJ", "ŋ": "ng"}
_SYMBOLS = {"×": "times", "≈": "approx", "≤": "le", "≥": "ge", "·": "cdot", "λ": "lambda"} | {
    letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζηθικμνξπρστυφχψω"
}


def escaped(name: str) -> str:
    """With TeX's special characters made harmless, and all others as they are."""
    return re.sub(r"([-'])(?=\1)", r"\1{}", legible(name).translate(_ESCAPES))


def text(name: str) -> str:
    r"""
    >>> print(text(r"R&D \input{x}"), text("Zoë"), text("東"))
    R\&D \textbackslash{}input\{x\} Zo{\"{e}} \hzcharacter{東}{6771}
    """
    composed = escaped(unicodedata.normalize("NFC", name))
    return re.sub(r"[^ -~]", lambda found: _character(found[0]), composed)


def _character(c: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", c))
    if c.isspace():
        return " "
    if c in _SYMBOLS:
        return rf"\ensuremath{{\{_SYMBOLS[c]}}}"
    letter = base if base.isascii() and base.isalpha() else None
    if named := _LETTERS.get(base) or _T1_LETTERS.get(base):
        letter = f"\\{named}"
    if letter is None or not all(mark in _ACCENTS or mark in _MARKS_BELOW for mark in marks):
        return f"{UNSET}{{{c}}}{{{ord(c):04X}}}"
    if base in "ij" and any(mark in _ACCENTS for mark in marks):
        letter = f"\\{base}"  # without its dot
    for mark in sorted(marks, key=_MARKS_BELOW.__contains__):
        letter = f"\\{_ACCENTS.get(mark) or _MARKS_BELOW[mark]}{{{letter}}}"
    needs_t1 = base in _T1_LETTERS or "\u0328" in marks or len(marks) > 1
    return "{" + r"\fontencoding{T1}\selectfont" * needs_t1 + letter + "}"


def unset_characters(source: str) -> list[str]:
    """Those in some LaTeX of ours that pdfTeX will show by their numbers."""
    return list(dict.fromkeys(re.findall(re.escape(UNSET) + r"\{(.)\}", source)))
