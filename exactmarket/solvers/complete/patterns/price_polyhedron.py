"""The prices at which a type has given optimum items: a polyhedron."""

from collections.abc import Iterator, Sequence
from itertools import product

from exactmarket.algebra.cells.signs import NONNEGATIVE, POSITIVE, ZERO, Condition
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.market.demand import extremes


def price_conditions(
    w: Sequence[Rational], budget: Rational, optimum: Sequence[int], prices: Sequence[Poly]
) -> Iterator[Condition]:
    """Linear conditions that hold exactly when `optimum` is her set of optimum items."""
    best, worst = extremes(w, optimum)
    level, top, chosen = w[best], prices[best], set(optimum)
    inside = dict.fromkeys((w[j], prices[j]) for j in optimum)
    outside = dict.fromkeys((w[j], p) for j, p in enumerate(prices) if j not in chosen)
    if w[worst] != level:  # they lie on a line that crosses her budget, and the rest are dearer
        lam = (top - prices[worst]) / (w[worst] - level)
        yield top - budget, POSITIVE
        yield budget - prices[worst], POSITIVE
        for points, signs in ((inside, ZERO), (outside, POSITIVE)):
            yield from ((p + lam * (regret - level) - top, signs) for regret, p in points)
        return
    # They are her cheapest favourites, or else cost her budget and beat every mix of other items.
    yield budget - top, ZERO if level else NONNEGATIVE
    yield from ((p - top, ZERO) for _, p in inside)
    yield from ((p - top, POSITIVE) for regret, p in outside if regret <= level)
    better = [(p - top) / (level - regret) for regret, p in outside if regret < level]
    worse = [(p - top) / (regret - level) for regret, p in outside if regret > level]
    yield from ((up + down, POSITIVE) for up, down in product(better, worse))
