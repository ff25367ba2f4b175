"""Problem: find the half that a candidate lacks. Given the other half, that is linear.

Rounding breaks ties, so a guess takes whatever is below the *noise* for 0. Here the noise is the
radius of the box. Without noise it is all exact.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from gmpy2 import mpq

from exactmarket.algebra.lp.guided import guess, solution
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.conditions import on_prices, on_shares
from exactmarket.checking.conditions.bargains import Bargains, cost_of
from exactmarket.checking.conditions.on_prices import Known
from exactmarket.checking.conditions.on_shares import Reached
from exactmarket.checking.conditions.variables import (
    MONEY,
    Linear,
    Variable,
    holdings_at,
    price,
    subsidy,
    surcharge,
)
from exactmarket.checking.limit_blocks import blocks_of, full_limits, is_satiated, ties_of
from exactmarket.market.demand import best_bundle, cheapest_satiating
from exactmarket.market.prices import PriceList, has_allowances, worth
from exactmarket.market.scaled import ScaledProblem

_MOST_ROUNDS = 8  # of guessing which bundles fix the allowances
_FLAT = mpq(999_999, 1_000_000)  # a least price above this part of the budget is not stretched


def exact_shares(box: Box) -> Box | None:
    """With shares that make an equilibrium at exactly its prices; None if there are none.

    If it has shares already, the new ones are within the radius of them.
    """
    box = _with_limit_prices(box)
    possible, conditions = _on_shares(box.within(ZERO))
    point = solution([*conditions, *on_shares.shares_near(box, possible)])
    return None if point is None else with_shares(box, point)


def exact_prices(box: Box, likely: PriceList[Rational] | None = None) -> Box | None:
    """With prices that support exactly its feasible shares; None if none are found."""
    centre = box.within(ZERO)
    reached = on_shares.likely_reached(centre)
    if has_allowances(box.market):
        likely = _guessed_prices(centre, likely)[0].centre
    else:
        likely = on_prices.likely_prices(centre, reached)
    bargains = _on_prices(centre, reached, likely)
    on_prices.keep_cheapest(bargains, centre, likely)
    point = solution(bargains.conditions)
    return None if point is None else _stretched(with_prices(box, point))


def guessed(box: Box, likely: PriceList[Rational] | None = None) -> tuple[Box, float]:
    """With both halves, the missing one in floating point; and by how much they do not fit.

    `likely` are prices that may tell which bundles fix the allowances.
    """
    if not box.shares:
        box = _with_limit_prices(box)
        found = guess(_on_shares(box)[1])
        return with_shares(box, found.point), found.violation
    return (on_offer(box), 0.0) if box.has_charges else _guessed_prices(on_offer(box), likely)


def on_offer(box: Box) -> Box:
    """Without the shares that no feasible allocation has."""
    shares = [
        {j: row[j] for j in sorted(row.keys() & problem.items)}
        for problem, row in zip(box.each_problem(), box.shares, strict=True)
    ]
    return replace(box, shares=shares)


def _with_limit_prices(box: Box) -> Box:
    """With neither shares nor limit prices to go by, the only guess is that no limit binds."""
    return box if box.has_charges else replace(box, limit_prices=[ZERO] * len(box.market.bounds))


def _on_shares(box: Box) -> tuple[list[Sequence[int]], list[Linear]]:
    """Each agent's items in some best bundle, and the conditions on shares of those."""
    possible: list[Sequence[int]] = []
    conditions, own = [], {}
    for problem in box.each_problem():
        charges = box.centre.charges(problem.menu)
        money = box.centre.money(problem.menu, problem.income)
        bundle: Mapping[int, Rational] = cheapest_satiating(problem, charges)
        spends_all = worth(bundle, charges) > money + box.radius
        if spends_all:  # if noise has put everything beyond her, she takes what is cheapest
            best = best_bundle(problem, charges, money)
            bundle = best or problem.menu.cheapest(charges.__getitem__)
        w = problem.regrets
        full = full_limits(problem.groups, bundle, problem.demand)
        ties = ties_of(blocks_of(problem.groups, bundle, full), w, charges, box.radius)
        items, own[problem.index] = ties.items, ties.priced
        if not (spends_all or box.cheapest):
            items = tuple(j for j in problem.items if not w[j])
        if spends_all or not box.cheapest:
            conditions.append(on_shares.at_most(problem, items, charges, money, equal=spends_all))
        possible.append(items)
    reached = replace(on_shares.priced(box), own=own)
    return possible, [*conditions, *on_shares.feasibility(box, possible, reached)]


def _guessed_prices(box: Box, likely: PriceList[Rational] | None = None) -> tuple[Box, float]:
    """The box with prices, and how far they are from supporting its shares.

    An allowance is linear in the prices only once a cheapest bundle is chosen. So choose those at
    the last guess, guess again, and stop when they are still cheapest.
    """
    reached = on_shares.likely_reached(box)
    likely = likely or on_prices.likely_prices(box, reached)
    menus = dict.fromkeys(problem.menu for problem in box.problems)
    for _ in range(_MOST_ROUNDS):
        found = guess(_on_prices(box, reached, likely).conditions)
        whole = with_prices(box, found.point)
        prices = whole.centre
        excess = ZERO  # the most by which a chosen bundle is now dearer than the cheapest
        for menu in menus:
            cost = worth(likely.allowance_bundle(menu), prices.charges(menu))
            excess = max(excess, cost - prices.allowance(menu))
        likely = prices
        if excess <= box.radius:
            break
    return _stretched(whole), max(found.violation, float(excess))


def _on_prices(box: Box, reached: Reached, likely: PriceList[Rational]) -> Bargains:
    bargains = on_prices.supporting(box, reached, partial(_known, box, reached, likely))
    bargains.conditions += on_prices.prices_near(box)
    return bargains


def _known(
    box: Box, reached: Reached, likely: PriceList[Rational], problem: ScaledProblem
) -> Known:
    """As if her shares above the noise were exact, and `likely` told her cheapest bundle."""
    held = {j: box.shares[problem.index][j] for j in box.sure[problem.index]}
    blocks = blocks_of(problem.groups, held, reached.own[problem.index])
    regret, allowance = worth(held, problem.regrets), cost_of(likely.allowance_bundle(problem.menu))
    unsatiated = not is_satiated(blocks, problem.regrets)
    return Known(held, regret, regret, unsatiated, allowance, allowance)


def with_shares(box: Box, point: Mapping[Variable, Rational | float]) -> Box:
    return replace(box, shares=holdings_at(point, len(box.problems)))


def with_prices(box: Box, point: Mapping[Variable, Rational | float]) -> Box:
    """In the market's money. An unavailable item keeps any price that it had."""
    unit = mpq(point.get(MONEY) or 1)

    def value(variable: Variable) -> Rational:
        return mpq(point.get(variable, 0)) / unit

    prices = list(box.prices or [ZERO] * len(box.market.items))
    for j in box.market.available:
        prices[j] = value(price(j))
    limit_prices = [value(surcharge(bound)) - value(subsidy(bound)) for bound in box.market.bounds]
    return replace(box, prices=prices, limit_prices=limit_prices)


def common_budget(box: Box) -> Rational | None:
    """The b for which p → b + k(p − b) keeps an equilibrium one, if the market has such a b."""
    budgets = {problem.budget / problem.demand for problem in box.problems}
    if len(budgets) > 1 or box.has_spare_seats or not box.market.is_plain:
        return None
    return budgets.pop()


def _stretched(box: Box) -> Box:
    """With least price 0, as solvers report them, where equal budgets allow that."""
    least, budget = min(box.prices[j] for j in box.market.available), common_budget(box)
    if budget is None or not 0 < least < budget * _FLAT:
        return box
    stretch = budget / (budget - least)
    return replace(box, prices=[max(ZERO, price - least) * stretch for price in box.prices])
