from itertools import combinations, product
from random import Random

import pytest
from gmpy2 import mpq

from exactmarket.algebra.components import strong_components
from exactmarket.algebra.flows import ResidualNetwork, edmonds_karp
from exactmarket.algebra.hull import lower_hull


def balances(edges, amounts):
    net = [0] * 4
    for (tail, head), amount in zip(edges, amounts, strict=True):
        net[tail] -= amount
        net[head] += amount
    return not any(net)


def test_a_circulation_is_found_exactly_when_one_exists():
    outcomes = set()
    for seed in range(150):
        rng = Random(seed)
        edges = [tuple(rng.sample(range(4), 2)) for _ in range(6)]
        bounds = [sorted((rng.choice([0, 0, 1]), rng.randint(0, 2))) for _ in edges]
        whole = product(*(range(low, high + 1) for low, high in bounds))
        exists = any(balances(edges, amounts) for amounts in whole)
        network = ResidualNetwork(edges, [(mpq(low), mpq(high)) for low, high in bounds])
        assert (not edmonds_karp(network, {})) == exists, seed
        assert balances(edges, network.amounts) == exists
        assert all(low <= x <= high for x, (low, high) in zip(network.amounts, bounds, strict=True))
        outcomes.add(exists)
    assert outcomes == {True, False}


def by_breadth_first_search(network, supplies):
    """The same method, with a new search for each path."""
    surplus = network.surpluses(supplies)

    def path_from(start):
        queue, paths = [start], {start: []}
        for node in queue:
            if surplus[node] < 0:
                return node, paths[node]
            for step, there in network.exits[node]:
                if there not in paths and network.room(step):
                    paths[there] = [*paths[node], step]
                    queue.append(there)
        return None

    for start in sorted(surplus):
        while surplus[start] > 0 and (found := path_from(start)):
            goal, steps = found
            moved = min(surplus[start], -surplus[goal], *map(network.room, steps))
            network.push(steps, moved)
            surplus[start], surplus[goal] = surplus[start] - moved, surplus[goal] + moved
    return {node for node, extra in surplus.items() if extra > 0}


def test_the_paths_are_those_of_breadth_first_search_even_if_some_surplus_is_stuck():
    outcomes = set()
    for seed in range(300):
        rng = Random(seed)
        edges = [tuple(rng.sample(range(12), 2)) for _ in range(rng.randint(5, 40))]
        bounds = [(mpq(0), mpq(rng.randint(0, 4))) for _ in edges]
        supplies = {node: mpq(rng.randint(-3, 2)) for node in range(12)}
        ours, theirs = ResidualNetwork(edges, bounds), ResidualNetwork(edges, bounds)
        stuck = edmonds_karp(ours, supplies)
        assert set(stuck) == by_breadth_first_search(theirs, supplies), seed
        assert ours.amounts == theirs.amounts, seed
        outcomes.add(bool(stuck))
    assert outcomes == {True, False}


class CountingNetwork(ResidualNetwork):
    looks = 0

    def is_open(self, step):
        self.looks += 1
        return super().is_open(step)


@pytest.mark.parametrize("is_cut", [False, True])
def test_a_long_path_takes_only_a_few_looks_at_each_edge(is_cut):
    n = 300
    bounds = [(mpq(0), mpq(2))] * (n - 1) + [(mpq(0), mpq(0 if is_cut else 2))]
    network = CountingNetwork([(k, k + 1) for k in range(n)], bounds)
    assert edmonds_karp(network, {0: mpq(1), n: mpq(-1)}) == ([0] if is_cut else [])
    assert network.looks < 10 * n


def test_strong_components_agree_with_the_transitive_closure():
    nodes = range(7)
    for seed in range(200):
        rng = Random(seed)
        successors = {node: rng.sample(nodes, rng.randint(0, 2)) for node in nodes}
        reach = {node: {node, *successors[node]} for node in nodes}
        for via, node in product(nodes, repeat=2):
            if via in reach[node]:
                reach[node] |= reach[via]
        part = strong_components(nodes, successors.__getitem__)
        for a, b in product(nodes, repeat=2):
            assert (part[a] == part[b]) == (b in reach[a] and a in reach[b]), seed
            assert b not in reach[a] or part[b] <= part[a], seed


def test_the_lower_hull_has_the_points_that_no_mix_of_others_matches():
    for seed in range(300):
        rng = Random(seed)
        points = list({(rng.randint(0, 5), rng.randint(0, 5)) for _ in range(6)})

        def is_corner(x, y, points=points):
            others = sorted(point for point in points if point != (x, y))
            return not any(a == x and b < y for a, b in others) and not any(
                a < x < c and (c - x) * b + (x - a) * d <= (c - a) * y
                for (a, b), (c, d) in combinations(others, 2)
            )

        corners = lower_hull(*zip(*points, strict=True), range(len(points)))
        assert [points[k] for k in corners] == sorted(p for p in points if is_corner(*p)), seed
