"""Cells that hold a list of items each, such as "Kiln;Loom;Press;" or "1. Kiln, 2. Loom"."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

from exactmarket.readers import words
from exactmarket.readers.evidence.lines import sample
from exactmarket.readers.layouts.sheet import Column

_SURE_MARKS = (";", ">", "|")
_MOST_COMPARED = 20  # entries of one list
_COMMON_MARKS = (",", "/")  # these abound in free text and in names, so they need more evidence


def split(text: str, mark: str) -> list[str]:
    """The entries, without the numbers that count them.

    >>> split("1. Kiln, 2. Loom", ","), split("3. Floor; Attic;", ";")
    (['Kiln', 'Loom'], ['3. Floor', 'Attic'])
    """
    entries = [entry.strip() for entry in text.split(mark) if entry.strip()]
    counted = [re.fullmatch(rf"{k} ?[.):] ?(\D.*)", entry) for k, entry in enumerate(entries, 1)]
    return [match[1].strip() for match in counted if match] if all(counted) else entries


def mark_of(column: Column) -> str | None:
    """What separates the entries, if most cells of the column are lists that share entries."""
    if not column.is_text or column.is_time:
        return None
    for mark in (*_SURE_MARKS, *_COMMON_MARKS):
        listed = sum(times for text, times in column.answers.items() if mark in text)
        if 2 * listed <= column.texts:
            continue
        if words.asks_for_choice(column.heading) and not differ_in_order(entries_in(column, mark)):
            continue  # it is one choice, whose name has the mark
        lists = [entries for text in column.answers if len(entries := split(text, mark)) > 1]
        if not lists or (len(lists) > 1 and not share_entries(lists)):
            continue
        is_ranked = mark == "," and is_ranking(column, mark)
        if mark in _SURE_MARKS or is_ranked or _change_places(lists):
            return mark
    return None


def share_entries(lists: Sequence[Sequence[str]]) -> bool:
    """Whether at least a third of all the entries repeat an earlier one."""
    different = {entry for entries in lists for entry in entries}
    return 3 * len(different) <= 2 * sum(map(len, lists))


def is_ranking(column: Column, mark: str) -> bool:
    """Whether the heading says so, or each cell lists the same entries, in orders that differ."""
    if words.mentions(column.heading, words.RANK):
        return True
    orders = {tuple(split(text, mark)) for text in column.answers}
    return len(set(map(frozenset, orders))) == 1 and len(orders) > 1


def _change_places(lists: Iterable[Sequence[str]]) -> bool:
    """Whether entries lead some lists and follow in others, as the parts of a name would not."""
    leading, following = set[str](), set[str]()
    for entries in lists:
        leading.update(entries[:1])
        following.update(entries[1:])
    return bool(leading & following)


def differ_in_order(lists: Iterable[Sequence[str]]) -> bool:
    """Whether two entries come in both orders, as those of ticked boxes never do."""
    pairs = {pair for entries in lists for pair in combinations(entries[:_MOST_COMPARED], 2)}
    return any((later, earlier) in pairs for earlier, later in pairs if earlier != later)


def entries_in(column: Column, mark: str) -> list[list[str]]:
    """The lists in a sample of the cells."""
    return [split(text, mark) for text in sample(list(column.answers))]
