"""Problem: find justified envy and waste, in an assignment or in shares.

An agent has a *wish* for an item if her rules let her take it in place of something that she likes
less. That is a *claim* if the item has room (waste), or someone of a worse class holds it
(justified envy). An allocation with no claim is *stable*. This trusts no price or cut-off.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain, groupby
from typing import NamedTuple, TypeAlias

from exactmarket.algebra.numbers import Exact, is_zero, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.people import MOST_UNITS, Assignment, Units, row_of_each
from exactmarket.errors import Undecided
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.sales import sales
from exactmarket.market.valuation import Valuation
from exactmarket.runtime.deadline import tick

Bundles: TypeAlias = Sequence[tuple[int, Mapping[int, Exact]]]  # each with the row that holds it
Counts: TypeAlias = Callable[[Exact], bool]  # whether an amount is enough to hand over


class Wish(NamedTuple):
    """By index."""

    agent: int
    item: int
    instead_of: int


class Claim(NamedTuple):
    """`rival` holds the item in a worse class, or is None if the item has room."""

    agent: int
    item: int
    instead_of: int
    rival: int | None


def above(noise: Rational) -> Counts:
    """An amount counts if it is proved to be above the noise."""
    return lambda amount: not is_zero(amount - noise) and at_least(amount, noise)


def claims_in_shares(
    market: Market, holdings: Sequence[Mapping[int, Exact]], noise: Rational = ZERO
) -> list[Claim]:
    """One for each row that has any."""
    taken, counts = sales(market, holdings).of_items, above(noise)
    has_room = [counts(seats - x) for seats, x in zip(market.capacities, taken, strict=True)]
    found = _claims(market, list(enumerate(holdings)), has_room, counts)
    return [next(hers) for _, hers in groupby(found, key=lambda claim: claim.agent)]


def require_stable(market: Market, assignments: Sequence[Assignment]) -> None:
    """With priorities, raise Undecided if anyone has a claim to a whole unit.

    The outcomes of one lottery are checked at once: nobody may have a claim, with her bundle in one
    of them, to an item as it is handed out in any of them.
    """
    if market.priorities is None:
        return
    held: set[tuple[int, Units]] = set()
    fewest = [MOST_UNITS] * len(market.items)
    for assignment in assignments:
        tick()
        held.update(zip(row_of_each(market), assignment, strict=True))
        taken = Counter(chain.from_iterable(assignment))
        fewest = [min(least, taken[j]) for j, least in enumerate(fewest)]
    has_room = [seats - x >= 1 for seats, x in zip(market.capacities, fewest, strict=True)]
    bundles = [(i, {j: ONE * n for j, n in Counter(units).items()}) for i, units in sorted(held)]
    for claim in _claims(market, bundles, has_room, lambda amount: amount >= 1):
        who, what = market.agents[claim.agent], market.items[claim.item]
        raise Undecided(f"an assignment failed its check of stability: {who!r} at {what!r}")


def _claims(
    market: Market, bundles: Bundles, has_room: Sequence[bool], counts: Counts
) -> Iterator[Claim]:
    classes = market.priorities
    assert classes is not None, "only priorities justify envy"
    last: dict[int, tuple[int, int]] = {}  # by item: the worst class that holds it, and such a row
    for i, shares in bundles:
        for j, share in shares.items():
            if (j not in last or classes[i][j] > last[j][0]) and counts(share):
                last[j] = classes[i][j], i

    def is_owed(i: int, j: int) -> bool:
        return has_room[j] or (j in last and classes[i][j] < last[j][0])

    for i, j, k in wishes(market, bundles, counts, is_owed):
        yield Claim(i, j, k, None if has_room[j] else last[j][1])


def wishes(
    market: Market,
    bundles: Bundles,
    counts: Counts,
    matters: Callable[[int, int], bool] = lambda i, j: True,
) -> Iterator[Wish]:
    """For each bundle, and each available item that `matters` to its row."""
    menu_of = menus(market)
    for i, shares in bundles:
        tick()
        values = market.valuations[i]
        held = [j for j in shares if counts(shares[j]) and not values.is_barred(j)]
        held.sort(key=values.value)
        for j in _better_items(menu_of[i], values, held):
            if not (matters(i, j) and market.capacities[j]):
                continue
            if (k := _given_up(menu_of[i], values, shares, held, j, counts)) is not None:
                yield Wish(i, j, k)


def _better_items(menu: Menu, values: Valuation, held: Sequence[int]) -> list[int]:
    """Those that she likes more than the first that she holds, which is her worst."""
    if not held:
        return []
    worst = values.value(held[0])
    wants_unlisted = values.unlisted is not None and values.unlisted > worst
    return [j for j in (menu.items if wants_unlisted else values.listed) if values.value(j) > worst]


def _given_up(
    menu: Menu,
    values: Valuation,
    shares: Mapping[int, Exact],
    held: Sequence[int],
    j: int,
    counts: Counts,
) -> int | None:
    """A worse item that `once` and her own limits let her swap for item j."""
    if j in menu.capped and not counts(ONE - shares.get(j, ZERO)):
        return None
    full = [
        bound
        for bound in menu.own_of.get(j, ())
        if not counts((bound.most or ZERO) - total(shares[k] for k in shares if k in bound.items))
    ]
    worse = (k for k in held if values.value(k) < values.value(j))
    return next((k for k in worse if all(k in bound.items for bound in full)), None)
