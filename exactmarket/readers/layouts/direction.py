"""Whether numbers are values or ranks. Ranks read as values give everyone what she likes least."""

from collections.abc import Sequence

from exactmarket.readers import legends, words
from exactmarket.readers.evidence.lines import sample
from exactmarket.readers.evidence.rankings import (
    Answer,
    are_often_rankings,
    beyond_ticks,
    ranking_lengths,
)
from exactmarket.readers.layouts.sheet import ITEM, Sheet
from exactmarket.readers.markets import scores
from exactmarket.readers.notes import Refusal, Remedy, doubt
from exactmarket.wording import quote

_DIRECTIONS = (
    Remedy({"ranks": True}, "if 1 is best"),
    Remedy({"ranks": False}, "if a higher number is better"),
)
_AS_VALUES = "and a higher number is read as better"
_USED = (ITEM, "the values")
_ENOUGH_WITH_ZEROS = 4  # rankings, since small values with zeros often look like one


def _is_said(sheet: Sheet) -> bool:
    return sheet.options.ranks is not None or scores.values_words(sheet.options.scores)


def require_by_headings(sheet: Sheet, columns: Sequence[int]) -> None:
    if sheet.options.ranks is not None:
        return
    headings = [sheet.columns[c].heading for c in columns]
    mostly = 2 * sum(words.mentions(heading, words.RANK) for heading in headings) > len(headings)
    for c, heading in zip(columns, headings, strict=True):
        if parts := words.grid(heading):
            is_rank = words.mentions(parts[0], words.RANK)
        elif mostly and len(columns) > 1:  # such as "Kiln rank" and "Loom rank"
            is_rank = words.mentions(heading, words.RANK)
        else:
            is_rank = words.says(heading, words.RANK) and (mostly or not sheet.clues.is_frame)
        if is_rank or ((legends.slope(heading) or 0) < 0 and not _is_said(sheet)):
            raise Refusal(f"{sheet.place(None, c)} seems to hold ranks", *_DIRECTIONS)


def require_by_numbers(sheet: Sheet, answers: Sequence[Answer], items: int) -> None:
    """Full rankings are a common way to give points too. Partial ones are nearly always ranks."""
    if _is_said(sheet):
        return
    if lengths := _lengths_beyond_ticks(answers):
        if min(lengths) < items and not sheet.clues.is_frame:
            raise Refusal("the agents number some of the items 1, 2, …, as ranks do", *_DIRECTIONS)
        if items > 2:
            doubt(f"the agents number the items 1, 2, …, {_AS_VALUES}", *_DIRECTIONS)
    elif _rank_some_and_give_zeros(answers, items):
        doubt(f"the agents number some items 1, 2, … and give others 0, {_AS_VALUES}", *_DIRECTIONS)
    elif are_often_rankings(answers):
        doubt(f"most agents number the items 1, 2, …, {_AS_VALUES}", *_DIRECTIONS)
    elif legend := _legend(sheet):
        doubt(f"{quote(legend)} may mean that 1 is best, {_AS_VALUES}", *_DIRECTIONS)


def _lengths_beyond_ticks(answers: Sequence[Answer]) -> list[int]:
    """The lengths of the rankings, unless most are a lone 1, which is a tick."""
    lengths = ranking_lengths(answers)
    return lengths if 2 * beyond_ticks(lengths) >= len(lengths) else []


def _rank_some_and_give_zeros(answers: Sequence[Answer], items: int) -> bool:
    """Borda's scores have one zero in every row, beside those of items that nobody wants."""
    different = set(map(tuple, sample(answers)))
    lengths = _lengths_beyond_ticks([list(filter(None, answer)) for answer in different])
    unwanted = sum(not any(column) for column in zip(*different, strict=False))
    is_borda = set(lengths) == {items - unwanted - 1}
    return beyond_ticks(lengths) >= _ENOUGH_WITH_ZEROS and not is_borda


def _legend(sheet: Sheet) -> str | None:
    """A title or heading that speaks of ranks, or explains its numbers in unknown words."""
    headings = [column.heading for c, column in enumerate(sheet.columns) if sheet.role(c) in _USED]
    for text in (*sheet.clues.titles, *headings):
        if (slope := legends.slope(text)) is not None:
            return None if slope > 0 else text
    titles = [t for t in sheet.clues.titles if words.mentions(t, words.LIKE_RANK - {"priority"})]
    asked = [parts[0] for heading in headings if (parts := words.grid(heading))]
    return next(iter(titles + [q for q in asked if words.mentions(q, words.LIKE_RANK)]), None)
