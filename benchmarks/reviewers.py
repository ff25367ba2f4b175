"""A conference's equilibrium, beside the linear program for its best total assignment.

    python -m benchmarks.reviewers [REVIEWERS PAPERS] [--seeds 1] [--limit 300]

HiGHS gets a variable for each pair without a conflict. The quicker of its simplex and
interior-point methods counts. Times are CPU seconds.
"""

import argparse
import time

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, vstack

from exactmarket import solve
from exactmarket.catalog.families import reviewers_market


def best_total(market):
    """The seconds that HiGHS takes, and what it finds."""
    pairs = [
        (i, j, float(value))
        for i, row in enumerate(market.values)
        for j, value in enumerate(row)
        if value != "barred"
    ]
    agents, items, values = map(np.array, zip(*pairs, strict=True))

    def sums(lines):
        return coo_array((np.ones(len(pairs)), (lines, np.arange(len(pairs)))))

    demands, most = (np.array(x, dtype=float) for x in (market.demands, market.capacities))
    least = np.array([limit.min for limit in market.limits] or 0 * most, dtype=float)
    loads = vstack([sums(items), -sums(items)]), np.append(most, -least)
    runs = []
    for method in ("highs-ds", "highs-ipm"):
        start = time.process_time()
        best = -linprog(-values, *loads, sums(agents), demands, (0, 1), method=method).fun
        runs.append((time.process_time() - start, best))
    return min(runs)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int, nargs="*", default=[700, 500])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--limit", type=int, default=300)
    args = parser.parse_args()
    print("Seed | HiGHS | Solve | Ratio | Total value | Best total")
    for seed in range(args.seeds):
        market = reviewers_market(*args.size, seed)
        theirs, best = best_total(market)
        start = time.process_time()
        found = solve(market, time_limit=args.limit)
        ours = time.process_time() - start
        total = sum(map(float, found.utilities))
        figures = seed, *(f"{x:.1f}" for x in (theirs, ours, ours / theirs, total, best))
        print(*figures, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
