"""The definition `relative`: each condition of an equilibrium may fail by ε of its natural unit.

It covers every market, and rescaling money or an agent's values does not change it.
"""

from collections.abc import Iterator, Sequence

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.approximate.written import Written
from exactmarket.checking.violations import (
    Measure,
    capacities,
    cutoffs_kept,
    own_rules,
    shared_limits,
)
from exactmarket.market.demand import best_bundle, cheapest_satiating
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, PriceList, worth
from exactmarket.market.sales import Sales, sales
from exactmarket.market.scaled import ScaledProblem, scaled_problems
from exactmarket.runtime.deadline import tick


def relative(
    market: Market, given: Written, forcing: Forcing | None, cheapest: bool
) -> Iterator[Measure]:
    problems = scaled_problems(market, forcing, given.cutoffs)
    sold = sales(market, given.holdings)
    for problem, holding in zip(problems, given.holdings, strict=True):
        tick()
        yield from own_rules(market, problem, holding)
    yield from capacities(market, sold)
    yield from shared_limits(sold)
    yield from cutoffs_kept(market, problems if given.cutoffs else (), given.holdings, sold)
    price_unit = min(_money_unit(market, problem) / problem.demand for problem in problems)
    yield from _item_prices(market, given.prices, sold, price_unit)
    yield from _limit_prices(market, given.limit_prices, sold, price_unit)
    yield from _choices(market, problems, given, cheapest)


def _money_unit(market: Market, problem: ScaledProblem) -> Rational:
    """Her budget. With endowments it is the part α of that, unless α is 0."""
    return problem.budget or mpq(market.budgets[problem.index])


def _item_prices(
    market: Market, prices: Sequence[Exact], sold: Sales[Exact], price_unit: Rational
) -> Iterator[Measure]:
    """Each item is nearly free, or nearly sold out."""
    for j, item in enumerate(market.items):
        price, seats = prices[j] / price_unit, mpq(market.capacities[j])
        unsold = ONE - sold.of_items[j] / seats if seats else ZERO
        yield Measure("price", -price, item=item)
        yield Measure("clearing", _lesser(price, unsold), item=item)


def _limit_prices(
    market: Market, prices: Sequence[Exact], sold: Sales[Exact], price_unit: Rational
) -> Iterator[Measure]:
    """Each limit is nearly free, or nearly at the end that the sign of its price calls for."""
    for bound, price in zip(market.bounds, prices, strict=True):
        amount = (price if price > 0 else -price) / price_unit
        end, side = (bound.most, 1) if price > 0 else (bound.least, -1)
        if end is not None and not bound.each:
            room = (mpq(end) - sold.of_limits[bound]) * side
            amount = _lesser(amount, room / (mpq(end) or ONE))
        yield Measure("limit-price", amount, limit=bound.label)


def _lesser(x: Exact, y: Exact) -> Exact:
    return x if x < y else y


def _choices(
    market: Market, problems: Sequence[ScaledProblem], given: Written, cheapest: bool
) -> Iterator[Measure]:
    """A best bundle is a cheapest best one just if it costs no more than satiation would."""
    listed = PriceList(market, given.prices, given.limit_prices)
    for problem, holding in zip(problems, given.holdings, strict=True):
        tick("measuring each agent's choice")
        charges, money = listed.charges(problem.menu), listed.money(problem.menu, problem.income)
        name, spent = problem.name, worth(holding, charges)
        yield Measure("budget", spent - money, name, unit=_money_unit(market, problem))
        forgone: Exact = ZERO
        if best := best_bundle(problem, charges, money):
            forgone = worth(holding, problem.regrets) - worth(best, problem.regrets)
        yield Measure("best", forgone, name, unit=problem.demand)
        if cheapest:
            overpaid = spent - worth(cheapest_satiating(problem, charges), charges)
            yield Measure("cheapest", overpaid, name, unit=_money_unit(market, problem))
