"""The conditions of an equilibrium in which one agent may have reported any values.

At charges P, she can justify any bundle on offer that costs just her money, by reporting v = P. She
leaves money unspent only if her report satiates her, and she holds a cheapest of her best bundles.
Then every bundle that reaches the same bounds as hers costs the same; and any such bundle is
justified by a report that rewards reaching those bounds. Her utility u_i is by her true values.
"""

from collections.abc import Iterator

from exactmarket.algebra.formulas import Formula, all_of, any_of, at_most, equal, multiple, plus
from exactmarket.market.conditions import (
    Conditions,
    Costs,
    cap_multipliers,
    on_offer,
    units_within,
    with_multipliers,
)
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing
from exactmarket.market.problem import Problem


class ReportConditions(Conditions):
    """Row `reporter` has no λ. Her other dual unknowns may have either sign."""

    def __init__(self, market: Market, forcing: Forcing | None, reporter: int) -> None:
        super().__init__(market, forcing)
        self.reporter = reporter

    @property
    def truthful(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.index != self.reporter]

    def unknowns_of(self, problem: Problem) -> list[str]:
        return [name for name in super().unknowns_of(problem) if name != f"lam_{self.reporter}"]

    def _choice(self, problem: Problem, totals: Costs, unknowns: list[str]) -> Iterator[Formula]:
        if (i := problem.index) != self.reporter:
            yield from super()._choice(problem, totals, unknowns)
            return
        menu, shares = problem.menu, self.shares[i]
        yield from on_offer(menu, shares)
        yield equal(plus(multiple(self.value(problem, j), x) for j, x in shares.items()), f"u_{i}")
        unknowns += cap_multipliers(menu, shares, str(i))
        spent, money = self.spent(problem), self.money(problem)
        yield at_most(spent, money)
        yield any_of(equal(spent, money), all_of(*self._costs_the_same_nearby(problem)))

    def _costs_the_same_nearby(self, problem: Problem) -> Iterator[Formula]:
        """What she holds costs one level t, up to multipliers on the bounds that she reaches."""
        i, menu = problem.index, problem.menu
        shares = self.shares[i]
        for j, share in shares.items():
            if j in menu.capped:
                yield any_of(equal(f"nu_{i}_{j}", 0), equal(share, 1))
            total = with_multipliers(menu, shares, j, self.charge(problem, j), str(i))
            yield any_of(equal(share, 0), equal(total, f"t_{i}"))
        for bound in menu.own:
            is_full = equal(units_within(bound, shares), bound.most or 0)
            yield any_of(equal(f"mu_{i}_{bound.index}", 0), is_full)
