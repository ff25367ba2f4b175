"""Problem: prove that an allocation is Pareto efficient, or find one that dominates it.

It is efficient exactly when it maximises a sum of utilities with positive weights. That depends
only on who holds what and on which items are full, so it is a rational linear problem even where
the shares are irrational. Its Farkas proof is a trade that helps somebody and harms nobody.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from exactmarket.algebra.lp import Condition, Contradiction
from exactmarket.algebra.lp.guided import decide
from exactmarket.algebra.numbers import Algebraic, Exact, Number, fast, is_zero, public, sign, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational, fraction, spell
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.market.reduction import Reduced, reduce
from exactmarket.runtime.deadline import tick

Trade: TypeAlias = dict[tuple[int, int], Rational]  # the change in one agent's share of an item


@dataclass(frozen=True)
class Efficiency:
    """The evidence for or against Pareto efficiency. The other side's fields are None.

    For: every agent holds only items that maximise `weights[i]`·v_ij − `item_prices[j]`, where
    weights are positive, and item prices are not negative and 0 unless the item is full. So no
    allocation has a greater weighted sum of utilities.

    Against: in the feasible allocation `dominating`, agent i gains `gains[i]` ≥ 0, and not all 0.
    """

    efficient: bool
    weights: tuple[Fraction, ...] | None = None
    item_prices: tuple[Fraction, ...] | None = None
    dominating: tuple[tuple[Number, ...], ...] | None = None
    gains: tuple[Fraction, ...] | None = None


def pareto(market: Market, allocation: Sequence[Sequence[Exact]]) -> Efficiency:
    """Audit an exactly feasible allocation, whose rows are what one agent of each row gets.

    >>> pareto(Market([[1, 1], [1, 0]]), [[1, 0], [0, 1]]).gains
    (Fraction(0, 1), Fraction(1, 1))
    """
    reduced = reduce(market, merge=False)
    left = _seats_left(market, allocation)
    held = [[k for k, j in enumerate(reduced.items) if not is_zero(row[j])] for row in allocation]
    full = {k for k, j in enumerate(reduced.items) if is_zero(left[j])}
    conditions, moves = _conditions(reduced, held, full)
    found = decide(conditions)
    if not isinstance(found, Contradiction):
        return _supported(reduced, held, found)
    trade: Trade = defaultdict(lambda: ZERO)
    for k, amount in found.weights.items():
        if move := moves.get(k):
            i, source, target = move
            trade[i, reduced.items[source]] -= amount / market.counts[i]
            trade[i, reduced.items[target]] += amount / market.counts[i]
    return _dominated(market, allocation, left, trade)


def _seats_left(market: Market, allocation: Sequence[Sequence[Exact]]) -> list[Exact]:
    """What is left of each item; InputError unless the allocation is feasible."""
    taken: list[list[Exact]] = [[] for _ in market.items]
    for i, (agent, row) in enumerate(zip(market.agents, allocation, strict=True)):
        shares = {j: fast(x) for j, x in enumerate(row) if not is_zero(x)}
        if any(sign(x) < 0 for x in shares.values()):
            raise InputError(f"allocation: agent {agent!r} has a negative share")
        if sign(total(shares.values()) - market.demands[i]):
            demand = spell(market.demands[i])
            raise InputError(f"allocation: the shares of agent {agent!r} do not sum to {demand}")
        for j, x in shares.items():
            taken[j].append(x * market.counts[i])
    left = [seats - total(parts) for seats, parts in zip(market.capacities, taken, strict=True)]
    for item, seats in zip(market.items, left, strict=True):
        if sign(seats) < 0:
            raise InputError(f"allocation: item {item!r} is over its capacity")
    return left


def _conditions(
    reduced: Reduced, held: Sequence[Sequence[int]], full: Collection[int]
) -> tuple[list[Condition[tuple[str, int], Rational]], dict[int, tuple[int, int, int]]]:
    """That no agent gains by moving from a held item to another; and each condition's move."""
    conditions: list[Condition[tuple[str, int], Rational]] = []
    moves = {}
    for i, (w, items) in enumerate(zip(reduced.regrets, held, strict=False)):
        tick()
        satiated = not any(w[j] for j in items)  # then a large enough weight always exists
        conditions.append(Condition({("weight", i): ONE}, -ONE))
        for j in range(len(w)):
            if j != (own := items[0]) and not (satiated and w[j]):
                terms = {("price", k): c for k, c in ((j, ONE), (own, -ONE)) if k in full}
                moves[len(conditions)] = (i, own, j)
                conditions.append(
                    Condition(terms | {("weight", i): w[j] - w[own]}, equal=j in items)
                )
    return conditions, moves


def _supported(
    reduced: Reduced, held: Sequence[Sequence[int]], point: defaultdict[tuple[str, int], Rational]
) -> Efficiency:
    prices = [point["price", k] for k in range(len(reduced.items))]
    weights = []
    for i, (w, items) in enumerate(zip(reduced.regrets, held, strict=False)):
        weight = point["weight", i]
        if not any(w[j] for j in items):
            needed = ((prices[items[0]] - q) / w[j] for j, q in enumerate(prices) if w[j])
            weight = max([weight, *needed])
        weights.append(fraction(weight / reduced.ranges[i]))
    listed = dict(zip(reduced.items, prices, strict=True))
    every = tuple(fraction(listed.get(j, ZERO)) for j in range(len(reduced.market.items)))
    return Efficiency(True, weights=tuple(weights), item_prices=every)


def _dominated(
    market: Market, allocation: Sequence[Sequence[Exact]], left: Sequence[Exact], trade: Trade
) -> Efficiency:
    """Trade until a share or the seats of an item run out."""
    taken = [ZERO] * len(market.items)
    for (i, j), change in trade.items():
        taken[j] += change * market.counts[i]
    limits = [(allocation[i][j], -change) for (i, j), change in trade.items()]
    limits += zip(left, taken, strict=True)
    step = min(_floor(stock) / rate for stock, rate in limits if rate > 0)
    rows, gains = [list(row) for row in allocation], [ZERO] * len(allocation)
    for (i, j), change in trade.items():
        rows[i][j] += step * change
        gains[i] += step * change * market.values[i][j]
    dominating = tuple(tuple(map(public, row)) for row in rows)
    return Efficiency(False, dominating=dominating, gains=tuple(map(fraction, gains)))


def _floor(x: Exact, digits: int = 6) -> Rational:
    """A positive rational that is at most the positive number x."""
    if not isinstance(x, Algebraic):
        return x
    low = Fraction(x.interval(digits)[0] * 10**digits // 1, 10**digits)
    return low if low > 0 else _floor(x, 2 * digits)
