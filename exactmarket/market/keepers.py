"""Problem: turn the capacities and shared limits into columns that clear exactly.

Capacities and shared limits are nested, so they form a tree of *nodes*, whose root holds all the
demand. Each node becomes a column. A pair (agent, item) buys in the column of the innermost node
that holds it, and the price of that column is all that she is charged.

A node also has a *keeper*, an indifferent buyer with no budget. She starts with her children's
maximums. She keeps what they leave unsold, by buying it in their columns, and passes what they do
sell up the tree, by buying that much in her own node's column. Since she buys what is cheapest, a
child that is dearer than its parent is sold out, and none is cheaper. A child's minimum bounds what
she may keep of it, and lets its price fall below its parent's. So the difference between a node's
price and its parent's obeys just the sign rules of a limit's price.

For instance, Kiln and Loom have 2 seats each, and their supervisor takes at most 3 students. If 3
come, her keeper holds the unsold seat, and 3 of the supervisor's column, which is then full.

A node that is at one bound in every feasible allocation sells a fixed amount, and needs no keeping.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from gmpy2 import mpq

from exactmarket.algebra.numbers import Exact, bounds, sign, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, N
from exactmarket.market.type_menu import Group, TypeMenu


@dataclass(eq=False)
class _Node:
    """The limits on one set of pairs, with the item's capacity if that is the same set."""

    item: int | None  # the item that all its pairs have, if there is one
    parent: _Node | None
    most: Rational
    most_from: Bound | None = None  # the limit that sets it; None for the capacity
    least: Rational | None = None
    least_from: Bound | None = None
    forced: int = 0  # 1 if it is always at its maximum, and −1 if always at its minimum
    limits: list[Bound] = field(default_factory=list)
    children: list[_Node] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.parent is not None:
            self.parent.children.append(self)

    def tighten(self, bound: Bound, forcing: Forcing) -> None:
        self.limits.append(bound)
        if bound.most is not None and bound.most < self.most:
            self.most, self.most_from = mpq(bound.most), bound
        if bound.least is not None and (self.least is None or bound.least > self.least):
            self.least, self.least_from = mpq(bound.least), bound
        self.forced = self.forced or sign(forcing.limit_prices[bound.index])

    @property
    def is_fixed(self) -> bool:
        return bool(self.forced) or self.least == self.most

    @property
    def on_sale(self) -> Rational:
        return self.least if self.forced < 0 and self.least is not None else self.most


@dataclass(frozen=True)
class Keeper:
    menu: TypeMenu
    mass: Rational


class LimitTree:
    """The columns and keepers of a feasible market. Columns of single items come first."""

    def __init__(self, market: Market, forcing: Forcing) -> None:
        self.market, self.forcing = market, forcing
        self._of_item: dict[int, _Node] = {}
        self._of_limit: dict[Bound, _Node] = {}  # for the limits on some agents only
        nodes = self._grow()
        nodes.sort(key=lambda node: node.item is None)
        self._column = {node: column for column, node in enumerate(nodes)}
        self.items = tuple(node.item for node in nodes if node.item is not None)
        self.capacities: list[Rational] = []
        self.keepers: list[Keeper] = []
        for node in nodes:
            self._add_column(node)

    def _grow(self) -> list[_Node]:
        """The nodes, from the root inwards."""
        market, forcing = self.market, self.forcing
        shared = market.shared_limits
        available = frozenset(market.available)
        nodes = [root := _Node(None, None, mpq(market.total_demand))]

        def beyond_reach(items: frozenset[int]) -> Rational:
            """A maximum that cannot bind, and is not needlessly large."""
            return 2 * min(root.most, total(mpq(market.capacities[j]) for j in items))

        on_items: dict[frozenset[int], list[Bound]] = {}
        for bound in shared:
            if bound.agents is None:
                on_items.setdefault(bound.items & available, []).append(bound)
        around: dict[int, _Node] = {}  # the innermost node so far, for each item
        for items in sorted(on_items, key=len, reverse=True):
            if len(items) > 1:
                nodes.append(node := _Node(None, around.get(min(items), root), beyond_reach(items)))
                around.update(dict.fromkeys(items, node))
                for bound in on_items[items]:
                    node.tighten(bound, forcing)

        for j in market.available:
            most = min(mpq(market.capacities[j]), beyond_reach(frozenset([j])))
            nodes.append(
                node := _Node(j, around.get(j, root), most, forced=sign(forcing.prices[j]))
            )
            self._of_item[j] = node
            for bound in on_items.get(frozenset([j]), ()):
                node.tighten(bound, forcing)

        around_pair: dict[tuple[int, int], _Node] = {}
        for bound in sorted(shared, key=lambda bound: (-len(bound.agents or ()), -bound.index)):
            if bound.agents is not None and (j := min(bound.items)) in available:
                parent = around_pair.get((min(bound.agents), j), self._of_item[j])
                nodes.append(node := _Node(j, parent, beyond_reach(bound.items)))
                node.tighten(bound, forcing)
                self._of_limit[bound] = node
                around_pair.update({(i, j): node for i in bound.agents})
        return nodes

    def _add_column(self, node: _Node) -> None:
        kept = [child for child in node.children if not child.is_fixed]
        capacity = node.on_sale - total(child.on_sale for child in node.children if child.is_fixed)
        if kept or not capacity:
            # With some padding she always holds her own column, and so is indifferent at its price.
            padding = capacity or ONE
            capacity += padding
            mass = total(child.most for child in kept) + padding
            columns = tuple(sorted(self._column[each] for each in (node, *kept)))
            minimums = tuple(
                Group((self._column[child],), (child.most - child.least) / mass)
                for child in kept
                if child.least is not None
            )
            self.keepers.append(Keeper(TypeMenu((Group(columns, ONE),), minimums), mass))
        self.capacities.append(capacity)

    def columns_for(self, menu: Menu) -> dict[int, int]:
        """The column in which an agent with this menu buys each of her items."""
        columns = {}
        for j in menu.items:
            limits = menu.shared[j]  # the innermost comes first
            is_split = limits and limits[0].agents is not None
            columns[j] = self._column[self._of_limit[limits[0]] if is_split else self._of_item[j]]
        return columns

    def market_prices(
        self, prices: Sequence[Exact], components: Sequence[int]
    ) -> tuple[list[Exact], list[Exact]]:
        """The price of each item and of each limit, from those of the columns."""
        shifts = self._shifts(prices, components)
        of_items: list[Exact] = [ZERO] * len(self.market.items)
        of_limits: list[Exact] = [ZERO] * len(self.market.limits)
        for node, column in self._column.items():
            if node.parent is None:
                continue
            outer = self._column[node.parent]
            price = prices[column] - prices[outer]
            price += shifts[components[column]] - shifts[components[outer]]
            # A price of the wrong sign goes to the maximum, where the checker will reject it.
            if node.least_from is not None and sign(price) < 0:
                of_limits[node.least_from.index] = price
            elif node.most_from is not None:
                of_limits[node.most_from.index] = price
            elif node.item is not None and self._of_item[node.item] is node:
                of_items[node.item] = price
        return of_items, of_limits

    def column_prices(self, prices: Sequence[N], limit_prices: Sequence[N]) -> list[N]:
        """The price of each column, with the root's at 0. This undoes `market_prices`."""

        def price(node: _Node) -> N:
            if node.parent is None:
                return ZERO
            own = [limit_prices[bound.index] for bound in node.limits]
            if node.item is not None and self._of_item[node.item] is node:
                own.append(prices[node.item])
            return price(node.parent) + total(own)

        return [price(node) for node in self._column]

    def _shifts(self, prices: Sequence[Exact], components: Sequence[int]) -> list[Rational]:
        """What to add to each component's prices, so that forced nodes get the right signs.

        No keeper ties a forced node's price to its parent's. But the forcing prices order the
        components without a cycle, so raising one after another comes to an end.
        """
        needs = []
        for node, column in self._column.items():
            if node.parent is not None and node.forced and node.least != node.most:
                dear, cheap = (column, self._column[node.parent])[:: node.forced]
                low, high = bounds(prices[cheap] - prices[dear])
                rise = high if low == high else -mpq(-high // 1)  # rounded up
                needs.append((components[dear], components[cheap], rise))
        shifts = [ZERO] * (max(components) + 1)
        for _ in shifts:
            before = list(shifts)
            for dear, cheap, rise in needs:
                shifts[dear] = max(shifts[dear], shifts[cheap] + rise)
            if shifts == before:
                break
        return shifts
