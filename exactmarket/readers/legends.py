"""What a question or a title says about its scale, as in "Rate them (1 = best, 5 = worst)"."""

import re

from exactmarket.readers.words import tokens, word_set

_GOOD = word_set("best most more top first highest favourite favorite preferred extremely")
_BAD = word_set(
    "worst least less bottom last lowest low poor bad not no never dislike hate disagree slightly "
    "nicht schlecht niet pas nada poco"
)
_POINT = re.compile(r"(?<![\w.,])([0-9]{1,3}) ?(=|[-–:(]|is |being ) ?([^0-9\[]+)")
_FROM_WORST = re.compile(
    r"\b(least|worst|lowest)( \w+)? (first|to (the |your )?(most|best|highest))"
)


def _meanings(text: str) -> dict[int, int]:
    """For each number that is explained: 1 if it is good, -1 if bad, and 0 if that is not clear."""
    meanings, points = {}, _POINT.findall(text)
    for number, sign, meaning in points:
        said = set(tokens(meaning))
        # A lone number without an equals sign is part of a name, as in "Room 1 (top floor)".
        if sign == "=" or (len(points) > 1 and said & (_GOOD | _BAD)):
            meanings[int(number)] = -1 if said & _BAD else int(bool(said & _GOOD))
    return meanings


def slope(text: str) -> int | None:
    """Positive if higher numbers are better, and 0 if the words do not show; None without any.

    >>> slope("1 (best) to 5 (worst)"), slope("5 = best, 1 = meh"), slope("1 = mieluisin")
    (-2, 1, 0)
    >>> slope("Term 1 is for studios")
    """
    meanings = _meanings(text)
    high = max(meanings, default=0)
    low = meanings.get(1, meanings.get(0))
    if low is None and not meanings.get(high):
        return None
    return (meanings[high] if high > 1 else 0) - (low or 0)


def lists_worst_first(heading: str) -> bool:
    """Such as "Order them from least to most wanted", and not "Put your least favourite last"."""
    return bool(_FROM_WORST.search(heading.lower())) or (slope(heading) or 0) > 0
