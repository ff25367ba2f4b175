"""Record what every verb prints and writes, to show that a change leaves behaviour alone.

    python -m benchmarks.corpus record NEW
    PYTHONPATH=OTHER_CHECKOUT python -P benchmarks/corpus.py record OLD
    python -m benchmarks.corpus compare OLD NEW

A recording has a folder for each market. It holds the files that the commands read and wrote, and
for each command a log of its exit status, standard output and standard error. `--only NAME ...`
records or compares just some markets. Compare recordings of one installation: floating point guides
the search, so other libraries may lead to other equilibria.
"""

import argparse
import copy
import io
import json
import re
import shlex
import sys
import time
from contextlib import chdir, redirect_stderr, redirect_stdout
from difflib import unified_diff
from itertools import islice, product
from pathlib import Path

import exactmarket
from exactmarket import Market, catalog, cli
from exactmarket.catalog.entitled import endowed_market, priority_market
from exactmarket.catalog.families import awkward_market, school_market
from exactmarket.catalog.limited import limited_market

SAMPLES = Path(__file__).resolve().parents[1] / "tests" / "samples"
FORMS = ("rational", "number-field", "isolated-root")
TABLES = ("shares", "prices", "utilities", "limits", "allowances")
EXPORTS = (*(f"csv --table {table}" for table in TABLES), "latex", "sympy", "smtlib", "coq")
FEATURES = {
    *(f"{kind} {form}" for kind, form in product(("plain", "ruled"), FORMS)),
    *("counts", "demands", "budgets", "spare capacity", "zero capacity", "forcing", "allowances"),
}
SHOWN_LINES = 12  # of each file that differs


def run(line):
    """Run one command in the current folder, and log it."""
    output, errors = io.StringIO(), io.StringIO()
    with redirect_stdout(output), redirect_stderr(errors):
        status = cli.main(shlex.split(line))
    log = f"$ {line}\nstatus {status}\nstdout:\n{output.getvalue()}stderr:\n{errors.getvalue()}"
    Path(re.sub(r"[^\w.-]+", "_", line) + ".log").write_text(log, encoding="utf-8")


def run_both(line):
    run(line)
    run(f"{line} --json")


def write(name, document):
    Path(name).write_text(json.dumps(document), encoding="utf-8")
    return name


def read(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


# Each function of this part runs some verbs on market.json and its certificate, cert.json.


def solve():
    run("solve market.json -o cert.json")
    run_both("verify cert.json --market market.json")


def decide():
    for verb in ("lottery cert.json", "draw cert.json --seed 7", "explain cert.json"):
        run_both(verb)
    run("lottery cert.json -o lottery.csv")
    run("draw cert.json --seed 8 -o draw.csv")
    run_both("compare cert.json --samples 20")


def export():
    for to in EXPORTS:
        run(f"export cert.json --{to}")
    run("export market.json --smtlib")
    run("export cert.json --market -o exported.json")
    run_both("inspect market.json")


def report():
    run("report cert.json -o report.html --json")


def check():
    for name, candidate in candidates(exactmarket.verify("cert.json")).items():
        line = f"check market.json {write(f'{name}.json', candidate)} --tolerance 1e-3"
        run(f"{line} -o {name}-cert.json")
        run(f"{line} --json --audit")
    run("check market.json rounded.json --tolerance 1e-3 --no-cheapest -o weak.json")
    if Path("weak.json").exists():
        use_weak()


def use_weak():
    run_both("verify weak.json")
    run_both("verify weak.json --no-cheapest")
    run("explain weak.json --no-cheapest")


def forge():
    for name, document in forgeries(read("cert.json")):
        run(f"verify {write(f'forged-{name}.json', document)}")
    run("verify forged-prices-0-huge.json --json")
    run("draw forged-prices-0-huge.json --seed 1")
    run_both("verify cert.json --market free-disposal")


def enumerate_all():
    market = read("market.json")
    agent, item = market["agents"][0], market["items"][0]
    run("enumerate market.json --method fixed-agents --json")
    run("enumerate market.json --method fixed-goods --proof proof.json")
    run("solve market.json --method fixed-goods --trace")
    run_both("verify proof.json")
    proof = read("proof.json")
    shorter = write("forged-proof.json", proof | {"equilibria": proof["equilibria"][1:]})
    run_both(f"verify {shorter}")
    run("draw proof.json --seed 1")
    run_both(f"range market.json --of 'price:{item}'")
    run(f"range market.json --of 'utility:{agent}'")
    prices = ",".join(f"{j}/2" for j in range(len(market["items"])))
    run_both(f"explain market.json --prices {prices}")


def enumerate_further():
    run("enumerate market.json --all-prices --trace")
    run("range market.json --of welfare")
    run("range market.json --of share:A1:I2")
    for method in ("printed-agents", "printed-goods"):
        run(f"enumerate market.json --method {method}")
        run(f"solve market.json --method {method} --trace")


def other_verbs():
    run_both("catalog")
    run_both("catalog sqrt17")
    run("report several --enumerate -o all.html")
    run("solve sqrt17 --simplest --seed 3 --digits 30 --json")
    run("solve placements --outside-option --capacity 2 --once --demand 2 --bar 0")
    run("solve placements --minimum 3")
    run("solve absent.csv")
    for verb in ("solve", "enumerate"):
        family = "--family likert --agents 2 --items 3 --count 3"
        run_both(f"sweep {family} --verb {verb} -o {verb}.jsonl")
    careless = write("careless.json", {"prices": [2, 0], "allocation": [[0.5, 0.5]] * 2})
    run_both(f"check cheapest-bundle {careless}")
    run_both(f"check cheapest-bundle {careless} --no-cheapest --audit -o weak.json")
    use_weak()
    run("export weak.json --latex")
    run("report weak.json --no-cheapest -o weak.html")


def audit_and_withdraw():
    for name in ("rounded", "moved-price", "moved-shares"):
        run_both(f"check market.json {name}.json --definition relative --audit")
    run("check market.json moved-shares.json --definition trobst-vazirani --epsilon 0.1")
    first = exactmarket.draw("cert.json", "7").people[0]
    run_both(f"draw cert.json --seed 7 --withdrawn '{first}' --waiting-lists")


def state_proof(name):
    run_both(f"verify {name}")
    run(f"export {name} --latex")
    run(f"export {name} --coq")


def prove():
    agent = read("market.json")["agents"][0]
    run_both(f"prove market.json 'utility({agent}) <= 1000 - welfare/3' -o claim.json")
    state_proof("claim.json")
    run_both(f"prove market.json '2*utility({agent}) < -1/3' --all-prices")


def misreport():
    run_both("misreport market.json --agent A1 --proof misreport.json")
    state_proof("misreport.json")
    run_both("range market.json --of 'welfare - 2*price(I1)' --proof range.json")
    state_proof("range.json")


def families():
    for name in ("rsd-epsilon", "sqrt17-varied"):
        run_both(f"catalog {name}")
        run_both(f"vary {name}")
        run(f"export {name} --latex")
        Path(f"{name}.html").write_text(exactmarket.read_family(name)._repr_html_())
    run("vary rsd-epsilon --proof . --report family.html")
    state_proof("piece-1.json")
    run_both("range rsd-epsilon --of price:I1")
    run_both("prove rsd-epsilon 'price(I1) < 3/2 + e'")
    run("solve rsd-epsilon --at e=2")
    run("sweep --values 0,1 --agents 2 --items 2 --claim 'price(I1) < 1' -o claims.jsonl")


def use_large():
    run("draw cert.json --seed 7 -o draw.csv")
    run("explain cert.json --agent A1")
    run("export cert.json --csv --table prices")


def compare_large():
    run("compare cert.json --samples 2 --json")


def candidates(certificate):
    """Decimals near the equilibrium and far from it, whole and in halves."""
    prices = [round(float(price), 5) for price in certificate.prices]
    shares = [[round(float(share), 5) for share in row] for row in certificate.allocation]
    on_limits = [round(float(price), 5) for price in certificate.limit_prices]
    limits = {"limit_prices": on_limits} if on_limits else {}
    moved_prices, moved_shares = [prices[0] + 0.25, *prices[1:]], [*shares[1:], shares[0]]
    exact = {
        "prices": list(map(str, certificate.prices)),
        "allocation": [list(map(str, row)) for row in certificate.allocation],
        **({"limit_prices": list(map(str, certificate.limit_prices))} if on_limits else {}),
    }
    return {
        **({"exact": exact} if certificate.form == "rational" else {}),
        "rounded": {"prices": prices, "allocation": shares, **limits},
        "moved-price": {"prices": moved_prices, "allocation": shares, **limits},
        "moved-shares": {"prices": prices, "allocation": moved_shares, **limits},
        "only-prices": {"prices": prices, **limits},
        "only-shares": {"allocation": shares},
        "only-moved-prices": {"prices": moved_prices, **limits},
        "only-moved-shares": {"allocation": moved_shares},
    }


def numbers_in(node, path=()):
    """The path to each number of a certificate."""
    if isinstance(node, dict) and "decimal" in node:
        yield path
    elif isinstance(node, dict | list):
        for key, child in node.items() if isinstance(node, dict) else enumerate(node):
            yield from numbers_in(child, (*path, key))


def forgeries(document):
    """The certificate with one number changed: the first and last of each field, in each way."""

    def changed(path, value):
        forged = node = copy.deepcopy(document)
        for key in path[:-1]:
            node = node[key]
        node[path[-1]] = value
        return forged

    fields = {}
    for path in numbers_in(document):
        fields.setdefault(tuple(key for key in path if isinstance(key, str)), []).append(path)
    values = {"zero": "0", "negative": "-1", "small": "0.125", "huge": "1000"}
    for paths in fields.values():
        for path, (name, value) in product(sorted({paths[0], paths[-1]}), values.items()):
            number = {"decimal": value, "rational": value}
            yield "-".join(map(str, (*path, name))), changed(path, number)
    for field, value in product(("capacities", "counts", "demands", "budgets"), (1, 7)):
        yield f"{field}-{value}", changed(("market", field, 0), value)
    yield "decimal", changed(("prices", 0, "decimal"), "12345")
    yield "format", changed(("format",), "exactmarket/0")


def features(certificate):
    """Which of `FEATURES` a certificate has."""
    market = certificate.market
    wanted = sum(n * d for n, d in zip(market.counts, market.demands, strict=True))
    ruled = market.once or market.limits or any("barred" in row for row in market.values)
    found = {
        f"{'ruled' if ruled else 'plain'} {certificate.form}": True,
        "counts": set(market.counts) != {1},
        "demands": set(market.demands) != {1},
        "budgets": len(set(market.budgets)) > 1,
        "spare capacity": sum(market.capacities) > wanted,
        "zero capacity": 0 in market.capacities,
        "forcing": certificate.forcing is not None,
        "allowances": any(certificate.allowances),
    }
    return {feature for feature, present in found.items() if present}


def cases():
    """Each folder's name, its market or stored certificate, and the steps to run on it."""
    usual = [solve, decide, export, check]
    for version, form in product((1, 2), FORMS):
        stored = read(SAMPLES / f"format-{version}" / f"{form}.json")
        yield f"format-{version}-{form}", stored, [decide, export, check, forge, report]
        yield f"solved-{version}-{form}", exactmarket.verify(stored).market, [solve]
    for name in ("several", "unequal-budgets", "satiated", "cheapest-bundle"):
        yield name, catalog.load(name), [*usual, enumerate_all, enumerate_further]
    for name in ("irrational", "identical"):
        yield name, catalog.load(name), [solve, decide, enumerate_all]
    yield "placements", catalog.load("placements"), usual
    for seed in range(6):
        yield f"awkward-{seed}", awkward_market(seed, 3, 3), [solve, enumerate_all]
        yield f"awkward-larger-{seed}", awkward_market(seed, 6, 5), [*usual, forge]
    for seed in range(10):
        yield f"limited-{seed}", limited_market(seed), [*usual, forge]
    for seed in range(10, 40):
        yield f"limited-{seed}", limited_market(seed), [solve]
    uniform = catalog.random_market("uniform", 30, 30)
    yield "uniform", uniform, [solve, use_large, compare_large]
    courses = Market(uniform.values, demands=[2] * 30, capacities=[2] * 30, once=True)
    yield "courses", courses, [solve, use_large, compare_large]
    yield "school", school_market(2100, 100), [solve, use_large]
    barred = exactmarket.read_market(school_market(400, 40), bar=0, outside_option=True)
    yield "school-barred", barred, [solve, use_large, compare_large]
    yield "other-verbs", catalog.load("several"), [solve, other_verbs]
    for name in ("priorities", "exchange", "several"):
        yield f"claims-{name}", catalog.load(name), [*usual, report, audit_and_withdraw, prove]
    for seed, family in product(range(4), (priority_market, endowed_market)):
        yield f"{family.__name__}-{seed}", family(seed, 6, 4), [*usual, audit_and_withdraw]
    for seed in range(3):
        yield f"claims-limited-{seed}", limited_market(seed, 3, 3), [solve, prove]
    yield "misreport", catalog.load("several"), [misreport]
    yield "families", catalog.load("several"), [families]


def record(folder, only):
    print(f"recording {Path(exactmarket.__file__).parent}")
    seen = set()
    for name, source, steps in cases():
        if only and name not in only:
            continue
        start = time.process_time()
        (folder / name).mkdir(parents=True)
        with chdir(folder / name):
            if isinstance(source, Market):
                write("market.json", source.to_dict())
            else:
                write("market.json", source["market"])
                write("cert.json", source)
            for step in steps:
                step()
            if solve in steps and name != "school":  # whose rows are too many to look through
                seen |= features(exactmarket.verify("cert.json"))
        print(f"{name}: {time.process_time() - start:.1f} s", flush=True)
    assert only or seen == FEATURES, f"no solved market has {sorted(FEATURES - seen)}"
    return 0


def compare(old, new, only):
    def files(folder):
        paths = {path.relative_to(folder) for path in folder.glob("*/*")}
        return {path for path in paths if not only or path.parts[0] in only}

    def content(path):
        return path.read_bytes() if path.exists() else None

    names = sorted(files(old) | files(new))
    differing = [name for name in names if content(old / name) != content(new / name)]
    for name in differing:
        sides = [(content(side / name) or b"").decode().splitlines() for side in (old, new)]
        print(f"differs: {name}")
        for line in islice(unified_diff(*sides, n=0, lineterm=""), 2, 2 + SHOWN_LINES):
            print(f"    {line[:200]}")
    print(f"{len(differing)} of {len(names)} files differ")
    return 1 if differing or not names else 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    actions = parser.add_subparsers(required=True)
    for action, folders in ((record, ["folder"]), (compare, ["old", "new"])):
        own = actions.add_parser(action.__name__)
        own.set_defaults(action=action)
        for name in folders:
            own.add_argument(name, type=Path)
        own.add_argument("--only", nargs="+", metavar="NAME")
    arguments = vars(parser.parse_args())
    return arguments.pop("action")(**arguments)


if __name__ == "__main__":
    sys.exit(main())
