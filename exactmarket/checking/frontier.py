"""Problem: an agent's best bundle for a budget, and her cheapest for a regret, at any prices.

Both lie on the lower convex hull of her points (regret, price).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.checking.box import Box, Shares
from exactmarket.runtime.deadline import tick


@dataclass(frozen=True)
class Frontier:
    """`corners` run from a cheapest item to a cheapest favourite. Bundles are of one unit."""

    regrets: Sequence[Rational]
    prices: Sequence[Rational]
    corners: list[int]

    def edge(self, budget: Rational) -> tuple[int, int] | None:
        """The first two neighbouring corners of which the dearer is beyond the budget."""
        return next(((j, k) for j, k in pairwise(self.corners) if self.prices[k] > budget), None)

    def best(self, budget: Rational) -> Shares | None:
        """A best affordable bundle, and a cheapest such; None if nothing is affordable."""
        if self.prices[self.corners[0]] > budget:
            return None
        edge = self.edge(budget)
        return mix(*edge, self.prices, budget) if edge else {self.corners[-1]: ONE}

    def cheapest(self, regret: Rational) -> Shares:
        """A cheapest bundle of at most this regret, which is not negative."""
        for j, k in pairwise(self.corners):
            if self.regrets[k] <= regret < self.regrets[j]:
                return mix(j, k, self.regrets, regret)
        return {self.corners[0]: ONE}


def mix(j: int, k: int, numbers: Sequence[Rational], level: Rational) -> Shares:
    """The unit of two items whose numbers average to `level`."""
    part = (level - numbers[j]) / (numbers[k] - numbers[j])
    return {item: x for item, x in ((j, 1 - part), (k, part)) if x}


def frontiers(box: Box, prices: Sequence[Rational]) -> Iterator[Frontier]:
    """Each agent's frontier at these prices."""
    order = sorted(range(len(prices)), key=prices.__getitem__)
    for i in box.agents:
        tick()
        w, corners = box.reduced.regrets[i], order[:1]
        for k in order:
            if w[k] < w[corners[-1]]:
                while corners and _hidden(corners, k, w, prices):
                    corners.pop()
                corners.append(k)
        yield Frontier(w, prices, corners)


def _hidden(corners: list[int], k: int, w: Sequence[Rational], p: Sequence[Rational]) -> bool:
    """Whether the last corner stops being one, given the better item k."""
    if len(corners) == 1:
        return bool(p[k] == p[corners[0]])
    h, j = corners[-2:]
    return bool((p[j] - p[h]) * (w[h] - w[k]) >= (p[k] - p[h]) * (w[h] - w[j]))
