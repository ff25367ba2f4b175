"""How many seeded markets the path method certifies. Failures are listed, and set the exit status.

python -m benchmarks.coverage families --count 1000   # four families, 3 to 30 agents and items
python -m benchmarks.coverage awkward --count 1000    # ties and the whole model, up to 30 by 30
python -m benchmarks.coverage rounded --count 40      # the families, rows normalised in floats
"""

import argparse
import statistics
import sys
import time
from collections import Counter
from itertools import cycle, islice, product

from exactmarket import Market, Undecided, solve
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market

SIZES = (3, 4, 5, 6, 8, 10, 12, 16, 20, 30)


def families(count):
    shapes = list(product(SIZES, FAMILIES))
    for k, (size, family) in enumerate(islice(cycle(shapes), count)):
        seed = k // len(shapes)
        yield f"{family} {size} seed {seed}", random_market(family, size, size, seed)


def awkward(count):
    for seed, size in enumerate(islice(cycle(SIZES), count)):
        yield f"awkward {size} seed {seed}", awkward_market(seed, size, size)


def rounded(count):
    for name, market in families(count):
        yield name, Market([[float(v / (sum(row) or 1)) for v in row] for row in market.values])


SUITES = {suite.__name__: suite for suite in (families, awkward, rounded)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    outcomes, times = Counter(), []
    for name, market in SUITES[args.suite](args.count):
        start = time.perf_counter()
        try:
            outcomes[solve(market, method="path", time_limit=args.time_limit).form] += 1
        except Undecided as reason:
            outcomes["undecided"] += 1
            print(f"{name}: {reason}", flush=True)
        times.append(time.perf_counter() - start)
    print(f"certified {args.count - outcomes['undecided']} of {args.count}: {dict(outcomes)}")
    print(f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s")
    return int(outcomes["undecided"] > 0)


if __name__ == "__main__":
    sys.exit(main())
