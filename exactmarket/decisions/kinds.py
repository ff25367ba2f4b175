"""People whose shares and rules are the same, and how whole amounts are shared out among them.

A large market has few *kinds* of people: 20,000 pupils of 20 schools hold about 100 different
bundles. One tree can carry the flow of all the people of a kind.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from exactmarket.algebra.numbers import as_written
from exactmarket.decisions.network import Network, Tree
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Kind:
    """Rows of the market that have `count` people each, all with this tree."""

    tree: Tree
    rows: Sequence[int]
    count: int

    @property
    def size(self) -> int:
        return len(self.rows) * self.count


def kinds_of(network: Network, counts: Sequence[int]) -> list[Kind]:
    rows: dict[Hashable, list[int]] = defaultdict(list)
    for i, (tree, count) in enumerate(zip(network.trees, counts, strict=True)):
        tick()
        arcs = ((arc.tail, arc.head, as_written(arc.amount), arc.item, arc.most) for arc in tree)
        rows[count, *arcs].append(i)
    return [Kind(network.trees[alike[0]], alike, counts[alike[0]]) for alike in rows.values()]


def dealt(tree: Tree, totals: list[int], size: int) -> Iterator[tuple[int, list[int]]]:
    """Share out whole amounts among `size` holders, so that each gets each average rounded.

    Lay the units in a line, in which those of any one arc stand together, and deal them round like
    cards. The result is runs of holders: how many, and what each one's arcs carry.
    """
    next_unit: dict[int, int] = defaultdict(int)  # the place in the line of a node's next unit
    starts = []
    for arc, amount in zip(tree, totals, strict=True):
        starts.append(next_unit[arc.tail])
        next_unit[arc.head] = starts[-1]
        next_unit[arc.tail] += amount
    stretches = list(zip(starts, totals, strict=True))
    cuts = {end % size for start, amount in stretches for end in (start, start + amount)}
    for first, beyond in pairwise(sorted({*cuts, size})):
        units = []
        for start, amount in stretches:
            rounds, spare = divmod(amount, size)
            units.append(rounds + ((first - start) % size < spare))
        yield beyond - first, units
