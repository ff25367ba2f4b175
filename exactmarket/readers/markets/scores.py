"""Cardinal values for rankings and categories."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

from exactmarket.algebra.rationals import spell
from exactmarket.errors import InputError
from exactmarket.market.model import as_number
from exactmarket.readers.names import key
from exactmarket.wording import plural

whole = lru_cache(maxsize=2**14)(Fraction)  # so that equal ranks and scores share their memory


class BadRank(ValueError):
    def __init__(self, item: int, cause: str) -> None:
        super().__init__(cause)
        self.item = item


def labels(option: Any) -> dict[str, Fraction]:
    """The values of answers in words, from "Yes=2,Maybe=1,No=0" or a dict; by `names.key`."""
    if isinstance(option, str) and "=" in option:
        pairs = [part.rpartition("=")[::2] for part in option.split(",")]
    elif isinstance(option, Mapping):
        pairs = list(option.items())
    else:
        return {}
    found = {key(str(word)): _number(value) for word, value in pairs}
    if len(found) < len(pairs) or "" in found:
        raise InputError("--scores: each score needs a word of its own, as in Yes=2,No=0")
    return found


def listed(option: Any) -> list[Fraction] | None:
    """The scores of the first, second and later places, or None for Borda's."""
    if option is None or (isinstance(option, str) and option.lower() == "borda"):
        return None
    if labels(option):
        raise InputError("--scores: a ranking needs borda, or a list such as 3,2,0")
    scores = list(map(_number, option.split(",") if isinstance(option, str) else option))
    if not scores or any(better < worse for better, worse in pairwise(scores)):
        raise InputError("--scores: list the scores from the best place down, such as 3,2,0")
    return scores


def _number(raw: Any) -> Fraction:
    try:
        return as_number(raw)
    except ValueError as error:
        raise InputError(f"--scores: {error}") from None


def score(
    ranks: Sequence[Fraction | None],
    scores: Sequence[Fraction] | None = None,
    categories: int | None = None,
    unranked: Fraction | None = None,
) -> list[Fraction]:
    """One agent's values. An item's Borda score is the number of items that she puts below it.

    >>> list(map(int, score([2, None, 1, 2])))
    [1, 0, 3, 1]
    """
    given = {j: rank for j, rank in enumerate(ranks) if rank is not None}
    for j, rank in given.items():
        if rank < 1 or (scores and rank.denominator != 1):
            raise BadRank(j, f"{spell(rank)} is not a rank; ranks count 1, 2, 3 from the best")
    order = sorted(given.values())
    floor = min(whole(0), scores[-1]) if scores else whole(0)
    values = [floor if unranked is None else unranked] * len(ranks)
    for j, rank in given.items():
        if not scores:
            below = len(ranks) - bisect_right(order, rank)
            values[j] = whole(below if categories is None else categories + 1 - rank)
        elif rank <= len(scores):
            values[j] = scores[int(rank) - 1]
        elif rank < order[-1] or len(given) < len(ranks) or categories:
            # Only the last place of a full ranking may go without: it is as good as unranked.
            have = plural(len(scores), "score")
            raise BadRank(j, f"place {spell(rank)} has no score, as --scores gives {have}")
    return values
