"""What the items are worth to one agent: her values v_ij, and her regrets w_ij."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ZERO, Rational
from exactmarket.market.entries import Barred, Value
from exactmarket.market.rows import SparseRow


@dataclass(frozen=True, slots=True)
class Valuation:
    """Her commonest value is kept once, so that a short list among many items stays short."""

    listed: Mapping[int, Rational]  # her values of some items
    barred: Collection[int]  # some other items, which she may not have
    unlisted: Rational | None  # her value of each remaining item; None if those are all barred
    best: Rational  # the greatest value of an item that is available and not barred

    def is_barred(self, j: int) -> bool:
        return j not in self.listed and (self.unlisted is None or j in self.barred)

    def value(self, j: int) -> Rational:
        """For an item that is not barred."""
        return self.listed.get(j, self.unlisted or ZERO)

    def regret(self, j: int) -> Rational:
        return self.best - self.value(j)

    def utility(self, shares: Mapping[int, Exact]) -> Exact:
        return total(share * self.value(j) for j, share in shares.items())


def valuation(
    row: SparseRow[Value], unavailable: frozenset[int], ratio: Callable[[int, int], Rational]
) -> Valuation:
    """One row of a market. `ratio` makes a rational from a numerator and a denominator."""
    listed = {
        j: ratio(*value.as_integer_ratio())
        for j, value in row.listed.items()
        if not isinstance(value, Barred)
    }
    barred = row.listed.keys() - listed.keys() if len(listed) < len(row.listed) else ()
    unlisted = None if isinstance(row.default, Barred) else ratio(*row.default.as_integer_ratio())
    allowed = [value for j, value in listed.items() if j not in unavailable]
    others = len(row) - len(row.listed) - len(unavailable.difference(row.listed))
    if unlisted is not None and others:
        allowed.append(unlisted)
    return Valuation(listed, barred, unlisted, max(allowed, default=ZERO))
