"""What a theorem of Coq costs, beside the Python checker, in CPU seconds.

    python -m benchmarks.coq [FILE ...]
    python -m benchmarks.coq --claims 100

With no files, it builds the library afresh, and takes the catalog and some seeded markets. With
`--claims`, Coq gets that many seeded proofs, a third under rules, and each again for a false claim.
"""

import argparse
import json
import os
import resource
import tempfile
from pathlib import Path

from exactmarket import Certificate, catalog, solve, verify
from exactmarket.catalog.families import random_market
from exactmarket.certificate.writer import document
from exactmarket.coq import library
from exactmarket.coq.theorem import prove, script_of, standalone
from proofs.checker.batch import theorems, verdicts
from proofs.checker.seeded import proved_bound, seeded_market, with_claim

BATCH = 25  # proofs in one run of Coq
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
    if isinstance(checked, Certificate):
        unknowns = len(found["numbers"].get("box", []))
        form = f"{checked.form}, {unknowns} unknowns" if unknowns else checked.form
    else:
        form = f"{len(found['proof'])} nodes"
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
    seconds = f"Python checker {python:.2f}, evidence {evidence:.2f}, Coq {coq:.1f}"
    print(
        f"{name} ({checked.market.size}, {form}): {seconds}; peak so far {peak:.1f} GB", flush=True
    )


def claims(count):
    proved = rejected = with_rules = nodes = seconds = 0
    for first in range(0, count, BATCH):
        seeds = range(first, min(first + BATCH, count))
        found = [proved_bound(seeded_market(seed, 4), seed) for seed in seeds]
        with_rules += sum("forcing" in proof for proof, _ in found)
        nodes = max(nodes, *(len(proof["proof"]) for proof, _ in found))
        accepted, spent = timed(theorems, [script_of(proof) for proof, _ in found])
        proved, seconds = proved + accepted, seconds + spent
        forged = {k: script_of(with_claim(*pair)) for k, pair in enumerate(found)}
        rejected += sum(verdict != "Accepted" for verdict in verdicts(forged).values())
    print(
        f"{proved} of {count} proofs became theorems in {seconds:.0f} s, {with_rules} under rules"
    )
    print(f"the largest has {nodes} nodes; {rejected} of {count} forgeries were rejected")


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
        measure(entry.name, document(solve(entry.name)))
    for digits in (100, 1000):
        measure(f"cubic to {digits} digits", document(solve("cubic"), digits))
    for family, agents, items in SEEDED:
        measure(family, document(solve(random_market(family, agents, items, seed=0))))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", help="certificates, or proofs of claims")
    parser.add_argument("--claims", type=int, metavar="COUNT")
    args = parser.parse_args()
    if args.claims:
        claims(args.claims)
    else:
        main(args.files)
