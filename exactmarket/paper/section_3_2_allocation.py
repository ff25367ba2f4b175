"""Section 3.2: the allocation that Lemma 3.8 promises, and the introduction's rounding of it.

The algorithm needs only to know that this allocation exists. The lemma's trades need not reach it
(erratum 6), but each lowers one potential, so an allocation of least potential allows none. See
docs/reference/printed.md for the statement and its proof.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from exactmarket.algebra import lp
from exactmarket.algebra.numbers import Exact, Number, decimal, fast, public, sign, total
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import ONE, ZERO, Rational, parse
from exactmarket.algebra.span import Span
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate
from exactmarket.errors import InputError
from exactmarket.market.demand import optimum_items
from exactmarket.market.sales import sales
from exactmarket.paper.appendix_a_3_allocation import nonnegative_solution
from exactmarket.paper.arguments import require_plain_certificate

FIRST_DIGITS = 12  # to which prices and shares are rounded at the first attempt


@dataclass(frozen=True)
class _Holder:
    """A row of the market, or the indifferent holder of the spare seats."""

    units: Rational  # that all the row's agents get together
    values: Sequence[Rational]
    optimum: tuple[int, ...]
    shares: Mapping[int, Exact]  # of one unit


def structured_allocation(certificate: Certificate) -> Certificate:
    """Lemma 3.8: the same prices and utilities, with any two rows sharing at most five items.

    Take two rows' common optimum items in the order of price. Below the budget, and again above it,
    the earlier row holds a stretch of them, and the later one nothing inside it. At the budget, the
    earlier row's come first. "The budget" is the first row's, for one unit.

    Parameters
    ----------
    certificate : Certificate
        An equilibrium whose numbers are rational or lie in a number field.

    Returns
    -------
    Certificate
        A checked certificate with the structured allocation.

    Raises
    ------
    InputError
        If the certificate is weak or an isolated root, or its market has limits.

    Examples
    --------
    >>> from exactmarket import solve
    >>> found = solve([[0, 1, 2, 3, 4, 5]] * 2, capacity="even")
    >>> first, second = structured_allocation(found).allocation
    >>> sum(x > 0 and y > 0 for x, y in zip(first, second)) <= 4
    True
    """
    require_plain_certificate(certificate)
    if not certificate.cheapest:
        raise InputError("the structured allocation needs the cheapest-bundle rule")
    if certificate.form == "isolated-root":
        raise InputError(
            "the structured allocation divides by prices, which an isolated root does not allow; "
            "solve with a complete method"
        )
    market, holders = certificate.market, _holders(certificate)
    digits = FIRST_DIGITS
    # Close enough approximations always give a support that has exact shares.
    while (shares := _shares_on(_least_potential(certificate, holders, digits), holders)) is None:
        digits *= 2
    allocation = []
    for i, demand in enumerate(market.demands):
        row = (shares.get((i, j), ZERO) * demand for j in range(len(market.items)))
        allocation.append(tuple(map(public, row)))
    # The old witnesses still hold, since they are tight on every optimum item.
    prices, utilities, witnesses = certificate.prices, certificate.utilities, certificate.witnesses
    return check_claim(Certificate(market, prices, tuple(allocation), utilities, witnesses))


def _holders(certificate: Certificate) -> list[_Holder]:
    market, prices, items = certificate.market, certificate.prices, certificate.market.available
    holders = []
    for i, row in enumerate(certificate.allocation):
        demand, count, values = market.demands[i], market.counts[i], market.plain_values[i]
        shares = {j: fast(row[j] / demand) for j in items if row[j]}
        optimum = optimum_items(values, prices, market.budgets[i] / demand, items)
        holders.append(_Holder(count * demand, values, optimum, shares))
    if spare := sum(market.capacities) - market.total_demand:
        free = tuple(j for j in items if prices[j] == 0)
        sold = sales(market, certificate.holdings).of_items
        shares = {j: fast(left / spare) for j in items if (left := market.capacities[j] - sold[j])}
        holders.append(_Holder(spare, [ZERO] * len(prices), free, shares))
    return holders


def _least_potential(
    certificate: Certificate, holders: Sequence[_Holder], digits: int
) -> list[tuple[int, int]]:
    """The pairs (holder, item) of an allocation that allows no trade, with its numbers rounded.

    Holder i of n is charged n − i times the squared price of each unit that she holds. For the
    items that cost the budget, the price itself is enough.
    """
    market, prices = certificate.market, certificate.prices
    budget = market.budgets[0] / market.demands[0]

    def rounded(x: Exact) -> Fraction:
        return parse(decimal(x, digits))

    # Tied prices are drawn apart in the order of their indices.
    by_price = sorted(market.available, key=prices.__getitem__)
    price = {j: rounded(prices[j]) + Fraction(rank, 10**digits) for rank, j in enumerate(by_price)}
    side = {j: sign(prices[j] - budget) for j in by_price}
    pairs = [(i, j) for i, holder in enumerate(holders) for j in holder.optimum]
    unchanged: dict[object, list[Poly]] = defaultdict(list)  # the sums that no trade changes
    charges = []
    for k, (i, j) in enumerate(pairs):
        gain = (Poly.variable(k) - rounded(holders[i].shares.get(j, ZERO))) * holders[i].units
        unchanged["seats", j].append(gain)
        unchanged["units", i, side[j]].append(gain)
        if side[j]:
            unchanged["money", i, side[j]].append(gain * price[j])
        charge = price[j] ** 2 if side[j] else price[j]
        charges.append(gain * (charge * (len(holders) - i)))
    solved = Span(map(Poly.sum, unchanged.values())).solved()
    shares = [solved.get(k, Poly.variable(k)) for k in range(len(pairs))]
    saving = lp.at_least_zero(-Poly.sum(charges).substitute(solved))
    best = lp.maximise(saving.terms, [lp.at_least_zero(share) for share in shares])
    return [pair for pair, share in zip(pairs, shares, strict=True) if share(best)]


def _shares_on(
    support: Sequence[tuple[int, int]], holders: Sequence[_Holder]
) -> dict[tuple[int, int], Exact] | None:
    """Exact shares on these pairs that keep every unit, utility and seat; None if none do."""

    def sums(i: int, j: int) -> Iterator[tuple[object, Rational]]:
        """The sums to which a share counts, each with its coefficient."""
        yield ("units", i), ONE
        yield ("utility", i), holders[i].values[j]
        yield ("seats", j), holders[i].units

    before: dict[object, Exact] = defaultdict(lambda: ZERO)
    for i, holder in enumerate(holders):
        for j, share in holder.shares.items():
            for name, coefficient in sums(i, j):
                before[name] += share * coefficient
    after: dict[object, dict[int, Exact]] = defaultdict(dict)
    for k, pair in enumerate(support):
        for name, coefficient in sums(*pair):
            after[name][k] = fast(coefficient)
    solution = nonnegative_solution([(after[name], x) for name, x in before.items()], len(support))
    return None if solution is None else dict(zip(support, solution, strict=True))


def shared_items(certificate: Certificate) -> Iterator[tuple[int, int, tuple[int, ...]]]:
    """Each pair of rows that both hold some items, with those items."""
    held = [{j for j, share in enumerate(row) if share} for row in certificate.allocation]
    for i, k in combinations(range(len(held)), 2):
        if both := held[i] & held[k]:
            yield i, k, tuple(sorted(both))


@dataclass(frozen=True)
class NearlyIntegral:
    """Whole items for each row of the market, and what one of her agents loses by that.

    Attributes
    ----------
    certificate : Certificate
        The structured equilibrium that it rounds.
    items : tuple of tuples of int
        For each row, the items whose whole capacity it holds.
    set_aside : tuple of int
        The items that the equilibrium splits.
    units_lost, utility_lost : tuple of numbers
        For each row, one agent's share of the items set aside, and its value to her.

    Examples
    --------
    >>> from exactmarket import solve
    >>> nearly_integral(solve([[2, 1], [0, 1]])).items
    ((0,), (1,))
    """

    certificate: Certificate
    items: tuple[tuple[int, ...], ...]
    set_aside: tuple[int, ...]
    units_lost: tuple[Number, ...]
    utility_lost: tuple[Number, ...]


def nearly_integral(certificate: Certificate) -> NearlyIntegral:
    """The introduction's rounding: keep the items that a row holds whole, and set the rest aside.

    With n rows, spare seats counting as one more, at most 5·n·(n − 1)/2 items are set aside.

    Parameters
    ----------
    certificate : Certificate
        As for `structured_allocation`, whose allocation is the one rounded.

    Returns
    -------
    NearlyIntegral

    Raises
    ------
    InputError
        As for `structured_allocation`.

    Examples
    --------
    >>> from exactmarket import solve
    >>> rounded = nearly_integral(solve([[0, 1, 0], [1, 2, 0]], capacity="even"))
    >>> 1 in rounded.set_aside
    True
    """
    structured = structured_allocation(certificate)
    market = structured.market
    whole, set_aside, units_lost, utility_lost = [], set(), [], []
    for row, count, values in zip(
        structured.allocation, market.counts, market.plain_values, strict=True
    ):
        held = [j for j, share in enumerate(row) if share]
        split = [j for j in held if row[j] * count != market.capacities[j]]
        whole.append(tuple(j for j in held if j not in split))
        set_aside.update(split)
        units_lost.append(public(total(row[j] for j in split)))
        utility_lost.append(public(total(row[j] * values[j] for j in split)))
    return NearlyIntegral(
        certificate=structured,
        items=tuple(whole),
        set_aside=tuple(sorted(set_aside)),
        units_lost=tuple(units_lost),
        utility_lost=tuple(utility_lost),
    )
