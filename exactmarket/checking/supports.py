"""Guesses at the support of the equilibrium that approximate prices and shares stand for."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.checking.box import Box, dot, sold
from exactmarket.checking.completion import unsold
from exactmarket.market.demand import extremes
from exactmarket.market.reduction import Reduced
from exactmarket.solvers.exact.support import Reading

Array = NDArray[np.float64]


def support(box: Box, noise: Rational) -> list[tuple[int, ...]]:
    """Each agent's shares above the noise; her largest one, if there are none."""
    return [
        tuple(j for j, x in sorted(row.items()) if x > noise)
        or (max(row, key=row.__getitem__, default=0),)
        for row in box.shares
    ]


def readings(box: Box, noise: Rational) -> Iterator[tuple[Reduced, Reading]]:
    """First with every condition binding that nearly does, then with only those that must."""
    reduced, held = box.reduced, support(box, noise)
    money = max(reduced.budgets)
    prices = np.array([float(price / money) for price in box.prices])
    shares = np.zeros((len(reduced.masses), len(prices)))
    for i, row in enumerate(box.shares):
        shares[i, list(row)] = [float(x / box.market.demands[i]) for x in row.values()]
    spare = tuple(unsold(box, noise))
    if box.has_spare_seats:  # one more type takes them
        units = sold(box.market, box.shares, len(prices))
        left = [
            (c - x) / reduced.masses[-1] for c, x in zip(reduced.capacities, units, strict=True)
        ]
        shares[-1] = [max(0.0, float(x)) for x in left]
        spare = spare or (int(shares[-1].argmax()),)
        held.append(spare)
    satiated = [i for i in box.agents if not any(reduced.regrets[i][j] for j in held[i])]
    careless = [i for i in satiated if not box.cheapest and _levels(box, held[i], noise) > 1]
    spenders = {i for i in satiated if _spends_all(box, i, noise)}
    reduced = _with_tastes(box, spenders.intersection(careless), held, noise)
    regrets = np.array(reduced.regrets, dtype=float)
    close = [
        tuple(
            sorted(
                {*items, *np.flatnonzero(_slacks(w, prices, items) < float(noise / money)).tolist()}
            )
        )
        for w, items in zip(regrets, held, strict=True)
    ]
    for i in satiated:
        close[i] = held[i] if not box.cheapest else close[i]
    needed = list(held)
    for i in careless:  # her items need not share a price
        if reduced.regrets[i] is box.reduced.regrets[i]:
            close[i] = needed[i] = held[i][:1]
    free = tuple(j for j, price in enumerate(box.prices) if price <= noise or j in spare)
    for tight, zeros, spending in (
        (close, free, spenders.difference(careless)),
        (needed, spare, set()),
    ):
        binding = (tuple(held), tuple(tight), zeros, frozenset(spending))
        yield reduced, Reading(*binding, prices, shares, money=money)


def _slacks(w: Array, prices: Array, held: tuple[int, ...]) -> Array:
    """p + λw − t. Where her items leave λ a range, it is the middle, to bind only if narrow."""
    best, worst = extremes(w.tolist(), held)
    dearer, worse = prices - prices[best], w - w[best]
    slopes = -dearer / np.where(worse == 0, 1, worse)
    lam = slopes[worst]
    if not worse[worst]:
        least = slopes[worse > 0].max(initial=0)
        lam = (least + slopes[worse < 0].min(initial=least + 1e6)) / 2
    return np.asarray(dearer + lam * worse)


def _spends_all(box: Box, i: int, noise: Rational) -> bool:
    unspent = box.market.budgets[i] - dot(box.shares[i], box.prices)
    return bool(unspent <= noise * (box.market.demands[i] + box.market.budgets[i]))


def _levels(box: Box, items: tuple[int, ...], noise: Rational) -> int:
    """How many clearly different prices the items have."""
    prices = sorted(box.prices[j] for j in items)
    return 1 + sum(high - low > noise for low, high in pairwise(prices))


def _with_tastes(
    box: Box, agents: set[int], held: list[tuple[int, ...]], noise: Rational
) -> Reduced:
    """To spend all on favourites at two prices is to act as if the dearer ones were better."""
    regrets = list(box.reduced.regrets)
    for i in agents:
        if _levels(box, held[i], noise) == 2:
            dear = max(box.prices[j] for j in held[i]) - noise
            regrets[i] = tuple(ZERO if price >= dear else ONE for price in box.prices)
    return replace(box.reduced, regrets=tuple(regrets))
