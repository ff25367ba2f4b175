"""Problem: count the connected components of the prices in a complete list.

At given prices the equilibrium allocations are convex, so the equilibria have as many. A region
with linear conditions is convex too, and the union of two convex sets is connected exactly when one
meets the closure of the other.
"""

from collections.abc import Sequence
from itertools import combinations

from exactmarket.algebra import lp
from exactmarket.algebra.cells.signs import RELATIONS
from exactmarket.algebra.numbers import sign
from exactmarket.certificate.claim import Certificate
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.patterns.region import Region

MOST_REGIONS = 100  # each pair of them may take a linear program


def components(certificates: Sequence[Certificate], regions: Sequence[Region]) -> int | None:
    """None if there are too many regions, or a curved one. No two certificates share prices."""
    if len(regions) > MOST_REGIONS or any(poly.degree() > 1 for r in regions for poly, _ in r):
        return None
    label = list(range(len(regions)))  # the same for regions that are known to be connected

    def join(members: Sequence[int]) -> None:
        joined = {label[k] for k in members}
        label[:] = [min(joined) if own in joined else own for own in label]

    alone = 0
    for certificate in certificates:
        tick()
        if around := [k for k, region in enumerate(regions) if in_closure(certificate, region)]:
            join(around)
        else:
            alone += 1
    for (k, first), (h, second) in combinations(enumerate(regions), 2):
        tick()
        if label[k] != label[h] and (
            _meets_closure(first, second) or _meets_closure(second, first)
        ):
            join([k, h])
    return alone + len(set(label))


def in_closure(certificate: Certificate, region: Region) -> bool:
    """Whether its prices meet every condition, with > read as ≥."""
    prices = certificate.prices
    return all(sign(poly(prices)) in RELATIONS[relation] | {0} for poly, relation in region)


def _meets_closure(region: Region, other: Region) -> bool:
    relaxed = [(poly, ">=" if relation == ">" else relation) for poly, relation in other]
    both = [*region, *relaxed]
    forms = ([poly for poly, relation in both if relation == r] for r in ("==", ">=", ">"))
    return lp.interior(*forms) is not None
