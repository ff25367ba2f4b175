"""All feasible allocations of a market, as the flows of one network.

It is the network of market/feasibility.py with a node for each row, since values matter here:

    row → her limits → | pair | → limits on some agents → item → limits on items → sink

A pupil who lists 12 of 700 schools should not need 700 edges. So the items are halved again and
again into *ranges*, each a node that leads to its halves, and she has one edge to a range for all
the unlisted items in it. That edge may also reach an item that she values more. This adds no
allocation, and only understates one that she can have by the item's own edge.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from math import lcm

from gmpy2 import mpq

from exactmarket.algebra.min_cost_flow import FlowProblem
from exactmarket.algebra.rationals import ZERO, Rational, RationalLike
from exactmarket.decisions.choices import choices, outside_option
from exactmarket.errors import InputError
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.rows import MOST_WRITTEN_OUT
from exactmarket.market.valuation import Valuation
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option

MOST_UNLISTED_PAIRS = MOST_WRITTEN_OUT  # that need edges of their own
_SINK = 0
NO_RANK = 0  # of the outside option, and of an edge that stands for no pair


class TooManyPairs(InputError):
    """The network would be far larger than the market's lists."""


class Allocations:
    """For `counts[i]` agents of row i. Amounts are whole multiples of 1/`scale`.

    An edge that stands for a pair, or for a range, has its row in `rows`, and her value and rank
    for it. Any other edge has the row None.
    """

    def __init__(self, market: Market, counts: Sequence[int]) -> None:
        self.market, self.counts, self.outside = market, counts, outside_option(market)
        menu_of = menus(market)
        _require_size(market, menu_of)
        ends = [end for bound in market.bounds for end in (bound.least, bound.most) if end]
        self.scale = lcm(*{x.denominator for x in (*market.capacities, *market.demands, *ends)})
        units = [n * self._whole(d) for n, d in zip(counts, market.demands, strict=True)]
        self.total_units = sum(units)

        self.supplies = [-self.total_units]
        self.tails: list[int] = []
        self.heads: list[int] = []
        self.capacities: list[int] = []
        self.rows: list[int | None] = []
        self.values: list[Rational | None] = []
        self.ranks: list[int] = []
        self.edge_of_item: dict[int, int] = {}  # the one that its capacity bounds
        self.to_ranges: list[int] = []  # the edges from rows to ranges

        self._real = [j for j in market.available if j != self.outside]
        self._place = {j: place for place, j in enumerate(self._real)}
        self._nodes: dict[Hashable, int] = {}
        self._entries: dict[tuple[Bound, ...], list[int]] = {}
        self._item_at: dict[int, int] = {}  # by the node at which a pair enters the shared limits
        self._halves: dict[int, list[int]] = {}  # the two edges that leave each range
        self._choices = choices(market)
        for i, menu in enumerate(menu_of):
            tick()
            self._add_row(i, menu, units[i])
        self.problem = FlowProblem(self.supplies, self.tails, self.heads, self.capacities)

    def holdings(self, amounts: Sequence[int]) -> list[dict[int, Rational]]:
        """What one agent of each row gets in a flow."""
        left = list(amounts)
        units: list[Counter[int]] = [Counter() for _ in self.counts]
        for e, i in enumerate(self.rows):
            while i is not None and left[e]:
                path = [e]
                while halves := self._halves.get(self.heads[path[-1]]):
                    path.append(next(half for half in halves if left[half]))
                moved = min(left[step] for step in path)
                units[i][self._item_at[self.heads[path[-1]]]] += moved
                for step in path:
                    left[step] -= moved
        return [
            {j: mpq(held[j], count * self.scale) for j in sorted(held)}
            for held, count in zip(units, self.counts, strict=True)
        ]

    def _whole(self, amount: RationalLike) -> int:
        return int(amount.numerator * (self.scale // amount.denominator))

    def _node(self, supply: int = 0) -> int:
        self.supplies.append(supply)
        return len(self.supplies) - 1

    def _edge(self, tail: int, head: int, capacity: int) -> int:
        self.tails.append(tail)
        self.heads.append(head)
        self.capacities.append(capacity)
        self.rows.append(None)
        self.values.append(None)
        self.ranks.append(NO_RANK)
        return len(self.tails) - 1

    def _entries_for(self, menu: Menu) -> list[int]:
        """By item, the node at which her units enter the shared limits and capacities."""
        if menu.named_in not in self._entries:
            entries = self._entries[menu.named_in] = []
            for j, bounds in enumerate(menu.shared):
                within = [bound for bound in bounds if bound.agents is not None]
                around = [bound for bound in bounds if bound.agents is None]
                outer = _SINK
                route: list[Bound | int] = [*within, j, *around]
                for stop in reversed(route):
                    if stop not in self._nodes:
                        self._nodes[stop] = self._add_shared(stop, outer)
                    outer = self._nodes[stop]
                entries.append(outer)
                self._item_at[outer] = j
        return self._entries[menu.named_in]

    def _add_shared(self, stop: Bound | int, outer: int) -> int:
        """The node of a limit or an item. Its minimum is sent on in advance."""
        if isinstance(stop, int):
            node, seats = self._node(), self._whole(self.market.capacities[stop])
            self.edge_of_item[stop] = self._edge(node, outer, min(seats, self.total_units))
            return node
        least = self._whole(stop.least or ZERO)
        room = self.total_units if stop.most is None else self._whole(stop.most) - least
        self.supplies[outer] += least
        self._edge(node := self._node(-least), outer, min(room, self.total_units))
        return node

    def _add_row(self, i: int, menu: Menu, units: int) -> None:
        entries, values = self._entries_for(menu), self.market.valuations[i]
        start, count = self._node(units), self.counts[i]
        source: dict[int, int] = defaultdict(lambda: start)  # by item: her innermost limit on it
        for bound in reversed(menu.own):
            most = min(count * self._whole(bound.most or ZERO), units)
            self._edge(source[min(bound.items)], node := self._node(), most)
            source.update(dict.fromkeys(bound.items, node))

        is_capped = _is_capped(menu)
        if is_capped or values.unlisted is None:
            items: Sequence[int] = menu.items
        else:
            items = self._beside_ranges(i, menu, start, units)
        rank_of = self._choices[i].rank_of
        worth = list(map(values.value, items))
        one_each = count * self.scale if is_capped else units
        self.tails += [source.get(j, start) for j in items]
        self.heads += [entries[j] for j in items]
        self.capacities += [units if j == self.outside else one_each for j in items]
        self.rows += [i] * len(items)
        self.values += worth
        self.ranks += [
            NO_RANK if j == self.outside else rank_of[value]
            for j, value in zip(items, worth, strict=True)
        ]

    def _beside_ranges(self, i: int, menu: Menu, start: int, units: int) -> list[int]:
        """Add her edges to ranges, and give the items that need edges of their own."""
        values = self.market.valuations[i]
        own_edge = {*values.listed, *menu.own_of}
        if self.outside is not None:
            own_edge.add(self.outside)
        if values.unlisted is not None and values.unlisted in self._choices[i].rank_of:
            kept_out = [*_below_unlisted(values), *menu.own_of]
            gaps = sorted({self._place[j] for j in kept_out if j in self._place})
            for low, high in _ranges_between(gaps, 0, len(self._real)):
                if high - low == 1:
                    own_edge.add(self._real[low])
                    continue
                e = self._edge(start, self._range(menu, low, high), units)
                self.rows[e], self.values[e] = i, values.unlisted
                self.ranks[e] = self._choices[i].rank_of[values.unlisted]
                self.to_ranges.append(e)
        seats = self.market.capacities
        return [j for j in sorted(own_edge) if not values.is_barred(j) and seats[j]]

    def _range(self, menu: Menu, low: int, high: int) -> int:
        """The node that leads to these of the available items."""
        if high - low == 1:
            return self._entries_for(menu)[self._real[low]]
        if (name := (menu.named_in, low, high)) not in self._nodes:
            node = self._nodes[name] = self._node()
            self._halves[node] = [
                self._edge(node, self._range(menu, *half), self.total_units)
                for half in pairwise([low, (low + high) // 2, high])
            ]
        return self._nodes[name]


def _is_capped(menu: Menu) -> bool:
    """Whether `once` can bind. A range could not keep it, so each of her pairs needs an edge."""
    return bool(menu.capped) and menu.units > 1


def _require_size(market: Market, menu_of: Sequence[Menu]) -> None:
    pairs = sum(
        max(len(menu.items if _is_capped(menu) else menu.own_of) - len(values.listed), 0)
        for menu, values in zip(menu_of, market.valuations, strict=True)
        if values.unlisted is not None
    )
    if pairs > MOST_UNLISTED_PAIRS:
        raise TooManyPairs(
            f"the best possible is found for at most {MOST_UNLISTED_PAIRS:,} unlisted pairs under "
            f"{option('once')} or an agent's own limits, and this market has {pairs:,}"
        )


def _below_unlisted(values: Valuation) -> list[int]:
    """The items that she may not have, or values less than those that she did not list."""
    unlisted = values.unlisted or ZERO
    return [*values.barred, *(j for j, value in values.listed.items() if value < unlisted)]


def _ranges_between(gaps: Sequence[int], low: int, high: int) -> Iterator[tuple[int, int]]:
    """The largest ranges that cover the places from low up to high, apart from the gaps.

    >>> list(_ranges_between([2], 0, 8))
    [(0, 2), (3, 4), (4, 8)]
    """
    inside = bisect_left(gaps, high) - bisect_left(gaps, low)
    if inside == high - low:
        return
    if not inside:
        yield low, high
        return
    for half in pairwise([low, (low + high) // 2, high]):
        yield from _ranges_between(gaps, *half)
