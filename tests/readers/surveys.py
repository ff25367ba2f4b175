"""Seeded markets as people tabulate them, and the extra rows and columns that they add.

Every heading is made up, so no word list can help a reader. To count their fates:
`python -m tests.readers.surveys CLEAN_MARKETS EXTRAS_OF_EACH_KIND`.
"""

import sys
import tempfile
from collections import Counter
from math import inf
from pathlib import Path
from random import Random
from statistics import mean, median

from exactmarket import InputError, Market
from exactmarket.readers.markets import reading
from exactmarket.readers.options import Options
from tests.readers import saving
from tests.readers.families import (
    ANY_MARKET,
    FAMILIES,
    WITH_A_BUDGET,
    WITHOUT_A_BUDGET,
    Even,
    Mixed,
    OddLine,
    columns_of,
)


def names(rng, count):
    found = set()
    while len(found) < count:
        found.add("".join(rng.choice("bdfgkvz") + rng.choice("aeiouy") for _ in range(3)).title())
    return rng.sample(sorted(found), count)


SUMMARIES = {
    "sum": lambda numbers: round(sum(numbers), 6),
    "mean": lambda numbers: round(mean(numbers), 3),
    "count": lambda numbers: sum(map(bool, numbers)),
    "maximum": max,
    "minimum": min,
    "median": lambda numbers: round(median(numbers), 6),
}
FACTS = {
    "year of birth": Even(1998, 2006),
    "year of study": Even(1, 4),
    "age": Even(18, 24),
    "grade average": Even(200, 400, parts=100),
    "seconds taken": Even(40, 900),
}
ANY_FACT = Mixed(tuple(FACTS.values()))
PATTERNS = {"running number": lambda n: range(1, n + 1), "empty": lambda n: [""] * n}


def survey(seed, *, may_be_odd=False):
    """The name of a family, and a table of one of its markets."""
    rng = Random(seed)
    family = rng.choice(list(FAMILIES))
    n, m = rng.choice([2, 3, 4, 5, 6, 8, 12, 20, 40]), rng.choice([2, 3, 3, 4, 5, 6, 8, 12])
    values = FAMILIES[family].draw(rng, n, m)
    if may_be_odd and rng.random() < OddLine.SHARE:
        turn = rng.choice([list, columns_of])
        lines = turn(values)
        at, odd = rng.randint(0, len(lines)), OddLine().draw(rng, lines)
        lines.insert(at, [0] * n if turn is columns_of and family in WITH_A_BUDGET else odd)
        values = turn(lines)
    items, agents = len(values[0]), len(values)
    corner, *labels = names(rng, 1 + items + agents)
    rows = zip(labels[items:], values, strict=True)
    return family, [[corner, *labels[:items]], *([name, *row] for name, row in rows)]


def with_column(rng, table, kind, heading):
    if kind in SUMMARIES:
        cells, at = [SUMMARIES[kind](row[1:]) for row in table[1:]], rng.choice([1, len(table[0])])
    else:
        n, at = len(table) - 1, rng.randint(0, len(table[0]))
        cells = FACTS[kind].draw(rng, 1, n)[0] if kind in FACTS else PATTERNS[kind](n)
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


def odds_of_extra(extended, clean, kind):
    """How much likelier the numbers are as a market with this extra line than as a larger market.

    It knows the families and the kind of line, so no reader can have better evidence.
    """
    if kind == "empty":
        return inf
    at = extended[0].index(clean[0][0])
    rows = [row[:at] + row[at + 1 :] for row in extended[1:]]
    own = [row[1:] for row in clean[1:]]
    turn = list if len(rows) > len(own) else columns_of
    (line,) = Counter(map(tuple, turn(rows))) - Counter(map(tuple, turn(own)))
    of_the_rest = ANY_MARKET.chance(own)
    as_extra = of_the_rest * (ANY_FACT.chance([line]) if kind in FACTS else 1)
    beside_odd = of_the_rest if turn is list or not any(line) else WITHOUT_A_BUDGET.chance(own)
    as_odd = beside_odd * OddLine().chance(line, turn(own)) / (2 * len(turn(rows)))
    as_market = (1 - OddLine.SHARE) * ANY_MARKET.chance(rows) + OddLine.SHARE * as_odd
    return as_extra / as_market if as_market else inf


PLAIN = 10**6  # the odds from which the numbers can be said to reveal an extra line
EXTRAS = [
    *((with_column, kind) for kind in (*SUMMARIES, *FACTS, *PATTERNS)),
    *((with_row, kind) for kind in SUMMARIES),
]


def trial(seed, add, kind, path):
    """The fate of one extra line in a seeded market. If it is silent, the odds that it was one."""
    _, table = survey(seed)
    extended = add(Random(f"extra {seed}"), table, kind, "Qux")
    fate = fate_of_extra(extended, ["Qux"], table, path)
    return fate, odds_of_extra(extended, table, kind) if fate == "silent" else None


def main(clean, extras):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "m.csv")
        tables = (survey(seed, may_be_odd=True)[1] for seed in range(clean))
        print("clean:", dict(Counter(fate_of_clean(table, path) for table in tables)))
        for add, kind in EXTRAS:
            trials = (trial(seed, add, kind, path) for seed in range(extras))
            fates = Counter("missed" if (odds or 0) >= PLAIN else fate for fate, odds in trials)
            print(f"{add.__name__.removeprefix('with_')}, {kind}:", dict(fates))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
