"""The prices at which an agent has given optimum items: a polyhedron, by Lemma A.2."""

from collections.abc import Iterator, Sequence
from itertools import product

from exactmarket.algebra.facts import Fact
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.market.demand import extremes


def has_optimum_items(
    w: Sequence[Rational], budget: Rational, optimum: Sequence[int], prices: Sequence[Poly]
) -> Iterator[Fact]:
    """Linear facts that hold exactly where these are the optimum items of a buyer of one unit.

    `w` are her regrets, which are 0 on a favourite.
    """
    best, worst = extremes(w, optimum)
    chosen = set(optimum)
    # The distinct points (regret, price) of her optimum items, and those of the other items.
    inside = dict.fromkeys((w[j], prices[j]) for j in optimum)
    outside = dict.fromkeys((w[j], p) for j, p in enumerate(prices) if j not in chosen)

    if w[best] != w[worst]:
        # They lie on a line p + λw = t that crosses her budget, and the rest lie above it.
        lam = (prices[best] - prices[worst]) / (w[worst] - w[best])
        t = prices[best] + lam * w[best]
        yield Fact(prices[best] - budget, ">")
        yield Fact(budget - prices[worst], ">")
        yield from (Fact(price + lam * regret - t, "==") for regret, price in inside)
        yield from (Fact(price + lam * regret - t, ">") for regret, price in outside)
        return

    # They are her cheapest favourites, or else cost her budget and beat every mix of others.
    level, paid = w[optimum[0]], prices[optimum[0]]
    yield Fact(budget - paid, "==" if level else ">=")
    yield from (Fact(price - paid, "==") for _, price in inside)
    yield from (Fact(price - paid, ">") for regret, price in outside if regret <= level)
    # What it costs to move one unit of regret down by a better item, or up by a worse one.
    down = [(price - paid) / (level - regret) for regret, price in outside if regret < level]
    up = [(price - paid) / (regret - level) for regret, price in outside if regret > level]
    yield from (Fact(cost_down + cost_up, ">") for cost_down, cost_up in product(down, up))
