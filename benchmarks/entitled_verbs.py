"""Hold draws, `check` and `prove` to the oracles, on seeded markets with priorities or endowments.

python -m benchmarks.entitled_verbs draws|check|prove [--count N] [--first SEED]
"""

import argparse
from collections import Counter
from fractions import Fraction
from random import Random

from exactmarket import Undecided, check, solve
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.certificate.claims.scope import ALL_PRICES
from exactmarket.runtime.deadline import watching
from exactmarket.solvers.claims.decide import decide, equilibria_of
from tests.checking.test_check_entitlements import halves, moved, refutation_around
from tests.decisions.entitled_draws import draws, envy_in
from tests.entitlement_oracle import largest_violation

SECONDS = 5  # for each verdict


def of_draws(seed):
    market = priority_market(seed)
    for found in draws(solve(market), range(5)):
        when = "after withdrawals" if found.withdrawn else "as drawn"
        yield when, "UNSTABLE" if envy_in(market, found.assignment) else "stable"


def of_check(seed):
    """Rounded equilibria should pass, and no box that holds one may be refuted."""
    for kind in (priority_market, endowed_market):
        market, rng = kind(seed, 12, 5), Random(seed)
        certificate = solve(market, seed=seed + 1)  # `check` itself tries the seed 0
        rounded = halves(*moved(certificate, rng, Fraction(1, 10**8)))
        for part, half in zip(("both", "shares", "prices"), rounded, strict=True):
            yield kind.__name__, part, check(market, *half, time_limit=SECONDS).verdict
        radius = Fraction(1, rng.choice([5, 30, 1000]))
        for half in halves(*moved(certificate, rng, radius)):
            is_wrong = refutation_around(certificate, half, radius)
            yield kind.__name__, "a wide box", "WRONGLY REFUTED" if is_wrong else "not refuted"
        prices, shares = moved(certificate, rng, Fraction(1, 10**8))
        prices[max(market.available, key=prices.__getitem__)] += Fraction(1, 1000)
        yield kind.__name__, "a price moved", check(market, prices, shares, time_limit=1).verdict


def of_prove(seed):
    """With no equilibrium known, the search must find one, and must not prove `false`."""
    for kind in (priority_market, endowed_market):
        market = kind(seed, 3, 3)
        reached = Fraction(float(solve(market).utilities[0]))
        above = f'utility("{market.agents[0]}") <= {round(reached, 2) + Fraction(1, 10)}'
        for name, claim in (("false", "false"), ("a bound", above)):
            try:
                with watching(SECONDS):
                    found = decide(equilibria_of(market, ALL_PRICES), claim, known=())
            except Undecided:
                yield kind.__name__, name, "undecided"
                continue
            is_wrong = not found and largest_violation(found.counterexample) > 1e-7
            yield kind.__name__, name, "WRONG" if is_wrong else found.verdict


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    trials = {"draws": of_draws, "check": of_check, "prove": of_prove}
    parser.add_argument("what", choices=trials)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--first", type=int, default=0)
    args = parser.parse_args()
    seeds = {}
    for seed in range(args.first, args.first + args.count):
        for outcome in trials[args.what](seed):
            seeds.setdefault(outcome, Counter())[seed] += 1
    for outcome, found in sorted(seeds.items()):
        print(f"{', '.join(outcome)}: {found.total()}, such as seeds {list(found)[:3]}")


if __name__ == "__main__":
    main()
