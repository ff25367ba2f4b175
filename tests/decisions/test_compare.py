import json
import random
from fractions import Fraction
from itertools import permutations, product
from math import factorial, sqrt

import numpy as np
import pytest
import z3

from exactmarket import Market, catalog
from exactmarket.api.decisions import compare
from exactmarket.catalog.families import awkward_market
from exactmarket.catalog.limited import limited_market
from exactmarket.decisions import dictatorship as rsd
from exactmarket.decisions.serial import probabilistic_serial
from tests.certificate.forge import FORMS, stored
from tests.decisions.cases import each_person


def small_market(seed, ties):
    chance = random.Random(seed)
    n, m = chance.randint(1, 3), chance.randint(2, 4)
    rows = [chance.choices(range(3), k=m) if ties else chance.sample(range(m), m) for _ in range(n)]
    counts = [chance.randint(1, 2), *[1] * (n - 1)]
    demands = chance.choices([1, 1, 2, Fraction(1, 2)], k=n)
    seats = chance.choices([0, Fraction(1, 2), 1, 2], k=m)
    seats[-1] += max(0, sum(c * d for c, d in zip(counts, demands, strict=True)) - sum(seats))
    return Market(rows, counts=counts, demands=demands, capacities=seats)


def over_all_orders(market):
    """Every order of the agents, with every way for each to break her ties."""
    rows, items = each_person(market, range(len(market.agents))), range(len(market.items))
    lists = [
        [p for p in permutations(items) if sorted(p, key=lambda j: -market.values[i][j]) == list(p)]
        for i in rows
    ]
    runs = list(product(permutations(range(len(rows))), product(*lists)))
    got = [[0] * len(items) for _ in market.agents]
    for order, rankings in runs:
        left = list(market.capacities)
        for k in order:
            need = market.demands[rows[k]]
            for j in rankings[k]:
                amount = min(need, left[j])
                need, left[j] = need - amount, left[j] - amount
                got[rows[k]][j] += amount
    pairs = zip(got, market.counts, strict=True)
    return tuple(tuple(x / (len(runs) * count) for x in row) for row, count in pairs)


def eating(market):
    """Without ties."""
    left, time = list(market.capacities), Fraction(1)
    got = [[0] * len(left) for _ in market.agents]
    while time:
        there = [j for j, seats in enumerate(left) if seats]
        tops = [max(there, key=row.__getitem__) for row in market.values]
        rows = list(zip(tops, market.counts, market.demands, strict=True))
        rates = {j: sum(count * d for top, count, d in rows if top == j) for j in tops}
        step = min([time, *(left[j] / rate for j, rate in rates.items())])
        for row, (j, count, demand) in zip(got, rows, strict=True):
            row[j] += step * demand
            left[j] -= step * demand * count
        time -= step
    return tuple(map(tuple, got))


def test_exact_dictatorship_is_the_average_over_all_orders():
    for seed in range(40):
        market = small_market(seed, ties=seed % 2)
        assert rsd.dictatorship(market) == over_all_orders(market)


def test_sampled_dictatorship_is_near_the_exact_one():
    for market in (catalog.load("placements"), small_market(3, ties=True), awkward_market(5, 6, 5)):
        exact, sampled = rsd.dictatorship(market), rsd.sampled_dictatorship(market, 1500, seed=1)
        for ours, theirs, demand in zip(sampled, exact, market.demands, strict=True):
            assert sum(ours) == demand
            assert max(abs(x - y) for x, y in zip(ours, theirs, strict=True)) < demand * 2 / sqrt(
                1500
            )


def test_serial_without_ties_is_the_eating_rule():
    for seed in range(150):
        market = small_market(seed, ties=False)
        assert probabilistic_serial(market) == eating(market)


def above(values, row):
    """How much of the row is at least as good as each item."""
    return [sum(x for x, v in zip(row, values, strict=True) if v >= level) for level in values]


def test_serial_with_ties_is_feasible_fair_and_efficient_by_rankings():
    for seed in range(40):
        market = awkward_market(seed, 6, 5)
        shares, items = probabilistic_serial(market), range(len(market.items))
        units = [[x / d for x in row] for row, d in zip(shares, market.demands, strict=True)]
        other = [[z3.Real(f"x_{i}_{j}") for j in items] for i in range(len(shares))]
        solver, gains = z3.Solver(), []
        for values, own, new in zip(market.values, units, other, strict=True):
            assert sum(own) == 1 and min(own) >= 0
            for theirs in units:
                assert all(map(Fraction.__ge__, above(values, own), above(values, theirs)))
            gains += [a - b for a, b in zip(above(values, new), above(values, own), strict=True)]
            solver.add(sum(new) == 1, *(x >= 0 for x in new))
        masses = [count * d for count, d in zip(market.counts, market.demands, strict=True)]
        for j, seats in enumerate(market.capacities):
            assert sum(mass * row[j] for mass, row in zip(masses, units, strict=True)) <= seats
            solver.add(sum(row[j] * mass for mass, row in zip(masses, other, strict=True)) <= seats)
        assert solver.check(sum(gains) > 0, *(gain >= 0 for gain in gains)) == z3.unsat


def test_the_papers_ordinal_example():
    found = compare("rsd-ordinal")
    shares = found.dictatorship.allocation
    assert shares[0][:2] == shares[1][1::-1] == (Fraction(5, 12), Fraction(1, 12))
    assert [mechanism.efficient for mechanism in (*found.mechanisms, found.best_total)] == [
        True,
        False,
        True,
        True,
    ]


def test_the_papers_cardinal_example():
    found, epsilon, third = compare("rsd-cardinal"), Fraction(1, 10), Fraction(1, 3)
    assert found.dictatorship.allocation == found.serial.allocation == ((third,) * 3,) * 3
    assert [mechanism.efficient for mechanism in (*found.mechanisms, found.best_total)] == [
        True,
        False,
        False,
        True,
    ]
    # The equilibrium is the paper's dominating allocation at λ = 1.
    first = (third + (1 - epsilon) / 3, 0, third + epsilon / 3)
    others = (third - (1 - epsilon) / 6, Fraction(1, 2), third - epsilon / 6)
    assert found.equilibrium.allocation == (first, others, others)


@pytest.mark.parametrize("form", FORMS)
def test_an_equilibrium_in_any_form_is_efficient_and_free_of_envy(form):
    found = compare(stored(form))
    assert found.equilibrium.efficient and found.equilibrium.envy.free
    assert found.equilibrium.utilities == found.certificate.utilities
    assert "Pareto efficient" in str(found)


def test_a_sample_is_labelled_and_proves_only_inefficiency(run, monkeypatch):
    monkeypatch.setattr(rsd, "MOST_STEPS", 3)
    assert "RSD (sampled)" in run("compare", "rsd-cardinal", "--samples", 50)[1]
    for name, verdict in (("rsd-cardinal", False), ("satiated", None)):
        found = json.loads(run("compare", name, "--samples", 50, "--json")[1])["mechanisms"][1]
        assert (found["samples"], found["efficient"], found["envy_free"]) == (50, verdict, None)


def usable(market, i, j, got):
    """How much more of item j an agent of row i may take, given everyone's shares in `got`.

    `got` has a (row, shares) pair for each person, and hers is the last.
    """
    hers, item = got[-1][1], market.items[j]
    if market.values[i][j] == "barred":
        return 0
    rooms = [market.capacities[j] - sum(shares[j] for _, shares in got)]
    if market.once and item != "outside option":
        rooms.append(1 - hers[j])
    for limit in market.limits:
        under = [k for k, name in enumerate(market.items) if name in limit.items]
        rows = [k for k, name in enumerate(market.agents) if name in (limit.agents or [name])]
        if limit.max is not None and j in under and i in rows:
            counted = [hers] if limit.each else [shares for row, shares in got if row in rows]
            rooms.append(limit.max - sum(shares[k] for shares in counted for k in under))
    return min(rooms)


def strict_limited_market(seed):
    """Without ties, so that both mechanisms are what the textbooks define."""
    market = limited_market(seed, 4, 4)
    values = [
        [v if v == "barred" else v + Fraction(j, 100) for j, v in enumerate(row)]
        for row in market.values
    ]
    return Market.from_dict(market.to_dict() | {"values": values, "counts": [1] * len(values)})


def ranking(market, i):
    allowed = [j for j, value in enumerate(market.values[i]) if value != "barred"]
    return sorted(allowed, key=lambda j: -market.values[i][j])


def test_dictatorship_under_limits_is_the_average_over_all_orders():
    went_short = set()
    for seed in range(30):
        market = strict_limited_market(seed)
        rows, sums = range(len(market.agents)), np.zeros(np.shape(market.values), dtype=object)
        for order in permutations(rows):
            got = []
            for i in order:
                got.append((i, shares := [0] * len(market.items)))
                for j in ranking(market, i):
                    shares[j] = min(market.demands[i] - sum(shares), usable(market, i, j, got))
                sums[i] += shares
        exact = rsd.dictatorship(market)
        assert (np.array(exact) * factorial(len(rows)) == sums).all()
        sampled = rsd.sampled_dictatorship(market, 2000, seed)
        assert abs(np.array(sampled) - exact).max() < 0.06 * max(market.demands)
        went_short.add(tuple(map(sum, exact)) != market.demands)
    assert went_short == {True, False}


def test_serial_under_limits_is_the_limit_of_taking_small_bites_in_turn():
    bites = 60
    for seed in range(12):
        market = strict_limited_market(seed)
        got = [(i, [0] * len(market.items)) for i in range(len(market.agents))]
        for _ in range(bites * len(got)):
            got.append(got.pop(0))
            i, shares = got[-1]
            bite = market.demands[i] / bites
            for j in ranking(market, i):
                amount = bite and min(bite, usable(market, i, j, got))
                shares[j], bite = shares[j] + amount, bite - amount
        difference = np.array(probabilistic_serial(market)) - [shares for _, shares in got]
        assert abs(difference).max() <= 3 * max(market.demands) / bites


def test_serial_with_ties_keeps_every_maximum_and_leaves_short_only_those_who_can_take_nothing():
    for seed in range(60):
        market = limited_market(seed, 6, 5)
        shares = probabilistic_serial(market)
        everyone = [(i, shares[i]) for i in each_person(market, range(len(shares)))]
        for i, row in enumerate(shares):
            got = sorted(everyone, key=lambda person: person[0] == i)
            rooms = [usable(market, i, j, got) for j in range(len(row))]
            assert min(rooms) >= 0 and (sum(row) == market.demands[i] or max(rooms) == 0)
            assert all(x == 0 for x, v in zip(row, market.values[i], strict=True) if v == "barred")


def test_a_comparison_says_whom_the_serial_mechanisms_leave_out():
    """If Omar comes first he takes the Kiln, which is all that Ivy may have."""
    found = compare(Market([[1, "barred"], [2, 1]], agents=["Ivy", "Omar"]))
    assert [each.unplaced for each in (*found.mechanisms, *found.others)] == [
        0,
        Fraction(1, 2),
        Fraction(1, 2),
        0,
    ]
    assert [each.efficient for each in (*found.mechanisms, *found.others)] == [
        True,
        None,
        None,
        True,
    ]
    assert "not feasible" in str(found) and "Units not placed" in str(found)
    needed = Market([[2, 1]], limits=[{"items": ["I2"], "min": 1, "name": "quorum"}])
    assert json.loads(compare(needed).to_json())["mechanisms"][2]["missed"] == [
        "the limit 'quorum'"
    ]
