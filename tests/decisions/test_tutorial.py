"""The files and commands of the tutorial and the how-tos, as a reader would use them."""

import csv
import doctest
import re
import shlex
from fractions import Fraction
from pathlib import Path

import pytest

from exactmarket import enumerate_equilibria, read_market, verify
from tests.decisions.cases import broken_rules
from tests.test_docs import ROOT, blocks


def save_files(page):
    names = re.findall(r"as `(\w+\.csv)`:", page.read_text(encoding="utf-8"))
    for name, text in zip(names, blocks(page, "csv"), strict=True):
        Path(name).write_text(text)


@pytest.mark.parametrize(
    "name",
    [
        "tutorials/organisers",
        "how-to/projects",
        "how-to/courses",
        "how-to/reviewers",
        "how-to/schools",
        "how-to/reassignment",
    ],
)
def test_a_page_goes_from_a_form_to_an_assignment(run, name):
    page = ROOT / "docs" / f"{name}.md"
    save_files(page)
    for step in re.split(r"(?m)^\$ exactmarket ", "".join(blocks(page, "shell-session")))[1:]:
        command, shown = step.split("\n", 1)
        status, out, err = run(*shlex.split(command))
        assert status == (2 if "error: " in shown else 0)
        said = err if status else out
        assert doctest.OutputChecker().check_output(shown, said, doctest.ELLIPSIS), said
    market = verify("cert.json").market
    _, *rows = csv.reader(Path("assignment.csv").read_text().splitlines())
    held = [[market.items.index(j) for who, j in rows if who == agent] for agent in market.agents]
    assert not broken_rules(market, held)


def test_cy_gains_by_misreporting_in_every_equilibrium(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_files(ROOT / "docs" / "tutorials" / "organisers.md")
    form, truth, worth = Path("form.csv").read_text(), (10, 8, 1), []
    for report in ("10,8,1", "10,7,0"):
        Path("form.csv").write_text(form.replace(",10,8,1", f",{report}"))
        listed = enumerate_equilibria(read_market("form.csv", capacities="seats.csv"))
        [only] = listed.equilibria
        assert listed.complete and only.isolated
        shares = only.certificate.allocation[listed.market.agents.index("Cy")]
        worth.append(sum(value * share for value, share in zip(truth, shares, strict=True)))
    assert worth == [Fraction(19, 3), Fraction(191, 30)]
