"""Which rows are agents."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank
from exactmarket.readers.layouts.roster import joined
from exactmarket.readers.layouts.sheet import rows_named
from exactmarket.readers.proposing import extras
from exactmarket.readers.proposing.extras import Extra, Fate
from exactmarket.readers.proposing.proposal import MOMENT, Line, Proposal, sample
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_IS_EMPTY = "has no name and no value"


def without_footer(p: Proposal) -> Proposal:
    """Without the last rows that have just a remark, under a column of times.

    With it, the times would pass for text, and so for names.
    """
    rows, end = p.table.rows, len(p.table.rows)
    while end > 1 and p.table.width > 2 and not any(rows[end - 1][1:]) and end - 1 not in p.kept:
        if MOMENT.fullmatch(rows[end - 1][0]):
            break
        end -= 1
    if end == len(rows) or p.table.is_frame or not all(MOMENT.fullmatch(r[0]) for r in rows[:end]):
        return p
    for r in range(end, len(rows)):
        p.skip(r, rows[r][0], _IS_EMPTY)
    return replace(p, table=p.table.keeping(range(end)))


def without_the_empty(
    p: Proposal, rows: Sequence[int], ids: Sequence[int], columns: Sequence[int]
) -> list[int]:
    """Without those that have no name and nothing in these columns, such as a footer."""
    names, kept = joined(p, ids), []
    for r in rows:
        cells = p.table.rows[r]
        if ids and not names[r] and all(is_blank(cells[c]) for c in columns):
            p.skip(r, next(filter(None, cells), ""), _IS_EMPTY)
        else:
            kept.append(r)
    return kept


def labels_of(p: Proposal, ids: Sequence[int], columns: Sequence[int]) -> list[str]:
    """Each row's name, or else what stands in its first cell, as "Total" often does."""
    firsts = [""] * len(p.table.rows) if 0 in columns else p.columns[0].cells
    return [name or first for name, first in zip(joined(p, ids), firsts, strict=True)]


def candidates(p: Proposal, labels: Sequence[str], columns: Sequence[int]) -> list[int]:
    """All but the row of capacities, and a row of units."""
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
        is_first = r == 0 and r not in p.kept
        may_be_units = is_first and ((has_names and not label) or words.says(label, words.UNIT))
        if may_be_units and not any(p.is_value(p.table.rows[r][c]) for c in columns):
            p.skip(r, label, _IS_EMPTY)
        else:
            rows.append(r)
    return rows


def extras_among(
    p: Proposal, rows: Sequence[int], labels: Sequence[str], columns: Sequence[Line]
) -> dict[int, Extra]:
    """People use scales in their own ways, so only the first and last few rows may be off it."""
    across = [[line[r] for r in rows] for line in columns]
    lines, own = list(zip(*across, strict=True)), [labels[r] for r in rows]
    found = extras.summaries(lines, across, own)
    if p.table.is_frame or not any(labels):
        found = {k: extra.as_it_stands(own[k]) for k, extra in found.items()}
    rest = [k for k in range(len(rows)) if k not in found]
    ends = {*rest[: extras.MARGIN], *rest[-extras.MARGIN :]}
    compared = sorted({*ends, *sample(rest)})
    for j, extra in extras.off_the_scale([lines[k] for k in compared]).items():
        if compared[j] in ends:
            found[compared[j]] = extra
    for k in ends:
        is_labelled = words.statistics_in(own[k]) and not p.table.is_frame
        if is_labelled and extras.strays(lines[k], [lines[j] for j in compared if j != k]):
            found[k] = Extra("is labelled as a summary, and does not add up")
    if p.table.flipped:  # these are the file's columns, and some may describe its items
        facts = [k for k in ends if words.names_a_fact(own[k]) or words.says(own[k], words.FACT)]
        alike = extras.family(own)
        for k in (*facts, *(k for k in ends if alike and k not in alike)):
            found.setdefault(k, Extra("is labelled unlike the others"))
    return {rows[k]: extra for k, extra in found.items() if rows[k] not in p.kept}


def choose(
    p: Proposal, rows: Sequence[int], labels: Sequence[str], odd: Mapping[int, Extra]
) -> list[int]:
    for r, extra in sorted(odd.items()):
        said = f"{p.row_place(r, labels[r])} {extra.reason}"
        if extra.fate is Fate.KEPT:
            p.take_rows([r], "an agent, in doubt", f"it {extra.reason}", labels[r])
            p.remarks.warn(f"{said}, but it is read among the agents", *p.skip_or_keep([r]))
            continue
        p.skip(r, labels[r], extra.reason)
        if extra.fate is Fate.LEFT_OUT:
            p.remarks.warn(
                f"{said}, and is left out, although its label does not say so", *p.skip_or_keep([r])
            )
    return [r for r in rows if r not in odd or odd[r].fate is Fate.KEPT]


def note_possible_capacities(p: Proposal, rows: Sequence[int], labels: Sequence[str]) -> None:
    """Max is a name too. With more words, as in Max Weber, only the table's ends are suspect."""
    for r in rows if "capacity_row" not in p.decided and not p.table.is_frame else ():
        at_end = r == 0 or r >= len(labels) - 2
        if words.hints_at_capacities(labels[r]) and (at_end or len(words.tokens(labels[r])) == 1):
            way = f"{option('capacity_row', p.table.row_numbers[r])} if it holds capacities"
            p.remarks.note(f"{quote(labels[r])} on {p.table.place(r)} is read as an agent ({way})")
