"""The conditions of an equilibrium with priorities, in which the cut-offs are unknowns too.

| Unknown | Is |
|---|---|
| c_j | the cut-off of item j |
| r_j_k | what class k pays for item j; if it is closed to them, a charge that would put them off |

docs/specifications/claims.md lists them in order, and shows that every equilibrium meets them.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from exactmarket.algebra.formulas import (
    Formula,
    Term,
    all_of,
    any_of,
    at_most,
    equal,
    multiple,
    plus,
)
from exactmarket.algebra.numbers import Exact
from exactmarket.market.conditions import Conditions, Part
from exactmarket.market.entitlements import classes_at, cutoff_ranges
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing
from exactmarket.market.problem import Problem


def conditions_of(
    market: Market,
    forcing: Forcing | None,
    held: Sequence[Sequence[int]] | None = None,
    cheapest: bool = True,
) -> Conditions:
    kind = Conditions if market.priorities is None else ClassConditions
    return kind(market, forcing, held, cheapest)


class ClassConditions(Conditions):
    """Its `problems` have every allowed item on offer, since any of them may be open."""

    @cached_property
    def classes(self) -> list[list[int]]:
        return classes_at(self.market)

    def unknowns(self) -> Iterator[str]:
        yield from super().unknowns()
        yield from (f"c_{j}" for j, classes in enumerate(self.classes) if classes)

    def parts(self) -> Iterator[Part]:
        for j, classes in enumerate(self.classes):
            if classes:
                charges = [f"r_{j}_{k}" for k in classes]
                cases = (self._at_cutoff(j, *ends) for ends in cutoff_ranges(classes))
                yield Part([at_most(0, *charges), any_of(*cases)], charges)
        yield from super().parts()

    def charge(self, problem: Problem, j: int) -> Term:
        return f"r_{j}_{self._class(problem, j)}"

    def satiated(self, problem: Problem) -> Formula:
        """No swap for an open item gains. Among a polymatroid's bases, that is enough."""
        menu, value = problem.menu, problem.values.value
        shares = self.shares[problem.index]

        def obstacles(j: int, k: int) -> Iterator[Formula]:
            yield equal(shares[k], 0)
            yield at_most(f"c_{j}", self._class(problem, j) - 1)
            if j in menu.capped:
                yield equal(shares.get(j, 0), 1)
            for bound in menu.own_of.get(j, ()):
                if k not in bound.items:
                    within = plus(x for item, x in shares.items() if item in bound.items)
                    yield equal(within, bound.most or 0)

        swaps = ((j, k) for j in menu.items for k in shares if value(j) > value(k))
        return all_of(*(any_of(*obstacles(j, k)) for j, k in swaps))

    def cutoffs(self, solution: Mapping[str, Exact]) -> list[int]:
        """Those of a solution, each as the least one that treats the classes alike."""
        return [
            max((c for c, _ in cutoff_ranges(classes) if c <= solution[f"c_{j}"]), default=0)
            for j, classes in enumerate(self.classes)
        ]

    def _class(self, problem: Problem, j: int) -> int:
        assert self.market.priorities is not None
        return self.market.priorities[problem.index][j]

    def _at_cutoff(self, j: int, least: int, most: int) -> Formula:
        """That c_j is within these ends, and what follows for each class."""
        ends = equal(f"c_{j}", least) if least == most else at_most(least, f"c_{j}", most)
        paid = [
            equal(f"r_{j}_{k}", f"p_{j}" if k == least else 0)
            for k in self.classes[j]
            if k <= least
        ]
        holders = [(p, self.shares[p.index][j]) for p in self.problems if j in self.shares[p.index]]
        closed = [equal(share, 0) for problem, share in holders if self._class(problem, j) > least]
        if least < self.classes[j][-1]:
            sold = plus(multiple(problem.count, share) for problem, share in holders)
            closed.append(equal(sold, self.capacity(j)))
        return all_of(ends, *paid, *closed)
