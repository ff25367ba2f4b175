"""What a theorem of Coq costs, beside the Python checker, in CPU seconds.

    python -m benchmarks.coq [CERTIFICATE ...]

With no files, it builds the library afresh, and takes the catalog and some seeded markets.
"""

import json
import os
import resource
import sys
import tempfile
from pathlib import Path

from exactmarket import catalog, solve, verify
from exactmarket.catalog.families import random_market
from exactmarket.certificate.writer import document
from exactmarket.coq import library
from exactmarket.coq.theorem import prove, script_of, standalone

SEEDED = (("uniform", 20, 20), ("uniform", 50, 50), ("uniform", 300, 12), ("uniform", 100, 100))


def timed(function, *arguments):
    """The result, and the CPU seconds of this process and of those that it waited for."""
    before = sum(os.times()[:4])
    result = function(*arguments)
    return result, sum(os.times()[:4]) - before


def build():
    with library.built(afresh=True):
        pass


def compile_export(found):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Result.v").write_text(standalone(script_of(found)), encoding="utf-8")
        library.coqc("Result.v", folder=Path(folder)).check_returncode()


def measure(name, found):
    checked, python = timed(verify, found)
    script, evidence = timed(script_of, found)
    _, coq = timed(prove, script)
    unknowns = len(found["numbers"].get("box", []))
    form = f"{checked.form}, {unknowns} unknowns" if unknowns else checked.form
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    seconds = f"Python checker {python:.2f}, evidence {evidence:.2f}, Coq {coq:.1f}"
    print(
        f"{name} ({checked.market.size}, {form}): {seconds}; peak so far {peak:.1f} GB", flush=True
    )


def main(paths):
    for path in paths:
        measure(path, json.loads(Path(path).read_text(encoding="utf-8")))
    if paths:
        return
    print(f"building the library: {timed(build)[1]:.0f}")
    print(
        f"coqc on the export of sqrt17: {timed(compile_export, document(solve('sqrt17')))[1]:.0f}"
    )
    for entry in catalog.entries():
        if not entry.market.has_entitlements:
            measure(entry.name, document(solve(entry.name)))
    for digits in (100, 1000):
        measure(f"cubic to {digits} digits", document(solve("cubic"), digits))
    for family, agents, items in SEEDED:
        measure(family, document(solve(random_market(family, agents, items, seed=0))))


if __name__ == "__main__":
    main(sys.argv[1:])
