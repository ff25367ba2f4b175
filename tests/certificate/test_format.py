import json
import pickle
import subprocess
import sys
from fractions import Fraction

import pytest

from exactmarket import read_market, sweep, to_json, verify, verify_weak
from tests.certificate.forge import FORMS, SAMPLES, stored


@pytest.mark.parametrize("form", FORMS)
def test_frozen_samples_open_whole(form):
    certificate = verify(SAMPLES / "format-1" / f"{form}.json")
    assert certificate.form == form
    assert json.loads(to_json(certificate)) == stored(form)
    assert pickle.loads(pickle.dumps(certificate)) == certificate


def test_the_frozen_weak_certificate_opens_whole():
    assert json.loads(to_json(verify_weak(stored("weak")))) == stored("weak")


def test_the_frozen_sweep_resumes(tmp_path):
    text = (SAMPLES / "format-1" / "sweep.jsonl").read_text()
    (tmp_path / "sweep.jsonl").write_text(text)
    markets = {"halves": verify(json.loads(text)["result"]).market}
    assert sweep(markets, tmp_path / "sweep.jsonl") == {"certified": 1}
    assert (tmp_path / "sweep.jsonl").read_text() == text


def test_the_frozen_market_opens_whole():
    path = SAMPLES / "format-1" / "market.json"
    assert read_market(path).to_dict() == json.loads(path.read_text())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("digits", [0, 1, 300, 2000])
def test_any_number_of_digits_verifies(form, digits):
    written = json.loads(to_json(verify(stored(form)), digits))
    for price, number in zip(verify(written).prices, written["prices"], strict=True):
        low, high = (price, price) if isinstance(price, Fraction) else price.interval(digits + 9)
        half = Fraction(1, 2 * 10**digits)
        assert low - half <= Fraction(number["decimal"]) <= high + half


def test_verifying_loads_no_solver_and_no_floating_point_library():
    script = (
        "import sys; from exactmarket.cli import main;"
        "assert all(main(['verify', path]) == 0 for path in sys.argv[1:]);"
        "print([m for m in sys.modules if m.startswith(('numpy', 'scipy', 'sympy', "
        "'exactmarket.solvers'))])"
    )
    paths = [SAMPLES / "format-1" / f"{form}.json" for form in FORMS]
    output = subprocess.check_output([sys.executable, "-c", script, *paths], text=True)
    assert output.splitlines()[-1] == "[]"
