"""Refutations of the whole market: no allocation fits the prices, or no prices the allocation.

The conditions here are loose enough to hold at every equilibrium in the box.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from types import MappingProxyType

from gmpy2 import mpq

from exactmarket.algebra.lp import Contradiction
from exactmarket.algebra.lp.guided import contradiction, decide
from exactmarket.algebra.rationals import ONE, Rational, fraction
from exactmarket.checking.box import Box
from exactmarket.checking.conditions import on_prices, on_shares
from exactmarket.checking.conditions.bargains import cost_of, times
from exactmarket.checking.conditions.on_prices import Known
from exactmarket.checking.conditions.variables import MONEY, Linear
from exactmarket.checking.refutations.better_bundles import envy
from exactmarket.checking.refutations.evidence import Inequality, Refutation
from exactmarket.market.demand import best_bundle, cheapest_satiating, frontier
from exactmarket.market.prices import PriceList, worth
from exactmarket.market.scaled import ScaledProblem


def joint_refutation(box: Box) -> Refutation | None:
    """For a box that has no local refutation."""
    if box.shares and (found := next(envy(box), None)):
        return found
    if box.has_charges and (proof := _contradicting(box, list(_on_shares(box)))):
        reason = "no allocation clears the market at these prices"
        return Refutation("no-allocation", reason, inequalities=proof)
    if box.shares and (proof := _contradicting(box, _on_prices(box))):
        reason = f"no prices{' near these' if box.prices else ''} support this allocation"
        return Refutation("no-prices", reason, inequalities=proof)
    return None


def _on_shares(box: Box) -> Iterator[Linear]:
    possible = []
    for problem in box.each_problem():
        name, w = repr(problem.name), problem.regrets
        floors, ceilings = box.floors.charges(problem.menu), box.ceilings.charges(problem.menu)
        items = _might_hold(box, problem)
        possible.append(items)
        most, why = box.most_money(problem), f"{name} keeps within her budget"
        if (
            box.cheapest
            and (enough := worth(cheapest_satiating(problem, ceilings), ceilings)) < most
        ):
            most, why = enough, f"{name} spends no more than the best of all bundles would cost"
        yield on_shares.at_most(problem, items, floors, most, why=why)
        if best := best_bundle(problem, ceilings, box.least_money(problem)):
            why = f"{name} regrets no more than with the best bundle that she can surely afford"
            yield on_shares.at_most(problem, items, w, worth(best, w), why=why)
    yield from on_shares.feasibility(box, possible, on_shares.priced(box))
    yield from on_shares.shares_near(box, possible)


def _might_hold(box: Box, problem: ScaledProblem) -> Sequence[int]:
    """Not an item that she could swap for something as good, and cheaper all over the box."""
    if not problem.is_unhindered:
        return problem.items
    floors, ceilings = box.floors.charges(problem.menu), box.ceilings.charges(problem.menu)
    hull, w = frontier(problem.regrets, ceilings, problem.items), problem.regrets
    as_good = {regret: worth(hull.cheapest(regret), ceilings) for regret in set(w)}
    return [j for j in problem.items if floors[j] <= as_good[w[j]] or not (box.cheapest or w[j])]


def _on_prices(box: Box) -> list[Linear]:
    reached = on_shares.possibly_reached(box)
    likely = on_prices.likely_prices(box, reached)
    bargains = on_prices.supporting(box, reached, partial(_known, box, likely))
    return [*bargains.conditions, *on_prices.prices_near(box)]


def _known(box: Box, likely: PriceList[Rational], problem: ScaledProblem) -> Known:
    """No allowance is above the cost of any one bundle on offer, so `likely` need not be right."""
    least, most = box.least_regret(problem), box.most_regret(problem)
    if box.has_charges:
        least_allowance = times(((MONEY, ONE),), box.floors.allowance(problem.unforced))
    else:
        least_allowance = times(on_prices.subsidies(box), -problem.demand)
    most_allowance = cost_of(likely.allowance_bundle(problem.menu))
    unsatiated = least > problem.least_regret
    return Known(box.sure[problem.index], least, most, unsatiated, least_allowance, most_allowance)


def _contradicting(box: Box, conditions: Sequence[Linear]) -> tuple[Inequality, ...]:
    """Some of the conditions, with weights that show that they cannot all hold; or nothing."""
    # At radius 0 they may fail by less than floats can see, so the exact simplex has its turn.
    proof = contradiction(conditions) if box.radius else decide(conditions)
    if not isinstance(proof, Contradiction):
        return ()
    heaviest = max(abs(mpq(weight)) for weight in proof.weights.values())
    inequalities = []
    for position, weight in sorted(proof.weights.items()):
        condition = conditions[position]
        terms = {v.name(box.market): fraction(c) for v, c in condition.terms.items() if c}
        inequalities.append(
            Inequality(
                weight=fraction(weight / heaviest),
                terms=MappingProxyType(terms),
                constant=fraction(condition.constant),
                equal=condition.equal,
                why=condition.why,
            )
        )
    return tuple(inequalities)
