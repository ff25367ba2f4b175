"""Check the complete methods against each other, the path method, Lemma 3.6 and Z3.

Run from the project's root, with the test extra installed:

    python -m benchmarks.agreement methods --count 300
    python -m benchmarks.agreement z3 --count 100
    python -m benchmarks.agreement known FILE   # [{"values": …, "known_prices": […]}, …]
"""

import argparse
import json
from collections import Counter
from fractions import Fraction
from pathlib import Path
from random import Random

from exactmarket import Market, enumerate_equilibria
from exactmarket.catalog.families import awkward_market
from tests import oracles
from tests.paper.test_lemmas import per_unit, propagated
from tests.smt import equilibrium_outside, satisfiable
from tests.solvers.complete.test_enumeration import assert_all_methods_agree, listed, patterns


def agreeing(market):
    assert_all_methods_agree(market)
    enumeration = listed(market, method="fixed-goods")
    for found in enumeration.equilibria:
        assert all(list(propagated(c)) == per_unit(c)[0] for c in found.certificates)
    return patterns(enumeration)


def methods(args):
    total = sum(len(agreeing(awkward_market(seed, 4, 4))) for seed in range(args.count))
    print(f"all agree on {args.count} markets, with {total} patterns")


def z3(args):
    verdicts = Counter()
    for seed in range(args.count):
        rng = Random(seed)
        top = rng.choice([1, 2, 4])
        market = Market([[rng.randint(0, top) for _ in range(3)] for _ in range(3)])
        known = patterns(enumerate_equilibria(market, method="fixed-goods"))
        verdicts[satisfiable(equilibrium_outside(market, known), seconds=10)] += 1
    print(f"none outside the list: {verdicts[False]}; not compared: {verdicts[None]}")
    assert not verdicts[True], "Z3 found an equilibrium outside a list"


def known(args):
    for record in json.loads(Path(args.file).read_text()):
        market = Market(record["values"], capacities=record.get("capacities"))
        wanted = {oracles.pattern(market, list(map(Fraction, p))) for p in record["known_prices"]}
        found = agreeing(market)
        assert wanted <= set(found)
        print(f"all {len(wanted)} known patterns are among the {len(found)} listed")


if __name__ == "__main__":
    checks = {check.__name__: check for check in (methods, z3, known)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=checks)
    parser.add_argument("file", nargs="?")
    parser.add_argument("--count", type=int, default=100)
    arguments = parser.parse_args()
    checks[arguments.check](arguments)
