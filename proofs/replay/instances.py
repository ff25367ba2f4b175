"""Statements tested on seeded markets. This is evidence, and proves nothing about other markets."""

from fractions import Fraction
from functools import cache
from itertools import combinations, permutations, product
from random import Random

import pytest

from exactmarket import Market, catalog, enumerate_equilibria, paper
from exactmarket.algebra.cells import sign_cells, variables

from . import printed
from .printed import dot, held
from .stored import certificate
from .trading import common_items, trades

MARKETS = 60


@cache
def markets():
    """Positive values with unique favourites, for 2 or 3 agents and 2 to 5 items."""
    chance, found = Random(0), []
    while len(found) < MARKETS:
        items = chance.randint(2, 5)
        rows = [chance.choices(range(1, 7), k=items) for _ in range(chance.randint(2, 3))]
        if all(row.count(max(row)) == 1 for row in rows):
            found.append(Market(rows).with_capacity("even"))
    return found


@cache
def listed(market, method="fixed-agents"):
    enumeration = enumerate_equilibria(market, method=method)
    assert enumeration.complete
    return enumeration.equilibria


@cache
def equilibria():
    """One or more of each pattern, and some that are irrational or have many ties."""
    seeded = [c for market in markets() for pattern in listed(market) for c in pattern.certificates]
    return [*seeded, *map(certificate, ("sqrt17", "irrational", "cubic", "endless-trades"))]


def fully_spent():
    """The equilibria that meet the paper's assumption."""
    found = [c for c in equilibria() if all(dot(c.prices, x) == 1 for x in c.allocation)]
    assert len(found) >= MARKETS / 2
    return found


def agents():
    for c in fully_spent():
        for row in zip(c.market.values, c.allocation, c.utilities, strict=True):
            yield c.prices, *row


def check_cells():
    """N lines in general position make 2N² + 1 cells, far fewer than 3^N."""
    x, y = variables(2)
    for count in range(2, 7):
        assert len(sign_cells([x * k + y - k * k for k in range(count)])) == 2 * count**2 + 1


def check_bundling():
    for prices, values, shares, utility in agents():
        amounts, bundles = paper.bundling(shares, prices), printed.mixes(prices, 1)
        parts = [[amount * x for x in bundles[b.items]] for b, amount in amounts.items()]
        assert printed.columns(parts) == list(shares)
        assert {b.items for b in amounts} <= printed.optimum_bundles(values, prices)
        assert all(dot(values, bundles[b.items]) == utility for b in amounts)


def check_propagation():
    for c in fully_spent():
        offers = []
        for values, utility in zip(c.market.values, c.utilities, strict=True):
            optimum = printed.optimum_bundles(values, c.prices)
            candidates = printed.mixes(values, utility)
            assert optimum == {b for b, x in candidates.items() if dot(c.prices, x) == 1}
            special = next(((b[0], c.prices[b[0]]) for b in optimum if len(b) == 2), (None, None))
            offers.append(printed.proposals(values, utility, *special))
        assert printed.highest(offers, len(c.prices)) == list(c.prices)


def check_structure():
    for c in fully_spent():
        allocation = paper.structured_allocation(c).allocation
        assert printed.is_equilibrium(c.market, c.prices, allocation)
        assert not list(trades(c.market, c.prices, allocation))
        for i, k in combinations(range(len(allocation)), 2):
            level = [j for j in common_items(c.market, c.prices, i, k) if c.prices[j] == 1]
            assert not any(allocation[k][a] and allocation[i][b] for a, b in combinations(level, 2))
            assert len(held(allocation[i]) & held(allocation[k])) <= 5


def check_conditions():
    """Lemmas 3.9 and A.3 at equilibria and rearrangements of them, if no favourite is under 1."""
    verdicts = set()
    for c in fully_spent():
        assert printed.meets_lemma_3_9(c.market, c.prices, c.allocation)
        if c.form != "rational" or len(c.prices) > 4:
            continue
        for prices in set(permutations(c.prices)):
            if all(prices[row.index(max(row))] >= 1 for row in c.market.values):
                verdict = printed.are_equilibrium_prices(c.market, prices)
                assert printed.meets_lemma_a_3(c.market, prices) == verdict
                verdicts.add(verdict)
                for rows in permutations(c.allocation):
                    point = (c.market, prices, rows)
                    assert printed.meets_lemma_3_9(*point) == printed.is_equilibrium(*point)
    assert verdicts == {False, True}


def check_hall_sets():
    """Lemma A.4, for every choice of optimum bundles by 2 agents among 3, and a grid of amounts."""
    sets = [set(chosen) for chosen in printed.subsets(range(3))]
    grid = [Fraction(k, 2) for k in range(4)]
    for optimum, amounts in product(product(sets, repeat=2), product(grid, repeat=3)):
        by_agents = [(set().union(*group), len(group)) for group in printed.subsets(optimum)]
        by_bundles = [(chosen, sum(hers <= chosen for hers in optimum)) for chosen in sets]
        first, second = (
            all(sum(amounts[b] for b in chosen) >= need for chosen, need in conditions)
            for conditions in (by_agents, by_bundles)
        )
        assert first == second


def check_methods():
    """Both fast reformulations list the same patterns, with equilibria in the paper's sense."""
    for market in markets():
        lists = [listed(market), listed(market, "fixed-goods")]
        ours, theirs = ([pattern.optimum_items for pattern in found] for found in lists)
        assert ours == theirs != []
        for c in (pattern.certificate for found in lists for pattern in found):
            assert printed.is_equilibrium(market, c.prices, c.allocation)


@pytest.mark.parametrize("method", ["printed-agents", "printed-goods"])
def check_printed_methods(method):
    """The repaired text lists the same patterns, on the markets of up to three items."""
    small = [market for market in markets() if len(market.items) <= 3]
    assert len(small) >= MARKETS / 3
    for market in small:
        found = listed(market, method)
        assert [p.optimum_items for p in found] == [p.optimum_items for p in listed(market)]
        for c in (pattern.certificate for pattern in found):
            assert printed.is_equilibrium(market, c.prices, c.allocation)


def check_types():
    """A hundred agents of each type have the patterns of one, with a hundred times the seats."""
    for market in markets()[:10]:
        crowd = Market(market.values * 100).with_capacity("even")
        expected = [pattern.optimum_items * 100 for pattern in listed(market)]
        assert [pattern.optimum_items for pattern in listed(crowd)] == expected


def check_relaxations():
    """With least price 0 and no negative value, an equilibrium is one of both relaxed markets."""
    named = [catalog.load(name) for name in ("satiated", "cheapest-bundle", "braverman")]
    for c in (*equilibria(), *(found.certificate for m in named for found in listed(m))):
        assert printed.is_game_equilibrium(c.market, c.prices, c.allocation)
        assert printed.optimal(c.market, c.prices, c.allocation, printed.concave_utility)


def check_dual_formula():
    chance = Random(0)
    for _ in range(200):
        points = [(chance.randint(1, 9), Fraction(chance.randint(0, 8), 3)) for _ in range(4)]
        lines = [(0, 0), *points]
        bends = [(v - w) / (p - q) for (v, p), (w, q) in combinations(lines, 2) if p != q]
        least = min(a + max(v - a * p for v, p in lines) for a in (0, *bends) if a >= 0)
        assert least == printed.relaxed_utility(*zip(*points, strict=True))
