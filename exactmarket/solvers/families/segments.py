"""A *segment* is a stretch of the parameter on which every agent ranks the items in one way.

On it, the equilibria with a given pattern solve polynomial conditions that can be written down at
once. Variable 0 is the parameter, the prices of the columns follow, and then the shares.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

from gmpy2 import mpq

from exactmarket.algebra.cells.signs import NONNEGATIVE, POSITIVE, ZERO, Condition, Signs
from exactmarket.algebra.cells.stretches import Stretch
from exactmarket.algebra.numbers import bounds
from exactmarket.algebra.polynomial import Poly
from exactmarket.algebra.rationals import Rational
from exactmarket.market.family import Family
from exactmarket.solvers.complete.patterns.decide import Proposal


class Buyer(NamedTuple):
    """The agents with the same values and budget per unit, who want `mass` units in all."""

    values: tuple[Poly, ...]  # by column
    budget: Poly
    mass: Poly


class Height(NamedTuple):
    """A condition on how far an item lies above the line through two others, in (value, price).

    The dear item is better than the cheap one, and costs more.
    """

    item: int
    dear: int
    cheap: int
    signs: Signs


@dataclass(frozen=True)
class Choice:
    """The conditions on the prices under which a buyer's optimum items are `items`."""

    items: tuple[int, ...]
    dear: int  # a best and a worst of them, which are the same if all are equally good
    cheap: int
    is_satiated: bool
    differences: list[tuple[int, int, Signs]]  # on the first item's price less the second's
    budgets: list[tuple[int, int, Signs]]  # on an item's price less her budget, times a sign
    heights: list[Height]


@dataclass(frozen=True)
class Segment:
    """The columns are the items with any capacity. An indifferent buyer takes the spare seats."""

    stretch: Stretch
    items: tuple[int, ...]  # the family's item in each column
    capacities: tuple[Poly, ...]
    buyers: tuple[Buyer, ...]
    buyer_of: tuple[int, ...]  # for each agent of the family

    def at_sample(self, form: Poly) -> Rational:
        return form([bounds(self.stretch.sample)[0]])

    def at_ends(self, form: Poly) -> list[Rational]:
        return [form([bounds(end)[0]]) for end in (self.stretch.low, self.stretch.high)]

    def choice(self, buyer: Buyer, items: tuple[int, ...]) -> Choice:
        """As in step 4 of "Deciding a pattern", in docs/explanation/enumeration.md."""
        v = [self.at_sample(value) for value in buyer.values]
        dear, cheap = max(items, key=v.__getitem__), min(items, key=v.__getitem__)
        others = [j for j in range(len(v)) if j not in items]
        if v[dear] > v[cheap]:  # they lie on a line across her budget, and the others above it
            heights = [Height(j, dear, cheap, ZERO) for j in items if j not in (dear, cheap)]
            heights += [Height(j, dear, cheap, POSITIVE) for j in others]
            budgets = [(dear, 1, POSITIVE), (cheap, -1, POSITIVE)]
            return Choice(items, dear, cheap, False, [(dear, cheap, POSITIVE)], budgets, heights)
        # They are her cheapest favourites, or else cost her budget and beat every mix of others.
        better, worse = [j for j in others if v[j] > v[dear]], [j for j in others if v[j] < v[dear]]
        differences = [(j, dear, ZERO) for j in items if j != dear]
        differences += [(j, dear, POSITIVE) for j in others if j not in worse]
        heights = [Height(k, j, dear, POSITIVE) for j, k in product(better, worse)]
        budgets = [(dear, -1, ZERO if better else NONNEGATIVE)]
        return Choice(items, dear, dear, not better, differences, budgets, heights)

    def conditions(self, proposal: Proposal) -> tuple[list[Condition], int]:
        """Those of the equilibria with this pattern and first free item, and how many shares."""
        pattern, first_free = proposal
        p = [Poly.variable(1 + j) for j in range(len(self.items))]
        pairs = [(i, j) for i, items in enumerate(pattern) for j in items]
        x = {pair: Poly.variable(k) for k, pair in enumerate(pairs, 1 + len(p))}  # in units

        stated: list[Condition] = [(share, NONNEGATIVE) for share in x.values()]
        for j, seats in enumerate(self.capacities):
            is_earlier = first_free is None or j < first_free
            stated.append(
                (p[j], ZERO if j == first_free else POSITIVE if is_earlier else NONNEGATIVE)
            )
            stated.append((Poly.sum(x[i, k] for i, k in pairs if k == j) - seats, ZERO))
        for i, (buyer, items) in enumerate(zip(self.buyers, pattern, strict=True)):
            choice = self.choice(buyer, items)
            stated += _on_prices(buyer, choice, p)
            stated.append((Poly.sum(x[i, j] for j in items) - buyer.mass, ZERO))
            if choice.dear != choice.cheap:
                spent = Poly.sum(x[i, j] * p[j] for j in items)
                stated.append((spent - buyer.budget * buyer.mass, ZERO))
        return stated, len(pairs)


def _on_prices(buyer: Buyer, choice: Choice, p: Sequence[Poly]) -> Iterator[Condition]:
    v = buyer.values
    for j, k, signs in choice.differences:
        yield p[j] - p[k], signs
    for j, side, signs in choice.budgets:
        yield (p[j] - buyer.budget) * side, signs
    for j, dear, cheap, signs in choice.heights:
        rise, run = p[dear] - p[cheap], v[dear] - v[cheap]
        yield (p[j] - p[cheap]) * run - (v[j] - v[cheap]) * rise, signs


def segments(family: Family) -> list[Segment]:
    """In order. Each closed end, and each value at which two of an agent's values cross, is one."""
    (parameter,), market = family.parameters, family.sample
    low, high = mpq(parameter.low), mpq(parameter.high)
    ties = set()
    for i in {place.agent for place in family.varying if place.field == "values"}:
        for j, k in combinations(market.available, 2):
            assert i is not None
            if (gap := family.value(i, j) - family.value(i, k)).degree():
                ties.add(-gap[()] / gap[(0,)])
    stretches = Stretch(low, high).divided(ties)
    if low < high:
        stretches = [Stretch(low, low)] * (parameter.low in parameter) + stretches
        stretches += [Stretch(high, high)] * (parameter.high in parameter)
    return [_segment(family, stretch) for stretch in stretches]


def _segment(family: Family, stretch: Stretch) -> Segment:
    """A capacity or the number of spare seats is linear and never negative. So on an interval it
    is 0 throughout or nowhere.
    """
    market = family.sample

    def there(form: Poly) -> Poly:
        return Poly.constant(form([bounds(stretch.low)[0]])) if stretch.is_point else form

    items = tuple(j for j in market.available if there(family.capacity(j)))
    capacities = tuple(there(family.capacity(j)) for j in items)
    masses: dict[tuple[tuple[Poly, ...], Poly], Poly] = {}
    buyer_of = []
    for i, (count, demand) in enumerate(zip(market.counts, market.demands, strict=True)):
        kind = tuple(there(family.value(i, j)) for j in items), there(family.budget(i)) / demand
        masses[kind] = masses.get(kind, Poly({})) + count * demand
        buyer_of.append(list(masses).index(kind))
    buyers = [Buyer(*kind, mass) for kind, mass in masses.items()]
    if spare := Poly.sum(capacities) - market.total_demand:
        # With no money she takes only free items.
        buyers.append(Buyer((Poly({}),) * len(items), Poly({}), spare))
    return Segment(stretch, items, capacities, tuple(buyers), tuple(buyer_of))
