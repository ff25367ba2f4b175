"""Limits on the very same pairs, whose prices count only by their sum.

A supervisor who has one project, of one seat, and takes one student has such a *twin*: the
project's capacity. The exact stage puts the whole price on one twin. The candidate may not have.
A limit on unavailable items alone is charged to nobody, so its price does not count at all.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, bounds, is_zero, public, total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.certificate.checker import check_claim
from exactmarket.certificate.claim import Certificate
from exactmarket.checking.box import Box
from exactmarket.errors import Rejected
from exactmarket.market.model import Market
from exactmarket.market.sales import sales


def split_as_given(certificate: Certificate, given: Box) -> Certificate:
    """The same equilibrium, with each sum divided among the twins as the candidate divides it.

    No charge changes, so every witness stands. The checker is asked again all the same.
    """
    market, items = certificate.market, len(certificate.market.items)
    twins = _twins(market) if given.prices else []
    idle = _idle(market) if given.limit_prices else []
    if not (twins or idle):
        return certificate
    # Entry j is about item j, and the limits follow. Unknown limit prices are taken for 0.
    theirs = [*given.prices, *(given.limit_prices or [ZERO] * len(market.limits))]
    ours: list[Exact] = [*certificate.prices, *certificate.limit_prices]
    sold = sales(market, certificate.holdings)

    def may_have(entry: int, price: Rational) -> bool:
        """Whether the sign rules allow a price like this there."""
        if entry < items:
            return price > 0 and is_zero(sold.of_items[entry] - market.capacities[entry])
        bound = market.bounds[entry - items]
        end = bound.most if price > 0 else bound.least
        return end is not None and is_zero(sold.of_limits[bound] - end)

    for entry in idle:
        ours[entry] = theirs[entry] if may_have(entry, theirs[entry]) else ZERO
    for entries in twins:
        whole = total(ours[entry] for entry in entries)
        # One twin takes up the difference: one whose price is not given, or else the largest.
        last = max(entries, key=lambda entry: abs(mpq(theirs[entry])))
        if not given.limit_prices:
            rest = whole - total(theirs[entry] for entry in entries)
            unknown = (k for k in entries if k >= items and may_have(k, bounds(rest)[1]))
            last = next(unknown, last)
        for entry in entries:
            is_kept = entry != last and may_have(entry, theirs[entry])
            ours[entry] = theirs[entry] if is_kept else ZERO
        ours[last] = whole - total(ours[entry] for entry in entries)
    prices = tuple(map(public, ours))
    with suppress(Rejected):
        return check_claim(replace(certificate, prices=prices[:items], limit_prices=prices[items:]))
    return certificate


def _idle(market: Market) -> list[int]:
    """The shared limits that hold no available item."""
    empty = (bound for bound in market.shared_limits if bound.items.isdisjoint(market.available))
    return [len(market.items) + bound.index for bound in empty]


def _twins(market: Market) -> list[list[int]]:
    """The sets of two or more capacities and limits that hold the same pairs, for all agents."""
    on_items: dict[frozenset[int], list[int]] = defaultdict(list)
    for bound in market.shared_limits:
        if bound.agents is None:
            available = bound.items.intersection(market.available)
            on_items[available].append(len(market.items) + bound.index)
    for items, entries in on_items.items():
        if len(items) == 1:
            entries.append(min(items))
    return [entries for items, entries in on_items.items() if items and len(entries) > 1]
