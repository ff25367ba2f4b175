import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import InputError, Market, save, solve, verify
from exactmarket.api.decisions import explain, explanations
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.catalog.limited import limited_market
from exactmarket.report.explanation import blocks_of_each, explanation_blocks
from exactmarket.report.text import number, number_of_sum
from tests import oracles
from tests.certificate.forge import stored
from tests.decisions.cases import KINDS, certificates


def assert_argument_holds(found):
    """Each step that the words take is true."""
    market = found.market
    i = market.agents.index(found.agent)
    offered = [j for j, seats in enumerate(market.capacities) if seats]
    held = {market.items.index(item): share for item, share in found.shares.items()}
    values, prices = market.values[i], found.prices
    best = max(values[j] for j in offered)
    assert sum(held.values()) == market.demands[i]
    assert oracles.merit(held, values, prices) == (found.utility, -found.cost)
    if found.witness is None:
        assert all(values[j] == best for j in held)
        assert all(prices[k] >= prices[j] for j in held for k in offered if values[k] == best)
        return
    totals = {j: prices[j] + found.witness.lam * (best - values[j]) for j in offered}
    assert found.witness.lam > 0 and found.cost == market.budgets[i]
    assert all(total >= found.witness.t for total in totals.values())
    assert all(totals[j] == found.witness.t for j in held)


@pytest.mark.parametrize("kind", KINDS)
def test_the_argument_holds_for_every_agent_of_an_equilibrium(kind):
    for certificate in certificates(kind)[:8:2]:
        for found in explanations(certificate, None, None, {}):
            assert_argument_holds(found)
            assert found.shares == certificate.shares(found.agent)
            assert ("Why is" in str(found)) == (found.witness is not None)


def test_demand_at_any_prices_is_that_of_the_definition():
    chance, seen = random.Random(1), set()
    for seed in range(150):
        market = awkward_market(seed, 6, 5)
        prices = [Fraction(chance.randrange(7), 2) for _ in market.items]
        for i, found in enumerate(explanations(market, None, prices, {})):
            bundles = [
                {market.items[j]: x * market.demands[i] for j, x in bundle.items()}
                for bundle in oracles.best_bundles(market, i, prices)
            ]
            ours = [dict(bundle) for bundle in (found.shares, *found.alternatives) if bundle]
            assert len(ours) == len(bundles) and all(bundle in ours for bundle in bundles)
            if ours:
                assert_argument_holds(found)
            if "gross substitutes" in " ".join(str(found).split()):
                cheap = min(found.shares, key=lambda item: prices[market.items.index(item)])
                raised = list(prices)
                raised[market.items.index(cheap)] += Fraction(1, 10**6)
                after = explain(market, found.agent, prices=raised)
                assert after.shares[cheap] > found.shares[cheap]
                seen.add("giffen")
            seen.add(min(len(ours), 2))
    assert seen == {0, 1, 2, "giffen"}


def test_prices_come_from_a_list_or_a_file(run):
    Path("p.csv").write_text("item,price\nI2,0.5\nI1,2\n")
    for prices in ("2,1/2", "2, 0.5", "p.csv"):
        out = run("explain", "concave-encoding", "--prices", prices, "--json")[1]
        [found] = json.loads(out)["explanations"]
        assert [part["share"]["rational"] for part in found["bundle"]] == ["1/3", "2/3"]


def test_exact_numbers_are_in_the_words(run):
    save(solve("sqrt17"), "c.json")
    out = run("explain", "c.json", "--agent", "A3")[1]
    assert "(9 - √17)/8 ≈ 0.609612" in out and "A1" not in out
    assert run("explain", "c.json")[1].count("In the certified equilibrium") == 4


def test_a_mistyped_name_gets_a_suggestion():
    with pytest.raises(InputError, match="closest is 'Hana'"):
        explain("placements", "Hanna")


def test_an_unavailable_item_is_no_favourite():
    found = explain(Market([[9, 1]], capacities=[0, 1]), "A1")
    assert found.witness is None and "9" not in str(found)


def test_agents_worded_together_read_as_they_do_alone():
    markets = [random_market("school", 60, 6, 0), random_market("likert", 20, 4, 0)]
    for market in [*markets, *map(limited_market, range(8))]:
        found = explanations(solve(market), None, None, {})
        assert list(blocks_of_each(found)) == list(map(explanation_blocks, found))


@pytest.mark.parametrize("digits", [0, 6, 15, 30])
def test_a_sum_has_the_digits_of_its_exact_value(digits):
    *_, a, b = sorted(verify(stored("isolated-root")).prices)
    halfway = Fraction(15, 10 ** (digits + 1))
    for terms in ([a, b], [a, -3 * b, Fraction(1, 3)], [a, 2 - a], [a, halfway - a]):
        assert number_of_sum(terms, digits) == number(sum(terms), digits)
