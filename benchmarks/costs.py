"""Where the time of a certified solve goes, and how it scales.

    python -m benchmarks.costs                      # the standard table
    python -m benchmarks.costs --seeded school:10000x100 uniform:400x400:2
    python -m benchmarks.costs MARKET [options]     # one market file, with the options of `solve`

A seeded market is FAMILY:AGENTSxITEMS, then perhaps a seed, and for `school` the length of a list.
The family `admissions` is `school` with four classes of priority.
"Search" is the time in floating point before the exact stage; "verify" starts from the text of the
certificate. Times are CPU seconds, but "elapsed" is the solve by the clock
on the wall. Each market has a fresh process.
"""

import argparse
import json
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context

from exactmarket import Undecided, draw, read_market, solve, to_json, verify
from exactmarket.catalog.families import FAMILIES, random_market, school_market
from exactmarket.cli.market_options import add_market_options, market_options
from exactmarket.solvers.path import method

SEEDED = ["school:10000x100", *(f"{family}:400x400" for family in FAMILIES)]
HEADINGS = "Market | Form | Solve | Search | Exact stage | Verify | Bytes | Memory | Elapsed"


def seeded(name):
    family, size, *numbers = name.split(":")
    numbers = [*map(int, size.split("x")), *map(int, numbers)]
    if family == "admissions":
        return school_market(*numbers, priorities=True)
    return school_market(*numbers) if family == "school" else random_market(family, *numbers)


@contextmanager
def clock(seconds, name):
    start = time.process_time()
    try:
        yield
    finally:
        seconds[name] = seconds.get(name, 0) + time.process_time() - start


def clocked(function, seconds, name):
    def call(*arguments, **keywords):
        with clock(seconds, name):
            return function(*arguments, **keywords)

    return call


def measured(args, name):
    """The row of one market."""
    market = read_market(name, **market_options(args)) if args.market else seeded(name)
    solve(random_market("likert", 40, 40))  # loads the libraries
    seconds = {}
    method.solve = clocked(method.solve, seconds, "path")
    method.exact_stage = clocked(method.exact_stage, seconds, "exact")
    start = time.monotonic()
    try:
        with clock(seconds, "solve"):
            found = solve(market, method="path", time_limit=args.time_limit)
    except Undecided as reason:
        return f"| {name} | undecided after {seconds['solve']:.0f} s: {reason} |"
    elapsed = time.monotonic() - start
    seconds["search"] = seconds["path"] - seconds["exact"]
    form, shares = found.form, sum(map(len, found.holdings))
    if args.draw:
        with clock(seconds, "draw"):
            draw(found, seed="0")

    text = to_json(found)
    del found, market
    with clock(seconds, "verify"):
        verify(document := json.loads(text))
    del document["market"]
    per_share = len(json.dumps(document)) / shares
    times = [f"{seconds[step]:.1f} s" for step in ("solve", "search", "exact", "verify")]
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    cells = [name, form, *times, f"{per_share:.0f}", f"{memory} MB", f"{elapsed:.1f} s"]
    if args.draw:
        cells.append(f"{seconds['draw']:.1f} s")
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("market", nargs="?")
    parser.add_argument("--seeded", nargs="+", default=SEEDED, metavar="NAME")
    parser.add_argument("--draw", action="store_true", help="time a draw too")
    parser.add_argument("--time-limit", type=float)
    add_market_options(parser)
    args = parser.parse_args()
    print(f"| {HEADINGS}{' | Draw' if args.draw else ''} |")
    for name in [args.market] if args.market else args.seeded:
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(measured, args, name).result(), flush=True)


if __name__ == "__main__":
    main()
