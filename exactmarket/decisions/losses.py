"""Who is worse off than if she had kept what she owns, and by how much."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactmarket.algebra.numbers import Exact, bounds, is_zero, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.choices import outside_option
from exactmarket.decisions.people import Assignment, row_of_each
from exactmarket.market.entitlements import owned
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick


class Loss(NamedTuple):
    """`relative` is the amount for each unit of her demand, as a part of her range of values."""

    row: int
    amount: Exact
    relative: Exact


def kept_bundles(market: Market) -> dict[int, dict[int, Rational]]:
    """By row, what she would hold without trade: her endowment, filled up with any outside option.

    A row is left out if she owns nothing, or if that is no allowed bundle.
    """
    outside, kept = outside_option(market), {}
    for i, menu in enumerate(menus(market) if market.endowments is not None else ()):
        tick()
        if not (bundle := owned(market, i)):
            continue
        if outside is not None and (lacking := menu.units - total(bundle.values())) > 0:
            bundle[outside] = bundle.get(outside, ZERO) + lacking
        if _is_allowed(market, i, menu, bundle):
            kept[i] = bundle
    return kept


def _is_allowed(market: Market, i: int, menu: Menu, bundle: Mapping[int, Rational]) -> bool:
    return (
        total(bundle.values()) == menu.units
        and not any(map(market.valuations[i].is_barred, bundle))
        and all(units <= 1 for j, units in bundle.items() if j in menu.capped)
        and all(total(bundle.get(j, ZERO) for j in b.items) <= (b.most or 0) for b in menu.own)
    )


def losses(market: Market, utilities: Sequence[Exact]) -> list[Loss]:
    """Those that are proved to be positive, the relatively greatest first."""
    found, menu_of = [], menus(market)
    for i, bundle in kept_bundles(market).items():
        values = market.valuations[i]
        amount = values.utility(bundle) - utilities[i]
        if not is_zero(amount) and at_least(amount, ZERO):
            spread = max(map(values.regret, menu_of[i].items)) or ONE
            found.append(Loss(i, amount, amount / (spread * market.demands[i])))
    return sorted(found, key=lambda loss: -bounds(loss.relative)[0])


def drawn_losers(market: Market, assignment: Assignment) -> list[int]:
    """The people whose units are worth less than what they owned. The withdrawn are not counted."""
    values = market.valuations
    kept = {i: values[i].utility(bundle) for i, bundle in kept_bundles(market).items()}
    return [
        person
        for person, (i, units) in enumerate(zip(row_of_each(market), assignment, strict=True))
        if units and i in kept
        if values[i].utility({j: ONE * n for j, n in Counter(units).items()}) < kept[i]
    ]
