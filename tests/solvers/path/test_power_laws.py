"""Long falls of τ stay on the path, and stop for a change of support at any scale."""

from fractions import Fraction

import numpy as np
import pytest

from exactmarket import Market
from exactmarket.catalog.families import random_market
from exactmarket.market.reduction import reduce
from exactmarket.solvers.exact.floats import long_precision
from exactmarket.solvers.path import descent, method, power_laws
from exactmarket.solvers.path.layout import lay_out
from exactmarket.solvers.path.smoothing import Smoothed, budget_errors, excess_demand


def long_path(market):
    """Its points, the last of them polished."""
    with np.errstate(all="ignore"), long_precision():
        smoothed = Smoothed.of(lay_out(reduce(market), long=True))
        *points, last = (at.point for at in descent.tatonnement(smoothed))
        last = descent.polish(smoothed, descent.polish(smoothed, last))
        assert last.tau < method.LONG_TAUS[-1]
        assert np.abs(excess_demand(smoothed, last)).max() < 1e-25
        assert np.abs(budget_errors(smoothed, last)).max() < 1e-25
    return [*points, last]


@pytest.mark.parametrize("family", ["uniform", "likert", "borda"])
def test_they_end_where_halving_does_in_far_fewer_steps(family, monkeypatch):
    market = random_market(family, 4, 4)
    quick = long_path(market)
    monkeypatch.setattr(power_laws, "LEAST_FALL", np.inf)
    slow = long_path(market)
    assert 4 * len(quick) < len(slow)
    assert np.abs(quick[-1].shares - slow[-1].shares).max() < 1e-6


@pytest.mark.parametrize("digits", [12, 25, 40])
def test_a_tiny_preference_is_not_passed_over(digits):
    tiny = Fraction(1, 10**digits)
    values = [[1, 1 - tiny, 0], [1 - tiny, 1, 0], [1, 1, 0]]
    shares = long_path(Market(values))[-1].shares[:9].reshape(3, 3)
    # The first two items have one price, so neither of the first two agents holds her second best.
    assert max(shares[0, 1], shares[1, 0]) < 1e-6
