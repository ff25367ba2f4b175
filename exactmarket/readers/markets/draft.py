"""A market as a reader found it, and its last steps: scoring ranks, filling blanks and barring."""

from collections.abc import Callable, Mapping, Sequence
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
from exactmarket.readers.notes import Refusal, Remedy, note
from exactmarket.readers.options import Options, option_number, with_blank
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

    def with_items(self, more: Sequence[str]) -> "Draft":
        items = [*self.items, *more]
        require_pairs(len(self.rows), len(items))
        rows = [SparseRow(len(items), row.listed, None) for row in self.rows]
        return replace(self, rows=rows, items=items)

    def with_parts(self, **parts: object) -> "Draft":
        return replace(self, parts={**self.parts, **parts})

    def with_limits(self, limits: Sequence[object]) -> "Draft":
        return replace(self, limits=[*self.limits, *limits])


def numbered(prefix: str, count: int) -> list[str]:
    """The names of agents or items that have none of their own."""
    return [f"{prefix}{k + 1}" for k in range(count)]


def finish(draft: Draft, options: Options) -> Market:
    bar = _value_to_bar(options)
    rows = draft.rows
    if draft.ranked or options.ranks:
        if bar is not None and options.ranks:  # the number in the cell is meant, not its score
            rows, bar = _barring(rows, bar), None
        rows = _scored(replace(draft, rows=rows), options)
    elif options.scores is not None and not scores.of_words(options.scores):
        remedy = Remedy({"ranks": True}, "if these numbers are ranks")
        raise Refusal(f"a list of {option('scores')} applies to rankings", remedy)
    else:
        rows = _filled(draft, options)
    if bar is not None:
        rows = _barring(rows, bar)
    names = {"agents": draft.agents, "items": draft.items}
    values = [tuple(row) if len(row.listed) == len(row) else row for row in rows]
    return Market.from_dict({"values": values, **names, **draft.parts, "limits": draft.limits})


def _value_to_bar(options: Options) -> Fraction | None:
    try:
        return None if options.bar is None else option_number("bar", options.bar)
    except InputError as error:
        way = "to keep one agent from one item, write barred in her cell"
        raise InputError(f"{error}; it takes a value, such as 0; {way}") from None


def _missing(options: Options) -> Value | None:
    """What the user wants a blank to be worth; None if she wants the worst, or has not said."""
    if options.missing is None or options.missing == "worst":
        return None
    if options.missing == BARRED:
        return BARRED
    try:
        return option_number("missing", options.missing)
    except InputError as error:
        raise InputError(f"{error}; it takes worst, barred or a number") from None


def _blanks(rows: Sequence[DraftRow]) -> int:
    return sum(len(row) - len(row.listed) for row in rows if row.default is None)


def _scored(draft: Draft, options: Options) -> list[DraftRow]:
    missing, of_places = _missing(options), scores.of_places(options.scores)
    scoring = scores.Scoring(len(draft.items), of_places, draft.categories, missing)
    values_of = lru_cache(maxsize=2**10)(scoring.values)  # most agents list the same ranks
    rows: list[DraftRow] = []
    for i, row in enumerate(draft.rows):
        ranks = row.listed if row.default is None else dict(enumerate(row))
        try:
            values = values_of(tuple(ranks.values()))
        except scores.BadRank as error:
            item = list(ranks)[error.position]
            cures = _instead_of_a_rank(ranks[item], options)
            raise Refusal(f"{draft.place(i, item)}: {error}", *cures) from None
        rows.append(SparseRow(len(row), dict(zip(ranks, values, strict=True)), scoring.unranked))
    if options.scores is None or scores.of_words(options.scores):
        note(f"rankings scored by Borda ({option('scores')} changes that)")
    if blanks := _blanks(draft.rows):
        fate = "placed last" if missing is None else f"given {as_json(missing)}"
        note(f"{plural(blanks, 'unranked pair')} {BARRED if scoring.unranked is BARRED else fate}")
    return rows


def _instead_of_a_rank(entry: Entry | None, options: Options) -> list[Remedy]:
    if not isinstance(entry, Fraction) or entry > 0 or not options.ranks:
        return []
    return [
        Remedy(with_blank(options, as_json(entry)), "if it marks what she did not rank"),
        Remedy({"bar": as_json(entry)}, "if it rules an item out"),
    ]


def _filled(draft: Draft, options: Options) -> Sequence[DraftRow]:
    if not (blanks := _blanks(draft.rows)):
        _missing(options)  # a misspelt option is refused even where it is not needed
        return draft.rows
    missing = draft.blank if options.missing is None else _missing(options)
    rows = []
    for i, row in enumerate(draft.rows):
        if row.default is not None or len(row.listed) == len(row):
            rows.append(row)
        elif missing is not None:
            rows.append(SparseRow(len(row), row.listed, missing))
        elif options.missing == "worst":
            numbers = [entry for entry in row.listed.values() if isinstance(entry, Fraction | int)]
            rows.append(SparseRow(len(row), row.listed, min(numbers, default=Fraction(0))))
        else:
            raise Refusal(
                f"{draft.place(i, row.index(None))}: the value is blank, and a blank is not a zero",
                Remedy({"missing": 0}, "or another number"),
                Remedy({"missing": "worst"}, "for her lowest value"),
                Remedy({"missing": "barred"}, "to keep her from the item"),
            )
    how = "the agent's lowest value" if missing is None else as_json(missing)
    note(f"{plural(blanks, 'blank')} read as {how}")
    return rows


def _barring(rows: Sequence[DraftRow], number: Fraction) -> list[DraftRow]:
    def barring(entry: Entry | None) -> Entry | None:
        return BARRED if entry == number else entry

    barred_rows, pairs = [], 0
    for row in rows:
        listed = {j: barring(entry) for j, entry in row.listed.items()}
        barred_rows.append(SparseRow(len(row), listed, barring(row.default)))
        pairs += sum(listed[j] is not entry for j, entry in row.listed.items())
        pairs += len(row) - len(listed) if row.default == number else 0
    note(f"{plural(pairs, 'pair')} barred for holding {as_json(number)}")
    return barred_rows
