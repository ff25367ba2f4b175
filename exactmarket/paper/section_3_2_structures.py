"""Section 3.2: the structures of Lemma 3.8, which leave only a few items to be shared.

The items fall on three sides: S, cheaper than 1; T, dearer than 1; and H, at 1. For two agents
i < k, list their common optimum items of one side by price, and then by index. The lemma says that
some equilibrium allocation gives i a *stretch* of each list:

- on S and on T, i holds nothing outside her stretch, and k holds nothing strictly inside it;
- on H the stretch starts with the list, so only its last item may be held by both.

A *structure* names the ends of every stretch: at most five items for each pair of agents.

Errata 5, 6 and 11: only common items are ordered, and the ends of a stretch may be shared but need
not be. In that form the lemma holds for any number of agents; docs/reference/printed.md has the
proof.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from exactmarket.algebra.numbers import Number, sign
from exactmarket.market.demand import Pattern
from exactmarket.runtime.deadline import tick

SIDE_OF_SIGN = {-1: "S", 0: "H", 1: "T"}  # by the sign of the price less 1


@dataclass(frozen=True)
class Stretch:
    """Of the items `common` to two agents on one side, those from place `first` to place `last`."""

    earlier: int
    later: int
    side: str
    common: tuple[int, ...]
    first: int
    last: int

    def barred(self) -> Iterator[tuple[int, int]]:
        """The pairs (agent, item) that hold no share."""
        for place, item in enumerate(self.common):
            is_end = place == self.last or (place == self.first and self.side != "H")
            if not is_end:
                inside = self.first <= place <= self.last
                yield self.later if inside else self.earlier, item


@dataclass(frozen=True)
class Structure:
    """The stretches, and the agents whom they allow to hold each item.

    An item with one holder is all hers. An item with more is *shared*.
    """

    stretches: tuple[Stretch, ...]
    holders: tuple[tuple[int, ...], ...]


def structures(optimum: Pattern, prices: Sequence[Number]) -> Iterator[Structure]:
    """Every structure that fits a cell of layer 2, given the prices at any point of the cell.

    A structure that leaves an item with no holder does not fit. Of those that allow the same
    holders, only the first is listed.
    """
    lists = []
    for i, k in combinations(range(len(optimum)), 2):
        common = sorted(set(optimum[i]) & set(optimum[k]), key=lambda j: (prices[j], j))
        for its_sign, side in SIDE_OF_SIGN.items():
            if listed := tuple(j for j in common if sign(prices[j] - 1) == its_sign):
                lists.append([Stretch(i, k, side, listed, *ends) for ends in _ends(side, listed)])
    seen = set()
    for stretches in product(*lists):
        tick()
        barred = {pair for stretch in stretches for pair in stretch.barred()}
        holders = tuple(
            tuple(i for i, items in enumerate(optimum) if j in items and (i, j) not in barred)
            for j in range(len(prices))
        )
        if all(holders) and holders not in seen:
            seen.add(holders)
            yield Structure(stretches, holders)


def _ends(side: str, common: Sequence[int]) -> list[tuple[int, int]]:
    """A share of an end may be 0, so a stretch of two items covers those of one or none."""
    if side == "H" or len(common) == 1:
        return [(0, last) for last in range(len(common))]
    return list(combinations(range(len(common)), 2))
