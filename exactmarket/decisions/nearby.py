"""Problem: replace the shares of an isolated root by close rationals that are exactly feasible.

Ties between such shares need not be decidable, and rounding a flow meets ties all the time. So
each edge is confined to the decimals on either side of its true amount. The true flow lies within
those bounds, hence so does a rational one, and shortest augmenting paths find it.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice
from math import ceil, floor, lcm

from gmpy2 import mpq

from exactmarket.algebra.flows import ResidualNetwork, edmonds_karp
from exactmarket.algebra.numbers import Algebraic, Exact, as_written, decimal, is_zero
from exactmarket.algebra.rationals import Interval, Rational, parse
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.kinds import Kind, dealt, kinds_of
from exactmarket.decisions.network import HUB, Arc, Network, Tree, network_of
from exactmarket.errors import Undecided
from exactmarket.runtime.deadline import tick

_GUARD_PLACES = 6  # with these, bounds on a number hardly ever hold one of the decimals sought


def network_to_round(certificate: Certificate, places: int) -> tuple[Network, Fraction]:
    """The certificate's network, and a bound on its error in any share: 0, or 2·10^−places."""
    network = network_of(certificate)
    if not _has_isolated_root(certificate, network):
        return network, Fraction(0)
    # One tree carries a whole row, so that the people of that row keep equal chances.
    counts = certificate.market.counts
    totals = _rational_flow(network, counts, places, keep_rationals=True)
    *own, shared = map(_with_amounts, (*network.trees, network.shared), totals, (*counts, 1))
    return Network(own, shared), Fraction(2, 10**places)


def kinds_to_round(certificate: Certificate, places: int) -> tuple[list[Kind], Tree, Fraction]:
    """As `network_to_round`, with the people by their kinds, and then the shared tree.

    Here an isolated root's rational shares become decimals like the others. Then the weights of a
    lottery cannot fall below the last place, and so its outcomes are few.
    """
    network = network_of(certificate)
    kinds = kinds_of(network, certificate.market.counts)
    network = Network([kind.tree for kind in kinds], network.shared)
    if not _has_isolated_root(certificate, network):
        return kinds, network.shared, Fraction(0)
    sizes = [kind.size for kind in kinds]
    *own, shared = _rational_flow(network, sizes, places, keep_rationals=False)
    divided = [part for pair in zip(kinds, own, strict=True) for part in _divided(*pair, places)]
    return divided, _with_amounts(network.shared, shared, 1), Fraction(2, 10**places)


def _divided(kind: Kind, totals: Sequence[Rational], places: int) -> Iterator[Kind]:
    """Deal a kind's amounts to its rows, in units of the last place.

    The unit also divides the demand and each limit, so a row still keeps those.
    """
    fixed = [kind.tree[0].amount, *(arc.most for arc in kind.tree)]
    rationals = [x for x in (*totals, *fixed) if isinstance(x, Rational)]
    scale = lcm(10**places, *(int(x.denominator) for x in rationals))
    first = 0
    for size, units in dealt(kind.tree, [int(x * scale) for x in totals], len(kind.rows)):
        tree = _with_amounts(kind.tree, list(map(mpq, units)), scale * kind.count)
        yield Kind(tree, kind.rows[first : first + size], kind.count)
        first += size


def _has_isolated_root(certificate: Certificate, network: Network) -> bool:
    irrational = any(isinstance(arc.amount, Algebraic) for arc in network.arcs())
    return irrational and certificate.form == "isolated-root"


def _rational_flow(
    network: Network, counts: Sequence[int], places: int, keep_rationals: bool
) -> list[list[Rational]]:
    """What the arcs of each tree carry for `counts` people together. The shared tree is last."""
    trees = [*network.trees, network.shared]
    bounds = []
    known: dict[object, Interval] = {}  # in a large market, many hold the very same number
    for tree, count in zip(trees, [*counts, 1], strict=True):
        for arc in tree:
            is_kept = keep_rationals or arc.tail == HUB  # a demand is always met exactly
            key = as_written(arc.amount), count, arc.least, arc.most, is_kept
            if key not in known:
                known[key] = _confined(arc, count, places, is_kept)
            bounds.append(known[key])
    flow = ResidualNetwork(list(network.edges(range(len(network.trees)))), bounds)
    if edmonds_karp(flow, supplies={}):
        raise Undecided("no rational allocation was found near the certified one")
    amounts = iter(flow.amounts)
    return [list(islice(amounts, len(tree))) for tree in trees]


def _with_amounts(tree: Tree, totals: Sequence[Rational], divisor: int) -> Tree:
    return [arc._replace(amount=x / divisor) for arc, x in zip(tree, totals, strict=True)]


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
