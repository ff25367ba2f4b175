"""Problem: replace the shares of an isolated root by close rationals that are exactly feasible.

Ties between such shares need not be decidable, and rounding a flow meets ties all the time. So
each edge is confined to the decimals on either side of its true amount. The true flow lies within
those bounds, hence so does a rational one, and shortest augmenting paths find it.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpq

from exactmarket.algebra.numbers import Algebraic, Exact, decimal, is_zero
from exactmarket.algebra.rationals import ZERO, Interval, Rational, parse
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.rules import at_least
from exactmarket.decisions.network import HUB, Flow, Step, flow_of, path
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick


def flow_to_round(certificate: Certificate, places: int) -> tuple[Flow, Fraction]:
    """The flow of all people, and a bound on its error in any share: 0, or 2·10^−places."""
    market = certificate.market
    shares: Sequence[Sequence[Exact]] = certificate.allocation
    irrational = any(isinstance(x, Algebraic) for row in shares for x in row)
    error = Fraction(0)
    if irrational and certificate.form == "isolated-root":
        shares, error = _rational_shares(certificate, places), Fraction(2, 10**places)
    return flow_of(market.demands, shares, market.counts), error


def _rational_shares(certificate: Certificate, places: int) -> list[list[Rational]]:
    market = certificate.market
    # Whole rows are rounded, so that the agents of one row keep equal chances.
    rows = list(zip(market.counts, market.demands, certificate.allocation, strict=True))
    flow = flow_of(
        [count * demand for count, demand, _ in rows],
        [[count * share for share in row] for count, _, row in rows],
        [1] * len(rows),
    )
    limits = []
    for (tail, head), amount in zip(flow.ends, flow.amounts, strict=True):
        if head == HUB:
            seats = mpq(market.capacities[tail])
            low, high = _neighbours(seats if is_zero(amount - seats) else amount, places)
            limits.append((low, min(high, seats)))
        else:
            limits.append(_neighbours(amount, places))
    shares = [[ZERO] * flow.items for _ in rows]
    for (tail, head), amount in zip(flow.ends, _balanced(flow, limits), strict=True):
        if (i := tail - flow.items) >= 0:
            shares[i][head] = amount / market.counts[i]
    return shares


def _neighbours(x: Exact, places: int) -> Interval:
    """The decimals on either side. They depend on x, and not on how it happens to be enclosed."""
    if not isinstance(x, Algebraic):
        return x, x
    tick()
    near, unit = mpq(parse(decimal(x, places))), mpq(1, 10**places)
    low = near if at_least(x, near, places) else near - unit
    return low, near if at_least(near, x, places) else near + unit


def _balanced(flow: Flow, limits: Sequence[Interval]) -> list[Rational]:
    """Amounts within the limits under which every node sends on what it receives."""
    amounts = [low for low, _ in limits]
    surplus: dict[int, Rational] = defaultdict(lambda: ZERO)
    for (tail, head), amount in zip(flow.ends, amounts, strict=True):
        surplus[tail] -= amount
        surplus[head] += amount

    def room(step: Step) -> Rational:
        e, forward = step
        return abs(limits[e][forward] - amounts[e])

    exits = flow.exits(range(len(amounts)))
    for start in sorted(surplus):
        while surplus[start] > 0:
            tick()
            short = {node for node, extra in surplus.items() if extra < 0}
            if (steps := path(exits, start, short, lambda step: room(step) > 0)) is None:
                raise Undecided("no rational allocation was found near the certified one")
            goal = flow.ends[steps[0][0]][steps[0][1]]
            moved = min(surplus[start], -surplus[goal], *map(room, steps))
            for e, forward in steps:
                amounts[e] += moved if forward else -moved
            surplus[start] -= moved
            surplus[goal] += moved
    return amounts
