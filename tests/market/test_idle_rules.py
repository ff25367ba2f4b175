"""Rules are left out only where they change nothing."""

from random import Random

import pytest

from exactmarket import InputError, Market, Rejected, enumerate_equilibria, solve, verify
from exactmarket.market.idle_rules import without_idle_rules
from tests import oracles

VALUES = [[3, 2, 0], [3, 1, 0], [1, 2, 0]]
BOTH = ["I1", "I2"]


@pytest.mark.parametrize(
    "rules",
    [
        {"once": True},
        {"limits": [{"items": BOTH, "max": 1, "each": True}]},
        {"limits": [{"items": BOTH, "min": 1, "max": 9}]},
        {"limits": [{"items": ["I1"], "agents": ["A1"], "max": 2}]},
    ],
)
def test_idle_rules_do_not_stop_a_list_or_its_proof(rules):
    market = Market(VALUES, **rules)
    listed = enumerate_equilibria(market, proof=True)
    assert listed.market == Market(VALUES) and verify(listed, market).proved == "prices"
    with pytest.raises(InputError, match="rules"):
        enumerate_equilibria(market, all_prices=True)


@pytest.mark.parametrize(
    "market",
    [
        Market(VALUES, once=True, demands=2 * [1] + [2], capacities=[1, 1, 2]),
        Market([[3, 2, "barred"], *VALUES[1:]]),
        Market(VALUES, limits=[{"items": BOTH, "max": 2}]),  # it can take a part of their prices
        Market(VALUES, limits=[{"items": BOTH, "max": "1/2", "each": True}]),
        Market(VALUES, capacities=[2, 2, 2], limits=[{"items": BOTH, "max": 3}]),
        Market(VALUES, capacities=[2, 2, 2], limits=[{"items": ["I3"], "min": 0}]),
        Market(VALUES, limits=[{"items": ["I1"], "agents": ["A1"], "max": 1}]),
    ],
)
def test_a_rule_that_can_bind_stays(market):
    assert without_idle_rules(market) is market
    with pytest.raises(InputError, match="`range` and `prove`"):
        enumerate_equilibria(market)


def test_a_list_at_all_prices_is_not_one_of_the_market_with_idle_rules():
    rivals = [[1, 0], [1, 0]]  # with `once`, the prices (7, 5) are an equilibrium too
    listed = enumerate_equilibria(rivals, proof=True, all_prices=True)
    with pytest.raises(Rejected, match="another market"):
        verify(listed, Market(rivals, once=True))


def test_an_equilibrium_under_idle_rules_is_one_without_them():
    idle = 0
    for seed in range(60):
        rng = Random(seed)
        limit = {"items": BOTH, "min": rng.choice([None, 0, 1]), "max": rng.randint(3, 5)}
        values = [[rng.randint(0, 3) for _ in range(3)] for _ in range(3)]
        market = Market(values, capacities=rng.choices([1, 2], k=3), once=True, limits=[limit])
        if (plain := without_idle_rules(market)) is not market:
            found, idle = solve(market), idle + 1
            assert not any(found.limit_prices)
            assert oracles.is_equilibrium(plain, found.prices, found.allocation)
    assert idle > 10
