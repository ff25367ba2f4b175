"""Problem: find the most that can be placed, the least worst rank, and the best total value.

Each is an optimum over all feasible allocations, whatever the budgets, and so over the flows of
allocations.py. Where the market's numbers are whole, an assignment of whole units attains it.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import compress, repeat

from exactmarket.algebra.min_cost_flow import FlowProblem
from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, fraction
from exactmarket.decisions.allocations import NO_RANK, Allocations, TooManyPairs
from exactmarket.errors import Undecided
from exactmarket.market.model import Market
from exactmarket.runtime.display import Shown


@dataclass(frozen=True)
class BestPossible(Shown):
    """The best that any assignment reaches for each of three aims, as `best_possible` gives it.

    One assignment need not reach all three. It prints as a table, and has `to_json()`.

    Attributes
    ----------
    placed : Fraction
        The most units that can be of items other than the outside option.
    worst_rank : int or None
        The least K such that so many can be placed, all within their holders' best K choices. It
        is None if nobody can be placed.
    total_value : Fraction
        The greatest sum of all agents' utilities.

    Examples
    --------
    >>> from exactmarket import best_possible
    >>> best_possible([[9, 1, 0], [9, 8, 0], [9, 8, 7]])
    BestPossible(placed=Fraction(3, 1), worst_rank=3, total_value=Fraction(24, 1))
    """

    placed: Fraction
    worst_rank: int | None
    total_value: Fraction


class Optima:
    """The optima of one market, each found when it is first asked for.

    `counts` replaces the market's, if some agents have left. Ask `is_feasible` first where that
    is not known.
    """

    def __init__(self, market: Market, counts: Sequence[int] | None = None) -> None:
        self.market = market
        self._flows = Allocations(market, market.counts if counts is None else counts)

    def is_feasible(self, top: int | None = None) -> bool:
        """Whether any allocation keeps the rules, within everyone's best `top` choices."""
        ranks = self._flows.ranks
        usable = repeat(True, len(ranks)) if top is None else (rank <= top for rank in ranks)
        return self._flows.problem.is_feasible(usable)

    @cached_property
    def best(self) -> BestPossible:
        flows = self._flows
        placed = Fraction(flows.total_units - self._unplaced, flows.scale)
        used = compress(zip(flows.values, self._best_flow, strict=True), self._best_flow)
        value = total(value * amount for value, amount in used if value is not None) / flows.scale
        return BestPossible(placed, self.least_worst_rank, fraction(value))

    @property
    def is_whole(self) -> bool:
        """Whether the market's numbers are, so that single assignments attain the optima."""
        return self._flows.scale == 1

    @property
    def unplaced(self) -> Fraction:
        """The fewest units of the outside option."""
        return Fraction(self._unplaced, self._flows.scale)

    @property
    def places_everyone(self) -> bool:
        return not self._unplaced

    @cached_property
    def least_worst_rank(self) -> int | None:
        if self._unplaced == self._flows.total_units:
            return None
        ranks = self._flows.ranks
        tops = sorted(set(ranks) - {NO_RANK})

        def suffices(top: int) -> bool:
            return self._placing_most.is_feasible(rank <= top for rank in ranks)

        return tops[bisect_left(tops, True, hi=len(tops) - 1, key=suffices)]

    def best_holdings(self) -> list[dict[int, Rational]]:
        """What one agent of each row gets in an allocation of the best total value."""
        return self._flows.holdings(self._best_flow)

    def can_bar(self, value: Rational) -> bool:
        """Whether it is proved that as many can be placed, though no pair of this value is used."""
        flows = self._flows
        if any((flows.values[e] or ZERO) < value for e in flows.to_ranges):
            return False  # such a range may lead to a pair of this value
        pairs = zip(flows.values, flows.ranks, strict=True)
        return self._placing_most.is_feasible(rank == NO_RANK or v != value for v, rank in pairs)

    @cached_property
    def _unplaced(self) -> int:
        flows = self._flows
        if flows.outside is None:
            return 0
        e, costs = flows.edge_of_item[flows.outside], [ZERO] * len(flows.ranks)
        costs[e] = ONE
        return self._cheapest(costs)[e]

    @cached_property
    def _placing_most(self) -> FlowProblem:
        flows = self._flows
        if flows.outside is None:
            return flows.problem
        capacities = list(flows.capacities)
        capacities[flows.edge_of_item[flows.outside]] = self._unplaced
        return replace(flows.problem, capacities=capacities)

    @cached_property
    def _best_flow(self) -> list[int]:
        """Each row's units are fixed, so the best total is the least sum of regrets."""
        best = [values.best for values in self.market.valuations]
        pairs = zip(self._flows.rows, self._flows.values, strict=True)
        return self._cheapest([ZERO if i is None or v is None else best[i] - v for i, v in pairs])

    def _cheapest(self, costs: Sequence[Rational]) -> list[int]:
        if (amounts := self._flows.problem.cheapest(costs)) is None:
            raise Undecided("no flow was found for a market that was taken to be feasible")
        return amounts


def optima_or_reason(market: Market, remaining: Sequence[int] | None = None) -> Optima | str:
    """For a market that has been solved, or for those who remain of it; or why there are none."""
    try:
        optima = Optima(market, remaining)
    except TooManyPairs as error:
        return str(error)
    if remaining is not None and not optima.is_feasible():
        return "no assignment of those who remain meets every minimum"
    return optima
