"""Markets whose rules ensure a good worst rank, or that as many are placed as can be."""

import re
from dataclasses import replace

from gmpy2 import mpq

from exactmarket.algebra.rationals import spell
from exactmarket.decisions.best_possible import Optima
from exactmarket.decisions.choices import Choices, choices, outside_option
from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED, Barred, Value
from exactmarket.market.feasibility import forcing_prices
from exactmarket.market.model import OUTSIDE_OPTION, Market
from exactmarket.market.rows import SparseRow
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option
from exactmarket.wording import plural

LEAST = "least"


def feasible_optima(market: Market) -> Optima:
    """Raises InputError with the evidence if no allocation is feasible."""
    optima = Optima(market)
    if not optima.is_feasible():
        forcing_prices(market)
    return optima


def chosen_top(market: Market, top: int | str) -> int:
    """The number of choices that the option asks for. Raises InputError if they are too few."""
    text = str(top)
    if text != LEAST and not re.fullmatch("[1-9][0-9]{0,8}", text):
        raise InputError(f"{option('top')}: expected a whole number from 1, or {LEAST}")
    optima = feasible_optima(market)
    if text == LEAST:
        return optima.least_worst_rank or 1
    if not optima.is_feasible(int(text)):
        raise InputError(
            f"{option('top', top)}: no assignment keeps every rule with so few choices; "
            f"{option('top', optima.least_worst_rank)} is the least that places as many as can be"
        )
    return int(text)


def within_top(market: Market, top: int) -> Market:
    """With a bar on each worse choice. The outside option stays open to whoever had it."""
    outside = outside_option(market)
    rows = []
    for row, hers in zip(market.rows, choices(market), strict=True):
        tick()
        listed = {j: _kept(value, hers, top) for j, value in row.listed.items()}
        if outside is not None:
            listed[outside] = row[outside]
        rows.append(SparseRow(len(row), listed, _kept(row.default, hers, top)))
    return replace(market, values=tuple(rows))


def tightened(market: Market, top: int | str | None, place_most: bool) -> tuple[Market, list[str]]:
    """The market under these two options, and a notice on what each did."""
    notices = []
    if top is not None:
        chosen = chosen_top(market, top)
        lowest = (hers.lowest or chosen + 1 for hers in choices(market))
        short = sum(n for n, rank in zip(market.counts, lowest, strict=True) if rank <= chosen)
        market = within_top(market, chosen)
        notices.append(
            f"{option('top', top)}: each agent is barred from all below her best "
            f"{plural(chosen, 'choice')}. She can now gain by filling those with popular items"
        )
        if short:
            notices[-1] += (
                f". For {plural(short, 'agent')}, they include lowest-rated or unlisted items"
            )
    if place_most:
        market = placing_most(market)
        room = spell(market.capacities[market.items.index(OUTSIDE_OPTION)])
        notices.append(
            f"{option('place_most', True)}: the outside option has room for {room}. "
            "An agent can now gain by ruling out items"
        )
    return market, notices


def placing_most(market: Market) -> Market:
    """With no more room in the outside option than every feasible allocation needs."""
    if (outside := outside_option(market)) is None:
        raise InputError(
            f"{option('place_most')} goes with {option('outside_option')}; "
            "without it, everyone is placed"
        )
    capacities = list(market.capacities)
    capacities[outside] = feasible_optima(market).unplaced
    return replace(market, capacities=tuple(capacities))


def _kept(value: Value, hers: Choices, top: int) -> Value:
    is_beyond = not isinstance(value, Barred) and hers.rank_of.get(mpq(value), 0) > top
    return BARRED if is_beyond else value
