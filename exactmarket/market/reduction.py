"""The market that solvers see: distinct types of agent, and columns that clear exactly."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from operator import attrgetter

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.existence import is_unhindered, require_existence
from exactmarket.market.feasibility import forcing_prices
from exactmarket.market.keepers import LimitTree
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, N, has_allowances
from exactmarket.market.problem import Problem, problems
from exactmarket.market.rows import SparseRow
from exactmarket.market.scaled import Scale, scale
from exactmarket.market.type_menu import TypeMenu, any_mix, type_menu
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.garbage import collector_paused

SPARSE_CELLS = 200_000  # in a market this large, a row that is mostly its worst value stays sparse


@dataclass(frozen=True)
class Reduced:
    """Type i wants `masses[i]` units in all, and may spend `budgets[i]` on each.

    `regrets[i][j]` is what she loses on column j against a favourite, scaled to [0, 1]. The masses
    and the capacities have the same sum.

    In a plain market the columns are the available items. An indifferent type takes any spare
    seats, and since she buys what is cheapest, those cost 0 once the least price is 0.

    With rules, each type has a menu, and her regrets on other columns mean nothing. The shared
    limits have columns too, and the last types are their keepers (`keepers.py`).

    With endowments, type i may also spend the price of the units in `endowments[i]`. With
    priorities, `classes[i]` has her class at each column that is better than her fallback.
    """

    market: Market
    regrets: tuple[Sequence[Rational], ...]  # tuples or sparse rows
    masses: tuple[Rational, ...]
    budgets: tuple[Rational, ...]
    capacities: tuple[Rational, ...]
    items: tuple[int, ...]  # the market's item in each column, up to those that only keepers buy
    type_of: tuple[int, ...]  # the type of each agent of the market
    ranges: tuple[Rational, ...]  # what each agent's regrets were divided by
    menus: tuple[TypeMenu, ...] = ()  # of each type; none in a plain market
    tree: LimitTree | None = None
    endowments: tuple[Mapping[int, Rational], ...] = ()  # (1 − α)·ω, for each unit of her mass
    classes: tuple[Mapping[int, int], ...] = ()
    cutoffs: tuple[int, ...] = ()  # of the market's items, once the search has fixed them

    def menu(self, i: int) -> TypeMenu:
        """What type i may buy."""
        return self.menus[i] if self.menus else self._open_menu

    def is_unhindered(self, i: int) -> bool:
        """Whether type i may buy any mix of all the columns."""
        return _is_any_mix(self.menu(i), len(self.capacities))

    @cached_property
    def _open_menu(self) -> TypeMenu:
        return any_mix(range(len(self.capacities)))

    @property
    def forcing(self) -> Forcing | None:
        """The prices that narrowed the menus; None for a plain market."""
        return None if self.tree is None else self.tree.forcing

    @cached_property
    def components(self) -> tuple[int, ...]:
        """A number from 0 up for each column, which is the same for the columns of any one part.

        Every bundle holds a fixed amount of each component. So adding a constant to one
        component's prices moves each allowance with the spending, and changes no choice.
        """
        if self.tree is None:
            return (0,) * len(self.capacities)
        labels = list(range(len(self.capacities)))
        for menu in dict.fromkeys(self.menus):
            for part in menu.parts:
                if len(joined := {labels[column] for column in part.columns}) > 1:
                    first = min(joined)
                    labels = [first if label in joined else label for label in labels]
        number = {label: k for k, label in enumerate(sorted(set(labels)))}
        return tuple(number[label] for label in labels)

    def market_prices(self, prices: Sequence[Exact]) -> tuple[list[Exact], list[Exact]]:
        """The prices of the market's items and of its limits, from those of the columns."""
        if self.tree is not None:
            return self.tree.market_prices(prices, self.components)
        # Where an item has several columns, the first has its price.
        of_items = dict(reversed(list(zip(self.items, prices, strict=False))))
        of_limits: list[Exact] = [ZERO] * len(self.market.limits)
        return [of_items.get(j, ZERO) for j in range(len(self.market.items))], of_limits

    def column_prices(self, prices: Sequence[N], limit_prices: Sequence[N]) -> list[N]:
        """The prices of the columns, from those of the market's items and limits."""
        if self.tree is not None:
            return self.tree.column_prices(prices, limit_prices)
        return [prices[j] for j in self.items]


@collector_paused()
def reduce(
    market: Market, *, merge: bool = True, forcing: Forcing | None = None, to_solve: bool = True
) -> Reduced:
    """Drop items of capacity 0, and merge agents who agree up to a positive affine map.

    Without `merge`, type i is agent i, and any other types come last. Raises InputError if no
    allocation is feasible. `forcing` narrows the menus by other prices than the market's own; the
    exact stage can use the result, but the search cannot. A market `to_solve` must be sure to have
    an equilibrium.
    """
    market.require_seats()
    if market.has_entitlements and (to_solve or market.shared_limits):
        require_existence(market)
    needs_tree = has_allowances(market) or market.shared_limits
    tree = LimitTree(market, forcing or forcing_prices(market)) if needs_tree else None
    stated = problems(market, tree.forcing if tree else None, cutoffs=())
    items = market.available if tree is None else tree.items
    capacities = [mpq(market.capacities[j]) for j in items] if tree is None else tree.capacities
    whole = _Offer(any_mix(range(len(items))), {j: column for column, j in enumerate(items)})

    @cache
    def offer_of(menu: Menu) -> _Offer:
        if tree is None and is_unhindered(market, menu):
            return whole
        narrowed = type_menu(menu, whole.column_of if tree is None else tree.columns_for(menu))
        return _Offer(narrowed, {items[column]: column for column in narrowed.columns})

    width = len(capacities)
    types = _Types(merge, stated[0].budget / stated[0].demand)
    type_of, ranges = [], []
    for problem in stated:
        tick()
        offer = offer_of(problem.menu)
        hers = scale(problem.values, offer.column_of)
        is_short = 2 * len(market.rows[problem.index].listed) < len(offer.column_of)
        regrets = _by_column(hers, offer.column_of, is_short, width, market)
        budget = problem.budget / problem.demand if hers.spread or not merge else types.idle_budget
        kind = _Kind(offer.menu, regrets, budget)
        if market.priorities is not None:
            row = market.priorities[problem.index]
            wanted = above_fallback(offer.menu, regrets)
            kind = replace(kind, classes={column: row[items[column]] for column in wanted})
        elif problem.income.terms and (hers.spread or not merge):
            kind = replace(kind, endowment=_endowment(problem, whole, tree))
        type_of.append(types.enrol(kind, problem.count * problem.demand))
        ranges.append(hers.spread or ONE)
    indifferent = _row({}, ZERO, width, market)
    if tree is not None:
        for keeper in tree.keepers:
            types.enrol(_Kind(keeper.menu, indifferent, types.idle_budget), keeper.mass)
    elif spare := sum(market.capacities) - market.total_demand:
        types.enrol(_Kind(whole.menu, indifferent, types.idle_budget), mpq(spare))
    kinds = types.kinds
    needs_menus = tree is not None or any(kind.menu is not whole.menu for kind in kinds)
    return Reduced(
        market=market,
        regrets=tuple(kind.regrets for kind in kinds),
        masses=tuple(types.masses),
        budgets=tuple(kind.budget for kind in kinds),
        capacities=tuple(capacities),
        items=items,
        type_of=tuple(type_of),
        ranges=tuple(ranges),
        menus=tuple(kind.menu for kind in kinds) if needs_menus else (),
        tree=tree,
        endowments=tuple(kind.endowment for kind in kinds) if market.endowments else (),
        classes=tuple(kind.classes for kind in kinds) if market.priorities else (),
    )


@dataclass(frozen=True)
class _Offer:
    """An agent's menu, and the column of each item on it."""

    menu: TypeMenu
    column_of: Mapping[int, int]


def _endowment(problem: Problem, whole: _Offer, tree: LimitTree | None) -> dict[int, Rational]:
    """The terms of her income, by column. A column's price includes those of its shared limits."""
    owned = {j: units / problem.demand for j, units in problem.income.terms if isinstance(j, int)}
    as_if_allowed = replace(problem.menu, allowed=tuple(owned)) if tree else problem.menu
    column_of = whole.column_of if tree is None else tree.columns_for(as_if_allowed)
    return {column_of[j]: units for j, units in owned.items()}


def above_fallback(menu: TypeMenu, regrets: Sequence[Rational]) -> Sequence[int]:
    """The columns of her menu; but not her worst ones, if the seats left over are her fallback."""
    if not _is_any_mix(menu, len(regrets)):
        return menu.columns
    if isinstance(regrets, SparseRow):
        return sorted(j for j, regret in regrets.listed.items() if regret < regrets.default)
    worst = max(regrets)
    return [j for j, regret in enumerate(regrets) if regret < worst]


def _is_any_mix(menu: TypeMenu, width: int) -> bool:
    return len(menu.parts) == 1 and len(menu.columns) == width and not menu.limits


@dataclass(frozen=True, slots=True)
class _Kind:
    """All that the agents of one type have in common."""

    menu: TypeMenu
    regrets: Sequence[Rational]
    budget: Rational
    endowment: Mapping[int, Rational] = field(default_factory=dict)
    classes: Mapping[int, int] = field(default_factory=dict)

    def __hash__(self) -> int:
        """A rational is slow to hash, and a sparse row's own hash would visit every column."""
        places: Iterable[int] = ()
        regrets: Iterable[Rational] = self.regrets
        if isinstance(regrets, SparseRow):
            places, regrets = regrets.listed, regrets.listed.values()
        rights = *self.endowment.items(), *self.classes.items()
        # Not as floats: beside one huge value, all her other regrets would round to 1.
        ratios = map(attrgetter("numerator", "denominator"), regrets)
        return hash((self.menu, self.budget, *places, *ratios, *rights))


class _Types:
    """The types so far."""

    def __init__(self, merge: bool, idle_budget: Rational) -> None:
        self.merge = merge
        # An indifferent agent holds a cheapest bundle, so her budget never matters.
        self.idle_budget = idle_budget
        self.kinds: list[_Kind] = []
        self.masses: list[Rational] = []
        self._index: dict[_Kind, int] = {}

    def enrol(self, kind: _Kind, mass: Rational) -> int:
        """Add the mass to its type, which may be new, and say which that is."""
        index = len(self.masses)
        if self.merge:
            index = self._index.setdefault(kind, index)
        if index == len(self.masses):
            self.kinds.append(kind)
            self.masses.append(ZERO)
        self.masses[index] += mass
        return index


def _by_column(
    hers: Scale, column_of: Mapping[int, int], is_short: bool, width: int, market: Market
) -> Sequence[Rational]:
    """Her regrets. In a large market, a short list leaves out the unlisted worst ones."""
    if not hers.spread:
        return _row({}, ZERO, width, market)
    if is_short and market.cells >= SPARSE_CELLS and ONE not in hers.listed.values():
        regrets = {column_of[j]: regret for j, regret in hers.listed.items()}
    else:
        regrets = {column: hers.of(j) for j, column in column_of.items()}
    return _row(regrets, ONE, width, market)


def _row(
    listed: Mapping[int, Rational], default: Rational, width: int, market: Market
) -> Sequence[Rational]:
    row = SparseRow(width, listed, default)
    return tuple(row) if market.cells < SPARSE_CELLS or 2 * len(listed) >= width else row
