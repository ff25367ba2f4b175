"""The frozen files of the second format keep opening, and their draws keep replaying."""

import json
from fractions import Fraction

import pytest

from exactmarket import draw, read_market, solve, to_json, verify
from tests import limit_oracle
from tests.certificate.forge import FORMS, SAMPLES

FOLDER = SAMPLES / "format-2"


@pytest.mark.parametrize("form", FORMS)
def test_a_stored_certificate_opens_whole_and_is_an_equilibrium(form):
    found = verify(path := FOLDER / f"{form}.json")
    assert found.form == form and not found.market.is_plain
    assert json.loads(to_json(found)) == json.loads(path.read_text(encoding="utf-8"))
    assert limit_oracle.largest_violation(found) < 1e-6
    assert limit_oracle.possible_gain(found) < 1e-5


@pytest.mark.parametrize("form", FORMS)
def test_a_stored_draw_replays(form):
    stored = json.loads((FOLDER / f"{form}.draw.json").read_text(encoding="utf-8"))
    replayed = json.loads(draw(FOLDER / f"{form}.json", stored["seed"]).to_json())
    assert replayed["assignment"] == stored["assignment"]


def test_a_stored_market_opens_whole():
    market = read_market(FOLDER / "market.json")
    assert market.values[1:] == ((7, 0, Fraction(1, 2), 0), ("barred", 3, 2, 1))
    assert market.once and [limit.max for limit in market.limits] == [1, 2, None, 1]
    assert limit_oracle.largest_violation(solve(market)) < 1e-6
