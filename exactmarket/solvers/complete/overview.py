"""What a complete list says of all equilibria at once: what is unique, rational or set apart."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from exactmarket.algebra import lp
from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import POSITIVE, RELATIONS
from exactmarket.algebra.numbers import bounds, is_zero
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational, simplest
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.completeness.bundles import buyers_of
from exactmarket.market import demand
from exactmarket.market.sales import sales
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.complete.components import in_closure
from exactmarket.solvers.complete.patterns.region import Region

_NEAR = mpq(1, 2**20)  # of the greatest budget


@dataclass(frozen=True)
class Overview:
    """Answers about all the equilibria of a list. None means that a question was not decided.

    Attributes
    ----------
    unique_prices, unique_utilities, unique_allocation : bool or None
        Whether all equilibria have the same. The agents of a row with a count are separate people
        here, so the allocation is not unique if they could trade with each other.
    some_rational : bool or None
        Whether an equilibrium has rational prices and shares.
    components : int or None
        How many connected components the equilibria form.

    Examples
    --------
    >>> from exactmarket import enumerate_equilibria
    >>> overview = enumerate_equilibria("sqrt17").overview
    >>> overview.unique_allocation, overview.some_rational
    (True, False)
    """

    unique_prices: bool | None = None
    unique_utilities: bool | None = None
    unique_allocation: bool | None = None
    some_rational: bool | None = None
    components: int | None = None


def overview_of(
    certificates: Sequence[Certificate], finite: bool, utilities_vary: bool | None
) -> Overview:
    """For all the certificates of a complete list. `utilities_vary` speaks of its continua."""
    first = certificates[0]

    unique_utilities: bool | None = False
    if not utilities_vary and all(other.utilities == first.utilities for other in certificates):
        unique_utilities = True if finite or utilities_vary is False else None
    rational = any(certificate.form == "rational" for certificate in certificates)
    return Overview(
        unique_prices=finite and len(certificates) == 1,
        unique_utilities=unique_utilities,
        unique_allocation=unique_utilities and _have_one_allocation(certificates),
        some_rational=True if rational else False if finite else None,
    )


def _have_one_allocation(certificates: Sequence[Certificate]) -> bool:
    """While utilities stay the same, a pattern has the same allocations at all its prices."""
    same = all(other.allocation == certificates[0].allocation for other in certificates)
    return same and not any(map(_can_trade, certificates))


def _can_trade(certificate: Certificate) -> bool:
    """Whether these prices have another equilibrium allocation.

    A *trade* changes the shares of optimum items, and keeps each buyer's units and regret and each
    item's sales. It may lower only shares that are positive, and then a little of it is possible.
    """
    market, items = certificate.market, certificate.market.available
    pattern = list(demand.pattern(market, certificate.prices))
    held = [set(holding) for holding in certificate.holdings]
    buyers = buyers_of(market)
    if len(buyers) > len(pattern):  # the buyer of spare seats
        pattern.append(tuple(j for j in items if is_zero(certificate.prices[j])))
        sold = sales(market, certificate.holdings).of_items
        held.append({j for j in items if sold[j] != market.capacities[j]})

    place = {j: k for k, j in enumerate(items)}
    equations: list[Poly] = []
    traded: dict[int, list[Poly]] = defaultdict(list)
    size, raised_only = 0, []  # how many changes there are, and those of the shares that are 0
    counts = (*market.counts, 1)
    for buyer, optimum, hers, count in zip(buyers, pattern, held, counts, strict=False):
        tick()
        regrets = {j: buyer.regrets[place[j]] for j in optimum}
        if not _can_exchange(regrets, optimum):
            continue
        if count > 1 and _can_exchange(regrets, hers):
            return True  # two agents of this row can trade with each other
        changes = {j: Poly.variable(size + k) for k, j in enumerate(optimum)}
        size += len(changes)
        raised_only += [change for j, change in changes.items() if j not in hers]
        for j, change in changes.items():
            traded[j].append(change)
        equations.append(Poly.sum(changes.values()))
        equations.append(Poly.sum(change * regrets[j] for j, change in changes.items()))
    equations += map(Poly.sum, traded.values())

    trades = lp.interior(equations, raised_only)
    assert trades is not None, "to change nothing is a trade"
    return len(trades.hull) < size


def _can_exchange(regrets: Mapping[int, Rational], items: Collection[int]) -> bool:
    """Whether a buyer's units and regret leave her shares of these items any freedom."""
    return len(items) > min(2, len({regrets[j] for j in items}))


def is_apart(certificate: Certificate, continua: Sequence[Region]) -> bool | None:
    """Whether its prices keep some distance from all these regions."""
    limits = [_is_limit_of(region, certificate) for region in continua]
    return False if True in limits else None if None in limits else True


def _is_limit_of(region: Region, certificate: Certificate) -> bool | None:
    """A limit meets every condition with > read as ≥. For a polyhedron the converse holds too."""
    prices = certificate.prices
    if not in_closure(certificate, region):
        return False
    if all(poly.degree() <= 1 for poly, _ in region):
        return True
    radius = _NEAR * max(certificate.market.budgets)
    nearby = [(poly, RELATIONS[relation]) for poly, relation in region]
    for j, price in enumerate(prices):
        low, high = bounds(price)
        nearby.append((Poly.variable(j) - simplest(low - 2 * radius, low - radius), POSITIVE))
        nearby.append((simplest(high + radius, high + 2 * radius) - Poly.variable(j), POSITIVE))
    return None if next(solutions(nearby, len(prices)), None) else False
