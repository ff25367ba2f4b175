"""Seeded random markets, for benchmarks and tests."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, floor
from random import Random

from exactmarket.errors import InputError
from exactmarket.market.entries import BARRED
from exactmarket.market.model import Market
from exactmarket.market.rows import SparseRow

Rows = list[list[int]]

DISTANCE_WEIGHT, SPARE_SEATS, WITH_SIBLING = 6, Fraction(5, 100), 0.2  # of the school family
TOPIC_WEIGHT, REVIEWS = 12, 3  # of the reviewers family


def uniform(rng: Random, n: int, m: int) -> Rows:
    """Independent values from 0 to 1000."""
    return [[rng.randint(0, 1000) for _ in range(m)] for _ in range(n)]


def common(rng: Random, n: int, m: int) -> Rows:
    """An item's quality from 0 to 700, plus a private part from 0 to 300."""
    quality = [rng.randint(0, 700) for _ in range(m)]
    return [[q + rng.randint(0, 300) for q in quality] for _ in range(n)]


def likert(rng: Random, n: int, m: int) -> Rows:
    """A quality in [1, 5] plus standard normal noise, rounded and clipped to 1–5."""
    quality = [rng.uniform(1, 5) for _ in range(m)]
    return [[min(5, max(1, round(rng.gauss(q, 1)))) for q in quality] for _ in range(n)]


def borda(rng: Random, n: int, m: int) -> Rows:
    """The rank of a standard normal quality plus standard normal noise."""
    quality = [rng.gauss(0, 1) for _ in range(m)]
    rows = []
    for _ in range(n):
        liking = [rng.gauss(q, 1) for q in quality]
        rank = {j: k for k, j in enumerate(sorted(range(m), key=liking.__getitem__))}
        rows.append([rank[j] for j in range(m)])
    return rows


FAMILIES: dict[str, Callable[[Random, int, int], Rows]] = {
    family.__name__: family for family in (uniform, common, likert, borda)
}


def random_market(family: str, agents: int, items: int, seed: int = 0) -> Market:
    """A seeded market of one of the families in docs/reference/measurements.md.

    Parameters
    ----------
    family
        "uniform", "common", "likert" or "borda", which have even capacities, or "school".
    agents, items
        How many there are.
    seed
        The same seed gives the same market.

    Returns
    -------
    Market

    Raises
    ------
    InputError
        If there is no such family.

    Examples
    --------
    >>> random_market("likert", 6, 3)
    <Market of 6 agents × 3 items>
    """
    if family == "school":
        return school_market(agents, items, seed)
    if family not in FAMILIES:
        names = ", ".join([*FAMILIES, "school"])
        raise InputError(f"no family is named {family!r}; choose from {names}")
    rng = Random(f"{family}/{agents}/{items}/{seed}")
    return Market(FAMILIES[family](rng, agents, items)).with_capacity("even")


def school_market(
    pupils: int, schools: int, seed: int = 0, listed: int = 8, *, priorities: bool = False
) -> Market:
    """Each pupil ranks `listed` schools, from that value down to 1; the others are worth 0.

    Pupils and schools lie at random in a unit square. A pupil ranks by a school's standard normal
    quality, less 6 times its distance, plus standard normal noise. The schools are as equal in size
    as whole seats allow, and 5% of the seats are spare. Rows are built sparse.

    With `priorities`, the same pupils have four classes. One in five has a sibling, at one of her
    first three schools (class 0). Otherwise she is in class 1 at her nearest school, in class 2 at
    the next two, and in class 3 elsewhere.

    >>> school_market(200, 30).capacities[0]
    Fraction(7, 1)
    """
    import numpy as np

    if pupils < 1 or schools < 1:
        raise InputError("values: a market needs at least one agent and one item")
    rng = np.random.default_rng([abs(seed), pupils, schools])
    places, quality = rng.random((schools, 2)), rng.normal(size=schools)
    ranks = [Fraction(value) for value in range(listed, 0, -1)]
    nothing, rows = Fraction(0), []
    classes, families = [], Random(f"siblings/{seed}")
    for home in rng.random((pupils, 2)):
        distance = np.hypot(*(places - home).T)
        liking = quality - DISTANCE_WEIGHT * distance + rng.normal(size=schools)
        best_first = np.argsort(-liking)[:listed].tolist()
        rows.append(SparseRow(schools, dict(sorted(zip(best_first, ranks, strict=False))), nothing))
        if priorities:
            hers = dict(zip(np.argsort(distance)[:3].tolist(), (1, 2, 2), strict=False))
            if families.random() < WITH_SIBLING:
                hers[families.choice(best_first[:3])] = 0
            classes.append(SparseRow(schools, hers, 3))
    size, larger = divmod(ceil(pupils * (1 + SPARE_SEATS)), schools)
    capacities = [size + (j < larger) for j in range(schools)]
    return Market(rows, capacities=capacities, priorities=classes or None)


def reviewers_market(reviewers: int, papers: int, seed: int = 0, bids: int = 24) -> Market:
    """Each reviewer gets three different papers, and each paper an even share, rounded either way.

    She bids on the papers that she likes best: 2 for the first third of them, and 1 for the rest.
    Her liking is a paper's standard normal appeal, less 12 times its distance from her on a line of
    topics of length 1, plus standard normal noise. She has a conflict with one paper in a hundred.

    >>> market = reviewers_market(70, 50)
    >>> market.capacities[0], market.limits[0].min
    (Fraction(5, 1), Fraction(4, 1))
    """
    rng = Random(f"reviewers/{reviewers}/{papers}/{seed}")
    topics = [rng.random() for _ in range(papers)]
    appeals = [rng.gauss(0, 1) for _ in range(papers)]
    rows = []
    for _ in range(reviewers):
        hers = rng.random()
        liking = [
            appeal - TOPIC_WEIGHT * abs(topic - hers) + rng.gauss(0, 1)
            for topic, appeal in zip(topics, appeals, strict=True)
        ]
        best_first = sorted(range(papers), key=liking.__getitem__, reverse=True)[:bids]
        row: list[int | str] = [0] * papers
        for place, j in enumerate(best_first):
            row[j] = 2 if 3 * place < bids else 1
        for j in rng.sample(range(papers), papers // 100):
            row[j] = BARRED
        rows.append(row)
    share = Fraction(REVIEWS * reviewers, papers)
    items = [f"I{j + 1}" for j in range(papers)]
    return Market(
        rows,
        items=items,
        capacities=[ceil(share)] * papers,
        demands=[REVIEWS] * reviewers,
        once=True,
        limits=[{"items": [item], "min": floor(share)} for item in items if share >= 1],
    )


def awkward_market(seed: int, most_agents: int, most_items: int) -> Market:
    """A market that uses the whole model: heavy ties, repeated rows and columns, negative values,
    counts, demands, budgets, and capacities that are fractional, zero or more than enough."""
    rng = Random(f"awkward/{seed}")
    n, m = (
        rng.randint(min(2, most_agents), most_agents),
        rng.randint(min(2, most_items), most_items),
    )
    low, high = rng.choice([(0, 1), (0, 2), (0, 4), (-3, 6)])
    values = [[rng.randint(low, high) for _ in range(m)] for _ in range(n)]
    if rng.random() < 0.2:
        values[0] = list(values[-1])
    if rng.random() < 0.2:
        values = [[row[-1], *row[1:]] for row in values]

    def sometimes(chance: float, choices: Sequence[int | str], count: int) -> list[int | str]:
        return rng.choices(choices, k=count) if rng.random() < chance else [1] * count

    market = Market(
        values,
        counts=sometimes(0.2, [1, 2, 3], n),
        demands=sometimes(0.15, [1, 2, "1/2"], n),
        budgets=sometimes(0.3, [1, 2, 3], n),
    )
    sizes = [1, *map(int, sometimes(0.4, [0, 1, 1, 2, 2, 3], m - 1))]
    rng.shuffle(sizes)
    seats = market.total_demand + Fraction(rng.choice([0, 0, 0, 2, 1]), 2)
    return replace(market, capacities=tuple(seats * size / sum(sizes) for size in sizes))


def planted_market(seed: int, agents: int, items: int) -> Market:
    """A market that is built around an equilibrium, with unequal budgets and extra ties.

    Prices are drawn first. Each agent then gets values that make some items tie as her best buys,
    and she holds only some of those. Her budget is what they cost, and the capacities are what all
    agents hold.
    """
    rng = Random(f"planted/{seed}/{agents}/{items}")
    prices = [0, *(rng.randint(0, 6) for _ in range(items - 1))]
    rng.shuffle(prices)
    counts, demands = rng.choices([1, 1, 1, 2], k=agents), rng.choices([1, 1, 1, 2], k=agents)
    values, budgets, sold = [], [], [Fraction(0)] * items
    for i, (count, demand) in enumerate(zip(counts, demands, strict=True)):
        held = {*range(i % items, items, agents), *rng.sample(range(items), min(2, items))}
        weights = {j: rng.randint(1, 4) for j in sorted(held)}
        shares = {j: Fraction(demand * w, sum(weights.values())) for j, w in weights.items()}
        lam = rng.randint(1, 3)
        gaps = [0 if j in held or rng.random() < 0.4 else rng.randint(1, 6) for j in range(items)]
        values.append([Fraction(p - gap, lam) for p, gap in zip(prices, gaps, strict=True)])
        budgets.append(sum(prices[j] * share for j, share in shares.items()) or 1)
        if not any(prices[j] for j in held):  # she spends nothing, so she must be satiated
            values[-1] = [min(value, Fraction(0)) for value in values[-1]]
        for j, share in shares.items():
            sold[j] += count * share
    return Market(values, capacities=sold, counts=counts, demands=demands, budgets=budgets)
