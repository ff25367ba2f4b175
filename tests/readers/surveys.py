"""Seeded markets as people tabulate them, and the extra rows and columns that they add.

Every heading is made up, so no word list can help a reader. To count their fates:
`python -m tests.readers.surveys CLEAN_MARKETS EXTRAS_OF_EACH_KIND`.
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random
from statistics import mean, median

from exactmarket import InputError, Market
from exactmarket.readers.markets import reading
from exactmarket.readers.options import Options
from tests.readers import saving


def names(rng, count):
    found = set()
    while len(found) < count:
        found.add("".join(rng.choice("bdfgkvz") + rng.choice("aeiouy") for _ in range(3)).title())
    return rng.sample(sorted(found), count)


def _independent(low, high):
    return lambda rng, n, m: [[rng.randint(low, high) for _ in range(m)] for _ in range(n)]


def _popular(rng, n, m):
    quality, noise = [rng.randint(0, 60) for _ in range(m)], rng.choice([5, 20, 40])
    return [[q + rng.randint(0, noise) for q in quality] for _ in range(n)]


def _skewed_stars(rng, n, m):
    quality = [rng.uniform(1, 5) for _ in range(m)]
    return [[min(5, max(1, round(rng.gauss(q, 1)))) for q in quality] for _ in range(n)]


def _points(rng, n, m):
    cuts = [sorted(rng.randint(0, 100) for _ in range(m - 1)) for _ in range(n)]
    return [[b - a for a, b in zip([0, *row], [*row, 100], strict=True)] for row in cuts]


def _borda(rng, n, m):
    return [rng.sample(range(m), m) for _ in range(n)]


def _top_two(rng, n, m):
    return [rng.sample([5, 3, *[0] * (m - 2)], m) for _ in range(n)]


def _decimals(rng, n, m):
    return [[rng.randint(0, 100) / 100 for _ in range(m)] for _ in range(n)]


def _own_scales(rng, n, m):
    tops = [rng.choice([5, 10, 20]) for _ in range(n)]
    return [[rng.randint(0, top) for _ in range(m)] for top in tops]


def _alike(rng, n, m):
    return _independent(0, 10)(rng, 1, m) * n


FAMILIES = {
    "stars": _independent(1, 5),
    "out of ten": _independent(0, 10),
    "percent": _independent(0, 100),
    "ticks": _independent(0, 1),
    "skewed stars": _skewed_stars,
    "popular": _popular,
    "points": _points,
    "borda": _borda,
    "top two": _top_two,
    "decimals": _decimals,
    "own scales": _own_scales,
    "alike": _alike,
}
SUMMARIES = {
    "sum": lambda numbers: round(sum(numbers), 6),
    "mean": lambda numbers: round(mean(numbers), 3),
    "count": lambda numbers: sum(map(bool, numbers)),
    "maximum": max,
    "median": median,
}
FACTS = {
    "running number": lambda rng, n: list(range(1, n + 1)),
    "year of birth": lambda rng, n: [rng.randint(1998, 2006) for _ in range(n)],
    "age": lambda rng, n: [rng.randint(18, 24) for _ in range(n)],
    "grade average": lambda rng, n: [rng.randint(200, 400) / 100 for _ in range(n)],
    "seconds taken": lambda rng, n: [rng.randint(40, 900) for _ in range(n)],
    "empty": lambda rng, n: [""] * n,
}


def survey(seed, least_agents=2, least_items=2):
    """The name of a family, and a table of one of its markets."""
    rng = Random(seed)
    family = rng.choice(list(FAMILIES))
    n = max(least_agents, rng.choice([2, 3, 4, 5, 6, 8, 12, 20, 40]))
    m = max(least_items, rng.choice([2, 3, 3, 4, 5, 6, 8, 12]))
    corner, *labels = names(rng, 1 + n + m)
    rows = zip(labels[m:], FAMILIES[family](rng, n, m), strict=True)
    return family, [[corner, *labels[:m]], *([name, *values] for name, values in rows)]


def with_column(rng, table, kind, heading):
    if kind in SUMMARIES:
        cells, at = [SUMMARIES[kind](row[1:]) for row in table[1:]], rng.choice([1, len(table[0])])
    else:
        cells, at = FACTS[kind](rng, len(table) - 1), rng.randint(0, len(table[0]))
    rows = zip(table, [heading, *cells], strict=True)
    return [[*row[:at], cell, *row[at:]] for row, cell in rows]


def with_row(rng, table, kind, label):
    _, *columns = zip(*table[1:], strict=True)
    at = rng.choice([1, len(table), len(table)])
    return [*table[:at], [label, *map(SUMMARIES[kind], columns)], *table[at:]]


def read(table, path, **options):
    """The market, or else None; and the refusal or the warnings."""
    path.write_text(saving.delimited(table), "utf-8")
    found = reading.read(path, Options(**options))
    if isinstance(found.outcome, InputError):
        return None, str(found.outcome)
    return found.outcome, " ".join(found.warnings)


def market_of(table):
    agents, values = [row[0] for row in table[1:]], [row[1:] for row in table[1:]]
    return Market(values, agents=agents, items=table[0][1:])


def fate_of_clean(table, path):
    market, said = read(table, path)
    if market is None:
        return "refused"
    return "misread" if market != market_of(table) else "warned" if said else "quiet"


def fate_of_extra(table, labels, clean, path):
    """What becomes of the extra lines with these labels."""
    market, said = read(table, path, missing=0)
    if market is None:
        return "refused"
    if market == market_of(clean):
        return "dropped"
    kept = {*market.agents, *market.items}
    if not {*clean[0][1:], *(row[0] for row in clean[1:])} <= kept:
        return "misread"
    return "warned" if all(label in said for label in labels if label in kept) else "silent"


EXTRAS = [
    *((with_column, kind) for kind in (*SUMMARIES, *FACTS)),
    *((with_row, kind) for kind in SUMMARIES),
]


def main(clean, extras):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "m.csv")
        print("clean:", dict(Counter(fate_of_clean(survey(k)[1], path) for k in range(clean))))
        for add, kind in EXTRAS:
            fates = Counter()
            for seed in range(extras):
                _, table = survey(seed, least_agents=6, least_items=4)
                fates[
                    fate_of_extra(add(Random(seed), table, kind, "Qux"), ["Qux"], table, path)
                ] += 1
            print(f"{add.__name__.removeprefix('with_')}, {kind}:", dict(fates))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
