"""Lemmas A.3 and A.4: when amounts of optimum bundles can clear the market.

Over a cell a bundle's ratio is known only within bounds, and some bundles only may be optimum.
Both tests allow for all of that, so a cell that fails one holds no equilibrium. At a single price
vector with equal budgets, `clears` is exactly the lemmas.
"""

from collections.abc import Iterable, Mapping, Sequence

from exactmarket.algebra import lp
from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, Interval, Rational
from exactmarket.runtime.deadline import tick

Ranged = tuple[tuple[int, ...], Interval]  # a bundle's items, and the bounds on its ratio
Demand = Mapping[frozenset[Ranged], Rational]  # the mass of the agents with each set B_i


def hall_sets(demand: Demand) -> Iterable[frozenset[Ranged]]:
    """The sets T of Lemma A.4 that imply the rest: connected unions of the agents' sets."""
    unions = list(demand)
    seen = set(unions)
    for union in unions:
        tick()
        for other in demand:
            if union & other and (wider := union | other) not in seen:
                seen.add(wider)
                unions.append(wider)
    return unions


def clears(demand: Demand, capacities: Sequence[Rational]) -> bool:
    """Whether amounts x_b exist with Σ_{b in T} x_b ≥ |A(T)| (a) that sell each item (b)."""
    bundles = sorted(frozenset().union(*demand))
    # A bundle whose ratio is in a range is a mix of the two at its ends.
    columns = [(bundle, ratio) for bundle in bundles for ratio in set(bundle[1])]
    rows: list[lp.Condition[int, Rational]] = [lp.Condition({k: ONE}) for k in range(len(columns))]
    for chosen in hall_sets(demand):
        amounts = {k: ONE for k, (bundle, _) in enumerate(columns) if bundle in chosen}
        rows.append(
            lp.Condition(amounts, -total(mass for its, mass in demand.items() if its <= chosen))
        )
    # The masses and the capacities have the same sum, so overselling nothing sells everything.
    for j, capacity in enumerate(capacities):
        uses = {k: _share(items, ratio, 1 << j) for k, ((items, _), ratio) in enumerate(columns)}
        rows.append(lp.Condition({k: -share for k, share in uses.items()}, capacity))
    return not isinstance(lp.feasible(rows), lp.Contradiction)


def can_sell(demand: Demand, capacities: Sequence[Rational]) -> bool:
    """A quick consequence: each set of items sells out if everyone takes all of it that she can."""
    for subset in range(1, (1 << len(capacities)) - 1):
        tick()
        unsold = sum(capacity for j, capacity in enumerate(capacities) if subset >> j & 1)
        for bundles, mass in demand.items():
            unsold -= mass * max(_share(items, q, subset) for items, its in bundles for q in its)
        if unsold > 0:
            return False
    return True


def _share(items: tuple[int, ...], ratio: Rational, subset: int) -> Rational:
    """How much of a bundle lies in a set of items, given as bits."""
    first, last = subset >> items[0] & 1, subset >> items[-1] & 1
    return ONE * first if first == last else ratio if first else 1 - ratio
