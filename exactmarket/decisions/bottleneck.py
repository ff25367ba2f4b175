"""Problem: find the rounding of a flow that can bear the most probability.

Each edge still owes some probability to being rounded up, and the rest to being rounded down. A
rounding can *bear* a weight w if every edge owes at least w to the side that it is on.

Start from a weight that is surely not too small, allow only the sides that can bear it, and try to
balance the nodes. If that fails, some set of nodes holds a surplus that cannot get out. Lower the
weight just until the edges at its border could carry that surplus away, and go on. No larger
weight was possible, so the first one that succeeds is the best.
"""

from collections import Counter
from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from exactmarket.algebra.components import strong_components
from exactmarket.algebra.flows import Edge, ResidualNetwork, edmonds_karp
from exactmarket.algebra.rationals import ZERO, Interval, Rational
from exactmarket.decisions.amounts import Amount
from exactmarket.decisions.debts import Debt


def bottleneck_rounding(
    edges: Sequence[Edge],
    debts: Sequence[Debt],
    copies: Sequence[int],
    supplies: Mapping[int, int],
    at_most: Amount,
) -> tuple[Amount, list[int]]:
    """The best weight, which cannot exceed `at_most`, and what each edge then carries.

    Edge e stands for `copies[e]` edges side by side, and carries their sum. `supplies` enter the
    nodes from outside.
    """
    # Every edge carries its floor. That leaves a flow of the copies that are rounded up.
    carried = [n * debt.floor for n, debt in zip(copies, debts, strict=True)]
    surplus = Counter(supplies)
    for (tail, head), amount in zip(edges, carried, strict=True):
        surplus[tail] -= amount
        surplus[head] += amount
    unsettled = [e for e, debt in enumerate(debts) if debt.up]
    weight, raised = _raised(
        [edges[e] for e in unsettled],
        [(debts[e], mpq(copies[e])) for e in unsettled],
        {node: mpq(amount) for node, amount in surplus.items() if amount},
        at_most,
    )
    for e, extra in zip(unsettled, raised, strict=True):
        carried[e] += int(extra)
    return weight, carried


def _raised(
    edges: Sequence[Edge],
    owing: Sequence[tuple[Debt, Rational]],
    supplies: Mapping[int, Rational],
    weight: Amount,
) -> tuple[Amount, list[Rational]]:
    """The best weight, and how many copies of each edge go up. `owing` has its debt and copies."""
    # Each edge starts locked on the side to which it owes more, which leaves little to balance.
    bounds: list[Interval] = []
    other_side: list[Amount] = []
    for debt, n in owing:
        is_up = debt.down < debt.up
        bounds.append((n, n) if is_up else (ZERO, ZERO))
        other_side.append(debt.down if is_up else debt.up)
        weight = min(weight, debt.up if is_up else debt.down)
    locked = sorted(range(len(edges)), key=other_side.__getitem__)
    network = ResidualNetwork(edges, bounds)
    while True:
        while locked and not other_side[locked[-1]] < weight:
            e = locked.pop()
            bounds[e] = ZERO, owing[e][1]
        stuck = edmonds_karp(network, supplies)
        if stuck is None:
            return weight, network.amounts
        weight = _weight_that_frees(stuck, network, owing, supplies)


def _weight_that_frees(
    stuck: int,
    network: ResidualNetwork,
    owing: Sequence[tuple[Debt, Rational]],
    supplies: Mapping[int, Rational],
) -> Amount:
    """The largest weight at which the surplus around a node has room to leave."""
    inside = strong_components([stuck], network.successors).keys()
    surplus = sum((supplies.get(node, ZERO) for node in inside), ZERO)
    ways_out: list[tuple[Amount, Rational]] = []  # what a side can bear, and what it would carry
    for node in inside:
        for (e, forward), there in network.exits[node]:
            if there not in inside:
                (debt, n), raised = owing[e], network.amounts[e]
                surplus += -raised if forward else raised
                ways_out.append((debt.up, n - raised) if forward else (debt.down, raised))
    ways_out.sort(key=lambda way: way[0])
    while True:
        weight, room = ways_out.pop()
        surplus -= room
        if surplus <= 0:
            return weight
