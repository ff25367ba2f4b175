"""Vast and damaged input is refused cleanly, and plain input loads no heavy library."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from exactmarket import InputError, read_market, verify
from exactmarket.certificate.reader import MAX_UNKNOWNS
from exactmarket.readers.files import bounds
from tests.readers import saving

ROOT = Path(__file__).parents[2]
ROWS = [["agent", "a"], ["Ivy", 7]]


def python(*words):
    lean = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, *map(str, words)], cwd=ROOT, env=lean, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")
def test_mangled_files_give_a_result_or_one_line_under_caps_on_memory_and_time(tmp_path):
    outcomes = json.loads(python("-m", "tests.readers.mangling", tmp_path, 1000))
    assert outcomes["market read"] > 50
    kinds = ("market", "capacities", "limits", "export", "certificate")
    assert all(outcomes[f"{kind} refused"] > 30 for kind in kinds)


def repeated(rows, columns):
    def change(xml):
        xml = xml.replace(
            b"<table:table-row>", b'<table:table-row table:number-rows-repeated="%d">' % rows
        )
        return xml.replace(
            b'office:value="7"', b'office:value="7" table:number-columns-repeated="%d"' % columns
        )

    return saving.edited(saving.ods(Wishes=ROWS), change)


def declaring_gigabytes():
    data = bytearray(saving.xlsx(Wishes=ROWS))
    size = data.rindex(b"PK\x01\x02") + 24
    data[size : size + 4] = (3 * 2**30).to_bytes(4, "little")
    return bytes(data)


VAST = {
    "exponent": lambda: "agent,a\nIvy,1e999999999\n",
    "digits": lambda: json.dumps([["1" * 1_000_001]]),
    "count": lambda: '{"values": [[1]], "counts": [1e30]}',
    "voters": lambda: "# NUMBER ALTERNATIVES: 1\n99999999999999: 1\n",
    "alternatives": lambda: "# NUMBER ALTERNATIVES: 99999999999\n1: 1\n",
    "orders": lambda: "# NUMBER ALTERNATIVES: 100000\n" + "1: 1\n" * 3000,
    "nesting": lambda: "[" * 60 + "]" * 60,
    "entries": lambda: "[" + "," * bounds.MAX_ENTRIES + "0]",
    "cells": lambda: "a,b\n" + ("1," * 5000 + "\n") * 4001,
    "one long row": lambda: "1," * 20_000 + "\n" + "1,2\n" * 2000,
    "sparse pairs": lambda: "agent,item,value\n" + "".join(f"a{k},i{k},1\n" for k in range(15_000)),
    "sparse dicts": lambda: json.dumps({f"a{k}": {f"i{k}": 1} for k in range(15_000)}),
    "repeated rows": lambda: repeated(10**9, 1),
    "repeated cells": lambda: repeated(10**5, 10**5),
    "a distant row": lambda: saving.edited(
        saving.xlsx(Wishes=ROWS), lambda xml: xml.replace(b'<row r="2"', b'<row r="99999999999"')
    ),
    "a vast row": lambda: saving.edited(
        saving.xlsx(Wishes=ROWS), lambda xml: xml.replace(b"</row>", b"<c/>" * 2**21 + b"</row>", 1)
    ),
    "unpacked size": declaring_gigabytes,
}


@pytest.mark.parametrize("name", VAST)
def test_vast_markets_are_refused(read, name):
    with pytest.raises(InputError, match=r"limit|beyond"):
        read(VAST[name]())


@pytest.mark.parametrize(
    ("sample", "field", "vast"),
    [
        ("number-field", "polynomial", ["1"] * 2000),
        ("number-field", "polynomial", ["1e999"] * 1000),
        ("number-field", "interval", ["0", "1e999999999"]),
        ("isolated-root", "box", [["0", "1"]] * (MAX_UNKNOWNS + 1)),
    ],
)
def test_vast_certificates_are_refused(sample, field, vast):
    path = next((ROOT / "tests" / "samples").rglob(f"{sample}.json"))
    document = json.loads(path.read_text("utf-8"))
    document["numbers"][field] = vast
    with pytest.raises(InputError, match=rf"numbers\.{field}.*(above|beyond)"):
        verify(document)


@pytest.mark.parametrize("reader", [read_market, verify])
def test_a_vast_file_is_refused_unread(tmp_path, reader):
    with (tmp_path / "vast").open("wb") as stream:
        stream.truncate(bounds.MAX_BYTES + 1)
    with pytest.raises(InputError, match="beyond the limit of 512 MiB"):
        reader(tmp_path / "vast")


@pytest.mark.parametrize(
    "data", [b"\x80\x04\x95\x05\0\0\0\0\0\0\0]\x94K\x01a.", b"\x93NUMPY\x01\0"]
)
def test_binary_files_are_not_loaded(read, data):
    with pytest.raises(InputError, match="not a text file"):
        read(data)


def test_plain_files_load_no_heavy_library(tmp_path):
    (tmp_path / "m.csv").write_text("agent,a\nIvy,1\n")
    (tmp_path / "m.json").write_text("[[1]]")
    code = "import exactmarket as e, sys; [*map(e.read_market, sys.argv[1:])]; print(*sys.modules)"
    loaded = python("-c", code, tmp_path / "m.csv", tmp_path / "m.json").split()
    assert not {"numpy", "pandas", "openpyxl", "charset_normalizer"} & set(loaded)
