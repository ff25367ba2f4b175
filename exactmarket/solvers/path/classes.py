"""Cut-offs, smoothed. Each column keeps one price, and each class pays ρ times the one before it.

As τ falls to 0, ρ grows without bound. At most one class of a column is then left with a charge
that neither vanishes nor grows without bound, and that is its cut-off: the column is free to the
better classes, and out of reach of the worse. Seats that nobody buys go to the keeper of the pool
(`buyers.py`), who is in the worst class. So they are free to all.

A column's price is what its *marginal class* pays, the one whose charge is nearest to a budget.
Every charge is then that price times a *factor*, which stays fixed while τ does.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from exactmarket.solvers.exact.floats import Array
from exactmarket.solvers.path.ragged import Indices, Mask

LARGEST_LOG_FACTOR = 200.0  # beyond it a column is as good as closed, and squares still fit doubles
LARGEST_FALL, LARGEST_RISE = 0.7, 2.0  # of a price in one step, as a part of it


@dataclass(frozen=True)
class Classes:
    """The classes of a layout. Arrays by column have one more place, for the rooms."""

    columns: Indices  # of each entry
    given: Indices  # the class of each entry, as the market numbers it
    ranks: Indices  # the same, numbered 0, 1, 2, … within each column
    worst: Indices  # the greatest rank of each column

    @staticmethod
    def of(columns: Indices, given: Indices, width: int) -> Classes:
        """An entry whose given class is negative is put in the worst class of its column."""
        stride = int(given.max()) + 2
        present = np.unique((columns * stride + given)[given >= 0])
        firsts = np.searchsorted(present, np.arange(width + 2) * stride)
        worst = np.maximum(np.diff(firsts) - 1, 0)
        ranks = np.searchsorted(present, columns * stride + given) - firsts[columns]
        return Classes(columns, given, np.where(given >= 0, ranks, worst[columns]), worst)


@dataclass(frozen=True)
class Tariff:
    """What each class pays at one τ, as a multiple of its column's price."""

    classes: Classes
    marginal: Indices  # the rank of each column's marginal class
    tau: float

    def _log_rho(self, tau: float) -> Array:
        """Of each column. With many classes ρ starts nearer to 1, so that few close at a time."""
        return np.asarray(np.log1p(1 / tau) / (1 + self.classes.worst * tau**0.5))

    def _log_factors(self, tau: float) -> Array:
        columns = self.classes.columns
        logs = (self.classes.ranks - self.marginal[columns]) * self._log_rho(tau)[columns]
        return np.asarray(np.clip(logs, -LARGEST_LOG_FACTOR, LARGEST_LOG_FACTOR))

    @cached_property
    def factors(self) -> Array:
        """Of each entry."""
        return np.asarray(np.exp(self._log_factors(self.tau)))

    def drift(self) -> Array:
        """d log factor / d log τ, for each entry."""
        step = 1e-4
        above, below = (self._log_factors(self.tau * np.exp(side * step)) for side in (1, -1))
        return np.asarray((above - below) / (2 * step))

    def bounds_on_step(self, prices: Array) -> tuple[Array, Array]:
        """The least and the greatest change of each price.

        Unless the worst class is the marginal one, a price must stay positive, and its logarithm
        is what matters. A linear step is then good only for so far.
        """
        is_bounded = (self.marginal < self.classes.worst)[:-1] & (prices > 0)
        sizes = np.where(is_bounded, prices, np.inf)
        return -LARGEST_FALL * sizes, LARGEST_RISE * sizes

    def at(self, tau: float, prices: Array) -> tuple[Tariff, Array]:
        """The tariff at another τ, and the prices at which its marginal classes pay as now."""
        log_rho = self._log_rho(self.tau)
        log_prices = np.log(np.maximum(np.append(prices, 0).astype(float), np.finfo(float).tiny))
        nearest = np.rint(self.marginal - log_prices / log_rho)
        marginal = np.clip(nearest, 0, self.classes.worst).astype(np.intp)
        moved = np.exp((marginal - self.marginal) * log_rho)
        return replace(self, marginal=marginal, tau=tau), prices * moved[:-1]

    def with_composite(self, free: Mask, kept: Mask, columns: Indices) -> Tariff:
        """For a neighbourhood, whose entries have these `columns`. Its composite has one class."""
        ranks = np.where(columns < free.sum(), self.classes.ranks[kept], 0)
        worst, marginal = (
            np.pad(of[:-1][free], (0, 2)) for of in (self.classes.worst, self.marginal)
        )
        return Tariff(Classes(columns, self.classes.given[kept], ranks, worst), marginal, self.tau)
