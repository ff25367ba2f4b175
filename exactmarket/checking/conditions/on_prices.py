"""Linear conditions on the prices, for the shares of a box to be an equilibrium's.

They hold at every equilibrium in the box. If it is a single point, and each allowance is known as
a form in the prices, they also suffice.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box
from exactmarket.checking.conditions.bargains import Bargains, Form, cost_of, slope_of, times
from exactmarket.checking.conditions.on_shares import Reached
from exactmarket.checking.conditions.variables import (
    MONEY,
    Linear,
    Terms,
    in_unknowns,
    limit_price,
    price,
    subsidy,
)
from exactmarket.checking.limit_blocks import Block, blocks_of, full_limits
from exactmarket.market.prices import PriceList
from exactmarket.market.scaled import Holding, ScaledProblem


@dataclass(frozen=True)
class Known:
    """What is known of an agent's bundle and of her allowance."""

    sure: Holding  # positive lower bounds on her shares
    least_regret: Rational
    most_regret: Rational
    unsatiated: bool  # whether a better bundle is surely on offer, at some price
    least_allowance: Form
    most_allowance: Form


def supporting(box: Box, reached: Reached, known: Callable[[ScaledProblem], Known]) -> Bargains:
    """That everyone holds a best bundle for her money, and that only what is reached is priced."""
    bargains = Bargains(box.market)
    bargains.conditions.append(Condition({MONEY: ONE}, -ONE, why="the unit of money is positive"))
    bargains.free_unless(reached)
    for problem in box.each_problem():
        hers = known(problem)
        if not hers.sure:
            continue
        if problem.is_unhindered and not hers.unsatiated:
            _on_favourites(bargains, box, problem, hers)
        else:
            blocks = blocks_of(problem.groups, hers.sure, reached.own.get(problem.index, ()))
            _on_any_bundle(bargains, problem, hers, blocks)
    return bargains


def _on_favourites(bargains: Bargains, box: Box, problem: ScaledProblem, hers: Known) -> None:
    """All that she surely holds are favourites, so she may be satiated and spend less."""
    unsure = max(ZERO, problem.demand - total(hers.sure.values()))
    least_spent = cost_of(hers.sure) + times(subsidies(box), -unsure)
    unspent = (*in_unknowns(problem.income), *hers.most_allowance, *times(least_spent, -ONE))
    bargains.add(problem, unspent, f"{problem.name!r} keeps within her budget")
    if box.cheapest:
        bargains.none_among_favourites(problem, list(hers.sure))


def _on_any_bundle(
    bargains: Bargains, problem: ScaledProblem, hers: Known, blocks: Sequence[Block]
) -> None:
    """Her bundle's sum of P + λ·w is known from its levels. Less λ·regret, that is her spending."""
    name, slope = repr(problem.name), slope_of(problem, blocks)
    bargains.add(problem, slope, f"for {name}, what is better is dearer", constant=-ONE)
    least_sum = bargains.none_for(problem, blocks, slope)

    def unspent(regret: Rational, allowance: Form) -> Form:
        spent = least_sum.charge + times(slope, least_sum.regret - regret)
        return *in_unknowns(problem.income), *allowance, *times(spent, -ONE)

    most_unspent = unspent(hers.most_regret, hers.most_allowance)
    least_unspent = unspent(hers.least_regret, hers.least_allowance)
    why = f"{name} could have a better bundle, so spends all that she may"
    if not hers.unsatiated:
        bargains.add(problem, most_unspent, f"{name} keeps within her budget")
    elif most_unspent == least_unspent:
        bargains.add(problem, most_unspent, why, equal=True)
    else:
        bargains.add(problem, most_unspent, why)
        bargains.add(problem, times(least_unspent, -ONE), why)


def subsidies(box: Box) -> Form:
    """The sum of all subsidies. No charge is further below 0 than that."""
    return tuple((subsidy(b), ONE) for b in box.market.shared_limits if b.least is not None)


def likely_prices(box: Box, reached: Reached) -> PriceList[Rational]:
    """The centre's prices, or else 1 for whatever may have a price: a guess at what is cheap."""
    if box.has_charges:
        return box.centre
    market = box.market
    of_items = [ONE if j in reached.items else ZERO for j in range(len(market.items))]
    of_limits = [ONE if bound in reached.maximums else ZERO for bound in market.bounds]
    return PriceList(market, box.prices or of_items, of_limits)


def keep_cheapest(bargains: Bargains, box: Box, prices: PriceList[Rational]) -> None:
    """The bundles that fix the allowances at these prices stay cheapest ones."""
    for problem in {problem.menu: problem for problem in box.problems}.values():
        if bundle := prices.allowance_bundle(problem.menu):
            full = full_limits(problem.groups, bundle, problem.demand)
            bargains.none_for(problem, blocks_of(problem.groups, bundle, full), slope=())


def prices_near(box: Box) -> Iterator[Linear]:
    """The centre's prices, if it has any, move by at most the radius."""
    market, floors, ceilings = box.market, box.floors, box.ceilings

    def between(terms: Terms, least: Rational, most: Rational, what: str) -> Iterator[Linear]:
        why = f"the price of {what} is within the tolerance"
        yield Condition({**terms, MONEY: -least}, why=why)
        yield Condition({**{v: -c for v, c in terms.items()}, MONEY: most}, why=why)

    for j in market.available if box.prices else ():
        ends = floors.of_items[j], ceilings.of_items[j]
        yield from between({price(j): ONE}, *ends, repr(market.items[j]))
    for bound in market.shared_limits if box.limit_prices else ():
        ends = floors.of_limits[bound.index], ceilings.of_limits[bound.index]
        yield from between(limit_price(bound), *ends, bound.label)
