"""How often `prove` decides a claim, and how quickly, with Z3 on the same claims.

    python -m benchmarks.claims examples             # the manual's claims, and irrational prices
    python -m benchmarks.claims rate --count 500     # bounds around true ranges, up to 4 × 4
    python -m benchmarks.claims speed 5 6 --seeds 3  # a bound on welfare in square markets

Times are CPU seconds in one process, and those of `prove` include its own check. Z3 is given the
SMT-LIB export with the scope and the negated claim. A *margin* is 0.1% of the end's size, or 0.001
at an end of 0.
"""

import argparse
import json
import resource
import statistics
import sys
import time
from collections import Counter, defaultdict
from fractions import Fraction
from operator import mul
from random import Random

import z3

from exactmarket import Undecided, enumerate_equilibria, equilibrium_range, export, prove, solve
from exactmarket.algebra.numbers import bounds
from exactmarket.algebra.rationals import simplest, spell
from exactmarket.catalog import load
from exactmarket.catalog.families import FAMILIES, awkward_market, planted_market, random_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.claims.checker import check
from exactmarket.certificate.claims.language import read_claim, read_expression, spelt
from exactmarket.certificate.claims.meaning import ratio, where
from exactmarket.certificate.claims.scope import LEAST_PRICE_ZERO
from exactmarket.report.claims import proof_text
from exactmarket.runtime.deadline import watching
from exactmarket.solvers.claims.decide import equilibria_of
from exactmarket.solvers.claims.optimum import bound_claim
from exactmarket.solvers.claims.suprema import rising_suprema
from tests.smt import holds

EXAMPLES = [
    ("sqrt17", "4*price(I3)^2 - 9*price(I3) + 4 == 0"),
    ("braverman", "price(I1) >= 11/10"),
    ("braverman", "price(I1) > 11/10"),
    ("several", "utility(A1) + utility(A2) <= 5/3"),
]
IRRATIONAL = ("sqrt17", "irrational", "cubic", "trivalued-irrational")
MARGIN = Fraction(1, 1000)


def timed(function, *arguments, **keywords):
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def ours(market, claim, seconds):
    try:
        return prove(market, claim, time_limit=seconds)
    except Undecided:
        return None


def verdict(found):
    return "undecided" if found is None else found.verdict


def by_z3(market, claim, seconds):
    equilibria = equilibria_of(market, LEAST_PRICE_ZERO)
    broken = where(False, read_claim(claim, market), equilibria.quantity)
    asked = z3.And(holds(equilibria.some_item_is_free), holds(broken))
    names = [(z3.Real(f"z{k}"), z3.Real(name)) for name, k in equilibria.variable.items()]
    solver = z3.SolverFor("QF_NRA")
    solver.set(timeout=int(1000 * seconds))
    solver.add(z3.parse_smt2_string(export(market, "smtlib")), z3.substitute(asked, *names))
    return {"unsat": "proved", "sat": "false", "unknown": "undecided"}[str(solver.check())]


def only_prices(name):
    """The claim that every price is a root of its minimal polynomial in the one known vector."""
    [found] = enumerate_equilibria(name)
    parts = []
    for item, price in zip(found.certificate.market.items, found.certificate.prices, strict=True):
        of = f"price({spelt(item)})"
        parts += [f"({bound_claim(of, relation, price)})" for relation in ("<=", ">=")]
    assert found.certificate.form == "number-field"
    return " and ".join(parts)


def examples(args):
    print("| Market | Claim | Verdict | Seconds | Z3 | Seconds |")
    claims = [(name, claim, claim) for name, claim in EXAMPLES]
    claims += [
        (name, only_prices(name), "every price is its irrational value") for name in IRRATIONAL
    ]
    for name, claim, label in claims:
        found, seconds = timed(ours, load(name), claim, args.limit)
        theirs, z3_seconds = timed(by_z3, load(name), claim, args.z3)
        print(
            f"| {name} | {label} | {verdict(found)} | {seconds:.2f} | {theirs} | {z3_seconds:.2f} |"
        )


def seeded_market(seed):
    """By turns with rules, with heavy ties, and planted. Half are drawn at 4 × 4."""
    rng = Random(f"claims/{seed}")
    shape = (4, 4) if rng.random() < 0.5 else (rng.randint(2, 4), rng.randint(2, 4))
    if seed % 3 == 2:
        return "planted", planted_market(seed, *shape)
    kind, family = ("heavy ties", awkward_market) if seed % 3 else ("rules", limited_market)
    while True:
        market = family(rng.randrange(10**9), 4, 4)
        if (len(market.agents), len(market.items)) == shape:
            return kind, market


def seeded_quantity(seed, market):
    """Its kind and names: one on which a few equilibria differ, if any. Under rules it is no price,
    since that need have no range."""
    found = [solve(market, seed=k) for k in range(4)]
    values = {("welfare",): [sum(map(mul, c.utilities, market.counts)) for c in found]}
    for i, agent in enumerate(market.agents):
        values["utility", agent] = [c.utilities[i] for c in found]
        for j in market.available:
            values["share", agent, market.items[j]] = [c.allocation[i][j] for c in found]
    for j in market.available if market.is_plain else ():
        values["price", market.items[j]] = [c.prices[j] for c in found]
    varying = [of for of, seen in values.items() if len({round(float(x), 9) for x in seen}) > 1]
    rng, choices = Random(f"quantity/{seed}"), varying or list(values)
    kind = rng.choice(sorted({of[0] for of in choices}))
    return rng.choice([of for of in choices if of[0] == kind])


def as_text(quantity):
    kind, *names = quantity
    return f"{kind}({', '.join(map(spelt, names))})" if names else kind


def greatest(market, expression, way):
    """By the search itself. A certificate attains it, and the proofs then show that it is right."""
    equilibria = equilibria_of(market, LEAST_PRICE_ZERO)
    objective = ratio(read_expression(expression, market), equilibria.quantity).above * way
    *_, last = rising_suprema(equilibria, objective)
    return last.value * way


def true_range(market, quantity):
    """For a plain market it comes from the complete list, which shares nothing with the search."""
    if not market.is_plain:
        return [greatest(market, as_text(quantity), way) for way in (-1, 1)]
    found = equilibrium_range(market, ":".join(quantity))
    if not found.complete:
        raise Undecided(found.shortfall)
    return found.min.value, found.max.value


def moved(end, way):
    """A short rational about a margin from the end, and no further."""
    near = bounds(end)[0]
    step = way * (abs(near) * MARGIN or MARGIN)
    return spell(simplest(*sorted([near + step * 99 / 100, near + step])))


def claims_around(expression, ends):
    for end, way, relation in zip(ends, (-1, 1), (">=", "<="), strict=True):
        yield "beyond", "proved", f"{expression} {relation} {moved(end, way)}"
        yield "inside", "false", f"{expression} {relation} {moved(end, -way)}"
        yield "at the end", "proved", bound_claim(expression, relation, end)


def rate(args):
    seconds, right, z3_says, notes = defaultdict(list), Counter(), Counter(), Counter()
    for seed in range(args.first, args.first + args.count):
        kind, market = seeded_market(seed)
        quantity = seeded_quantity(seed, market)
        try:
            with watching(args.limit):
                ends = true_range(market, quantity)
        except Undecided:
            notes["markets whose range was not found"] += 1
            print(seed, kind, "no range", file=sys.stderr, flush=True)
            continue
        notes["ranges wider than a point"] += ends[0] != ends[1]
        notes["irrational ends"] += sum(hasattr(end, "domain") for end in ends)
        for k, (place, truth, claim) in enumerate(claims_around(as_text(quantity), ends)):
            found, took = timed(ours, market, claim, args.limit)
            assert verdict(found) in (truth, "undecided"), (seed, claim)
            seconds[place, kind].append(took)
            right[place, kind] += found is not None
            if found is None or took > args.slow:
                print(seed, kind, claim, verdict(found), f"{took:.1f}", file=sys.stderr, flush=True)
            if args.z3 and k == seed // 3 % 6:  # each of the six by turns, since Z3 is slow
                theirs = by_z3(market, claim, args.z3)
                z3_says[theirs if theirs == "undecided" else f"agrees: {theirs == truth}"] += 1
        if (done := seed + 1 - args.first) % 25 == 0 or done == args.count:
            to = sys.stdout if done == args.count else sys.stderr
            print(f"{done} markets: {dict(notes)}. Z3, in {args.z3} s: {dict(z3_says)}", file=to)
            print(rate_table(seconds, right), file=to, flush=True)


def rate_table(seconds, right):
    lines = ["| Bound | Markets | Claims | Decided | Median | Slowest |"]
    for key, times in sorted(seconds.items()):
        figures = f"{len(times)} | {right[key]} | {statistics.median(times):.2f} | {max(times):.1f}"
        lines.append(f"| {' | '.join(key)} | {figures} |")
    return "\n".join(lines)


def speed(args):
    print(
        "| Size | Markets | Proved | Prove | Check | Nodes | Megabytes | Peak memory | Z3 answers |"
    )
    for size in args.sizes:
        rows, answers, markets = [], 0, 0
        for seed in range(args.first, args.first + args.seeds):
            for family in FAMILIES:
                markets += 1
                market = random_market(family, size, size, seed)
                end = equilibrium_range(market, "welfare").max.value
                claim = f"welfare <= {moved(end, 1)}"
                found, proving = timed(ours, market, claim, args.limit)
                print(family, size, seed, verdict(found), f"{proving:.1f}", file=sys.stderr)
                assert verdict(found) != "false", (family, seed)
                if args.z3:
                    theirs = by_z3(market, claim, args.z3)
                    assert theirs != "false", (family, seed)
                    answers += theirs == "proved"
                if found is not None:
                    text = proof_text(found)
                    _, checking = timed(lambda text=text: check(json.loads(text)))
                    rows.append((proving, checking, len(found.proof["proof"]), len(text) / 1e6))
        cells = [
            f"{statistics.median(column):.{places}f}; {max(column):.{places}f}"
            for column, places in zip(zip(*rows, strict=True), (2, 2, 0, 1), strict=True)
        ]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
        counts = f"{size} × {size} | {markets} | {len(rows)}"
        print(f"| {counts} | {' | '.join(cells)} | {peak} MB | {answers} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    verbs = parser.add_subparsers(required=True)
    own = {run: verbs.add_parser(run.__name__) for run in (examples, rate, speed)}
    for run, verb in own.items():
        verb.set_defaults(run=run)
        verb.add_argument("--limit", type=float, default=120, help="seconds for one claim")
        verb.add_argument("--z3", type=float, default=1, help="seconds for Z3; 0 leaves it out")
        verb.add_argument("--first", type=int, default=0, help="the first seed")
    own[rate].add_argument("--count", type=int, default=500)
    own[rate].add_argument("--slow", type=float, default=5, help="list claims that take longer")
    own[speed].add_argument("sizes", type=int, nargs="+")
    own[speed].add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    prove("several", "price(I2) >= 2")  # imports are not timed
    args.run(args)


if __name__ == "__main__":
    main()
