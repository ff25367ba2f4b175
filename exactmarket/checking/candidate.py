"""Somebody's numbers, as they were given."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from exactmarket.algebra.numbers import Algebraic, Exact, Number, fast
from exactmarket.errors import InputError
from exactmarket.market.model import Market
from exactmarket.market.rows import MOST_WRITTEN_OUT, nonzero


@dataclass(frozen=True)
class Candidate:
    """Prices, an allocation or both, in the market's order. Any numbers will do, however wrong.

    In a market with shared limits, `limit_prices` may come with the prices. In one with
    priorities, `cutoffs` may come with either half.
    """

    prices: tuple[Number, ...] | None
    allocation: tuple[Sequence[Number], ...] | None
    limit_prices: tuple[Number, ...] | None = None
    cutoffs: tuple[int, ...] | None = None

    @cached_property
    def holdings(self) -> list[dict[int, Number]] | None:
        """Each agent's shares that are not proved to be 0, by item."""
        return None if self.allocation is None else list(map(nonzero, self.allocation))

    def numbers(self) -> Iterator[Number]:
        yield from self.prices or ()
        yield from self.limit_prices or ()
        for row in self.holdings or ():
            yield from row.values()

    @cached_property
    def is_rational(self) -> bool:
        return not any(isinstance(number, Algebraic) for number in self.numbers())


def held_in(row: Sequence[Number]) -> dict[int, Exact]:
    """The shares of a row that are not proved to be 0, as inner loops want them."""
    return {j: fast(share) for j, share in nonzero(row).items()}


def require_checkable(market: Market, verb: str) -> None:
    """Refuse a market whose full table would not fit in memory, rather than write it out."""
    if market.cells > MOST_WRITTEN_OUT:
        raise InputError(
            f"{verb} looks at every pair of an agent and an item, and takes at most "
            f"{MOST_WRITTEN_OUT:,}; this market has {market.cells:,}. "
            "`verify` checks a certificate of any size"
        )
