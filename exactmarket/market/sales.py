"""What all agents together take (`sold` in coq/theory/Market.v, and `used` in Limits.v)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

from exactmarket.algebra.numbers import total
from exactmarket.market.limits import Bound
from exactmarket.market.model import Market
from exactmarket.market.prices import N


@dataclass(frozen=True)
class Sales(Generic[N]):
    """The units of each item, and those under each shared limit."""

    of_items: Sequence[N]
    of_limits: Mapping[Bound, N]


def sales(market: Market, holdings: Sequence[Mapping[int, N]]) -> Sales[N]:
    """`holdings[i]` is what one agent of row i gets."""
    taken: list[dict[int, N]] = [{} for _ in market.items]  # by item, and then by row
    for i, (count, holding) in enumerate(zip(market.counts, holdings, strict=True)):
        for j, share in holding.items():
            taken[j][i] = share if count == 1 else share * count
    of_items: list[N] = [total(rows.values()) for rows in taken]
    of_limits: dict[Bound, N] = {}
    for bound in market.shared_limits:
        if bound.agents is None:
            of_limits[bound] = total(of_items[j] for j in bound.items)
        else:
            pairs = ((i, j) for j in bound.items for i in bound.agents if i in taken[j])
            of_limits[bound] = total(taken[j][i] for i, j in pairs)
    return Sales(of_items, of_limits)
