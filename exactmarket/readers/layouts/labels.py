"""Whether a row or column of numbers holds labels, such as ids, rather than values."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise

from exactmarket.readers.files.spelling import is_number, read_number
from exactmarket.readers.names import key

_ENOUGH_FOR_A_TREND = 5  # cells
_LARGE_LABEL = 100


def like_labels(line: Sequence[str], others: Iterable[Sequence[str]]) -> bool:
    """Whether a row or column of numbers looks like ids, beside the other cells.

    Ids are distinct whole numbers that count up, lie beyond the values or are spelt unlike them.
    """
    if not (numbers := _distinct_wholes(line)):
        return False
    if not (rest := {text for cells in others for text in cells if is_number(text)}):
        return False
    steps = {after - before for before, after in pairwise(numbers)}
    is_long = len(line) >= _ENOUGH_FOR_A_TREND
    counts_up = steps == {1} and (len(line) > 2 or numbers[0] <= 1)
    rises = is_long and min(steps) > 0
    lies_beyond = sorted(numbers)[len(line) // 2] > largest(rest)
    alone_whole = len(line) > 2 and all(map(str.isdigit, line)) and not any(map(str.isdigit, rest))
    zero_padded = any(len(text) > 1 and text.isdigit() and text[0] == "0" for text in line)
    if lies_beyond and (is_long or min(numbers) >= _LARGE_LABEL):
        return True
    return counts_up or rises or alone_whole or zero_padded


def like_long_ids(line: Sequence[str], typical: Fraction) -> bool:
    return min(_distinct_wholes(line), default=0) >= 10 * max(typical, Fraction(_LARGE_LABEL))


def _distinct_wholes(line: Sequence[str]) -> list[int]:
    """The numbers of a line that has only distinct whole ones, and otherwise none."""
    if len(set(line)) < len(line):
        return []
    numbers = [int(text) for text in map(key, line) if text.isdecimal() and len(text) < 30]
    return numbers if len(set(numbers)) == len(line) else []


def largest(cells: Iterable[str]) -> Fraction:
    return max(map(_size, set(cells)), default=Fraction(0))


def _size(text: str) -> Fraction:
    try:
        return read_number(text)
    except ValueError:  # it is refused with its place once it is read as a value
        return Fraction(0)
