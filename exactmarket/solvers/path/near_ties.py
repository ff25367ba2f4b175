"""A descent that begins in doubles and ends in long floats, for differences too fine for doubles.

Computed scores have *noise*: 0.6 stands beside 0.6000000000000001. The path passes such a
*near-tie* when τ is about as small as the noise. That takes many steps, and doubles cannot see it.
But to first order, what happens there depends only on the ratio of τ to the noise. So the noise is
magnified until doubles can follow the path past it. Mostly the support there is the true one.
If not, the noise and τ are scaled back together, and each unknown by its power law. Long floats
then follow what little is left of the true market's path.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
from gmpy2 import mpq

from exactmarket.market.noise import NEAR_TIE, NOISE, noise
from exactmarket.solvers.exact.floats import LONG_BITS, Array, array
from exactmarket.solvers.path import descent
from exactmarket.solvers.path.descent import Descent, PathPoint
from exactmarket.solvers.path.layout import Layout
from exactmarket.solvers.path.newton import Jacobian
from exactmarket.solvers.path.power_laws import PowerLaws
from exactmarket.solvers.path.ragged import totals
from exactmarket.solvers.path.smoothing import Iterate, Smoothed

LEAST_NOISE = 2.0 ** (8 - LONG_BITS)  # less is only the rounding of a long float
MAGNIFIED = 1e-5  # the largest noise, once magnified: well below the gaps between simple fractions
LAST_DOUBLE_TAU = MAGNIFIED**2  # where the terms of second order would begin to matter
FIRST_STEPS = 30  # a point that was scaled back rightly needs a handful to reach the true path


def noise_in(layout: Layout) -> Array:
    """What each regret, a long float, has beyond a simple fraction; 0 if none is near.

    All are 0 if magnified noise would reach across a true gap between two regrets of one type.
    """
    noise_of = cache(noise)
    found = array([noise_of(mpq(regret)) for regret in layout.regrets.tolist()], long=True)
    found = np.where(np.abs(found) > LEAST_NOISE, found, 0 * found)
    gaps = _gaps(layout, (layout.regrets - found).astype(float))
    return 0 * found if ((gaps > float(NOISE)) & (gaps < MAGNIFIED)).any() else found


def has_near_tie(layout: Layout) -> bool:
    """Whether some type has two regrets, in doubles, that differ by next to nothing.

    This is quick enough to ask of every market. `agent_with_near_tie` is exact, and slower.
    """
    gaps = _gaps(layout, layout.regrets)
    return bool(((gaps > 0) & (gaps < float(NEAR_TIE))).any())


def _gaps(layout: Layout, regrets: Array) -> Array:
    """Between the regrets of each row, in their order."""
    rows = layout.rows.labels()
    return np.asarray(np.diff(regrets[np.lexsort((regrets, rows))])[np.diff(rows) == 0])


def through_near_ties(
    descend: Descent, in_doubles: Layout, noises: Array, market: Smoothed
) -> Iterator[PathPoint]:
    """The market is in long floats. `descend` follows all the pairs of its layout `in_doubles`.

    With noise, the first point is still that of the magnified market, in doubles.
    """
    largest = float(np.abs(noises).max())
    factor = MAGNIFIED / largest if largest else 1.0  # without noise, only the floats change
    regrets = market.regrets + (factor - 1) * noises
    layout = replace(in_doubles, regrets=regrets.astype(float))
    last = None
    for last in descend(replace(market, layout=layout, barrier=market.barrier.astype(float))):
        if last.point.tau < LAST_DOUBLE_TAU:
            break
    if last is None or last.point.tau >= MAGNIFIED:
        return
    if largest:
        yield last
    market = replace(market, budget_barrier=last.market.budget_barrier)
    magnified = replace(market, layout=replace(market.layout, regrets=regrets))
    point = _in_long_floats(descent.polish(last.market, last.point), magnified.layout)
    if largest:
        point = _scaled_back(point, magnified, market, factor * noises, factor)
    # Mostly Newton's own steps reach the true path. If not, the λ must adjust slowly.
    for time_step in (descent.FIRST_TIME_STEP / point.tau, 1.0):
        path = descent.tatonnement_from(market, point, time_step, FIRST_STEPS)
        if first := next(path, None):
            yield first
            yield from path
            return


def _in_long_floats(near: Iterate, layout: Layout) -> Iterate:
    """The same point. What rounding has added to its slacks counts as clipped."""
    prices, lam, slacks, shares = (
        array(numbers, long=True) for numbers in (near.prices, near.lam, near.slacks, near.shares)
    )
    costs = layout.from_columns(prices) + layout.from_types(lam) * layout.regrets
    sums, t = _multipliers(layout, slacks - costs, near.slacks)
    return Iterate(prices, lam, t, slacks, slacks - costs - sums, shares, near.tau)


def _scaled_back(
    point: Iterate, magnified: Smoothed, market: Smoothed, noises: Array, factor: float
) -> Iterate:
    """A start for the true market, in which both τ and these noises are smaller by the factor.

    The magnified noise leaves the slacks first. A λ that has grown by the factor would turn its
    rounding errors into far more than τ.
    """
    laws = PowerLaws.along(Jacobian(magnified, point, point.tau).tangent(noises), point)
    lost = market.layout.from_types(point.lam) * (magnified.regrets - market.regrets)
    return laws.extrapolated(market, replace(point, clipped=point.clipped + lost), factor)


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
