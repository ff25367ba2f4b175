"""The linear conditions that one half of an equilibrium puts on the other.

The variables are ("s", agent, item), ("p", item), ("λ", agent) and MONEY. Prices and λ are
multiplied by MONEY ≥ 1, which turns λ > 0 into λ ≥ 1.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.lp import Condition
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box, Holding
from exactmarket.market.demand import extremes
from exactmarket.runtime.deadline import tick

Terms: TypeAlias = Mapping[Any, Rational]
Linear: TypeAlias = Condition[Any, Rational]
MONEY = ("money",)


def feasibility(
    box: Box, allowed: Sequence[Collection[int]], full: Collection[int]
) -> Iterator[Linear]:
    """Demands and capacities, where agents hold only `allowed` items and `full` ones sell out."""
    market = box.market
    buyers: list[dict[Any, Rational]] = [{} for _ in box.reduced.items]
    for i, items in enumerate(allowed):
        why = f"{market.agents[i]!r} gets her demand, from the only items that she might hold"
        yield Condition({("s", i, j): ONE for j in items}, -mpq(market.demands[i]), True, why)
        for j in items:
            buyers[j]["s", i, j] = -mpq(market.counts[i])
    for j, (terms, seats) in enumerate(zip(buyers, box.reduced.capacities, strict=True)):
        why = "has a price, so those who might hold it buy all" if j in full else "is not oversold"
        why = "has a price, so must sell, yet nobody would hold it" if not terms else why
        yield Condition(terms, seats, j in full, f"{box.item(j)!r} {why}")


def at_most(
    i: int, items: Iterable[int], costs: Sequence[Rational], limit: Rational, **kind: Any
) -> Linear:
    """Agent i's bundle of these items costs at most the limit."""
    return Condition({("s", i, j): -costs[j] for j in items if costs[j]}, mpq(limit), **kind)


def shares_near(box: Box, allowed: Sequence[Collection[int]]) -> Iterator[Linear]:
    """The candidate's shares, if it has any, move by at most the radius."""
    for i, row in enumerate(box.shares):
        why = f"the share of {box.market.agents[i]!r} is within the tolerance"
        for j, low in box.sure(i).items():
            yield Condition({("s", i, j): ONE} if j in allowed[i] else {}, -low, why=why)
        for j in allowed[i]:
            yield Condition({("s", i, j): -ONE}, row.get(j, 0) + box.radius, why=why)


def supporting(box: Box, holdings: Sequence[Holding], unsold: Iterable[int]) -> list[Linear]:
    """What prices must meet for such bundles to be best. Exact if the holdings are."""
    rows: list[Linear] = [Condition({MONEY: ONE}, -ONE, why="the unit of money is positive")]
    for j in unsold:
        rows.append(Condition({("p", j): -ONE}, why=f"{box.item(j)!r} has seats left, so is free"))
    seen: set[Any] = set()
    for i, holding in enumerate(holdings):
        tick()
        agent, budget = box.market.agents[i], {MONEY: mpq(box.market.budgets[i])}
        if not holding.sure:
            continue
        if holding.least > 0:
            rows += _unsatiated(box, i, holding, seen)
            continue
        spending = {("p", j): -x for j, x in holding.sure.items()}
        rows.append(Condition(spending | budget, why=f"{agent!r} keeps within her budget"))
        if box.cheapest:
            rows += no_bargain(box, i, holding.sure, None, seen)
    return rows


def weight(box: Box, i: int, held: Collection[int]) -> Terms:
    """An unsatiated agent's λ: in terms of prices, if she holds items of two values."""
    w = box.reduced.regrets[i]
    best, worst = extremes(w, held)
    if width := w[worst] - w[best]:
        return {("p", best): 1 / width, ("p", worst): -1 / width}
    return {("λ", i): ONE}


def no_bargain(
    box: Box, i: int, held: Collection[int], lam: Terms | None, seen: set[Any]
) -> Iterator[Linear]:
    """p + λw is least on the held items. Without λ, only favourites are compared.

    Many agents imply the same condition on prices; `seen` remembers those already given.
    """
    w, agent = box.reduced.regrets[i], box.market.agents[i]
    own = min(held, key=w.__getitem__)
    holds = f"{agent!r} holds {' and '.join(repr(box.item(j)) for j in held)}"
    premiums: dict[Rational, tuple[Any, ...]] = {w[own]: ()}  # λ·(w_j − w_own), by w_j
    for j, regret in enumerate(w):
        if j == own or (lam is None and regret):
            continue
        if (extra := premiums.get(regret)) is None:
            more = regret - w[own]
            extra = premiums[regret] = tuple((v, more * c) for v, c in (lam or {}).items())
        if (key := (j, own, j in held, extra)) not in seen:
            seen.add(key)
            if terms := _sum((("p", j), ONE), (("p", own), -ONE), *extra):
                why = f"{holds}, so {box.item(j)!r} is no better for its price"
                yield Condition(terms, equal=j in held, why=why)


def _unsatiated(box: Box, i: int, holding: Holding, seen: set[Any]) -> Iterator[Linear]:
    w, agent, lam = box.reduced.regrets[i], box.market.agents[i], weight(box, i, holding.sure)
    demand, budget = mpq(box.market.demands[i]), mpq(box.market.budgets[i])
    own = min(holding.sure, key=w.__getitem__)

    def unspent(regret: Rational) -> Terms:
        saved = ((v, c * (regret - demand * w[own])) for v, c in lam.items())
        return _sum((MONEY, budget), (("p", own), -demand), *saved)

    yield Condition(lam, -ONE, why=f"{agent!r} lacks a favourite, so for her better is dearer")
    yield from no_bargain(box, i, holding.sure, lam, seen)
    why = f"{agent!r} lacks a favourite, so spends her budget"
    yield Condition(unspent(holding.most), equal=holding.least == holding.most, why=why)
    if holding.least != holding.most:
        yield Condition({v: -c for v, c in unspent(holding.least).items()}, why=why)


def _sum(*terms: tuple[Any, Rational]) -> Terms:
    total: dict[Any, Rational] = {}
    for variable, c in terms:
        total[variable] = total.get(variable, ZERO) + c
    return {variable: c for variable, c in total.items() if c}
