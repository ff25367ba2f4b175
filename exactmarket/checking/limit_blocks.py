"""How an agent's full limits cut her items into *blocks*, and what that says about her bundle.

She may swap an item for any other of its block, or of a block around it. She may not move into a
full limit from outside. A bundle has the least sum of some cost exactly when no such swap lowers
it. Then each block has a *level*: her held items cost that much, no other item of the block costs
less, and no block has a higher level than the one around it.

In a plain market there is one block, and its level is the t of a certificate's witness.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from exactmarket.algebra.numbers import Exact, total
from exactmarket.algebra.rationals import ONE, ZERO, Rational
from exactmarket.market.demand import extremes
from exactmarket.market.levels import levels
from exactmarket.market.type_menu import Group, TypeMenu

_SATIATED = 10**6  # how far λ goes above its lower bound, where nothing bounds it from above


@dataclass(eq=False)
class Block:
    """A part of her menu, or a full limit within the block `outer`."""

    group: Group
    outer: Block | None
    items: list[int]  # those that are in no block further in
    held: list[int]  # those of `items` that she holds

    def reachable(self) -> Iterator[int]:
        """The items for which she may swap one of this block."""
        yield from self.items
        if self.outer is not None:
            yield from self.outer.reachable()


def full_limits(menu: TypeMenu, shares: Mapping[int, Exact], demand: Rational) -> list[Group]:
    """The limits that these shares of her demand fill, or overfill. Inner ones come first."""
    return [
        limit
        for limit in menu.limits
        if total(shares[j] for j in limit.columns if j in shares) >= limit.units * demand
    ]


def blocks_of(menu: TypeMenu, held: Iterable[int], full: Sequence[Group]) -> list[Block]:
    """Outer blocks come first. `full` is in the order of `full_limits`."""
    blocks = []
    innermost: dict[int, Block] = {}
    for group in (*menu.parts, *reversed(full)):
        blocks.append(block := Block(group, innermost.get(group.columns[0]), [], []))
        innermost.update(dict.fromkeys(group.columns, block))
    for j, block in innermost.items():
        block.items.append(j)
    for j in held:
        innermost[j].held.append(j)
    return blocks


def mixed_pair(blocks: Sequence[Block], regrets: Sequence[Rational]) -> tuple[int, int] | None:
    """A better and a worse item that she holds in one block. Their prices then fix her λ."""
    for block in blocks:
        if block.held:
            best, worst = extremes(regrets, block.held)
            if regrets[best] != regrets[worst]:
                return best, worst
    return None


def is_satiated(blocks: Sequence[Block], regrets: Sequence[Rational]) -> bool:
    """Whether no swap gives her a better bundle."""
    for block in blocks:
        worst = max((regrets[j] for j in block.held), default=ZERO)
        if worst and any(regrets[k] < worst for k in block.reachable()):
            return False
    return True


def _likely_slope(
    blocks: Sequence[Block], regrets: Sequence[Rational], prices: Sequence[Rational]
) -> Rational:
    """The λ at which her bundle has the least sum of p + λw, if the prices allow any.

    Where they leave it a range, this is the middle, so that an end binds only if it is narrow.
    """
    w, p = regrets, prices
    if pair := mixed_pair(blocks, w):
        best, worst = pair
        return (p[best] - p[worst]) / (w[worst] - w[best])
    lower: list[Rational] = [ZERO]  # each worse item bounds λ from below
    upper: list[Rational] = []  # and each better one from above
    for block in blocks:
        for j in block.held[:1]:  # the block's held items are all as good
            for k in block.reachable():
                if w[k] != w[j]:
                    (lower if w[k] > w[j] else upper).append((p[j] - p[k]) / (w[k] - w[j]))
    if upper:
        return (max(lower) + min(upper)) / 2
    return max(lower) + _SATIATED * max(ONE, max(prices))


@dataclass(frozen=True)
class Ties:
    """What a bundle of least cost leaves open. The others of that cost differ from it only so."""

    items: tuple[int, ...]  # those that cost their block's level; the held ones are among them
    priced: tuple[Group, ...]  # the full limits whose level is below the one around them


def ties_of(
    blocks: Sequence[Block],
    regrets: Sequence[Rational],
    prices: Sequence[Rational],
    noise: Rational,
) -> Ties:
    """For the cost p + λw at the likely λ. Costs that differ by at most the noise are equal."""
    slope = _likely_slope(blocks, regrets, prices)

    def cost(j: int) -> Rational:
        return prices[j] + slope * regrets[j]

    held = {j: cost(j) for block in blocks for j in block.held}
    # A block in which she holds next to nothing has no level.
    found = levels(held, {block: block.group.columns for block in blocks})
    items = [
        j for block, level in found.of_set.items() for j in block.items if cost(j) <= level + noise
    ]
    priced = [block.group for block, mu in found.multipliers.items() if mu > noise]
    return Ties(tuple(sorted(items)), tuple(priced))
