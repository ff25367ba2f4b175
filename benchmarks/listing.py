"""Time the list of every equilibrium in some checkouts of the project, side by side.

    python -m benchmarks.listing 8 . ../baseline     # 8 × 8, here and in another checkout

Each dense family gives one square market. Times are CPU seconds, without the imports. The digest
is of the patterns, their prices to nine places, and whether they are isolated.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path

FAMILIES = ("uniform", "common", "likert", "borda")
MEASURE = """
import hashlib, json, resource, sys, time
from exactmarket import enumerate_equilibria
from exactmarket.catalog import random_market

family, size, seed = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
enumerate_equilibria("sqrt17")
market = random_market(family, size, size, seed)
start = time.process_time()
listed = enumerate_equilibria(market)
seconds = time.process_time() - start
assert listed.complete

def prices(found):
    points = found.certificates if found.isolated else ()
    return sorted([f"{float(price):.9f}" for price in point.prices] for point in points)

facts = [(found.optimum_items, found.isolated, prices(found)) for found in listed]
digest = hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:8]
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
print(json.dumps([seconds, megabytes, listed.cells, len(listed), digest]))
"""


def measure(checkout, family, size, seed):
    """Seconds, megabytes, cells, patterns and the digest, from a process of that checkout."""
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve()), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-c", MEASURE, family, str(size), str(seed)]
    return json.loads(subprocess.check_output(command, cwd=checkout, env=environment))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int)
    parser.add_argument("checkouts", nargs="+", type=Path)
    parser.add_argument("--families", nargs="+", default=FAMILIES)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    print("| Family | Checkout | Seconds | MB | Cells | Patterns | Digest |")
    for family in args.families:
        digests = set()
        for checkout in args.checkouts:
            seconds, *counts, digest = measure(checkout, family, args.size, args.seed)
            digests.add(digest)
            row = [family, checkout, f"{seconds:.2f}", *counts, digest]
            print("|", " | ".join(map(str, row)), "|", flush=True)
        if len(digests) > 1:
            sys.exit(f"the lists of {family} differ")


if __name__ == "__main__":
    main()
