"""Where the time of a certified solve goes, and how it scales.

    python -m benchmarks.costs                    # seeded markets, and the start from a shell
    python -m benchmarks.costs MARKET [options]   # one market file, with the options of `solve`

"Search" is the time in floating point before the exact stage. Each market has a fresh process.
"""

import argparse
import json
import resource
import statistics
import subprocess
import sys
import time

from benchmarks.race import WARM_UP
from exactmarket import read_market, solve, to_json, verify
from exactmarket.catalog.families import FAMILIES, random_market
from exactmarket.cli.market_options import add_market_options, market_options
from exactmarket.runtime.worker import Worker
from exactmarket.solvers.path import method

SEEDED = [
    *((family, size, size) for size in (100, 200) for family in FAMILIES),
    *(("uniform", n, m) for n, m in ((300, 10), (3000, 10), (3, 200), (3, 2000))),
]


def measured(market):
    solve(WARM_UP)
    follow, search = method._readings_along, [0.0]

    def timed_search(*path):
        readings = follow(*path)
        while True:
            begin = time.perf_counter()
            reading = next(readings, None)
            search[0] += time.perf_counter() - begin
            if reading is None:
                return
            yield reading

    method._readings_along = timed_search
    start = time.perf_counter()
    found = solve(market, method="path")
    solving, text = time.perf_counter() - start, to_json(found)
    start = time.perf_counter()
    verify(json.loads(text))
    verifying = time.perf_counter() - start
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return (
        f"{found.form} | {solving:.2f} s | {solving / search[0]:.1f} | {verifying / solving:.2f} | "
        f"{len(text) / 1e6:.2f} MB | {memory} MB |"
    )


def row(name, market):
    from benchmarks.costs import measured  # by this name a worker can import it

    worker = Worker()
    try:
        size = f"{sum(market.counts)} × {len(market.items)}"
        print(f"| {name} | {size} | {worker.call(measured, (market,), None)}", flush=True)
    finally:
        worker.close()


def from_a_shell(*words):
    times = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run(
            [sys.executable, "-m", "exactmarket", *words], check=True, capture_output=True
        )
        times.append(time.perf_counter() - start)
    print(f"exactmarket {' '.join(words)}: {statistics.median(times):.2f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("market", nargs="?")
    add_market_options(parser)
    args = parser.parse_args()
    print(
        "| Market | Size | Form | Solve | Solve / search | Verify / solve | Certificate | Memory |"
    )
    if args.market:
        row(args.market, read_market(args.market, **market_options(args)))
        return
    for spec in SEEDED:
        row(spec[0], random_market(*spec))
    from_a_shell("solve", "rsd-cardinal")
    from_a_shell("--help")


if __name__ == "__main__":
    main()
