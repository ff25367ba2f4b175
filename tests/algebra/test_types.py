"""The type checker keeps floats out of exact arithmetic."""

from pathlib import Path

from mypy import api

ROOT = Path(__file__).parents[2]
PROGRAM = """\
from fractions import Fraction
from gmpy2 import mpq
from exactmarket.algebra.numbers import Exact, sign, total
from exactmarket.algebra.rationals import Rational, spell

def use(x: Exact, q: Rational) -> None:
    sign(x * q + Fraction(1, 2) - mpq(0.5))
    sign(0.5)  # refused
    spell(0.5)  # refused
    total([x, 0.5])  # refused
    sign(mpq(1) * 0.5)  # refused
    sign(q + 0.5)  # refused
    sign(1 / 2)  # refused
"""


def test_mypy_refuses_a_float_where_an_exact_number_is_due(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    (program := tmp_path / "program.py").write_text(PROGRAM, encoding="utf-8")
    report, _, _ = api.run([str(program), "--follow-imports=silent"])
    errors = [line for line in report.splitlines() if ": error:" in line]
    refused = {int(line.split("program.py:")[1].split(":")[0]) for line in errors}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert refused == {number for number, line in lines if line.endswith("# refused")}, report
