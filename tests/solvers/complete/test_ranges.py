"""Ranges against Z3, which is asked for an equilibrium beyond each end."""

import json
from fractions import Fraction
from random import Random
from types import SimpleNamespace

import pytest
import z3

from exactmarket import InputError, Market, Undecided, equilibrium_range, verify
from exactmarket.algebra.cells import variables
from exactmarket.algebra.cells.elimination import solutions
from exactmarket.algebra.cells.signs import NONNEGATIVE
from exactmarket.catalog.families import awkward_market
from exactmarket.runtime import deadline
from exactmarket.solvers.complete.ranges import extremes
from exactmarket.solvers.complete.ranges.ascent import ascent
from exactmarket.solvers.complete.ranges.quantities import Objective
from tests import oracles

MARGIN = Fraction(1, 10**6)


def definition(market):
    """The equilibria with least price 0 as constraints, with their prices and shares."""
    items = [j for j, seats in enumerate(market.capacities) if seats]
    p = {j: z3.Real(f"p{j}") for j in items}
    x = [{j: z3.Real(f"x{i}_{j}") for j in items} for i in range(len(market.agents))]
    rules = [z3.Or([price == 0 for price in p.values()])]
    for j in items:
        sold = sum(count * row[j] for count, row in zip(market.counts, x, strict=True))
        seats = z3.RealVal(market.capacities[j])
        rules += [p[j] >= 0, sold <= seats, z3.Or(sold == seats, p[j] == 0)]
    for i, row in enumerate(x):
        lam, t, top = z3.Real(f"lam{i}"), z3.Real(f"t{i}"), max(market.values[i][j] for j in items)
        w = {j: z3.RealVal(top - market.values[i][j]) for j in items}
        regret, demand = sum(w[j] * row[j] for j in items), z3.RealVal(market.demands[i])
        spent, budget = t * demand - lam * regret, z3.RealVal(market.budgets[i])
        rules += [lam > 0, sum(row.values()) == demand]
        rules.append(z3.Or(spent == budget, z3.And(regret == 0, t * demand <= budget)))
        for j in items:
            gap = p[j] + lam * w[j] - t
            rules += [row[j] >= 0, gap >= 0, z3.Or(row[j] == 0, gap == 0)]
    return rules, p, x


def questions(market, rng):
    """Each kind of quantity, by its name and as a function of prices and shares."""
    i, j = rng.randrange(len(market.agents)), rng.choice(market.available)

    def utility(x, i, number):
        return sum(number(market.values[i][k]) * x[i][k] for k in market.available)

    yield f"price:{market.items[j]}", lambda p, x, number: p[j]
    yield f"share:{market.agents[i]}:{market.items[j]}", lambda p, x, number: x[i][j]
    yield f"utility:{market.agents[i]}", lambda p, x, number: utility(x, i, number)
    yield (
        "welfare",
        lambda p, x, number: sum(n * utility(x, k, number) for k, n in enumerate(market.counts)),
    )


def compared_with_z3(market, rng, effort=10**6):
    """How many ends Z3 confirmed, how many it gave up on, and how many ranges were wide."""
    rules, p, x = definition(market)
    confirmed = gave_up = wide = 0
    for of, measure in questions(market, rng):
        found = equilibrium_range(market, of)
        assert found.complete
        wide += found.min.value < found.max.value
        for way, end in ((-1, found.min), (1, found.max)):
            prices, shares = end.certificate.prices, end.certificate.allocation
            assert oracles.is_equilibrium(market, prices, shares)
            assert measure(prices, shares, Fraction) == end.value
            exact = isinstance(end.value, Fraction)
            level = way * end.value if exact else way * oracles.to_places(end.value, 9) + MARGIN
            solver = z3.Solver()
            solver.set(rlimit=effort)
            verdict = solver.check(*rules, way * measure(p, x, z3.RealVal) > z3.RealVal(level))
            assert verdict != z3.sat, (of, way)
            confirmed, gave_up = confirmed + (verdict == z3.unsat), gave_up + (verdict != z3.unsat)
    return confirmed, gave_up, wide


def tied_market(seed, size=3):
    rng = Random(seed)
    values = [[rng.choice([0, 1, 1, 2, 3]) for _ in range(size)] for _ in range(size)]
    return Market(values, budgets=[rng.choice([1, 1, 2, 3]) for _ in values])


def test_no_equilibrium_lies_beyond_a_range():
    markets = [*map(tied_market, range(12)), *(awkward_market(seed, 3, 3) for seed in range(8))]
    counts = [compared_with_z3(market, Random(k)) for k, market in enumerate(markets)]
    confirmed, gave_up, wide = map(sum, zip(*counts, strict=True))
    assert gave_up < confirmed / 10 and wide >= 10


def test_agents_who_are_alike_may_trade():
    found = equilibrium_range(Market([[1, 1, 0]] * 3), "share:A1:I1")
    assert (found.min.value, found.max.value) == (0, Fraction(2, 3))
    together = equilibrium_range(Market([[1, 1, 0]], counts=[3]), "share:A1:I1")
    assert together.min.value == together.max.value == Fraction(1, 3)


def test_an_irrational_end():
    found = equilibrium_range("sqrt17", "price:I3")
    assert str(found.min.value) == str(found.max.value) == "(9 + √17)/8"


@pytest.mark.parametrize(
    ("budgets", "greatest"),
    [([13, 4, 7, 1], "12 + 2√7"), ([13001, 4000, 7000, 1000], "(36002 + 2√63015001)/3")],
)
def test_a_continuum_with_an_irrational_extreme_of_any_height(budgets, greatest):
    values = [[1, 0, -20, -1000], [0, 1, 0, -1000], [1, -20, 0, -1000], [0, 0, 0, 1]]
    assert str(equilibrium_range(values, "price:I1", budgets=budgets).max.value) == greatest


@pytest.mark.parametrize(("power", "polynomial"), [(2, (-2, 0, 1)), (3, (-4, 0, 0, 1))])
def test_an_extreme_inside_a_curved_region_is_found_exactly(power, polynomial):
    x, y = variables(2)
    region = [(1 - x**power - y**power, NONNEGATIVE), (x, NONNEGATIVE), (y, NONNEGATIVE)]
    system = SimpleNamespace(
        ranges=[(0, 1), (0, 1)], solutions=lambda *further: solutions([*region, *further], 2)
    )
    *_, last = ascent([Objective(system, x + y)], Fraction(0))
    assert last.value.minimal_polynomial == polynomial


def test_the_command_gives_a_certificate_for_each_end(run):
    status, out, _ = run("range", "several", "--of", "price:I2", "--json")
    document = json.loads(out)
    assert status == 0 and document["complete"] is True
    for end, value in (("min", 2), ("max", 3)):
        assert document[end]["value"]["rational"] == str(value) and document[end]["attained"]
        assert verify(document[end]["certificate"], "several").price("I2") == value


def test_a_range_that_is_cut_short_says_so(monkeypatch):
    def out_of_time(*_):
        raise deadline.OutOfTime("the time limit was reached")

    with pytest.raises(Undecided):
        equilibrium_range("several", "welfare", time_limit=1e-9)
    monkeypatch.setattr(extremes, "ascent", out_of_time)
    found = equilibrium_range([[0, 0], [0, 1]], "price:I2")
    assert not found.complete and "may be wider" in str(found)


def test_a_range_says_when_its_scope_may_hide_allocations():
    assert "does not cover" in str(equilibrium_range("unequal-budgets", "welfare"))
    assert "does not cover" not in str(equilibrium_range("identical", "welfare"))


def test_a_name_may_hold_a_colon():
    market = Market([[1, 0], [1, 0]], agents=["a:b", "c"], items=["9:30", "11:00"])
    assert equilibrium_range(market, "share:a:b:9:30").max.value == Fraction(1, 2)


@pytest.mark.parametrize(
    ("of", "message"),
    [
        ("cost", "is not one of price:ITEM"),
        ("share:A1", "is not one of price:ITEM"),
        ("price:I9", "no item named 'I9'"),
        ("share:A9:I1", "no agent named 'A9'"),
        ("price:I3", "'I3' has no seats"),
    ],
)
def test_a_quantity_that_names_nothing_is_refused(of, message):
    with pytest.raises(InputError, match=message):
        equilibrium_range([[1, 0, 2], [1, 0, 2]], of, capacities=[1, 1, 0])
