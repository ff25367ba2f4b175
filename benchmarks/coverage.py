"""How many seeded markets the path method certifies. Failures are listed, and set the exit status.

python -m benchmarks.coverage families --count 1000   # four families, 3 to 30 agents and items
python -m benchmarks.coverage awkward --count 1000    # ties and the whole model, up to 30 by 30
python -m benchmarks.coverage rounded --count 40      # the families, rows normalised in floats
python -m benchmarks.coverage limits --count 1000     # every kind of rule, up to 30 by 30
python -m benchmarks.coverage priorities --count 1000 # heavy ties, up to 30 agents and 8 items
python -m benchmarks.coverage endowments --count 1000 # the same, with slacks from 1 to 1/1000

An answer under limits counts only if the oracle of tests/limit_oracle.py agrees with it. With
entitlements, tests/entitlement_oracle.py must agree, and find no justified envy or undue loss.
"""

import argparse
import statistics
import sys
import time
from collections import Counter
from itertools import cycle, islice, product

from exactmarket import Market, Undecided, solve
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.catalog.limited import limited_market
from tests import entitlement_oracle, limit_oracle

SIZES = (3, 4, 5, 6, 8, 10, 12, 16, 20, 30)
ORACLE_TOLERANCE = 1e-6  # it solves linear programs in floating point


def families(count):
    shapes = list(product(SIZES, FAMILIES))
    for k, (size, family) in enumerate(islice(cycle(shapes), count)):
        seed = k // len(shapes)
        yield f"{family} {size} seed {seed}", random_market(family, size, size, seed)


def awkward(count):
    for seed, size in enumerate(islice(cycle(SIZES), count)):
        yield f"awkward {size} seed {seed}", awkward_market(seed, size, size)


def rounded(count):
    for name, market in families(count):
        yield name, Market([[float(v / (sum(row) or 1)) for v in row] for row in market.values])


def limits(count):
    for seed, size in enumerate(islice(cycle(SIZES), count)):
        yield f"limits {size} seed {seed}", limited_market(seed, size, size)


def priorities(count):
    for seed in range(count):
        yield f"priorities seed {seed}", priority_market(seed)


def endowments(count):
    for seed in range(count):
        yield f"endowments seed {seed}", endowed_market(seed)


SUITES = {
    suite.__name__: suite for suite in (families, awkward, rounded, limits, priorities, endowments)
}


def largest_violation(found):
    market = found.market
    if not market.has_entitlements:
        return limit_oracle.largest_violation(found)
    if market.priorities is None:
        beyond_guarantee = entitlement_oracle.largest_loss(found) - market.slack
    else:
        beyond_guarantee = len(entitlement_oracle.justified_envy(market, found.allocation))
    return max(entitlement_oracle.largest_violation(found), beyond_guarantee)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=SUITES)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    outcomes, times = Counter(), []
    for name, market in SUITES[args.suite](args.count):
        start = time.process_time()
        try:
            found = solve(market, method="path", time_limit=args.time_limit)
        except Undecided as reason:
            outcomes["undecided"] += 1
            print(f"{name}: {reason}", flush=True)
            continue
        finally:
            times.append(time.process_time() - start)
        if not market.is_plain and (violation := largest_violation(found)) > ORACLE_TOLERANCE:
            outcomes["disputed"] += 1
            print(f"{name}: the oracle finds a violation of {violation:.1e}", flush=True)
        else:
            outcomes[found.form] += 1
    failures = outcomes["undecided"] + outcomes["disputed"]
    print(f"certified {args.count - failures} of {args.count}: {dict(outcomes)}")
    print(f"median {statistics.median(times):.2f} s, slowest {max(times):.2f} s of CPU time")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
