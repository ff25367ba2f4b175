"""Search for small markets with only irrational, only cubic or worse, or several equilibria.

    python -m benchmarks.smallest [--seed N]

Markets have whole values, unit budgets and even capacities. One is smaller if it has fewer values,
then a smaller greatest value, then a smaller sum. The search samples, so it proves no minimum.
"""

import argparse
import math
import time
from functools import cache, partial
from itertools import islice
from random import Random

from exactmarket import enumerate_equilibria, solve

TOP = 20
SAMPLES = {
    (2, 2): 100, (2, 3): 300, (3, 2): 200, (2, 4): 300, (4, 2): 200, (3, 3): 400, (2, 5): 300,
    (5, 2): 200, (2, 6): 300, (3, 4): 1000, (4, 3): 500, (3, 5): 1000, (5, 3): 400, (4, 4): 800,
    (3, 6): 800, (4, 5): 800, (5, 4): 800, (5, 5): 800,
}  # fmt: skip


def degree(certificate):
    """The greatest degree of a price. That of an isolated root is unknown, but not small."""
    if certificate.form == "isolated-root":
        return math.inf
    return max(len(getattr(p, "minimal_polynomial", (0, 1))) - 1 for p in certificate.prices)


@cache
def equilibria(values):
    """All of them if they are finitely many, and otherwise none."""
    patterns = enumerate_equilibria(values, capacity="even").equilibria
    finite = all(pattern.isolated for pattern in patterns)
    return [c for pattern in patterns for c in pattern.certificates] if finite else []


@cache
def some_degree(values):
    """That of one equilibrium: a quick screen."""
    method = "fixed-agents" if len(values) <= 3 else "auto"
    return degree(solve(values, capacity="even", method=method))


def all_reach(least, values):
    return some_degree(values) >= least and min(map(degree, equilibria(values)), default=0) >= least


GOALS = {
    "several": lambda values: len({c.utilities for c in equilibria(values)}) > 1,
    "irrational": partial(all_reach, 2),
    "cubic": partial(all_reach, 3),
}


def size(values):
    return max(map(max, values)), sum(map(sum, values))


def replaced(row, place, entry):
    return (*row[:place], entry, *row[place + 1 :])


def sample(agents, items, chance):
    """Random markets. Irrational ones are rare, so once some are known, mostly their neighbours."""
    irrational = []
    for _ in range(SAMPLES[agents, items]):
        if irrational and chance.random() < 0.8:
            values = chance.choice(irrational[-10:])
            for i in chance.choices(range(agents), k=2):
                row = replaced(values[i], chance.randrange(items), chance.randint(0, TOP))
                values = replaced(values, i, row)
        else:
            values = tuple(tuple(chance.choices(range(TOP + 1), k=items)) for _ in range(agents))
        if some_degree(values) > 1:
            irrational.append(values)
        yield values


def lowered(row):
    """The row on coarser scales, and with one value less."""
    low, high = min(row), max(row)
    for top in range(1, high if low < high else 0):
        yield tuple(round((v - low) * top / (high - low)) for v in row)
    for j, value in enumerate(row):
        yield from (replaced(row, j, less) for less in {0, value - 1} if 0 <= less < value)


def shrunk(values, goal):
    """Lower rows in turn, for as long as the goal is still met."""
    before = None
    while values != before:
        before = values
        for i in range(len(values)):
            smaller = (replaced(values, i, row) for row in lowered(values[i]))
            values = next(filter(goal, smaller), values)
    return values


def search(seed):
    goals, chance = dict(GOALS), Random(seed)
    for (agents, items), count in SAMPLES.items():
        markets = list(sample(agents, items, chance))
        print(f"{agents} × {items}: {count} markets; {time.process_time():.0f} s of CPU so far")
        for name, goal in list(goals.items()):
            if hits := list(islice(filter(goal, markets), 3)):
                best = min((shrunk(values, goal) for values in hits), key=size)
                print(f"  {name}: {best}")
                del goals[name]
        if not goals:
            return
    print("not found:", *goals)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    search(parser.parse_args().seed)
