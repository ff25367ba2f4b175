"""Problem: replace the shares of an isolated root by close rationals that are exactly feasible.

Ties between such shares need not be decidable, and rounding a flow meets ties all the time. So
each edge is confined to the decimals on either side of its true amount. The true flow lies within
those bounds, hence so does a rational one, and shortest augmenting paths find it.
"""

from collections.abc import Sequence
from fractions import Fraction

from gmpy2 import mpq

from exactmarket.algebra.flows import ResidualNetwork, edmonds_karp
from exactmarket.algebra.numbers import Algebraic, Exact, decimal, is_zero
from exactmarket.algebra.rationals import ZERO, Interval, Rational, parse
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.rules import at_least
from exactmarket.decisions.network import HUB, Flow, flow_of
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
    network = ResidualNetwork(flow.ends, limits)
    if edmonds_karp(network, supplies={}) is not None:
        raise Undecided("no rational allocation was found near the certified one")
    shares: list[list[Rational]] = [[ZERO] * flow.items for _ in rows]
    for (tail, head), amount in zip(flow.ends, network.amounts, strict=True):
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
