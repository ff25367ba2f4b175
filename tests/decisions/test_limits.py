"""Draws and lotteries keep every whole-numbered rule, and everyone's chances."""

import json
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

from exactmarket import Market, Undecided, draw, lottery, verify
from exactmarket.certificate.assemble import assemble
from exactmarket.decisions.draw import drawn
from exactmarket.decisions.lottery import decomposed
from exactmarket.decisions.nearby import network_to_round
from exactmarket.decisions.people import require_rules_kept
from tests.certificate.forge import FORMS, SAMPLES, stored
from tests.decisions.cases import broken_rules, each_person, hemmed_in
from tests.decisions.replay import replay
from tests.decisions.test_draw import every_ending
from tests.decisions.test_lottery import marginals

SEEDS = {"rational": range(40), "number-field": range(40, 52), "isolated-root": range(52, 64)}


def assert_near(chances, certificate, error):
    shares = each_person(certificate.market, certificate.allocation)
    for ours, theirs in zip(chances, shares, strict=True):
        for j, share in enumerate(theirs):
            assert -error <= share - ours[j] <= error


@pytest.mark.parametrize("form", FORMS)
def test_draws_keep_the_rules_and_follow_the_documented_steps(form):
    for seed in SEEDS[form]:
        certificate = hemmed_in(form, seed)
        assert certificate.form == form
        draws = [drawn(certificate, str(k)).assignment for k in range(4)]
        assert not any(broken_rules(certificate.market, assignment) for assignment in draws)
        if seed % 4 == 0:
            assert draws[0] == replay(certificate, "0")


def test_a_draw_that_ignored_the_limits_would_break_them():
    broken = set()
    for seed in SEEDS["rational"][:15]:
        certificate = hemmed_in("rational", seed)
        unaware = replace(certificate, market=replace(certificate.market, limits=()))
        broken.update(broken_rules(certificate.market, drawn(unaware, "0").assignment))
    assert broken == {"max", "min"}


@pytest.mark.parametrize("form", FORMS)
def test_over_all_coins_the_chances_are_the_shares(form):
    cases = (hemmed_in(form, seed) for seed in SEEDS[form])
    small = [c for c in cases if sum(c.market.counts) <= 3][:2]
    assert small
    for certificate in small:
        network, error = network_to_round(certificate, 40)
        chances = [Counter() for _ in range(sum(certificate.market.counts))]
        for chance, assignment in every_ending(certificate.market, network):
            assert not broken_rules(certificate.market, assignment)
            for hers, held in zip(chances, assignment, strict=True):
                for j in held:
                    hers[j] += chance
        assert_near(chances, certificate, error)


@pytest.mark.parametrize("form", FORMS)
def test_lotteries_keep_the_rules_and_average_to_the_shares(form):
    for seed in SEEDS[form][::2]:
        certificate = hemmed_in(form, seed)
        found = decomposed(certificate, 6)
        weights = [outcome.probability for outcome in found.outcomes]
        assert sum(weights) == 1 and weights == sorted(weights, reverse=True) and weights[-1] > 0
        assert not any(broken_rules(found.market, o.assignment) for o in found.outcomes)
        assert found.error == (Fraction(2, 10**8) if form == "isolated-root" else 0)
        assert_near(marginals(found), certificate, found.error)


@pytest.mark.parametrize("form", FORMS)
def test_limits_that_only_the_equations_show_to_be_met(form):
    base = verify(stored(form))
    items = base.market.items
    limits = [{"items": items[:3], "min": 3, "max": 3}, {"items": items, "max": 1, "each": True}]
    market = replace(base.market, once=True, limits=limits)
    lams = [witness.lam for witness in base.witnesses]
    certificate = assemble(market, base.prices, base.holdings, lams, [0, 0])
    assignments = [outcome.assignment for outcome in lottery(certificate).outcomes]
    assignments.append(draw(certificate, "s").assignment)
    assert not any(broken_rules(market, assignment) for assignment in assignments)


def test_a_limit_that_is_not_whole_holds_on_average_and_that_is_said():
    limit = {"items": ["I1"], "max": "1/2", "name": "Lab"}
    market = Market([[0, 0]], limits=[limit])
    found = lottery(assemble(market, [0, 0], [dict.fromkeys([0, 1], Fraction(1, 2))], [1], [0]))
    assert {outcome.assignment for outcome in found.outcomes} == {((0,),), ((1,),)}
    assert "not whole in the limit 'Lab'" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("assignment", "rule"),
    [
        (((0, 2), (1,)), "demand of 'A2'"),
        (((0, 4), (1, 3)), "bar of 'A1'"),
        (((2, 2), (1, 3)), "one unit"),
        (((0, 1), (2, 3)), "'slot' for 'A1'"),
        (((0, 2), (0, 3)), "capacity of 'I1'"),
        (((0, 3), (1, 3)), "'group'"),
        (((0, 2), (1, 2)), "'group'"),
    ],
)
def test_the_check_of_an_outcome_catches_each_kind_of_rule(assignment, rule):
    limits = [
        {"items": ["I1", "I2"], "max": 1, "each": True, "name": "slot"},
        {"items": ["I4", "I5"], "min": 1, "max": 1, "name": "group"},
    ]
    values = [[0, 0, 0, 0, "barred"], [0] * 5]
    market = Market(values, demands=[2, 2], capacities=[1, 2, 2, 2, 2], once=True, limits=limits)
    require_rules_kept(market, [((0, 2), (1, 3))])
    with pytest.raises(Undecided, match=rule):
        require_rules_kept(market, [((0, 2), (1, 3)), assignment])


@pytest.mark.parametrize("form", FORMS)
def test_published_draws_under_limits_never_change(form):
    folder = SAMPLES / "draw-1-limits"
    published = json.loads((folder / f"{form}-draw.json").read_text())
    found = draw(folder / f"{form}.json", published["seed"])
    assert list(map(list, found.assignment)) == published["assignment"]
