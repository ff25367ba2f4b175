"""Priorities and endowments as people have them: classes, words, scores, and the seats held.

Which class or score is the better one is never guessed.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any, cast

from exactmarket.errors import InputError
from exactmarket.market.rows import SparseRow
from exactmarket.readers import words
from exactmarket.readers.files.spelling import is_blank, is_number
from exactmarket.readers.files.tables import Table
from exactmarket.readers.layouts.beside import Cell, as_table, cells
from exactmarket.readers.markets.draft import Draft
from exactmarket.readers.names import finder, key
from exactmarket.readers.notes import Hint, Refusal, Remarks
from exactmarket.readers.options import Recipe, entries, option_number, refuse
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural, quote

_OF_SCORES = frozenset({"score", "scores", "points", "grade", "mark", "weight", "bonus"})
_DIRECTIONS = (
    Hint({"best_priority": "highest"}, "as with points"),
    Hint({"best_priority": "lowest"}, "as with distances"),
)


def with_priorities(draft: Draft, source: object, recipe: Recipe, remarks: Remarks) -> Draft:
    """A pair with no entry comes after all others. One with several has the best of them."""
    if source is None:
        return draft
    if "priorities" in draft.parts:
        remarks.note("these replace the market's own priorities")
    table = as_table(source, "priorities")
    table, found, heading = cells(table, draft, recipe, "priorities_column", remarks)
    texts = [table.rows[r][c] if c is not None else "0" for _, _, r, c in found]
    are_words = "classes" in recipe or not any(map(is_number, set(texts)))
    if are_words:
        ranks = _of_words(table, found, texts, recipe, remarks)
    else:
        ranks = _numbers(table, found, 0)
    direction = recipe.get("best_priority")
    are_classes = all(rank.denominator == 1 and rank >= 0 for rank in ranks)
    if not are_words and direction is None:
        if not are_classes or "quantiles" in recipe or words.mentions(heading, _OF_SCORES):
            raise Refusal("these are scores, and either end could be the best", *_DIRECTIONS)
        remarks.note(f"a lower class comes first ({option('best_priority', 'highest')} if not)")
    columns: list[dict[int, Fraction]] = [{} for _ in draft.items]
    for (i, j, _, _), rank in zip(found, ranks, strict=True):
        rank = -rank if direction == "highest" else rank
        columns[j][i] = min(rank, columns[j].get(i, rank))
    classes = [_classes(column, draft, recipe, direction is None) for column in columns]
    last = 1 + max((k for column in classes for k in column.values()), default=-1)
    rows: list[dict[int, int]] = [{} for _ in draft.agents]
    for j, column in enumerate(classes):
        for i, k in column.items():
            rows[i][j] = k
    if blanks := len(rows) * len(columns) - sum(map(len, rows)):
        remarks.note(f"{plural(blanks, 'pair')} with no entry put in class {last}")
    return draft.with_parts(priorities=[SparseRow(len(columns), row, last) for row in rows])


def _of_words(
    table: Table, found: Sequence[Cell], texts: Sequence[str], recipe: Recipe, remarks: Remarks
) -> list[Fraction]:
    """Each word's place in `classes`. A lone word needs no order."""
    refuse(recipe, ["best_priority", "quantiles"], "classes in words")
    written = [part for entry in entries(recipe, "classes") for part in str(entry).split(",")]
    present = list({key(text): text for text in texts}.values())
    if not written and len(present) > 1:
        cause = f"the order of {listing('word', present)} is not known"
        raise Refusal(cause, Hint({"classes": ",".join(present)}, "or so, with the best first"))
    written = written or present
    remarks.note(", ".join(f"class {k} is {quote(word.strip())}" for k, word in enumerate(written)))
    place = {key(word): Fraction(k) for k, tied in enumerate(written) for word in tied.split("=")}
    for cell, text in zip(found, texts, strict=True):
        if key(text) not in place:
            where = table.place(cell.row, cell.column)
            raise InputError(f"{where}: {quote(text)} is not among {option('classes')}")
    return [place[key(text)] for text in texts]


def _numbers(table: Table, found: Sequence[Cell], of_a_bare_pair: int) -> list[Fraction]:
    return [Fraction(of_a_bare_pair) if c is None else table.number(r, c) for _, _, r, c in found]


def _classes(
    ranks: dict[int, Fraction], draft: Draft, recipe: Recipe, are_classes: bool
) -> dict[int, int]:
    """At one item. Equal scores share a class, which is the quantile of the first of them."""
    if are_classes:
        return {i: int(rank) for i, rank in ranks.items()}
    if "quantiles" not in recipe:
        place = {rank: k for k, rank in enumerate(sorted(set(ranks.values())))}
        return {i: place[rank] for i, rank in ranks.items()}
    if (parts := option_number("quantiles", recipe["quantiles"])) < 1 or parts.denominator != 1:
        raise InputError(f"{option('quantiles')}: {parts} is not a positive whole number")
    counts, people = cast(Sequence[Any], draft.parts.get("counts")), Counter[Fraction]()
    for i, rank in ranks.items():
        people[rank] += int(option_number("counts", counts[i])) if counts else 1
    place, ahead, everyone = {}, 0, people.total() or 1
    for rank in sorted(people):
        place[rank], ahead = int(parts) * ahead // everyone, ahead + people[rank]
    return {i: place[rank] for i, rank in ranks.items()}


def with_endowments(draft: Draft, source: object, recipe: Recipe, remarks: Remarks) -> Draft:
    if source is None:
        return draft
    if "endowments" in draft.parts:
        remarks.note("these replace the market's own endowments")
    table = as_table(source, "endowments")
    table, found, _ = cells(table, draft, recipe, "endowments_column", remarks)
    owned = [Counter[int]() for _ in draft.agents]
    for (i, j, r, c), units in zip(found, _numbers(table, found, 1), strict=True):
        if units < 0:
            raise InputError(f"{table.place(r, c)}: nobody can own less than nothing")
        owned[i][j] += units  # type: ignore[assignment]
    return draft.with_parts(endowments=[SparseRow(len(draft.items), row, 0) for row in owned])


def with_seats(draft: Draft, remarks: Remarks) -> Draft:
    """The column of seats as endowments. A cell may name several, with ; or | between them."""
    if "seats" not in draft.parts:
        return draft
    parts = dict(draft.parts)
    seats = cast(Sequence[tuple[str, str]], parts.pop("seats"))
    draft = replace(draft, parts=parts)
    find: Callable[[str], int | None] = cache(finder(draft.items))
    owned = [Counter[int]() for _ in seats]
    for hers, (text, place) in zip(owned, seats, strict=True):
        for name in map(str.strip, [text] if find(text) is not None else re.split("[;|]", text)):
            if find(name) is None and is_blank(name):
                continue
            if find(name) is None and draft.open_ended and "capacities" not in parts:
                remarks.warn(f"{place}: nobody chose {quote(name)}, which is added as an item")
                draft = draft.with_items([name])
                find = cache(finder(draft.items))
            if (j := find(name)) is None:
                raise InputError(f"{place}: the market has no item {quote(name)}")
            hers[j] += 1
    if newcomers := [name for name, hers in zip(draft.agents, owned, strict=True) if not hers]:
        remarks.note(f"no seat is held by {listing('agent', newcomers)}")
    return draft.with_parts(endowments=[SparseRow(len(draft.items), row, 0) for row in owned])


def with_terms(draft: Draft, recipe: Recipe) -> Draft:
    """What holding a seat means: money with a slack, or else the first claim to it."""
    parts = dict(draft.parts)
    if "slack" in recipe:
        parts["slack"] = option_number("slack", recipe["slack"])
    if recipe.get("keep_seats"):
        if "seat_column" not in recipe and "endowments" not in recipe:
            raise InputError(f"{option('keep_seats')} needs {option('seat_column')}")
        if "priorities" in parts and "priorities" not in recipe:
            raise InputError(f"with {option('keep_seats')}, give {option('priorities')} apart")
        owned = cast(Sequence[SparseRow[Fraction]], parts.pop("endowments"))
        level = [SparseRow(len(draft.items), {}, 0)] * len(owned)
        given = cast(Sequence[SparseRow[int]], parts.get("priorities", level))
        parts["priorities"] = list(map(_first_at_own_seats, given, owned))
        parts.pop("slack", None)
    elif "endowments" in parts and "slack" not in parts:
        trading = Hint({"slack": "0.01"}, "to trade them, at a loss of at most 1% of one's range")
        keeping = Hint({"keep_seats": True}, "to let everyone keep hers for certain")
        raise Refusal("people hold seats, which can count in two ways", trading, keeping)
    return replace(draft, parts=parts)


def _first_at_own_seats(classes: SparseRow[int], owned: SparseRow[Fraction]) -> SparseRow[int]:
    listed = {j: k + 1 for j, k in classes.listed.items()}
    listed |= {j: 0 for j, units in owned.listed.items() if units}
    return SparseRow(len(classes), listed, classes.default + 1)
