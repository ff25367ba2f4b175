"""Problem: how far is a feasible allocation from efficient?

Its *waste* is the most that the average agent could gain with nobody harmed, where each gain is
counted per unit of her demand, as a part of her range of values. It lies between 0 and 1, and is 0
just if the allocation is Pareto efficient. It is the value of a linear program in the shares.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import cast

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.lp.optimum import least_cost
from exactmarket.algebra.numbers import Exact, Number, public, total
from exactmarket.algebra.rationals import Rational
from exactmarket.checking.audits.efficiency import Efficiency
from exactmarket.checking.box import Box
from exactmarket.checking.candidate import held_in
from exactmarket.checking.conditions import on_shares
from exactmarket.checking.conditions.variables import Terms, Variable, share
from exactmarket.errors import Undecided
from exactmarket.market.prices import worth
from exactmarket.runtime.deadline import within_steps

MOST_PAIRS = 10_000  # of an agent and an item; a larger program would outlast the rest of an audit
MOST_STEPS = 200_000  # for the rare program that needs the exact simplex method


@dataclass(frozen=True)
class Waste:
    """The waste is at least `least`, and is just that if `exact`."""

    least: Number
    exact: bool


def waste(box: Box, allocation: Sequence[Sequence[Number]], efficiency: Efficiency) -> Waste:
    """For an allocation of the box's market, whose `efficiency` has been audited."""
    if efficiency.gains is None:
        return Waste(Fraction(0), exact=True)
    people = sum(box.market.counts)
    weights = [problem.count / (people * problem.demand) for problem in box.problems]
    if box.market.cells <= MOST_PAIRS:
        with suppress(Undecided), within_steps(MOST_STEPS):
            regrets = [
                worth(held_in(row), problem.regrets)
                for problem, row in zip(box.problems, allocation, strict=True)
            ]
            average = total(r * weight for r, weight in zip(regrets, weights, strict=True))
            return Waste(public(average - _least_average(box, regrets, weights)), exact=True)
    traded = zip(box.problems, weights, efficiency.gains, strict=True)
    return Waste(public(total(w * gain / p.spread for p, w, gain in traded)), exact=False)


def _least_average(box: Box, regrets: Sequence[Exact], weights: Sequence[Rational]) -> Exact:
    """The least average regret of a feasible allocation in which no regret is above these."""
    costs: Terms = {}
    no_worse: list[Condition[Variable, Exact]] = []
    possible = []
    for problem, regret, weight in zip(box.problems, regrets, weights, strict=True):
        items = [j for j in problem.items if regret or not problem.regrets[j]]
        hers = {share(problem.index, j): problem.regrets[j] for j in items if problem.regrets[j]}
        costs |= {variable: weight * w for variable, w in hers.items()}
        no_worse.append(Condition({variable: -w for variable, w in hers.items()}, regret))
        possible.append(items)
    feasible = on_shares.feasibility(box, possible, on_shares.Reached())
    return least_cost(costs, [*cast(Iterable[Condition[Variable, Exact]], feasible), *no_worse])
