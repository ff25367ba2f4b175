"""Values for rankings, categories and answers in words."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED, Value, as_list, as_value
from exactmarket.readers import words
from exactmarket.readers.names import key
from exactmarket.readers.notes import Hint
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

Entry: TypeAlias = Value | int  # a value or a bar; or a rank, which is far quicker as an int

BARRING_WORDS: dict[str, Value] = dict.fromkeys([BARRED.value, *words.CONFLICT], BARRED)
_TO_BE_FILLED_IN = "with a score or barred for each NUMBER"


class BadRank(ValueError):
    def __init__(self, position: int, cause: str) -> None:
        super().__init__(cause)
        self.position = position


def of_words(given: object) -> dict[str, Value]:
    """The values of answers in words, from "Yes=2,No=barred" or a dict; by `names.key`."""
    pairs = _worded_pairs(given)
    found = {key(word): _score(value) for word, value in pairs}
    if len(found) < len(pairs) or "" in found:
        raise InputError(f"{option('scores')}: each score needs its own word, as in Yes=2,No=0")
    return found


def values_words(given: object) -> bool:
    """Whether the scores give some word a number."""
    return any(score is not BARRED for score in of_words(given).values())


def _worded_pairs(given: object) -> list[tuple[str, object]]:
    if isinstance(given, Mapping):
        return [(str(word), value) for word, value in given.items()]
    if isinstance(given, str) and "=" in given:
        texts: list[str] = []
        for part in given.split(","):  # an answer may have commas of its own, as "No, never" does
            goes_on = texts and "=" not in texts[-1] and part.startswith(" ")
            texts.append(f"{texts.pop()},{part}" if goes_on else part)
        parts = (text.rpartition("=") for text in texts)
        return [(word, value) for word, _, value in parts]
    return []


def of_places(given: object) -> list[Value] | None:
    """The scores of the first, second and later places, or None for Borda's."""
    if given is None or (isinstance(given, str) and given.lower() == "borda"):
        return None
    if values_words(given):
        raise InputError(f"{option('scores')}: a ranking needs borda, or a list such as 3,2,0")
    if of_words(given):  # words that only bar may stand among ranks
        return None
    listed = given.split(",") if isinstance(given, str) else as_list(given, "scores")
    scores = list(map(_score, listed))
    if not scores or any(_is_better(later, earlier) for earlier, later in pairwise(scores)):
        raise InputError(f"{option('scores')}: list them from the best place down, as in 3,2,0")
    return scores


def _is_better(first: Value, second: Value) -> bool:
    return first is not BARRED and (second is BARRED or first > second)


def _score(raw: object) -> Value:
    try:
        return as_value(raw)
    except ValueError as error:
        raise InputError(f"{option('scores')}: {error}") from None


def hint_for(answers: Iterable[str], given: object, among_ranks: bool) -> Hint:
    """Scores for these words, beside those already given. Only the user can value unusual ones."""
    known = of_words(given)
    new = [word for word in answers if key(word) not in known]
    usual: dict[str, Entry] = {**words.USUAL_SCORES, **BARRING_WORDS}
    if among_ranks:
        new = [word for word in new if not words.is_ordinal(word)]
        usual = {word.lower(): BARRED for word in new}
    best_first = sorted(new, key=lambda word: -words.USUAL_SCORES.get(word.lower(), -1))
    added = [(word, usual.get(word.lower(), "NUMBER")) for word in best_first]
    spelt = ",".join(f"{word}={score}" for word, score in _worded_pairs(given) + added)
    is_complete = all(word.lower() in usual for word in new)
    when = "with these scores, or your own" if is_complete else _TO_BE_FILLED_IN
    return Hint({"scores": spelt}, "if that answer rules an item out" if among_ranks else when)


@dataclass(frozen=True)
class Scoring:
    """Turns one agent's ranks, of which 1 is the best, into values."""

    items: int
    of_places: Sequence[Value] | None = None  # None for Borda's scores
    categories: int | None = None  # if ranks are numbered categories, how many there are
    missing: Value | None = None  # what the user wants an unranked item to be worth

    @cached_property
    def unranked(self) -> Value:
        if self.missing is not None:
            return self.missing
        if self.of_places and not _is_better(self.of_places[-1], Fraction(0)):
            return self.of_places[-1]
        return Fraction(0)

    def values(self, ranks: Sequence[Entry]) -> list[Value]:
        """An item's Borda score is the number of items that she puts below it.

        >>> print(*Scoring(items=4).values([2, 1, 2]))
        1 3 1
        """
        order = sorted(rank for rank in ranks if rank is not BARRED)
        return [
            BARRED if rank is BARRED else self._value(position, rank, order)
            for position, rank in enumerate(ranks)
        ]

    def _value(self, position: int, rank: Fraction | int, order: Sequence[Fraction | int]) -> Value:
        if rank < 1 or (self.of_places and rank.denominator != 1):
            raise BadRank(
                position, f"{spell(rank)} is not a rank; ranks count 1, 2, 3 from the best"
            )
        if self.of_places is None:
            below = self.items - bisect_right(order, rank)
            return Fraction(below if self.categories is None else self.categories + 1 - rank)
        if rank <= len(self.of_places):
            return self.of_places[int(rank) - 1]
        # Only the last place of a full ranking may go without a score: it is as good as unranked.
        if rank < order[-1] or len(order) < self.items or self.categories:
            have = f"{option('scores')} gives {plural(len(self.of_places), 'score')}"
            raise BadRank(position, f"place {spell(rank)} has no score, as {have}")
        return self.unranked
