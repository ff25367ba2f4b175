"""Seeded markets as people tabulate them, and the extra rows and columns that they add.

Every heading is made up, so no word list can help a reader. To count their fates:
`python -m tests.readers.surveys CLEAN_MARKETS EXTRAS_OF_EACH_KIND`.
"""

import sys
import tempfile
from collections import Counter
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import mean

from exactmarket import InputError, Market
from exactmarket.readers import reading
from exactmarket.readers.notes import Remarks
from tests.readers import saving


def names(rng, count):
    found = set()
    while len(found) < count:
        found.add("".join(rng.choice("bdfgkvz") + rng.choice("aeiouy") for _ in range(3)).title())
    return rng.sample(sorted(found), count)


def _scale(low, high, parts=1):
    return lambda rng, tastes: [rng.randint(low, high) / parts for _ in tastes]


# One agent's values. The tastes, from 0 to 1, say how popular each item is.
FAMILIES = {
    "ticks": _scale(0, 1),
    "three levels": _scale(1, 3),
    "stars": _scale(1, 5),
    "out of ten": _scale(0, 10),
    "percent": _scale(0, 100),
    "decimals": _scale(0, 100, parts=100),
    "signed": _scale(-3, 3),
    "skewed stars": lambda rng, tastes: [
        min(5, max(1, round(rng.gauss(1 + 4 * taste, 1)))) for taste in tastes
    ],
    "popular": lambda rng, tastes: [round(60 * taste) + rng.randint(0, 20) for taste in tastes],
    "money": lambda rng, tastes: [rng.randint(0, round(200 + 1800 * taste)) for taste in tastes],
    "points": lambda rng, tastes: [
        b - a for a, b in pairwise([0, *sorted(rng.choices(range(101), k=len(tastes) - 1)), 100])
    ],
    "borda": lambda rng, tastes: rng.sample(range(len(tastes)), len(tastes)),
    "top two": lambda rng, tastes: rng.sample([5, 3, *[0] * (len(tastes) - 2)], len(tastes)),
    "own scales": lambda rng, tastes: _scale(0, rng.randint(3, 30))(rng, tastes),
}
SUMMARIES = {
    "sum": lambda numbers: round(sum(numbers), 6),
    "mean": lambda numbers: round(mean(numbers), 3),
}
FACTS = {
    "year of birth": lambda rng, k: rng.randint(1998, 2006),
    "age": lambda rng, k: rng.randint(18, 24),
    "grade average": lambda rng, k: rng.randint(200, 400) / 100,
    "running number": lambda rng, k: k,
}


def survey(seed):
    rng = Random(seed)
    family = FAMILIES[rng.choice(list(FAMILIES))]
    n, m = rng.choice([2, 3, 4, 5, 6, 8, 12, 20, 40]), rng.choice([2, 3, 3, 4, 5, 6, 8, 12])
    tastes = [rng.random() for _ in range(m)]
    corner, *labels = names(rng, 1 + m + n)
    rows = (
        [name, *(float(f"{x:g}") if x % 1 else int(x) for x in family(rng, tastes))]
        for name in labels[m:]
    )
    return [[corner, *labels[:m]], *rows]


def with_column(rng, table, kind):
    rows = enumerate(table[1:], 1)
    cells = [
        SUMMARIES[kind](row[1:]) if kind in SUMMARIES else FACTS[kind](rng, k) for k, row in rows
    ]
    at = rng.choice([1, len(table[0])])
    return [[*row[:at], cell, *row[at:]] for row, cell in zip(table, ["Qux", *cells], strict=True)]


def with_row(rng, table, kind):
    _, *columns = zip(*table[1:], strict=True)
    return [*table, ["Qux", *map(SUMMARIES[kind], columns)]]


EXTRAS = [*((with_column, kind) for kind in SUMMARIES | FACTS), *((with_row, k) for k in SUMMARIES)]


def fate(table, clean, path):
    """What becomes of a table, which is the clean one with or without an extra line."""
    path.write_text(saving.delimited(table), "utf-8")
    try:
        _, market = reading.read(path, {}, remarks := Remarks())
    except InputError:
        return "refused"
    (_, *items), *rows = clean
    meant = Market([row[1:] for row in rows], agents=[row[0] for row in rows], items=items)
    if remarks.warnings:
        return "warned" if {*meant.agents, *items} <= {*market.agents, *market.items} else "lost"
    return "right" if market == meant else "silent"


def main(clean, extras):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "m.csv")
        print("clean:", dict(Counter(fate(t, t, path) for t in map(survey, range(clean)))))
        for add, kind in EXTRAS:
            tables = ((add(Random(k), survey(k), kind), survey(k)) for k in range(extras))
            fates = Counter(fate(table, own, path) for table, own in tables)
            print(f"{add.__name__.removeprefix('with_')}, {kind}:", dict(fates))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
