"""A descent that begins in doubles and ends in long floats, for differences too fine for doubles.

Computed scores have *noise*: 0.6 stands beside 0.6000000000000001. The path passes such a
*near-tie* when τ is about as small as the noise. That takes many steps, and doubles cannot see it.
But to first order, what happens there depends only on the ratio of τ to the noise. So the noise is
magnified until doubles can follow the path past it. Then the noise and τ are scaled back together,
and long floats follow what little is left of the true market's path.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from gmpy2 import mpq

from exactmarket.market.noise import noise
from exactmarket.solvers.exact.floats import LONG_BITS, Array, array
from exactmarket.solvers.path import descent
from exactmarket.solvers.path.descent import Descent, PathPoint
from exactmarket.solvers.path.layout import Layout
from exactmarket.solvers.path.ragged import totals
from exactmarket.solvers.path.smoothing import Iterate, Smoothed

LEAST_NOISE = 2.0 ** (8 - LONG_BITS)  # less is only the rounding of a long float
MAGNIFIED = 1e-5  # the largest noise, once magnified: well below the gaps between simple fractions
LAST_DOUBLE_TAU = MAGNIFIED**2  # where the terms of second order would begin to matter
SMALL = MAGNIFIED**0.5  # a slack below this, or a λ above its inverse, has the noise's scale
FIRST_STEPS = 50  # a point that was scaled back rightly needs a handful to reach the true path


def noise_in(regrets: Array) -> Array:
    """What each of these long floats has beyond a simple fraction; 0 if none is near."""
    noise_of = cache(noise)
    found = array([noise_of(mpq(regret)) for regret in regrets.tolist()], long=True)
    return np.where(np.abs(found) > LEAST_NOISE, found, 0 * found)


def through_near_ties(
    descend: Descent, in_doubles: Layout, market: Smoothed
) -> Iterator[PathPoint]:
    """The market is in long floats. `descend` follows all the pairs of its layout `in_doubles`."""
    noises = noise_in(market.regrets)
    largest = float(np.abs(noises).max())
    factor = MAGNIFIED / largest if largest else 1.0  # without noise, only the floats change
    regrets = (market.regrets + (factor - 1) * noises).astype(float)
    layout = replace(in_doubles, regrets=regrets)
    magnified = replace(market, layout=layout, barrier=market.barrier.astype(float))
    last = None
    for last in descend(magnified):
        if last.point.tau < LAST_DOUBLE_TAU:
            break
    if last is not None and last.point.tau < MAGNIFIED:
        market = replace(market, budget_barrier=last.market.budget_barrier)
        point = _scaled_back(last, market, factor)
        # Mostly Newton's own steps reach the true path. If not, the λ must adjust slowly.
        for time_step in (descent.FIRST_TIME_STEP / point.tau, 1.0):
            path = descent.tatonnement_from(market, point, time_step, FIRST_STEPS)
            if first := next(path, None):
                yield first
                yield from path
                return


def _scaled_back(at: PathPoint, market: Smoothed, factor: float) -> Iterate:
    """A start for the true market, at τ / factor, from a point of the magnified one.

    The slacks that the prices imply are still off by the magnified noise. Their equations are
    linear, so the difference is left to the next step, as if they had been clipped.
    """
    near = descent.polish(at.market, at.point)
    prices, lam, slacks, shares = (
        array(numbers, long=True) for numbers in (near.prices, near.lam, near.slacks, near.shares)
    )
    layout, tau = market.layout, near.tau / factor
    magnified_cost = layout.from_columns(prices) + layout.from_types(lam) * at.market.regrets
    multipliers, t = _multipliers(layout, slacks - magnified_cost, near.slacks)
    lam = np.where(near.lam > 1 / SMALL, lam * factor, lam)
    implied = layout.from_columns(prices) + layout.from_types(lam) * market.regrets + multipliers
    is_small = (near.slacks < SMALL) | (implied < SMALL)
    slacks = np.where(is_small, slacks / factor, implied)
    shares = np.where(is_small, shares, tau * market.barrier / slacks)
    return Iterate(prices, lam, t, slacks, slacks - implied, shares, tau)


def _multipliers(layout: Layout, rounded_sums: Array, slacks: Array) -> tuple[Array, Array]:
    """Each entry's Σμ and each row's t, from one set of μ, given those sums with rounding errors.

    A limit's μ is read at its room. A part's μ is read at its entry of least slack.
    """
    sums, t = 0 * rounded_sums, 0 * layout.masses
    for level in layout.levels:
        if level.rooms is not None:
            mu = sums[level.rooms] = rounded_sums[level.rooms]
        else:
            by_slack = np.lexsort((slacks[level.pairs], level.groups.labels()))
            mu = (rounded_sums - sums)[level.pairs][by_slack[level.groups.starts]]
        sums[level.pairs] += level.groups.spread(mu)
        t -= totals(level.rows, level.units * mu, len(t))
    return sums, t
