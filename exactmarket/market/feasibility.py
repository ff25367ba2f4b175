"""Problem: decide whether any allocation keeps a market's rules, and which choices are forced.

A feasible allocation is a flow. Units go from an agent through her own limits, from the outside
in, to a pair (agent, item). From there they go through the shared limits and the item's capacity,
from the inside out, to the sink. Each limit is an edge with its bounds.

If there is no flow, a cut shows why. If there is one, an edge between two strongly connected parts
of its residual network is on no cycle, so it carries the same amount in every feasible flow.
Numbering the parts gives the forcing prices.
"""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn

from gmpy2 import mpq

from exactmarket.algebra.components import strong_components
from exactmarket.algebra.flows import Edge, ResidualNetwork, edmonds_karp
from exactmarket.algebra.numbers import total
from exactmarket.algebra.rationals import ONE, ZERO, Interval, Rational, spell
from exactmarket.errors import InputError
from exactmarket.market.limits import Bound
from exactmarket.market.menu import Menu, menus
from exactmarket.market.model import Market
from exactmarket.market.prices import Forcing, has_allowances, worth
from exactmarket.market.problem import offers
from exactmarket.runtime.deadline import tick
from exactmarket.runtime.option_names import option
from exactmarket.wording import listing, plural

_SINK = 0


@dataclass
class _Graph:
    """The network, with what each node and edge stands for. Agents of one menu are one node."""

    nodes: dict[Hashable, int] = field(default_factory=lambda: {"sink": _SINK})
    edges: list[Edge] = field(default_factory=list)
    bounds: list[Interval] = field(default_factory=list)
    agents: dict[int, list[int]] = field(default_factory=dict)  # by node
    supplies: dict[int, Rational] = field(default_factory=dict)  # by node
    capacities: dict[int, int] = field(default_factory=dict)  # the item of each such edge
    limits: dict[int, Bound] = field(default_factory=dict)  # the limit of each such edge

    def node(self, name: Hashable) -> int:
        return self.nodes.setdefault(name, len(self.nodes))

    def edge(self, tail: int, head: int, bounds: Interval) -> int:
        self.edges.append((tail, head))
        self.bounds.append(bounds)
        return len(self.edges) - 1


def forcing_prices(market: Market) -> Forcing:
    """Prices y at which the cheapest allowed bundles are those that feasible allocations use.

    They are strictly complementary: an item or a shared limit has a price other than 0 exactly
    when it is at that bound in every feasible allocation, unless its two bounds are equal.
    Raises InputError with the evidence if no allocation is feasible.
    """
    market.require_seats()
    graph = _graph(market)
    network = ResidualNetwork(graph.edges, graph.bounds)
    if stuck := edmonds_karp(network, graph.supplies):
        # From every surplus at once, so that the evidence shows the whole shortfall.
        _refuse(market, graph, strong_components(stuck, network.successors))
    priced = [*graph.capacities, *(e for e, bound in graph.limits.items() if not bound.each)]
    for e in priced:
        # Without a minimum, an empty edge is explained by its empty pairs, and keeps price 0.
        if e in graph.capacities or graph.limits[e].least is None:
            graph.bounds[e] = -ONE, graph.bounds[e][1]
    part = strong_components(graph.nodes.values(), network.successors)
    # Only the order of the parts matters, so small whole numbers will do.
    parts = sorted({part[node] for e in priced for node in graph.edges[e]})
    rank = {number: k for k, number in enumerate(parts)}
    prices, limit_prices = [Fraction(0)] * len(market.items), [Fraction(0)] * len(market.limits)
    for e in priced:
        tail, head = graph.edges[e]
        rise = Fraction(rank[part[head]] - rank[part[tail]])
        if e not in graph.capacities:
            limit_prices[graph.limits[e].index] = rise
        elif market.capacities[graph.capacities[e]]:
            prices[graph.capacities[e]] = rise
    return Forcing(tuple(prices), tuple(limit_prices))


def strongest_forcing(market: Market) -> Forcing | None:
    """Those prices, or None where they would leave every allowed bundle on offer."""
    market.require_seats()
    if not has_allowances(market):  # forcing belongs to the same definition as they do
        return None
    forcing = forcing_prices(market)
    return forcing if narrows(market, forcing) else None


def narrows(market: Market, forcing: Forcing, wider: Forcing | None = None) -> bool:
    """Whether the forcing withholds some allowed bundle, or one that a `wider` forcing offers."""
    for menu, narrowed in set(zip(offers(market, wider), offers(market, forcing), strict=True)):
        y = narrowed.forced or ()
        dearest = menu.cheapest([-charge for charge in y].__getitem__)
        if worth(dearest, y) > worth(menu.cheapest(y.__getitem__), y):
            return True
    return False


def has_stronger_forcing(market: Market, forcing: Forcing | None) -> bool:
    """Whether the strongest forcing withholds a bundle that this valid one, or none, offers."""
    strongest = strongest_forcing(market) if has_allowances(market) else None
    return strongest is not None and narrows(market, strongest, forcing)


def _graph(market: Market) -> _Graph:
    graph = _Graph()
    unbounded = mpq(market.total_demand + sum(bound.least or 0 for bound in market.bounds) + 1)
    _add_shared_limits(graph, market, unbounded)
    alike: dict[Menu, list[int]] = defaultdict(list)
    for i, menu in enumerate(menus(market)):
        alike[menu].append(i)
    for menu, agents in alike.items():
        tick()
        people, start = sum(market.counts[i] for i in agents), graph.node(menu)
        graph.agents[start], graph.supplies[start] = agents, people * menu.units
        one_each, any_amount = (ZERO, mpq(people)), (ZERO, unbounded)
        for j in menu.items:
            tail = start
            for bound in reversed(menu.own_of.get(j, ())):
                is_new = (menu, bound) not in graph.nodes
                tail, outer = graph.node((menu, bound)), tail
                if is_new:
                    most = people * mpq(bound.most or 0)
                    graph.limits[graph.edge(outer, tail, (ZERO, most))] = bound
            innermost = menu.shared[j][0] if menu.shared[j] else None
            head = graph.nodes[innermost if innermost and innermost.agents is not None else j]
            graph.edge(tail, head, one_each if j in menu.capped else any_amount)
    graph.supplies[_SINK] = -mpq(market.total_demand)
    return graph


def _add_shared_limits(graph: _Graph, market: Market, unbounded: Rational) -> None:
    """A node for each shared limit and each item, with an edge to the next one out."""

    def add(bound: Bound, outer: int) -> int:
        most = unbounded if bound.most is None else mpq(bound.most)
        edge = graph.edge(node := graph.node(bound), outer, (mpq(bound.least or 0), most))
        graph.limits[edge] = bound
        return node

    shared = market.shared_limits
    around_item: dict[int, int] = {}  # the innermost node so far
    for bound in sorted(shared, key=lambda bound: -len(bound.items)):
        if bound.agents is None:
            node = add(bound, around_item.get(min(bound.items), _SINK))
            around_item.update(dict.fromkeys(bound.items, node))
    for j, seats in enumerate(market.capacities):
        edge = graph.edge(graph.node(j), around_item.get(j, _SINK), (ZERO, mpq(seats)))
        graph.capacities[edge] = j
    around_pair: dict[tuple[int, int], int] = {}
    for bound in sorted(shared, key=lambda bound: (-len(bound.agents or ()), -bound.index)):
        if bound.agents is not None:
            j = min(bound.items)
            node = add(bound, around_pair.get((min(bound.agents), j), graph.nodes[j]))
            around_pair.update({(i, j): node for i in bound.agents})


def _refuse(market: Market, graph: _Graph, reached: Collection[int]) -> NoReturn:
    """More must enter the reached nodes than can leave them. Say so in the market's terms."""
    leaving, entering = [], []
    for e, (tail, head) in enumerate(graph.edges):
        if tail in reached and head not in reached:
            leaving.append(e)
        elif head in reached and tail not in reached and graph.bounds[e][0]:
            entering.append(e)
    # If the sink is reached, it is the other agents who are too few for the minimums.
    too_few = _SINK in reached
    nodes = [node for node in graph.agents if (node in reached) != too_few]
    demand = total(graph.supplies[node] for node in nodes)
    who = _people(market, [i for node in nodes for i in graph.agents[node]])
    minimums = total(graph.bounds[e][0] for e in entering)
    ask = f"{_labels(graph.limits[e] for e in entering)} must have at least {spell(minimums)}"
    room = _room(market, graph, leaving)
    if too_few:
        supply = [f"{who} can give {spell(demand)}"] * bool(nodes) + room
        most = spell(demand + total(graph.bounds[e][1] for e in leaving))
        why = f"{ask}, and can get at most {most}"
        why += f": {'; '.join(supply)}" if supply else ", since nobody may take those items"
        remedy = "lower a minimum or relax a rule"
    else:
        needs = [f"{who} must have {spell(demand)}"] * bool(nodes) + [ask] * bool(entering)
        why = f"{' and '.join(needs)}, but {'; '.join(room) or 'no item is allowed'}"
        remedy = f"add seats, relax a rule, or add {option('outside_option', True)}"
    raise InputError(f"no assignment keeps every rule: {why}; {remedy}")


def _people(market: Market, rows: Sequence[int]) -> str:
    count = sum(market.counts[i] for i in rows)
    names = listing("agent", (market.agents[i] for i in sorted(rows)))
    return names if count == len(rows) else f"{names} ({count} people)"


def _labels(bounds: Iterable[Bound]) -> str:
    labels = [bound.label for bound in sorted(set(bounds), key=lambda bound: bound.index)]
    more = f" and {plural(len(labels) - 4, 'more limit')}" if len(labels) > 4 else ""
    return " and ".join(labels[:4]) + more


def _room(market: Market, graph: _Graph, leaving: Sequence[int]) -> list[str]:
    """What the full edges of a cut allow, in a clause for each kind."""
    seats = [e for e in leaving if e in graph.capacities]
    limits = [e for e in leaving if e in graph.limits]
    pairs = [e for e in leaving if e not in graph.capacities and e not in graph.limits]

    def allowed(edges: Iterable[int]) -> str:
        return spell(total(graph.bounds[e][1] for e in edges))

    clauses = []
    if seats:
        items = listing("item", (market.items[graph.capacities[e]] for e in seats))
        only = "" if limits or pairs else "only "
        clauses.append(f"they can take {only}{items}, with room for {allowed(seats)}")
    if limits:
        labels = _labels(graph.limits[e] for e in limits)
        clauses.append(f"at most {allowed(limits)} can pass {labels}")
    if pairs:
        clauses.append(f"one unit of an item each gives at most {allowed(pairs)}")
    return clauses
