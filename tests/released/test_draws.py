"""A published draw, in the format exactmarket-draw/1, replays unchanged."""

import csv
import json
import unicodedata
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import draw, to_json, verify

# Each certificate, and its folder in tests/samples/. Its draws are draw-1/NAME-0.json and so on.
FOLDERS = {
    "rational": "format-1",
    "number-field": "format-1",
    "isolated-root": "format-1",
    "whole-model-rational": "draw-1/certificates",
    "whole-model-field": "draw-1/certificates",
    "whole-model-root": "draw-1/certificates",
    "tied": "draw-1/certificates",
}
DRAWS_EACH = 4


@pytest.fixture(params=FOLDERS)
def published(request, samples):
    """The path of a certificate, and the draws that were made from it."""
    name = request.param
    paths = [samples / "draw-1" / f"{name}-{k}.json" for k in range(DRAWS_EACH)]
    draws = [json.loads(path.read_text("utf-8")) for path in paths]
    return samples / FOLDERS[name] / f"{name}.json", draws


def test_draws_replay_from_python(published):
    path, draws = published
    certificate = verify(path)
    for stored in draws:
        found = draw(certificate, stored["seed"])
        assert [list(units) for units in found.assignment] == stored["assignment"]
        assert list(found.people) == stored["agents"]
        assert found.error == Fraction(stored["error"])


def test_draws_replay_from_the_command_line(published, command_json):
    path, draws = published
    for stored in draws:
        found = command_json("draw", path, "--seed", stored["seed"])
        assert found.keys() >= stored.keys()
        for field in ("generator", "seed", "agents", "items", "error", "assignment"):
            assert found[field] == stored[field]


def test_neither_digits_nor_the_unicode_form_of_the_seed_matter(published):
    path, draws = published
    stored = draws[2]
    decomposed = unicodedata.normalize("NFD", stored["seed"])
    assert decomposed != stored["seed"]
    found = draw(to_json(verify(path), digits=2), decomposed)
    assert [list(units) for units in found.assignment] == stored["assignment"]


def test_a_draw_as_csv_and_in_files(samples, frozen, command):
    stored = json.loads((samples / "draw-1" / "rational-0.json").read_text("utf-8"))
    words = ["draw", frozen("rational"), "--seed", stored["seed"]]
    text = command(*words, "--csv")
    seats = {row["agent"]: row["item"] for row in csv.DictReader(text.splitlines())}
    for agent, (j,) in zip(stored["agents"], stored["assignment"], strict=True):
        assert seats[agent] == stored["items"][j]
    command(*words, "-o", "draw.csv")
    command(*words, "--json", "-o", "draw.json")
    assert Path("draw.csv").read_text("utf-8") == text
    assert json.loads(Path("draw.json").read_text("utf-8"))["assignment"] == stored["assignment"]
