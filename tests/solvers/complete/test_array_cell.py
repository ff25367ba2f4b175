"""The search's cells against the checker's, which are written apart from them."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from gmpy2 import mpq

from exactmarket import Market, enumerate_equilibria, verify
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.certificate.completeness import rules
from exactmarket.certificate.completeness.bundles import buyers_of
from exactmarket.certificate.completeness.cell import Cell
from exactmarket.certificate.completeness.checker import MAX_VERTICES
from exactmarket.market.reduction import reduce
from exactmarket.solvers.complete.fixed_goods.array_cell import ArrayCell
from exactmarket.solvers.complete.fixed_goods.array_weights import still_live
from exactmarket.solvers.complete.fixed_goods.estimates import Estimator
from exactmarket.solvers.complete.fixed_goods.price_cells import PriceSpace
from exactmarket.solvers.complete.fixed_goods.weights import Clearing


def long_market(seed):
    """Its forms and budgets are beyond 64 bits."""
    rng = Random(seed)
    values = [[rng.randrange(10**30) for _ in range(4)] for _ in range(4)]
    return Market(values, budgets=[1 + Fraction(rng.randrange(10**25), 10**25) for _ in values])


MARKETS = [
    *(awkward_market(seed, 4, 4) for seed in range(10)),
    *(random_market(family, 5, 5, 0) for family in ("uniform", "likert")),
    long_market(0),
]


def described(cell):
    def bundles(some):
        return {(bundle.buyer, bundle.items): set(bundle.tests) for bundle in some}

    rays = sorted(zip(cell.cone.rays, cell.cone.touches, strict=True))
    return rays, cell.walls, cell.strict, bundles(cell.live), bundles(cell.idle)


def descents(market, rng):
    """Both kinds of cell, down random paths of cuts by open tests. Some bundles become idle."""
    whole = Cell.whole(buyers_of(market), [mpq(market.capacities[j]) for j in market.available])
    first = ArrayCell.of(whole)
    for _ in range(4):
        plain, cell = whole, first
        while forms := [form for bundle in (*plain.live, *plain.idle) for form, _ in bundle.tests]:
            side = rng.choice([1, -1])
            form = tuple(side * x for x in rng.choice(forms))
            pairs = list(zip(plain.halves(form), cell.halves(form), strict=True))
            yield from pairs
            if not (pairs := [pair for pair in pairs if not pair[0].is_closed]):
                break
            plain, cell = rng.choice(pairs)
            if rng.random() < 0.2:
                k, live = rng.randrange(len(plain.live)), plain.live
                cell = cell.with_live(np.arange(len(live)) != k)
                plain = replace(plain, live=live[:k] + live[k + 1 :], idle=(*plain.idle, live[k]))


@pytest.mark.parametrize("market", MARKETS)
def test_halves_are_those_of_the_checker(market):
    for plain, cell in descents(market, Random(0)):
        assert described(cell.plain) == described(plain) and cell.is_closed == plain.is_closed


def test_weights_in_arrays_leave_what_the_rule_leaves_however_wrong_the_estimates():
    rng, outcomes = Random(0), Counter()
    for market in MARKETS:
        for plain, cell in descents(market, rng):
            if plain.is_closed:
                continue
            estimator, size = Estimator(cell.table), len(plain.capacities)
            ends = estimator.ends(estimator.vertices(cell.cone.rays), cell.live)
            exact = [float(end) for bundle in plain.live for end in plain.ends(bundle)]
            assert ends.T.ravel().tolist() == pytest.approx(exact)
            too_narrow = np.array([ends.mean(axis=0)] * 2)
            too_wide = np.array([np.floor(ends[0] * 2), np.ceil(ends[1] * 2)]) / 2
            for estimates in (ends, rng.choice([too_narrow, too_wide])):
                clearing = Clearing(estimator.amounts, size, cell.live, estimates)
                y = next(clearing.weights(lambda plain=plain: plain), None)
                y = y or tuple(rng.randrange(2) for _ in range(size))
                if (stays := still_live(cell, y, estimates)) is None:
                    continue
                (expected,), left = rules.weights(plain, y), cell.with_live(stays)
                assert left.is_closed == expected.is_closed
                assert left.is_closed or described(left.plain) == described(expected)
                outcomes["closed" if left.is_closed else "same" if stays.all() else "fewer"] += 1
    assert outcomes["closed"] > 100 and outcomes["fewer"] > 20


@pytest.mark.parametrize(
    "market",
    [
        long_market(1),
        Market([[3, 1, 0], [3, 2, 0], [2, 3, 0]], budgets=[10**400, 2 * 10**400, 1]),
        Market([[10**200, 1, 0], [3, 2, 0], [10**200, 10**200 - 1, 0]]),
    ],
)
def test_numbers_beyond_64_bits_and_beyond_doubles_give_the_same_list(market):
    listed = enumerate_equilibria(market, method="fixed-goods", proof=True)
    other = enumerate_equilibria(market, method="fixed-agents")
    assert [f.optimum_items for f in listed] == [f.optimum_items for f in other]
    assert verify(listed).patterns == tuple(f.optimum_items for f in other)


def test_the_cells_of_eleven_items_stay_within_the_size_cap_of_a_proof():
    market = Market([[1] * 3 + [0] * 8] * 6 + [[0] * 9 + [1] * 2] * 5)
    due = list(PriceSpace(reduce(market), all_prices=False).step().parts)
    while due:
        part = due.pop()
        assert len(part.cell.cone.rays) <= MAX_VERTICES
        due += part.step().parts
