import json
import pickle
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction

import pytest

from exactmarket import (
    InputError,
    Rejected,
    enumerate_equilibria,
    read_market,
    save,
    solve,
    sweep,
    to_json,
    verify,
    verify_weak,
)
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


def test_a_certificate_keeps_no_list_that_its_caller_could_change():
    honest = solve([[1, 0], [1, 0]])
    rows = [list(row) for row in honest.allocation]
    copied = replace(honest, allocation=rows)
    verify(copied)
    rows[0][:] = [1, 0]
    assert copied == honest
    with pytest.raises(Rejected, match="rule capacity"):
        verify(replace(honest, allocation=rows))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"prices": (2.0, 0.0)}, "it holds a float"),
        ({"allowances": (5, 5)}, "allowances: expected 0 entries"),
        ({"limit_prices": (5,)}, "limit_prices: expected 0 entries"),
        ({"allocation": [(1, 0), (0, 1), (0, 0)]}, "allocation: expected 2 entries"),
    ],
)
def test_a_certificate_of_the_wrong_shape_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        verify(replace(solve([[1, 0], [1, 0]]), **change))


def test_a_vast_integer_in_place_of_a_decimal_is_refused():
    forged = stored("rational")
    forged["prices"][0]["decimal"] = 10**5000
    with pytest.raises(InputError, match=r"prices\[0\]: expected numbers in strings"):
        verify(forged)


def test_a_list_is_saved_as_its_proof(tmp_path):
    save(enumerate_equilibria("several", proof=True), path := tmp_path / "proof.json")
    assert verify(path, "several").proved == "prices"
    with pytest.raises(InputError, match="this list has no proof"):
        save(enumerate_equilibria("several"), path)
