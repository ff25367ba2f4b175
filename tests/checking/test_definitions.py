"""The least ε, against the definitions written out as brute force and as linear programs."""

import json
from fractions import Fraction
from itertools import product
from operator import mul
from pathlib import Path
from random import Random

import numpy as np
import pytest

from exactmarket import InputError, Market, check, solve, verify
from exactmarket.catalog.limited import limited_market
from exactmarket.market.feasibility import strongest_forcing
from tests.checking.test_check_support import SAMPLES, grid_equilibria
from tests.limit_oracle import Rules

ALMOST_ALIKE = [[1, 0.501, 0], [1, 0.499, 0], [1, 0.5, 0]]
THIRDS = {"prices": [2, 1, 0], "allocation": [["1/3"] * 3] * 3}
TV, BLXZ = "trobst-vazirani", "braverman-liu-xue-zhou"


def dot(a, b):
    return sum(map(mul, a, b))


def best_utility(u, p):
    """Over the corners of her budget set; None if it is empty."""
    corners = [u[j] for j in range(len(p)) if p[j] <= 1]
    for j, k in product(range(len(p)), repeat=2):
        if p[j] < 1 < p[k]:
            corners.append(u[j] + (u[k] - u[j]) * (1 - p[j]) / (p[k] - p[j]))
    return max(corners, default=None)


def meets(name, values, p, x, e):
    sums = [*map(sum, x), *map(sum, zip(*x, strict=True))]
    best = [best_utility(u, p) for u in values]
    if min(p) < 0 or min(map(min, x)) < 0 or None in best:
        return False
    if any(dot(u, row) < b - e for u, row, b in zip(values, x, best, strict=True)):
        return False
    if name == TV:
        return all(1 - e <= s <= 1 for s in sums) and all(dot(p, row) <= 1 for row in x)
    return set(sums) == {1} and min(p) == 0 and all(dot(p, row) <= 1 + e for row in x)


def unit_case(rng):
    n = rng.randint(2, 4)
    values = [[Fraction(rng.randint(0, 6), 6) for _ in range(n)] for _ in range(n)]
    x = [[Fraction(0)] * n for _ in range(n)]
    for weight in (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6)):
        for i, j in enumerate(rng.sample(range(n), n)):
            x[i][j] += weight
    x[rng.randrange(n)][rng.randrange(n)] += Fraction(rng.choice([0, 0, 0, -1, -1, 1]), 12)
    return values, [Fraction(rng.choice([0, 0, 0, 2, 3, 5, 8]), 4) for _ in range(n)], x


@pytest.mark.parametrize("name", [TV, BLXZ])
def test_the_definition_holds_from_the_least_epsilon_on(name):
    rng, outcomes = Random(0), set()
    for _ in range(250):
        values, p, x = unit_case(rng)
        least = check(values, p, x, definition=name).epsilon
        outcomes.add(least is None)
        if least is None:
            assert not meets(name, values, p, x, 100)
        else:
            assert meets(name, values, p, x, least)
            assert not (least and meets(name, values, p, x, least - Fraction(1, 10**30)))
    assert outcomes == {True, False}


def test_no_epsilon_excuses_prices_at_which_no_unit_is_affordable():
    assert check([[1, 0], [1, 0]], [2, 2], [[0.25] * 2] * 2, definition=TV).epsilon is None


def test_counts_and_capacities_stand_for_copies():
    grouped = Market([[1, 0], [0.5, 0.25]], counts=[2, 1], capacities=[1, 2])
    copies = [[1, 0, 0], [1, 0, 0], [0.5, 0.25, 0.25]]
    found = check(grouped, [2, 0], [[0.5, 0.4], [0, 0.9]], definition=TV)
    spread = [[0.5, 0.2, 0.2], [0.5, 0.2, 0.2], [0, 0.45, 0.45]]
    expected = check(copies, [2, 0, 0], spread, definition=TV)
    assert [c.amount for c in found.clauses] == [c.amount for c in expected.clauses]
    assert found.epsilon == Fraction(3, 20)


def test_an_irrational_candidate_has_an_exact_epsilon():
    found = solve("sqrt17")
    values = [[v / 8 for v in row] for row in found.market.values]
    assert check(values, found.prices, found.allocation, definition=TV).epsilon == 0
    prices = [price * Fraction(9, 10) for price in found.prices]
    result = check(values, prices, found.allocation, definition=TV)
    rows = zip(values, found.allocation, strict=True)
    assert result.epsilon == max(best_utility(u, prices) - dot(u, x) for u, x in rows)
    assert json.loads(result.to_json())["numbers"]["form"] == "number-field"


@pytest.mark.parametrize("form", ["rational", "number-field", "isolated-root"])
def test_equilibria_of_every_form_have_epsilon_zero(form):
    found = verify(SAMPLES / f"{form}.json")
    assert check(found.market, found.prices, found.allocation, definition="relative").epsilon == 0


def test_an_isolated_root_is_measured_alone_and_refused_beside_another_root():
    found = verify(SAMPLES / "isolated-root.json")
    market, prices = found.market, [price * Fraction(9, 10) for price in found.prices]
    result = check(market, prices, found.allocation, definition="relative")
    expected = relative_by_programs(market, prices, (), found.allocation)
    assert float(json.loads(result.to_json())["epsilon"]["decimal"]) == pytest.approx(expected)
    with pytest.raises(InputError, match="isolated root combines only"):
        check(market, ["√2", *prices[1:]], found.allocation, definition="relative")


def test_the_relative_epsilon_is_zero_just_for_equilibria():
    verdicts = set()
    for seed in range(40):
        market, allocation, weak_ones = grid_equilibria(seed)
        for prices in weak_ones[-5:]:
            given = market, prices, allocation
            assert check(*given, definition="relative", cheapest=False).epsilon == 0
            is_exact = check(*given, tolerance=0).verdict == "exact"
            assert (check(*given, definition="relative").epsilon == 0) == is_exact
            verdicts.add(is_exact)
    assert verdicts == {True, False}


def relative_by_programs(market, prices, limit_prices, shares):
    """Without forcing, and for shares of allowed items."""
    rules, x = Rules(market), np.array(shares, dtype=float)
    b, errors = min(rules.budgets / rules.demands), [0]
    for row, price in zip(rules.shared(), map(float, (*prices, *limit_prices)), strict=True):
        if row is not None:
            weights, least, most = row
            used = (weights * x).sum()
            below = (most - used) / (most or 1) if most < np.inf else np.inf
            above = (used - least) / (least or 1) if least > -np.inf else np.inf
            errors += [-below, -above, min(abs(price) / b, below if price > 0 else above)]
    for i, p in enumerate(rules.charges(prices, limit_prices)):
        d, budget, v = rules.demands[i], rules.budgets[i], rules.values[i]
        errors += [abs(x[i].sum() - d) / d, max(x[i] - rules.upper[i]) / d]
        errors += [(row @ x[i] - most) / d for row, most in rules.own(i)]
        hers = [v[j] for j in range(rules.m) if rules.least(i, -np.eye(rules.m)[j]) < -1e-7]
        w = (max(hers) - v) / (max(hers) - min(hers) or 1)
        money = budget + (0 if market.is_plain else rules.least(i, p))
        errors.append((p @ x[i] - money) / budget)
        if (regret := rules.least(i, w, (p, money))) is not None:
            errors.append((w @ x[i] - regret) / d)
        errors.append((p @ x[i] - rules.least(i, p, (w, rules.least(i, w)))) / budget)
    return max(errors)


def test_the_relative_epsilon_agrees_with_linear_programs_under_rules():
    compared = 0
    for seed in range(30):
        market, rng = limited_market(seed, 4, 4), Random(seed)
        found = solve(market)
        exact = {"limit_prices": found.limit_prices, "definition": "relative"}
        assert check(market, found.prices, found.allocation, **exact).epsilon == 0
        if strongest_forcing(market) is not None or found.form != "rational":
            continue
        prices = [p + Fraction(rng.randint(0, 3), 10) for p in found.prices]
        limit_prices = [q * Fraction(rng.randint(8, 12), 10) for q in found.limit_prices]
        shares = [
            [x * Fraction(rng.randint(97, 103), 100) for x in row] for row in found.allocation
        ]
        result = check(market, prices, shares, limit_prices=limit_prices, definition="relative")
        expected = relative_by_programs(market, prices, limit_prices, shares)
        assert float(result.epsilon) == pytest.approx(expected, abs=1e-6)
        compared += 1
    assert compared >= 10


def test_the_relative_epsilon_ignores_the_scales_of_money_and_values():
    rng = Random(1)
    for _ in range(20):
        values, p, x = unit_case(rng)
        scaled = Market([[7 * v - 3 for v in row] for row in values], budgets=[5] * len(p))
        first = check(values, p, x, definition="relative")
        assert first.clauses == check(scaled, [5 * q for q in p], x, definition="relative").clauses


@pytest.mark.parametrize(
    ("market", "reason"),
    [
        (Market([[2, 0], [1, 0]]), "'A1' values 'I1' at 2"),
        (Market([[1, 0], [1, 0]], budgets=[1, 2]), "the budget of 'A2' is 2"),
        (Market([[1, 0], [1, 0]], capacities=[1, 2]), "3 seats for 2 agents"),
        (Market([[1, 0], [1, 0]], capacities=[0.5, 1.5]), "the capacity of 'I1' is 1/2"),
        (Market([[1, "barred"], [1, 0]]), "has rules"),
    ],
)
def test_a_published_definition_refuses_other_markets(market, reason):
    with pytest.raises(InputError, match=f"{reason}; definition='relative' covers"):
        check(market, [2, 0], [[1, 0], [0, 1]], definition=TV)


def test_the_command_gives_the_epsilon_and_tests_one(run):
    Path("m.json").write_text(json.dumps({"values": ALMOST_ALIKE}))
    Path("c.json").write_text(json.dumps(THIRDS))
    Path("half.json").write_text("[2, 1, 0]")
    status, out, _ = run("check", "m.json", "c.json")
    assert status == 1 and "--definition trobst-vazirani" in out
    asked = "check", "m.json", "c.json", "--definition", TV
    status, out, _ = run(*asked, "--json", "--audit")
    found = json.loads(out)
    assert (status, found["epsilon"]["rational"]) == (0, "1/1500")
    assert found["audit"]["envy"]["ratio"]["rational"] == "1"
    assert [c["agent"] for c in found["clauses"] if c["epsilon"] == found["epsilon"]] == ["A1"]
    assert [run(*asked, "--epsilon", e)[0] for e in ("1/1500", "1/1501", "-1")] == [0, 1, 2]
    assert "needs --definition" in run(*asked[:3], "--epsilon", "0.1")[2]
    assert "has no allocation" in run("check", "m.json", "half.json", "--definition", TV)[2]
    Path("c.json").write_text(json.dumps(THIRDS | {"prices": [2, "1.000000001", 0]}))
    status, out, _ = run(*asked, "--json")
    assert (status, json.loads(out)["epsilon"]) == (1, None)
    assert "allows no error: budget" in run(*asked)[1]


@pytest.mark.parametrize("agents", [None, ["A1"]])
def test_a_limit_on_unavailable_items_may_have_a_price(agents):
    limits = [{"items": ["I3"], "max": 0, "agents": agents}] * 2
    market = Market([[1, 0, 0]] * 2, capacities=[1, 1, 0], limits=limits)
    found = check(market, [2, 0, 0], [[0.5, 0.5, 0]] * 2, limit_prices=[1, 3])
    assert (found.verdict, found.certificate.limit_prices) == ("exact", (1, 3))
