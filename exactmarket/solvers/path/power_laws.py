"""Let τ fall by many decades in one step, where nothing happens on the way.

The path is algebraic, so along a stretch without a change of support each share, slack and λ is
about a constant times a power of τ. The powers are nearly always multiples of 1/2. A change of
support shows in advance: a slack c·τ + s₀ misses its power law by the part s₀/(c·τ), which grows as
τ falls. So τ may fall by about the inverse of the largest miss.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.smoothing import Iterate, Smoothed

ALLOWED_MISS = 0.3  # at the new τ; Newton's method mends that in a step or two
LEAST_FALL, GREATEST_FALL = 4, 1e5  # for less, a plain halving is as good


@dataclass(frozen=True)
class PowerLaws:
    """The power of τ in each share, slack and λ."""

    shares: Array
    slacks: Array
    lam: Array
    miss: float  # the largest relative error, over the stretch on which they were found

    @staticmethod
    def between(before: Iterate, after: Iterate) -> PowerLaws:
        """From two points of the path."""
        ratios = after.shares / before.shares, after.slacks / before.slacks, after.lam / before.lam
        return _rounded([np.log(r.astype(float)) for r in ratios], np.log(after.tau / before.tau))

    @staticmethod
    def along(tangent: Iterate, at: Iterate) -> PowerLaws:
        """From how a point moves as log τ rises by 1."""
        rates = tangent.shares / at.shares, tangent.slacks / at.slacks, tangent.lam / at.lam
        return _rounded([rate.astype(float) for rate in rates], 1)

    @property
    def safe_fall(self) -> float | None:
        """The factor by which τ may fall next; None if it is too small to be worth while."""
        if not LEAST_FALL * self.miss < ALLOWED_MISS:
            return None
        return ALLOWED_MISS / max(self.miss, ALLOWED_MISS / GREATEST_FALL)

    def extrapolated(self, market: Smoothed, point: Iterate, fall: float) -> Iterate:
        """A start at τ / fall.

        The prices stay. What that leaves wrong in the slacks is linear, so it is left to the next
        step, as if they had been clipped.
        """
        shares, slacks = point.shares / fall**self.shares, point.slacks / fall**self.slacks
        lam, tau = point.lam / fall**self.lam, point.tau / fall
        implied = point.slacks + market.layout.from_types(lam - point.lam) * market.regrets
        clipped = point.clipped + (slacks - implied)
        return replace(point, shares=shares, slacks=slacks, lam=lam, clipped=clipped, tau=tau)


def _rounded(log_changes: list[Array], of_tau: float) -> PowerLaws:
    """The nearest powers, given the changes of the logarithms of the unknowns and of τ."""
    shares, slacks, lam = powers = [np.round(2 * change / of_tau) / 2 for change in log_changes]
    misses = np.concatenate(log_changes) - np.concatenate(powers) * of_tau
    return PowerLaws(shares, slacks, lam, float(np.abs(misses).max()))
