"""Time each verb from a market to an assignment, as whole commands with their default output.

python -m benchmarks.decisions [--only VERB,VERB] [--baseline CHECKOUT] MARKET [market options]
python -m benchmarks.decisions [--only VERB,VERB] CERTIFICATE --solved

MARKET may also be FAMILY:AGENTSxITEMS, such as school:10000x100, and `--quotas` gives that rules.
With a baseline, each verb after `solve` also runs in that other checkout, on the same certificate.
The draw is counted against the market's rules, from the two files alone.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from fractions import Fraction
from math import ceil, floor
from pathlib import Path

VERBS = {
    "verify": ["verify"],
    "draw": ["draw", "--seed", "benchmark"],
    "lottery": ["lottery"],
    "explain": ["explain"],
    "report": ["report", "-o", "-"],
    **{kind: ["export", f"--{kind}"] for kind in ("csv", "latex", "sympy", "smtlib", "market")},
}
EXACTMARKET = [sys.executable, "-m", "exactmarket"]
WRITE_MARKET = """import json, sys
from exactmarket.catalog import random_market
json.dump(random_market(sys.argv[1], *map(int, sys.argv[2:])).to_dict(), sys.stdout)"""


def add_quotas(path):
    """Cap a third of the agents at each item, and a fifth of the items; half get a minimum."""
    market = json.loads(path.read_text(encoding="utf-8"))
    agents, items = market["agents"], market["items"]
    each = len(agents) / len(items)
    third, fifth = agents[: len(agents) // 3], items[: len(items) // 5]
    market["limits"] = [
        *({"items": [item], "agents": third, "max": floor(each * 4 / 9)} for item in items),
        {"items": fifth, "max": floor(each * len(fifth) * 5 / 6)},
        *({"items": [item], "min": floor(each * 4 / 5)} for item in items[len(items) // 2 :]),
    ]
    path.write_text(json.dumps(market), encoding="utf-8")


def measure(name, words, output, checkout=None):
    """Print the processor time, peak memory and output of a command; say whether it succeeded."""
    with output.open("w") as stream:
        environment = os.environ | ({"PYTHONPATH": str(checkout)} if checkout else {})
        command = [*EXACTMARKET, *map(str, words)]
        process = subprocess.Popen(command, stdout=stream, cwd=checkout, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    seconds, size = usage.ru_utime + usage.ru_stime, output.stat().st_size / 1e6
    failure = f"  exit status {process.returncode}" if process.returncode else ""
    print(f"{name:9}{seconds:7.1f} s{usage.ru_maxrss / 1e3:7.0f} MB, prints {size:.1f} MB{failure}")
    return not process.returncode


def broken_rules(market, table):
    """How often a draw breaks each kind of rule. `market` is JSON, and `table` the draw's CSV."""
    row_of = {name: i for i, name in enumerate(market["agents"])}
    column_of = {name: j for j, name in enumerate(market["items"])}
    held = defaultdict(Counter)
    for line in table:
        held[line["agent"]].update([line["item"]] if line["item"] else [])
    broken = Counter(people=abs(len(held) - sum(market["counts"])))
    taken, holders = Counter(), defaultdict(list)
    for person, units in held.items():
        agent = person if person in row_of else re.sub(r" #+\d+$", "", person)
        demand, values = Fraction(market["demands"][row_of[agent]]), market["values"][row_of[agent]]
        broken["demand"] += not floor(demand) <= units.total() <= ceil(demand)
        for item, times in units.items():
            broken["bar"] += value_of(values, column_of[item]) == "barred"
            broken["once"] += market.get("once", False) and times > 1 and item != "outside option"
            taken[item] += times
            holders[item].append((agent, person, times))
    for item, seats in zip(market["items"], market["capacities"], strict=True):
        broken["capacity"] += taken[item] > ceil(Fraction(seats))
    for limit in market.get("limits", []):
        within = Counter()
        for agent, person, times in (entry for item in limit["items"] for entry in holders[item]):
            within[person] += times * (agent in limit.get("agents", row_of))
        for units in within.values() if limit.get("each") else [within.total()]:
            broken["max"] += units > ceil(Fraction(limit.get("max", units)))
            broken["min"] += units < floor(Fraction(limit.get("min", 0)))
    return +broken


def value_of(row, j):
    if isinstance(row, list):
        return row[j]
    return dict(zip(row["items"], row["values"], strict=True)).get(j, row["default"])


def main():
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--only", default=",".join(VERBS))
    parser.add_argument("--solved", action="store_true")
    parser.add_argument("--quotas", action="store_true")
    parser.add_argument("--baseline", type=lambda name: Path(name).resolve())
    parser.add_argument("source")
    args, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as folder:
        market, certificate, output = (Path(folder, name) for name in ("m.json", "c.json", "out"))
        if family := re.fullmatch(r"(\w+):(\d+)x(\d+)", args.source):
            with market.open("w") as stream:
                command = [sys.executable, "-c", WRITE_MARKET, *family.groups()]
                subprocess.run(command, stdout=stream, check=True)
            if args.quotas:
                add_quotas(market)
        source = market if family else args.source
        if args.solved:
            certificate = Path(args.source).resolve()
        elif not measure("solve", ["solve", source, *options, "-o", certificate], output):
            return
        verbs = args.only.split(",")
        for verb in verbs:
            measure(verb, [*VERBS[verb], certificate], output)
            if args.baseline:
                measure(" baseline", [*VERBS[verb], certificate], output, args.baseline)
        if "draw" in verbs and measure("draw csv", [*VERBS["draw"], certificate, "--csv"], output):
            with output.open(encoding="utf-8", newline="") as stream:
                layout = json.loads(certificate.read_text(encoding="utf-8"))["market"]
                print("rules broken:", dict(broken_rules(layout, csv.DictReader(stream))) or "none")


if __name__ == "__main__":
    main()
