"""A market as a reader found it, and its last steps: scoring ranks, filling blanks and barring."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED, Value, as_json
from exactmarket.market.model import Market
from exactmarket.market.rows import SparseRow
from exactmarket.readers.files.bounds import require_pairs
from exactmarket.readers.markets import scores
from exactmarket.readers.markets.scores import Entry
from exactmarket.readers.notes import Hint, Refusal, Remarks
from exactmarket.readers.options import Recipe, option_number, with_blank
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

# One agent's entries. Its default is None where the pairs that are not listed are blank.
DraftRow: TypeAlias = SparseRow[Entry | None]


@dataclass(frozen=True)
class Draft:
    rows: Sequence[DraftRow]
    agents: Sequence[str]
    items: Sequence[str]
    place: Callable[[int, int], str]  # of an entry, for messages
    parts: Mapping[str, object] = field(default_factory=dict)  # capacities, demands and so on
    limits: Sequence[object] = ()
    ranked: bool = False  # whether the entries are ranks, with 1 best
    categories: int | None = None  # if ranks are numbered categories, how many there are
    blank: Fraction | None = None  # what the file's format itself means by a blank
    open_ended: bool = False  # an item that nobody chose is not in the file
    about_items: Sequence[Sequence[str]] = ()  # the other columns of the file of capacities

    def with_items(self, more: Sequence[str]) -> "Draft":
        items = [*self.items, *more]
        require_pairs(len(self.rows), len(items))
        rows = [SparseRow(len(items), row.listed, None) for row in self.rows]
        return replace(self, rows=rows, items=items)

    def with_parts(self, **parts: object) -> "Draft":
        return replace(self, parts={**self.parts, **parts})

    def with_bars(self, conflicts: Sequence[Iterable[int]]) -> "Draft":
        """`conflicts` has the items that each agent may not have."""
        rows = [
            SparseRow(len(row), {**row.listed, **dict.fromkeys(barred, BARRED)}, row.default)
            for row, barred in zip(self.rows, conflicts, strict=True)
        ]
        return replace(self, rows=rows)

    def with_limits(self, limits: Sequence[object]) -> "Draft":
        return replace(self, limits=[*self.limits, *limits])


def finish(draft: Draft, recipe: Recipe, remarks: Remarks) -> Market:
    bar = _value_to_bar(recipe)
    rows = draft.rows
    if draft.ranked or recipe.get("ranks"):
        if bar is not None and recipe.get(
            "ranks"
        ):  # the number in the cell is meant, not its score
            rows, bar = _barring(rows, bar, remarks), None
        rows = _scored(replace(draft, rows=rows), recipe, remarks)
    elif recipe.get("scores") is not None and not scores.of_words(recipe.get("scores")):
        hint = Hint({"ranks": True}, "if these numbers are ranks")
        raise Refusal(f"a list of {option('scores')} applies to rankings", hint)
    else:
        rows = _filled(draft, recipe, remarks)
    if bar is not None:
        rows = _barring(rows, bar, remarks)
    names = {"agents": draft.agents, "items": draft.items}
    values = [tuple(row) if len(row.listed) == len(row) else row for row in rows]
    return Market.from_dict({"values": values, **names, **draft.parts, "limits": draft.limits})


def _value_to_bar(recipe: Recipe) -> Fraction | None:
    try:
        return None if recipe.get("bar") is None else option_number("bar", recipe.get("bar"))
    except InputError as error:
        way = "to keep one agent from one item, write barred in her cell"
        raise InputError(f"{error}; it takes a value, such as 0; {way}") from None


def _missing(recipe: Recipe) -> Value | None:
    """What the user wants a blank to be worth; None if she wants the worst, or has not said."""
    if recipe.get("missing") is None or recipe.get("missing") == "worst":
        return None
    if recipe.get("missing") == BARRED:
        return BARRED
    try:
        return option_number("missing", recipe.get("missing"))
    except InputError as error:
        raise InputError(f"{error}; it takes worst, barred or a number") from None


def _blanks(rows: Sequence[DraftRow]) -> int:
    return sum(len(row) - len(row.listed) for row in rows if row.default is None)


def _scored(draft: Draft, recipe: Recipe, remarks: Remarks) -> list[DraftRow]:
    missing, of_places = _missing(recipe), scores.of_places(recipe.get("scores"))
    scoring = scores.Scoring(len(draft.items), of_places, draft.categories, missing)
    values_of = lru_cache(maxsize=2**10)(scoring.values)  # most agents list the same ranks
    rows: list[DraftRow] = []
    for i, row in enumerate(draft.rows):
        ranks = row.listed if row.default is None else dict(enumerate(row))
        try:
            values = values_of(tuple(ranks.values()))
        except scores.BadRank as error:
            item = list(ranks)[error.position]
            hints = _instead_of_a_rank(ranks[item], recipe)
            raise Refusal(f"{draft.place(i, item)}: {error}", *hints) from None
        rows.append(SparseRow(len(row), dict(zip(ranks, values, strict=True)), scoring.unranked))
    if recipe.get("scores") is None or scores.of_words(recipe.get("scores")):
        remarks.note(f"rankings scored by Borda ({option('scores')} changes that)")
    if blanks := _blanks(draft.rows):
        fate = "placed last" if missing is None else f"given {as_json(missing)}"
        remarks.note(
            f"{plural(blanks, 'unranked pair')} {BARRED if scoring.unranked is BARRED else fate}"
        )
    return rows


def _instead_of_a_rank(entry: Entry | None, recipe: Recipe) -> list[Hint]:
    if not isinstance(entry, Fraction) or entry > 0 or not recipe.get("ranks"):
        return []
    return [
        Hint(with_blank(recipe, as_json(entry)), f"if {as_json(entry)} is no rank"),
        Hint({"bar": as_json(entry)}, f"if {as_json(entry)} rules an item out"),
        *[Hint({"first_rank": "0"}, "if 0 is the best rank")] * (entry == 0 and "layout" in recipe),
    ]


def _filled(draft: Draft, recipe: Recipe, remarks: Remarks) -> Sequence[DraftRow]:
    if not (blanks := _blanks(draft.rows)):
        _missing(recipe)  # a misspelt option is refused even where it is not needed
        return draft.rows
    missing = draft.blank if recipe.get("missing") is None else _missing(recipe)
    rows = []
    for i, row in enumerate(draft.rows):
        if row.default is not None or len(row.listed) == len(row):
            rows.append(row)
        elif missing is not None:
            rows.append(SparseRow(len(row), row.listed, missing))
        elif recipe.get("missing") == "worst":
            numbers = [entry for entry in row.listed.values() if isinstance(entry, Fraction | int)]
            rows.append(SparseRow(len(row), row.listed, min(numbers, default=Fraction(0))))
        else:
            raise Refusal(
                f"{draft.place(i, row.index(None))}: the value is blank, and a blank is not a zero",
                Hint({"missing": 0}, "if a blank is 0", is_usual=True),
                Hint({"missing": "worst"}, "if a blank is the agent's lowest value"),
                Hint({"missing": "barred"}, "if a blank rules the item out"),
            )
    how = "the agent's lowest value" if missing is None else as_json(missing)
    remarks.note(f"{plural(blanks, 'blank')} read as {how}")
    return rows


def _barring(rows: Sequence[DraftRow], number: Fraction, remarks: Remarks) -> list[DraftRow]:
    def barring(entry: Entry | None) -> Entry | None:
        return BARRED if entry == number else entry

    barred_rows, pairs = [], 0
    for row in rows:
        listed = {j: barring(entry) for j, entry in row.listed.items()}
        barred_rows.append(SparseRow(len(row), listed, barring(row.default)))
        pairs += sum(listed[j] is not entry for j, entry in row.listed.items())
        pairs += len(row) - len(listed) if row.default == number else 0
    remarks.note(f"{plural(pairs, 'pair')} barred for holding {as_json(number)}")
    return barred_rows
