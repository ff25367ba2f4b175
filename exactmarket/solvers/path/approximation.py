"""From a point of the path and a guess at its support to the input of the exact stage."""

from itertools import filterfalse, pairwise

import numpy as np

from exactmarket.market.reduction import Reduced
from exactmarket.market.type_menu import TypeMenu
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.exact.support import Approximation, Binding, CheapestBundles
from exactmarket.solvers.path.buyers import has_fallback
from exactmarket.solvers.path.layout import Layout
from exactmarket.solvers.path.pool_shares import Holding, empty_pool
from exactmarket.solvers.path.ragged import Mask, indices
from exactmarket.solvers.path.smoothing import Iterate
from exactmarket.solvers.path.support_guesses import SupportGuess


def approximation(
    reduced: Reduced, layout: Layout, point: Iterate, guess: SupportGuess
) -> Approximation:
    types = layout.types
    held = _holdings(layout, point.shares, guess.held)
    tight = [set(row) for row in _holdings(layout, point.shares, guess.tight)]
    width = len(reduced.capacities)
    if has_fallback(reduced):
        for i in filterfalse(reduced.is_unhindered, range(types)):
            held[i].pop(width, None)  # a type with rules has a fallback of her own
            tight[i].discard(width)
    for pool in layout.pools:
        empty_pool(reduced, pool, layout.masses, held, tight)
    prices, free = _lowered(reduced, point.prices[:width])
    if reduced.tree is None:
        free = tuple(sorted(tight[layout.dummies[0]]))

    full: tuple[tuple[Binding, ...], ...] = ()
    cheapest: dict[TypeMenu, CheapestBundles] = {}
    if reduced.menus:
        bindings = _bindings(layout, guess)
        full = tuple(map(tuple, bindings[:types]))
    if reduced.tree is not None:
        for menu, row in dict(zip(reduced.menus, layout.dummies.tolist(), strict=True)).items():
            priced = tuple(binding.group for binding in bindings[row] if binding.priced)
            columns = tuple(sorted(tight[row].intersection(menu.columns)))
            cheapest[menu] = CheapestBundles(columns, priced)
    return Approximation(
        held=tuple(tuple(sorted(row)) for row in held[:types]),
        tight=tuple(tuple(sorted(row)) for row in tight[:types]),
        free=free,
        spenders=frozenset(np.flatnonzero(guess.spenders).tolist()),
        prices=prices,
        shares=held[:types],
        money=layout.money,
        full=full,
        cheapest=cheapest,
    )


def _holdings(layout: Layout, shares: Array, chosen: Mask) -> list[Holding]:
    """Each row's shares on the chosen pairs."""
    entries = np.flatnonzero(chosen & (layout.columns < len(layout.capacities)))
    pairs = list(zip(layout.columns[entries].tolist(), shares[entries].tolist(), strict=True))
    cuts = [*np.searchsorted(entries, layout.rows.starts).tolist(), len(entries)]
    return [dict(pairs[start:end]) for start, end in pairwise(cuts)]


def _bindings(layout: Layout, guess: SupportGuess) -> list[list[Binding]]:
    """Each row's limits that have no room. One has a price unless its room is tight."""
    rooms = np.flatnonzero(layout.columns == len(layout.capacities))
    rows = layout.rows.labels()[rooms]
    bindings: list[list[Binding]] = [[] for _ in range(len(layout.rows))]
    for k in np.flatnonzero(~guess.held[rooms]).tolist():
        bindings[rows[k]].append(Binding(layout.limits[k], priced=not guess.tight[rooms[k]]))
    return bindings


def _lowered(reduced: Reduced, prices: Array) -> tuple[Array, tuple[int, ...]]:
    """The prices with each component's least at 0, and a column of each that has that price."""
    components = indices(reduced.components)
    by_price = np.argsort(prices, kind="stable")
    cheapest = by_price[np.unique(components[by_price], return_index=True)[1]]
    return prices - prices[cheapest][components], tuple(sorted(cheapest.tolist()))
