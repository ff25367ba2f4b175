"""Whether a sampled report beats `misreport`, what it costs, and the greatest ratio that it finds.

    python -m benchmarks.misreport [--count 200] [--reports 20] [--limit 300] [--first 0]

Markets have 2 to 4 agents and items. Of every four, one has the whole model with ties, one has
rules, and two are of a family. Times are CPU seconds.
"""

import argparse
import logging
import statistics
import sys
import time
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from random import Random

from exactmarket import Undecided, misreport, solve, verify
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.catalog.limited import limited_market


def seeded(seed):
    if seed % 4 < 2:
        return (awkward_market, limited_market)[seed % 4](seed, 4, 4)
    rng = Random(seed)
    return random_market(rng.choice(list(FAMILIES)), rng.randint(2, 4), rng.randint(2, 4), seed)


def true_utility(market, certificate):
    return sum(market.values[0][j] * share for j, share in certificate.holdings[0].items())


def sampled(market, rng):
    """The true utility of the first agent, in one equilibrium of a random report."""
    top = rng.choice([2, 10, 1000])
    report = [v if v == "barred" else rng.randint(0, top) for v in market.values[0]]
    return true_utility(market, solve(replace(market, values=[report, *market.values[1:]])))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("count", 200), ("reports", 20), ("limit", 300), ("first", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    args = parser.parse_args()
    logging.getLogger("exactmarket").setLevel(logging.ERROR)
    outcomes, seconds, ratios = Counter(), [], []
    for seed in range(args.first, args.first + args.count):
        start = time.process_time()
        try:
            found = misreport(seeded(seed), "A1", time_limit=args.limit)
        except Undecided:
            found = None
        seconds.append(time.process_time() - start)
        if found is None or not found.complete:
            outcome = "incomplete"
        else:
            market, rng = found.market, Random(seed)
            assert all(sampled(market, rng) <= found.best for _ in range(args.reports)), seed
            reached = true_utility(market, verify(found.certificate))
            assert found.best - Fraction(1, 10**9) <= reached <= found.best, seed
            outcome = "attained" if reached == found.best else "within 1e-9"
            if found.ratio is not None and min(v for v in market.values[0] if v != "barred") >= 0:
                ratios.append((float(found.ratio), seed))
        outcomes[outcome] += 1
        print(seed, outcome, f"{seconds[-1]:.1f}", ratios[-1:], file=sys.stderr, flush=True)
    print(dict(outcomes), f"median {statistics.median(seconds):.2f} s, most {max(seconds):.0f} s")
    ratio, seed = max(ratios)
    print(f"greatest ratio, of values that are not negative: {ratio:.4f}", seeded(seed).to_dict())


if __name__ == "__main__":
    main()
