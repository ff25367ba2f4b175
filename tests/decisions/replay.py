"""The draw as docs/specifications/draw.md specifies it, with none of the package's code for it."""

import hashlib
from fractions import Fraction
from itertools import count, pairwise
from math import floor

from tests.oracles import to_places

UNIT = Fraction(1, 10**40)


def covers(market, limit, i, j):
    return market.items[j] in limit.items and market.agents[i] in (limit.agents or market.agents)


def flow_of(market, shares, people):
    """Step 1, for people given as (row, copies): {(tail, head, item): (amount, bounds)}."""
    held = [(i, j) for i, row in enumerate(shares) for j, x in enumerate(row) if x != 0]
    items, limits = range(len(market.items)), list(enumerate(market.limits))
    covered = {("item", j): [pair for pair in held if pair[1] == j] for j in items}
    ends = {("item", j): (None, market.capacities[j]) for j in items}
    for k, limit in limits:
        if not limit.each:
            covered["limit", k] = [pair for pair in held if covers(market, limit, *pair)]
            ends["limit", k] = limit.min, limit.max
    ranked = sorted(covered, key=lambda node: len(covered[node]))
    routes = {pair: [node for node in ranked if pair in covered[node]] for pair in held}

    flow = {}
    for person, (i, copies) in enumerate(people):
        hers = [j for j in items if (i, j) in held]
        flow["hub", ("person", person), None] = copies * market.demands[i], (None, None)
        source = dict.fromkeys(hers, ("person", person))
        own = {k: [j for j in hers if covers(market, it, i, j)] for k, it in limits if it.each}
        for k in sorted(filter(own.get, own), key=lambda k: -len(own[k])):
            amount, most = sum(shares[i][j] for j in own[k]), market.limits[k].max
            flow[source[own[k][0]], ("own", person, k), None] = (
                copies * amount,
                (None, copies * most),
            )
            source |= dict.fromkeys(own[k], ("own", person, k))
        for j in hers:
            flow[source[j], routes[i, j][0], (person, j)] = copies * shares[i][j], (None, None)
    for node, pairs in covered.items():
        if pairs:
            onwards = dict(pairwise([*routes[pairs[0]], "hub"]))[node]
            amount = sum(market.counts[i] * shares[i][j] for i, j in pairs)
            flow[node, onwards, None] = amount, ends[node]
    return flow


def confined(amount, least, most):
    for fixed in (amount, least, most):
        if isinstance(fixed, Fraction) and amount == fixed:
            return fixed, fixed
    near = round(to_places(amount, 80) / UNIT) * UNIT
    low, high = near - UNIT * (amount < near), near + UNIT * (amount > near)
    return max(low, least or 0), high if most is None else min(high, most)


def rational_shares(certificate):
    """What stands in for an isolated root's shares."""
    market = certificate.market
    edges = flow_of(market, certificate.allocation, list(enumerate(market.counts)))
    bounds = {e: confined(amount, *ends) for e, (amount, ends) in edges.items()}
    flow = {e: low for e, (low, _) in bounds.items()}

    def surplus(node):
        return sum(x * ((head == node) - (tail == node)) for (tail, head, _), x in flow.items())

    shared = [tail for tail, *_ in edges if tail[0] in ("item", "limit")]
    own = [head for _, head, _ in edges if head[0] in ("person", "own")]
    for start in ["hub", *shared, *own]:
        while surplus(start) > 0:
            ways, queue = {start: []}, [start]
            for node in queue:
                for e in (e for e in edges if node in e[:2]):
                    there, way = (e[1], 1) if e[0] == node else (e[0], -1)
                    room = bounds[e][1] - flow[e] if way > 0 else flow[e] - bounds[e][0]
                    if room and there not in ways:
                        ways[there] = [*ways[node], (e, way, room)]
                        queue.append(there)
            goal = next(node for node in queue if surplus(node) < 0)
            push = min(surplus(start), -surplus(goal), *(room for *_, room in ways[goal]))
            for e, way, _ in ways[goal]:
                flow[e] += way * push
    pairs = {pair: x for (*_, pair), x in flow.items()}
    items = range(len(market.items))
    return [
        [pairs.get((i, j), 0) / Fraction(n) for j in items] for i, n in enumerate(market.counts)
    ]


def replay(certificate, seed):
    market = certificate.market
    is_root = certificate.form == "isolated-root"
    shares = rational_shares(certificate) if is_root else certificate.allocation
    people = [(i, 1) for i, copies in enumerate(market.counts) for _ in range(copies)]
    flow = {e: amount for e, (amount, _) in flow_of(market, shares, people).items()}
    for toss in count():
        if not (edges := [e for e, x in flow.items() if x != floor(x)]):
            break
        nodes, walk = [edges[0][0]], []
        while nodes[-1] not in nodes[:-1]:
            just_used = walk[-1][0] if walk else None
            edge = next(e for e in edges if nodes[-1] in e[:2] and e != just_used)
            walk.append((edge, 1 if edge[0] == nodes[-1] else -1))
            nodes.append(edge[edge[0] == nodes[-1]])
        cycle = walk[nodes.index(nodes[-1]) :]
        moved = [[-side * way * flow[e] for e, way in cycle] for side in (1, -1)]
        a, b = (min(x - floor(x) for x in amounts) for amounts in moved)
        digest = hashlib.sha256(f"exactmarket-draw/1:{toss}:{seed}".encode()).hexdigest()
        push = a if Fraction(int(digest, 16), 2**256) * (a + b) < b else -b
        for edge, way in cycle:
            flow[edge] += way * push
    units = {pair: floor(x) for (*_, pair), x in flow.items()}
    return tuple(
        tuple(j for j in range(len(market.items)) for _ in range(units.get((k, j), 0)))
        for k in range(len(people))
    )
