"""`vary` on seeded families: its time, and whether it agrees with `enumerate`.

    python -m benchmarks.families [FAMILIES] [--proof]

Each family is compared with `enumerate` at every rational breakpoint and closed end, and at three
values inside every interval: a random one, and one very near each end. `enumerate` takes the method
that `vary` does not. Times are CPU seconds of `vary` alone. With --proof, it counts the pieces that
get a proof instead of comparing.
"""

import argparse
import statistics
import sys
import time
from collections import Counter, defaultdict
from fractions import Fraction
from random import Random

from exactmarket import Variation, vary
from exactmarket.catalog.varied import random_family
from tests.solvers.families.agreement import disagreement, values_in

SIZES = [(4, 4), (3, 3), (3, 4), (4, 4), (3, 3), (4, 3), (4, 4), (3, 3), (2, 4), (3, 3)]
SECONDS, SECONDS_WITH_PROOFS = 600, 60


def tally(found: Variation, counts: Counter[str]) -> None:
    branches = [branch for piece in found for branch in piece.equilibria]
    texts = [f.text(branch.names) for branch in branches for f in branch.price_formulas]
    counts["pieces"] += len(found)
    counts["pieces with a proof"] += sum(piece.proof is not None for piece in found)
    counts["breakpoints"] += len(found.breakpoints)
    counts["irrational breakpoints"] += sum(not isinstance(x, Fraction) for x in found.breakpoints)
    counts["families with a continuum"] += not all(branch.isolated for branch in branches)
    counts["families with a square root"] += any("sqrt" in text for text in texts)
    counts["families with a higher root"] += any("rootof" in text for text in texts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="?", type=int, default=200)
    parser.add_argument("--proof", action="store_true")
    args = parser.parse_args()
    seconds: dict[tuple[int, int], list[float]] = defaultdict(list)
    counts, faults = Counter[str](), 0
    for k in range(args.families):
        size = SIZES[k % len(SIZES)]
        family = random_family(*size, seed := len(seconds[size]))
        start = time.process_time()
        limit = SECONDS_WITH_PROOFS if args.proof else SECONDS
        found = vary(family, proof=args.proof, time_limit=limit)
        seconds[size].append(time.process_time() - start)
        tally(found, counts)
        values = [x for piece in found for x in values_in(piece, Random(k)) if not args.proof]
        counts["values compared"] += len(values)
        for fault in filter(None, [found.shortfall, *(disagreement(found, x) for x in values)]):
            faults += 1
            print(f"{size[0]} × {size[1]}, seed {seed}: {fault}")
        print(f"{k + 1}: {size} seed {seed}, {seconds[size][-1]:.1f} s", file=sys.stderr)
    for (agents, items), times in sorted(seconds.items()):
        middle, most = statistics.median(times), max(times)
        print(
            f"{agents} × {items}: {len(times)} families, median {middle:.2f} s, most {most:.1f} s"
        )
    print(*(f"{name}: {count}" for name, count in counts.items()), f"faults: {faults}", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
