"""A market as a reader found it, before blanks are filled and rankings are scored."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.model import Market, as_number
from exactmarket.readers.files.bounds import require_cells
from exactmarket.readers.files.spelling import read_number
from exactmarket.readers.markets import scores
from exactmarket.readers.notes import note
from exactmarket.readers.options import Options
from exactmarket.wording import plural

Entries = Sequence[Fraction | None]


@dataclass(frozen=True)
class Draft:
    rows: Sequence[Entries]  # values, or ranks with 1 best; None where there is neither
    agents: Sequence[Any] | None
    items: Sequence[str]
    place: Callable[[int, int], str]  # of an entry, for messages
    parts: Mapping[str, Any] = field(default_factory=dict)  # the other fields of a Market
    ranked: bool = False
    categories: int | None = None  # if ranks are numbered categories, how many there are
    open_ended: bool = False  # an item that nobody chose is not in the file

    def with_items(self, more: Sequence[str]) -> "Draft":
        require_cells(len(self.rows), len(self.items) + len(more))
        rows = [[*row, *[None] * len(more)] for row in self.rows]
        return replace(self, rows=rows, items=[*self.items, *more])


def finish(draft: Draft, options: Options) -> Market:
    missing = _missing(options.missing)
    if draft.ranked or options.ranks:
        values = _scored(draft, options, missing)
    elif options.scores is not None and not scores.labels(options.scores):
        raise InputError("--scores applies to rankings; if these numbers are ranks, add --ranks")
    else:
        values = _filled(draft, options, missing)
    return Market(values, agents=draft.agents, items=draft.items, **draft.parts)


def _missing(option: Any) -> Fraction | None:
    if option is None or option == "worst":
        return None
    try:
        return read_number(option) if isinstance(option, str) else as_number(option)
    except ValueError as error:
        raise InputError(f"--missing takes worst or a number: {error}") from None


def _scored(draft: Draft, options: Options, missing: Fraction | None) -> Sequence[Entries]:
    listed = scores.listed(options.scores)
    values: list[Entries] = []
    for i, ranks in enumerate(draft.rows):
        try:
            values.append(scores.score(ranks, listed, draft.categories, missing))
        except scores.BadRank as error:
            raise InputError(f"{draft.place(i, error.item)}: {error}") from None
    if options.scores is None:
        note("rankings scored by Borda (--scores changes that)")
    if blanks := _blanks(draft):
        where = "placed last" if missing is None else f"given {spell(missing)}"
        note(f"{plural(blanks, 'unranked pair')} {where}")
    return values


def _filled(draft: Draft, options: Options, missing: Fraction | None) -> Sequence[Entries]:
    if not (blanks := _blanks(draft)):
        if options.ranks is None and _could_be_ranks(draft.rows):
            note("a higher number is read as better (--ranks if 1 is best)")
        return draft.rows
    values = []
    for i, row in enumerate(draft.rows):
        given = [value for value in row if value is not None]
        if options.missing is None and len(given) < len(row):
            raise InputError(
                f"{draft.place(i, row.index(None))}: the value is blank, and a blank is not a "
                "zero; fill it in, or give --missing worst|NUMBER"
            )
        fill = min(given, default=Fraction(0)) if missing is None else missing
        values.append([fill if value is None else value for value in row])
    how = "the agent's lowest value" if missing is None else spell(missing)
    note(f"{plural(blanks, 'blank')} read as {how}")
    return values


def _blanks(draft: Draft) -> int:
    return sum(1 for row in draft.rows for value in row if value is None)


def _could_be_ranks(rows: Sequence[Entries]) -> bool:
    places = set(range(1, len(rows[0]) + 1))
    return len(places) > 2 and all(set(row) == places for row in rows)
