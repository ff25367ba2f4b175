from fractions import Fraction
from random import Random

import pytest

from exactmarket import InputError, Market, catalog, solve, verify
from exactmarket.api.check import assert_equilibrium, audit, check
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.checking import verdict
from tests import oracles
from tests.checking.test_check_support import (
    SAMPLES,
    feasible_allocation,
    forms,
    grid_equilibria,
    is_weak_equilibrium,
    rounded,
    shaken,
)

THIRDS = [["1/3"] * 3] * 3
TRIPLETS = Market([[3, 2, 0]] * 3)


@pytest.fixture
def _no_hints(monkeypatch):
    """For tests that refute many candidates, and do not ask how far off those are."""
    monkeypatch.setattr(verdict, "HINT_STEPS", 0)


def assert_found(finding):
    """It holds a true equilibrium, no further than it says, and is exact only at distance 0."""
    assert finding.verdict == ("near" if finding.distance else "exact"), finding.verdict
    certificate, candidate = finding.certificate, finding.candidate
    assert finding.distance <= finding.tolerance
    theirs = [candidate.prices or (), *(candidate.allocation or ())]
    for given, ours in zip(theirs, [certificate.prices, *certificate.allocation], strict=False):
        assert all(abs(y - x) <= finding.distance for x, y in zip(given, ours, strict=False))
    if certificate.form != "isolated-root":
        holds = oracles.is_equilibrium if finding.cheapest else is_weak_equilibrium
        assert holds(finding.market, certificate.prices, certificate.allocation)


@pytest.mark.usefixtures("_no_hints")
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("size", [5, 12])
def test_rounded_equilibria_are_found_again_and_spoilt_ones_are_not(family, size):
    market = random_market(family, size, size)
    prices, allocation = rounded(solve(market), 9)
    for candidate in forms(prices, allocation):
        assert_found(check(market, *candidate))
    spoilt = [list(row) for row in allocation]
    spoilt[1][2] += Fraction(1, 1000)
    assert check(market, prices, spoilt).verdict == check(market, None, spoilt).verdict == "refuted"


def test_noisy_equilibria_of_the_whole_model_are_found_again():
    for seed in range(30):
        market = awkward_market(seed, 6, 6)
        noisy = shaken(*rounded(solve(market), 12), Fraction(2, 10**7), Random(seed))
        for candidate in forms(*noisy):
            assert_found(check(market, *candidate))


@pytest.mark.parametrize("form", ["number-field", "isolated-root"])
def test_irrational_equilibria_are_near_at_a_tolerance_beyond_floats(form):
    certificate = verify(SAMPLES / f"{form}.json")
    assert_found(check(certificate.market, *rounded(certificate, 9)))
    far = check(certificate.market, *rounded(certificate, 9), tolerance="1e-30")
    assert far.verdict == "refuted"


@pytest.mark.usefixtures("_no_hints")
def test_exact_means_what_the_definition_says():
    for seed in range(60):
        market, allocation, found = grid_equilibria(seed)
        for prices in Random(seed).sample(found, min(2, len(found))):
            finding = check(market, prices, allocation)
            assert bool(finding) == oracles.is_equilibrium(market, prices, allocation)
            assert finding.only_cheapest == (not finding)
            for candidate in forms(prices, allocation):
                again = check(market, *candidate, cheapest=bool(finding))
                assert again.verdict == "exact"
                assert_found(again)


def test_noisy_weak_equilibria_are_found_again():
    for seed in range(60):
        market, allocation, found = grid_equilibria(seed)
        for prices in found[-1:]:
            noisy = shaken(prices, allocation, Fraction(1, 10**8), Random(seed))
            for candidate in forms(*noisy):
                assert_found(check(market, *candidate, cheapest=False))


@pytest.mark.usefixtures("_no_hints")
def test_violations_are_those_of_the_definition():
    for seed in range(60):
        rng, market = Random(seed), awkward_market(seed, 4, 4)
        allocation = feasible_allocation(market, rng)
        prices = [rng.choice([0, 0, 1, 2]) * (seats > 0) for seats in market.capacities]
        prices[rng.choice([j for j, seats in enumerate(market.capacities) if seats])] = 0
        worst = {v.condition: v for v in check(market, prices, allocation).violations}
        flawless = not any(v.amount for v in worst.values())
        assert flawless == oracles.is_equilibrium(market, prices, allocation)
        gaps = {}
        for i, values in enumerate(market.values):
            top = oracles.merit(oracles.best_bundles(market, i, prices)[0], values, prices)[0]
            own = oracles.merit(dict(enumerate(allocation[i])), values, prices)[0]
            usable = [v for v, seats in zip(values, market.capacities, strict=True) if seats]
            spread = max(usable) - min(usable) or 1
            gaps[market.agents[i]] = (top - own / market.demands[i]) / spread
        assert worst["best"].amount == max(0, *gaps.values()) == gaps.get(worst["best"].agent, 0)


def test_decimals_that_stand_for_short_ratios_come_back_as_those():
    found = check(TRIPLETS, [1.8, 1.2, 0], [[0.3333333] * 3] * 3)
    assert found.certificate.allocation == ((Fraction(1, 3),) * 3,) * 3


def test_another_price_scale_is_kept():
    finding = check(TRIPLETS, ["1.4", "1.1", "0.5"], [[0.333333333] * 3] * 3)
    assert finding.certificate.prices == tuple(map(Fraction, ["1.4", "1.1", "0.5"]))


def test_prices_that_the_tolerance_blurs_together_are_still_near():
    assert_found(check(TRIPLETS, ["1.0000008", "1.0000002", "0.999999"], tolerance="1e-5"))


def test_twins_who_are_treated_differently_stay_so():
    finding = check([[1, 1], [1, 1]], [0, 1e-12], [[0.25, 0.75], [0.750000001, 0.25]])
    assert_found(finding)
    assert finding.certificate.allocation[0] == (Fraction(1, 4), Fraction(3, 4))


def test_it_is_her_equilibrium_of_several():
    market = Market([[11, 9, 14, 0]] * 2 + [[0, 0, 10, 0]] * 2)
    for prices in (["11/10", "9/10", 2, 0], ["8/7", 0, "20/7", 0]):
        exact = tuple(map(Fraction, prices))
        assert check(market, [float(p) - 1e-12 for p in exact]).certificate.prices == exact


def test_an_unavailable_item_keeps_its_price():
    finding = check(Market([[1, 5]], capacities=[1, 0]), [1e-12, 7], [[1, 1e-9]])
    assert_found(finding)
    assert finding.certificate.prices[1] == 7


def test_small_violations_do_not_make_it_near():
    """Two items are almost alike, so the wrong one costs each agent almost nothing."""
    market = Market([[1, "0.999999999", 0], ["0.999999999", 1, 0], [0, 0, 1]])
    finding = check(market, [0, 0, 0], [[0, 1, 0], [1, 0, 0], [0, 0, 1]])
    assert max(v.amount for v in finding.violations) == Fraction(1, 10**9)
    assert finding.verdict == "refuted"


def test_an_undecided_candidate_gets_the_closest_equilibrium():
    market = Market([[1, 0], [1, 0]], capacities=["0.3", 2])
    finding = check(market, ["6.666665", 0], [["0.15", "0.85"]] * 2)
    assert (finding.verdict, finding.certificate) == ("undecided", None)
    assert finding.closest.prices == (Fraction(20, 3), 0)
    assert 1 <= finding.distance / (Fraction(20, 3) - Fraction("6.666665")) < Fraction(11, 10)


def test_near_at_one_tolerance_is_near_at_every_larger_one_and_the_hint_passes():
    tolerances = [Fraction(text) for text in ("1e-6", "1e-4", "3e-4", "2e-3", "0.05")]
    hints = 0
    for seed in range(6):
        rng, market = Random(seed), awkward_market(seed, 4, 4)
        noisy = shaken(*rounded(solve(market), 12), Fraction(rng.randint(1, 40), 10**5), rng)
        candidate = forms(*noisy)[seed % 3]
        found = [check(market, *candidate, tolerance=tolerance) for tolerance in tolerances]
        passed = list(map(bool, found))
        assert passed == sorted(passed) and passed[-1]
        if found[0].verdict == "refuted":
            assert check(market, *candidate, tolerance=found[0].distance).verdict == "near"
            hints += found[0].distance < Fraction(1, 1000)
    assert hints >= 5


@pytest.mark.parametrize("form", ["number-field", "isolated-root"])
def test_our_own_irrational_numbers_are_taken_as_they_are(form):
    certificate = verify(SAMPLES / f"{form}.json")
    market, prices, allocation = certificate.market, certificate.prices, certificate.allocation
    exact = check(market, prices, certificate.to_numpy(exact=True), tolerance=0)
    assert exact.verdict == "exact" and not any(each.amount for each in exact.violations)
    for half in forms(prices, allocation)[1:]:
        assert check(market, *half, tolerance="1e-30")
    assert check(market, [price * Fraction(11, 10) for price in prices]).verdict == "refuted"
    assert audit(market, allocation).efficiency.efficient


def test_numbers_of_two_roots_are_near_or_refuted_but_never_an_error():
    ours, other = solve("sqrt17"), verify(SAMPLES / "isolated-root.json")
    nudge = next(other.irrationals()) / 10**9
    rows = [[nudge if share == 0 else share for share in row] for row in ours.allocation]
    assert check(ours.market, ours.prices, rows).verdict == "near"
    assert check(ours.market, ours.prices, rows, tolerance="1e-20").verdict == "refuted"
    assert audit(ours.market, rows).mended


def test_running_out_of_time_is_undecided():
    finding = check([[3, 2, 0]] * 3, ["1.8", "1.2", 0], THIRDS, time_limit=1e-9)
    assert (finding.verdict, finding.reason) == ("undecided", "the time limit was reached")


@pytest.mark.parametrize("huge", ["1e400", "-1e400", "1e-400"])
def test_numbers_beyond_floats_get_a_verdict(huge):
    for candidate in forms([huge, 1, 0], [[huge, 0, 1], [1, 0, 0], [0, 1, 0]]):
        assert not check(TRIPLETS, *candidate)
    assert bool(check(TRIPLETS, [5, 1, 0], THIRDS, tolerance=huge.lstrip("-"))) == (
        huge != "1e-400"
    )


@pytest.mark.parametrize("tolerance", [-1, "tiny", float("nan")])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(InputError, match=r"^tolerance: "):
        check(TRIPLETS, [0, 0, 0], tolerance=tolerance)


def test_assert_equilibrium_returns_the_certificate_or_says_who_is_wronged():
    assert assert_equilibrium(TRIPLETS, [1.8, 1.2, 0], THIRDS, tolerance=0).form == "rational"
    with pytest.raises(AssertionError, match="'A1' can afford 1 of 'I1'"):
        assert_equilibrium(TRIPLETS, [0, 0, 0], THIRDS)


def test_noise_is_mended_before_an_audit():
    market = random_market("uniform", 8, 8)
    _, allocation = shaken(*rounded(solve(market), 12), Fraction(1, 10**9), Random(0))
    found = audit(market, allocation)
    assert found.mended and found.efficiency.efficient
    pairs = (
        pair
        for rows in zip(found.allocation, allocation, strict=True)
        for pair in zip(*rows, strict=True)
    )
    assert max(abs(x - y) for x, y in pairs) <= Fraction(1, 10**6)


def test_an_infeasible_allocation_is_audited_for_envy_alone():
    found = audit(catalog.load("satiated"), [[1, 0], [2, 0], [0, 1]])
    assert found.efficiency is None and not found.mended
    assert [(g.agent, g.amount) for g in found.envy.grudges] == [(found.market.agents[0], 1)]
