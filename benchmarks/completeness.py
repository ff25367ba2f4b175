"""What complete lists and their proofs cost, and how often a proof is found.

    python -m benchmarks.completeness costs 4 5 6 --seeds 5     # square markets of these sizes
    python -m benchmarks.completeness rate --count 1000         # up to 5 × 5, half degenerate
    python -m benchmarks.completeness planted --count 200       # 4 × 4, with ties and budgets

Times are CPU seconds in one process. A row of `costs` covers the four families and some seeds.
"""

import argparse
import json
import resource
import statistics
import sys
import time
from collections import Counter
from random import Random
from unittest import mock

from exactmarket import Market, enumerate_equilibria
from exactmarket.catalog.families import FAMILIES, awkward_market, planted_market, random_market
from exactmarket.certificate.completeness.checker import check
from exactmarket.report.enumeration import proof_text
from exactmarket.solvers.complete import listing


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def measure(market):
    """Seconds to list, further seconds to prove, seconds to check, nodes and kilobytes."""
    finish, proving = listing._proof, []

    def timed_finish(*arguments):
        proof, seconds = timed(finish, *arguments)
        proving.append(seconds)
        return proof

    with mock.patch.object(listing, "_proof", timed_finish):
        listed, both = timed(listing.all_equilibria, market, "fixed-goods", False, True, None)
    assert listed.proof is not None, listed.shortfall
    text = proof_text(listed)
    _, checking = timed(lambda: check(json.loads(text), market))
    return both - proving[0], proving[0], checking, len(listed.proof.nodes), len(text) / 1000


def costs(args):
    enumerate_equilibria("sqrt17", proof=True)  # imports are not timed
    print("| Size | Markets | List | Prove | Check | Nodes | Kilobytes | Peak memory |")
    for size in args.sizes:
        rows = []
        for seed in range(args.seeds):
            for family in FAMILIES:
                rows.append(measure(random_market(family, size, size, seed)))
                print(family, size, seed, *(f"{x:.1f}" for x in rows[-1]), file=sys.stderr)
        cells = []
        for column, places in zip(zip(*rows, strict=True), (2, 2, 2, 0, 0), strict=True):
            cells.append(f"{statistics.median(column):.{places}f}; {max(column):.{places}f}")
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        print(f"| {size} × {size} | {len(rows)} | {' | '.join(cells)} | {peak} MB |", flush=True)


def small_market(seed):
    """Of every four, one uses the whole model, one has heavy ties, and two are of a family."""
    rng = Random(seed)
    if seed % 4 == 0:
        return awkward_market(seed, 5, 5)
    n, m = rng.randint(3, 5), rng.randint(3, 5)
    if seed % 4 == 1:
        top = rng.choice([1, 2, 2, 3])
        values = [[rng.randint(0, top) for _ in range(m)] for _ in range(n)]
        return Market(values).with_capacity("even")
    return random_market(rng.choice(list(FAMILIES)), n, m, seed)


def rate(args):
    outcomes = Counter()
    for seed in range(args.count):
        listed = enumerate_equilibria(small_market(seed), proof=True)
        kind = "finite" if all(found.isolated for found in listed) else "with a continuum"
        outcomes[kind, "nothing" if listed.proof is None else listed.proof.proved] += 1
    for (kind, proved), count in sorted(outcomes.items()):
        print(f"{count} lists {kind}: {proved} proved")
    print(f"{time.process_time():.0f} CPU seconds")


def planted(args):
    """Each time covers the list, its proof and the check of that."""
    outcomes, seconds = Counter(), []
    for seed in range(args.count):
        start = time.process_time()
        listed = enumerate_equilibria(planted_market(seed, 4, 4), proof=True, time_limit=600)
        seconds.append(time.process_time() - start)
        proof = listed.proof
        how = proof and (proof.proved, "by division" if proof.claim is None else "by a claim")
        outcomes[how] += 1
        print(seed, how, f"{seconds[-1]:.1f} s", file=sys.stderr)
    print(dict(outcomes), f"median {statistics.median(seconds):.2f} s, most {max(seconds):.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("measure", choices=["costs", "rate", "planted"])
    parser.add_argument("sizes", nargs="*", type=int, default=[4, 5, 6])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--count", type=int, default=1000)
    arguments = parser.parse_args()
    {"costs": costs, "rate": rate, "planted": planted}[arguments.measure](arguments)
