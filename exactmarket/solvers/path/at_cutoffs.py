"""Problem: read the cut-offs from a point of the path, and state the market that they leave.

Once cut-offs are fixed, charges are linear in the prices again, and the exact stage needs nothing
new. A closed column leaves her menu. Each column gets a *twin* of price 0, in which the classes
that pay nothing buy. A *keeper* starts with the item's seats in both columns, and must end with as
many as the item has, so the two together sell exactly that many. She makes no choice.

The last column is the pool (`buyers.py`). Nobody holds it any more. It is free, and stands for the
seats left over when an agent's λ is bounded.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.reduction import Reduced
from exactmarket.market.rows import SparseRow
from exactmarket.market.type_menu import Group, TypeMenu, any_mix
from exactmarket.runtime.deadline import tick
from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.exact.support import Approximation, Binding
from exactmarket.solvers.path.approximation import approximation
from exactmarket.solvers.path.smoothing import Iterate, Smoothed, charges
from exactmarket.solvers.path.support_guesses import SupportGuess

FREE_POWER = 0.6  # a charge below this power of τ is taken to vanish

_NOBODY = -1  # the cut-off of a column that no class holds


def at_cutoffs(
    reduced: Reduced, market: Smoothed, point: Iterate, guess: SupportGuess
) -> tuple[Reduced, Approximation]:
    """The market at the cut-offs that this guess implies, and the guess in that market's terms."""
    width = len(reduced.capacities)
    cutoffs, prices = _read(reduced, market, point, guess)
    near = approximation(reduced, market.layout, point, guess)
    types = []
    for i, classes in enumerate(reduced.classes):
        tick()
        # A seat that came from the pool is open to all, so she need have no class there.
        columns = {j: j for j in near.held[i] if j not in classes}
        for j, hers in classes.items():
            if hers <= cutoffs[j]:
                columns[j] = width + j if prices[j] and hers < cutoffs[j] else j
        types.append(_moved(reduced, near, i, columns))
    waived = _sales(types, 2 * width + 1)[width:-1]
    kept = [j for j in range(width) if waived[j]]
    types += [_keeper(reduced, j, waived[j]) for j in kept]

    twins = [seats if waived[j] else ZERO for j, seats in enumerate(reduced.capacities)]
    of_items = dict(zip(reduced.items, cutoffs, strict=True))
    worst = reduced.market.worst_classes
    fixed = replace(
        reduced,
        regrets=tuple(kind.regrets for kind in types),
        masses=tuple(kind.mass for kind in types),
        budgets=(*reduced.budgets, *[ZERO] * len(kept)),
        endowments=(*[{}] * len(reduced.masses), *({j: ONE} for j in kept)),
        capacities=(*reduced.capacities, *twins, ZERO),
        items=2 * reduced.items,
        menus=tuple(kind.menu for kind in types),
        classes=(),
        cutoffs=tuple(max(of_items.get(j, worst[j]), 0) for j in range(len(worst))),
    )
    return fixed, replace(
        near,
        held=tuple(tuple(sorted(kind.shares)) for kind in types),
        tight=tuple(kind.tight for kind in types),
        free=(*(j for j in range(width) if not prices[j]), *range(width, 2 * width + 1)),
        prices=np.concatenate([prices, np.zeros(width + 1, dtype=prices.dtype)]),
        shares=[kind.shares for kind in types],
        full=tuple(kind.full for kind in types),
    )


def _read(
    reduced: Reduced, market: Smoothed, point: Iterate, guess: SupportGuess
) -> tuple[list[int], Array]:
    """Each column's cut-off is the worst class that holds it, and its price what that class pays.

    A column that the dummy would buy is free, and open to all.
    """
    layout, width = market.layout, len(reduced.capacities)
    assert layout.classes is not None, "only a market with priorities has cut-offs"
    columns, given = layout.columns, layout.classes.given
    held = np.flatnonzero(guess.held & (given >= 0))
    cutoffs = np.full(width, _NOBODY)
    np.maximum.at(cutoffs, columns[held], given[held])
    paying = held[given[held] == cutoffs[columns[held]]]
    prices = 0 * point.prices[:width]
    prices[columns[paying]] = charges(market, point.prices)[paying]
    prices[prices < point.tau**FREE_POWER] = 0

    dummy = slice(layout.rows.starts[-1], None)
    left_over = columns[dummy][guess.tight[dummy]]
    worst = np.array(reduced.market.worst_classes)[list(reduced.items)]
    cutoffs[left_over], prices[left_over] = worst[left_over], 0
    return cutoffs.tolist(), prices


@dataclass(frozen=True)
class _Type:
    """A type of the market at the cut-offs, with her part of the approximation."""

    menu: TypeMenu
    regrets: Sequence[Rational]
    mass: Rational
    shares: Mapping[int, float]
    tight: tuple[int, ...]
    full: tuple[Binding, ...] = ()


def _moved(reduced: Reduced, near: Approximation, i: int, columns: dict[int, int]) -> _Type:
    """Type i, given the column in which she now buys each of those that are open to her."""
    pool = 2 * len(reduced.capacities)
    menu, w = reduced.menu(i), reduced.regrets[i]
    regrets = {new: w[old] for old, new in columns.items()}
    if reduced.is_unhindered(i):
        regrets[pool] = ONE if reduced.classes[i] else ZERO

    def now(old: Iterable[int]) -> tuple[int, ...]:
        return tuple(columns[j] for j in old if j in columns)

    def group(limit: Group) -> Group:
        return Group(now(limit.columns), limit.units)

    limits = tuple(limit for limit in map(group, menu.limits) if limit.columns)
    full = near.full[i] if near.full else ()
    return _Type(
        menu=TypeMenu((Group(tuple(regrets), ONE),), limits),
        regrets=SparseRow(pool + 1, regrets, ONE),
        mass=reduced.masses[i],
        shares={columns[j]: x for j, x in near.shares[i].items() if j in columns},
        tight=tuple(sorted(now(near.tight[i]))) + (pool,) * _is_tight_on_pool(reduced, near, i),
        full=tuple(Binding(group(b.group), b.priced) for b in full if now(b.group.columns)),
    )


def _is_tight_on_pool(reduced: Reduced, near: Approximation, i: int) -> bool:
    """Whether one of the seats left over stands in for the pool among her tight columns."""
    return reduced.is_unhindered(i) and any(j not in reduced.classes[i] for j in near.tight[i])


def _sales(types: Sequence[_Type], columns: int) -> list[float]:
    sold = [0.0] * columns
    for kind in types:
        for j, share in kind.shares.items():
            sold[j] += float(kind.mass) * share
    return sold


def _keeper(reduced: Reduced, j: int, waived: float) -> _Type:
    """She is tight on the item's own column alone, so she states no equation of the prices."""
    width, seats = len(reduced.capacities), reduced.capacities[j]
    part = waived / float(seats)
    indifferent = SparseRow(2 * width + 1, {j: ZERO, width + j: ZERO}, ZERO)
    return _Type(any_mix([j, width + j]), indifferent, seats, {j: part, width + j: 1 - part}, (j,))
