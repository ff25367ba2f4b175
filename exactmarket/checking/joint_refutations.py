"""Refutations of the whole market: no allocation fits the prices, or no prices the allocation.

The conditions here are loose enough to hold at every equilibrium in the box.
"""

from collections.abc import Iterator, Sequence
from types import MappingProxyType
from typing import Any

from gmpy2 import mpq

from exactmarket.algebra.lp import Condition, Contradiction
from exactmarket.algebra.lp.guided import contradiction, decide
from exactmarket.algebra.rationals import ONE, Rational, fraction
from exactmarket.checking import halves
from exactmarket.checking.box import Box, dot
from exactmarket.checking.evidence import Inequality, Refutation
from exactmarket.checking.local_refutations import envy_refutation, most_sold
from exactmarket.market.demand import Frontier


def joint_refutation(box: Box) -> Refutation | None:
    if box.shares and (found := envy_refutation(box)):
        return found
    reason = "no allocation clears the market at these prices"
    if box.prices and (found := _refuted(box, "no-allocation", reason, list(_on_shares(box)))):
        return found
    reason = f"no prices{' near these' if box.prices else ''} support this allocation"
    return _refuted(box, "no-prices", reason, list(_on_prices(box))) if box.shares else None


def _on_shares(box: Box) -> Iterator[halves.Linear]:
    market, allowed = box.market, []
    for i, frontier in enumerate(box.frontiers(box.ceilings)):
        agent, demand, w = market.agents[i], market.demands[i], frontier.regrets
        items = {j for j in range(len(w)) if _might_hold(box, frontier, j)}
        allowed.append(items)
        limit: Rational = market.budgets[i]
        why = f"{agent!r} keeps within her budget"
        if box.cheapest and (enough := demand * box.ceilings[frontier.corners[-1]]) < limit:
            limit, why = enough, f"{agent!r} spends no more than her cheapest favourite costs"
        yield halves.at_most(i, items, box.floors, limit, why=why)
        if best := frontier.best(box.reduced.budgets[i]):
            why = f"{agent!r} regrets no more than with the best bundle that she can surely afford"
            yield halves.at_most(i, items, w, demand * dot(best, w), why=why)
    yield from halves.feasibility(box, allowed, {j for j, p in enumerate(box.floors) if p})
    yield from halves.shares_near(box, allowed)


def _might_hold(box: Box, frontier: Frontier[Rational], j: int) -> bool:
    """Not if something at least as good is cheaper at all prices in the box."""
    regret = frontier.regrets[j]
    exempt = not (box.cheapest or regret)
    return exempt or bool(dot(frontier.cheapest(regret), box.ceilings) >= box.floors[j])


def _on_prices(box: Box) -> Iterator[halves.Linear]:
    unsold = (j for j, most in enumerate(most_sold(box)) if most < box.reduced.capacities[j])
    yield from halves.supporting(box, [box.holding(i) for i in box.agents], unsold)
    for j, (low, high) in enumerate(zip(box.floors, box.ceilings, strict=True)):
        why = f"the price of {box.item(j)!r} is within the tolerance"
        yield Condition({("p", j): ONE, halves.MONEY: -low}, why=why)
        yield Condition({("p", j): -ONE, halves.MONEY: high}, why=why)


def _refuted(box: Box, name: str, reason: str, rows: Sequence[halves.Linear]) -> Refutation | None:
    # At radius 0 the rows settle the matter, even if they fail by less than floats can see.
    proof = contradiction(rows) if box.radius else decide(rows)
    if not isinstance(proof, Contradiction):
        return None
    unit = max(abs(mpq(y)) for y in proof.weights.values())
    inequalities = tuple(
        Inequality(
            fraction(y / unit),
            MappingProxyType({_name(box, *v): fraction(c) for v, c in rows[k].terms.items() if c}),
            fraction(rows[k].constant),
            rows[k].equal,
            rows[k].why,
        )
        for k, y in sorted(proof.weights.items())
    )
    return Refutation(name, reason, inequalities=inequalities)


def _name(box: Box, kind: str, *place: Any) -> str:
    if kind == "p":
        return f"p[{box.item(place[0])!r}]"
    names = [*(box.market.agents[i] for i in place[:1]), *map(box.item, place[1:])]
    return f"{kind}[{', '.join(map(repr, names))}]" if names else kind
