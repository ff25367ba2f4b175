"""Problem: prove that a feasible allocation is Pareto efficient, or find one that dominates it.

It is efficient exactly when it maximises a sum of utilities with positive weights. By duality
there are then prices at which nobody overlooks a bargain, with her weight as her λ. That depends
only on who holds what and on which limits are reached, so it is a rational linear problem even
where the shares are irrational. Its Farkas proof is a trade that helps somebody and harms nobody.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain
from operator import sub

from exactmarket.algebra.lp import Contradiction
from exactmarket.algebra.lp.guided import contradiction, decide
from exactmarket.algebra.numbers import Algebraic, Exact, Number, public, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, fraction
from exactmarket.checking.candidate import held_in
from exactmarket.checking.conditions.bargains import Bargains, Form, in_prices, slope_of
from exactmarket.checking.conditions.on_shares import reached_by
from exactmarket.checking.conditions.variables import Variable, price, subsidy, surcharge
from exactmarket.checking.limit_blocks import blocks_of, full_limits
from exactmarket.checking.violations import capacities, own_rules, shared_limits
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.market.prices import PriceList, worth
from exactmarket.market.sales import Sales, sales
from exactmarket.market.scaled import Holding, ScaledProblem, scaled_problems
from exactmarket.runtime.deadline import tick

# A few agents usually show that an allocation is dominated. So a trade is sought once there are
# this many conditions, and again each time that their number has grown by this factor.
_FIRST_LOOK, _GROWTH = 1000, 8


@dataclass(frozen=True)
class Efficiency:
    """The evidence for or against Pareto efficiency. The other side's fields are None.

    For: among her allowed bundles, agent i holds one that maximises `weights[i]` times its value,
    less its cost at `item_prices` and `limit_prices`. Weights are positive, and only a capacity or
    limit that is reached has a price. So no feasible allocation has a greater weighted sum of
    utilities.

    Against: in the feasible allocation `dominating`, agent i gains `gains[i]` ≥ 0, and not all 0.
    """

    efficient: bool
    weights: tuple[Fraction, ...] | None = None
    item_prices: tuple[Fraction, ...] | None = None
    dominating: tuple[tuple[Number, ...], ...] | None = None
    gains: tuple[Fraction, ...] | None = None
    limit_prices: tuple[Fraction, ...] | None = None


def pareto(
    market: Market, allocation: Sequence[Sequence[Number]], problems: Sequence[ScaledProblem] = ()
) -> Efficiency:
    """Audit an allocation, whose rows are what one agent of each row gets.

    Raises InputError unless it is exactly feasible. `problems` saves making the market's again.

    >>> pareto(Market([[1, 1], [1, 0]]), [[1, 0], [0, 1]]).gains
    (Fraction(0, 1), Fraction(1, 1))
    """
    problems = problems or scaled_problems(market, None)
    holdings = list(map(held_in, allocation))
    sold = sales(market, holdings)
    _require_feasible(market, problems, holdings, sold)
    own = {p.index: full_limits(p.groups, holdings[p.index], p.demand) for p in problems}
    reached = reached_by(market, sold, sold, own)
    bargains = Bargains(market)
    bargains.free_unless(reached)
    slopes: list[Form | None] = []
    next_look = _FIRST_LOOK
    for problem, held in zip(problems, holdings, strict=True):
        tick("auditing efficiency")
        if problem.is_unhindered and not any(problem.regrets[j] for j in held):
            bargains.none_among_favourites(problem, list(held))
            slopes.append(None)  # any large enough weight will do
            continue
        blocks = blocks_of(problem.groups, held, own[problem.index])
        slopes.append(slope := slope_of(problem, blocks))
        bargains.add(problem, slope, "her weight is positive", constant=-ONE)
        bargains.none_for(problem, blocks, slope)
        if len(bargains.conditions) > next_look:
            next_look *= _GROWTH
            if proof := contradiction(bargains.conditions):
                return _dominated(market, problems, allocation, _trade(bargains, proof))
    found = decide(bargains.conditions)
    if isinstance(found, Contradiction):
        return _dominated(market, problems, allocation, _trade(bargains, found))
    return _supported(market, problems, holdings, slopes, found)


def _require_feasible(
    market: Market,
    problems: Sequence[ScaledProblem],
    holdings: Sequence[Mapping[int, Exact]],
    sold: Sales[Exact],
) -> None:
    of_agents = chain.from_iterable(map(partial(own_rules, market), problems, holdings))
    for measure in chain(of_agents, capacities(market, sold), shared_limits(sold)):
        tick()
        if measure.amount > 0:
            raise InputError(f"allocation: it breaks the condition {measure.condition!r}")


def _supported(
    market: Market,
    problems: Sequence[ScaledProblem],
    holdings: Sequence[Mapping[int, Exact]],
    slopes: Sequence[Form | None],
    point: Mapping[Variable, Rational],
) -> Efficiency:
    prices = [point[price(j)] for j in range(len(market.items))]
    limit_prices = [point[surcharge(bound)] - point[subsidy(bound)] for bound in market.bounds]
    listed, weights = PriceList(market, prices, limit_prices), []
    for problem, held, slope in zip(problems, holdings, slopes, strict=True):
        tick()
        if slope is None:
            w, charges = problem.regrets, listed.charges(problem.menu)
            paid = charges[min(held)]
            weight = max([ONE, *((paid - charges[j]) / w[j] for j in problem.items if w[j])])
        else:
            weight = total(c * point[v] for v, c in in_prices(problem, slope).items())
        weights.append(fraction(weight / problem.spread))
    return Efficiency(
        efficient=True,
        weights=tuple(weights),
        item_prices=tuple(map(fraction, prices)),
        limit_prices=tuple(map(fraction, limit_prices)),
    )


def _trade(bargains: Bargains, proof: Contradiction[Rational]) -> list[Holding]:
    """The change in each agent's shares: the coefficients of her charges, summed by the weights."""
    market = bargains.market
    changes: list[Holding] = [defaultdict(lambda: ZERO) for _ in market.agents]
    for position, weight in proof.weights.items():
        if position in bargains.sources:
            problem, form = bargains.sources[position]
            for item, coefficient in form:
                if isinstance(item, int):
                    changes[problem.index][item] += (
                        weight * coefficient / market.counts[problem.index]
                    )
    return changes


def _dominated(
    market: Market,
    problems: Sequence[ScaledProblem],
    allocation: Sequence[Sequence[Number]],
    trade: Sequence[Holding],
) -> Efficiency:
    """Trade until a share runs out, or the room under a capacity or a limit does."""
    rooms = _rooms(market, problems, list(map(held_in, allocation)), trade)
    step = min(_floor(room) / rate for room, rate in rooms if rate > 0)
    rows, gains = [], []
    for problem, row, changes in zip(problems, allocation, trade, strict=True):
        tick()
        traded: list[Exact] = list(row)
        for j, change in changes.items():
            traded[j] += step * change
        rows.append(tuple(x if isinstance(x, Fraction) else public(x) for x in traded))
        gains.append(fraction(-step * worth(changes, problem.regrets) * problem.spread))
    return Efficiency(efficient=False, dominating=tuple(rows), gains=tuple(gains))


def _rooms(
    market: Market,
    problems: Sequence[ScaledProblem],
    holdings: Sequence[Mapping[int, Exact]],
    trade: Sequence[Holding],
) -> Iterator[tuple[Exact, Rational]]:
    """How far each share and each sum is from its bound, and how much of that the trade uses."""
    for problem, held, changes in zip(problems, holdings, trade, strict=True):
        yield from ((held.get(j, ZERO), -change) for j, change in changes.items())
        for limit in problem.groups.limits if changes else ():
            room = limit.units * problem.demand - total(held.get(j, ZERO) for j in limit.columns)
            yield room, total(changes.get(j, ZERO) for j in limit.columns)
    sold, more = sales(market, holdings), sales(market, trade)
    yield from zip(map(sub, market.capacities, sold.of_items), more.of_items, strict=True)
    for bound, units in sold.of_limits.items():
        for end, side in ((bound.most, 1), (bound.least, -1)):
            if end is not None:
                yield (end - units) * side, more.of_limits[bound] * side


def _floor(x: Exact, digits: int = 6) -> Rational:
    """A positive rational that is at most the positive number x."""
    if not isinstance(x, Algebraic):
        return x
    low = Fraction(x.interval(digits)[0] * 10**digits // 1, 10**digits)
    return low if low > 0 else _floor(x, 2 * digits)
