"""The recipe for a table with agents down and items across."""

from collections.abc import Mapping, Sequence

from exactmarket.errors import InputError
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts.matrix import item_names
from exactmarket.readers.layouts.roster import joined
from exactmarket.readers.layouts.sheet import rows_named
from exactmarket.readers.notes import Refusal
from exactmarket.readers.proposing import cells, direction, extras, item_columns, people, shape
from exactmarket.readers.proposing.extras import Extra, Fate
from exactmarket.readers.proposing.proposal import ITEM, Line, Proposal, filled, sample
from exactmarket.readers.proposing.top import like_labels
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote


def propose(p: Proposal) -> list[str]:
    if clash := sorted(set(p.values) - set(p.free)):
        raise InputError(f"{p.place(None, clash[0])} is named by two options")
    ids = _names(p)
    shape.require_agents_down_by_labels(p, ids)
    columns = p.values or item_columns.candidates(p, ids)
    codes = cells.codes_in(p, columns)
    numbers = {c: p.numbers(c, but=codes) for c in columns}
    labels = _labels(p, ids, columns)
    rows = _rows_with_answers(p, labels, columns)

    # A row of totals would blur the columns, and an extra column the rows. So the rows are judged
    # first for the time being, and again once the items are known.
    odd_rows = _extra_rows(p, rows, labels, list(numbers.values()))
    plain = [r for r in rows if r not in odd_rows]
    items, sure = columns, columns
    if not p.values:
        lines = {c: [line[r] for r in plain] for c, line in numbers.items()}
        items, sure = item_columns.choose(p, ids, lines)
    if sure != columns:
        odd_rows = _extra_rows(p, rows, labels, [numbers[c] for c in sure])
    rows = _agents(p, rows, labels, odd_rows)
    p.decide("value_columns", items, ITEM, "it holds values")
    p.ignore_the_rest()
    people.require_agents(p, ids, rows)
    p.take_rows(rows, "agents", "nothing sets them apart")

    across = [[numbers[c][r] for c in sure] for r in sample([r for r in rows if r not in odd_rows])]
    answers = list(map(filled, across))
    cells.require_values(
        p, rows, items, any(p.is_blank(t) for c in items for t in {*p.columns[c].cells})
    )
    names = _distinct_items(p, items)
    people.require_whole_answers(p, ids, rows)
    people.tell_namesakes_apart(p, ids, rows, before=items[0])
    shape.require_agents_down_by_numbers(p, ids, across)
    shape.require_values(p, sure, answers)
    direction.settle(p, sure, answers, len(sure), codes)
    cells.doubt_spellings(p, items, codes)
    cells.doubt_hidden(p, rows, items)
    shape.doubt_second_table(p, rows, labels, names)
    _note_possible_capacities(p, rows, labels)
    return names


def _names(p: Proposal) -> list[int]:
    """A frame's numbers are values, unless they are plainly ids or its index holds no names."""
    index = p.columns[0]

    def may_name(c: int) -> bool:
        column = p.columns[c]
        if not p.table.is_frame or column.is_text or not column.heading:
            return True
        if column.repeats and "duplicates" not in p.recipe:
            return False
        if not (index.is_text and index.is_distinct) or words.mentions(
            column.heading, words.SERIAL
        ):
            return True
        return like_labels(
            column.cells, [other.cells for other in p.columns if other is not column]
        )

    candidates = [c for c in p.free if c not in p.values and may_name(c)]
    grid = p.values or [c for c in p.free if words.grid(p.heading(c))]
    return people.choose_names(p, candidates, [c for c in candidates if grid[1:] and c < grid[0]])


def _labels(p: Proposal, ids: Sequence[int], columns: Sequence[int]) -> list[str]:
    """Each row's name, or else what stands in its first cell, as "Total" often does."""
    firsts = [""] * len(p.table.rows) if 0 in columns else p.columns[0].cells
    return [name or first for name, first in zip(joined(p, ids), firsts, strict=True)]


def _rows_with_answers(p: Proposal, labels: Sequence[str], columns: Sequence[int]) -> list[int]:
    """All but the row of capacities, a row of units, and rows with no name and no value."""
    rows, has_names = [], any(labels)
    of_capacities = rows_named(p.table, p.recipe, "capacity_row")
    for r, label in enumerate(labels):
        is_first_such = not of_capacities and r not in p.kept and words.names_capacities(label)
        if r in of_capacities or is_first_such:
            of_capacities = {r}
            p.decided.setdefault("capacity_row", p.table.row_numbers[r])
            p.take_rows([r], "capacities", "its label says so", label)
            p.remarks.note(f"capacities from {p.table.place(r)}")
            continue
        is_unnamed = (has_names and not label) or (r == 0 and words.says(label, words.UNIT))
        texts = [p.table.rows[r][c] for c in columns] if is_unnamed and r not in p.kept else None
        if texts and (all(map(is_blank, texts)) or (r == 0 and not any(map(p.is_value, texts)))):
            p.skip(r, label, "has no name and no value")
            p.remarks.note(f"left out {p.row_place(r, label)}, which has no name and no value")
        else:
            rows.append(r)
    return rows


def _extra_rows(
    p: Proposal, rows: Sequence[int], labels: Sequence[str], columns: Sequence[Line]
) -> dict[int, Extra]:
    """People use scales in their own ways, so only the first and last few rows may be off it."""
    across = [[line[r] for r in rows] for line in columns]
    lines, own = list(zip(*across, strict=True)), [labels[r] for r in rows]
    found = extras.summaries(lines, across, own)
    if p.table.is_frame or not any(labels):
        found = {k: item_columns.as_it_stands(extra, own[k]) for k, extra in found.items()}
    rest = [k for k in range(len(rows)) if k not in found]
    ends = {*rest[: extras.MARGIN], *rest[-extras.MARGIN :]}
    compared = sorted({*ends, *sample(rest)})
    for j, extra in extras.off_the_scale([lines[k] for k in compared]).items():
        found |= {compared[j]: extra} if compared[j] in ends else {}
    for k in ends if not p.table.is_frame else ():
        if words.statistics_in(own[k]) and extras.strays(
            lines[k], [lines[j] for j in compared if j != k]
        ):
            found[k] = Extra("is labelled as a summary, and does not add up")
    return {rows[k]: extra for k, extra in found.items() if rows[k] not in p.kept}


def _agents(
    p: Proposal, rows: Sequence[int], labels: Sequence[str], odd: Mapping[int, Extra]
) -> list[int]:
    for r, extra in sorted(odd.items()):
        said = f"{p.row_place(r, labels[r])} {extra.reason}"
        if extra.fate is Fate.KEPT:
            p.take_rows([r], "an agent, in doubt", f"it {extra.reason}", labels[r])
            p.remarks.warn(f"{said}, but it is read among the agents", *p.skip_or_keep([r]))
            continue
        p.skip(r, labels[r], extra.reason)
        p.remarks.note(f"left out {p.row_place(r, labels[r])}, which {extra.reason}")
        if extra.fate is Fate.LEFT_OUT:
            p.remarks.warn(
                f"{said}, and is left out, although its label does not say so",
                p.listing_rows("skip_rows", [r], "to confirm it"),
                p.listing_rows("keep_rows", [r], "if it is an agent"),
            )
    return [r for r in rows if r not in odd or odd[r].fate is Fate.KEPT]


def _distinct_items(p: Proposal, columns: Sequence[int]) -> list[str]:
    names, seen = item_names(p, columns), dict[str, int]()
    for c, name in zip(columns, names, strict=True):
        if not name:
            rows = [r for r, text in enumerate(p.columns[c].cells) if text]
            # In a few rows only, it is a stray separator, which has shifted their other cells too.
            hints = [p.ignoring([c])] * (len(rows) == len(p.table.rows) > 1)
            cause = "a number under no heading; look for a stray separator"
            raise Refusal(f"{p.table.place(rows[0] if rows else 0, c)}: {cause}", *hints)
        if seen.setdefault(name, c) != c:
            is_copy = p.columns[c].cells == p.columns[seen[name]].cells
            cause = f"{p.place(None, c)} repeats an item, and each needs a name of its own"
            raise Refusal(cause, *[p.ignoring([c], "if it is only a copy")] * is_copy)
    return names


def _note_possible_capacities(p: Proposal, rows: Sequence[int], labels: Sequence[str]) -> None:
    """Max is a name too. With more words, as in Max Weber, only the table's ends are suspect."""
    for r in rows if "capacity_row" not in p.decided and not p.table.is_frame else ():
        at_end = r == 0 or r >= len(labels) - 2
        if words.hints_at_capacities(labels[r]) and (at_end or len(words.tokens(labels[r])) == 1):
            way = f"{option('capacity_row', p.table.row_numbers[r])} if it holds capacities"
            p.remarks.note(f"{quote(labels[r])} on {p.table.place(r)} is read as an agent ({way})")
