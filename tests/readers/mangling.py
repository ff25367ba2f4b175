"""Damage good files at random, and fail on anything but a result or one clean line and its hints.

Run as a module, so that memory and processor time can be capped:
`python -m tests.readers.mangling FOLDER ROUNDS [SEED]`.
"""

import json
import logging
import resource
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from random import Random

import exactmarket
from exactmarket.readers.candidates.halves import read_files
from tests.readers import saving, test_archives, test_layouts, test_misreads, test_workbooks

SCRAPS = [
    *(b"1e999999999", b"9" * 5000, b"1/0", b"-1", b"0", b"nan", b"null", b"Total", b"Seats"),
    *(b"[" * 3000, b"[]", b"{}", b'"', b",", b";", b"\t", b" ", b"\n", b"\r", b"\0", b"\xff"),
    *(b"\xef\xbb\xbf", b"\\ud800", "²".encode(), b"1,234", b"#", b":", b"999999999999"),
]
ODD_VALUES = [None, True, -1, 0, 10**30, "", "x", "1e999999999", "1/0", [], {}, [[]], {"a": {}}]
OPTIONS = [
    *({"transpose": True}, {"missing": "worst"}, {"ranks": True}, {"scores": "3,1"}),
    *({"layout": "long"}, {"layout": "choices"}, {"header": "no"}, {"header": "yes"}),
    *({"id_column": "none"}, {"id_column": 2}, {"value_columns": "2:3"}, {"item_column": 1}),
    *({"ignore_columns": "1:3"}, {"duplicates": "keep"}, {"duplicates": "last"}),
    *({"skip_rows": "1"}, {"count_column": 2}, {"capacities": [1, 1, 1]}),
    *({"missing": "barred"}, {"bar": 0}, {"demand": 2}, {"scores": "yes=1,no=barred"}),
]


def damaged_bytes(rng, data):
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(data))
        end = start + rng.choice([0, 1, 1, 3, 20, len(data)])
        scrap = rng.choice([b"", rng.choice(SCRAPS), data[start:end] * 2, rng.randbytes(1)])
        data = data[:start] + scrap + data[end:]
    return data


def damaged_json(rng, part):
    if not isinstance(part, list | dict) or not part or rng.random() < 0.15:
        return rng.choice(ODD_VALUES)
    part = part.copy()
    key = rng.choice(list(part) if isinstance(part, dict) else range(len(part)))
    if rng.random() < 0.1:
        del part[key]
    else:
        part[key] = damaged_json(rng, part[key])
    return part


def damaged(rng, sample):
    if isinstance(sample, list | dict):
        if rng.random() < 0.7:
            return json.dumps(damaged_json(rng, sample)).encode()
        sample = json.dumps(sample)
    if isinstance(sample, bytes) and sample.startswith(b"PK") and rng.random() < 0.7:
        return saving.edited(sample, lambda x: damaged_bytes(rng, x) if rng.random() < 0.2 else x)
    return damaged_bytes(rng, sample if isinstance(sample, bytes) else sample.encode())


def samples():
    rows = [["agent", "Kiln", "Loom"], ["Ivy", 0.5, 2], ["Omar", 1, 0]]
    nested, orders = test_archives.NESTED, ("{1,2},3", "4,1")
    markets = [
        *(text for text, _ in test_layouts.TWINS.values()),
        *(text for text, _, _ in test_misreads.SETTLED.values()),
        test_workbooks.xls(rows),
        {"valuations": nested, "agent_capacities": 2, "item_conflicts": {"Kiln": ["Loom"]}},
        *(test_layouts.CHOICES, saving.xlsx(Wishes=rows), saving.ods(Wishes=rows)),
        *(test_archives.preflib("toi", *orders), test_archives.old_preflib(*orders)),
        *(test_archives.MARKET.to_dict(), nested, [{"name": "Ivy", "Kiln": 1}], [[1, 2], [3, 4]]),
        {"valuations": nested, "item_capacities": 2, "agent_capacities": {"Ivy": 1, "Omar": 1}},
    ]
    seats = ["item,seats\nKiln,1\nLoom,2\nForge,3\n", "Kiln;Loom;Forge\n1;2;3\n", [1, 2, 3]]
    seats.append("item,min,max,tutor,tutor max\nKiln,0,1,A,2\nLoom,1,2,A,\nForge,0,3,B,1\n")
    limits = ["name,items,agents,max,each\nA,Kiln;Loom,,1,yes\nB,Forge,Ivy,2,\n"]
    limits.append([{"items": ["Kiln"], "min": 1}])
    solved = [exactmarket.solve(name) for name in ("sqrt17", "cubic")]
    exports = [
        exactmarket.export(c, to) for c in solved for to in ("csv", "latex", "sympy", "smtlib")
    ]
    folder = Path(__file__).parents[1] / "samples"
    documents = [json.loads(path.read_text("utf-8")) for path in sorted(folder.rglob("*.json"))]
    certificates = [document for document in documents if "prices" in document]
    others = {"capacities": seats, "limits": limits, "export": exports}
    return {"market": markets, "certificate": certificates, **others}


def main(folder, rounds, seed=0):
    logging.disable()
    path, good, outcomes = Path(folder, "damaged"), samples(), Counter()
    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (60 + rounds // 50,) * 2)
    for number in range(seed, seed + rounds):
        rng = Random(number)
        kind = rng.choice(["market"] * 4 + list(good))
        path.write_bytes(damaged(rng, rng.choice(good[kind])))
        options = {k: v for some in rng.sample(OPTIONS, rng.randint(0, 2)) for k, v in some.items()}
        reader = {
            "market": partial(exactmarket.read_market, path, **options),
            "capacities": partial(exactmarket.read_market, test_layouts.MARKET, capacities=path),
            "limits": partial(exactmarket.read_market, test_layouts.MARKET, limits=path),
            "export": partial(read_files, exactmarket.read_market("sqrt17"), [path]),
            "certificate": partial(exactmarket.verify, path),
        }[kind]
        try:
            reader()
            outcomes[f"{kind} read"] += 1
        except (exactmarket.InputError, exactmarket.Rejected, exactmarket.Undecided) as error:
            assert "\n" not in str(error).replace("\n  ", ""), number
            outcomes[f"{kind} refused"] += 1
        except Exception as error:
            error.add_note(f"seed {number}")
            raise
    print(json.dumps(outcomes))


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
