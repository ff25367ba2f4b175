"""Whether `check` finds certified equilibria again once they are rounded, and not once spoilt.

python benchmarks/crosscheck.py families            # four families, 4 to 50 agents and items
python benchmarks/crosscheck.py awkward --count 300 # ties and the whole model
python benchmarks/crosscheck.py limits --count 300  # bars and every kind of limit
python benchmarks/crosscheck.py rough --count 200   # Ipopt's rough answers, and the hints on them
python benchmarks/crosscheck.py time CERTIFICATE    # check, the audits and compare on one market
"""

import argparse
import statistics
import sys
import time
from collections import Counter, defaultdict
from fractions import Fraction
from itertools import cycle, islice, product
from random import Random

from exactmarket import Undecided, audit, check, compare, solve, verify
from exactmarket.algebra.numbers import decimal
from exactmarket.catalog.families import FAMILIES, awkward_market, random_market
from exactmarket.catalog.limited import limited_market

SIZES = (4, 8, 12, 20, 30, 50)
ROUGH_SIZES = (4, 5, 6, 8)
IPOPT_TOLERANCE = 1e-4  # loose, so that its answers are rough
LOCAL_MINIMUM = 1e-2  # an answer whose sum of share × slack is larger stands for no equilibrium
CLOSE = Fraction(1, 100)  # a hint within this names the equilibrium that the solver meant
MOVE = Fraction(1, 1000)


def markets(suite, count):
    for k, (size, family) in enumerate(islice(cycle(product(SIZES, FAMILIES)), count)):
        if suite == "awkward":
            yield f"awkward {k}", awkward_market(k, min(size, 20), min(size, 20))
        elif suite == "limits":
            yield f"limited {k}", limited_market(k, min(size, 20), min(size, 20))
        else:
            seed = k // (len(SIZES) * len(FAMILIES))
            yield f"{family} {size} seed {seed}", random_market(family, size, size, seed)


def forms(certificate, digits, noise=0.0):
    """The three kinds of candidate, as a floating-point solver might print them."""
    rng = Random(0)

    def blurred(numbers):
        shifts = (Fraction(rng.uniform(-noise, noise)) for _ in numbers)
        return [Fraction(decimal(x + e, digits)) for x, e in zip(numbers, shifts, strict=True)]

    prices, shares = blurred(certificate.prices), list(map(blurred, certificate.allocation))
    priced = {"prices": prices, "limit_prices": blurred(certificate.limit_prices)}
    return {"both": (priced, shares), "prices": (priced, None), "allocation": (None, shares)}


def spoilt(shares, rng):
    rows = [list(row) for row in shares]
    rng.choice(rows)[rng.randrange(len(rows[0]))] += rng.choice([MOVE, -MOVE])
    return rows


def timed(function, *args, **options):
    start = time.process_time()
    return function(*args, **options), time.process_time() - start


def survey(args):
    verdicts, times, failures = defaultdict(Counter), defaultdict(list), 0
    for name, market in markets(args.suite, args.count):
        try:
            certificate = solve(market, time_limit=args.time_limit)
        except Undecided:
            print(f"{name}: not solved, so not checked", flush=True)
            continue
        cases = forms(certificate, args.digits, args.noise)
        prices, shares = cases["both"]
        moved = spoilt(shares, Random(name))
        cases |= {"both, moved": (prices, moved), "allocation, moved": (None, moved)}
        for form, candidate in cases.items():
            finding, seconds = timed(check, market, *candidate, time_limit=args.time_limit)
            verdicts[form][finding.verdict] += 1
            times[form].append(seconds)
            if bool(finding) == form.endswith("moved"):
                failures += 1
                print(f"{name}, {form}: {finding.verdict}", flush=True)
    for form, seconds in times.items():
        middle = statistics.median(seconds)
        print(f"{form}: {dict(verdicts[form])}, median {middle:.2f} s, most {max(seconds):.2f} s")
    return int(failures > 0)


def rough_answers(args):
    """How many of Ipopt's rough answers fail, and whether the tolerance they are told passes."""
    from peers import Ipopt

    tally, distances = Counter(), []
    shapes = islice(cycle(product(ROUGH_SIZES, FAMILIES)), args.count)
    for seed, (size, family) in enumerate(shapes):
        market = random_market(family, size, size, seed)
        _, gap, answer = Ipopt(market, tol=IPOPT_TOLERANCE).run()
        if not gap < LOCAL_MINIMUM:
            tally["local minima, left out"] += 1
            continue
        finding = check(market, *answer)
        tally[finding.verdict] += 1
        if not finding and finding.distance is not None:
            distances.append(finding.distance)
            tally[f"{finding.verdict}, with a hint"] += 1
            tally[f"{finding.verdict}, with a hint within {CLOSE}"] += finding.distance <= CLOSE
            tally["hints that fail"] += not check(market, *answer, tolerance=finding.distance)
    print(*(f"{name}: {count}" for name, count in sorted(tally.items())), sep="\n")
    if distances:
        middle, most = float(statistics.median(distances)), float(max(distances))
        print(f"median hint {middle:.1e}, most {most:.1e}")
    return int(tally["hints that fail"] > 0)


def compare_times(args):
    certificate = verify(args.certificate)
    market = certificate.market
    print(f"solve: {timed(solve, market)[1]:.1f} s")
    for form, candidate in forms(certificate, args.digits, args.noise).items():
        finding, seconds = timed(check, market, *candidate)
        print(f"check {form}: {finding.verdict}, {seconds:.1f} s")
    print(f"audit: {timed(audit, market, certificate)[1]:.1f} s")
    print(f"compare: {timed(compare, certificate)[1]:.1f} s")
    return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", choices=["families", "awkward", "limits", "rough", "time"])
    parser.add_argument("certificate", nargs="?")
    parser.add_argument("--count", type=int, default=96)
    parser.add_argument("--digits", type=int, default=9)
    parser.add_argument("--noise", type=float, default=0.0, help="added before rounding")
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    return {"time": compare_times, "rough": rough_answers}.get(args.suite, survey)(args)


if __name__ == "__main__":
    sys.exit(main())
