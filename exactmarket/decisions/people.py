"""The people who get whole units, and the check that an assignment keeps the market's rules.

The check reads the market itself, with no trust in the flow that made the assignment.
"""

from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import chain, repeat
from math import ceil, floor
from operator import le
from typing import TypeAlias

from exactmarket.errors import InputError, Undecided
from exactmarket.market.entries import BARRED
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.runtime.deadline import tick

MOST_UNITS = 10**6

Units: TypeAlias = tuple[int, ...]  # one person's items, with an entry for each unit
Assignment: TypeAlias = tuple[Units, ...]


def people(market: Market) -> tuple[str, ...]:
    """A name for everyone: a row Ada with a count of 2 becomes Ada #1 and Ada #2."""
    if sum(market.counts) > MOST_UNITS or market.total_demand > MOST_UNITS:
        raise InputError(f"an assignment can list at most {MOST_UNITS:,} agents and as many units")
    mark = " #"
    while any(mark in agent for agent in market.agents):
        mark += "#"
    return tuple(
        agent if count == 1 else f"{agent}{mark}{k + 1}"
        for agent, count in zip(market.agents, market.counts, strict=True)
        for k in range(count)
    )


def row_of_each(market: Market) -> Iterator[int]:
    """Each person's row."""
    return chain.from_iterable(map(repeat, range(len(market.agents)), market.counts))


def alike(market: Market, assignment: Assignment) -> Counter[tuple[int, Units]]:
    """How many people of each row hold each bundle."""
    return Counter(zip(row_of_each(market), assignment, strict=True))


def within_shared_limits(market: Market, assignment: Assignment) -> Counter[Bound]:
    """The units that count towards each shared limit."""
    menu_of, within = menus(market), Counter[Bound]()
    for (i, units), holders in alike(market, assignment).items():
        for j in units:
            for bound in menu_of[i].shared[j]:
                within[bound] += holders
    return within


def require_rules_kept(
    market: Market, assignments: Iterable[Assignment], *, after_withdrawals: bool = False
) -> None:
    """Raise Undecided if one breaks a rule. A number that is not whole is rounded outwards.

    After withdrawals, a person may hold nothing, and a minimum may be missed.
    """
    menu_of = menus(market)
    allowed: set[tuple[int, Units]] = set()
    for holdings in _holdings(market, menu_of, assignments):
        tick()
        of_item, of_limit = Counter[int](), Counter[int]()
        for (i, units), holders in holdings.items():
            if (i, units) not in allowed and (units or not after_withdrawals):
                _require_allowed(market, i, menu_of[i], units)
                allowed.add((i, units))
            for j in units:
                of_item[j] += holders
                for bound in menu_of[i].shared[j]:
                    of_limit[bound.index] += holders
        for j, taken in of_item.items():
            _require(taken <= ceil(market.capacities[j]), f"the capacity of {market.items[j]!r}")
        for bound in market.bounds:
            taken = of_limit[bound.index]
            _require(bound.most is None or taken <= ceil(bound.most), bound.label)
            _require(after_withdrawals or taken >= floor(bound.least or 0), bound.label)


def require_nobody_worse_off(
    market: Market, before: Assignment, after: Assignment, withdrawn: Container[int]
) -> None:
    """Raise Undecided unless the withdrawn hold nothing, and all others as good, unit by unit."""
    for person, (i, old, new) in enumerate(zip(row_of_each(market), before, after, strict=True)):
        if person in withdrawn:
            _require(not new, "a withdrawal")
        elif old != new:
            was, now = (sorted(map(market.valuations[i].value, units)) for units in (old, new))
            _require(len(was) == len(now) and all(map(le, was, now)), "that nobody is worse off")


def _holdings(
    market: Market, menu_of: Sequence[Menu], assignments: Iterable[Assignment]
) -> Iterator[dict[tuple[int, Units], int]]:
    """For each assignment, as `alike`, but the first row with a menu stands for all that have it.

    People who fare alike in every assignment are counted only once.
    """
    first_with: dict[Menu, int] = {}
    firsts = [first_with.setdefault(menu, i) for i, menu in enumerate(menu_of)]
    histories = zip(*assignments, strict=True)  # for each person, her units in each assignment
    groups = Counter(zip(map(firsts.__getitem__, row_of_each(market)), histories, strict=True))
    rows = [i for i, _ in groups]
    for bundles in zip(*(history for _, history in groups), strict=True):
        holdings: dict[tuple[int, Units], int] = defaultdict(int)
        for held, holders in zip(zip(rows, bundles, strict=True), groups.values(), strict=True):
            holdings[held] += holders
        yield holdings


def _require_allowed(market: Market, i: int, menu: Menu, units: Units) -> None:
    demand, agent = market.demands[i], market.agents[i]
    _require(floor(demand) <= len(units) <= ceil(demand), f"the demand of {agent!r}")
    for j, times in Counter(units).items():
        _require(market.rows[i][j] is not BARRED, f"a bar of {agent!r}")
        _require(times == 1 or j not in menu.capped, f"one unit of an item for {agent!r}")
    for bound in menu.own:
        taken = sum(j in bound.items for j in units)
        _require(bound.most is None or taken <= ceil(bound.most), f"{bound.label} for {agent!r}")


def _require(kept: bool, rule: str) -> None:
    if not kept:
        raise Undecided(f"an assignment failed its check of {rule}")
