"""Least upper bounds over a family, which an open end may keep from being attained."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import equilibrium_range, export, read_family, verify
from exactmarket.certificate.claims.language import read_expression
from exactmarket.certificate.claims.meaning import ratio
from exactmarket.solvers.claims.decide import equilibria_of
from exactmarket.solvers.claims.suprema import rising_suprema


@pytest.mark.parametrize(
    ("values", "ranges", "expression", "value", "attained"),
    [
        ([["t", 0], [1, 0]], "0<t<=3", "utility(A1)", Fraction(3, 2), True),
        ([["t", 0], [1, 0]], "0<t<3", "utility(A1)", Fraction(3, 2), False),
        ([["t", 0], [1, 0]], "0<t<3", "price(I1)", 2, True),
        # At t = 0 she is indifferent and leaves the item, so the bound is only approached.
        ([["t", 0], [1, 0]], "0<=t<=1", "share(A1, I1) - t", Fraction(1, 2), False),
        ([["s + t"]], "0<=s<=1,0<=t<2", "welfare - 2*t", 1, True),
    ],
)
def test_supremum(values, ranges, expression, value, attained):
    family = read_family(values, parameters=ranges)
    equilibria = equilibria_of(family, "least price 0")
    objective = ratio(read_expression(expression, family), equilibria.quantity).above
    *_, last = rising_suprema(equilibria, objective)
    assert (last.value, last.attained) == (value, attained)
    verify(last.certificate, family, at=last.certificate.at)
    shortfall = value - objective(equilibria.point(last.certificate))
    assert shortfall == 0 if attained else 0 < shortfall < 1e-6


def test_a_maximum_at_an_irrational_value():
    family = read_family([["t"]], parameters="0<t<2")
    equilibria = equilibria_of(family, "least price 0")
    objective = ratio(read_expression("6*t - welfare^3", family), equilibria.quantity).above
    *_, last = rising_suprema(equilibria, objective)
    assert last.attained and last.value**2 == 32
    assert abs(last.certificate.at["t"] ** 2 - 2) < 0.01


def test_the_command_says_where_each_end_is(run):
    family = json.dumps({"parameters": {"t": {"above": 0, "max": 3}}, "values": [["t", 0], [1, 0]]})
    Path("f.json").write_text(family)
    status, out, _ = run("range", "f.json", "--of", "utility:A1", "--proof", "p.json", "--json")
    least, greatest = (json.loads(out)[end] for end in ("min", "max"))
    assert status == 0 and run("verify", "p.json", "--market", "f.json")[0] == 0
    assert (least["value"]["rational"], least["attained"]) == ("0", False)
    assert (greatest["value"]["rational"], greatest["at"]["t"]["rational"]) == ("3/2", "3")
    assert verify(least["certificate"], "f.json", at={"t": least["at"]["t"]["rational"]})


def test_the_theorem_of_a_range_is_about_the_whole_family():
    found = equilibrium_range([["t", 0], [1, 0]], "utility:A1", parameters="0<t<=3")
    theorem = " ".join(export(found, "latex").split())
    assert "Whenever $0 < t \\le 3$, every" in theorem
    assert theorem.count("an equilibrium with $") == theorem.count("There is, at $t = 3$,") == 1
