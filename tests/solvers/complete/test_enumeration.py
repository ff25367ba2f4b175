import json
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import pytest

from exactmarket import Market, Undecided, catalog, enumerate_equilibria, solve, verify
from exactmarket.algebra import lp
from exactmarket.algebra.cells.signs import RELATIONS
from exactmarket.algebra.numbers import sign
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.runtime import deadline
from exactmarket.solvers.complete import exploration
from exactmarket.solvers.path import method as path
from tests import oracles
from tests.smt import equilibrium_outside, satisfiable

METHODS = ("fixed-goods", "fixed-agents")
SMALL = [e.name for e in catalog.entries() if len(e.market.agents) <= 4 and e.market.is_plain]
listed = cache(enumerate_equilibria)


def patterns(enumeration):
    return [found.optimum_items for found in enumeration.equilibria]


def summary(enumeration):
    return [
        (found.optimum_items, found.isolated and {c.prices for c in found.certificates})
        for found in enumeration.equilibria
    ]


def assert_all_methods_agree(market):
    goods, agents = (listed(market, method=method) for method in METHODS)
    assert goods.complete and agents.complete
    assert summary(goods) == summary(agents)
    assert patterns(goods) == sorted(set(patterns(goods)))
    for found in goods.equilibria:
        for c in found.certificates:
            assert oracles.is_equilibrium(market, c.prices, c.allocation)
            assert oracles.pattern(market, c.prices) == found.optimum_items
    for seed in (0, 1):
        assert oracles.pattern(market, solve(market, method="path", seed=seed).prices) in patterns(
            goods
        )


@pytest.mark.parametrize("name", SMALL)
def test_the_catalog(name):
    assert_all_methods_agree(catalog.load(name))


@pytest.mark.parametrize("seed", range(100))
def test_the_whole_model(seed):
    assert_all_methods_agree(awkward_market(seed, 4, 4))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("shape", [(4, 4), (3, 5)])
def test_the_families(family, shape):
    assert_all_methods_agree(random_market(family, *shape, seed=2))


@pytest.mark.parametrize("method", METHODS)
def test_known_equilibria_are_listed(method):
    def prices(name):
        return [
            c.prices for found in listed(name, method=method).equilibria for c in found.certificates
        ]

    assert (Fraction(11, 10), Fraction(9, 10), 2, 0) in prices("braverman")
    assert (Fraction(8, 7), 0, Fraction(20, 7), 0) in prices("braverman")
    assert prices("identical") == [(Fraction(9, 5), Fraction(6, 5), 0)]
    assert [str(row[2]) for row in prices("sqrt17")] == ["(9 + √17)/8"]
    assert prices("satiated") == [(2, 0)]


def test_z3_finds_no_equilibrium_outside_the_list():
    verdicts = Counter()
    for seed in range(12):
        rng = Random(seed)
        market = Market([[rng.randint(0, 2) for _ in range(3)] for _ in range(3)])
        known = patterns(listed(market, method="fixed-goods"))
        verdicts[satisfiable(equilibrium_outside(market, known), seconds=1)] += 1
        verdicts[
            "one left out", satisfiable(equilibrium_outside(market, known[1:]), seconds=1)
        ] += 1
    assert verdicts[True] == verdicts["one left out", False] == 0
    assert verdicts[False] and verdicts["one left out", True]


def clears(market, prices):
    """Whether amounts of best bundles clear the market."""
    columns = [
        (i, b) for i in range(len(market.agents)) for b in oracles.best_bundles(market, i, prices)
    ]
    rows = [lp.Condition({k: 1}) for k in range(len(columns))]
    for i, (count, demand) in enumerate(zip(market.counts, market.demands, strict=True)):
        hers = {k: 1 for k, (owner, _) in enumerate(columns) if owner == i}
        rows.append(lp.Condition(hers, -count * demand, equal=True))
    for j, seats in enumerate(market.capacities):
        taken = {k: -bundle.get(j, 0) for k, (_, bundle) in enumerate(columns)}
        rows.append(lp.Condition(taken, seats, equal=bool(prices[j])))
    return not isinstance(lp.feasible(rows), lp.Contradiction)


@pytest.mark.parametrize(
    ("all_prices", "seeds", "parts"), [(False, range(24), 3), (True, range(24, 40), 2)]
)
def test_the_listed_prices_are_exactly_the_equilibrium_prices_on_a_grid(all_prices, seeds, parts):
    grid, hits = [Fraction(k, parts) for k in range(3 * parts + 1)], 0
    for seed in seeds:
        market = awkward_market(seed, 4, 3)
        equilibria = listed(market, all_prices=all_prices, method=METHODS[seed % 2])
        for prices in product(*(grid if seats else [0] for seats in market.capacities)):
            if all_prices or min(prices[j] for j in market.available) == 0:
                within = [
                    found.optimum_items
                    for found in equilibria
                    if prices in [c.prices for c in found.certificates]
                    or any(
                        all(sign(f(prices)) in RELATIONS[r] for f, r in its)
                        for its in found.regions
                    )
                ]
                affordable = all(
                    min(prices[j] for j in market.available) * demand <= budget
                    for demand, budget in zip(market.demands, market.budgets, strict=True)
                )
                in_equilibrium = affordable and clears(market, prices)
                assert within == ([oracles.pattern(market, prices)] if in_equilibrium else []), seed
                hits += len(within)
    assert hits >= len(seeds)


@pytest.mark.parametrize(
    "change",
    [
        {"values": [["1e310", 1, 0], [3, 1, 0], [2, 3, 0]]},
        {"budgets": ["1e310"] * 3},
        {"budgets": ["1e-330", 1, "1e330"]},
        {"capacities": ["1e-310", 1, 2]},
    ],
)
def test_numbers_beyond_the_range_of_floats(change):
    market = Market(**{"values": [[3, 2, 0], [3, 1, 0], [2, 3, 0]]} | change)
    goods, agents = (listed(market, method=method) for method in METHODS)
    assert summary(goods) == summary(agents)
    for found in goods:
        assert oracles.pattern(market, found.certificate.prices) == found.optimum_items


def test_many_agents_with_different_budgets_and_many_items():
    tall = random_market("uniform", 40, 3)
    tall = Market(tall.values, capacities=tall.capacities, budgets=range(50, 90))
    for market, method in (
        (tall, "fixed-goods"),
        (random_market("uniform", 2, 60), "fixed-agents"),
    ):
        enumeration = enumerate_equilibria(market)
        assert enumeration.method == method
        assert oracles.pattern(market, solve(market).prices) in patterns(enumeration)


@pytest.mark.parametrize("method", METHODS)
def test_solve_stops_at_a_listed_pattern(method):
    found = solve("braverman", method=method)
    assert oracles.pattern(found.market, found.prices) in patterns(listed("braverman"))


def test_auto_falls_back_on_a_complete_method(monkeypatch):
    monkeypatch.setattr(path, "STARTS", 0)
    with pytest.raises(Undecided):
        solve("sqrt17", method="path")
    assert solve("sqrt17").form == "number-field"


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_keeps_what_was_found_and_is_never_complete(run, monkeypatch, method):
    decided, successes = exploration.decided, []

    def until_the_first(*cell):
        if successes:
            raise deadline.OutOfTime
        if not isinstance(outcome := decided(*cell), str):
            successes.append(outcome)
        return outcome

    monkeypatch.setattr(exploration, "decided", until_the_first)
    status, out, err = run("enumerate", "braverman", "--method", method, "--json")
    document = json.loads(out)
    assert (status, document["complete"], len(document["equilibria"])) == (3, False, 1)
    assert document["equilibria"][0]["isolated"] is not True
    assert "undecided" in err
    assert "Incomplete" in run("enumerate", "braverman", "--time-limit", "1e-9")[1]


def test_the_command_line(run):
    status, out, _ = run("enumerate", "braverman", "--json")
    document = json.loads(out)
    assert (status, document["complete"]) == (0, True)
    assert sum(document["dropped"].values()) + len(document["equilibria"]) == document["cells"]
    for found in document["equilibria"]:
        checked = verify(found["certificate"], "braverman")
        assert [list(items) for items in oracles.pattern(checked.market, checked.prices)] == found[
            "optimum_items"
        ]
    assert "p(I1) + p(I2) = 2" in run("enumerate", "braverman")[1]
    assert "no free item" in run("enumerate", "unequal-budgets")[1]
