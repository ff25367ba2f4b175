"""Coq accepts true certificates: the stored ones, seeded ones, and awkward ones."""

import json
from collections import Counter
from fractions import Fraction
from itertools import islice
from pathlib import Path

from exactmarket import Market, catalog, solve, verify
from exactmarket.catalog.families import awkward_market, random_market
from exactmarket.catalog.limited import limited_market
from exactmarket.certificate.writer import document
from exactmarket.coq.theorem import script_of

from .batch import not_accepted

ROOT = Path(__file__).parents[2]
FORMATS = ("exactmarket/1", "exactmarket/1-weak", "exactmarket/2", "exactmarket/3")
FORMS = ("rational", "number-field", "isolated-root")


def certificates_in(data):
    """Every certificate in some JSON, which may be a sweep's line or a list of equilibria."""
    if isinstance(data, dict) and data.get("format") in FORMATS:
        yield data
    elif isinstance(data, dict | list):
        for part in data.values() if isinstance(data, dict) else data:
            yield from certificates_in(part)


def stored_documents():
    for folder in (ROOT / "proofs", ROOT / "tests" / "samples"):
        for path in sorted(folder.rglob("*.json*")):
            text = path.read_text(encoding="utf-8")
            parts = text.splitlines() if path.suffix == ".jsonl" else [text]
            for k, found in enumerate(certificates_in(list(map(json.loads, parts)))):
                yield f"{path.relative_to(ROOT)} #{k}", found


def check_every_stored_certificate():
    documents = dict(stored_documents())
    assert {found["numbers"]["form"] for found in documents.values()} == set(FORMS)
    assert {found["format"] for found in documents.values()} == set(FORMATS)
    assert not_accepted({name: script_of(found) for name, found in documents.items()}) == {}


def check_the_catalog():
    names = [entry.name for entry in catalog.entries()]
    assert not_accepted({name: script_of(document(solve(name))) for name in names}) == {}


def with_rules(market, seed):
    """Values with few ties give irrational prices. These rules cannot make a market infeasible."""
    items = market.items
    limits = [
        {"items": items[:3], "max": 1, "each": True},
        {"items": items[3:5], "max": 3},
        {"items": items[-1:], "min": 1},
        {"items": items[:1], "agents": market.agents[:2], "max": seed % 2},
    ]
    values = [
        ["barred" if i == j else v for j, v in enumerate(row)]
        for i, row in enumerate(market.values)
    ]
    sizes = {"capacities": [2] * len(items), "demands": [2] * len(values)}
    return Market(values, once=True, limits=limits, **sizes)


def seeded(make, form, how_many):
    """The first certificates in this form, among the markets of rising seeds."""
    solved = (solve(make(seed)) for seed in range(60 * how_many))
    return islice((found for found in solved if found.form == form), how_many)


def check_two_hundred_seeded_certificates():
    found = [
        *seeded(lambda seed: awkward_market(seed, 6, 6), "rational", 40),
        *seeded(lambda seed: random_market("uniform", 7, 7, seed), "number-field", 30),
        *seeded(lambda seed: random_market("uniform", 20, 20, seed), "isolated-root", 30),
        *seeded(limited_market, "rational", 70),
        *seeded(lambda seed: with_rules(random_market("uniform", 9, 10, seed), seed), FORMS[1], 15),
        *seeded(
            lambda seed: with_rules(random_market("uniform", 18, 19, seed), seed), FORMS[2], 15
        ),
    ]
    assert len(found) == 200
    rare = Counter()
    for certificate in found:
        rare["forcing"] += certificate.forcing is not None
        rare["an allowance"] += any(certificate.allowances)
        rare["a subsidy"] += any(price < 0 for price in certificate.limit_prices)
        rare["a multiplier"] += any(witness.multipliers for witness in certificate.witnesses)
    assert min(rare.values()) >= 5, rare
    assert not_accepted({k: script_of(document(c)) for k, c in enumerate(found)}) == {}


def scaled(name, factor):
    return solve([[value * factor for value in row] for row in catalog.load(name).values])


def check_extreme_numbers():
    """The precision must follow the digits, and the sizes of the values."""
    box = verify(ROOT / "tests" / "samples" / "format-1" / "isolated-root.json")
    tiny = Fraction(1, 10**120)
    documents = {
        "no digits": document(box, 0),
        "100 digits in a box": document(box, 100),
        "100 digits in a field": document(solve("cubic"), 100),
        "vast values": document(scaled("cubic", 1 / tiny)),
        "tiny values": document(scaled("cubic", tiny)),
        "vast values in a box": document(
            solve([[v / tiny for v in row] for row in box.market.values])
        ),
        "a decimal that is a tie": document(solve([[1, 0], [1, 0]]), 0),
    }
    assert not_accepted({name: script_of(found) for name, found in documents.items()}) == {}
