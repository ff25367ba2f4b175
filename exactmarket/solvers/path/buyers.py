"""The buyers that the search sees: types, keepers of pools, and dummy buyers (`layout.py`).

A pupil who lists 12 of 700 schools values the other 688 alike, so among them she only ever wants a
cheapest one. A *pool* is one more column that stands for that seat. Its *keeper* is an indifferent
buyer whose mass is the pool's capacity: for each unit of the pool that a pupil takes, she has to
buy a unit of the cheapest real column instead. So the pool costs what that column costs.

A reviewer who bids on 24 of 500 papers is much the same, but she has a few conflicts, and may take
each paper only once. That does not matter if many columns are cheapest. So the search first tries a
*relaxed* pool, which serves all such types as if these rules held only for the columns on their
lists. The exact stage and the checker still see the true rules.

With priorities, or with endowments and rules, one pool serves every type as her *fallback*. To a
type who may buy anything, it is the seats left over. To any other it is worse than all her columns,
and in the end she holds none of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.levels import levels
from exactmarket.market.reduction import Reduced, above_fallback
from exactmarket.market.rows import SparseRow
from exactmarket.market.type_menu import TypeMenu, any_mix
from exactmarket.runtime.deadline import tick

POOLED_PAIRS = 20_000  # a pool is opened where it saves this many entries
WORSE_THAN_ALL = 2 * ONE  # a regret


@dataclass(frozen=True)
class Row:
    menu: TypeMenu
    regrets: Sequence[Rational]  # of her columns, and then of the rooms of her limits
    mass: Rational


@dataclass(frozen=True)
class Pool:
    column: int
    keeper: int  # her row
    capacity: Rational
    is_relaxed: bool = False


def rows_of(reduced: Reduced, relax: bool = False) -> tuple[list[Row], list[int], tuple[Pool, ...]]:
    """All the rows, the row of each type's dummy, and the pools."""
    if has_fallback(reduced):
        return _rows_with_fallback(reduced)
    menus = [reduced.menu(i) for i in range(len(reduced.masses))]
    relaxed_menu = None
    if relax:
        relaxed_menu, types = relaxation(reduced)
        for i in types:
            menus[i] = relaxed_menu
    types_of: dict[TypeMenu, list[int]] = {}
    for i, menu in enumerate(menus):
        types_of.setdefault(menu, []).append(i)
    pooled: dict[int, Row] = {}
    keepers: list[Row] = []
    pools: list[Pool] = []
    for menu, types in types_of.items():
        if lists := _short_lists(reduced, menu, types):
            column = len(reduced.capacities) + len(pools)
            # Twice what can be asked for, so that the keeper always holds some of the pool.
            capacity = 2 * total(reduced.masses[i] for i in lists)
            keeper = len(reduced.masses) + len(pools)
            pools.append(Pool(column, keeper, capacity, is_relaxed=menu is relaxed_menu))
            keepers.append(_indifferent(any_mix([*menu.columns, column]), capacity))
            pooled |= {i: _with_pool(reduced, i, row, column) for i, row in lists.items()}
    rows = [pooled.get(i) or _type(reduced, i) for i in range(len(reduced.masses))]
    rows += keepers
    dummy_of = {menu: row for row, menu in enumerate(types_of, len(rows))}
    rows += [_indifferent(menu, ZERO) for menu in types_of]
    return rows, [dummy_of[menu] for menu in menus], tuple(pools)


def relaxation(reduced: Reduced) -> tuple[TypeMenu, list[int]]:
    """The menu of a relaxed pool, and the types whom it serves; none if no such pool would help.

    Each has a short list, no limit but on single columns, and most of that menu's columns.
    """
    lists = {
        i: row
        for i, menu in enumerate(() if reduced.market.has_entitlements else reduced.menus)
        if (row := _short_list(reduced, i)) is not None
        and len(menu.parts) == 1
        and all(len(limit.columns) == 1 for limit in menu.limits)
    }
    menus = {reduced.menus[i] for i in lists}
    wide = any_mix(sorted({column for menu in menus for column in menu.columns}))
    has_rules = len(menus) > 1 or any(menu.limits for menu in menus)
    have_most = all(2 * len(menu.columns) > len(wide.columns) for menu in menus)
    return wide, list(_short_lists(reduced, wide, list(lists))) if has_rules and have_most else []


def _with_pool(reduced: Reduced, i: int, row: SparseRow[Rational], pool: int) -> Row:
    menu = any_mix([*row.listed, pool])
    if caps := [limit for limit in reduced.menu(i).limits if limit.columns[0] in row.listed]:
        menu = replace(menu, limits=tuple(caps))
        regrets = regrets_against_best(menu, SparseRow(pool + 1, row.listed, row.default))
    else:
        regrets = [*row.listed.values(), row.default]
    return Row(menu, regrets, reduced.masses[i])


def has_fallback(reduced: Reduced) -> bool:
    """Under shared limits, the dummies find the outside option, as with any rules."""
    return bool(reduced.classes or (reduced.endowments and reduced.menus and not reduced.tree))


def _rows_with_fallback(reduced: Reduced) -> tuple[list[Row], list[int], tuple[Pool, ...]]:
    """The one dummy may buy every column, so no type has an allowance."""
    types, width = len(reduced.masses), len(reduced.capacities)
    pool = Pool(width, types, 2 * total(reduced.masses))
    rows = [_with_fallback(reduced, i, pool.column) for i in range(types)]
    rows.append(_indifferent(any_mix(range(width + 1)), pool.capacity))
    rows.append(_indifferent(any_mix(range(width)), ZERO))
    return rows, [len(rows) - 1] * types, (pool,)


def _with_fallback(reduced: Reduced, i: int, pool: int) -> Row:
    tick()
    menu, w = reduced.menu(i), reduced.regrets[i]
    if reduced.is_unhindered(i):
        wanted = above_fallback(menu, w)
        worst = ONE if wanted else ZERO
        return Row(any_mix([*wanted, pool]), [*(w[j] for j in wanted), worst], reduced.masses[i])
    wider = replace(any_mix([*menu.columns, pool]), limits=menu.limits)
    regrets = SparseRow(pool + 1, {j: w[j] for j in menu.columns}, WORSE_THAN_ALL)
    return Row(wider, regrets_against_best(wider, regrets), reduced.masses[i])


def _short_lists(
    reduced: Reduced, menu: TypeMenu, types: Sequence[int]
) -> dict[int, SparseRow[Rational]]:
    """The regrets of those of these types who can use a pool; none if it would save too little."""
    if menu.limits or len(menu.parts) > 1:
        return {}
    lists = {i: row for i in types if (row := _short_list(reduced, i)) is not None}
    saved = sum(len(menu.columns) - len(row.listed) for row in lists.values())
    return lists if saved >= POOLED_PAIRS else {}


def _short_list(reduced: Reduced, i: int) -> SparseRow[Rational] | None:
    row = reduced.regrets[i]
    if isinstance(row, SparseRow) and 0 < len(row.listed) < len(reduced.menu(i).columns):
        return row
    return None


def _indifferent(menu: TypeMenu, mass: Rational) -> Row:
    return Row(menu, [ZERO] * (len(menu.columns) + len(menu.limits)), mass)


def _type(reduced: Reduced, i: int) -> Row:
    tick()
    menu, regrets = reduced.menu(i), reduced.regrets[i]
    if not reduced.menus:
        return Row(menu, regrets, reduced.masses[i])
    return Row(menu, regrets_against_best(menu, regrets), reduced.masses[i])


def regrets_against_best(menu: TypeMenu, regrets: Sequence[Rational]) -> list[Rational]:
    """Regrets for her columns and her limits' slacks, which are 0 on her best bundles.

    Say that she takes 2 of three items, once each, and her regrets are 0, 3 and 5. The second item
    fills her demand, so its level is 3. The third item then has regret 5 − 3, and the slack of the
    first has regret 3 − 0. Every bundle's regret falls by the same amount, so no choice
    changes. But a satiated type's λ grows without bound, and now it multiplies exact zeros.
    """
    bundle, filled = menu.cheapest(regrets)
    found = levels({c: regrets[c] for c in bundle}, {group: group.columns for group in filled})
    level = found.of_items()
    of_slacks = [found.multipliers.get(limit, ZERO) for limit in menu.limits]
    return [*(regrets[column] - level[column] for column in menu.columns), *of_slacks]
