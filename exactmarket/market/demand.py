"""Where a bundle is chosen: an agent's demand at given prices (Lemma 3.2, Corollary 3.3).

Plot her items as points (regret, price). A bundle of one unit mixes items, so it lies in their
convex hull. The part of the hull's boundary on which less regret costs more is her *frontier*.
Her best bundle for a budget, and her cheapest bundle for a regret, are both found on it.

Under limits the corners of the frontier are whole allowed bundles rather than single items, and
`best_bundle` finds the two on either side of her budget. `menu.py` says which bundles are allowed.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, TypeAlias

from exactmarket.algebra.hull import height, lower_hull
from exactmarket.algebra.numbers import Exact, Number, public, total
from exactmarket.algebra.rationals import ONE, Rational
from exactmarket.market.model import Market
from exactmarket.market.prices import N, worth
from exactmarket.market.scaled import Holding, ScaledProblem

Pattern: TypeAlias = tuple[tuple[int, ...], ...]  # each agent's optimum items


@dataclass(frozen=True)
class Bundle:
    """One unit: a single item, or `ratio` of a cheap item and the rest of a dear one.

    Attributes
    ----------
    items
        One item, or the cheap item and then the dear one, counted from 0.
    ratio
        The share of the first item.

    Examples
    --------
    >>> from fractions import Fraction
    >>> pair = Bundle((2, 0), Fraction(1, 3))
    >>> pair.shares, pair.mix([3, 2, 0])
    ({2: Fraction(1, 3), 0: Fraction(2, 3)}, Fraction(2, 1))
    """

    items: tuple[int, ...]
    ratio: Number

    @property
    def shares(self) -> dict[int, Exact]:
        """The share of each of its items."""
        return dict(zip(self.items, (self.ratio, 1 - self.ratio), strict=False))

    def mix(self, numbers: Sequence[Exact]) -> Exact:
        """Its value or its price, given those of the items."""
        return total(numbers[j] * share for j, share in self.shares.items())


def bundle(items: Sequence[int], numbers: Sequence[Exact], level: Exact) -> Bundle:
    """The mix of one or two items whose prices, or values, average to `level`."""
    if len(items) == 1:
        return Bundle(tuple(items), public(ONE))
    first, second = items
    return Bundle((first, second), public(mix(first, second, numbers, level).get(first, 0)))


def mix(j: int, k: int, numbers: Sequence[N], level: N) -> dict[int, N]:
    """The shares, where not 0, of the unit of two items whose numbers average to `level`."""
    part = (level - numbers[j]) * ONE / (numbers[k] - numbers[j])
    return {item: share for item, share in ((j, 1 - part), (k, part)) if share}


def extremes(regrets: Sequence[Rational], items: Collection[int]) -> tuple[int, int]:
    """The best and the worst of some items."""
    return min(items, key=regrets.__getitem__), max(items, key=regrets.__getitem__)


@dataclass(frozen=True)
class Frontier(Generic[N]):
    """`corners` run from a cheapest item to a cheapest favourite. Bundles are of one unit."""

    regrets: Sequence[N]
    prices: Sequence[N]
    items: Sequence[int]  # those that she may buy
    corners: list[int]

    def edge(self, budget: N) -> tuple[int, int] | None:
        """The first two neighbouring corners of which the dearer is beyond the budget."""
        for cheap, dear in pairwise(self.corners):
            if self.prices[dear] > budget:
                return cheap, dear
        return None

    def cheapest(self, regret: N) -> dict[int, N]:
        """A cheapest bundle of at most this regret, which is not negative."""
        for worse, better in pairwise(self.corners):
            if self.regrets[better] <= regret < self.regrets[worse]:
                return mix(worse, better, self.regrets, regret)
        return {self.corners[0]: ONE}

    def optimum_items(self, budget: N) -> tuple[int, ...]:
        """The items in at least one best, cheapest bundle. This does not divide."""
        w, p = self.regrets, self.prices
        if p[self.corners[0]] > budget:
            return ()
        edge = self.edge(budget)
        if edge and p[edge[0]] < budget:  # the budget falls strictly between two corners
            cheap, dear = edge
            return tuple(j for j in self.items if height(w, p, j, dear, cheap) == 0)
        corner = edge[0] if edge else self.corners[-1]
        return tuple(j for j in self.items if w[j] == w[corner] and p[j] == p[corner])


def frontier(
    regrets: Sequence[N], prices: Sequence[N], items: Iterable[int] | None = None
) -> Frontier[N]:
    """Her frontier at these prices, over `items` if only some are available."""
    available = list(range(len(regrets)) if items is None else items)
    corners = lower_hull(regrets, prices, available)
    while len(corners) > 1 and prices[corners[-1]] >= prices[corners[-2]]:
        corners.pop()  # it is worse, and no cheaper
    return Frontier(regrets, prices, available, corners[::-1])


def optimum_items(
    values: Sequence[Exact],
    prices: Sequence[Exact],
    budget: Exact = ONE,
    items: Iterable[int] | None = None,
) -> tuple[int, ...]:
    """The items in at least one best, cheapest bundle; none if nothing is affordable.

    >>> optimum_items([3, 2, 0], [2, 1, 0]), optimum_items([4, 2, 0], [2, 1, 0])
    ((1,), (0, 1, 2))
    """
    losses = [-value for value in values]  # regrets, up to a constant that moves no corner
    hers = frontier(losses, prices, items)
    return hers.optimum_items(budget) if hers.items else ()


def optimum_bundles(
    values: Sequence[Exact],
    prices: Sequence[Exact],
    budget: Exact = ONE,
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
    rows = zip(market.plain_values, market.budgets, market.demands, strict=True)
    return tuple(optimum_items(v, prices, budget / d, available) for v, budget, d in rows)


def best_bundle(problem: ScaledProblem, charges: Sequence[N], money: N) -> Mapping[int, N] | None:
    """A best bundle on offer for this money, and a cheapest such; None if none is affordable.

    Unless a corner of her frontier satiates her within it, she mixes the two on either side of it.
    """
    corners = _corners_around(problem, charges, money)
    if worth(corners[0], charges) > money:
        return None
    if worth(corners[-1], charges) <= money:
        return corners[-1]
    cheap, dear = next(pair for pair in pairwise(corners) if worth(pair[1], charges) > money)
    part = (money - worth(cheap, charges)) / (worth(dear, charges) - worth(cheap, charges))
    mixed = {j: (1 - part) * cheap.get(j, 0) + part * dear.get(j, 0) for j in sorted(cheap | dear)}
    return {j: share for j, share in mixed.items() if share}


def cheapest_satiating(problem: ScaledProblem, charges: Sequence[Exact]) -> Holding:
    """The cheapest of her very best bundles, whatever it costs: the frontier's last corner."""
    return problem.menu.cheapest(lambda j: (problem.regrets[j], charges[j]))


def _corners_around(problem: ScaledProblem, charges: Sequence[N], money: N) -> list[Holding]:
    """Neighbouring corners of her frontier, by rising cost, among which her choice lies.

    Under limits, start from the first corner and the last. The line through them has some slope λ,
    the charge for a point of regret. Whichever bundle minimises cost + λ·regret is a corner below
    that line, and replaces the end on its side of her money. When there is none below the line,
    the two ends are neighbours (Eisner and Severance, J. ACM 23, 1976).
    """
    menu, w = problem.menu, problem.regrets
    if problem.is_unhindered:
        return [{j: problem.demand} for j in frontier(w, charges, problem.items).corners]
    cheap, dear = menu.cheapest(lambda j: (charges[j], w[j])), cheapest_satiating(problem, charges)
    while worth(cheap, charges) <= money < worth(dear, charges):
        lam = (worth(dear, charges) - worth(cheap, charges)) / (worth(cheap, w) - worth(dear, w))
        net = [cost + lam * regret for cost, regret in zip(charges, w, strict=True)]
        corner = menu.cheapest(net.__getitem__)
        if worth(corner, net) == worth(cheap, net):
            break
        cheap, dear = (corner, dear) if worth(corner, charges) <= money else (cheap, corner)
    return [cheap, dear]
