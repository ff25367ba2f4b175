"""Published definitions, for n agents, n items, budgets of 1 and values in [0, 1].

A row with a count stands for so many agents, and an item with a whole capacity for so many copies
at one price. Its buyers are spread evenly over the copies, which gives the least ε.
"""

from collections.abc import Iterator

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, spell
from exactmarket.checking.approximate.written import Written
from exactmarket.checking.violations import Measure
from exactmarket.errors import InputError
from exactmarket.market.demand import best_bundle
from exactmarket.market.model import Market
from exactmarket.market.prices import worth
from exactmarket.market.sales import sales
from exactmarket.market.scaled import scaled_problems
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option


def trobst_vazirani(market: Market, given: Written) -> Iterator[Measure]:
    """Definition 10 of arXiv 2402.08851."""
    least_price = min(given.prices[j] for j in market.available)
    yield Measure("affordable", least_price - ONE)  # otherwise there is no best bundle to be near
    yield from _common_clauses(market, given)


def braverman_liu_xue_zhou(market: Market, given: Written) -> Iterator[Measure]:
    """Definition 2.1 of arXiv 2606.00951."""
    yield Measure("least-price", min(given.prices[j] for j in market.available))
    yield from _common_clauses(market, given)


def _common_clauses(market: Market, given: Written) -> Iterator[Measure]:
    """Both measure the same things, and differ in which of them ε may excuse."""
    sold = sales(market, given.holdings).of_items
    for j in market.available:
        item, column = market.items[j], sold[j] / mpq(market.capacities[j])
        yield Measure("price", -given.prices[j], item=item)
        yield Measure("column-over", column - ONE, item=item)
        yield Measure("column-under", ONE - column, item=item)
    for problem, holding in zip(scaled_problems(market, None), given.holdings, strict=True):
        tick("measuring each agent's choice")
        name, row = problem.name, total(holding.values())
        yield Measure("share", ZERO)
        for j, share in holding.items():
            wrong = -share if market.capacities[j] else abs(share)
            yield Measure("share", wrong, name, market.items[j])
        yield Measure("row-over", row - ONE, name)
        yield Measure("row-under", ONE - row, name)
        yield Measure("budget", worth(holding, given.prices) - ONE, name)
        forgone: Exact = ZERO
        if best := best_bundle(problem, given.prices, ONE):
            forgone = problem.values.utility(best) - problem.values.utility(holding)
        yield Measure("best", forgone, name)


def require_unit_market(market: Market, name: str) -> None:
    """Refuse a market about which the published definitions say nothing."""
    if (reason := next(_departures(market), None)) is not None:
        raise InputError(
            f"the definition {name} is for as many agents as seats, demands and budgets of 1, "
            f"values from 0 to 1 and no rules, but {reason}; "
            f"{option('definition', 'relative')} covers this market"
        )


def _departures(market: Market) -> Iterator[str]:
    if not market.is_plain:
        yield "this market has rules"
    for kind, numbers in (("demand", market.demands), ("budget", market.budgets)):
        for agent, number in zip(market.agents, numbers, strict=True):
            if number != 1:
                yield f"the {kind} of {agent!r} is {spell(number)}"
    for item, seats in zip(market.items, market.capacities, strict=True):
        if seats.denominator != 1:
            yield f"the capacity of {item!r} is {spell(seats)}"
    if (all_seats := sum(market.capacities)) != market.total_demand:
        yield f"there are {spell(all_seats)} seats for {spell(market.total_demand)} agents"
    for agent, row in zip(market.agents, market.plain_values, strict=True):
        tick()
        for j in market.available:
            if not 0 <= row[j] <= 1:
                yield f"{agent!r} values {market.items[j]!r} at {spell(row[j])}"
