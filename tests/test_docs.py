"""The examples in the README and the docs run, and print what they show."""

import doctest
import json
import re
import shlex
from pathlib import Path

import pytest

import exactmarket

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    chosen = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest("".join(blocks(page, "pycon")), {}, "", "", 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples).failed == 0


@pages_with("console")
def test_shell_examples(page, run):
    for example in "".join(blocks(page, "console")).split("$ exactmarket ")[1:]:
        command, _, shown = example.partition("\n")
        out = run(*shlex.split(command))[1]
        assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out


def test_the_certificate_in_the_specification_is_accepted():
    document = json.loads(blocks(ROOT / "docs" / "specifications" / "certificate.md", "json")[0])
    assert exactmarket.verify(document).prices == (3, 0)


def test_every_public_name_exists_and_is_listed():
    page = (ROOT / "docs" / "reference" / "api.md").read_text(encoding="utf-8")
    for name in exactmarket.__all__:
        assert getattr(exactmarket, name) is not None
        assert f"`{name}" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
