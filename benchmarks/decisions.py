"""Time the way from a market to an assignment and a report, as whole commands.

python benchmarks/decisions.py MARKET [market options]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 5


def seconds(*words):
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "exactmarket", *words], check=True, capture_output=True)
    return time.perf_counter() - start


def main(market):
    with tempfile.TemporaryDirectory() as folder:
        certificate, table, page = (Path(folder, name) for name in ("c.json", "a.csv", "r.html"))
        commands = {
            "solve": [*market, "-o", certificate],
            "draw": [certificate, "--seed", "benchmark", "-o", table],
            "report": [certificate, "-o", page],
            "lottery": [certificate, "-o", table],
        }
        # The verbs take turns, so that a busy moment does not fall on one of them.
        rounds = [
            [seconds(verb, *words) for verb, words in commands.items()] for _ in range(ROUNDS)
        ]
        best = dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))
        for verb, taken in best.items():
            print(f"{verb:8}{taken:6.2f} s")
        print(f"(draw + report) / solve = {(best['draw'] + best['report']) / best['solve']:.2f}")
        print(f"the report has {page.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    main(sys.argv[1:] or ["placements"])
