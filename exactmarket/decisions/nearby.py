"""Problem: replace the shares of an isolated root by close rationals that are exactly feasible.

Ties between such shares need not be decidable, and rounding a flow meets ties all the time. So
each edge is confined to the decimals on either side of its true amount. The true flow lies within
those bounds, hence so does a rational one, and shortest augmenting paths find it.
"""

from fractions import Fraction
from math import ceil, floor

from gmpy2 import mpq

from exactmarket.algebra.flows import ResidualNetwork, edmonds_karp
from exactmarket.algebra.numbers import Algebraic, Exact, decimal, is_zero
from exactmarket.algebra.rationals import Interval, parse
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.network import HUB, Arc, Network, network_of
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick

_GUARD_PLACES = 6  # with these, bounds on a number hardly ever hold one of the decimals sought


def network_to_round(
    certificate: Certificate, places: int, *, keep_rationals: bool = True
) -> tuple[Network, Fraction]:
    """The certificate's network, and a bound on its error in any share: 0, or 2·10^−places.

    Without `keep_rationals`, an isolated root's rational shares become decimals like the others.
    """
    network = network_of(certificate)
    irrational = any(isinstance(arc.amount, Algebraic) for arc in network.arcs())
    if not (irrational and certificate.form == "isolated-root"):
        return network, Fraction(0)

    # One tree carries a whole row, so that the people of that row keep equal chances.
    trees = [*network.trees, network.shared]
    counts = [*certificate.market.counts, 1]
    bounds = []
    known: dict[object, Interval] = {}  # in a large market, many hold the very same number
    for tree, count in zip(trees, counts, strict=True):
        for arc in tree:
            is_kept = keep_rationals or arc.tail == HUB  # a demand is always met exactly
            key = id(arc.amount), count, arc.least, arc.most, is_kept
            if key not in known:
                known[key] = _confined(arc, count, places, is_kept)
            bounds.append(known[key])
    flow = ResidualNetwork(list(network.edges(range(len(network.trees)))), bounds)
    if edmonds_karp(flow, supplies={}) is not None:
        raise Undecided("no rational allocation was found near the certified one")
    amounts = iter(flow.amounts)
    *own, shared = (
        [arc._replace(amount=next(amounts) / count) for arc in tree]
        for tree, count in zip(trees, counts, strict=True)
    )
    return Network(own, shared), Fraction(2, 10**places)


def _confined(arc: Arc, count: int, places: int, keep_rational: bool) -> Interval:
    """The bounds on `count` times an arc's amount. A limit that is just met stays so."""
    if keep_rational and not isinstance(arc.amount, Algebraic):
        return mpq(arc.amount) * count, mpq(arc.amount) * count
    for limit in (arc.least, arc.most):
        if limit is not None and is_zero(arc.amount - limit):
            return mpq(limit) * count, mpq(limit) * count
    low, high = _neighbours(arc.amount if count == 1 else arc.amount * count, places)
    if arc.least is not None:
        low = max(low, mpq(arc.least) * count)
    if arc.most is not None:
        high = min(high, mpq(arc.most) * count)
    return low, high


def _neighbours(x: Exact, places: int) -> Interval:
    """The decimals on either side. They depend on x, and not on how it happens to be enclosed."""
    tick()
    unit = mpq(1, 10**places)
    if not isinstance(x, Algebraic):
        return floor(mpq(x) / unit) * unit, ceil(mpq(x) / unit) * unit
    least, most = map(mpq, x.interval(places + _GUARD_PLACES))
    below = least // unit * unit
    if below < least and most < below + unit:
        return below, below + unit
    near = mpq(parse(decimal(x, places)))
    low = near if at_least(x, near, places) else near - unit
    return low, near if at_least(near, x, places) else near + unit
