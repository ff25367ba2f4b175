"""Whether what the agents wrote as their choices are names of items, each spelt in one way."""

import re
from collections.abc import Sequence

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.layouts import answers, choice_columns, lists, remedies
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.names import key
from exactmarket.readers.notes import Remedy, doubt
from exactmarket.readers.options import with_blank
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_ENOUGH_MENTIONS = 6  # to expect that some item is named twice
_LONGEST_NAME = 100
_JOINT = re.compile(r" *[=;>|,] *")


def require_in_columns(sheet: Sheet, columns: Sequence[int]) -> None:
    """Answers such as "1st choice", and times, are no items; nor is what never comes twice."""
    for c in columns:
        column = sheet.columns[c]
        if words.asks_for_choice(column.heading) or not column.answers:
            continue
        if column.is_time or words.are_answers(column.answers):
            example = quote(next(iter(column.answers)))
            raise InputError(f"{sheet.place(None, c)} holds {example}, which is no item's name")
    if not sheet.options.has("capacities") and (apart := choice_columns.apart(sheet, columns)):
        doubt(
            f"{sheet.place(None, apart[0])} names nothing that others do, but is read as a choice",
            remedies.choosing(sheet, [c for c in columns if c not in apart], "to leave it out"),
        )
    named = [text for c in columns for text in sheet.columns[c].answers]
    mentions = sum(sum(sheet.columns[c].answers.values()) for c in columns)
    is_asked = all(words.asks_for_choice(sheet.columns[c].heading) for c in columns)
    if is_asked or len(columns) == 1:
        return
    if 2 * answers.rows_with_a_repeat(sheet, columns) > len(sheet.table.rows):
        raise InputError("most rows repeat a word, so the cells hold answers and not items")
    if len(set(named)) == mentions >= _ENOUGH_MENTIONS:
        cause = "no two agents name the same item, so these cells may not be choices"
        doubt(cause, Remedy({"layout": "matrix"}))


def doubt_names(sheet: Sheet, names: Sequence[str], *, is_one_each: bool) -> None:
    """The file of capacities confirms any name that it lists."""
    unsure = [name for name in names if key(name) not in sheet.clues.capacity_names]
    cure = f"correct the file, or list the items in {option('capacities')}"
    for name in filter(words.says_no_choice, unsure):
        doubt(
            f"{quote(name)} is read as an item",
            Remedy(with_blank(sheet.options, name), "if it is no answer"),
        )
    if joined := _joined(unsure, names):
        doubt(f"{quote(joined)} is read as one item, but seems to list several; {cure}")
    elif pair := _misspelt(names, unsure):
        doubt(f"{quote(pair[0])} and {quote(pair[1])} are read as two items; {cure}")
    elif is_one_each and unsure and _are_spaced_lists(names):
        doubt(f"{quote(unsure[0])} and others are read as one item each, but may be lists; {cure}")


def _joined(unsure: Sequence[str], names: Sequence[str]) -> str | None:
    """A name such as "Kiln = Loom", whose parts are items too."""
    known = set(map(key, names))
    parted = {name: _JOINT.split(name) for name in unsure if len(name) < _LONGEST_NAME}
    return next(
        (n for n, parts in parted.items() if parts[1:] and set(map(key, parts)) <= known), None
    )


def _are_spaced_lists(names: Sequence[str]) -> bool:
    spaced = [name.split() for name in names]
    return lists.differ_in_order(spaced) and lists.share_entries(spaced)


def _misspelt(names: Sequence[str], unsure: Sequence[str]) -> tuple[str, str] | None:
    """A slip of the keyboard makes a new item. This finds a letter left out of a long word."""
    known = {name.casefold(): name for name in names if len(name) < _LONGEST_NAME}
    for text, name in known.items():
        for word in re.finditer(r"[^\W\d]{5,}", text):
            for k in range(*word.span()):
                other = known.get(text[:k] + text[k + 1 :])
                if other and (name in unsure or other in unsure):
                    return name, other
    return None
