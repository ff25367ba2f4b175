"""How far an allocation is from efficient and from envy-free, against the definitions."""

from fractions import Fraction
from operator import mul
from random import Random

import numpy as np
import pytest

from exactmarket import Market, audit, solve
from exactmarket.algebra.lp import optimum
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.catalog.limited import limited_market
from exactmarket.checking.audits import waste
from tests.checking.test_check_support import feasible_allocation
from tests.limit_oracle import Rules


def waste_by_a_program(market, allocation):
    rules, x = Rules(market), np.array(allocation, dtype=float)
    gains, no_worse = np.zeros_like(x), []
    for i, v in enumerate(rules.values):
        hers = [v[j] for j in range(rules.m) if rules.least(i, -np.eye(rules.m)[j]) < -1e-7]
        gains[i] = v / (max(hers) - min(hers) or 1) * rules.counts[i] / rules.demands[i]
        no_worse.append((-np.outer(np.arange(rules.n) == i, v), -v @ x[i]))
    return (-rules.least_overall(-gains, *no_worse) - (gains * x).sum()) / rules.counts.sum()


def opposed(market):
    """The same rules with the opposite values, for which an equilibrium is seldom efficient."""
    values = [[v if v == "barred" else -v for v in row] for row in market.values]
    return Market.from_dict(market.to_dict() | {"values": values})


def cases():
    for seed in range(10):
        market = awkward_market(seed, 5, 4)
        yield market, feasible_allocation(market, Random(seed))
        market = limited_market(seed, 4, 4)
        yield opposed(market), solve(market).allocation
    yield opposed(solve("sqrt17").market), solve("sqrt17").allocation


def test_the_waste_is_the_value_of_its_linear_program(monkeypatch):
    verdicts = set()
    for market, allocation in cases():
        found = audit(market, allocation)
        assert found.waste.exact and (found.waste.least == 0) == found.efficiency.efficient
        expected = waste_by_a_program(market, allocation)
        assert float(found.waste.least) == pytest.approx(expected, abs=1e-6)
        verdicts.add(found.efficiency.efficient)
        with monkeypatch.context() as patch:  # weights of 0 are sound, but seldom the best
            patch.setattr(optimum, "_likely_weights", lambda dual, rows: {})
            assert audit(market, allocation).waste == found.waste
    assert verdicts == {True, False}


def test_past_the_size_cap_the_waste_has_a_lower_bound(monkeypatch):
    market = random_market("uniform", 6, 6)
    equal = [[Fraction(1, 6)] * 6] * 6
    exact = audit(market, equal).waste.least
    monkeypatch.setattr(waste, "MOST_PAIRS", 35)
    found = audit(market, equal)
    assert not found.waste.exact and 0 < found.waste.least <= exact
    assert "The waste is at least" in str(found)


def test_the_envy_ratio_agrees_with_comparing_every_pair():
    kinds = set()
    for seed in range(60):
        market = awkward_market(seed, 5, 4)
        rows = feasible_allocation(market, Random(seed))
        units = [[x / d for x in row] for row, d in zip(rows, market.demands, strict=True)]
        worths = [[sum(map(mul, v, unit)) for unit in units] for v in market.values]
        envious = [(max(hers), hers[i]) for i, hers in enumerate(worths) if max(hers) > hers[i]]
        expected = None
        if all(own > 0 for _, own in envious):
            expected = max((best / own for best, own in envious), default=1)
        assert audit(market, rows).envy.ratio == expected
        kinds.add(expected and expected > 1)
    assert kinds == {None, True, False}


def test_a_rounded_equilibrium_is_envy_free_within_the_tolerance():
    slight = 0
    for seed in range(8):
        found = solve(random_market("common", 5, 5, seed))
        for places in (6, 9):
            result = audit(
                found.market, [[round(x, places) for x in row] for row in found.allocation]
            )
            assert result.envy.free and "Not envy-free" not in str(result)
            slight += "Envy-free within the tolerance" in str(result)
    assert slight


def test_envy_beyond_the_tolerance_is_not_excused():
    def is_free(gap, tolerance):
        more, less = Fraction(1, 2) + Fraction(gap), Fraction(1, 2) - Fraction(gap)
        return audit([[1, 0]] * 2, [[more, less], [less, more]], tolerance=tolerance).envy.free

    assert is_free("1e-6", "1e-6") and not is_free("1e-5", "1e-6") and not is_free("1e-30", 0)
