"""A point of the market, as a point of the reduced market on which the exact stage works."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.nearby.twin_columns import columns_for
from exactmarket.market.prices import N
from exactmarket.market.reduction import Reduced
from exactmarket.market.scaled import Holding, ScaledProblem


@dataclass(frozen=True)
class NoisyBundle:
    """A type's shares of one unit, by column, and how far the noise may have moved each."""

    shares: Holding
    doubts: Mapping[int, Rational]

    @property
    def held(self) -> tuple[int, ...]:
        """The shares above their noise; her largest one, if there are none."""
        clear = tuple(j for j in sorted(self.shares) if self.shares[j] > self.doubts[j])
        return clear or (max(self.shares, key=self.shares.__getitem__),)


def in_columns(reduced: Reduced, problem: ScaledProblem, holding: Mapping[int, N]) -> dict[int, N]:
    """Her shares of one unit, by column. KeyError if she may not have one of the items."""
    if reduced.cutoffs:
        column_of = columns_for(problem, reduced.market.available)
    elif reduced.tree is None:
        column_of = {j: column for column, j in enumerate(reduced.items)}
    else:
        column_of = reduced.tree.columns_for(problem.menu)
    return {column_of[j]: share / problem.demand for j, share in holding.items()}


def noisy_bundles(reduced: Reduced, box: Box) -> list[NoisyBundle]:
    """One for each agent, and then one for each type that takes what the agents leave."""
    bundles = []
    left = list(reduced.capacities)
    doubts = [ZERO] * len(left)
    for problem, holding in zip(box.each_problem(), box.shares, strict=True):
        shares = in_columns(reduced, problem, holding or {problem.items[0]: ZERO})
        doubt, mass = box.radius / problem.demand, reduced.masses[problem.index]
        bundles.append(NoisyBundle(shares, dict.fromkeys(shares, doubt)))
        for column in bundles[-1].held:
            left[column] -= mass * shares[column]
            doubts[column] += mass * doubt
    keepers = _cleared(reduced, range(len(bundles), len(reduced.masses)), left, doubts)
    return bundles + [keepers[keeper] for keeper in sorted(keepers)]


def _cleared(
    reduced: Reduced, keepers: Sequence[int], left: list[Rational], doubts: list[Rational]
) -> dict[int, NoisyBundle]:
    """The keepers' bundles, which clear every column.

    Keepers and their columns form a forest. So there is always a keeper who shares at most one
    column with those that remain. She takes what is left of the others, and the rest in that one.
    """
    buyers = Counter(column for keeper in keepers for column in reduced.menu(keeper).columns)
    bundles: dict[int, NoisyBundle] = {}
    while len(bundles) < len(keepers):
        for keeper in keepers:
            columns, mass = reduced.menu(keeper).columns, reduced.masses[keeper]
            contested = [column for column in columns if buyers[column] > 1]
            if keeper in bundles or len(contested) > 1:
                continue
            shares = {j: left[j] / mass for j in columns if j not in contested}
            hers = {j: doubts[j] / mass for j in shares}
            for j in contested:
                shares[j], hers[j] = ONE - total(shares.values()), total(hers.values())
                left[j] -= mass * shares[j]
                doubts[j] += mass * hers[j]
            buyers.subtract(columns)
            bundles[keeper] = NoisyBundle(shares, hers)
    return bundles
