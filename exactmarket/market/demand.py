"""An agent's demand at given prices, in the paper's bundles (Lemma 3.2, Corollary 3.3).

Values and prices are exact, and indexed by item. Pass `items` to leave unavailable ones out.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Exact, public
from exactmarket.algebra.rationals import ONE
from exactmarket.market.model import Market

Pattern = tuple[tuple[int, ...], ...]  # each agent's optimum items


@dataclass(frozen=True)
class Bundle:
    """One unit: a single item, or `ratio` of a cheap item and the rest of a dear one."""

    items: tuple[int, ...]
    ratio: Exact

    @property
    def shares(self) -> dict[int, Exact]:
        return dict(zip(self.items, (self.ratio, 1 - self.ratio), strict=False))

    def mix(self, numbers: Sequence[Exact]) -> Exact:
        """Its value or its price, given those of the items."""
        return sum(numbers[j] * share for j, share in self.shares.items())


def bundle(items: Sequence[int], numbers: Sequence[Exact], level: Exact) -> Bundle:
    """The mix of one or two items whose prices, or values, average to `level`."""
    if len(items) == 1:
        return Bundle(tuple(items), public(ONE))
    low, high = (numbers[j] for j in items)
    return Bundle(tuple(items), public((high - level) * ONE / (high - low)))


def optimum_items(
    values: Sequence[Exact],
    prices: Sequence[Exact],
    budget: Exact = 1,
    items: Iterable[int] | None = None,
) -> tuple[int, ...]:
    """The items in at least one best, cheapest bundle; none if nothing is affordable.

    They lie on the upper hull of the points (price, value), above the budget. This does not
    divide, so it works on isolated roots too.

    >>> optimum_items([3, 2, 0], [2, 1, 0]), optimum_items([4, 2, 0], [2, 1, 0])
    ((1,), (0, 1, 2))
    """
    available = list(range(len(values)) if items is None else items)
    affordable = [j for j in available if prices[j] <= budget]
    if not affordable:
        return ()
    top = max(values[j] for j in affordable)
    start = min((j for j in affordable if values[j] == top), key=prices.__getitem__)

    def height(j: int, low: int, high: int) -> Exact:
        """Positive where item j is above the line through the two others."""
        across, up = prices[high] - prices[low], values[high] - values[low]
        return across * (values[j] - values[low]) - (prices[j] - prices[low]) * up

    dear = [j for j in available if values[j] > top]
    low, high = start, dear[0] if dear else start
    # Swapping in an item above the line never lowers the line at the budget, so this ends.
    while dear:
        above = next((j for j in (*dear, *affordable) if height(j, low, high) > 0), None)
        if above is None:
            line = [j for j in available if height(j, low, high) == 0]
            if any(prices[j] < budget for j in line):
                return tuple(line)
            break
        low, high = (low, above) if values[above] > top else (above, high)
    return tuple(j for j in affordable if values[j] == values[low] and prices[j] == prices[low])


def optimum_bundles(
    values: Sequence[Exact],
    prices: Sequence[Exact],
    budget: Exact = 1,
    items: Iterable[int] | None = None,
) -> tuple[Bundle, ...]:
    """The set B_i. Each costs the budget, except a favourite, which may cost less."""
    optimum = optimum_items(values, prices, budget, items)
    dear = [k for k in optimum if prices[k] > budget]
    singles = [(j,) for j in optimum if not dear or prices[j] == budget]
    pairs = [(j, k) for j in optimum if prices[j] < budget for k in dear]
    return tuple(bundle(its, prices, budget) for its in (*singles, *pairs))


def pattern(market: Market, prices: Sequence[Exact]) -> Pattern:
    """Every agent's optimum items."""
    available = market.available
    rows = zip(market.values, market.budgets, market.demands, strict=True)
    return tuple(optimum_items(v, prices, budget / d, available) for v, budget, d in rows)
