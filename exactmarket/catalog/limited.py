"""Seeded feasible markets with every kind of rule, for benchmarks and tests.

An allocation is drawn first, and the rules are then laid around it. Most of them have little or
no slack, so that they bind, and many pairs are forced.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random

from exactmarket.market.entries import BARRED
from exactmarket.market.limits import Limit
from exactmarket.market.model import Market

SLACKS = (0, 0, 1, 1, 2, 3)  # how far a bound lies from what the drawn allocation uses


def limited_market(seed: int, most_agents: int = 8, most_items: int = 7) -> Market:
    """Bars, `once`, nested own limits, shared maximums and minimums, and quotas on some agents.

    Values have heavy ties. Counts, demands and budgets vary, and some markets have an outside
    option. Every number in a rule is whole.

    >>> limited_market(1).is_plain
    False
    """
    rng = Random(f"limited/{seed}")
    n, m = rng.randint(2, most_agents), rng.randint(2, most_items)
    agents, items = [f"A{i + 1}" for i in range(n)], [f"I{j + 1}" for j in range(m)]
    once, most_demand = rng.random() < 0.5, min(rng.choice([1, 2, 3]), m - 1)
    demands = [rng.randint(1, most_demand) for _ in agents]
    counts = rng.choices([1, 2, 3], k=n) if rng.random() < 0.2 else [1] * n
    budgets = rng.choices([1, 2, 3], k=n) if rng.random() < 0.3 else [1] * n
    bundles = [rng.sample(items, d) if once else rng.choices(items, k=d) for d in demands]
    drawn = _Drawn(dict(zip(agents, bundles, strict=True)), dict(zip(agents, counts, strict=True)))

    low, high = rng.choice([(0, 1), (0, 2), (0, 4), (-3, 6)])
    quality = [rng.randint(low, high) for _ in items]
    agreement, barring = rng.choice([0, 0.5, 0.8]), rng.choice([0, 0.2, 0.5])
    values: list[list[int | str]] = []
    for bundle in bundles:
        values.append([])
        for item, common in zip(items, quality, strict=True):
            value = common if rng.random() < agreement else rng.randint(low, high)
            values[-1].append(BARRED if item not in bundle and rng.random() < barring else value)

    limits = [*_own(rng, drawn, items), *_shared(rng, drawn, items), *_quotas(rng, drawn, items)]
    rng.shuffle(limits)
    slacks = SLACKS if rng.random() < 0.8 else (0,)
    market = Market(
        values,
        capacities=[drawn.sold([item], agents) + rng.choice(slacks) for item in items],
        counts=counts,
        demands=demands,
        budgets=budgets,
        once=once,
        limits=limits or [Limit(tuple(items), min=Fraction(1))],
    )
    return market.with_outside_option() if rng.random() < 0.2 else market


class _Drawn:
    """The allocation that every rule must admit."""

    def __init__(self, bundles: dict[str, list[str]], counts: dict[str, int]) -> None:
        self.bundles, self.counts, self.agents = bundles, counts, list(bundles)

    def held(self, items: Sequence[str], agent: str) -> int:
        return sum(item in items for item in self.bundles[agent])

    def sold(self, items: Sequence[str], agents: Sequence[str]) -> Fraction:
        return Fraction(sum(self.counts[agent] * self.held(items, agent) for agent in agents))


def _nested_sets(rng: Random, members: Sequence[str], chance: float) -> Iterator[tuple[str, ...]]:
    """Some sets of which any two are nested or disjoint."""
    if rng.random() < chance:
        yield tuple(members)
    if len(members) > 1:
        shuffled, cut = rng.sample(members, len(members)), rng.randint(1, len(members) - 1)
        yield from _nested_sets(rng, shuffled[:cut], chance)
        yield from _nested_sets(rng, shuffled[cut:], chance)


def _own(rng: Random, drawn: _Drawn, items: Sequence[str]) -> Iterator[Limit]:
    for group in _nested_sets(rng, items, rng.choice([0, 0.2, 0.5])):
        whom = rng.sample(drawn.agents, rng.randint(1, len(drawn.agents)))
        whom = drawn.agents if rng.random() < 0.5 else whom
        most = max(drawn.held(group, agent) for agent in whom)
        most = most or rng.choice([0, 1, 1])
        yield Limit(group, max=Fraction(most), each=True, agents=tuple(whom))


def _shared(rng: Random, drawn: _Drawn, items: Sequence[str]) -> Iterator[Limit]:
    for group in _nested_sets(rng, items, rng.choice([0, 0.2, 0.5])):
        yield _around(rng, drawn.sold(group, drawn.agents), group, None)


def _quotas(rng: Random, drawn: _Drawn, items: Sequence[str]) -> Iterator[Limit]:
    chance = rng.choice([0, 0, 0.05, 0.15])
    for item in items:
        for whom in _nested_sets(rng, drawn.agents, chance):
            yield _around(rng, drawn.sold([item], whom), (item,), whom)


def _around(
    rng: Random, sold: Fraction, items: tuple[str, ...], agents: tuple[str, ...] | None
) -> Limit:
    """A shared maximum, minimum or both, which this amount keeps."""
    most, least = sold + rng.choice(SLACKS), max(sold - rng.choice(SLACKS), Fraction(0))
    kind = rng.choice(["max", "max", "min", "both"])
    return Limit(
        items, None if kind == "min" else most, None if kind == "max" else least, agents=agents
    )
