"""`check` reads back every export that holds prices or shares."""

from dataclasses import replace
from pathlib import Path

import pytest

from exactmarket import InputError, Market, check, export, solve, verify
from exactmarket.readers.candidates.halves import read_files
from exactmarket.readers.candidates.radicals import read_radical

SAMPLES = Path(__file__).parents[1] / "samples"
AWKWARD = Market(
    [[3, 2, 0, 9], [3, 0, 2, 9]],
    agents=["=Ivy & co_1", "17"],
    items=["-Kiln; @x", "50% {off}", "Press", "Shut"],
    counts=[2, 1],
    capacities=[1, 1, 1, 0],
)
RULED = Market(
    [[5, 4, "barred"], [4, 5, 1], [5, 3, 1]],
    capacities=[2, 2, 2],
    limits=[{"items": ["I1"], "max": 1, "each": True}, {"items": ["I1", "I2"], "max": 2}],
)
CERTIFICATES = {
    "awkward names": lambda: solve(AWKWARD),
    "rules": lambda: solve(RULED),
    "many items": lambda: solve([list(range(30)), list(range(30))]),
    "radicals": lambda: solve("sqrt17"),
    "cubic": lambda: solve("cubic"),
    "isolated root": lambda: verify(SAMPLES / "format-1" / "isolated-root.json"),
}


def saved(tmp_path, certificate, to, **options):
    tables = [None]
    if to == "csv":
        tables = ["shares", "prices", *["limits"] * bool(certificate.market.limits)]
    paths = [tmp_path / str(table) for table in tables]
    for path, table in zip(paths, tables, strict=True):
        path.write_text(export(certificate, to, table=table, **options), "utf-8")
    return paths


@pytest.mark.parametrize("name", CERTIFICATES)
def test_every_export_gives_back_the_numbers(tmp_path, name):
    certificate = CERTIFICATES[name]()
    market = certificate.market

    def floats(claim):
        prices = [claim.prices[j] for j in market.available]
        shares = [share for row in claim.allocation for share in row]
        return list(map(float, [*prices, *shares, *(claim.limit_prices or ())]))

    for to in ("csv", "latex", "sympy", "smtlib"):
        candidate = read_files(market, saved(tmp_path, certificate, to, digits=14))
        assert floats(candidate) == pytest.approx(floats(certificate), abs=1e-12), to


@pytest.mark.parametrize("to", ["csv", "latex", "sympy", "smtlib"])
def test_a_rational_equilibrium_comes_back_exact(run, tmp_path, to):
    paths = saved(tmp_path, solve("identical"), to, digits=2)
    status, out, _ = run("check", "identical", *paths, "--json")
    assert status == 0 and '"verdict": "exact"' in out


@pytest.mark.parametrize(
    ("to", "old", "new"),
    [
        ("csv", "I1,1.8,", "I1,2.5,"),
        ("latex", r"\frac{9}{5}", r"\frac{12}{5}"),
        ("sympy", "Rational(9, 5)", "2.5"),
        ("smtlib", "(/ 9.0 5.0)", "2.5"),
    ],
)
def test_a_changed_number_is_the_one_that_is_judged(tmp_path, to, old, new):
    path = saved(tmp_path, solve("identical"), to)[-1]
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert check("identical", path).verdict == "refuted"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lambda c: export(c, "csv", table="utilities"), "no prices or shares"),
        (lambda c: export(c.market, "smtlib"), "no prices or shares"),
        (lambda c: export(c, "sympy").replace("Rational(9, 5)", "print(1)"), "not a SymPy script"),
        (lambda c: export(c, "sympy").replace("Rational(9, 5)", "9**9**9"), "not a SymPy script"),
        (lambda c: export(c, "smtlib").replace("9.0 5.0", "9.0 0.0"), "not a SMT-LIB script"),
        (lambda c: export(c, "latex").replace(r"\frac{9}{5}", r"\pi"), "is not a number"),
        (lambda c: export(solve(replace(c.market, items=list("abc"))), "latex"), "no item 'a'"),
    ],
)
def test_other_text_is_refused(tmp_path, text, message):
    (tmp_path / "export").write_text(text(solve("identical")), "utf-8")
    with pytest.raises(InputError, match=message):
        check("identical", tmp_path / "export")


@pytest.mark.parametrize(
    "text", ["√2", "-√2", "-3√2/4", "1 - √2", "-1 + √2", "(-1 + 2√2)/3", "-(1 + √2)/3", "-(2√2)/3"]
)
def test_radicals(text):
    python = text.replace("2√", "2*√").replace("3√", "3*√").replace("√2", "2**0.5")
    assert float(read_radical(text)) == pytest.approx(eval(python))


def test_a_table_of_shares_may_repeat_the_bars(tmp_path):
    (tmp_path / "shares.csv").write_text("agent,I1,I2\nA1,1,barred\nA2,0,1\n")
    candidate = read_files(Market([[1, "barred"], [1, 0]]), [tmp_path / "shares.csv"])
    assert list(map(list, candidate.allocation)) == [[1, 0], [0, 1]]
