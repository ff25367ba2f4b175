"""Families of random markets, each with the exact chance that it draws a given table.

A family has `draw(rng, agents, items)`, which gives rows of values, and `chance(rows)`. Chances are
decimals, since a float cannot hold that of a large table.
"""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from math import ceil, factorial, prod
from statistics import NormalDist

NEVER = Decimal(0)


def average(chances):
    chances = list(chances)
    return sum(chances) / len(chances)


def all_between(numbers, low, high):
    """The chance of these numbers, if each is a whole one drawn evenly from low to high."""
    if all(number == int(number) and low <= number <= high for number in numbers):
        return Decimal(high - low + 1) ** -len(numbers)
    return NEVER


def columns_of(rows):
    return list(zip(*rows, strict=True))


@dataclass(frozen=True)
class Even:
    """Every value is drawn evenly from low/parts, (low + 1)/parts, …, high/parts."""

    low: int
    high: int
    parts: int = 1

    def draw(self, rng, n, m):
        return [[self.one(rng) for _ in range(m)] for _ in range(n)]

    def one(self, rng):
        whole = rng.randint(self.low, self.high)
        return whole if self.parts == 1 else whole / self.parts

    def chance(self, rows):
        wholes = [round(value * self.parts, 6) for row in rows for value in row]
        return all_between(wholes, self.low, self.high)


class Popular:
    """An item's quality, and each agent's own liking on top of it."""

    QUALITIES, NOISES = range(61), range(3, 41)

    def draw(self, rng, n, m):
        qualities, noise = rng.choices(self.QUALITIES, k=m), rng.choice(self.NOISES)
        return [[quality + rng.randint(0, noise) for quality in qualities] for _ in range(n)]

    def chance(self, rows):
        def of_column(column, noise):
            lowest, highest = max(max(column) - noise, 0), min(*column, self.QUALITIES[-1])
            fitting = Decimal(max(0, highest - lowest + 1)) / len(self.QUALITIES)
            return fitting / (noise + 1) ** len(column)

        columns = columns_of(rows)
        if not all(all_between(column, 0, 100) for column in columns):
            return NEVER
        return average(prod(of_column(c, noise) for c in columns) for noise in self.NOISES)


class SkewedStars:
    """One to five stars, scattered about each item's quality."""

    STARS = (1, 2, 3, 4, 5)

    def __init__(self):
        self.weights = []  # of the stars, for each quality
        for quarters in range(4, 21):
            below = [NormalDist(quarters / 4).cdf(stars + 0.5) for stars in self.STARS[:-1]]
            self.weights.append([b - a for a, b in zip([0, *below], [*below, 1], strict=True)])

    def draw(self, rng, n, m):
        return columns_of(rng.choices(self.STARS, w, k=n) for w in rng.choices(self.weights, k=m))

    def chance(self, rows):
        def of_column(times):
            return average(
                prod(Decimal(w) ** times[stars] for stars, w in zip(self.STARS, ws, strict=True))
                for ws in self.weights
            )

        if not all(value in self.STARS for row in rows for value in row):
            return NEVER
        return prod(of_column(Counter(column)) for column in columns_of(rows))


class Points:
    """Each agent cuts 100 points into a part for each item."""

    def draw(self, rng, n, m):
        cuts = [sorted(rng.randint(0, 100) for _ in range(m - 1)) for _ in range(n)]
        return [[b - a for a, b in zip([0, *row], [*row, 100], strict=True)] for row in cuts]

    def chance(self, rows):
        def of_row(row):
            *cuts, total = accumulate(row)
            return all_between(cuts, 0, 100) * _orders(cuts) if total == 100 else NEVER

        return prod(map(of_row, rows))


@dataclass(frozen=True)
class Shuffled:
    """Each agent hands out the same scores, in an order of her own."""

    scores: object  # from the number of items

    def draw(self, rng, n, m):
        return [rng.sample(self.scores(m), m) for _ in range(n)]

    def chance(self, rows):
        scores = sorted(self.scores(len(rows[0])))
        if any(sorted(row) != scores for row in rows):
            return NEVER
        return Decimal(_orders(scores)) ** -len(rows)


def _orders(numbers):
    return factorial(len(numbers)) // prod(map(factorial, Counter(numbers).values()))


class OwnScales:
    """Each agent rates from 0 to a top of her own."""

    TOPS = range(3, 31)

    def draw(self, rng, n, m):
        return [[rng.randint(0, top) for _ in range(m)] for top in rng.choices(self.TOPS, k=n)]

    def chance(self, rows):
        return prod(average(all_between(row, 0, top) for top in self.TOPS) for row in rows)


@dataclass(frozen=True)
class Money:
    """Each item's values lie in a range of its own. Its top may be `factor` times another's."""

    least_top: int
    factor: int
    parts: int = 1

    @property
    def tops(self):
        return range(self.least_top, self.least_top * self.factor + 1)

    def draw(self, rng, n, m):
        tops = rng.choices(self.tops, [1 / top for top in self.tops], k=m)
        scales = [Even(rng.randrange(top * 3 // 4 + 1), top, self.parts) for top in tops]
        return columns_of(scale.draw(rng, 1, n)[0] for scale in scales)

    def chance(self, rows):
        # from_width[w] is the sum, over all widths from w up, of the chance of a column in one.
        widths = range(self.tops[-1] + 2, 0, -1)
        sums = accumulate(width ** -len(rows) for width in widths)
        from_width = dict(zip(widths, sums, strict=True))

        def of_column(column):
            wholes = [round(value * self.parts, 6) for value in column]
            if not all_between(wholes, 0, self.tops[-1]):
                return NEVER
            total = 0
            for top in range(max(self.least_top, int(max(wholes))), self.tops.stop):
                lows = top * 3 // 4 + 1
                narrowest = top - min(int(min(wholes)), lows - 1) + 1
                total += (from_width[narrowest] - from_width[top + 2]) / lows / top
            return Decimal(total / sum(1 / top for top in self.tops))

        return prod(map(of_column, columns_of(rows)))


@dataclass(frozen=True)
class Mixed:
    """One of several families."""

    families: tuple

    def draw(self, rng, n, m):
        return rng.choice(self.families).draw(rng, n, m)

    def chance(self, rows):
        return average(family.chance(rows) for family in self.families)


@dataclass(frozen=True)
class Alike:
    """All agents have the same values, but perhaps for one item."""

    usual: object

    def draw(self, rng, n, m):
        columns = columns_of(self.usual.draw(rng, 1, m) * n)
        if m > 2 and rng.random() < 1 / 2:
            columns[rng.randrange(m)] = columns_of(self.usual.draw(rng, n, 1))[0]
        return columns_of(columns)

    def chance(self, rows):
        columns = columns_of(rows)
        varying = [c for c, column in enumerate(columns) if len(set(column)) > 1]
        if not varying:
            return self.usual.chance(rows[:1]) / 2
        if len(varying) > 1 or len(columns) < 3:
            return NEVER
        apart = self.usual.chance(columns_of([columns.pop(varying[0])]))
        return apart * self.usual.chance(columns_of(columns)[:1]) / (2 * len(rows[0]))


@dataclass(frozen=True)
class OneStrongWish:
    """As `usual`, but one cell holds a whole number of up to ten times the top of the scale."""

    usual: Even

    @property
    def strong(self):
        top = self.usual.high // self.usual.parts
        return Even(top + 1, 10 * top)

    def draw(self, rng, n, m):
        rows = self.usual.draw(rng, n, m)
        rng.choice(rows)[rng.randrange(m)] = self.strong.one(rng)
        return rows

    def chance(self, rows):
        *others, highest = sorted(value for row in rows for value in row)
        return self.usual.chance([others]) * self.strong.chance([[highest]]) / (len(others) + 1)


MONEY = Mixed((*(Money(top, 10) for top in (3, 10, 30, 100)), Money(100, 10, parts=100)))
SCALES = {
    "stars": Even(1, 5),
    "out of ten": Even(0, 10),
    "percent": Even(0, 100),
    "ticks": Even(0, 1),
    "halves": Even(0, 2, parts=2),
    "half stars": Even(2, 10, parts=2),
    "decimals": Even(0, 100, parts=100),
}
FAMILIES = {
    **SCALES,
    "skewed stars": SkewedStars(),
    "popular": Popular(),
    "points": Points(),
    "borda": Shuffled(lambda m: range(m)),
    "top two": Shuffled(lambda m: [5, 3, *[0] * (m - 2)]),
    "own scales": OwnScales(),
    "money": MONEY,
    "a strong wish": Mixed(tuple(map(OneStrongWish, SCALES.values()))),
    "alike": Mixed(tuple(map(Alike, [*SCALES.values(), *MONEY.families]))),
}
ANY_MARKET = Mixed(tuple(FAMILIES.values()))
# Where all share out one sum, a further column is unrelated, unless nobody spends anything on it.
WITH_A_BUDGET = ("points", "borda", "top two")
WITHOUT_A_BUDGET = Mixed(tuple(FAMILIES[name] for name in FAMILIES if name not in WITH_A_BUDGET))


class OddLine:
    """A real agent or item that is unlike the `lines` of the others.

    It is the twin of another, or 0 throughout, or it keeps to a range of its own below their top.
    """

    SHARE = Decimal("0.1")  # of markets that have one

    def ranges(self, lines):
        top = ceil(max(map(max, lines)))
        return range(top + 1)

    def draw(self, rng, lines):
        own_range = Even(*sorted(rng.choices(self.ranges(lines), k=2)))
        length = len(lines[0])
        return rng.choice([rng.choice(lines), [0] * length, *own_range.draw(rng, 1, length)])

    def chance(self, line, lines):
        ends = self.ranges(lines)
        lows, highs = (e for e in ends if e <= min(line)), [e for e in ends if e >= max(line)]
        widths = Counter(high - low + 1 for low in lows for high in highs)
        pairs = sum(times * (1 + (w > 1)) * Decimal(w) ** -len(line) for w, times in widths.items())
        is_whole = all(value == int(value) for value in line)
        as_twin = average(Decimal(list(line) == list(other)) for other in lines)
        return average(
            [as_twin, Decimal(not any(line)), Decimal(is_whole) * pairs / len(ends) ** 2]
        )
