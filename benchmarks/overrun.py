"""By how much each verb can overrun `time_limit` in Python.

A verb stops at its next look at the clock. So the longest stretch of processor time between two
looks is its worst overrun on that market, wherever the limit falls. HiGHS is given the limit
itself, so the time inside it is left out.

python benchmarks/overrun.py uniform 200 200
python benchmarks/overrun.py school 10000 100 --verbs solve verify draw
python benchmarks/overrun.py uniform 7 7 --verbs enumerate --time-limit 30
"""

import argparse
import json
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import exactmarket as em
from exactmarket.algebra.lp import highs
from exactmarket.catalog.families import random_market
from exactmarket.runtime import deadline

VERBS = ("solve", "verify", "check", "audit", "compare", "lottery", "draw", "explain", "report")
SHOWN = 3  # stretches for each verb


class Clock:
    """Stands in for the module `time` in `deadline`, and notes where each look comes from."""

    def __init__(self):
        self.last, self.place, self.stretches = time.process_time(), "the start", {}

    def monotonic(self):
        frame = sys._getframe(2)
        self.look(f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}")
        return time.monotonic()

    def look(self, place):
        now = time.process_time()
        if not self.place.startswith(Path(highs.__file__).name):
            stretch = self.place, place
            self.stretches[stretch] = max(self.stretches.get(stretch, 0), now - self.last)
        self.last, self.place = now, place


def measure(verb, work):
    deadline.time = clock = Clock()
    start = time.process_time()
    with suppress(em.Undecided):
        work()
    clock.look("the end")
    deadline.time = time
    longest = sorted(clock.stretches.items(), key=lambda entry: -entry[1])[:SHOWN]
    print(f"{verb}: {longest[0][1]:.2f} s, of {time.process_time() - start:.1f} s", flush=True)
    for (first, second), seconds in longest:
        print(f"    {seconds:.2f} s from {first} to {second}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family")
    parser.add_argument("agents", type=int)
    parser.add_argument("items", type=int)
    parser.add_argument(
        "--verbs", nargs="+", default=VERBS, choices=[*VERBS, "enumerate", "export"]
    )
    parser.add_argument("--method", default="auto", help="for solve and enumerate")
    parser.add_argument("--time-limit", type=float, default=600)
    args = parser.parse_args()
    market = random_market(args.family, args.agents, args.items)
    limit = {"time_limit": args.time_limit}
    with TemporaryDirectory() as folder:
        source, saved = Path(folder, "market.json"), Path(folder, "certificate.json")
        source.write_text(json.dumps(market.to_dict()))
        solved = []
        measure("solve", lambda: solved.append(em.solve(source, method=args.method, **limit)))
        certificate = solved[0] if solved else em.solve(market)
        em.save(certificate, saved)
        prices = [round(float(price), 9) for price in certificate.prices]
        shares = certificate.to_numpy().round(9) if {"check", "audit"} & {*args.verbs} else None
        work = {
            "verify": lambda: em.verify(saved, **limit),
            "check": lambda: em.check(source, prices, shares, **limit),
            "audit": lambda: em.audit(source, shares, **limit),
            "compare": lambda: em.compare(saved, **limit),
            "lottery": lambda: em.lottery(saved, **limit),
            "draw": lambda: em.draw(saved, "seed", **limit),
            "explain": lambda: em.explain(saved, market.agents[0], **limit),
            "report": lambda: em.html_report(saved, **limit),
            "export": lambda: em.export(saved, "csv", **limit),
            "enumerate": lambda: em.enumerate_equilibria(source, method=args.method, **limit),
        }
        for verb in args.verbs:
            if verb in work:
                measure(verb, work[verb])


if __name__ == "__main__":
    main()
