import csv
import io
import json
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
import sympy
import z3

from exactmarket import InputError, Market, Witness, catalog, read_market, save, solve, verify
from exactmarket.api.documents import export
from exactmarket.market import conditions
from exactmarket.report.exports import smtlib, sympy_script
from exactmarket.report.exports.smtlib import certificate_script
from tests.certificate.forge import FORMS, stored
from tests.decisions.cases import HOSTILE, certificates, hostile_market, write
from tests.oracles import to_places
from tests.readers.test_smtlib import solver


def cubic_or_more():
    markets = (catalog.random_market("uniform", 6, 6, seed) for seed in range(100))
    return next(c for c in map(solve, markets) if c.form == "number-field" and c.domain.degree > 2)


def loaded(certificate, **options):
    names = {}
    exec(export(certificate, "sympy", **options), names)
    return names


@pytest.mark.parametrize("form", [*FORMS, "cubic"])
def test_sympy_rebuilds_the_numbers(form):
    certificate = cubic_or_more() if form == "cubic" else verify(stored(form))
    names = loaded(certificate, digits=40)
    ours = [*certificate.prices, *certificate.utilities, *sum(certificate.allocation, ())]
    theirs = [*names["prices"], *names["utilities"], *names["allocation"]]
    near = names.get("near") or {x: x.evalf(60) for x in [names.get("theta")] if x is not None}
    for x, y in zip(ours, theirs, strict=True):
        assert not y.atoms(sympy.Float)
        assert abs((y.xreplace(near) - to_places(x, 40)).evalf(60)) < 1e-25
    assert all(abs(f.xreplace(near)) < 1e-25 for f in names.get("equations", []))


def test_sympy_takes_numbers_of_thousands_of_digits():
    big = 10**4400 + 1
    certificate = solve(Market([[1, 0], [1, 0]]))
    market = Market([[big, 0], [big, 0]])
    witnesses = tuple(replace(w, lam=w.lam / big) for w in certificate.witnesses)
    vast = replace(
        certificate, market=market, utilities=(Fraction(big, 2),) * 2, witnesses=witnesses
    )
    assert loaded(vast)["utilities"][0] * 2 == big


@pytest.mark.parametrize("form", FORMS)
def test_csv_has_every_share_price_and_utility(form):
    certificate = certificates(form)[2]
    market = certificate.market
    expected = {
        "shares": [x for row in certificate.allocation for x in row if x],
        "prices": certificate.prices,
        "utilities": certificate.utilities,
    }
    for table, numbers in expected.items():
        _, *rows = csv.reader(io.StringIO(export(certificate, "csv", table=table, digits=20)))
        for (name, *_, decimal, exact), x in zip(rows, numbers, strict=True):
            assert name in (market.items if table == "prices" else market.agents)
            assert abs(Fraction(decimal) - to_places(x, 30)) <= Fraction(1, 10**20)
            assert not isinstance(x, Fraction) or Fraction(exact) == x


def test_names_stay_text_in_sympy_smtlib_csv_and_the_terminal(run):
    certificate = solve(hostile_market())
    save(certificate, "c.json")
    assert loaded(certificate)["agents"] == HOSTILE
    assert export(certificate, "smtlib").count("\n(check-sat)") == 1
    seed = "--seed", "\x1b[2J"
    for words in (["export", "--csv"], ["lottery", "--csv"], ["draw", "--csv", *seed]):
        out = run(*words, "c.json")[1]
        assert "HYPERLINK" in out
        for delimiter in ",;":
            cells = [
                cell for row in csv.reader(io.StringIO(out), delimiter=delimiter) for cell in row
            ]
            assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)
    for words in (["lottery"], ["draw", *seed], ["explain"], ["compare"], ["export", "--csv"]):
        _, out, err = run(*words, "c.json")
        assert all(line.isprintable() for line in (out + err).split("\n"))


def test_real_names_reach_a_file_unchanged():
    names = ["山田\u3000太郎", "علی\u200cرضا", 'O\'Neil, "Jo"', "Anne-Marie"]
    text = export(Market([[1]] * 4, agents=names, capacities=[4]), "csv")
    assert [row[0] for row in csv.reader(io.StringIO(text))][1:] == names


def test_smtlib_is_the_claim_of_a_certificate_and_the_conditions_of_a_market(run):
    save(solve("identical"), "c.json")
    claim, conditions = (run("export", name, "--smtlib")[1] for name in ("c.json", "identical"))
    assert "define-fun p_0" in claim and "declare-const p_0" in conditions
    solver = z3.Solver()
    solver.from_string(claim)
    assert solver.check() == z3.sat


def test_the_market_is_written_as_it_was_understood(run):
    Path("m.csv").write_text("who;Lab;Garden\nAda;0,5;1\nBo;2;1/3\n")
    assert run("export", "m.csv", "--market", "--capacity", 2, "-o", "m.json")[0] == 0
    assert read_market("m.json") == read_market("m.csv", capacity=2)
    run("solve", write("h.json", hostile_market()), "-o", "c.json")
    assert Market(**json.loads(run("export", "c.json", "--market")[1])) == hostile_market()


def test_exports_of_a_vast_market_follow_its_lists(monkeypatch):
    market = Market([[5, 3, 0, 0, 0, 0], [5, 0, 4, 0, 0, 0], [5, 0, 0, 0, 0, 0]])
    certificate = solve(market)
    for module in (conditions, smtlib, sympy_script):
        monkeypatch.setattr(module, "MOST_WRITTEN_OUT", 15)
    names = loaded(certificate)
    for i, j in product(range(3), range(6)):
        assert names["values"][i].get(j, names["default_values"][i]) == market.values[i][j]
        assert names["allocation"][i].get(j, 0) == certificate.allocation[i][j]
    script = export(certificate, "smtlib")
    assert "least_price" in script and solver(script).check() == z3.sat
    with pytest.raises(InputError, match="more than 15 pairs"):
        export(market, "smtlib")


def test_the_one_condition_on_unlisted_items_can_fail(monkeypatch):
    monkeypatch.setattr(conditions, "MOST_WRITTEN_OUT", 3)
    certificate = solve(Market([[1, 0, 0, 0]]))
    dear = replace(certificate, prices=(1, 0, 0, 0), witnesses=(Witness(Fraction(1, 2), 1),))
    assert solver(certificate_script(dear)).check() == z3.unsat
    higher = replace(dear, witnesses=(Witness(1, 1),))
    assert solver(certificate_script(higher)).check() == z3.sat
