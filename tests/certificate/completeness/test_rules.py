"""The rules against the definition, at equilibria that the fixed-agents method finds."""

from collections import Counter
from contextlib import suppress
from fractions import Fraction
from itertools import product
from random import Random

import pytest
from gmpy2 import mpq

from exactmarket import Market, Rejected, enumerate_equilibria
from exactmarket.algebra.polytope import primitive
from exactmarket.catalog.families import awkward_market
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import buyers_of
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.solvers.complete.fixed_goods.weights import Clearing
from exactmarket.solvers.complete.proving.budget_weights import budget_weights
from exactmarket.solvers.complete.proving.uniqueness import dominant_equations
from tests import oracles


def whole(market):
    return Cell.whole(buyers_of(market), [mpq(market.capacities[j]) for j in market.available])


def around(cell, form, prices):
    (half,) = (half for half in cell.halves(form) if half.contains(prices))
    return half


def open_forms(cell):
    return [form for bundle in (*cell.live, *cell.idle) for form, _ in bundle.tests]


@pytest.mark.parametrize("seed", range(12))
def test_the_tests_of_bundles_give_the_pattern_of_the_definition(seed):
    market, rng = awkward_market(seed, 3, 4), Random(seed)
    items, start, compared = market.available, whole(market), 0
    grid = list(product([Fraction(k, 2) for k in range(5)], repeat=len(items)))
    inside = [prices for prices in grid if 0 in prices and start.contains(prices)]
    for prices in rng.sample(inside, min(8, len(inside))):
        cell = start
        while forms := open_forms(cell):
            form = rng.choice(forms)
            cell = around(cell, rng.choice([form, tuple(-x for x in form)]), prices)
        found = tuple(tuple(items[j] for j in row) for row in cell.pattern()[: len(market.agents)])
        listed = dict(zip(items, prices, strict=True))
        assert found == oracles.pattern(
            market, [listed.get(j, 0) for j in range(len(market.items))]
        )
        compared += 1
    assert compared


def attempts(cell, rng):
    """What the rules leave, for the prover's guesses and for random numbers."""
    m = len(cell.capacities)

    def small(size):
        return tuple(rng.choice([0, 0, 1, -1]) for _ in range(size))

    tries = [(rules.money,)]
    tries += [
        (rules.weights, y) for y in (*Clearing.of(cell).weights(lambda: cell), small(m), small(m))
    ]
    tries.append((rules.budgets, [small(m + 1) for _ in range(m)], small(len(cell.buyers))))
    if rng.random() < 0.15 and (guess := budget_weights(cell)):
        tries.append((rules.budgets, *guess))
    for rule, *numbers in tries:
        with suppress(Rejected):
            yield rule.__name__, rule(cell, *numbers)[0]


def test_no_rule_loses_an_equilibrium_or_an_item_that_is_held():
    effective = Counter()
    for seed in range(30):
        market, rng = awkward_market(seed, 4, 4), Random(seed)
        listed = enumerate_equilibria(market, method="fixed-agents", all_prices=seed % 2 == 1)
        truth, items = rng.choice(rng.choice(listed).certificates), market.available
        prices, cell = [truth.prices[j] for j in items], whole(market)
        for j, price in enumerate(prices):
            if price == 0:
                cell, _ = cell.halves(tuple(-(k == j) for k in range(len(items) + 1)))
        for _ in range(10):
            narrower = cell
            for name, left in attempts(cell, rng):
                assert left.contains(prices) and not left.is_closed
                for shares, bundles in zip(truth.allocation, left.live_by_buyer(), strict=False):
                    live = {items[j] for bundle in bundles for j in bundle.items}
                    assert {j for j in items if shares[j]} <= live
                if len(left.live) < len(cell.live) or name == "money":
                    effective[name] += 1
                    narrower = left
            cell = narrower
            slopes = [rng.randint(-2, 2) for _ in items]
            height = sum(a * p for a, p in zip(slopes, prices, strict=True))
            through = primitive([*slopes, -Fraction(float(height)).limit_denominator(50)])
            cell = around(cell, rng.choice([through, *open_forms(cell)[:6]]), prices)
    assert effective.keys() == {"money", "weights", "budgets"}


@pytest.mark.parametrize(
    ("values", "budgets", "one", "other"),
    [
        ([[1, 0], [1, 0]], [2, 1], ("5/2", "1/2"), ("13/5", "2/5")),
        (
            [[11, 9, 14, 0]] * 2 + [[0, 0, 10, 0]] * 2,
            None,
            ("11/10", "9/10", 2, 0),
            ("1.11", "0.89", 2, 0),
        ),
    ],
)
def test_unique_never_holds_on_a_continuum(values, budgets, one, other):
    cell = whole(Market(values, budgets=budgets))
    ends = [list(map(Fraction, prices)) for prices in (one, other)]
    size = len(one)
    for j, side in product(range(size), (1, -1)):
        edge = max(side * prices[j] for prices in ends)
        cell, _ = cell.halves(primitive([*(-side * (k == j) for k in range(size)), edge]))
    assert all(map(cell.contains, ends)) and not any(bundle.tests for bundle in cell.live[:1])
    with pytest.raises(Rejected, match="dominated"):
        rules.unique(cell, dominant_equations(cell), ends[:1])
