"""A market as the serial mechanisms see it: rankings, demands and seats, but no budgets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from math import lcm
from typing import TypeAlias

from gmpy2 import mpq

from exactmarket.algebra.rationals import RationalLike, fraction
from exactmarket.market.model import Market

RationalAllocation: TypeAlias = tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class Kind:
    """Agents whom rankings cannot tell apart. Amounts are whole multiples of a common unit."""

    tiers: tuple[tuple[int, ...], ...]  # tied items, the best first
    demand: int

    def best(self, left: Sequence[int]) -> list[int]:
        for tier in self.tiers:
            if found := [j for j in tier if left[j]]:
                return found
        return []


class Ranked:
    """There are `counts[k]` agents of `kinds[k]`."""

    def __init__(self, market: Market) -> None:
        market.require_plain("compare")
        market.require_seats()
        self.scale = lcm(*(x.denominator for x in (*market.capacities, *market.demands)))
        self.seats = tuple(int(seats * self.scale) for seats in market.capacities)
        index: dict[Kind, int] = {}
        self.kind_of = [
            index.setdefault(Kind(_tiers(values), int(demand * self.scale)), len(index))
            for values, demand in zip(market.plain_values, market.demands, strict=True)
        ]
        self.kinds, self.counts = list(index), [0] * len(index)
        for k, count in zip(self.kind_of, market.counts, strict=True):
            self.counts[k] += count

    def shares(
        self, totals: Mapping[tuple[int, int], RationalLike], rounds: int = 1
    ) -> RationalAllocation:
        """Each row's shares, from what each kind took of each item in all."""
        rows = [[Fraction(0)] * len(self.seats) for _ in self.kinds]
        for (k, j), amount in totals.items():
            rows[k][j] = fraction(mpq(amount) / (rounds * self.scale * self.counts[k]))
        return tuple(tuple(rows[k]) for k in self.kind_of)


def _tiers(row: Sequence[Fraction]) -> tuple[tuple[int, ...], ...]:
    value = [mpq(x) for x in row].__getitem__
    order = sorted(range(len(row)), key=value, reverse=True)
    return tuple(tuple(tier) for _, tier in groupby(order, key=value))
