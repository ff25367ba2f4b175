"""What the exact stage starts from."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.rationals import Rational


@dataclass(frozen=True)
class Reading:
    """An approximate equilibrium of a reduced market, and a guess at which conditions bind.

    Readings that make the same guess are equal.
    """

    held: tuple[tuple[int, ...], ...]  # each type's items with a positive share
    tight: tuple[tuple[int, ...], ...]  # her items with p + λw = t, the held ones among them
    free: tuple[int, ...]  # the items of price 0
    spenders: frozenset[int]  # the types that spend all their budget even on favourites alone
    prices: NDArray[np.float64] = field(compare=False)  # in units of `money`
    shares: NDArray[np.float64] = field(compare=False)
    money: Rational = field(compare=False)


class Misread(Exception):
    """No equilibrium was found on this reading."""
