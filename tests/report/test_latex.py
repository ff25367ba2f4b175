"""The LaTeX says what was proved, keeps names as text, and compiles."""

import re
import shutil
import subprocess
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from random import Random

import pytest
import sympy

from exactmarket import (
    InputError,
    Market,
    Rejected,
    catalog,
    check,
    enumerate_equilibria,
    equilibrium_range,
    export,
    prove,
    save,
    solve,
    vary,
    verify,
)
from exactmarket.certificate.claims.language import read_expression
from exactmarket.readers.candidates.radicals import read_radical
from exactmarket.report.exports.latex import claims, names, numbers
from tests.decisions.cases import hostile_market

SAMPLES = Path(__file__).parents[1] / "samples"
NAMES = ["Wałęsa", "Þóra", "Nguyễn", "Ștefan İlkay naïve", "α ≤ β", "東京"]
RULED = Market(
    [[9, 5, "barred"], [9, 5, 1], [1, 7, 2]],
    capacities=[1, 1, 2],
    limits=[{"items": ["I1", "I2"], "max": 1, "name": "R&D é"}],
)


@cache
def exported(name):
    return export(name, "latex")


def theorem(text):
    return " ".join(re.search(r"(?s)\\begin{theorem}(.*)\\end{theorem}", text)[1].split())


def in_sympy(formula):
    """An independent reading of the few commands that our formulas have."""
    text = re.sub(r"\\allowbreak|\\displaystyle|\\ ", " ", formula).replace(r"\cdot", "*")
    text = text.replace(r"\theta", " theta").replace("^", "**")
    while "{" in text:
        text = re.sub(r"\\sqrt{([^{}]*)}|\*\*{([^{}]*)}", _root_or_power, text)
        text = re.sub(r"\\frac{([^{}]*)}{([^{}]*)}", r"((\1)/(\2))", text)
    parser = sympy.parsing.sympy_parser
    rules = (*parser.standard_transformations, parser.implicit_multiplication, parser.rationalize)
    return parser.parse_expr(text, transformations=rules)


def _root_or_power(found):
    return f" sqrt({found[1]})" if found[1] else f"**({found[2]})"


def test_short_formulas_are_the_numbers():
    root = solve("sqrt17").prices[2] * 8 - 9
    for x in [Fraction(-2), Fraction(-2, 3), root, -root / 3, 1 - root, (-1 - 2 * root) / 5]:
        assert float(in_sympy(numbers.short(x))) == pytest.approx(float(x))
    for x in map(Fraction, ["0.501", "-1/80", "7/3", "1e-40", "123456789123456789123456789/7"]):
        assert read_radical(numbers.rational(x).replace(r"\allowbreak ", "")) == x


def test_a_cubic_has_its_values_and_each_number_with_its_polynomial():
    text, found = exported("cubic"), solve("cubic")
    assert "A1 & $4$ & $0$ & $1$ & $2$ & $0$" in text
    stated = re.search(r"only root of \$(.*?)\$ between \$(.*?)\$ and \$(.*?)\$", text)
    polynomial, low, high = map(in_sympy, stated.groups())
    (theta,) = [root for root in sympy.real_roots(polynomial) if low < root < high]
    values = {}
    for k, formula, own in re.findall(r"a_{(\d+)} = (.*) \\approx .*a root of \$(.*)\$", text):
        x = in_sympy(formula)
        at_x = in_sympy(own).subs("X", x).subs("theta", sympy.Symbol("X"))
        assert sympy.rem(sympy.expand(at_x), polynomial) == 0
        values[k] = float(x.subs("theta", theta.evalf(30)))
    irrational = {x for x in (*found.prices, *found.utilities) if not isinstance(x, Fraction)}
    irrational |= {x for row in found.allocation for x in row if not isinstance(x, Fraction)}
    assert sorted(values.values()) == pytest.approx(sorted(map(float, irrational)))
    for item, k in re.findall(r"(?m)^(I\d) & \$a_{(\d+)}", text):
        assert values[k] == pytest.approx(float(found.price(item)))
    assert text.count("a penalty of") == 4


def test_an_expression_keeps_its_value():
    rng, market = Random(0), Market([[1]])

    def drawn(depth):
        if not depth:
            return rng.choice(["2", "3", "0.25", "0.5", "price(I1)"])
        a, b = drawn(depth - 1), drawn(rng.randrange(depth))
        forms = f"({a} - {b})", f"({a} + {b})", f"{a}*{b}", f"-{a}", f"({a})^2", f"{a}/(99 + {b})"
        return rng.choice([*forms, f"({a})^1", f"{a}*({b})^0"])

    for text in (drawn(3) for _ in range(200)):
        written = claims.formula(read_expression(text, market)).replace(r"p(\textup{I1})", "(7)")
        assert read_radical(written) == read_radical(text.replace("price(I1)", "7")), text


def test_a_claim_is_stated_with_its_scope_or_its_counterexample(run):
    claim = "not (price(I1) < 2 or price(I2) > 0) implies 0 < share(A1, I1) <= 1/2"
    save(prove([[1, 0], [1, 0]], claim), "p.json")
    status, out, _ = run("export", "p.json", "--latex")
    words = re.sub(r"\\(textup|mathrel|;)|[{}]", "", theorem(out))
    assert status == 0 and "Every equilibrium in which some item costs $0$ satisfies" in words
    assert r"not (p(I1) < 2 or p(I2) > 0) implies (0 < x(A1, I1) and x(A1, I1) \le" in words
    Path("p.json").write_text(Path("p.json").read_text().replace("<= 1/2", "<= 1/3"))
    assert run("export", "p.json", "--latex")[:2] == (1, "")
    false = theorem(export(prove([[1, 0], [1, 0]], "price(I1) < 2"), "latex"))
    assert false.startswith("Not every") and "I1 & $2$" in false
    assert r"Whenever $0 < t \le 1$" in export(SAMPLES / "claim-1" / "family.json", "latex")


def test_a_list_claims_only_what_is_known():
    several = enumerate_equilibria("several", proof=True)
    for source in (several, verify(several)):
        text = export(source, "latex")
        assert "exactly 2 price vectors" in text and "exactmarket verify" in text
    cut = export(replace(several, complete=False, proof=None), "latex")
    assert "at least 2 price vectors" in cut and "no other" not in cut
    ray = enumerate_equilibria([[0, 0], [0, 1]], proof=True)
    assert r"$p(\textup{I2}) \le 1$" in export(ray, "latex")
    assert "no separately checked proof" in export(ray, "latex")
    forged = replace(several[0].certificate, prices=(Fraction(0),) * 3)
    with pytest.raises(Rejected):
        export(replace(several, equilibria=(replace(several[0], certificates=(forged,)),)), "latex")
    with pytest.raises(InputError, match="do not apply"):
        export(several, "latex", capacity=2)


def test_a_range_states_its_bounds_only_if_it_is_complete():
    found = equilibrium_range("several", "price:I2", proof=True)
    bounds = r"$2 \le p(\textup{I2}) \le 3$"
    assert bounds in export(found, "latex") and "exactmarket verify" in export(found, "latex")
    assert "no separately checked proof" in export(replace(found, proof=None), "latex")
    cut = theorem(export(replace(found, proof=None, shortfall="no time"), "latex"))
    assert "Every" not in cut and r"an equilibrium with $p(\textup{I2}) = 3$" in cut
    assert "Every equilibrium" in export(found.proof, "latex")


@pytest.mark.parametrize("family", ["rsd-epsilon", "sqrt17-varied"])
def test_the_formulas_of_a_family_are_its_branches(family):
    found = vary(family)
    vectors = re.findall(r"\\displaystyle [pu] = \((.*?)\)\$", export(found, "latex"))
    expected = [
        (piece.sample, formulas)
        for piece in found
        for branch in piece.equilibria
        for formulas in (branch.prices, branch.utilities)
    ]
    for vector, (sample, formulas) in zip(vectors, expected, strict=True):
        at = {sympy.Symbol(found.family.names[0]): sample}
        ours = [float(in_sympy(entry).subs(at)) for entry in vector.split(",")]
        assert ours == pytest.approx([float(formula.subs(at)) for formula in formulas])


def test_no_character_of_a_name_is_a_command():
    for name in hostile_market().agents:
        bare = re.sub(r"\\[&%$#_{}]|\\text[a-z]+{}|\\'|\\hzcharacter", "", names.text(name))
        assert not set("\\%#_^~&$\n") & set(bare) and bare.count("{") == bare.count("}")


def test_tables_in_parts_and_accented_names_are_read_back(tmp_path):
    market = replace(catalog.random_market("likert", 30, 6), items=NAMES)
    (tmp_path / "e.tex").write_text(export(market, "latex"), "utf-8")
    found = check(market, tmp_path / "e.tex")
    assert found and found.candidate.prices and found.candidate.allocation


@pytest.mark.parametrize(("name", "word"), [("priorities", "cut-off"), ("exchange", "income")])
def test_entitlements_are_stated_and_read_back(tmp_path, name, word):
    assert rf"\emph{{{word}}}" in exported(name) and "allowance" not in exported(name)
    (tmp_path / "e.tex").write_text(exported(name), "utf-8")
    found = check(name, tmp_path / "e.tex")
    assert found and found.certificate.cutoffs == solve(name).cutoffs


def compiled(folder, name):
    options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    done = subprocess.run(
        ["pdflatex", *options, name], cwd=folder, capture_output=True, timeout=200
    )
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout.decode("latin-1")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdfTeX is not installed")
def test_it_compiles_alone_and_within_a_paper(tmp_path, caplog):
    named = Market([[3, 2, 0, 1, 0.501, -1]] * 6, agents=NAMES, items=NAMES)
    sources = [named, hostile_market(), RULED, SAMPLES / "format-1" / "isolated-root.json"]
    sources += [enumerate_equilibria([[0, 0], [0, 1]]), SAMPLES / "claim-1" / "family.json"]
    texts = [*(export(x, "latex") for x in sources), exported("cubic"), exported("rsd-epsilon")]
    texts += [exported("priorities"), exported("exchange")]
    texts.append(export(equilibrium_range("sqrt17", "welfare"), "latex"))
    assert "pdfTeX has no font for 東 京," in caplog.text
    for k, text in enumerate(texts):
        (tmp_path / f"e{k}.tex").write_text(text, "utf-8")
    assert "Overfull" not in compiled(tmp_path, "e0")
    inputs = "".join(rf"\input{{e{k}}}" for k in range(len(texts)))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath,amsthm}\newtheorem{theorem}{Satz}"
        rf"\begin{{document}}{inputs}\typeout{{reached \thetheorem}}\end{{document}}"
    )
    assert f"reached {len(texts)}" in compiled(tmp_path, "paper")
