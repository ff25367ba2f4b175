"""exactmarket, Ipopt, SCIP and Z3 on the same seeded square markets, of each dense family.

    python -m benchmarks.race [--quick] [--solvers Ipopt] [--seeds 1] [--limit 20] [--plot FILE]

The time is that to a true equilibrium, in CPU seconds. `check` judges each answer of a peer, and
Ipopt starts again until one passes. Judging and building Ipopt's model are not counted, while our
own time includes the proof. A failure or a time-out counts as the whole limit, but the ratios are
of only those markets that the peer solved. Each run has a fresh process, and is timed inside it
after a warm-up.
"""

import argparse
import itertools
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from benchmarks import peers
from exactmarket import Market, Undecided, check, solve
from exactmarket.catalog.families import FAMILIES, random_market
from exactmarket.runtime.worker import Worker

# It has tied allocations, so that it loads every library that a solve can need.
WARM_UP = Market([[1, 1, 0], [2, 2, 1]], capacities=["1/2", "1/2", 1], budgets=[1, 2])
SIZES = {"Ipopt": (8, 20, 50, 100), "SCIP": (3, 4, 5, 8, 12, 20), "Z3": (3, 4, 5, 8)}
QUICK_SIZES = {"Ipopt": (8, 20), "SCIP": (3, 8), "Z3": (3, 4)}
OURS = "exactmarket"
TOLERANCE = 1e-4  # how near to an equilibrium a peer's answer must be
JUDGING_SECONDS = 60
PLAINLY_POSITIVE = 1e-3  # a restart that ends with a larger sum is not worth judging


@dataclass(frozen=True)
class Run:
    solved: bool
    seconds: float
    misled: bool = False  # the solver called an answer solved, and `check` refuted it


def answers(solver, market, limit):
    """Each answer that the solver stands by, or None, with the seconds that it took."""
    if solver == "Ipopt":
        ipopt = peers.Ipopt(market, max_cpu_time=limit)
        for start in itertools.count():
            began = time.process_time()
            status, total, answer = ipopt.run(start)
            stands = status.startswith("Solve") and (start == 0 or total < PLAINLY_POSITIVE)
            yield answer if stands else None, time.process_time() - began
    else:
        began = time.process_time()
        answer = {"SCIP": peers.scip, "Z3": peers.z3}[solver](market, limit)
        yield answer, time.process_time() - began


def timed(solver, market, limit):
    if solver == OURS:
        solve(WARM_UP)
        solve(random_market("likert", 60, 60))  # and those that only large markets need
        began = time.process_time()
        solve(market)
        seconds = time.process_time() - began
        return Run(seconds <= limit, min(seconds, limit))
    next(answers(solver, WARM_UP, 1))
    spent, refuted = 0, False
    for answer, seconds in answers(solver, market, limit):
        if (spent := spent + seconds) > limit:
            break
        if answer is not None:
            finding = check(market, *answer, tolerance=TOLERANCE, time_limit=JUDGING_SECONDS)
            if finding:
                return Run(True, spent, refuted)
            refuted |= finding.verdict == "refuted"
    return Run(False, limit, refuted)


def run(solver, size, family, seed, limit):
    from benchmarks.race import timed  # by this name a worker can import it

    worker = Worker()
    try:
        # The limit is on the solver's own time. This one only ends a process that hangs.
        call = solver, random_market(family, size, size, seed), limit
        return worker.call(timed, call, 10 * (limit + JUDGING_SECONDS))
    except Undecided:
        return Run(False, limit)
    finally:
        worker.close()


def median(runs):
    return statistics.median(run.seconds for run in runs)


def row(solver, size, runs, ours):
    ratios = [its.seconds / our.seconds for its, our in zip(runs, ours, strict=True) if its.solved]
    figures = [f"{f(ratios):.1f}" for f in (min, statistics.median, max)] if ratios else []
    return (
        f"| {solver} | {size} | {sum(run.solved for run in runs)} of {len(runs)} | "
        f"{sum(run.misled for run in runs)} | {median(runs):.2g} s | "
        f"{median(ours):.2g} s | {', '.join(figures)} |"
    )


def plot(results, limit, path):
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for solver, marker in zip(dict.fromkeys(its for its, _ in results), "o^sd", strict=False):
        points = [(size, median(runs)) for (its, size), runs in results.items() if its == solver]
        axes.loglog(*zip(*sorted(points), strict=True), marker=marker, label=solver)
    axes.axhline(limit, color="grey", linestyle=":", label="time limit")
    ticks = sorted({size for _, size in results} & {3, 5, 10, 20, 50, 100, 200})
    axes.set_xticks(ticks, map(str, ticks))
    axes.set_xticks([], minor=True)
    axes.set(xlabel="agents and items", ylabel="median CPU seconds")
    axes.legend(frameon=False, loc="lower right")
    with rc_context({"svg.fonttype": "none"}):
        figure.savefig(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small sizes, and a limit of 3 s")
    parser.add_argument("--solvers", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--limit", type=float, default=20, help="seconds for each market")
    parser.add_argument("--seeds", type=int, default=1, help="markets of each family and size")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--plot", metavar="FILE")
    args = parser.parse_args()
    sizes, limit = (QUICK_SIZES, 3) if args.quick else (SIZES, args.limit)
    results = {}
    markets = list(itertools.product(FAMILIES, range(args.seeds)))
    print("| Peer | Size | Solved | Refuted | Median | Ours | Ratio: least, median, greatest |")
    with ThreadPoolExecutor(args.jobs) as pool:
        for solver in args.solvers:
            for size in sizes[solver]:
                for name in (OURS, solver):
                    if (name, size) not in results:
                        tasks = [pool.submit(run, name, size, *each, limit) for each in markets]
                        results[name, size] = [task.result() for task in tasks]
                print(row(solver, size, results[solver, size], results[OURS, size]), flush=True)
    if args.plot:
        plot(results, limit, args.plot)


if __name__ == "__main__":
    main()
