"""An allocation as a flow that passes through every limit.

Flow leaves a hub for each person, branches through her own limits, and crosses to the items as her
shares. It then gathers, through capacities and shared limits, back into the hub:

    hub → person → her limits → | share | → limits on some agents → item → limits on items → hub

Each side is a tree because limits are nested or disjoint. So each demand, share, capacity and limit
is the amount on one edge. Rounding every edge down or up, with all nodes balanced, gives an
assignment that keeps each whole-numbered rule (Budish, Che, Kojima and Milgrom, 2013). Such
roundings exist, since the matrix of a flow is totally unimodular.

The order of the edges is part of the draw's specification in docs/specifications/draw.md.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exactmarket.algebra.flows import Edge
from exactmarket.algebra.numbers import Exact, total
from exactmarket.certificate.claim import Certificate
from exactmarket.market.menu import Menu, menus
from exactmarket.runtime.deadline import tick

HUB = -1  # item j is node j; the market's limits follow the items, and the people follow those


class Arc(NamedTuple):
    """An edge with its amount. It is a share of `item`, or a sum from `least` to `most`."""

    tail: int
    head: int
    amount: Exact
    item: int | None = None
    least: Fraction | None = None
    most: Fraction | None = None


Tree: TypeAlias = Sequence[Arc]


@dataclass(frozen=True)
class Network:
    """`trees[i]` leads from the hub to the items for one person of row i, parents before children.

    The nodes inside a tree are numbered as if its person were the first. `shared` leads back to the
    hub, with the amounts of all people together.
    """

    trees: Sequence[Tree]
    shared: Tree

    def arcs(self) -> Iterator[Arc]:
        for tree in (*self.trees, self.shared):
            yield from tree

    def edges(self, rows: Iterable[int]) -> Iterator[Edge]:
        """The edges of a fresh tree for each of these rows, and then the shared ones."""
        shift = 0
        for i in rows:
            inner_nodes = 0
            for arc in self.trees[i]:
                tail = HUB if arc.tail == HUB else arc.tail + shift
                if arc.item is None:
                    inner_nodes += 1
                    yield tail, arc.head + shift
                else:
                    yield tail, arc.head
            shift += inner_nodes
        for arc in self.shared:
            yield arc.tail, arc.head


def bundle_of(tree: Tree, units: Iterable[int]) -> tuple[int, ...]:
    """A person's items, one entry for a unit, when her arcs carry these whole amounts."""
    items: list[int] = []
    for arc, amount in zip(tree, units, strict=True):
        if arc.item is not None:
            items += [arc.item] * amount
    return tuple(items)


def network_of(certificate: Certificate) -> Network:
    market, menu_of = certificate.market, menus(certificate.market)
    first_limit = len(market.items)
    person = first_limit + len(market.limits)

    # For each share, the nodes of its item and of the shared limits that hold it.
    routes: list[dict[int, list[int]]] = []
    passing: dict[int, list[Exact]] = defaultdict(list)
    for menu, holding, count in zip(menu_of, certificate.holdings, market.counts, strict=True):
        routes.append({})
        for j, share in holding.items():
            routes[-1][j] = [j, *(first_limit + bound.index for bound in menu.shared[j])]
            for node in routes[-1][j]:
                passing[node].append(share if count == 1 else share * count)

    trees = []
    parent: dict[int, int] = {}
    for i, holding in enumerate(certificate.holdings):
        tick()
        for route in routes[i].values():
            route.sort(key=lambda node: (len(passing[node]), node))  # the smallest set first
            parent.update(pairwise([*route, HUB]))
        entries = {j: route[0] for j, route in routes[i].items()}
        trees.append(_own_tree(person, market.demands[i], menu_of[i], holding, entries))

    ranges: list[tuple[Fraction | None, Fraction | None]] = []
    ranges += [(None, seats) for seats in market.capacities]
    ranges += [(bound.least, bound.most) for bound in market.bounds]
    shared = [
        Arc(node, parent[node], total(passing[node]), None, *ranges[node])
        for node in sorted(passing)
    ]
    return Network(trees, shared)


def _own_tree(
    person: int,
    demand: Fraction,
    menu: Menu,
    holding: Mapping[int, Exact],
    entries: Mapping[int, int],
) -> Tree:
    """`entries[j]` is the node at which her share of item j joins the shared tree."""
    arcs = [Arc(HUB, person, demand)]
    source = dict.fromkeys(holding, person)  # the innermost node so far that holds each item
    inside = {bound.index: [j for j in holding if j in bound.items] for bound in menu.own}
    for bound in sorted(menu.own, key=lambda bound: (-len(inside[bound.index]), bound.index)):
        if items := inside[bound.index]:
            node = person + len(arcs)
            amount = total(holding[j] for j in items)
            arcs.append(Arc(source[items[0]], node, amount, most=bound.most))
            source.update(dict.fromkeys(items, node))
    return arcs + [Arc(source[j], entries[j], holding[j], item=j) for j in sorted(holding)]
