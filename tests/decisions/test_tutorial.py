"""The tutorial's files and commands, as a reader would use them."""

import doctest
import re
import shlex
from pathlib import Path

from tests.test_docs import ROOT, blocks


def test_the_tutorial_goes_from_a_form_to_an_assignment(run):
    page = ROOT / "docs" / "tutorial.md"
    names = re.findall(r"as `(\w+\.csv)`:", page.read_text(encoding="utf-8"))
    for name, text in zip(names, blocks(page, "csv"), strict=True):
        Path(name).write_text(text)
    for step in re.split(r"(?m)^\$ exactmarket ", "".join(blocks(page, "shell-session")))[1:]:
        command, shown = step.split("\n", 1)
        status, out, _ = run(*shlex.split(command))
        assert status == 0 and doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS)
    places = [line.split(",")[1] for line in Path("assignment.csv").read_text().splitlines()[1:]]
    assert sorted(places) == ["Garden"] * 2 + ["Lab"] * 2 + ["Library"] * 2
    assert "Fay" in Path("report.html").read_text(encoding="utf-8")
