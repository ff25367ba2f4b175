"""How the complete methods grow with the side of the market that is not fixed.

    python -m benchmarks.growth [fixed-goods] [fixed-agents] [square]

A row covers the four families and some seeds. The exponent is the slope of log(median time) against
log(size) from the row before, and stays bounded if the growth is polynomial.
"""

import argparse
import math
import resource
import statistics
import time

from exactmarket import enumerate_equilibria
from exactmarket.catalog.families import FAMILIES, random_market

SERIES = {
    "fixed-goods": [
        [(n, 3) for n in (125, 250, 500, 1000)],
        [(n, 4) for n in (30, 60, 120, 240)],
    ],
    "fixed-agents": [
        [(2, m) for m in (125, 250, 500, 1000)],
        [(3, m) for m in (10, 20, 40)],
        [(4, m) for m in (6, 10, 14)],
        [(4, 12)],  # apart: where each agent can hold whole items, there are far fewer cells
    ],
    "square": [[(4, 4)], [(5, 5)]],
}


def measure(method, shape, seeds, limit):
    times, cells, complete = [], [], 0
    for family in FAMILIES:
        for seed in range(seeds):
            market, start = random_market(family, *shape, seed), time.process_time()
            listed = enumerate_equilibria(market, method=method, time_limit=limit)
            times.append(time.process_time() - start)
            cells.append(listed.cells)
            complete += listed.complete
    return complete, times, statistics.median(cells)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="*", default=list(SERIES))
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=120)
    args = parser.parse_args()
    print("| Method | Agents × items | Complete | Median cells | Median | Slowest | Exponent |")
    for name in args.series:
        method = "fixed-goods" if name == "square" else name
        for shapes in SERIES[name]:
            before = None
            for n, m in shapes:
                complete, times, cells = measure(method, (n, m), args.seeds, args.time_limit)
                median = statistics.median(times)
                slope = before and math.log(median / before[0], n * m / before[1])
                print(
                    f"| {method} | {n} × {m} | {complete} of {len(times)} | {cells:.0f} | "
                    f"{median:.2f} s | {max(times):.2f} s | {f'{slope:.1f}' if before else ''} |",
                    flush=True,
                )
                before = median, n * m
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


if __name__ == "__main__":
    main()
