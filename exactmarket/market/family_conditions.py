"""The conditions of an equilibrium of any market in a family.

They are those of `conditions.py`, with linear terms in place of some numbers, and more unknowns.

| Unknown | Is |
|---|---|
| z_k | parameter k |
| g_i | the greatest utility on offer to an agent of row i, if her values vary |
"""

from collections.abc import Iterator

from exactmarket.algebra.formulas import (
    Formula,
    Term,
    above,
    any_of,
    at_least,
    equal,
    multiple,
    plus,
    times,
)
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.errors import InputError
from exactmarket.market.conditions import Conditions, Part
from exactmarket.market.corners import MOST_CORNERS, corners
from exactmarket.market.family import Family, where_not_positive
from exactmarket.market.parameters import stated
from exactmarket.market.prices import Forcing
from exactmarket.market.problem import Problem
from exactmarket.wording import quote


class FamilyConditions(Conditions):
    """Raises InputError unless all the family's markets offer the same bundles."""

    def __init__(self, family: Family, forcing: Forcing | None) -> None:
        super().__init__(family.sample, forcing)
        self.family = family
        _require_same_offers(family)
        rows = {place.agent for place in family.varying if place.field == "values"}
        self.varying = [problem for problem in self.problems if problem.index in rows]

    def parts(self) -> Iterator[Part]:
        yield from super().parts()
        for k, parameter in enumerate(self.family.parameters):
            low, high = (above if is_open else at_least for is_open in parameter.openness)
            yield Part([low(f"z_{k}", parameter.low), high(parameter.high, f"z_{k}")], [f"z_{k}"])
        for problem in self.varying:
            yield Part(list(self._is_greatest(problem)), [f"g_{problem.index}"], problem.index)

    def corners(self, i: int) -> list[dict[int, Rational]]:
        """Those of row i's offer."""
        if len(found := corners(self.problems[i].menu)) > MOST_CORNERS:
            raise InputError(
                f"the values of {quote(self.market.agents[i])} vary, and her offer has more than "
                f"{MOST_CORNERS} corners, which is the size cap"
            )
        return found

    def _is_greatest(self, problem: Problem) -> Iterator[Formula]:
        """A linear function is greatest at a corner."""
        g = self.greatest_utility(problem)
        utilities = [
            plus(multiple(share, self.value(problem, j)) for j, share in corner.items())
            for corner in self.corners(problem.index)
        ]
        yield from (at_least(g, utility) for utility in utilities)
        yield any_of(*(equal(g, utility) for utility in utilities))

    def capacity(self, j: int) -> Term:
        return _term(self.family.capacity(j))

    def income(self, problem: Problem) -> Term:
        return _term(self.family.budget(problem.index))

    def value(self, problem: Problem, j: int) -> Term:
        return _term(self.family.value(problem.index, j))

    def regret(self, problem: Problem, j: int) -> Term:
        """If her values vary, it is measured from the best bundle's value per unit."""
        if problem not in self.varying:
            return super().regret(problem, j)
        best = multiple(1 / problem.demand, self.greatest_utility(problem))
        return plus([best, multiple(-1, self.value(problem, j))])

    def greatest_utility(self, problem: Problem) -> Term:
        return (
            f"g_{problem.index}" if problem in self.varying else super().greatest_utility(problem)
        )


def _term(form: Poly) -> Term:
    return plus(times(c, *(f"z_{k}" for k in monomial)) for monomial, c in form.terms.items())


def _require_same_offers(family: Family) -> None:
    for place, form in family.varying.items():
        if place.field != "capacities":
            continue
        what = place.describe(family.sample)
        if family.sample.has_rules:
            raise InputError(
                f"{what} varies, and under rules that may change which bundles are on offer; "
                "a claim covers such a family only one capacity at a time"
            )
        if point := where_not_positive(family.parameters, form):
            raise InputError(
                f"at {stated(point)}, {what} is 0, which takes the item off offer; "
                "leave that end out of the range, and treat its market apart"
            )
