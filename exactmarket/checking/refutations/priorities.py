"""Refutations by the priorities, which hold whatever the cut-offs are, and what they leave open.

An item is open to whoever surely holds it, which bounds its cut-off from below. It is not free to
anyone who surely *wishes* for it, in place of something worse, which bounds it from above.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from exactmarket.checking.box import Box
from exactmarket.checking.refutations.better_bundles import better_bundles, budgets
from exactmarket.checking.refutations.evidence import Refutation
from exactmarket.decisions.stability import Wish, above, wishes
from exactmarket.market.entitlements import classes_at, cutoff_ranges


@dataclass(frozen=True)
class Bounds:
    """For a box without cut-offs, which has no local refutation. All but the box are by item."""

    box: Box
    classes: Sequence[Sequence[int]]  # of those who may have it
    last_holder: dict[int, int]  # a row of the worst class that surely holds it
    first_wish: dict[int, Wish]  # one of the best class

    @staticmethod
    def of(box: Box) -> "Bounds":
        found = Bounds(box, classes_at(box.market), {}, {})
        for i, sure in enumerate(box.sure):
            for j in sure:
                if found.rank(i, j) > found.rank(found.last_holder.setdefault(j, i), j):
                    found.last_holder[j] = i
        # The room under one of her limits is a sum of shares, each of which may be off.
        noise = box.radius * (len(box.market.items) if box.market.limits else 1)
        for wish in wishes(box.market, list(enumerate(box.shares)), above(noise)):
            first = found.first_wish.setdefault(wish.item, wish)
            if found.rank(wish.agent, wish.item) < found.rank(first.agent, wish.item):
                found.first_wish[wish.item] = wish
        return found

    def rank(self, i: int, j: int) -> int:
        assert self.box.market.priorities is not None
        return self.box.market.priorities[i][j]

    def has_seats_left(self, j: int) -> bool:
        box = self.box
        return bool(box.shares) and box.most_sold.of_items[j] < box.market.capacities[j]

    def cutoffs(self, j: int) -> list[int]:
        """Rising. If the box holds an equilibrium, it holds one with such a cut-off."""
        classes = self.classes[j] or [0]
        if self.has_seats_left(j) or not self.classes[j]:
            return [classes[-1]]
        # A cut-off between two classes is like the better one at price 0, but for the price.
        every = [least for least, _ in cutoff_ranges(classes)] if self.box.prices else classes
        holder, wish = self.last_holder.get(j), self.first_wish.get(j)
        return [
            cutoff
            for cutoff in every
            if holder is None or cutoff >= self.rank(holder, j)
            if wish is None or cutoff <= self.rank(wish.agent, j)
        ]


def at_any_cutoffs(bounds: Bounds) -> Refutation | None:
    box = bounds.box
    found = next(_claims(bounds), None)
    if found or not (box.shares and box.prices):
        return found
    possible = list(map(bounds.cutoffs, range(len(box.market.items))))
    # Higher cut-offs only lower her charges, and open more items to her.
    highest, lowest = ([each[end] for each in possible] for end in (-1, 0))
    if (generous := box.at(highest)) and (found := next(budgets(generous), None)):
        return found
    return next(better_bundles(box, strict), None) if (strict := box.at(lowest)) else None


def _claims(bounds: Bounds) -> Iterator[Refutation]:
    agents, items = bounds.box.market.agents, bounds.box.market.items
    for j, (i, _, worse) in bounds.first_wish.items():
        wish = f"{agents[i]!r} would give up some of {items[worse]!r} for {items[j]!r}"
        rival = bounds.last_holder.get(j, i)
        if bounds.has_seats_left(j):
            yield Refutation("waste", f"{wish}, which has seats left", agents[i], items[j])
        elif bounds.rank(i, j) < bounds.rank(rival, j):
            reason = f"{wish}, which {agents[rival]!r} holds in a worse class"
            yield Refutation("justified-envy", reason, agents[i], items[j])
