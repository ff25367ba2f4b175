"""exactmarket, Z3 and SCIP on the same seeded square markets, one from each family at each size.

    python -m benchmarks.race [--quick] [--jobs 2] [--plot docs/race.svg]

Each run has a fresh process, and is timed inside it after a warm-up. A failure or a time-out counts
as the whole limit. SCIP's answers are in floating point, and are taken on trust.
"""

import argparse
import resource
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from benchmarks import peers
from exactmarket import Market, Undecided, solve
from exactmarket.catalog.families import FAMILIES, random_market
from exactmarket.runtime.worker import Worker

# It has tied allocations, so that it loads every library that a solve can need.
WARM_UP = Market([[1, 1, 0], [2, 2, 1]], capacities=["1/2", "1/2", 1], budgets=[1, 2])
SIZES = {
    "Z3": (3, 4, 5, 8, 10),
    "SCIP": (3, 4, 5, 8, 12, 20),
    "exactmarket": (3, 4, 5, 8, 10, 12, 20, 50, 100, 200),
}
QUICK_SIZES = {"Z3": (3, 4), "SCIP": (3, 4, 8), "exactmarket": (3, 4, 8, 20)}
SOLVERS = {
    "Z3": peers.z3,
    "SCIP": peers.scip,
    "exactmarket": lambda market, limit: solve(market, time_limit=limit),
}


@dataclass(frozen=True)
class Run:
    solved: bool
    seconds: float
    megabytes: int | None


def timed(solver, market, limit):
    SOLVERS[solver](WARM_UP, 1)
    start = time.perf_counter()
    try:
        solved = SOLVERS[solver](market, limit) is not None
    except Undecided:
        solved = False
    seconds = time.perf_counter() - start
    return solved, seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def run(solver, size, family, limit):
    from benchmarks.race import timed  # by this name a worker can import it

    worker = Worker()
    try:
        call = solver, random_market(family, size, size), limit
        solved, seconds, megabytes = worker.call(timed, call, limit + 5)
    except Undecided:
        return Run(False, limit, None)
    finally:
        worker.close()
    solved &= seconds <= limit
    return Run(solved, seconds if solved else limit, megabytes)


def median(runs):
    return statistics.median(run.seconds for run in runs)


def tabulate(results, limit):
    print("| Solver | Size | Solved | Median | Times exactmarket's | Peak memory |")
    for (solver, size), runs in results.items():
        peak = max(run.megabytes or 0 for run in runs)
        print(
            f"| {solver} | {size} | {sum(run.solved for run in runs)} of {len(runs)} | "
            f"{median(runs):.3g} s | {median(runs) / median(results['exactmarket', size]):.1f} | "
            f"{f'{peak} MB' if peak else 'killed'} |"
        )
    for solver in SOLVERS:
        for within in sorted({min(10, limit), limit}):
            counts = {
                size: sum(run.solved and run.seconds <= within for run in runs)
                for (its, size), runs in results.items()
                if its == solver
            }
            every = max((size for size in counts if counts[size] == len(FAMILIES)), default=None)
            some = max((size for size in counts if counts[size]), default=None)
            print(f"{solver}, largest size in {within:g} s: every family {every}, any {some}")


def plot(results, limit, path):
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for solver, marker in zip(SOLVERS, "^so", strict=True):
        points = [(size, median(runs)) for (its, size), runs in results.items() if its == solver]
        axes.loglog(*zip(*points, strict=True), marker=marker, label=solver)
    axes.axhline(limit, color="grey", linestyle=":", label="time limit")
    ticks = sorted({size for _, size in results} & {3, 5, 10, 20, 50, 100, 200})
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="agents and items", ylabel="median seconds")
    axes.legend(frameon=False, loc="lower right")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes, and a limit of 3 s")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--plot", metavar="FILE")
    args = parser.parse_args()
    sizes, limit = (QUICK_SIZES, 3) if args.quick else (SIZES, 60)
    with ThreadPoolExecutor(args.jobs) as pool:
        tasks = {
            (solver, size): [pool.submit(run, solver, size, family, limit) for family in FAMILIES]
            for solver in sizes
            for size in sizes[solver]
        }
        results = {key: [task.result() for task in its] for key, its in tasks.items()}
    tabulate(results, limit)
    if args.plot:
        plot(results, limit, args.plot)


if __name__ == "__main__":
    main()
