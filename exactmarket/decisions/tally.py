"""How many get their first choice, and how many get something that they did not want.

An agent's *choices* are her distinct values from the top, so tied items are one choice. Barred
items and the outside option are not among them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.certificate.claim import Certificate
from exactmarket.certificate.terms import at_least
from exactmarket.decisions.people import Assignment, alike
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.valuation import Valuation
from exactmarket.runtime.deadline import tick


class Choice(StrEnum):
    """What an item is to an agent. Each item is just one of these."""

    FIRST = "first"
    SECOND = "second"
    LATER = "later"
    LOWEST = "lowest"  # she rated none lower, and some higher; unlisted items are usually here
    OUTSIDE = "outside"


@dataclass(frozen=True)
class Tally:
    units: Mapping[Choice, Exact]  # of all agents together
    lowest_values: frozenset[Rational]  # of the LOWEST items that are handed out
    twice: int  # the agents who hold more than one unit of an item, the outside option aside


def expected_tally(certificate: Certificate) -> Tally:
    """On average over all draws. `twice` counts those to whom it can happen."""
    market = certificate.market
    rows = zip(range(len(market.agents)), market.counts, certificate.holdings, strict=True)
    return _tally(market, rows)


def drawn_tally(market: Market, assignment: Assignment) -> Tally:
    groups = []
    for (i, units), holders in alike(market, assignment).items():
        groups.append((i, holders, {j: Fraction(n) for j, n in Counter(units).items()}))
    return _tally(market, groups)


def _tally(market: Market, groups: Iterable[tuple[int, int, Mapping[int, Exact]]]) -> Tally:
    """Each group is a row, how many of its agents are meant, and what each of them holds."""
    outside = market.items.index(OUTSIDE_OPTION) if OUTSIDE_OPTION in market.items else None
    parts: dict[Choice, list[Exact]] = {choice: [] for choice in Choice}
    lowest_values, twice = set(), 0
    for i, holders, shares in groups:
        tick()
        values = market.valuations[i]
        choice_at = _choices(values, len(market.items), outside)
        for j, share in shares.items():
            choice = Choice.OUTSIDE if j == outside else choice_at[values.value(j)]
            parts[choice].append(share if holders == 1 else share * holders)
            if choice is Choice.LOWEST:
                lowest_values.add(values.value(j))
        if market.demands[i] > 1:
            twice += holders * any(not at_least(ONE, x) for j, x in shares.items() if j != outside)
    units = {choice: total(shares) for choice, shares in parts.items()}
    return Tally(units, frozenset(lowest_values), twice)


def _choices(values: Valuation, items: int, outside: int | None) -> dict[Rational, Choice]:
    """Which choice each of her values is."""
    levels = {value for j, value in values.listed.items() if j != outside}
    named = {*values.listed, *values.barred, outside} - {None}
    if values.unlisted is not None and len(named) < items:
        levels.add(values.unlisted)
    falling = sorted(levels, reverse=True)
    choice_at: dict[Rational, Choice] = dict.fromkeys(falling, Choice.LATER)
    choice_at.update(zip(falling, (Choice.FIRST, Choice.SECOND), strict=False))
    # A bar counts as a rating of 0, so the end of a list of acceptable items is a choice like any.
    has_bars = values.unlisted is None or bool(values.barred)
    if len(falling) > 1 and not (has_bars and falling[-1] > ZERO):
        choice_at[falling[-1]] = Choice.LOWEST
    return choice_at
