"""What values cost that doubles cannot tell apart, beside twins that they can.

    python -m benchmarks.awkward_values [--count 200] [--first 0] [--limit 60] [--kinds noise wide]

A table with `noise` has sums of tenths, computed in floating point; its twin is rounded. A `wide`
table has three-digit values from 1e-6 to 1e6; its twin has the same exponents divided by 12.
Seats are shared evenly. Times are CPU seconds.
"""

import argparse
import statistics
import time
from fractions import Fraction
from itertools import cycle
from random import Random

from exactmarket import Market, Undecided, solve

SIZES = [(12, 4), (24, 6), (50, 10), (200, 10), (100, 20), (500, 30)]


def noisy(rng):
    score = sum(weight * rng.randint(0, 2) for weight in (0.1, 0.2, 0.2, 0.1))
    return repr(score), repr(round(score, 6))


def wide(rng):
    exponent = rng.uniform(-6, 6)
    return f"{10**exponent:.2e}", f"{10 ** (exponent / 12):.2e}"


KINDS = {"noise": noisy, "wide": wide}


def twins(kind, agents, items, seed):
    rng = Random(f"{kind}/{seed}")
    pairs = [[KINDS[kind](rng) for _ in range(items)] for _ in range(agents)]
    capacities = [-(-agents // items)] * items
    for side in (0, 1):
        values = [[Fraction(pair[side]) for pair in row] for row in pairs]
        yield Market(values, capacities=capacities)


def seconds(market, limit):
    start = time.process_time()
    try:
        solve(market, time_limit=limit)
    except Undecided:
        return None
    return time.process_time() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("count", 200), ("first", 0), ("limit", 60)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    args = parser.parse_args()
    solve(next(twins("noise", 120, 4, 0)))  # loads the libraries
    cases = [(kind, size) for kind in args.kinds for size in SIZES]
    seeds = range(args.first, args.first + args.count)
    print("Values | Size | Certified | Median | Greatest | Median over twin | Greatest over twin")
    everything = []
    for kind, size in cases:
        own = [seed for seed, case in zip(seeds, cycle(cases)) if case == (kind, size)]
        times = [[seconds(m, args.limit) for m in twins(kind, *size, seed)] for seed in own]
        solved = [(hard, hard / twin) for hard, twin in times if hard and twin]
        everything += solved
        columns = zip(*solved, strict=True)
        figures = [f"{f(column):.2f}" for column in columns for f in (statistics.median, max)]
        row = kind, "{} × {}".format(*size), f"{len(solved)} of {len(own)}", *figures
        print(" | ".join(row), flush=True)
    ratios = [ratio for _, ratio in everything]
    in_all = sum(hard for hard, _ in everything) / sum(hard / ratio for hard, ratio in everything)
    print(
        f"Over their twins: {in_all:.1f} in all, and {statistics.median(ratios):.1f} at the median"
    )
    print(f"{sum(ratio > 5 for ratio in ratios)} of {len(ratios)} took over 5 times as long")


if __name__ == "__main__":
    main()
