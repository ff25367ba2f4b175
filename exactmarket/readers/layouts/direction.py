"""Whether numbers are values or ranks. Ranks read as values give everyone what she likes least."""

from collections.abc import Collection, Sequence

from exactmarket.readers import words
from exactmarket.readers.evidence.lines import ranking_lengths
from exactmarket.readers.layouts.sheet import Sheet
from exactmarket.readers.markets import scores
from exactmarket.readers.notes import Refusal, Remedy, doubt

_DIRECTIONS = (
    Remedy({"ranks": True}, "if 1 is best"),
    Remedy({"ranks": False}, "if a higher number is better"),
)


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
        if is_rank:
            raise Refusal(f"{sheet.place(None, c)} seems to hold ranks", *_DIRECTIONS)


def require_by_numbers(sheet: Sheet, answers: Sequence[Collection[float]], items: int) -> None:
    """Full rankings are a common way to give points too. Partial ones are nearly always ranks."""
    if sheet.options.ranks is not None or scores.values_words(sheet.options.scores):
        return
    lengths = ranking_lengths(answers)
    if 2 * sum(length > 1 for length in lengths) < max(len(lengths), 1):
        return  # a lone 1 is a tick
    if min(lengths) < items and not sheet.clues.is_frame:
        raise Refusal("the agents number some of the items 1, 2, …, as ranks do", *_DIRECTIONS)
    if items > 2:
        cause = "the agents number the items 1, 2, …, and a higher number is read as better"
        doubt(cause, *_DIRECTIONS)
