"""Measure the paper's two algorithms, and compare their lists with those of the fast methods.

Run from the project's root, with the test extra installed:

    python -m benchmarks.printed counts                   # see docs/reference/measurements.md
    python -m benchmarks.printed counts agents 2x6 cubic  # chosen sizes or catalog markets
    python -m benchmarks.printed seeded --count 200
    python -m benchmarks.printed catalog
"""

import argparse
import time
from collections import Counter
from math import log10

from exactmarket import catalog, enumerate_equilibria
from exactmarket.paper.section_2_model import paper_market
from tests.paper.agreement import PRINTED, assert_agrees, has_satiated_agent, tied_market

TABLE = {
    "printed-agents": ["2x3", "2x6", "2x8", "3x3", "3x4"],
    "printed-goods": ["3x3", "20x3", "100x3", "sqrt17"],
}
SEEDED_SIZES = [(2, 3), (3, 3), (3, 2)] * 3 + [(2, 4)]  # taken in turn
# Larger catalog markets are run only if they are named.
MOST_GOODS = 4
MOST_TYPES_TIMES_GOODS = 12


def named(name):
    """A catalog market, or for "2x6" a market of the uniform family."""
    if name[0].isdigit():
        return catalog.random_market("uniform", *map(int, name.split("x")))
    return catalog.load(name)


def paper_bounds(method, n, m):
    """The structures, variables and polynomials that the paper allows, with each O(·) as 1."""
    if method == "printed-agents":
        return m ** (n + 5 * n * n), 2 * n + 5 * n * n, m * n + m * n * n + m * m + n
    return 1, m + m * m, m * m + n * m**4 + 2 ** (m * m)


def short(count):
    return f"{count:,}" if count < 10**6 else f"$10^{{{round(log10(count))}}}$"


def counts(args):
    """Each count stands before its bound. That on cells is Theorem 2.1's, for each structure."""
    table = {f"printed-{args.names[0]}": args.names[1:]} if args.names else TABLE
    print("| Method | Market | Structures | Variables | Polynomials | Cells | CPU s |")
    print("|---|---|---|---|---|---|---|")
    for method, names in table.items():
        for name in names:
            market, start = named(name), time.process_time()
            listed = enumerate_equilibria(market, method=method)
            seconds = time.process_time() - start
            tally = listed.equilibria[0].certificate.derivation.tally
            reduced = paper_market(market)
            structures, variables, polynomials = paper_bounds(
                method, len(reduced.agents), len(reduced.items)
            )
            has_structures = method == "printed-agents"
            pairs = [
                (tally.layers[2] + tally.layers[3] if has_structures else 1, structures),
                (max(tally.variables.values()), variables),
                (tally.polynomials.total(), polynomials),
                (tally.cells.total(), structures * polynomials ** (variables + 1)),
            ]
            cells = " | ".join(f"{short(count)} of {short(bound)}" for count, bound in pairs)
            shown = name.replace("x", " × ") if name[0].isdigit() else f"`{name}`"
            print(f"| `{method}` | {shown} | {cells} | {seconds:.1f} |", flush=True)


def seeded(args):
    seen = Counter()
    for seed in range(args.first, args.first + args.count):
        market = tied_market(seed, *SEEDED_SIZES[seed % len(SEEDED_SIZES)])
        listed, _ = (assert_agrees(market, method).equilibria for method in PRINTED)
        seen["markets"] += 1
        seen["with tied values"] += any(len(set(row)) < len(row) for row in market.values)
        seen["with money left"] += any(has_satiated_agent(found.certificate) for found in listed)
        seen["patterns"] += len(listed)
        seen["continua"] += sum(not found.isolated for found in listed)
        if seen["markets"] % 20 == 0 or seen["markets"] == args.count:
            print(f"all lists agree: {dict(seen)}; {time.process_time():.0f} CPU s", flush=True)


def whole_catalog(args):
    for entry in catalog.entries():
        market = entry.market
        if args.names and entry.name not in args.names:
            continue
        if not market.is_plain or set(market.budgets + market.demands) != {1}:
            print(f"{entry.name}: outside the paper's model")
            continue
        reduced = paper_market(market)
        n, m = len(reduced.agents), len(reduced.items)
        in_reach = {
            "printed-agents": n * m <= MOST_TYPES_TIMES_GOODS,
            "printed-goods": m <= MOST_GOODS,
        }
        for method in PRINTED:
            start, outcome = time.process_time(), "not run"
            if in_reach[method] or args.names:
                assert_agrees(market, method)
                outcome = f"agrees, {time.process_time() - start:.1f} CPU s"
            print(f"{entry.name}, {method}: {outcome}", flush=True)


if __name__ == "__main__":
    runs = {"counts": counts, "seeded": seeded, "catalog": whole_catalog}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", choices=runs)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=200)
    arguments = parser.parse_args()
    runs[arguments.run](arguments)
