"""Problem: find rational values that justify an agent's bundle at some charges."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product

from exactmarket.algebra.numbers import Algebraic, Exact
from exactmarket.algebra.polytope import primitive
from exactmarket.algebra.rationals import fraction
from exactmarket.market.entries import Barred, Value
from exactmarket.market.levels import filled_by
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market

_DIGITS = (12, 24)  # to which an irrational value is rounded, in turn

Report = Mapping[int, Fraction]  # her value for each item that she may have


def rewarding_bounds(menu: Menu, bundle: Mapping[int, Exact]) -> Report:
    """A point for each bound that the bundle reaches. The best bundles are those that reach all."""
    filled = [items for bound, items in filled_by(menu, bundle).items() if bound is not None]
    capped = {j for j in bundle if j in menu.capped and bundle[j] == 1}
    reached = [bundle.keys(), capped, *filled]
    return {j: Fraction(sum(j in items for items in reached)) for j in menu.items}


def at_charges(menu: Menu, bundle: Mapping[int, Exact], charges: Sequence[Exact]) -> list[Report]:
    """Values in step with her charges, which justify spending all her money on any bundle.

    One report does so if the ratios among the held items' charges are rational, since any other
    item may be rated lower. Otherwise these are the reports on each side of the exact one.
    """
    low, high = min(charges[j] for j in bundle), max(charges[j] for j in bundle)
    exact = {j: (charges[j] - low) / (high - low or 1) for j in menu.items}
    choices: dict[int, Iterator[tuple[Fraction, ...]]] = {}
    for j, value in exact.items():
        choices[j] = (
            _near(value) if j in bundle else iter([(Fraction(int(value // 1)),)] * len(_DIGITS))
        )
    reports = (
        dict(zip(choices, values, strict=True))
        for options in zip(*choices.values(), strict=True)
        for values in product(*options)
    )
    return list({tuple(report.values()): report for report in reports}.values())


def _near(value: Exact) -> Iterator[tuple[Fraction, ...]]:
    for digits in _DIGITS:
        if isinstance(value, Algebraic):
            below = Fraction(int(value * 10**digits // 1), 10**digits)
            yield below, below + Fraction(1, 10**digits)
        else:
            yield (fraction(value),)


def reporting(market: Market, i: int, report: Report) -> Market:
    """The market in which row i reports this, scaled to whole numbers from 0. Her bars stay."""
    least = min(report.values())
    whole = primitive([report.get(j, least) - least for j in range(len(market.items))])
    row: list[Value] = [
        true if isinstance(true, Barred) else Fraction(int(value))
        for true, value in zip(market.values[i], whole, strict=True)
    ]
    return replace(market, values=(*market.values[:i], row, *market.values[i + 1 :]))


def with_own_row(market: Market, i: int) -> Market:
    """The market in which row i is one person. Any others of that row are a new last row."""
    if market.counts[i] == 1:
        return market
    fields, name = market.to_dict(), market.agents[i]
    others = f"{name} (the others)"
    while others in market.agents:
        others += "'"
    for field in ("values", "counts", "demands", "budgets"):
        fields[field].append(fields[field][i])
    fields["agents"].append(others)
    fields["counts"][i], fields["counts"][-1] = 1, market.counts[i] - 1
    for limit in fields.get("limits", ()):
        if name in limit.get("agents", ()):
            limit["agents"].append(others)
    return Market.from_dict(fields)
