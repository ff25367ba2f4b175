"""What a verdict adds, where it is true but would mislead on its own."""

import json

import numpy as np

from exactmarket import Market, check, compare, save, solve, verify
from exactmarket.catalog.limited import limited_market
from exactmarket.market.feasibility import has_stronger_forcing
from tests.limit_oracle import Rules

FORCED = Market([["barred", "barred", 1], [3, 2, 0], [3, 2, "barred"]])


def test_verify_says_when_stronger_forcing_exists(run, caplog):
    unforced = check(FORCED, [2, 1, 0], [[0, 0, 1], [0, 1, 0], [1, 0, 0]], tolerance=0).certificate
    assert unforced.utilities != solve(FORCED).utilities
    for certificate, is_weaker in ((solve(FORCED), False), (unforced, True)):
        save(certificate, "c.json")
        status, out, _ = run("verify", "c.json")
        assert status == 0 and out.startswith("Certified")
        assert ("Stronger forcing exists" in out) == is_weaker
        assert ("stronger_forcing" in json.loads(run("verify", "c.json", "--json")[1])) == is_weaker
    verify(unforced)
    assert "Stronger forcing exists" in caplog.text


def test_stronger_forcing_exists_if_feasibility_keeps_an_agent_from_an_item():
    answers = set()
    for seed in range(20):
        market = limited_market(seed, 3, 3)
        rules, exists = Rules(market), has_stronger_forcing(market, None)
        for pair in np.eye(rules.n * rules.m).reshape(-1, rules.n, rules.m):
            i = pair.sum(1).argmax()
            if rules.least(i, -pair[i]) < -1e-7 < rules.least_overall(-pair):
                assert exists
        assert not has_stronger_forcing(market, solve(market).forcing)
        answers.add(exists)
    assert answers == {True, False}


def test_a_bundle_on_offer_need_not_be_one_that_can_be_handed_out():
    market = Market([["barred", "barred", 1], [3, 2, 4]], capacities=[1, 2, 1], demands=[1, 2])
    assert "withheld only if no way" in " ".join(str(solve(market)).split())


def test_compare_says_whether_there_are_other_equilibria():
    several, one = compare([[0, 0, 1], [0, 0, 1], [0, 1, 2]]), compare("sqrt17")
    assert several.other_equilibria and "has other equilibria" in str(several)
    assert one.other_equilibria is False and "equilibria" not in str(one)
    assert json.loads(compare(FORCED).to_json())["other_equilibria"] is None
    assert "may have others" in str(compare(FORCED))
