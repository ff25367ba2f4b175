"""A verb that is given the wrong thing says what it got."""

from pathlib import Path

import pytest

from exactmarket import InputError, draw, enumerate_equilibria, export, solve, to_json, verify


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("draw m.csv --seed a", "a table or text, not a certificate"),
        ("verify m.csv --no-cheapest", "exactmarket solve MARKET -o CERT"),
        ("verify m.json", "a market, not a certificate"),
        ("lottery placements", "a market in the catalog"),
        ("solve c.json", "a certificate, not a market"),
        ("solve p.json", "a proof that a list of equilibria is complete, not a market"),
        *((f"{v} l.json", "equilibria[k].certificate") for v in ("verify", "solve", "compare")),
    ],
)
def test_the_wrong_file(run, words, said):
    Path("m.csv").write_text("Name,A,B\nAnn,2,0\nCy,0,1\n")
    Path("m.json").write_text('{"values": [[1]]}')
    Path("p.json").write_text('{"format": "exactmarket-complete/1"}')
    run("solve", "m.csv", "-o", "c.json")
    Path("l.json").write_text(run("enumerate", "m.csv", "--json")[1])
    status, out, error = run(*words.split())
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert said in error


def test_json_text_is_a_certificate():
    text = to_json(found := solve("sqrt17"))
    assert to_json(verify(text)) == text
    assert export(text, "csv") == export(found, "csv")


def test_the_wrong_type_is_named():
    found = solve([[1]])
    for call, name in [
        (lambda: solve(found), "Certificate"),
        (lambda: export(enumerate_equilibria([[1]]), "csv"), "Enumeration"),
        (lambda: verify(found.market), "Market"),
        (lambda: draw(found, 42), "int"),
    ]:
        with pytest.raises(InputError, match=f"got the type {name};"):
            call()
