"""Rule 4: no rule is guessed.

A capacity, a minimum or a group's cap comes from a heading that says just that, or from an option.
"""

from collections.abc import Sequence
from itertools import product

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.tables import Table
from exactmarket.readers.markets.capacities import as_limits, located
from exactmarket.readers.notes import Hint, Refusal, Remarks
from exactmarket.readers.options import CAPACITY_COLUMNS, Recipe
from exactmarket.readers.proposing import extras
from exactmarket.readers.proposing.proposal import Proposal
from exactmarket.readers.proposing.top import distinct_wholes
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_CAPACITY, _MINIMUM, _GROUP, _GROUP_CAPACITY = CAPACITY_COLUMNS
_SOMETHING_ELSE = words.ITEM | words.SERIAL | words.FACT | words.word_set("cost price fee")
_LIKE_A_ROOM_NUMBER = 100


def propose(
    table: Table, items: Sequence[str], options: Recipe, remarks: Remarks
) -> dict[str, object]:
    """The fields that name the columns of a table of capacities."""
    sheet, names = located(table, items, options)
    if not sheet.table.rows:
        raise InputError("expected a capacity beside each item's name, and found no number")
    if names is None:
        return {}
    # The market's own scores and blanks mean nothing here.
    p = Proposal(sheet.table, sheet.header, {}, options, remarks)
    chosen = {keyword: c for keyword in CAPACITY_COLUMNS if (c := sheet.one(keyword)) is not None}
    if (_GROUP in chosen) != (_GROUP_CAPACITY in chosen):
        raise InputError(f"{option(_GROUP)} and {option(_GROUP_CAPACITY)} go together")
    others = [c for c in range(p.table.width) if c != names and c not in chosen.values()]
    rules = _headed_rules(p, others, chosen)
    free = [c for c in others if c not in rules.values()]
    if _CAPACITY not in options and (c := _capacities(p, free, [*rules.values()])) is not None:
        chosen[_CAPACITY] = c
    if not options.get("ignore_constraints"):
        if rules and _CAPACITY not in options:
            remarks.note(f"limits from {p.listed([*rules.values()])}")
            chosen, rules = chosen | rules, {}
        _doubt_unread(p, rules or _possible_rules(p, free, chosen))
    return {_CAPACITY: "none"} | {keyword: p.reference(c) for keyword, c in chosen.items()}


def _headed_rules(p: Proposal, columns: Sequence[int], chosen: dict[str, int]) -> dict[str, int]:
    """The columns of minimums, groups and their caps, as far as their headings say so."""
    numeric = [c for c in columns if p.columns[c].numbers]
    minimums = [c for c in numeric if words.names_a_bound(p.heading(c), words.MINIMUM)]
    rules = {_MINIMUM: minimums[0]} if len(minimums) == 1 and _MINIMUM not in chosen else {}
    bounds = [c for c in numeric if words.mentions(p.heading(c), words.MAXIMUM)]
    if _GROUP in chosen or len({*bounds} - {*minimums}) + (_CAPACITY in p.options) < 2:
        return rules
    for cap, group in product(bounds, columns):
        if _caps_a_group(p, cap, group):
            return rules | {_GROUP: group, _GROUP_CAPACITY: cap}
    return rules


def _caps_a_group(p: Proposal, cap: int, group: int) -> bool:
    """As "supervisor capacity" does beside "supervisor"."""
    own = set(words.tokens(p.heading(group))) - words.NAME - words.SERIAL
    is_repeated = own <= set(words.tokens(p.heading(cap))) and own.isdisjoint(words.MAXIMUM)
    return bool(own) and is_repeated and words.names_a_bound(p.heading(cap), words.MAXIMUM, own)


def _capacities(p: Proposal, free: Sequence[int], rules: Sequence[int]) -> int | None:
    """None for a list of items, each of which has one unit."""
    numeric = [c for c in free if p.columns[c].numbers]
    said = [c for c in free if words.names_a_bound(p.heading(c), words.MAXIMUM)]
    mentioned = [c for c in numeric if words.mentions(p.heading(c), words.MAXIMUM)]
    found = [c for c in said if words.mentions(p.heading(c), words.CAPACITY)]
    found = found or said or mentioned or numeric
    if not found and (rules or (free and p.header is None)):
        raise InputError(f"no column holds capacities, beside {p.listed(rules or free)}")
    if not found:
        p.remarks.note("each item has a capacity of 1")
        if p.header and not free and not words.mentions(p.header[0], words.ITEM | words.SERIAL):
            p.remarks.warn(f"{quote(p.header[0])} is read as a heading; head the list `item`")
        return None
    hints = [p.naming(_CAPACITY, [c]) for c in (found if found[1:] else numeric)]
    for least, most in (found, found[::-1]) if len(found) == 2 else ():
        pairs = zip(p.numbers(least), p.numbers(most), strict=True)
        if all((low or 0) <= (high or 0) for low, high in pairs):
            hints.append(Hint({_CAPACITY: p.typed([most]), _MINIMUM: p.typed([least])}))
    if len(found) > 1:
        raise Refusal(f"{p.listed(found)} could be capacities", *hints)
    (c,) = found
    if any(_caps_a_group(p, c, group) and p.columns[group].repeats for group in free):
        cause = "is read as each item's capacity, and not as its group's"
        confirm = p.naming(_CAPACITY, [c], "to confirm it")
        p.remarks.warn(f"{p.listed(found)} {cause}", *as_limits(p.options), confirm)
    elif not said and (mentioned or _looks_like_labels(p, c)):
        hints.append(Hint({_CAPACITY: "none"}, "for 1 each"))
        cause = "is read as the capacities, but its heading does not say just that"
        p.remarks.warn(f"{p.listed(found)} {cause}", *hints)
    elif len(free) + len(rules) > 1:
        p.remarks.note(f"capacities from {p.listed(found)}")
    return c


def _looks_like_labels(p: Proposal, c: int) -> bool:
    numbers = distinct_wholes(p.columns[c].cells)
    are_rooms = min(numbers, default=0) >= _LIKE_A_ROOM_NUMBER and any(n % 5 for n in numbers[1:])
    is_run = len(numbers) > 3 and extras.is_running_number(numbers)
    return words.says(p.heading(c), _SOMETHING_ELSE | words.MINIMUM) or are_rooms or is_run


def _possible_rules(p: Proposal, free: Sequence[int], chosen: dict[str, int]) -> dict[str, int]:
    """A heading such as "Min year", or a bound that is the same throughout each group of items."""
    numeric = [c for c in free if p.columns[c].numbers and c not in chosen.values()]
    for c in numeric:
        if words.mentions(p.heading(c), words.MINIMUM) and _MINIMUM not in chosen:
            return {_MINIMUM: c}
        may_cap = words.mentions(p.heading(c), words.MAXIMUM) and _GROUP not in chosen
        for group in free if may_cap else ():
            names = p.columns[group].cells
            pairs = set(zip(names, p.columns[c].cells, strict=True))
            if p.columns[group].is_text and 1 < len(set(names)) == len(pairs) < len(names):
                return {_GROUP: group, _GROUP_CAPACITY: c}
    return {}


def _doubt_unread(p: Proposal, rules: dict[str, int]) -> None:
    if rules:
        p.remarks.warn(
            f"{p.listed([*rules.values()])} may hold rules, which are not read",
            Hint({keyword: p.typed([c]) for keyword, c in rules.items()}, "to keep them"),
            Hint({"ignore_constraints": True}, "to leave them"),
        )
